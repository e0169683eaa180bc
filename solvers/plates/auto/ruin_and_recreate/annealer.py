"""Simulated annealing over ruin and recreate moves: loads layouts into its kernels and reads the best ones back."""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from solvers.core.arrays import Floats, Integers
from solvers.core.records import Table, row_of
from solvers.plates.auto.ruin_and_recreate.annealer_kernels import anneal
from solvers.plates.auto.ruin_and_recreate.workspace import CELL, ITEM, NODE, PLATE, SPACE, STATE, Workspace
from solvers.plates.defect_kernels import defect_table
from solvers.plates.instance import Instance
from solvers.plates.layout import ANY_AXIS, NEVER, UNLIMITED, Layout, Pair, cropped, free_layout, nested, placed
from solvers.plates.solution import Solution

MOST_CELLS = 1500
"""A layout with a longer code is not annealed, because each move takes time in the length of the code."""


class Slot(NamedTuple):
    """A plate to anneal, which is cut `copies` times. With `sides`, only that much of it may be used."""

    layout: Layout
    sides: Pair | None = None
    copies: int = 1
    first_axis: int | None = None
    """If given, the first stage must divide this axis."""


class Annealer:
    """Anneals a number of plates together. With `free` the pieces have positions; without it they form cut trees."""

    def __init__(
        self, instance: Instance, plates: int, free: bool, rng: np.random.Generator, stages: int = UNLIMITED
    ) -> None:
        self._instance, self._free, self._slots = instance, free, list[Slot]()
        items, rules = len(instance.items), instance.rules
        pieces = min(float(instance.demand.sum()), instance.plate_areas.max() / instance.areas.min())
        cells = min(2 * int(pieces), MOST_CELLS) + 5
        defects = [defect for stock in instance.stocks for defect in stock.defects]
        self._first_defects = [0, *accumulate(len(stock.defects) for stock in instance.stocks)]
        self._draws_axis = rules.first_axis == ANY_AXIS and (rules.max_strip < NEVER or rules.full_strips)
        state = row_of(
            STATE, plates=plates, stages=min(stages, rules.stages), max_strip=rules.max_strip, free=free,
            trimming=rules.trimming, draws_axis=self._draws_axis, least=instance.shapes.min(0),
            seed=rng.integers(2**62),
        )  # fmt: skip
        spaces = 2 * cells + 32 + 12 * max(len(stock.defects) for stock in instance.stocks)
        self.workspace = Workspace(
            state=state, shapes=instance.shapes, items=np.zeros(items, ITEM), priorities=np.zeros((4, items)),
            plates=np.zeros(3 * plates, PLATE), cells=np.zeros((3 * plates, cells), CELL),
            spaces=np.zeros((2 * plates, spaces), SPACE), nodes=np.zeros(cells, NODE),
            changed=np.zeros(plates, np.int64), waiting=np.zeros(items, np.int64), defects=defect_table(defects),
            rows=np.zeros(2 * cells, np.int64),
        )  # fmt: skip
        self.workspace.items["area"] = instance.areas
        self.left: Integers = self.workspace.items["left"]
        """The pieces of each item that are on no plate at the moment."""
        self.best = -1.0
        """The value of the plates that `solution` gives."""
        self._longer_sides = instance.shapes[::2].max(1)

    def set_values(self, values: Floats) -> None:
        """Sets what each item is worth, and forgets the best state."""
        work, areas = self.workspace, self._instance.areas
        work.items["value"], self.best = values, -1.0
        density = values / areas
        work.priorities[:] = values, density * areas**0.4, density * self._longer_sides, density**3 * areas**0.1

    def load(self, slots: Sequence[Slot], demand: Integers) -> None:
        """Takes one slot for each plate. An empty code is an empty plate. `demand` includes the pieces on them."""
        instance, work, self.best, self._slots = self._instance, self.workspace, -1.0, list(slots)
        self.left[:] = demand
        for index, (layout, sides, copies, axis) in enumerate(slots):
            stock, plate, cells = instance.stocks[layout.stock], work.plates[index], work.cells[index]
            size = self._write_cells(cropped(layout, instance.sides, sides) if sides else layout, cells)
            plate["cells"], plate["sides"], plate["copies"] = size, sides or stock.sides, copies
            plate["first_axis"], plate["roll"] = self._first_axis(layout) if axis is None else axis, stock.sheet.roll
            plate["first_defect"], plate["end_defect"] = self._first_defects[layout.stock : layout.stock + 2]
            entries = cells["entry"][:size]
            np.subtract.at(self.left, entries[entries >= 0] >> 1, copies)

    def _write_cells(self, layout: Layout, cells: Table) -> int:
        code = layout.code
        if self._free and code:
            code, xs, ys = zip(*placed(layout, self._instance.sides), strict=True)
            cells["corner"][: len(code)].T[:] = xs, ys
        elif layout.corners:
            cells["corner"][np.flatnonzero(np.array(code) >= 0)] = layout.corners
        cells["entry"][: len(code)] = code
        return len(code)

    def _first_axis(self, layout: Layout) -> int:
        instance = self._instance
        if not (self._draws_axis and layout.code):
            return instance.rules.first_axis
        tree = nested(layout, instance.sides, instance.rules.trimming)
        return max(instance.saw.starts(tree, instance.stocks[layout.stock].sheet), key=lambda it: it[0] == tree.axis)[0]

    def anneal(self, budget: float, temperature: float, fill_reward: float = 0.0) -> tuple[bool, float]:
        """Returns whether the best state has changed, and the work done. The temperature is in units of value."""
        before = self.best
        self.best, work = anneal(self.workspace, float(budget), float(temperature), float(fill_reward), before)
        # Moves on maximal rectangles take longer than the kernel counts.
        return self.best > before, (1.6 if self._free else 1.0) * work + 30 + 2 * len(self._slots)

    def held(self) -> Integers:
        """Counts the pieces of each item in the best state."""
        plates = self.workspace.plates[2 * len(self._slots) :]
        entries = self.workspace.cells["entry"][2 * len(self._slots) :, : plates["cells"].max()]
        rows, columns = np.nonzero((np.arange(entries.shape[1]) < plates["cells"][:, None]) & (entries >= 0))
        return np.bincount(entries[rows, columns] >> 1, plates["copies"][rows], len(self.left)).astype(np.int64)

    def solution(self) -> Solution:
        """Returns the best state, without its empty plates."""
        work, solution = self.workspace, Solution()
        sizes, entries, corners = work.plates["cells"].tolist(), work.cells["entry"], work.cells["corner"]
        for row, ((stock, _, _), _, copies, _) in enumerate(self._slots, 2 * len(self._slots)):
            if code := tuple(entries[row, : sizes[row]].tolist()):
                places = []
                if self._free or self._instance.stocks[stock].defects:
                    pairs = zip(code, corners[row, : sizes[row]].tolist(), strict=True)
                    places = [(shape, x, y) for shape, (x, y) in pairs if shape >= 0]
                sawn = Layout(stock, code, tuple((x, y) for _, x, y in places))
                solution[free_layout(stock, places) if self._free else sawn] += copies
        return solution
