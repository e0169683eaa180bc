"""Searches an order's independent subproblems, such as its profiles, in turns, and adds them up for the tracker."""

import math
from collections.abc import Callable, Sequence
from typing import Any, Generic, TypeVar

import numpy as np

from solvers.core.search import SearchState, total
from solvers.core.steps import Steps, interleave, until
from solvers.core.tracker import Tracker

SearchT = TypeVar("SearchT", bound=SearchState[Any, Any])

# With up to this many problems, the tracker is told of each change at once. With more, it is told in batches.
_FEW = 50


class Subproblems(Generic[SearchT]):
    """One search for each problem. The tracker's solution is the list of their solutions.

    `bound` and `shortage` give a problem's quick bounds, on its value and on its unmet length.
    """

    def __init__(
        self, search: type[SearchT], problems: Sequence[Any], tracker: Tracker[Any, Any], seed: int,
        bound: Callable[[Any], float], shortage: Callable[[Any], int],
    ) -> None:  # fmt: skip
        self._tracker, self._bound, self._shortage = tracker, bound, shortage
        # Each has a generator of its own, so that one problem's solution does not depend on the others.
        self.searches = [search(problem, tracker, np.random.default_rng(seed), self._changed) for problem in problems]
        self._changes = 0
        self._hopeless = False

    def run(self, method: Callable[[SearchT], Steps], *beside: Steps) -> None:
        """Applies the method to every problem, until all have ended or the run has."""
        self._tracker.follow(interleave([*(self._steps(search, method) for search in self.searches), *beside]))
        self._sum_up()

    def shortages(self) -> list[tuple[int, SearchT]]:
        """The searches that have proved that there is no solution, with their indices."""
        return [pair for pair in enumerate(self.searches) if pair[1].unmet_bound > pair[1].problem.allowance]

    def _steps(self, search: SearchT, method: Callable[[SearchT], Steps]) -> Steps:
        problem, search.share = search.problem, 1 / len(self.searches)
        search.raise_unmet_bound(self._shortage(problem))
        if not problem.allowance:
            search.raise_bound(self._bound(problem))
        yield 200.0
        # Once one problem has no solution, the others matter only for whether they have none either.
        yield from until(lambda: self._hopeless and search.score is not None, method(search))
        if problem.allowance and search.score:
            search.adopt_bound(search.rounded_up(self._bound(problem.allowing(search.score.unmet))))

    def _changed(self, search: SearchT) -> None:
        self._hopeless |= search.unmet_bound > search.problem.allowance
        self._changes += 1
        if self._changes * _FEW >= len(self.searches):
            self._sum_up()

    def _sum_up(self) -> None:
        searches, self._changes = self.searches, 0
        scores = [search.score for search in searches if search.score is not None]
        if len(scores) == len(searches):
            self._tracker.offer([search.best for search in searches], total(scores))
        bound = math.fsum(max(each.bound, each.value) if each.proved() else each.bound for each in searches)
        self._tracker.raise_bound(bound, sum(search.unmet_bound for search in searches))
