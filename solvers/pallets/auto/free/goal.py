"""A goal of the search: pallets with ceilings, and a pool of the boxes that do not fit under them yet."""

from collections.abc import Sequence

import numpy as np

from solvers.core.arrays import Floats, Integers
from solvers.pallets.free.instance import FreeInstance
from solvers.pallets.free.loads import Load


def counts_of(instance: FreeInstance, loads: Sequence[Load]) -> Integers:
    """Returns how many boxes of each line the loads hold."""
    boxes = [np.zeros(0, np.int64), *(load.placements["box"] for load in loads)]
    return np.bincount(np.concatenate(boxes), minlength=len(instance.boxes))


class Goal:
    """The goal is reached when no box is `left`. `prices` say how much each box is missed.

    They start at `worths`, rise while a box stays in the pool, and drift back. Goals are compared by `worths` alone.
    """

    def __init__(self, instance: FreeInstance, loads: Sequence[Load], ceilings: Sequence[int], worths: Floats) -> None:
        self.loads, self.ceilings = list(loads), list(ceilings)
        self.left = instance.boxes["quantity"] - counts_of(instance, self.loads)
        self.worths, self.prices = worths, worths.copy()
        self.price_rate = 1.0
        """How fast a box gets dearer while it stays in the pool."""
        self.credit = 0.0
        """While this is negative it is the turn of the blocks, and otherwise that of the single boxes."""

    @property
    def reached(self) -> bool:
        """Whether every box is on a pallet."""
        return not self.left.any()

    def drift(self, share: float) -> None:
        """Moves the prices this share of the way back to the worths."""
        self.prices += share * (self.worths - self.prices)
