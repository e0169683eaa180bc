"""Fix-and-optimise: keeps the best diameters and modes, and cuts one diameter anew with `solvers.algorithms.bars`."""

from itertools import count

import numpy as np

from solvers.algorithms.bars import solution as bar_engine
from solvers.algorithms.bars.auto import optimise
from solvers.core.steps import Steps, limited
from solvers.rebars.solution import Search

# Each pass over the steels gives the bar engine this much more work for each.
_WORK = 200_000


def fix_and_optimise(search: Search) -> Steps:
    """Takes the steels in turn, for ever. It skips those whose cutting is proved best for their present needs."""
    instance, proved = search.problem, set[tuple[int, bytes]]()
    for attempt in count():
        passes, steel = divmod(attempt, len(instance.steels))
        before, rows = search.best, instance.rows(steel)
        needs = instance.needs(before.lots)[rows]
        yield 5000.0
        if (steel, needs.tobytes()) in proved or not needs.any():
            continue
        part = instance.part(steel, needs)
        inner = bar_engine.Search(part.problem, search.tracker, search.rng)
        start = inner.offer(part.inward(before.cuttings[steel]))
        yield from limited(_WORK * (1 + passes), optimise(inner))
        now = search.best  # another search may have improved it meanwhile
        if np.array_equal(instance.needs(now.lots)[rows], needs):
            cutting = part.outward(inner.best)
            if inner.score != start:
                search.offer(now.with_cutting(steel, cutting))
            if inner.proved() and search.best.cuttings[steel] == cutting:
                proved.add((steel, needs.tobytes()))
