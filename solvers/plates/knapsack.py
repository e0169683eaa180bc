"""The single-plate knapsack problem, which asks for the most value on one plate, and the state of its search."""

from collections.abc import Callable

import numpy as np

from solvers.core.arrays import Floats, Integers
from solvers.core.tracker import resolution
from solvers.plates.bounds import MARGIN
from solvers.plates.instance import Instance, Layout

MOST_COLLECTED = 10_000
"""A search that collects layouts may give up past so many."""


class Knapsack:
    """One plate to fill with at most `demand`. A layout counts as better if it beats `value` by `grid` or more.

    The caller may raise `value` while a search runs. `found` is called with each better layout.
    """

    def __init__(
        self, instance: Instance, stock: int, values: Floats, demand: Integers, grid: float,
        found: Callable[[Layout], object],
    ) -> None:  # fmt: skip
        self.instance, self.stock, self.values, self.found = instance, stock, values, found
        self.plate: Integers = instance.plates[stock]
        fits = (instance.shapes <= self.plate).all(1)
        most = np.floor(instance.plate_areas[stock] / instance.areas * (1 + MARGIN))
        self.demand = (np.minimum(demand, most) * (fits[::2] | fits[1::2]) * (values > 0)).astype(np.int64)
        self.value, self.grid = 0.0, grid
        self.bound = float(values @ self.demand) * (1 + MARGIN)
        """No layout is worth more than the greater of this and `value`."""
        self.collects = False
        """If True, `value` is not raised, and a search passes on a layout for every set of pieces that beats it."""
        self.share = 1.0
        """The share of the order's memory that a search may take."""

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
