"""The method `grasp`: GREP, the reactive GRASP of Silveira's thesis, chapter 5."""

import math
from collections.abc import Callable

import numpy as np

from solvers.core.steps import Steps, Working, until
from solvers.pallets.layering import FUNCTIONS, Builder, Families, Recipe
from solvers.pallets.search import Search

# Section 5.3.1.
_EPSILON, _RHO, _BETA, _MOST_REJECTED = 0.15, 10, 0.98, 5
_NEIGHBOURS, _UPDATE_EVERY = 25, 500
# The search gives up after this many iterations without a better plan, for each box.
_PATIENCE = 20


def steps(search: Search) -> Steps:
    """Starts from the plan of `greedy`."""
    builder = Builder(search)

    def construct(recipe: Recipe) -> Steps:
        yield from builder.build(recipe)
        builder.offer()

    yield from construct(builder.first_recipe())
    yield from Grasp(builder, construct).steps()


class Roulette:
    """The reactive method: a fitness function's chance is ((its mean - worst) / (best - worst)) ^ ρ, normalised."""

    def __init__(self, update_every: int) -> None:
        self.chances = np.full(len(FUNCTIONS), 1 / len(FUNCTIONS))
        self._update_every = update_every
        self._sums, self._counts = np.zeros(len(FUNCTIONS)), np.zeros(len(FUNCTIONS))
        self._best, self._worst = -math.inf, math.inf

    def note(self, function: int, value: float) -> None:
        """A function that has not been drawn yet counts as the best."""
        self._sums[function] += value
        self._counts[function] += 1
        self._best, self._worst = max(self._best, value), min(self._worst, value)
        if self._counts.sum() % self._update_every == 0 and self._best > self._worst:
            means = np.where(self._counts, self._sums / np.maximum(1, self._counts), self._best)
            merits = ((means - self._worst) / (self._best - self._worst)) ** _RHO
            self.chances = merits / merits.sum()


class Grasp:
    """Algorithm 1. `construct` leaves a solution in the builder's yard; Ω is `neighbours` and ψ `update_every`."""

    def __init__(
        self,
        builder: Builder,
        construct: Callable[[Recipe], Steps],
        neighbours: int = _NEIGHBOURS,
        update_every: int = _UPDATE_EVERY,
    ) -> None:
        self.builder, self.construct, self.neighbours = builder, construct, neighbours
        self.search, self.rng = builder.search, builder.search.rng
        self.roulette = Roulette(update_every)

    def steps(self) -> Steps:
        """Until the plan is proved, or has long stayed the same."""
        return until(lambda: self.search.tracker.content, self._iterate())

    def _iterate(self) -> Steps:
        by_width = self.builder.families("width")
        families = [by_width[index] for index in self.rng.permutation(len(by_width))]
        threshold, rejected, idle = -math.inf, 0, 0
        while idle < _PATIENCE * self.search.problem.count:
            best = self.search.best
            recipe = Recipe(families, int(self.rng.choice(len(FUNCTIONS), p=self.roulette.chances)), _EPSILON)
            value = yield from self._value(recipe)
            if value > threshold:
                threshold, rejected = value, 0
                families, value = yield from self._improve(recipe, value)
            elif (rejected := rejected + 1) > _MOST_REJECTED:
                threshold, rejected = _BETA * threshold, 0
            self.roulette.note(recipe.function, value)
            idle = idle + 1 if self.search.best is best else 0

    def _improve(self, recipe: Recipe, value: float) -> Working[tuple[Families, float]]:
        """Section 5.2.2.2: the first better neighbour, in which two families and two boxes of each have swapped."""
        for _ in range(self.neighbours):
            families = [recipe.families[index] for index in self._swapped(len(recipe.families))]
            families = [family[self._swapped(len(family))] for family in families]
            other = yield from self._value(recipe._replace(families=families))
            if other > value:
                return families, other
        return recipe.families, value

    def _swapped(self, count: int) -> list[int]:
        sequence = list(range(count))
        if count > 1:
            one, other = self.rng.choice(count, 2, replace=False)
            sequence[one], sequence[other] = sequence[other], sequence[one]
        return sequence

    def _value(self, recipe: Recipe) -> Working[float]:
        """Equation 5.1: the mean of the layers' fill and of two logarithmic scores, for residual layers and pallets."""
        yield from self.construct(recipe)
        yard = self.builder.yard
        layers = yard.layers[self.builder.layers]
        counts = len(layers) - int(layers["carries"].sum()), int(yard.state["pallets"])
        scores = [-math.log((count + 1) / (len(layers) + 1), len(layers) + 1) for count in counts]
        return (sum(scores) + float(layers["area"].mean()) / self.search.problem.area) / 3
