"""The genetic algorithm's construction, repair and fitness of one chromosome (sections 5.1 to 5.3 and 5.6).

A chromosome is a list of patterns, each with the number of times that it is used.
"""

from typing import NamedTuple

import numpy as np

from solvers.core.arrays import Floats, Integers
from solvers.core.compiling import inner
from solvers.core.records import Row, Table, record

PACKING_GENE = record("curing first_mold end_mold first_beam end_beam")
"""A packing pattern's curing time, the range of molds that take it, and the range of rows of its type's beams."""
GENE_COUNT = record("genes")


class Genes(NamedTuple):
    """All patterns: first the packing, then the cutting, then the overlapping patterns.

    A row is one rule. The rows are those of the beams, the mold lengths, the stocks and the limits on castings.
    """

    effect: Integers
    """What one use of a gene adds to each row: beams cast, bars made less bars needed, stock taken, or castings."""
    target: Integers
    """Each row's right-hand side: the demand, 0, the stock held, or the limit."""
    cost: Floats
    packing: Table
    cutting_end: int
    """The index of the first overlapping pattern."""
    beams_end: int
    """The first row after those of the beams. The next two fields are the same for mold lengths and stocks."""
    molds_end: int
    stocks_end: int
    horizon: int
    period_cost: float
    late_cost: float
    """The penalty for each period beyond the horizon."""


class Chromosome(NamedTuple):
    """The chromosome that is being built or repaired, with the working space for that."""

    order: Integers
    """Its genes, in the first `held.genes` entries."""
    held: Row
    uses: Integers
    """How often each gene is used; -1 if it is not in the chromosome."""
    total: Integers
    """The sum of the genes' effects on each row."""
    shuffled: Integers
    """All genes, shuffled within their three classes."""
    busy: Integers
    """The periods for which each mold is held."""


@inner
def clear(chromosome: Chromosome) -> None:
    """Empties the chromosome."""
    for place in range(chromosome.held.genes):
        chromosome.uses[chromosome.order[place]] = -1
    chromosome.held.genes = 0
    for row in range(len(chromosome.total)):
        chromosome.total[row] = 0


@inner
def use(effect: Integers, chromosome: Chromosome, gene: int, times: int) -> None:
    """Changes how often a pattern is used. A new gene goes to the end."""
    if chromosome.uses[gene] < 0:
        chromosome.order[chromosome.held.genes], chromosome.uses[gene] = gene, 0
        chromosome.held.genes += 1
    chromosome.uses[gene] += times
    total = chromosome.total
    for row in range(len(total)):
        total[row] += times * effect[gene, row]


