"""The state of the search on one problem: its best solution and its bound."""

import math
from collections.abc import Callable, Sequence
from typing import Any, Generic, NamedTuple, Protocol, Self, TypeVar

import numpy as np

from solvers.core.tracker import Tracker, meets, resolution


class Score(NamedTuple):
    """How good a solution is. Scores compare field by field, and less is better."""

    unmet: int
    value: float
    scrap: int = 0
    remnants: int = 0
    shortness: int = 0
    """Minus the sum of the remnants' squared lengths, so that one long remnant beats two of middle length."""
    patterns: int = 0


def total(scores: Sequence[Score]) -> Score:
    """Adds up the scores of independent problems."""
    unmet, values, *others = list(zip(*scores, strict=True)) or [()] * len(Score._fields)
    return Score(sum(unmet), math.fsum(values), *map(sum, others))


class Scored(Protocol):
    """A problem that can judge its solutions."""

    @property
    def grid(self) -> float:
        """Every solution's value is a multiple of this; 0 if no such number is known."""

    def score(self, solution: Any) -> Score | None:
        """Scores a solution, or returns None if it breaks a rule."""


ProblemT = TypeVar("ProblemT", bound=Scored)
SolutionT = TypeVar("SolutionT")


class SearchState(Generic[ProblemT, SolutionT]):
    """Takes solutions and bounds from any method, and tells its listener when either gets better."""

    best: SolutionT
    """The best solution found. It is unset until `score` is set, and must not be changed in place."""

    def __init__(
        self, problem: ProblemT, tracker: Tracker[Any, Any], rng: np.random.Generator,
        listener: Callable[[Any], object] | None = None,
    ) -> None:  # fmt: skip
        self.problem = problem
        self.tracker = tracker
        self.rng = rng
        self.score: Score | None = None
        self.bound = 0.0
        """A lower bound on the value of every solution that leaves no more unmet than the best one does."""
        self.value = math.inf
        """The least value of any solution that has been the best."""
        self.unmet_bound = 0
        """A lower bound on the unmet demand. If it is above the problem's allowance, the problem has no solution."""
        self.fullest: SolutionT | None = None
        """Where the stock is short, the solution that leaves least unmet."""
        self.share = 1.0
        """The share of the run's time that this search may give to a step that cannot pause, such as a SCIP solve."""
        self._listener = listener
        self._past_start = False

    def on(self, problem: ProblemT, listener: Callable[[Self], object] | None = None) -> Self:
        """Starts a search on another problem, in the same run and with the same random generator."""
        search = type(self)(problem, self.tracker, self.rng, listener)
        search.share = self.share
        return search

    @property
    def cutoff(self) -> float:
        """A better solution has a value of at most this, so a bound above it ends the search."""
        if self.score is None:
            return math.inf
        step = self.problem.grid * (1 - 1e-5) - 1e-12 * abs(self.value)
        return self.value - max(step, resolution(self.value) / 2)

    def proved(self) -> bool:
        """Whether the bound meets the best solution's value."""
        return self.score is not None and meets(self.value, self.bound)

    def done(self) -> bool:
        """Whether the solution is proved best, or the whole plan is as good as the order asks."""
        return self.proved() or self.tracker.content

    def mark_start(self) -> None:
        """Says that the method's starting solution is in place. Any better solution is then the method's own."""
        self._past_start = True

    def offer(self, solution: SolutionT) -> Score | None:
        """Keeps the solution if it is the best so far. Returns its score, or None if it breaks a rule."""
        score = self.problem.score(solution)
        if score is not None and (self.score is None or score < self.score):
            self.best, self.score, self.value = solution, score, min(self.value, score.value)
            self.tracker.beat_start |= self._past_start
            self._tell()
        return score

    def raise_bound(self, bound: float) -> None:
        """Takes a proof that every solution better than the best has a value of at least `bound`."""
        self.adopt_bound(min(self.rounded_up(bound), self.value))

    def adopt_bound(self, bound: float) -> None:
        """Takes a bound that holds for the best solution too."""
        if self.bound < bound < math.inf:
            self.bound = bound
            self._tell()

    def raise_unmet_bound(self, unmet: int) -> None:
        """Takes a proof that no solution leaves less than this length unmet."""
        if unmet > self.unmet_bound:
            self.unmet_bound = unmet
            self._tell()

    def rounded_up(self, bound: float) -> float:
        """The least value of at least `bound` that a solution can have."""
        return rounded_up(bound, self.problem.grid)

    def _tell(self) -> None:
        if self._listener:
            self._listener(self)


def rounded_up(bound: float, grid: float) -> float:
    """Rounds a bound up to a multiple of `grid`, allowing for the errors of floats. A grid of 0 changes nothing."""
    if not grid or math.isinf(bound):
        return bound
    return without_noise(grid * math.ceil(bound / grid - 1e-6 - 1e-12 * abs(bound) / grid))


def without_noise(value: float) -> float:
    """Rounds to 13 digits, so that equal costs summed in another order compare equal."""
    return float(f"{value:.12e}")
