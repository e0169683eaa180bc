"""Kernels that make, repair and rate one chromosome (sections 5.1 to 5.3 and 5.6).

A chromosome is a list of patterns, each with the number of times that it is used.
"""

from typing import NamedTuple

import numpy as np

from solvers.core.arrays import Floats, Integers
from solvers.core.compiling import inner, kernel

# The entries of `Genes.ends`: where the packing and cutting patterns end among the genes, and then where the beams,
# the mold lengths and the stocks end among the rows.
PACKING, CUTTING, BEAMS, MOLDS, STOCKS = range(5)


class Genes(NamedTuple):
    """The packing, then the cutting, then the overlapping patterns."""

    effect: Integers
    """[gene, row]: beams cast, bars made less bars needed, stock taken, and castings that count against a limit."""
    target: Integers
    """For each row: the demand, 0, the stock held, or the limit."""
    cost: Floats
    timing: Integers
    """[packing gene]: the curing time, and the first and the end of the range of molds that take the pattern."""
    beams: Integers
    """[packing gene]: the first and the end of the range of rows of its type's beams."""
    ends: Integers
    horizon: int
    period_cost: float
    late_cost: float
    """Of each period beyond the horizon."""


class Draft(NamedTuple):
    """The chromosome that is being worked on."""

    order: Integers
    """Its genes, in the first `size[0]` entries."""
    size: Integers
    uses: Integers
    """How often each gene is used; -1 if it is not in the chromosome."""
    total: Integers
    """For each row, the sum of the effects."""
    deck: Integers
    """All genes, shuffled within their three classes."""
    busy: Integers
    """For each mold."""


@kernel
def clear(draft: Draft) -> None:
    """Empties the chromosome."""
    for place in range(draft.size[0]):
        draft.uses[draft.order[place]] = -1
    draft.size[0] = 0
    for row in range(len(draft.total)):
        draft.total[row] = 0


@inner
def use(effect: Integers, draft: Draft, gene: int, times: int) -> None:
    """Changes how often a pattern is used. A new gene goes to the end."""
    if draft.uses[gene] < 0:
        draft.order[draft.size[0]], draft.uses[gene] = gene, 0
        draft.size[0] += 1
    draft.uses[gene] += times
    total = draft.total
    for row in range(len(total)):
        total[row] += times * effect[gene, row]


