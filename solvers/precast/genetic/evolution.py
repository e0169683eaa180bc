"""Kernels that breed a population (sections 5.4, 5.5 and 5.8), with the parameters that section 6.3 chose."""

from typing import NamedTuple

import numpy as np

from solvers.core.arrays import Floats, Integers
from solvers.core.compiling import inner, kernel
from solvers.precast.genetic.chromosome import Draft, Genes, clear, makespan, randomise, repair, use, waste_cost

_MUTATION = 0.05


class Population(NamedTuple):
    """A place is empty if its fitness is infinite."""

    order: Integers
    uses: Integers
    """[individual, place], as `order`."""
    size: Integers
    fitness: Floats


@kernel
def sow(genes: Genes, draft: Draft, population: Population, number: int, rng: np.random.Generator) -> None:
    """Lets so many pseudo-random solutions compete for the population's places."""
    for _ in range(number):
        randomise(genes, draft, rng)
        _select(genes, draft, population)


@kernel
def breed(genes: Genes, draft: Draft, population: Population, generations: int, rng: np.random.Generator) -> None:
    """In each generation, one child of two random parents competes for a place."""
    for _ in range(generations):
        size = len(population.size)
        _cross(genes, draft, population, int(rng.random() * size), int(rng.random() * size), rng)
        if rng.random() < _MUTATION:
            _mutate(genes, draft, rng.random(), rng.random())
        repair(genes, draft)
        _select(genes, draft, population)


@kernel
def load(genes: Genes, draft: Draft, population: Population, individual: int) -> None:
    """Adds an individual's genes to the draft."""
    for place in range(population.size[individual]):
        use(genes.effect, draft, population.order[individual, place], population.uses[individual, place])


@inner
def _cross(
    genes: Genes, draft: Draft, population: Population, first: int, second: int, rng: np.random.Generator
) -> None:
    """Type 1: each pattern of either parent is used the mean number of times, rounded up, or by mutation not at all."""
    clear(draft)
    load(genes, draft, population, first)
    load(genes, draft, population, second)
    for place in range(draft.size[0]):
        gene = draft.order[place]
        fewer = draft.uses[gene] if rng.random() < _MUTATION else draft.uses[gene] // 2
        if fewer:
            use(genes.effect, draft, gene, -fewer)


@inner
def _mutate(genes: Genes, draft: Draft, old_chance: float, new_chance: float) -> None:
    """A pattern that is not in the chromosome takes over the count of one that is."""
    if not 0 < draft.size[0] < len(draft.uses):
        return
    old, new = draft.order[int(old_chance * draft.size[0])], int(new_chance * len(draft.uses))
    while draft.uses[new] >= 0:
        new = (new + 1) % len(draft.uses)
    use(genes.effect, draft, new, draft.uses[old])
    use(genes.effect, draft, old, -draft.uses[old])


@inner
def _select(genes: Genes, draft: Draft, population: Population) -> None:
    """The draft replaces the worst individual if it is feasible, fitter, and of a fitness that none has."""
    worst, fitness = 0, waste_cost(genes, draft)
    for individual in range(len(population.size)):
        if population.fitness[individual] > population.fitness[worst]:
            worst = individual
    if fitness >= population.fitness[worst]:
        return
    periods = makespan(genes.timing, draft)
    fitness += genes.period_cost * periods + genes.late_cost * max(0, periods - genes.horizon)
    if fitness >= population.fitness[worst]:
        return
    for individual in range(len(population.size)):
        if abs(population.fitness[individual] - fitness) <= 1e-12 * fitness:
            return
    size = 0
    for place in range(draft.size[0]):
        count = draft.uses[draft.order[place]]
        if count:
            population.order[worst, size], population.uses[worst, size] = draft.order[place], count
            size += 1
    population.size[worst], population.fitness[worst] = size, fitness


@kernel
def best_insertion(timing: Integers, draft: Draft, place: int, first: int, end: int) -> tuple[int, int]:
    """Algorithm 7 for one gene: the least makespan from moving it to a place from `first` to `end`, and that place."""
    order, least, best = draft.order, 2**62, place
    for later in range(place + 1, end):
        order[later - 1], order[later] = order[later], order[later - 1]
        periods = makespan(timing, draft) if later >= first and order[later - 1] < len(timing) else least
        if periods < least:
            least, best = periods, later
    for later in range(end - 1, place, -1):
        order[later - 1], order[later] = order[later], order[later - 1]
    return least, best
