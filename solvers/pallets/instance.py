"""The frozen problem: an order in the integers and tables that the searches work on."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from solvers.core.arrays import Integers
from solvers.core.records import Row, Table
from solvers.core.search import Score
from solvers.pallets.order import PalletBox, PalletOrder


@dataclass(frozen=True)
class Instance:
    """The lines whose boxes fit a pallet. Lengths and heights count steps, which are given in millionths."""

    order: PalletOrder
    lines: tuple[PalletBox, ...]
    boxes: Table
    """One record for each line. Layers and free stacking have their own types of record, as they have for `rules`."""
    rules: Row
    length_step: int
    height_step: int
    grid = 1.0
    """The objective counts pallets, so it is a whole number."""

    @cached_property
    def most_pallets(self) -> int:
        """The most pallets that a plan may use."""
        return min(self.count, self.order.pallet.quantity or self.count)

    @cached_property
    def volumes(self) -> tuple[int, ...]:
        """The exact volume of one box of each line."""
        return tuple(
            length * width * height for length, width, height in self.boxes[["length", "width", "height"]].tolist()
        )

    @cached_property
    def count(self) -> int:
        """The number of boxes."""
        return int(self.boxes["quantity"].sum())

    @cached_property
    def volume(self) -> int:
        """The volume of all boxes."""
        return sum(box.quantity * volume for box, volume in zip(self.lines, self.volumes, strict=True))

    @property
    def area(self) -> float:
        """The area of the pallet's deck."""
        return float(self.rules["length"]) * float(self.rules["width"])

    def volume_of(self, counts: Integers) -> int:
        """Returns the exact volume of so many boxes of each line."""
        return sum(int(counts[box]) * self.volumes[box] for box in np.flatnonzero(counts))

    def score(self, solution: Any) -> Score | None:
        """Scores a `Solution`. Returns None if it leaves boxes out and the order does not allow that."""
        unmet = self.volume_of(self.boxes["quantity"] - solution.loaded)
        if unmet and not self.order.allow_unmet:
            return None
        return Score(unmet, solution.pallets, *solution.preferences)


def loadable_lines(order: PalletOrder) -> tuple[PalletBox, ...]:
    """Returns the order's lines without those of quantity 0 and those that fit no pallet."""
    return tuple(
        box for box in order.boxes if box.quantity and order.pallet.quantity != 0 and not any(order.misfits(box))
    )
