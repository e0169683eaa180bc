"""The state of the search on one plant: its best solution and its bounds."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from solvers.core.search import rounded_up
from solvers.core.steps import Steps
from solvers.core.tracker import Tracker, meets
from solvers.precast.bound import least_unmet, least_value
from solvers.precast.plant import Plant
from solvers.precast.solution import Score, Solution, score


class Search:
    """Takes solutions and bounds from any method, and tells its listener when either gets better."""

    def __init__(
        self, plant: Plant, tracker: Tracker[Any, Any], seed: int, listener: Callable[["Search"], None] | None = None
    ) -> None:
        self.plant = plant
        self.tracker = tracker
        self.rng = np.random.default_rng(seed)
        self.best: Solution | None = None
        self.score: Score | None = None
        self.bound = 0.0
        """Holds for every solution that leaves no more unmet than the best one does."""
        self.unmet_bound = 0
        """No solution leaves a shorter length unmet."""
        self.last_resort: Solution | None = None
        """Offered if the run ends with no solution."""
        self._listener = listener

    @property
    def value(self) -> float:
        """Of the best solution."""
        return self.score.value if self.score else math.inf

    @property
    def allowance(self) -> int:
        """The length that a better solution may leave unmet."""
        return self.score.unmet if self.score else self.plant.total_length * self.plant.allow_unmet

    @property
    def last_period(self) -> int:
        """No solution with a longer makespan has as low a value as the best one."""
        period, horizon = self.plant.costs.period, self.plant.horizon
        return int(min(horizon, self.value / period * (1 + 1e-9))) if period else horizon

    def infeasible(self) -> bool:
        """Whether it is proved that there is no solution."""
        return self.unmet_bound > 0 and not self.plant.allow_unmet

    def fullest(self) -> bool:
        """Whether there is a solution, and it is proved that none casts more."""
        return self.score is not None and self.score.unmet <= self.unmet_bound

    def cheapest(self) -> bool:
        """Whether the bound meets the best solution's value."""
        return self.score is not None and meets(self.value, self.bound)

    def done(self) -> bool:
        """Whether nothing is left to prove, or the plan is as good as the order asks."""
        return self.infeasible() or (self.fullest() and self.cheapest()) or self.tracker.content

    def offer(self, solution: Solution) -> Score | None:
        """Keeps the solution if it is the best so far. Returns its score, or None if it breaks a rule."""
        found = score(self.plant, solution)
        if found is not None and (self.score is None or found < self.score):
            fuller = self.plant.allow_unmet and found.unmet < (self.score.unmet if self.score else math.inf)
            self.best, self.score = solution, found
            if fuller:
                self.raise_bound(least_value(self.plant, found.unmet))
            self._tell()
        return found

    def raise_bound(self, bound: float) -> None:
        """Takes a proof that every better solution within the allowance has a value of at least `bound`."""
        bound = min(rounded_up(bound, self.plant.grid), self.value)
        if bound == math.inf:
            self.raise_unmet_bound(1)
        elif bound > self.bound:
            self.bound = bound
            self._tell()

    def raise_unmet_bound(self, unmet: int) -> None:
        """Takes a proof that no solution leaves less than this length unmet."""
        if unmet > self.unmet_bound:
            self.unmet_bound = -(-unmet // self.plant.beam_grid) * self.plant.beam_grid
            self._tell()

    def run(self, method: Steps) -> None:
        """Takes the method's steps until they or the run end. The bound is at least that of equation 3.17."""
        self._take_simple_bounds()
        if not self.infeasible():
            self.tracker.follow(method)
        if self.last_resort and not self.best:
            self.offer(self.last_resort)

    def _take_simple_bounds(self) -> None:
        self.raise_unmet_bound(least_unmet(self.plant))
        if not self.plant.allow_unmet and not self.infeasible():
            self.raise_bound(least_value(self.plant))

    def _tell(self) -> None:
        if self._listener:
            self._listener(self)
