"""The method `grasp`: GREP, the reactive GRASP of Silveira's thesis, chapter 5."""

import math
from collections.abc import Callable

import numpy as np

from solvers.core.steps import Steps, Working, until
from solvers.pallets.published.epmh.construction import FUNCTIONS, Choices, Epmh, Families
from solvers.pallets.solution import Search

# Section 5.3.1.
_EPSILON, _RHO, _BETA, _MOST_REJECTED = 0.15, 10, 0.98, 5
_NEIGHBOURS, _UPDATE_EVERY = 25, 500
# The search gives up after this many iterations without a better plan, for each box.
_PATIENCE = 20


def grasp(search: Search) -> Steps:
    """Builds the plan of `greedy`, and then runs GREP."""
    epmh = Epmh(search)
    yield from epmh.construct(epmh.first_choices())
    search.mark_start()
    yield from Grep(epmh, epmh.construct).steps()


class ReactiveSelection:
    """The reactive method: a fitness function's chance is ((its mean - worst) / (best - worst)) ^ ρ, normalised."""

    def __init__(self, update_every: int) -> None:
        self.chances = np.full(len(FUNCTIONS), 1 / len(FUNCTIONS))
        self._update_every = update_every
        self._sums, self._counts = np.zeros(len(FUNCTIONS)), np.zeros(len(FUNCTIONS))
        self._best, self._worst = -math.inf, math.inf

    def note(self, function: int, value: float) -> None:
        """Records a solution's value, and updates the chances now and then. An undrawn function counts as the best."""
        self._sums[function] += value
        self._counts[function] += 1
        self._best, self._worst = max(self._best, value), min(self._worst, value)
        if self._counts.sum() % self._update_every == 0 and self._best > self._worst:
            means = np.where(self._counts, self._sums / np.maximum(1, self._counts), self._best)
            merits = ((means - self._worst) / (self._best - self._worst)) ** _RHO
            self.chances = merits / merits.sum()


class Grep:
    """The thesis's Algorithm 1. `construct` leaves a solution in the workspace. Ω is `neighbours`, ψ `update_every`."""

    def __init__(
        self,
        epmh: Epmh,
        construct: Callable[[Choices], Steps],
        neighbours: int = _NEIGHBOURS,
        update_every: int = _UPDATE_EVERY,
    ) -> None:
        self.epmh, self.construct, self.neighbours = epmh, construct, neighbours
        self.search, self.rng = epmh.search, epmh.search.rng
        self.selection = ReactiveSelection(update_every)

    def steps(self) -> Steps:
        """Iterates until the plan is proved or has long stayed the same."""
        return until(lambda: self.search.tracker.content, self._iterate())

    def _iterate(self) -> Steps:
        families = self.epmh.shuffled_families()
        threshold, rejected, idle = -math.inf, 0, 0
        while idle < _PATIENCE * self.search.problem.count:
            score = self.search.score
            choices = Choices(families, int(self.rng.choice(len(FUNCTIONS), p=self.selection.chances)), _EPSILON)
            value = yield from self._value(choices)
            if value > threshold:
                threshold, rejected = value, 0
                families, value = yield from self._improve(choices, value)
            elif (rejected := rejected + 1) > _MOST_REJECTED:
                threshold, rejected = _BETA * threshold, 0
            self.selection.note(choices.function, value)
            idle = idle + 1 if self.search.score is score else 0

    def _improve(self, choices: Choices, value: float) -> Working[tuple[Families, float]]:
        """Returns the first better neighbour, in which two families and two boxes of each have swapped (5.2.2.2)."""
        for _ in range(self.neighbours):
            families = [choices.families[index] for index in self._swapped(len(choices.families))]
            families = [family[self._swapped(len(family))] for family in families]
            other = yield from self._value(choices._replace(families=families))
            if other > value:
                return families, other
        return choices.families, value

    def _swapped(self, count: int) -> list[int]:
        sequence = list(range(count))
        if count > 1:
            one, other = self.rng.choice(count, 2, replace=False)
            sequence[one], sequence[other] = sequence[other], sequence[one]
        return sequence

    def _value(self, choices: Choices) -> Working[float]:
        """Builds a solution and returns equation 5.1, the mean of its scores for fill, residual layers and pallets."""
        yield from self.construct(choices)
        workspace = self.epmh.workspace
        layers = workspace.layers[self.epmh.layers]
        counts = len(layers) - int(layers["carries"].sum()), int(workspace.state["pallets"])
        scores = [-math.log((count + 1) / (len(layers) + 1), len(layers) + 1) for count in counts]
        return (sum(scores) + float(layers["area"].mean()) / self.search.problem.area) / 3
