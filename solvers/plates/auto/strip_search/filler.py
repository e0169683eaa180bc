"""Loads one plate into the strip kernels, and reads the best layout back."""

import numpy as np

from solvers.core.arrays import Floats, Integers
from solvers.core.records import row_of
from solvers.plates.auto.strip_search import knapsack_kernels as kernels
from solvers.plates.auto.strip_search.filler_kernels import BEST, anneal_strips
from solvers.plates.instance import Instance
from solvers.plates.layout import Code, Layout, joined

_MOST_CELLS, _MOST_STRIPS = 3000, 40
_CANDIDATES, _WINDOW = 64, 16
# Of more shapes than this, a random sample gives as good a choice.
_MOST_SHAPES = 1000


class StripFiller:
    """Fills plates of one stock in two or three stages, of which the first divides `axis`."""

    def __init__(self, instance: Instance, stock: int, axis: int, rng: np.random.Generator) -> None:
        self.stock, self._axis, rules, plate = stock, axis, instance.rules, instance.plates[stock]
        fits = (instance.shapes <= plate).all(1) & (instance.shapes[:, axis] <= rules.max_strip)
        usable = np.flatnonzero(fits)[np.argsort(-instance.shapes[fits, 1 - axis], kind="stable")]
        step = -(-plate[1 - axis] // _MOST_CELLS)
        self._shapes = shapes = np.zeros(len(usable), kernels.SHAPE)
        self._items, self._rng = usable >> 1, rng
        shapes["shape"], shapes["item"] = usable, self._items
        shapes["thickness"], shapes["breadth"] = instance.shapes[usable, axis], instance.shapes[usable, 1 - axis]
        # Breadths are rounded up, so every strip fits. One that rounds up past the plate has the strip to itself.
        shapes["cells"] = np.minimum(-(-shapes["breadth"] // step), cells := plate[1 - axis] // step)
        self._state = row_of(
            kernels.STATE, thickness=plate[axis], cells=cells, max_strip=rules.max_strip, stacked=rules.stages > 2,
            trimming=rules.trimming or rules.stages > 3, window=_WINDOW, seed=rng.integers(2**62),
        )  # fmt: skip
        strips = int(min(_MOST_STRIPS, plate[axis] // shapes["thickness"].min(initial=plate[axis])))
        self._area = instance.plate_areas[stock]
        self._work = kernels.Workspace(
            state=self._state, shapes=shapes, left=np.zeros(len(instance.items), np.int64),
            fitting=np.zeros(len(shapes) + 1, np.int64), candidates=np.zeros(_CANDIDATES + 1, kernels.STACK),
            core=np.zeros(kernels.MOST_STACKS, kernels.STACK), strips=np.zeros((3, strips), kernels.STRIP),
            table=np.zeros((0, 0), np.float32),
            stacks=np.zeros((3, strips, kernels.MOST_STACKS), kernels.STACK),
        )  # fmt: skip

    def start(self, values: Floats, demand: Integers) -> bool:
        """Empties the plate. Returns False if no piece of any value fits it."""
        usable = ((demand > 0) & (values > 0))[self._items]
        if (count := np.count_nonzero(usable)) > _MOST_SHAPES:
            usable &= self._rng.random(len(usable)) * count < _MOST_SHAPES
        shapes = self._shapes[np.flatnonzero(usable)]
        if not len(shapes):
            return False
        shapes["value"] = values[shapes["item"]]
        self._work = self._work._replace(shapes=shapes)
        self._work.left[:], self._work.strips[:] = demand, 0
        # The value per area of the last piece that would go onto the plate if only area counted.
        areas = shapes["thickness"] * shapes["breadth"].astype(float)
        order = np.argsort(-shapes["value"] / areas)
        last = order[
            min(len(order) - 1, np.searchsorted(np.cumsum((areas * demand[shapes["item"]])[order]), self._area))
        ]
        state = self._state
        state["density"], state["least"] = shapes["value"][last] / areas[last], shapes["thickness"].min()
        state["value"] = state["best"] = 0.0
        return True

    @property
    def best(self) -> float:
        """The value of the layout that `layout` gives."""
        return float(self._state["best"])

    def anneal(self, budget: float, temperature: float, noise: float) -> float:
        """Searches on, and returns the work done. The temperature is a share of the best value so far."""
        # The table is large and holds nothing between calls, so the many fillers of an order do not each keep one.
        table = np.empty((kernels.MOST_STACKS + 1, self._state["cells"] + 1), np.float32)
        table[0] = 0
        work = self._work._replace(table=table)
        return 40 + anneal_strips(work, float(budget), float(temperature * self.best), float(noise))

    def layout(self) -> Layout:
        """Returns the best layout."""
        work = self._work
        rows = (work.stacks[BEST, at, :count].tolist() for at, count in enumerate(work.strips["stacks"][BEST].tolist()))
        strips = [joined(1 - self._axis, *(self._stack(*stack[:5]) for stack in row)) for row in rows if row]
        return Layout(self.stock, joined(self._axis, *strips))

    def _stack(self, first: int, firsts: int, second: int, seconds: int, third: int) -> Code:
        shapes = self._work.shapes["shape"]
        return joined(
            self._axis, *((int(shapes[at]),) for at in [first] * firsts + [second] * seconds + [third] * (third >= 0))
        )
