"""Searches the independent problems of one order side by side, and sums them up for its tracker."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from solvers.bars.bounds import material_bound, material_shortage
from solvers.bars.problem import Cutting, Problem
from solvers.bars.search import Search
from solvers.core.steps import Steps, interleave, until
from solvers.core.tracker import Tracker

Method = Callable[[Search], Steps]
# Up to this many problems, the tracker hears of each change at once.
_FEW = 50


class Materials:
    """One search for each material. The tracker's solution is the list of their cuttings."""

    def __init__(self, problems: Sequence[Problem], tracker: Tracker[Sequence[Cutting], Any], seed: int) -> None:
        self._tracker = tracker
        rng = np.random.default_rng(seed)
        self._searches = [Search(problem, tracker, rng, self._changed) for problem in problems]
        self._changes = 0
        self._hopeless = False

    def run(self, method: Method) -> None:
        """Applies the method to every material, until all have ended or the run has."""
        for _ in interleave(self._steps(search, method) for search in self._searches):
            self._tracker.report()
            if self._tracker.run.expired:
                break
        self._sum_up()

    def shortages(self) -> list[tuple[int, Search]]:
        """The materials that provably have no cutting, with their indices."""
        return [pair for pair in enumerate(self._searches) if pair[1].unmet_bound > pair[1].problem.allowance]

    def _steps(self, search: Search, method: Method) -> Steps:
        problem, search.share = search.problem, 1 / len(self._searches)
        search.raise_unmet_bound(material_shortage(problem))
        if not problem.allowance:
            search.raise_bound(material_bound(problem))
        yield 200.0
        # Once one material is short, the others matter only for whether they are short too.
        yield from until(lambda: self._hopeless and search.score is not None, method(search))
        if problem.allowance and search.score:
            bound = material_bound(replace(problem, allowance=search.score.unmet))
            search.adopt_bound(search.rounded_up(bound))

    def _changed(self, search: Search) -> None:
        self._hopeless |= search.unmet_bound > search.problem.allowance
        self._changes += 1
        if self._changes * _FEW >= len(self._searches):
            self._sum_up()

    def _sum_up(self) -> None:
        searches, self._changes = self._searches, 0
        scores = [search.score for search in searches if search.score is not None]
        if len(scores) == len(searches):
            columns = [[score[field] for score in scores] for field in range(6)]
            total = (sum(columns[0]), math.fsum(columns[1]), *map(sum, columns[2:]))
            self._tracker.offer([search.best for search in searches], total)
        bound = math.fsum(search.bound for search in searches)
        self._tracker.raise_bound(bound, sum(search.unmet_bound for search in searches))
