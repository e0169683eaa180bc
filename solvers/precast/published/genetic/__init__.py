"""The method `genetic`: the steady-state genetic algorithm of Araújo, Bonates and Prata (section 5).

The parameters are those of their section 6.3. Some are multiples of r, the number of packing patterns.
"""

import math
from collections.abc import Iterator

import numpy as np

from solvers.algorithms.bars.instance import Item, Pattern
from solvers.core.steps import Steps, until
from solvers.precast.instance import FREE, BeamType, Instance, Molds
from solvers.precast.published.genetic import evolution
from solvers.precast.published.genetic.encoding import Encoding
from solvers.precast.published.patterns import Patterns, patterns_of
from solvers.precast.published.start import starting_solution
from solvers.precast.solution import Search, Solution

_POPULATION, _KEPT_AT_RESTART = 25, 5
_GENERATIONS, _PATIENCE, _RANDOM_SOLUTIONS = 1000, 200, 100
# One call of a kernel takes about so many steps of its inner loops.
_SLICE = 10_000_000


def steps(search: Search) -> Steps:
    """Runs the evolution. The greedy solution takes no part in it, and is the fallback if it finds no feasible one."""
    patterns = patterns_of(search.problem)
    if not (start := (yield from starting_solution(search))):
        return
    search.fallback = start
    if any(start.castings):
        yield from until(search.done, _Evolution(search, patterns, start).steps())


class _Evolution:
    def __init__(self, search: Search, patterns: Patterns, start: Solution) -> None:
        self._search, self._packing_patterns = search, len(patterns.packing)
        self._encoding = Encoding(search.problem, patterns, start)
        self._genes, self._working = self._encoding.genes, self._encoding.new_chromosome()
        self._population = self._encoding.new_population(_POPULATION)
        self._best = math.inf

    def steps(self) -> Steps:
        yield from self._initialise()
        self._search.mark_start()
        stalled = 0
        for generations in self._slices(_GENERATIONS * self._packing_patterns, 10 * len(self._genes.target) ** 2):
            evolution.breed(self._genes, self._working, self._population, generations, self._search.rng)
            stalled = 0 if self._offer_best() else stalled + generations
            yield _SLICE / 1000
            if stalled >= _PATIENCE * self._packing_patterns:
                stalled = 0
                yield from self._restart()
        for individual in np.flatnonzero(self._population.size).tolist():
            yield from self._insert(individual)

    def _slices(self, total: int, each: int) -> Iterator[int]:
        size = max(1, min(10 * self._packing_patterns, _SLICE // (each + self._encoding.decoding)))
        return (min(size, total - done) for done in range(0, total, size))

    def _initialise(self) -> Steps:
        for number in self._slices(_RANDOM_SOLUTIONS * self._packing_patterns, self._genes.effect.size):
            evolution.initialise(self._genes, self._working, self._population, number, self._search.rng)
            self._offer_best()
            yield _SLICE / 1000

    def _restart(self) -> Steps:
        """Keeps the fittest few individuals and replaces the others by new random ones (section 5.7)."""
        dropped = np.argsort(self._population.fitness, kind="stable")[_KEPT_AT_RESTART:]
        self._population.fitness[dropped], self._population.size[dropped] = math.inf, 0
        yield from self._initialise()

    def _genes_of(self, individual: int) -> list[tuple[int, int]]:
        order, count, size, *_ = (field[individual] for field in self._population)
        return list(zip(order[:size].tolist(), count[:size].tolist(), strict=True))

    def _offer_best(self) -> bool:
        """Offers the fittest individual to the search if it is the best so far, and returns whether it is."""
        fittest = int(self._population.fitness.argmin())
        fitness = float(self._population.fitness[fittest])
        if improved := fitness < self._best * (1 - 1e-12):
            self._best = fitness
            self._search.offer(self._encoding.solution(self._genes_of(fittest)))
        return improved

    def _insert(self, individual: int) -> Steps:
        """Insert local search (Algorithm 7): makes the best move of one gene to a later place."""
        genes, arrays = self._genes_of(individual), (self._genes, self._working, self._population)
        best, width = (math.inf, 0, 0), max(1, _SLICE // self._encoding.decoding)
        for place in (place for place, (gene, _) in enumerate(genes) if gene < self._packing_patterns):
            for first in range(place, len(genes), width):
                end = min(len(genes), first + width)
                periods, later = evolution.best_insertion(*arrays, individual, place, first, end)
                best = min(best, (periods, place, later))
                yield (end - first) * self._encoding.decoding / 1000
        genes.insert(best[2], genes.pop(best[1]))
        self._search.offer(self._encoding.solution(genes))


def warm_up() -> None:
    """Compiles the kernels, or loads them from their cache, by using each once."""
    one_beam = BeamType("", 1, 0, (Item(1, 1),))
    instance = Instance((Molds(1, 1),), (one_beam,), (), (), None, None, FREE, allow_unmet=False)
    pattern, rng = Pattern(0, ((0, 1),)), np.random.default_rng(0)
    encoding = Encoding(instance, Patterns([(0, pattern)], []), Solution([{pattern: 1}], [], {}))
    genes, chromosome, population = encoding.genes, encoding.new_chromosome(), encoding.new_population(2)
    evolution.initialise(genes, chromosome, population, 1, rng)
    evolution.breed(genes, chromosome, population, 1, rng)
    evolution.best_insertion(genes, chromosome, population, 0, 0, 0, 1)
