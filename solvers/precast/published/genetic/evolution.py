"""The genetic algorithm's crossover, mutation, selection and local search (sections 5.4, 5.5 and 5.8), as kernels."""

from typing import NamedTuple

import numpy as np

from solvers.core.arrays import Floats, Integers
from solvers.core.compiling import inner, kernel, lean_kernel
from solvers.precast.published.genetic.chromosome import (
    Chromosome,
    Genes,
    clear,
    makespan,
    randomise,
    repair,
    use,
    waste_cost,
)

_MUTATION = 0.05


class Population(NamedTuple):
    """The individuals, one in each row of these arrays. A place is empty if its fitness is infinite."""

    order: Integers
    uses: Integers
    """How often each gene in `order` is used."""
    size: Integers
    fitness: Floats


@kernel
def initialise(
    genes: Genes, chromosome: Chromosome, population: Population, number: int, rng: np.random.Generator
) -> None:
    """Lets `number` pseudo-random solutions compete for the population's places."""
    for _ in range(number):
        randomise(genes, chromosome, rng)
        _select(genes, chromosome, population)


@kernel
def breed(
    genes: Genes, chromosome: Chromosome, population: Population, generations: int, rng: np.random.Generator
) -> None:
    """In each generation, one child of two random parents competes for a place."""
    for _ in range(generations):
        size = len(population.size)
        _crossover(genes, chromosome, population, int(rng.random() * size), int(rng.random() * size), rng)
        if rng.random() < _MUTATION:
            _mutate(genes, chromosome, rng.random(), rng.random())
        repair(genes, chromosome)
        _select(genes, chromosome, population)


@inner
def _load(genes: Genes, chromosome: Chromosome, population: Population, individual: int) -> None:
    """Adds an individual's genes to the chromosome."""
    for place in range(population.size[individual]):
        use(genes.effect, chromosome, population.order[individual, place], population.uses[individual, place])


@inner
def _crossover(
    genes: Genes, chromosome: Chromosome, population: Population, first: int, second: int, rng: np.random.Generator
) -> None:
    """Crossover type 1: each pattern of either parent gets the mean of its uses, rounded up, or by mutation none."""
    clear(chromosome)
    _load(genes, chromosome, population, first)
    _load(genes, chromosome, population, second)
    for place in range(chromosome.held.genes):
        gene = chromosome.order[place]
        fewer = chromosome.uses[gene] if rng.random() < _MUTATION else chromosome.uses[gene] // 2
        if fewer:
            use(genes.effect, chromosome, gene, -fewer)


@inner
def _mutate(genes: Genes, chromosome: Chromosome, old_fraction: float, new_fraction: float) -> None:
    """A pattern that is not in the chromosome takes over the count of one that is."""
    if not 0 < chromosome.held.genes < len(chromosome.uses):
        return
    old, new = chromosome.order[int(old_fraction * chromosome.held.genes)], int(new_fraction * len(chromosome.uses))
    while chromosome.uses[new] >= 0:
        new = (new + 1) % len(chromosome.uses)
    use(genes.effect, chromosome, new, chromosome.uses[old])
    use(genes.effect, chromosome, old, -chromosome.uses[old])


@inner
def _select(genes: Genes, chromosome: Chromosome, population: Population) -> None:
    """The chromosome replaces the worst individual if it is feasible and fitter, and no other has its fitness."""
    worst, fitness = 0, waste_cost(genes, chromosome)
    for individual in range(len(population.size)):
        if population.fitness[individual] > population.fitness[worst]:
            worst = individual
    if fitness >= population.fitness[worst]:
        return
    periods = makespan(genes.packing, chromosome)
    fitness += genes.period_cost * periods + genes.late_cost * max(0, periods - genes.horizon)
    if fitness >= population.fitness[worst]:
        return
    for individual in range(len(population.size)):
        if abs(population.fitness[individual] - fitness) <= 1e-12 * fitness:
            return
    size = 0
    for place in range(chromosome.held.genes):
        count = chromosome.uses[chromosome.order[place]]
        if count:
            population.order[worst, size], population.uses[worst, size] = chromosome.order[place], count
            size += 1
    population.size[worst], population.fitness[worst] = size, fitness


@lean_kernel
def best_insertion(
    genes: Genes, chromosome: Chromosome, population: Population, individual: int, place: int, first: int, end: int
) -> tuple[int, int]:
    """Tries an individual's gene in each place from `first` to `end`, and returns the least makespan and its place."""
    clear(chromosome)
    _load(genes, chromosome, population, individual)
    order, least, best = chromosome.order, 2**62, place
    for later in range(place, end):
        if later > place:
            order[later - 1], order[later] = order[later], order[later - 1]
        if later >= first and (later == place or order[later - 1] < len(genes.packing)):
            periods = makespan(genes.packing, chromosome)
            if periods < least:
                least, best = periods, later
    return least, best