@inner
def randomise(genes: Genes, chromosome: Chromosome, rng: np.random.Generator) -> None:
    """Builds a pseudo-random chromosome (Algorithm 1). It may still lack bars."""
    clear(chromosome)
    effect, shuffled, packing, cutting = genes.effect, chromosome.shuffled, len(genes.packing), genes.cutting_end
    target, total = genes.target, chromosome.total
    for place in range(packing):
        gene = _draw(shuffled, place, packing, rng.random())
        times = 0  # until none of the pattern's beams is lacking
        for row in range(genes.packing[gene].first_beam, genes.packing[gene].end_beam):
            if total[row] < target[row] and effect[gene, row]:
                times = max(times, -((total[row] - target[row]) // effect[gene, row]))
        if times:
            use(effect, chromosome, gene, times)
            if _fulfilled(target, total, genes.beams_end):
                break
    for row in range(genes.beams_end, genes.molds_end):
        for place in range(packing, len(shuffled)):
            if chromosome.total[row] >= 0:
                break
            gene = _draw(shuffled, place, cutting if place < cutting else len(shuffled), rng.random())
            times = _room(genes, chromosome.total, gene) if effect[gene, row] else 0
            if times:
                use(effect, chromosome, gene, times)


@inner
def _draw(shuffled: Integers, place: int, end: int, fraction: float) -> int:
    other = place + int(fraction * (end - place))
    shuffled[place], shuffled[other] = shuffled[other], shuffled[place]
    return int(shuffled[place])


@inner
def _fulfilled(target: Integers, total: Integers, beams: int) -> bool:
    row = 0
    while row < beams and total[row] >= target[row]:
        row += 1
    return row == beams


@inner
def _room(genes: Genes, total: Integers, gene: int) -> int:
    """How often a cutting or overlapping pattern can be added before bars are in surplus or the stock runs out."""
    times = 2**62
    for row in range(genes.beams_end, genes.stocks_end):
        if genes.effect[gene, row]:
            times = min(times, (genes.target[row] - total[row]) // genes.effect[gene, row])
    return max(0, times)


@inner
def repair(genes: Genes, chromosome: Chromosome) -> None:
    """Mends the beams, then the stock, then the bars of an infeasible chromosome (Algorithm 6)."""
    if _fulfilled(genes.target, chromosome.total, genes.beams_end):
        _drop_needless_castings(genes, chromosome)
    else:
        _add_castings(genes, chromosome)
    for row in range(genes.molds_end, genes.stocks_end):
        if chromosome.total[row] > genes.target[row]:
            _take_back(genes, chromosome, row)
    for row in range(genes.beams_end, genes.molds_end):
        if chromosome.total[row] > 0:
            _take_back(genes, chromosome, row)
    for row in range(genes.beams_end, genes.molds_end):
        if chromosome.total[row] < 0:
            _add_bars(genes, chromosome, row)


@inner
def _drop_needless_castings(genes: Genes, chromosome: Chromosome) -> None:
    """Algorithm 2: from the last gene to the first, castings whose beams are all in surplus are dropped."""
    effect, target, total = genes.effect, genes.target, chromosome.total
    for place in range(chromosome.held.genes - 1, -1, -1):
        gene = chromosome.order[place]
        if gene >= len(genes.packing):
            continue
        needless = chromosome.uses[gene]
        for row in range(genes.packing[gene].first_beam, genes.packing[gene].end_beam):
            if effect[gene, row]:
                needless = min(needless, (total[row] - target[row]) // effect[gene, row])
        if needless:
            use(effect, chromosome, gene, -needless)


@inner
def _add_castings(genes: Genes, chromosome: Chromosome) -> None:
    """Algorithm 3: each beam that is lacking comes from the first pattern that holds it."""
    effect = genes.effect
    for row in range(genes.beams_end):
        lacking = genes.target[row] - chromosome.total[row]
        if lacking <= 0:
            continue
        for place in range(chromosome.held.genes):
            each = effect[chromosome.order[place], row]
            if each:
                use(effect, chromosome, chromosome.order[place], -(-lacking // each))
                break


@inner
def _take_back(genes: Genes, chromosome: Chromosome, row: int) -> None:
    """Algorithm 4 and the first half of 5: cutting patterns, then overlapping ones, give up a row's excess."""
    for overlapping in (False, True):
        for place in range(chromosome.held.genes):
            gene, excess = chromosome.order[place], chromosome.total[row] - genes.target[row]
            if excess > 0 and genes.effect[gene, row] > 0 and (gene >= genes.cutting_end) == overlapping:
                use(genes.effect, chromosome, gene, -min(chromosome.uses[gene], -(-excess // genes.effect[gene, row])))


@inner
def _add_bars(genes: Genes, chromosome: Chromosome, row: int) -> None:
    """The second half of Algorithm 5: cutting patterns, then overlapping ones, make the bars that are lacking."""
    for overlapping in (False, True):
        for place in range(chromosome.held.genes):
            gene = chromosome.order[place]
            if chromosome.total[row] < 0 and genes.effect[gene, row] > 0 and (gene >= genes.cutting_end) == overlapping:
                use(genes.effect, chromosome, gene, _room(genes, chromosome.total, gene))


@inner
def waste_cost(genes: Genes, chromosome: Chromosome) -> float:
    """Equation 3.1 without the makespan; infinite if the chromosome breaks a rule on beams, bars or stock."""
    for row in range(len(chromosome.total)):
        excess = chromosome.total[row] - genes.target[row]
        if (excess < 0 and row < genes.molds_end) or (excess > 0 and row >= genes.beams_end):
            return np.inf
    cost = 0.0
    for place in range(chromosome.held.genes):
        cost += genes.cost[chromosome.order[place]] * chromosome.uses[chromosome.order[place]]
    return cost


@inner
def makespan(packing: Table, chromosome: Chromosome) -> int:
    """In the order of the genes, each casting goes to the mold of its length that is free first."""
    busy, latest = chromosome.busy, 0
    for mold in range(len(busy)):
        busy[mold] = 0
    for place in range(chromosome.held.genes):
        gene = chromosome.order[place]
        if gene >= len(packing):
            continue
        for _ in range(chromosome.uses[gene]):
            free = packing[gene].first_mold
            for mold in range(free + 1, packing[gene].end_mold):
                if busy[mold] < busy[free]:
                    free = mold
            busy[free] += packing[gene].curing
            latest = max(latest, busy[free])
    return latest
