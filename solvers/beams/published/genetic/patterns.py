"""Phase 1 (section 3.2): for each stock length, a genetic algorithm breeds patterns with little leftover."""

import numpy as np

from solvers.algorithms.bars.column_generation.pricing import Pricer
from solvers.algorithms.bars.instance import Instance, Pattern, as_cuts
from solvers.algorithms.bars.scope import Scope
from solvers.beams.published.genetic.evolution import GeneLimits, evolve, repaired
from solvers.core.arrays import Floats, Integers, integers
from solvers.core.steps import Working

GENERATIONS = 100
_POPULATION = 50
# Where a stock has fewer patterns than the first number, all are listed and the best of them kept (section 4.1).
_FEW_PATTERNS, _KEPT = 250, 12


def basis(problem: Instance, rng: np.random.Generator, generations: int) -> Working[list[Pattern]]:
    """Returns the patterns that phase 2 builds plans from."""
    pricer, whole = Pricer(problem), Scope.whole(problem)
    found: list[Pattern] = []
    for stock in range(len(problem.stock)):
        listed = pricer.every(whole._replace(most=whole.most * (np.arange(len(whole.most)) == stock)), _FEW_PATTERNS)
        yield 500.0
        if listed is not None:
            listed.sort(key=lambda pattern: -problem.load(pattern.cuts))
            found += listed[:_KEPT]
            continue
        species = _Patterns(problem, problem.stock[stock].capacity, rng)
        for genes in (yield from evolve(species, _POPULATION, generations, rng)).tolist():
            found.append(Pattern(stock, as_cuts((item, 1) for item in genes if item != species.null)))
    return [pattern for pattern in dict.fromkeys(found) if pattern.cuts]


class _Patterns:
    """A gene is one piece of the pattern, or null."""

    def __init__(self, problem: Instance, capacity: int, rng: np.random.Generator) -> None:
        self._capacity, self._rng, self.null = capacity, rng, len(problem.items)
        self._weights = integers([*problem.weights, 0])
        self._demand = integers([*(item.demand for item in problem.items), 0]) * (self._weights <= capacity)
        # No piece beyond its demand, and the last ones go until the rest fit (equation 14).
        self._limits = GeneLimits(np.arange(self.null + 1), self._weights, self._demand, capacity)
        pieces = int(self._demand.sum())
        # Equation 11.
        self._most = min(pieces, capacity // problem.weights[-1], problem.places)
        self._fewest = max(1, min(self._most, int(capacity * pieces / (self._demand @ self._weights.astype(float)))))

    def random(self, count: int) -> Integers:
        """Pieces are drawn in proportion to their demand (equation 13)."""
        draws = self._rng.integers(self._demand.sum(), size=(count, self._most))
        genes = np.searchsorted(np.cumsum(self._demand), draws, side="right")
        sizes = self._rng.integers(self._fewest, self._most + 1, size=(count, 1))
        return repaired(np.where(np.arange(self._most) < sizes, genes, self.null), self._limits)

    def children(self, mothers: Integers, fathers: Integers) -> Integers:
        """Bernoulli crossover gives two children, of which the more efficient lives."""
        swapped = self._rng.integers(2, size=mothers.shape, dtype=bool)
        one = repaired(np.where(swapped, fathers, mothers), self._limits)
        other = repaired(np.where(swapped, mothers, fathers), self._limits)
        return np.where((self.unfitness(one) <= self.unfitness(other))[:, None], one, other)

    def unfitness(self, genes: Integers) -> Floats:
        """The leftover (equation 12)."""
        return np.asarray(self._capacity - self._weights[genes].sum(axis=1), np.float64)
