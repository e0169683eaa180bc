"""Phase 2 (section 3.3): a genetic algorithm breeds plans, which may cut too many pieces or too few."""

import numpy as np

from solvers.algorithms.bars.instance import Cutting, Instance, Pattern, as_cutting
from solvers.beams.published.genetic.evolution import GeneLimits, evolve, repaired
from solvers.core.arrays import Floats, Integers, floats, integers
from solvers.core.steps import Working

GENERATIONS = 500
_POPULATION = 100
# The weights of equation 16, beside a cost weight of 1 (section 4.4).
_SURPLUS_WEIGHT, _UNMET_WEIGHT = 3, 10
# The paper tuned its weights on bars of up to this length, so costs are scaled to match.
_DEAREST_BAR = 1000
# The paper has one gene for each bar. Past this many, a gene stands for a batch of bars.
_MOST_GENES = 400


def best_plans(
    problem: Instance, basis: list[Pattern], rng: np.random.Generator, generations: int
) -> Working[list[Cutting]]:
    """Returns the last generation, best first."""
    if not basis:
        return [{}]
    species = _Plans(problem, basis, rng)
    population = yield from evolve(species, _POPULATION, generations, rng)
    return [
        as_cutting((basis[gene], species.batch) for gene in row if gene < len(basis)) for row in population.tolist()
    ]


class _Plans:
    """A gene is a pattern of the basis, or null."""

    def __init__(self, problem: Instance, basis: list[Pattern], rng: np.random.Generator) -> None:
        self._rng, self._null = rng, len(basis)
        self._makes = np.zeros((len(basis) + 1, len(problem.items)))
        for row, pattern in enumerate(basis):
            for item, quantity in pattern.cuts:
                self._makes[row, item] = quantity
        # Equation 15.
        pieces = self._makes[:-1].sum(axis=1)
        fewest, most = problem.pieces / pieces.max(), problem.pieces / pieces.min()
        self.batch = int(np.ceil(most / _MOST_GENES))
        self._fewest, self._most = int(np.ceil(fewest / self.batch)), int(np.ceil(most / self.batch))
        self._demand = floats(item.demand for item in problem.items) / self.batch
        stock = integers([*(pattern.stock for pattern in basis), len(problem.stock)])
        self._limits = GeneLimits(stock, np.zeros_like(stock), integers([*problem.most_bars, 0]) // self.batch, 0)
        # What a bar costs beyond its pieces at the best rate. With the paper's costs that is equation 6.
        rate = min(bar.least_cost / bar.capacity for bar in problem.stock)
        waste = floats([*(problem.cost(pattern) - rate * problem.load(pattern.cuts) for pattern in basis), 0])
        self._costs = waste * _DEAREST_BAR / (max(bar.price for bar in problem.stock) or 1)

    def random(self, count: int) -> Integers:
        """Draws patterns evenly, and twice as many as needed, so that others stand in for stock that runs out."""
        genes = repaired(self._rng.integers(self._null, size=(count, 2 * self._most)), self._limits)[:, : self._most]
        sizes = self._rng.integers(self._fewest, self._most + 1, size=(count, 1))
        return np.where(np.arange(self._most) < sizes, genes, self._null)

    def children(self, mothers: Integers, fathers: Integers) -> Integers:
        """Each gene comes from either parent (figure 4)."""
        return repaired(np.where(self._rng.integers(2, size=mothers.shape, dtype=bool), fathers, mothers), self._limits)

    def unfitness(self, genes: Integers) -> Floats:
        """Adds up cost, surplus and squared shortfall (equations 16 and 17)."""
        width = self._null + 1
        places = genes + width * np.arange(len(genes))[:, None]
        counts = np.bincount(places.ravel(), minlength=len(genes) * width).reshape(-1, width).astype(np.float64)
        balance = counts @ self._makes - self._demand
        surplus, unmet = balance.clip(min=0).sum(axis=1), (balance.clip(max=0) ** 2).sum(axis=1)
        return np.asarray(counts @ self._costs + _SURPLUS_WEIGHT * surplus + _UNMET_WEIGHT * unmet)
