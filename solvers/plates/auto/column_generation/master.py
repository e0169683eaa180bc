"""The restricted master problem of column generation: an LP that covers the demand with layouts."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from solvers.algorithms.column_generation import RestrictedMaster
from solvers.core.arrays import Floats, Integers
from solvers.core.lp import Column
from solvers.core.steps import Working
from solvers.plates.layout import Layout
from solvers.plates.solution import Search

# A new layout must gain this share of the dearest piece, or of the dearest plate in use.
_GAIN = 1e-6
# A piece that must be cut and is not costs as much as so many of the dearest plates.
_PENALTY = 4.0


class Relaxation(NamedTuple):
    """The LP's optimum, in the instance's units."""

    value: float
    plates: dict[Layout, float]
    prices: Floats
    """The dual price of each item."""
    thresholds: Floats
    """For each stock, what a layout must be worth at these prices to improve the LP."""


class Master:
    """Covers a demand from a supply. A piece may stay uncut, for its value or else for a penalty."""

    def __init__(self, search: Search, demand: Integers, supply: Integers, layouts: Iterable[Layout]) -> None:
        instance = search.problem
        self._search, self.demand, self.supply = search, demand, supply
        # A price that means "never use this" must not set the unit, or all other costs vanish in the tolerances.
        used = [layout.stock for layout in search.best]
        self._unit = float((instance.values if instance.optional else instance.costs[used]).max(initial=0)) or 1.0
        self._items = np.flatnonzero(demand)
        self._row = {item: row for row, item in enumerate(self._items.tolist())}
        rows = len(self._items)
        self._lp = RestrictedMaster(rows + len(supply), self._unit, lambda it: instance.costs[it.stock], self._column)
        self._lp.bound_rows(np.r_[demand[self._items], -np.inf * np.ones(len(supply))], np.r_[[np.inf] * rows, supply])
        penalties = instance.values[self._items] if instance.optional else np.full(rows, _PENALTY * self._unit)
        self._lp.add_fixed(penalties.tolist(), [[(row, 1.0)] for row in range(rows)])
        self.add = self._lp.add
        self.add(layouts)

    def _column(self, layout: Layout) -> Column:
        pieces = self._search.problem.pieces(layout).items()
        return [*((self._row[item], float(n)) for item, n in pieces), (len(self._row) + layout.stock, 1.0)]

    def solve(self) -> Working[Relaxation | None]:
        """Returns None if the time ran out or the arithmetic failed."""
        optimum, rows, columns = self._lp.solve(self._search.tracker.run.remaining), len(self._row), self._lp.patterns
        if optimum is None:
            return None
        yield 300.0 + 2 * len(columns) + optimum.pivots * (5 + rows / 5 + len(columns) / 100)
        prices = np.zeros(len(self.demand))
        prices[self._items] = np.maximum(optimum.duals[:rows], 0)
        thresholds = self._search.problem.costs - optimum.duals[rows:] + _GAIN * self._unit
        return Relaxation(optimum.value, self._lp.in_use(optimum, 1e-6), prices, thresholds)
