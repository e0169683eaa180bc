"""Heuristic pricing for column generation: annealing from the LP's own layouts, and knapsacks over strips.

The LP's layouts have a reduced cost of 0, so any layout that annealing makes of one for the better is a new column.
"""

from collections.abc import Iterable

import numpy as np

from solvers.core.arrays import Floats, Integers
from solvers.core.steps import Working
from solvers.plates.auto.column_generation.master import Master, Relaxation
from solvers.plates.auto.column_generation.strip_pricing import strip_layouts
from solvers.plates.auto.ruin_and_recreate.annealer import Annealer, Slot
from solvers.plates.auto.ruin_and_recreate.refitting import can_anneal
from solvers.plates.auto.strip_search import suits_strips
from solvers.plates.auto.strip_search.filler import StripFiller
from solvers.plates.instance import Instance
from solvers.plates.layout import NEVER, Layout, within_demand

_STARTS, _STARTS_BESIDE_STRIPS, _EMPTY_STARTS = 60, 10, 6
_MANY_ALIKE, _MOST_STOCKS_FOR_STRIPS, _FILLERS_A_ROUND = 12, 8, 4
_TEMPERATURE, _WORK_PER_PIECE, _STRIP_WORK = 0.01, 25.0, 400.0
# The pieces of a new layout lose this share of their price for the rest of the round, so that its layouts differ.
_DISCOUNT = 0.05


def fitted(layouts: Iterable[Layout], demand: Integers, supply: Integers) -> list[Layout]:
    """Returns the layouts without the pieces that exceed the demand."""
    return [each for layout in layouts if supply[layout.stock] and (each := within_demand(layout, demand)).code]


def valid(instance: Instance, layouts: list[Layout]) -> list[Layout]:
    """Drops the layouts that break a rule which their search ignores."""
    if instance.has_defects or instance.rules.max_strip < NEVER or not instance.rules.trimming:
        return [layout for layout in layouts if instance.outline(layout).valid]
    return layouts


class Pricing:
    """Finds layouts that are worth much at given prices."""

    def __init__(self, instance: Instance, rng: np.random.Generator) -> None:
        self._instance, self._rng = instance, rng
        self._annealer = Annealer(instance, 1, instance.rules.free, rng)
        stocks = range(len(instance.stocks)) if len(instance.stocks) <= _MOST_STOCKS_FOR_STRIPS else ()
        axes = instance.rules.first_axes if suits_strips(instance) else ()
        self._fillers = [StripFiller(instance, stock, axis, rng) for stock in stocks for axis in axes]

    def layouts(self, master: Master, relaxation: Relaxation, prices: Floats, effort: float) -> Working[list[Layout]]:
        """Returns layouts that keep to the master's demand and supply."""
        instance, rng, annealer = self._instance, self._rng, self._annealer
        found = yield from self._of_unbounded_strips(master, prices)
        known = list(filter(can_anneal, relaxation.plates))
        most = int(_STARTS_BESIDE_STRIPS * max(1, effort)) if found else _STARTS // (2 if effort < 1 else 1)
        found += yield from self._of_strips(master, prices, effort)
        starts = [known[index] for index in rng.permutation(len(known))[:most]]
        starts += [Layout(int(stock), ()) for stock in rng.permutation(np.flatnonzero(master.supply))[:_EMPTY_STARTS]]
        annealer.set_values(prices := prices.copy())
        typical = float(prices @ master.demand) / max(1, master.demand.sum())
        for start in [*starts, *filter(can_anneal, found)]:
            annealer.load([Slot(start)], master.demand)
            budget = effort**0.5 * _WORK_PER_PIECE * min(max(instance.pieces(start).total(), 4), 16)
            yield 150 + annealer.anneal(budget, _TEMPERATURE * typical)[1]
            if annealer.best > instance.worth(start, prices) * (1 + 1e-9):
                found += annealer.solution()
                prices[list(instance.pieces(found[-1]))] *= 1 - _DISCOUNT
                annealer.set_values(prices)
        return found

    def _of_strips(self, master: Master, prices: Floats, effort: float) -> Working[list[Layout]]:
        found, most = [], _FILLERS_A_ROUND if effort >= 1 else 1
        for index in self._rng.permutation(len(self._fillers))[:most].tolist():
            filler = self._fillers[index]
            if master.supply[filler.stock] and filler.start(prices, master.demand):
                yield 250 + filler.anneal(_STRIP_WORK * effort, 0.0, 0.03)
                found += [filler.layout()] * (filler.best > 0)
        return found

    def _of_unbounded_strips(self, master: Master, prices: Floats) -> Working[list[Layout]]:
        """Prices by knapsacks that ignore the demand. That loses little where many pieces are alike."""
        instance, found = self._instance, list[Layout]()
        if master.demand.sum() >= _MANY_ALIKE * np.count_nonzero(master.demand):
            for stock in self._rng.permutation(np.flatnonzero(master.supply))[:3].tolist():
                for axis in instance.rules.first_axes:
                    found += yield from strip_layouts(instance, stock, prices * (master.demand > 0), axis)
        return valid(instance, fitted(dict.fromkeys(found), master.demand, master.supply))
