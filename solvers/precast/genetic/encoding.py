"""Between a plant's patterns and the kernels' arrays."""

from collections import Counter
from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from solvers.algorithms.bars.instance import Pattern
from solvers.core.arrays import Integers, floats, integers
from solvers.precast.castings import as_ordered, casting_limits
from solvers.precast.catalogue import Catalogue, too_large
from solvers.precast.genetic.chromosome import Draft, Genes
from solvers.precast.genetic.evolution import Population
from solvers.precast.plant import Plant
from solvers.precast.solution import Solution, Splice, Supply, splice_waste, supply_cost, uncast
from solvers.precast.timetable import Timetable, with_castings

_MOST_CELLS = 5_000_000
_MOST_DECODING = 5_000_000


class Encoding:
    """The genes for casting at least the beams that `start` casts."""

    def __init__(self, plant: Plant, catalogue: Catalogue, start: Solution) -> None:
        self._plant, self._catalogue = plant, catalogue
        fillings, cuts, splices = catalogue
        self._limits = [(i, *limit) for i, kind in enumerate(plant.types) for limit in casting_limits(plant, kind)]
        target = [
            beam.demand - left
            for kind, castings in zip(plant.types, start.castings, strict=True)
            for beam, left in zip(kind.beams, uncast(kind, castings), strict=True)
        ]
        self._rows = list(accumulate([len(target), len(plant.molds), len(plant.stock)]))
        target += [0] * len(plant.molds) + [bar.available for bar in plant.stock] + [most for *_, most in self._limits]
        self._beams = list(accumulate((len(kind.beams) for kind in plant.types), initial=0))
        self._molds = list(accumulate((molds.quantity for molds in plant.molds), initial=0))
        self.decoding = self._molds[-1] * sum(sum(own.values()) for own in start.castings)
        """About the steps that one makespan takes."""
        if len(target) * (len(fillings) + len(cuts) + len(splices)) > _MOST_CELLS or self.decoding > _MOST_DECODING:
            raise too_large("the order has too many lengths, molds or castings for the genetic method")
        costs = [0.0] * len(fillings) + [plant.rest(stock, plant.load(bars)).cost for stock, bars in cuts]
        costs += [plant.costs.remnant * splice_waste(plant, splice) for splice in splices]
        timing = [(plant.types[kind].curing, *self._molds[mold : mold + 2]) for kind, (mold, _) in fillings]
        self.genes = Genes(
            self._effects(len(costs), len(target)),
            integers(target),
            floats(costs),
            np.array(timing, np.int64).reshape(-1, 3),
            np.array([self._beams[kind : kind + 2] for kind, _ in fillings], np.int64).reshape(-1, 2),
            integers([len(fillings), len(fillings) + len(cuts), *self._rows]),
            plant.horizon,
            plant.costs.period,
            1 + supply_cost(plant, start.supply),
        )

    def _effects(self, genes: int, rows: int) -> Integers:
        plant, (fillings, cuts, splices), (bars, stock, limits) = self._plant, self._catalogue, self._rows
        effect = np.zeros((genes, rows), np.int64)
        for gene, (kind, (mold, beams)) in enumerate(fillings):
            for beam, quantity in beams:
                effect[gene, self._beams[kind] + beam] = quantity
            effect[gene, bars + mold] = -plant.types[kind].bars
        kinds, molds = integers(kind for kind, _ in fillings), integers(pattern.stock for _, pattern in fillings)
        for row, (kind, limited, _) in enumerate(self._limits, limits):
            effect[: len(fillings), row] = (kinds == kind) & (molds >= limited[0])
        for gene, pattern in enumerate(cuts, len(fillings)):
            effect[gene, stock + pattern.stock] = 1
            for mold, quantity in pattern.cuts:
                effect[gene, bars + mold] = quantity
        for gene, (mold, first, second) in enumerate(splices, len(fillings) + len(cuts)):
            effect[gene, bars + mold] = 1
            effect[gene, stock + first] += 1
            effect[gene, stock + second] += 1
        return effect

    def new_draft(self) -> Draft:
        """An empty chromosome."""
        genes, rows = self.genes.effect.shape
        order, total, busy = (np.zeros(size, np.int64) for size in (genes, rows, self._molds[-1]))
        return Draft(order, integers([0]), np.full(genes, -1, np.int64), total, np.arange(genes, dtype=np.int64), busy)

    def new_population(self, size: int) -> Population:
        """With every place empty."""
        order, count = np.zeros((2, size, len(self.genes.cost)), np.int64)
        return Population(order, count, np.zeros(size, np.int64), np.full(size, np.inf))

    def solution(self, chromosome: Sequence[tuple[int, int]]) -> Solution:
        """For (gene, count) pairs in their order."""
        plant, (fillings, cuts, splices) = self._plant, self._catalogue
        castings = [Counter[Pattern]() for _ in plant.types]
        timetables: list[Timetable] = [{(): molds.quantity} for molds in plant.molds]
        cutting, spliced = Counter[Pattern](), Counter[Splice]()
        for gene, count in chromosome:
            if gene < len(fillings):
                kind, pattern = fillings[gene]
                castings[kind][pattern] = count
                timetables[pattern.stock] = with_castings(timetables[pattern.stock], plant.types[kind].curing, count)
            elif gene < len(fillings) + len(cuts):
                cutting[cuts[gene - len(fillings)]] = count
            else:
                spliced[splices[gene - len(fillings) - len(cuts)]] = count
        ordered = [as_ordered(plant, kind, own) for kind, own in zip(plant.types, castings, strict=True)]
        return Solution(ordered, timetables, Supply(cutting, spliced))
