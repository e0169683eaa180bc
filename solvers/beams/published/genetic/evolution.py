"""The generations that both genetic algorithms share (section 3.2, equations 9 and 10)."""

from typing import NamedTuple, Protocol

import numpy as np

from solvers.core.arrays import Floats, Integers
from solvers.core.compiling import kernel
from solvers.core.steps import Working

_SCRAMBLER = 0x5851F42D4C957F2D
_ELITE = 10
# Evolution ends early once the elite has stood still for this share of the generations.
_STAGNATION = 0.2
_RECOMBINATION_RATE = 0.8


class Species(Protocol):
    """Individuals are the rows of an array of genes."""

    def random(self, count: int) -> Integers:
        """Draws new individuals."""

    def children(self, mothers: Integers, fathers: Integers) -> Integers:
        """Makes one child for each pair of parents."""

    def unfitness(self, genes: Integers) -> Floats:
        """Rates each individual. Less is better."""


def evolve(species: Species, size: int, generations: int, rng: np.random.Generator) -> Working[Integers]:
    """Runs a genetic algorithm, and returns its last generation, best first.

    Each generation clones the elite, recombines parents drawn at random, and mutates by adding new individuals.
    """
    bred = round(_RECOMBINATION_RATE * (size - _ELITE))
    genes, unchanged = species.random(size), 0
    elite = genes[:0]
    for _ in range(generations):
        before, elite = elite, _ranked(species, genes)[:_ELITE]
        unchanged = unchanged + 1 if np.array_equal(before, elite) else 0
        if unchanged > _STAGNATION * generations:
            break
        mothers, fathers = genes[rng.integers(size, size=(2, bred))]
        genes = np.concatenate([elite, species.children(mothers, fathers), species.random(size - bred - len(elite))])
        yield 120 + genes.size / 50
    return _ranked(species, genes)


def _ranked(species: Species, genes: Integers) -> Integers:
    """Sorts the individuals, best first, and drops twins, which would soon fill the elite."""
    # The same genes in any order give the same sum, and different ones almost never do.
    _, distinct = np.unique(np.square((genes + 1) * _SCRAMBLER >> 20).sum(axis=1), return_index=True)
    return genes[distinct[np.argsort(species.unfitness(genes[distinct]), kind="stable")]]


class GeneLimits(NamedTuple):
    """Each gene value has a `group` and a `weight`. An individual may have `most` genes of each group."""

    group: Integers
    weight: Integers
    most: Integers
    capacity: int


@kernel
def repaired(genes: Integers, limits: GeneLimits) -> Integers:
    """Drops the genes beyond their group's limit, and all from the first that passes the capacity.

    The last gene value is the null gene, whose group allows none. Nulls move to the end of their row.
    """
    kept, left = np.full_like(genes, len(limits.group) - 1), limits.most.copy()
    for row in range(len(genes)):
        size, room = 0, limits.capacity
        for gene in genes[row]:
            if left[limits.group[gene]]:
                room -= limits.weight[gene]
                if room < 0:
                    break
                left[limits.group[gene]] -= 1
                kept[row, size], size = gene, size + 1
        for gene in kept[row, :size]:
            left[limits.group[gene]] += 1
    return kept


def warm_up() -> None:
    """Compiles the kernel, or loads it from its cache."""
    none = np.zeros(1, np.int64)
    repaired(np.zeros((1, 1), np.int64), GeneLimits(none, none, none, 0))
