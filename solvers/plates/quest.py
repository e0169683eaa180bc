"""The question that the exact searches answer: what is the most value on one plate?"""

from collections.abc import Callable

import numpy as np

from solvers.core.arrays import Floats, Integers
from solvers.plates.bounds import MARGIN
from solvers.plates.problem import Layout, Problem

MOST_COLLECTED = 10_000
"""A quest that collects may give up past so many layouts."""


class Quest:
    """One plate to fill with at most `demand`. A better layout beats `value` by `grid` at least.

    Others may raise `value` while a search runs. `found` is told of each better layout.
    """

    def __init__(
        self, problem: Problem, stock: int, values: Floats, demand: Integers, grid: float,
        found: Callable[[Layout], object],
    ) -> None:  # fmt: skip
        self.problem, self.stock, self.values, self.found = problem, stock, values, found
        self.plate: Integers = problem.plates[stock]
        fits = (problem.shapes <= self.plate).all(1)
        most = np.floor(problem.plate_areas[stock] / problem.areas * (1 + MARGIN))
        self.demand = (np.minimum(demand, most) * (fits[::2] | fits[1::2]) * (values > 0)).astype(np.int64)
        self.value, self.grid = 0.0, grid
        self.bound = float(values @ self.demand) * (1 + MARGIN)
        """No layout is worth more than this or `value`."""
        self.collects = False
        """If so, `value` stays, and once it is settled `found` has had a layout for every better set of pieces."""
        self.share = 1.0
        """Of the memory that a search may take."""

    @property
    def step(self) -> float:
        """A little less than any improvement that counts."""
        return max(self.grid * (1 - 1e-6) - MARGIN * self.value, 1e-10 * self.value, 1e-300)

    @property
    def settled(self) -> bool:
        """Whether nothing is left to find."""
        return self.bound < self.value + self.step

    def take(self, layout: Layout, value: float) -> None:
        """Passes on a layout that is worth more than `self.value`."""
        if not self.collects:
            self.value = value
        self.found(layout)
