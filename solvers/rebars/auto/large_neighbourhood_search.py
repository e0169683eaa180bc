"""Large neighbourhood search (Shaw): frees the diameters of some marks in the best solution, and dives again."""

from itertools import count

import numpy as np

from solvers.core.steps import Steps
from solvers.rebars.auto.augmented_lagrangian.relaxation import Relaxation
from solvers.rebars.auto.diving import ROUNDS, dive
from solvers.rebars.solution import Search

# With up to this many demands, many short dives find more than a few long ones. With more, the dives grow longer.
_FEW_DEMANDS, _MOST_ROUNDS = 300, 60


def large_neighbourhood_search(search: Search, relaxation: Relaxation) -> Steps:
    """Again and again frees a random share of the best solution's demands, lets the LP move them, and dives."""
    demands = len(search.problem.demands)
    for attempt in count(1):
        share = search.rng.uniform(0.3, 1.0)
        free = np.sort(search.rng.permutation(demands)[: 1 + int(share * demands)])
        relaxation.move_to(search.best)
        rounds = min(_MOST_ROUNDS, ROUNDS + 5 * attempt) if demands > _FEW_DEMANDS else ROUNDS
        for _ in range(rounds // 4):
            yield from relaxation.advance(free=free)
        yield from dive(search, relaxation, rounds, free)