@inner
def randomise(genes: Genes, draft: Draft, rng: np.random.Generator) -> None:
    """Algorithm 1. The result may still lack bars."""
    clear(draft)
    effect, deck, packing, cutting = genes.effect, draft.deck, genes.ends[PACKING], genes.ends[CUTTING]
    target, total = genes.target, draft.total
    for place in range(packing):
        gene = _draw(deck, place, packing, rng.random())
        times = 0  # until none of the pattern's beams is lacking
        for row in range(genes.beams[gene, 0], genes.beams[gene, 1]):
            if total[row] < target[row] and effect[gene, row]:
                times = max(times, -((total[row] - target[row]) // effect[gene, row]))
        if times:
            use(effect, draft, gene, times)
            if _fulfilled(target, total, genes.ends[BEAMS]):
                break
    for row in range(genes.ends[BEAMS], genes.ends[MOLDS]):
        for place in range(packing, len(deck)):
            if draft.total[row] >= 0:
                break
            gene = _draw(deck, place, cutting if place < cutting else len(deck), rng.random())
            times = _room(genes, draft.total, gene) if effect[gene, row] else 0
            if times:
                use(effect, draft, gene, times)


@inner
def _draw(deck: Integers, place: int, end: int, chance: float) -> int:
    other = place + int(chance * (end - place))
    deck[place], deck[other] = deck[other], deck[place]
    return int(deck[place])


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
    for row in range(genes.ends[BEAMS], genes.ends[STOCKS]):
        if genes.effect[gene, row]:
            times = min(times, (genes.target[row] - total[row]) // genes.effect[gene, row])
    return max(0, times)


@inner
def repair(genes: Genes, draft: Draft) -> None:
    """Algorithm 6."""
    if _fulfilled(genes.target, draft.total, genes.ends[BEAMS]):
        _drop_needless_castings(genes, draft)
    else:
        _add_castings(genes, draft)
    for row in range(genes.ends[MOLDS], genes.ends[STOCKS]):
        if draft.total[row] > genes.target[row]:
            _take_back(genes, draft, row)
    for row in range(genes.ends[BEAMS], genes.ends[MOLDS]):
        if draft.total[row] > 0:
            _take_back(genes, draft, row)
    for row in range(genes.ends[BEAMS], genes.ends[MOLDS]):
        if draft.total[row] < 0:
            _add_bars(genes, draft, row)


@inner
def _drop_needless_castings(genes: Genes, draft: Draft) -> None:
    """Algorithm 2: from the last gene to the first, castings whose beams are all in surplus are dropped."""
    effect, target, total = genes.effect, genes.target, draft.total
    for place in range(draft.size[0] - 1, -1, -1):
        gene = draft.order[place]
        if gene >= genes.ends[PACKING]:
            continue
        needless = draft.uses[gene]
        for row in range(genes.beams[gene, 0], genes.beams[gene, 1]):
            if effect[gene, row]:
                needless = min(needless, (total[row] - target[row]) // effect[gene, row])
        if needless:
            use(effect, draft, gene, -needless)


@inner
def _add_castings(genes: Genes, draft: Draft) -> None:
    """Algorithm 3: each beam that is lacking comes from the first pattern that holds it."""
    effect = genes.effect
    for row in range(genes.ends[BEAMS]):
        lacking = genes.target[row] - draft.total[row]
        for place in range(draft.size[0] if lacking > 0 else 0):
            each = effect[draft.order[place], row]
            if each:
                use(effect, draft, draft.order[place], -(-lacking // each))
                break


@inner
def _take_back(genes: Genes, draft: Draft, row: int) -> None:
    """Algorithm 4 and the first half of 5: cutting patterns, then overlapping ones, give up a row's excess."""
    for sort in range(2):
        for place in range(draft.size[0]):
            gene, excess = draft.order[place], draft.total[row] - genes.target[row]
            if excess > 0 and genes.effect[gene, row] > 0 and (gene >= genes.ends[CUTTING]) == sort:
                use(genes.effect, draft, gene, -min(draft.uses[gene], -(-excess // genes.effect[gene, row])))


@inner
def _add_bars(genes: Genes, draft: Draft, row: int) -> None:
    """The second half of Algorithm 5: cutting patterns, then overlapping ones, make the bars that are lacking."""
    for sort in range(2):
        for place in range(draft.size[0]):
            gene = draft.order[place]
            if draft.total[row] < 0 and genes.effect[gene, row] > 0 and (gene >= genes.ends[CUTTING]) == sort:
                use(genes.effect, draft, gene, _room(genes, draft.total, gene))


@inner
def waste_cost(genes: Genes, draft: Draft) -> float:
    """Equation 3.1 without the makespan; infinite if the chromosome breaks a rule on beams, bars or stock."""
    for row in range(len(draft.total)):
        excess = draft.total[row] - genes.target[row]
        if (excess < 0 and row < genes.ends[MOLDS]) or (excess > 0 and row >= genes.ends[BEAMS]):
            return np.inf
    cost = 0.0
    for place in range(draft.size[0]):
        cost += genes.cost[draft.order[place]] * draft.uses[draft.order[place]]
    return cost


@kernel
def makespan(timing: Integers, draft: Draft) -> int:
    """In the order of the genes, each casting goes to the mold of its length that is free first."""
    busy, latest = draft.busy, 0
    for mold in range(len(busy)):
        busy[mold] = 0
    for place in range(draft.size[0]):
        gene = draft.order[place]
        for _ in range(draft.uses[gene] if gene < len(timing) else 0):
            free = timing[gene, 1]
            for mold in range(free + 1, timing[gene, 2]):
                if busy[mold] < busy[free]:
                    free = mold
            busy[free] += timing[gene, 0]
            latest = max(latest, busy[free])
    return latest
