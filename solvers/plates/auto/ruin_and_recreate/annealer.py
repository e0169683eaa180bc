"""Loads layouts into the simulated annealing kernels, and reads the best ones back."""

from collections.abc import Sequence

import numpy as np

from solvers.core.arrays import Floats, Integers
from solvers.core.records import row_of
from solvers.plates.auto.ruin_and_recreate.simulated_annealing import anneal
from solvers.plates.auto.ruin_and_recreate.workspace import CELL, ITEM, NODE, PLATE, SPACE, STATE, Workspace
from solvers.plates.cut_trees import free_layout, placed
from solvers.plates.instance import Instance, Layout

MOST_CELLS = 1500
"""A layout with a longer code is not annealed, because each move takes time in the length of the code."""


class Annealer:
    """Anneals a number of plates together. With `free` the pieces have positions; without it they form cut trees."""

    def __init__(self, instance: Instance, plates: int, free: bool, rng: np.random.Generator) -> None:
        self._instance, self._free, self._stocks = instance, free, [0] * plates
        items, rules = len(instance.items), instance.rules
        pieces = min(float(instance.demand.sum()), instance.plate_areas.max() / instance.areas.min())
        cells = min(2 * int(pieces), MOST_CELLS) + 5
        state = row_of(
            STATE, plates=plates, stages=rules.stages, first_axis=rules.first_axis, free=free,
            least=instance.shapes.min(0), seed=rng.integers(2**62),
        )  # fmt: skip
        self.workspace = Workspace(
            state=state, shapes=instance.shapes, items=np.zeros(items, ITEM), priorities=np.zeros((4, items)),
            plates=np.zeros(3 * plates, PLATE), cells=np.zeros((3 * plates, cells), CELL),
            spaces=np.zeros((2 * plates, 2 * cells + 32), SPACE), nodes=np.zeros(cells, NODE),
            changed=np.zeros(plates, np.int64), waiting=np.zeros(items, np.int64),
        )  # fmt: skip
        self.workspace.items["area"] = instance.areas
        self.left: Integers = self.workspace.items["left"]
        """The pieces of each item that are on no plate at the moment."""
        self.best = -1.0
        """The value of the layouts that `layouts` gives."""
        self._longer_sides = instance.shapes[::2].max(1)

    def set_values(self, values: Floats) -> None:
        """Sets what each item is worth, and forgets the best state."""
        work, areas = self.workspace, self._instance.areas
        work.items["value"], self.best = values, -1.0
        density = values / areas
        work.priorities[:] = values, density * areas**0.4, density * self._longer_sides, density**3 * areas**0.1

    def load(self, layouts: Sequence[Layout], demand: Integers) -> None:
        """Takes one layout for each plate. An empty code is an empty plate. `demand` includes the pieces on them."""
        work, self.best = self.workspace, -1.0
        self.left[:] = demand
        for index, layout in enumerate(layouts):
            code, plate = layout.code, work.plates[index]
            if self._free and code:
                code, xs, ys = zip(*placed(self._instance, layout), strict=True)
                work.cells["corner"][index, : len(code)].T[:] = xs, ys
            work.cells["entry"][index, : len(code)] = code
            plate["cells"], plate["sides"] = len(code), self._instance.plates[layout.stock]
            self._stocks[index] = layout.stock
            np.subtract.at(self.left, [entry >> 1 for entry in code if entry >= 0], 1)

    def anneal(self, budget: float, temperature: float, fill_reward: float = 0.0) -> tuple[bool, float]:
        """Returns whether the best state has changed, and the work done. The temperature is in units of value."""
        before = self.best
        self.best, work = anneal(self.workspace, float(budget), float(temperature), float(fill_reward), before)
        return self.best > before, work + 30 + 2 * len(self._stocks)

    def held(self) -> Integers:
        """Counts the pieces of each item in the best state."""
        best = 2 * len(self._stocks)
        sizes = self.workspace.plates["cells"][best:]
        entries = self.workspace.cells["entry"][best:, : sizes.max()]
        shapes = entries[(np.arange(entries.shape[1]) < sizes[:, None]) & (entries >= 0)]
        return np.bincount(shapes >> 1, minlength=len(self.left))

    def layouts(self) -> list[Layout]:
        """Returns the best state, without its empty plates."""
        work, layouts = self.workspace, []
        sizes, entries, corners = work.plates["cells"].tolist(), work.cells["entry"], work.cells["corner"]
        for row, stock in enumerate(self._stocks, 2 * len(self._stocks)):
            if code := entries[row, : sizes[row]].tolist():
                if self._free:
                    places = zip(code, corners[row, : sizes[row]].tolist(), strict=True)
                    layouts.append(free_layout(stock, [(shape, x, y) for shape, (x, y) in places]))
                else:
                    layouts.append(Layout(stock, tuple(code)))
        return layouts
