"""Holds some plates for the annealing kernels."""

from collections.abc import Sequence

import numpy as np

from solvers.core.arrays import Floats, Integers
from solvers.plates.annealing import Floor, anneal
from solvers.plates.problem import Layout, Problem
from solvers.plates.spaces import NODE_COLUMNS, SPACE_COLUMNS
from solvers.plates.trees import free_layout, placed

MOST_CELLS = 1500
"""A layout with a longer code is not annealed: each move takes time in the length of the code."""


class Workbench:
    """Plates of some stocks. `free` moves pieces freely; without it the layouts are cut trees."""

    def __init__(self, problem: Problem, stocks: Sequence[int], free: bool, rng: np.random.Generator) -> None:
        self._problem, self._free, self.stocks = problem, free, list(stocks)
        plates, items, rules = len(stocks), len(problem.items), problem.rules
        pieces = min(float(problem.demand.sum()), problem.plate_areas.max() / problem.areas.min())
        room = min(2 * int(pieces), MOST_CELLS) + 4
        limits = np.array([*problem.shapes.min(0), rules.stages, rules.first_axis, free], np.int64)
        self.floor = Floor(
            problem.shapes, problem.areas, np.zeros(items), np.zeros((4, items)), np.zeros(items, np.int64),
            problem.plates[self.stocks], limits, np.zeros((3 * plates, room, 3), np.int64),
            np.zeros(3 * plates, np.int64), np.zeros((2 * plates, 2 * room + 32, SPACE_COLUMNS), np.int64),
            np.zeros(2 * plates, np.int64), np.zeros((2 * plates, 5)), np.zeros((room, NODE_COLUMNS), np.int64),
            np.zeros(plates + 1, np.int64), np.zeros(items, np.int64), np.zeros(items), rng.integers(2**62, size=1),
        )  # fmt: skip
        self._longer_sides = problem.shapes[::2].max(1)
        self.best = -1.0
        """The value of the layouts that `layouts` gives."""

    def value_by(self, values: Floats) -> None:
        """Sets what each item is worth, and forgets the best state."""
        floor, areas = self.floor, self._problem.areas
        floor.values[:], self.best = values, -1.0
        density = values / areas
        floor.urgency[:] = values, density * areas**0.4, density * self._longer_sides, density**3 * areas**0.1

    def load(self, layouts: Sequence[Layout], demand: Integers) -> None:
        """One layout for each plate; an empty code is an empty plate. `demand` includes the pieces on them."""
        floor, self.best = self.floor, -1.0
        floor.left[:] = demand
        for plate, layout in enumerate(layouts):
            size = len(layout.code)
            if self._free and size:
                rows = list(placed(self._problem, layout))
                size = len(rows)
                floor.cells[plate, :size] = rows
            else:
                floor.cells[plate, :size, 0] = layout.code
            floor.size[plate], self.stocks[plate] = size, layout.stock
            floor.plates[plate] = self._problem.plates[layout.stock]
            entries = floor.cells[plate, :size, 0]
            np.subtract.at(floor.left, entries[entries >= 0] >> 1, 1)

    def anneal(self, budget: float, heat: float, packing: float = 0.0) -> tuple[bool, float]:
        """Whether the best state has changed, and the work done. `heat` is in units of value."""
        before = self.best
        self.best, work = anneal(self.floor, float(budget), float(heat), float(packing), before)
        return self.best > before, work + 30 + 2 * len(self.stocks)

    def held(self) -> Integers:
        """The pieces of each item in the best state."""
        sizes = self.floor.size[2 * len(self.stocks) :]
        entries = self.floor.cells[2 * len(self.stocks) :, : sizes.max(), 0]
        shapes = entries[(np.arange(entries.shape[1]) < sizes[:, None]) & (entries >= 0)]
        return np.bincount(shapes >> 1, minlength=len(self._problem.items))

    def layouts(self) -> list[Layout]:
        """The best state, without its empty plates."""
        floor, layouts = self.floor, []
        for row, stock in enumerate(self.stocks, 2 * len(self.stocks)):
            cells = floor.cells[row, : floor.size[row]]
            if len(cells):
                layouts.append(
                    free_layout(stock, cells.tolist()) if self._free else Layout(stock, tuple(cells[:, 0].tolist()))
                )
        return layouts
