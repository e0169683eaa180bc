"""The genetic algorithm's encoding (section 5.1): from patterns to the kernels' arrays, and back to a solution."""

from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from solvers.algorithms.bars.instance import Pattern
from solvers.core.arrays import Integers, floats, integers
from solvers.core.records import row_of
from solvers.precast.castings import casting_limits
from solvers.precast.instance import Instance
from solvers.precast.published.genetic.chromosome import GENE_COUNT, PACKING_GENE, Chromosome, Genes
from solvers.precast.published.genetic.evolution import Population
from solvers.precast.published.patterns import Patterns, solution_of, too_large
from solvers.precast.solution import Solution, uncast
from solvers.precast.supply import bars_of, cost_of, stock_of, supply_cost

_MOST_CELLS = 5_000_000
_MOST_DECODING = 5_000_000


class Encoding:
    """Holds the genes for casting at least the beams that `start` casts."""

    def __init__(self, instance: Instance, patterns: Patterns, start: Solution) -> None:
        packings, ways = patterns
        self._instance, self._packing, self._ways = instance, packings, ways
        self._limits = [
            (i, *limit) for i, beam_type in enumerate(instance.types) for limit in casting_limits(instance, beam_type)
        ]
        target = [
            beam.demand - left
            for beam_type, castings in zip(instance.types, start.castings, strict=True)
            for beam, left in zip(beam_type.beams, uncast(beam_type, castings), strict=True)
        ]
        self._rows = list(accumulate([len(target), len(instance.molds), len(instance.stock)]))
        target += [0] * len(instance.molds) + [bar.available for bar in instance.stock]
        target += [most for *_, most in self._limits]
        self._beams = list(accumulate((len(beam_type.beams) for beam_type in instance.types), initial=0))
        self._molds = list(accumulate((molds.quantity for molds in instance.molds), initial=0))
        self.decoding = self._molds[-1] * sum(sum(own.values()) for own in start.castings)
        """An estimate of the inner-loop steps that it takes to compute one makespan."""
        if len(target) * (len(packings) + len(ways)) > _MOST_CELLS or self.decoding > _MOST_DECODING:
            raise too_large("the order has too many lengths, molds or castings for the genetic method")
        costs = [0.0] * len(packings) + [cost_of(instance, way) for way in self._ways]
        packing = [
            (instance.types[index].curing, *self._molds[mold : mold + 2], *self._beams[index : index + 2])
            for index, (mold, _) in packings
        ]
        beams_end, molds_end, stocks_end = self._rows
        self.genes = Genes(
            effect=self._effects(len(costs), len(target)),
            target=integers(target),
            cost=floats(costs),
            packing=np.array(packing, PACKING_GENE),
            cutting_end=len(packing) + sum(isinstance(way, Pattern) for way in ways),
            beams_end=beams_end,
            molds_end=molds_end,
            stocks_end=stocks_end,
            horizon=instance.horizon,
            period_cost=instance.costs.period,
            late_cost=1 + supply_cost(instance, start.supply),
        )

    def _effects(self, genes: int, rows: int) -> Integers:
        instance, packings, (bars, stock, limits) = self._instance, self._packing, self._rows
        effect = np.zeros((genes, rows), np.int64)
        for gene, (beam_type, (mold, beams)) in enumerate(packings):
            for beam, quantity in beams:
                effect[gene, self._beams[beam_type] + beam] = quantity
            effect[gene, bars + mold] = -instance.types[beam_type].bars
        beam_types, molds = integers(index for index, _ in packings), integers(each.stock for _, each in packings)
        for row, (beam_type, limited, _) in enumerate(self._limits, limits):
            effect[: len(packings), row] = (beam_types == beam_type) & (molds >= limited[0])
        for gene, way in enumerate(self._ways, len(packings)):
            for mold, quantity in bars_of(way):
                effect[gene, bars + mold] = quantity
            for index, taken in stock_of(way).items():
                effect[gene, stock + index] = taken
        return effect

    def new_chromosome(self) -> Chromosome:
        """Makes an empty chromosome."""
        genes, rows = self.genes.effect.shape
        order, total, busy = (np.zeros(size, np.int64) for size in (genes, rows, self._molds[-1]))
        uses, shuffled = np.full(genes, -1, np.int64), integers(range(genes))
        return Chromosome(order, row_of(GENE_COUNT), uses, total, shuffled, busy)

    def new_population(self, size: int) -> Population:
        """Makes a population in which every place is empty."""
        order, count = np.zeros((2, size, len(self.genes.cost)), np.int64)
        return Population(order, count, np.zeros(size, np.int64), np.full(size, np.inf))

    def solution(self, chromosome: Sequence[tuple[int, int]]) -> Solution:
        """Decodes a chromosome, given as (gene, count) pairs in their order."""
        packing, ways = self._packing, self._ways
        sequence = [(*packing[gene], count) for gene, count in chromosome if gene < len(packing)]
        supply = {ways[gene - len(packing)]: count for gene, count in chromosome if gene >= len(packing)}
        return solution_of(self._instance, sequence, supply)
