"""The baseline `sequential`: converts nothing, and cuts one period after another by column generation and diving."""

import math
from functools import partial

from solvers.core.arrays import integers
from solvers.core.steps import Steps, Working
from solvers.rebars.construction import Cutter, cut_by_diving, cut_greedily, cut_in_periods, keeping_ties, supplied
from solvers.rebars.instance import Instance
from solvers.rebars.solution import Search, Solution

_EFFORT = 30_000


def sequential(search: Search, baseline: Steps) -> Steps:
    """Offers a greedy solution at once, and then the baseline's."""
    search.offer((yield from _solution(search.problem, cut_greedily)))
    yield from baseline


class Baseline:
    """Computes what `sequential` costs, so that every plan can state its saving. The seed does not change it."""

    def __init__(self, components: int) -> None:
        self._components = components
        self._values: list[float] = []

    @property
    def objective(self) -> float | None:
        """The cost over all components. It is None until all are known, and if something stays unmet."""
        return math.fsum(self._values) if len(self._values) == self._components else None

    def steps(self, search: Search, offer: bool) -> Steps:
        """Solves one component. With `offer`, the search may keep the solution."""
        solution = yield from _solution(search.problem, partial(cut_by_diving, search, effort=_EFFORT))
        score = search.offer(solution) if offer else search.problem.score(solution)
        if score is not None and not score.unmet:
            self._values.append(score.value)


def _solution(instance: Instance, cut: Cutter) -> Working[Solution]:
    lots = keeping_ties(instance, instance.whole_lots(instance.usual_options))
    periods = integers(period for demand in instance.demands for period in demand.periods)
    return supplied(instance, lots, (yield from cut_in_periods(instance, lots, periods, cut)))
