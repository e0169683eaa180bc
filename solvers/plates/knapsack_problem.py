"""States the single-plate knapsack problem, the most value on one plate. Its solvers are in auto/single_plate."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from solvers.core.arrays import Floats, Integers
from solvers.core.tracker import resolution
from solvers.plates.bounds import MARGIN
from solvers.plates.instance import Instance
from solvers.plates.layout import ANY_AXIS, Layout, Pair

MOST_COLLECTED = 10_000
"""A search that collects layouts may give up past so many."""


class Knapsack:
    """One plate to fill with at most `demand`. A layout counts as better if it beats `value` by `grid` or more.

    The caller may raise `value` while a search runs. `found` is called with each better layout. The exact searches
    ignore defects, so their bounds hold, but their layouts may not. With `sides`, only that much of the plate is used.
    """

    def __init__(
        self, instance: Instance, stock: int, values: Floats, demand: Integers, grid: float,
        found: Callable[[Layout], object], sides: Pair | None = None,
    ) -> None:  # fmt: skip
        self.instance, self.stock, self.values, self.found = instance, stock, values, found
        self.plate: Integers = np.array(sides) if sides else instance.plates[stock]
        self.area = float(self.plate[0]) * float(self.plate[1])
        fits = np.all(instance.shapes <= self.plate, axis=1)
        most = np.floor(self.area / instance.areas * (1 + MARGIN))
        self.demand = (np.minimum(demand, most) * (fits[::2] | fits[1::2]) * (values > 0)).astype(np.int64)
        self.value, self.grid = 0.0, grid
        self.bound = float(values @ self.demand) * (1 + MARGIN)
        """No layout is worth more than the greater of this and `value`."""
        self.collects = False
        """If True, `value` is not raised, and a search passes on a layout for every set of pieces that beats it."""
        self.share = 1.0
        """The share of the order's memory that a search may take."""

    def usable_shapes(self, axis: int) -> NDArray[np.bool_]:
        """Says for each shape whether it may be cut when the first stage divides `axis`."""
        rules, shapes = self.instance.rules, self.instance.shapes
        usable: NDArray[np.bool_] = (shapes <= self.plate).all(1) & (np.repeat(self.demand, 2) > 0)
        if axis != ANY_AXIS:
            usable &= shapes[:, axis] <= rules.max_strip
            if rules.full_strips and not (axis and self.instance.stocks[self.stock].sheet.roll):
                usable &= shapes[:, 1 - axis] == self.plate[1 - axis]
        return usable

    @property
    def step(self) -> float:
        """A little less than the least improvement that counts."""
        return max(self.grid * (1 - 1e-6) - MARGIN * self.value, resolution(self.value) / 2, 1e-300)

    @property
    def solved(self) -> bool:
        """Whether the bound shows that no better layout is left to find."""
        return self.bound < self.value + self.step

    def take(self, layout: Layout, value: float) -> None:
        """Passes on a layout that is worth more than `self.value`."""
        if not self.collects:
            self.value = value
        self.found(layout)
