"""The method `genetic`: the steady-state algorithm of Araújo, Bonates and Prata (section 5).

The parameters are those of their section 6.3. Some are multiples of r, the number of packing patterns.
"""

import math
from collections.abc import Iterator

import numpy as np

from solvers.algorithms.bars.instance import Item, Pattern
from solvers.core.steps import Steps, until
from solvers.precast.catalogue import Catalogue, catalogue_of
from solvers.precast.genetic import chromosome, evolution
from solvers.precast.genetic.encoding import Encoding
from solvers.precast.plant import FREE, BeamType, Molds, Plant
from solvers.precast.search import Search
from solvers.precast.solution import Solution
from solvers.precast.starting import starting_solution
from solvers.precast.supply import NO_BARS

_POPULATION, _KEPT_AT_RESTART = 25, 5
_GENERATIONS, _PATIENCE, _SOWN = 1000, 200, 100
# One call of a kernel takes about so many steps of its inner loops.
_SLICE = 10_000_000


def steps(search: Search) -> Steps:
    """The starting solution takes no part in the evolution. It stands in if that finds no feasible one."""
    catalogue = catalogue_of(search.plant)
    if not (start := (yield from starting_solution(search))):
        return
    search.last_resort = start
    if any(start.castings):
        yield from until(search.done, _Evolution(search, catalogue, start).steps())


class _Evolution:
    def __init__(self, search: Search, catalogue: Catalogue, start: Solution) -> None:
        self._search, self._patterns = search, len(catalogue.fillings)
        self._encoding = Encoding(search.plant, catalogue, start)
        self._genes, self._draft = self._encoding.genes, self._encoding.new_draft()
        self._population = self._encoding.new_population(_POPULATION)
        self._best = math.inf

    def steps(self) -> Steps:
        yield from self._sow()
        stalled = 0
        for generations in self._slices(_GENERATIONS * self._patterns, 10 * len(self._genes.target) ** 2):
            evolution.breed(self._genes, self._draft, self._population, generations, self._search.rng)
            stalled = 0 if self._offer_best() else stalled + generations
            yield _SLICE / 1000
            if stalled >= _PATIENCE * self._patterns:
                stalled = 0
                yield from self._restart()
        for individual in np.flatnonzero(self._population.size).tolist():
            yield from self._insert(individual)

    def _slices(self, total: int, each: int) -> Iterator[int]:
        size = max(1, min(10 * self._patterns, _SLICE // (each + self._encoding.decoding)))
        return (min(size, total - done) for done in range(0, total, size))

    def _sow(self) -> Steps:
        for number in self._slices(_SOWN * self._patterns, self._genes.effect.size):
            evolution.sow(self._genes, self._draft, self._population, number, self._search.rng)
            self._offer_best()
            yield _SLICE / 1000

    def _restart(self) -> Steps:
        """Section 5.7."""
        dropped = np.argsort(self._population.fitness, kind="stable")[_KEPT_AT_RESTART:]
        self._population.fitness[dropped], self._population.size[dropped] = math.inf, 0
        yield from self._sow()

    def _chromosome(self, individual: int) -> list[tuple[int, int]]:
        order, count, size, *_ = (field[individual] for field in self._population)
        return list(zip(order[:size].tolist(), count[:size].tolist(), strict=True))

    def _offer_best(self) -> bool:
        """Whether the fittest individual is the best so far."""
        fittest = int(self._population.fitness.argmin())
        fitness = float(self._population.fitness[fittest])
        if improved := fitness < self._best * (1 - 1e-12):
            self._best = fitness
            self._search.offer(self._encoding.solution(self._chromosome(fittest)))
        return improved

    def _insert(self, individual: int) -> Steps:
        """Algorithm 7: the best move of one gene to a later place."""
        genes, timing = self._chromosome(individual), self._genes.timing
        chromosome.clear(self._draft)
        evolution.load(self._genes, self._draft, self._population, individual)
        best, width = (chromosome.makespan(timing, self._draft), 0, 0), max(1, _SLICE // self._encoding.decoding)
        for place in (place for place, (gene, _) in enumerate(genes) if gene < self._patterns):
            for first in range(place + 1, len(genes), width):
                end = min(len(genes), first + width)
                periods, later = evolution.best_insertion(timing, self._draft, place, first, end)
                best = min(best, (periods, place, later))
                yield (end - first) * self._encoding.decoding / 1000
        genes.insert(best[2], genes.pop(best[1]))
        self._search.offer(self._encoding.solution(genes))


def warm_up() -> None:
    """Compiles the kernels, or loads them from their cache, by using each once."""
    plant = Plant((Molds(1, 1),), (BeamType("", 1, 0, (Item(1, 1),)),), (), (), None, None, FREE, allow_unmet=False)
    pattern, rng = Pattern(0, ((0, 1),)), np.random.default_rng(0)
    encoding = Encoding(plant, Catalogue([(0, pattern)], [], []), Solution([{pattern: 1}], [], NO_BARS))
    genes, draft, population = encoding.genes, encoding.new_draft(), encoding.new_population(2)
    evolution.sow(genes, draft, population, 1, rng)
    evolution.breed(genes, draft, population, 1, rng)
    chromosome.clear(draft)
    evolution.load(genes, draft, population, 0)
    chromosome.makespan(genes.timing, draft)
    evolution.best_insertion(genes.timing, draft, 0, 1, 1)
