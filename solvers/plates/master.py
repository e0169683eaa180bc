"""The LP over layouts."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from solvers.core.arrays import Floats, Integers
from solvers.core.lp import LinearProgram
from solvers.core.steps import Working
from solvers.plates.problem import Layout, Search

# A new layout must gain this share of the dearest plate or piece.
_GAIN = 1e-6
# For a piece that must be cut and is not, in dearest plates.
_PENALTY = 4.0


class Answer(NamedTuple):
    """The LP's optimum, in the problem's units."""

    value: float
    plates: dict[Layout, float]
    prices: Floats
    hurdles: Floats
    """For each stock, what a layout must be worth at these prices to be of use."""


class Master:
    """Covers a demand from a supply. A piece may stay uncut, for its value or else for a penalty."""

    def __init__(self, search: Search, demand: Integers, supply: Integers, layouts: Iterable[Layout]) -> None:
        problem = search.problem
        self._search, self.demand, self.supply = search, demand, supply
        self._unit = float((problem.values if problem.optional else problem.costs).max()) or 1.0
        self._items = np.flatnonzero(demand)
        self._row = {item: row for row, item in enumerate(self._items.tolist())}
        rows = len(self._items)
        self._lp = LinearProgram(rows + len(supply))
        self._lp.bound_rows(np.r_[demand[self._items], -np.inf * np.ones(len(supply))], np.r_[[np.inf] * rows, supply])
        penalties = problem.values[self._items] / self._unit if problem.optional else np.full(rows, _PENALTY)
        self._lp.add_columns(penalties.tolist(), [[(row, 1.0)] for row in range(rows)])
        self.layouts: dict[Layout, None] = {}
        self.add(layouts)

    def add(self, layouts: Iterable[Layout]) -> int:
        """Returns how many of the layouts are new."""
        problem, new = self._search.problem, [layout for layout in dict.fromkeys(layouts) if layout not in self.layouts]
        columns = [
            [(self._row[item], float(n)) for item, n in problem.outline(layout).items.items()]
            + [(len(self._row) + layout.stock, 1.0)]
            for layout in new
        ]
        if new:
            self._lp.add_columns([problem.costs[layout.stock] / self._unit for layout in new], columns)
        self.layouts |= dict.fromkeys(new)
        return len(new)

    def solve(self) -> Working[Answer | None]:
        """None if the time ran out or the arithmetic failed."""
        optimum, rows = self._lp.solve(self._search.tracker.run.remaining), len(self._row)
        if optimum is None:
            return None
        yield 300.0 + 2 * len(self.layouts) + optimum.pivots * (5 + rows / 5 + len(self.layouts) / 100)
        prices = np.zeros(len(self.demand))
        prices[self._items] = np.maximum(optimum.duals[:rows], 0) * self._unit
        plates = {layout: x for layout, x in zip(self.layouts, optimum.primal[rows:].tolist(), strict=True) if x > 1e-6}
        hurdles = self._search.problem.costs - optimum.duals[rows:] * self._unit
        return Answer(optimum.value * self._unit, plates, prices, hurdles + _GAIN * self._unit)
