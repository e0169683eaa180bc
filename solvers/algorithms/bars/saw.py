"""Turns a shop's bars and saw settings into the engine's stock."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple, Protocol

from solvers.algorithms.bars.instance import Band, Stock
from solvers.core.lengths import exact


class Bars(Protocol):
    """A stock line."""

    @property
    def length(self) -> float:
        """The bar's length, in the order's unit."""

    @property
    def quantity(self) -> int | None:
        """The number of bars, or None if there is no limit."""

    @property
    def remnant(self) -> bool:
        """Whether the bar is a remnant, which is not trimmed."""


class Saw(NamedTuple):
    """The saw's settings, in millionths of the order's unit."""

    kerf: int
    trim: int
    min_remnant: int | None

    @classmethod
    def of(cls, kerf: float, trim: float, min_remnant: float | None) -> "Saw":
        """Converts the order's fields."""
        return cls(exact(kerf), exact(trim), None if min_remnant is None else exact(min_remnant))

    def usable(self, bar: Bars) -> int:
        """The bar's length less its trims."""
        return exact(bar.length) - (0 if bar.remnant else 2 * self.trim)

    def kept_up_to(self, bar: Bars) -> int:
        """The greatest load that leaves a remnant; 0 if none does."""
        return 0 if self.min_remnant is None else max(0, self.usable(bar) - max(1, self.min_remnant))

    def stock(self, lines: Sequence[Bars], price: float, bands: Iterable[Band] | None = None) -> Stock:
        """Makes one stock of equal lines. With no `bands`, a bar costs its price whatever is cut from it."""
        bar, quantities = lines[0], [line.quantity for line in lines]
        capacity = self.usable(bar) + self.kerf
        return Stock(
            length=exact(bar.length),
            capacity=capacity,
            available=None if None in quantities else sum(filter(None, quantities)),
            price=price,
            bands=tuple(bands or [Band(0, capacity, price)]),
            kept_up_to=self.kept_up_to(bar),
        )
