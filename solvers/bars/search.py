"""The state of the search on one problem: its best cutting and its bound."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from solvers.bars.problem import Cutting, Problem, Score, without_noise
from solvers.core.tracker import TOLERANCE, Tracker, meets

Listener = Callable[["Search"], None]


class Search:
    """Takes cuttings and bounds from any method, and tells its listener when either gets better."""

    def __init__(
        self, problem: Problem, tracker: Tracker[Any, Any], rng: np.random.Generator, listener: Listener | None = None
    ) -> None:
        self.problem = problem
        self.tracker = tracker
        self.rng = rng
        self.best: Cutting = {}
        self.score: Score | None = None
        self.bound = 0.0
        """Holds for every cutting that leaves no more unmet than the best one does."""
        self.value = math.inf
        """The least value of any cutting that has been the best."""
        self.unmet_bound = 0
        """No cutting leaves less. Above the allowance, it proves that there is no cutting."""
        self.fullest: Cutting = {}
        """Where the stock is short, the cutting that leaves least unmet."""
        self.share = 1.0
        """Of the run's time, for a method that cannot pause."""
        self._listener = listener

    def on(self, problem: Problem, listener: Listener | None = None) -> "Search":
        """A search on another problem in the same run."""
        search = Search(problem, self.tracker, self.rng, listener)
        search.share = self.share
        return search

    @property
    def cutoff(self) -> float:
        """A better cutting has a value of at most this, so a bound above it ends the search."""
        if self.score is None:
            return math.inf
        return self.value - max(self.problem.grid * (1 - 1e-5) - 1e-12 * self.value, TOLERANCE / 2 * self.value)

    def proved(self) -> bool:
        """Whether the bound meets the best cutting's value."""
        return self.score is not None and meets(self.value, self.bound)

    def done(self) -> bool:
        """Whether the cutting is proved best, or the whole plan is as good as the order asks."""
        return self.proved() or self.tracker.content

    def offer(self, cutting: Cutting) -> Score | None:
        """Keeps the cutting if it is the best so far. Returns its score, or None if it breaks a rule."""
        score = self.problem.score(cutting)
        if score is not None and (self.score is None or score < self.score):
            self.best, self.score, self.value = dict(cutting), score, min(self.value, score.value)
            self._tell()
        return score

    def raise_bound(self, bound: float) -> None:
        """Takes a proof that every cutting better than the best has a value of at least `bound`."""
        self.adopt_bound(min(self.rounded_up(bound), self.value))

    def adopt_bound(self, bound: float) -> None:
        """Takes a bound that holds for the best cutting too."""
        if self.bound < bound < math.inf:
            self.bound = bound
            self._tell()

    def raise_unmet_bound(self, unmet: int) -> None:
        """Takes a proof that no cutting leaves less than this length unmet."""
        if unmet > self.unmet_bound:
            self.unmet_bound = unmet
            self._tell()

    def rounded_up(self, bound: float) -> float:
        """The least value of at least `bound` that a cutting can have."""
        grid = self.problem.grid
        if not grid or math.isinf(bound):
            return bound
        return without_noise(grid * math.ceil(bound / grid - 1e-6 - 1e-12 * abs(bound) / grid))

    def _tell(self) -> None:
        if self._listener:
            self._listener(self)
