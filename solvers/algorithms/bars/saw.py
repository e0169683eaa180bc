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
    grip: int

    @classmethod
    def of(cls, kerf: float, trim: float, min_remnant: float | None, grip: float) -> "Saw":
        """Converts the order's fields."""
        return cls(exact(kerf), exact(trim), None if min_remnant is None else exact(min_remnant), exact(grip))

    def trimmed(self, bar: Bars) -> int:
        """Returns the bar's length less its trims. Leftovers are measured from this."""
        return exact(bar.length) - (0 if bar.remnant else 2 * self.trim)

    def usable(self, bar: Bars) -> int:
        """Returns the length that pieces may take: the bar less its trims, and less what else the clamp needs."""
        return self.trimmed(bar) - max(0, self.grip - (0 if bar.remnant else self.trim))

    def kept_up_to(self, bar: Bars) -> int:
        """Returns the greatest load that leaves a remnant, or 0 if none does."""
        return 0 if self.min_remnant is None else max(0, self.trimmed(bar) - max(1, self.min_remnant))

    def stock(self, lines: Sequence[Bars], price: float, bands: Iterable[Band] | None = None) -> Stock:
        """Makes one stock of equal lines. With no `bands`, a bar costs its price whatever is cut from it."""
        bar, quantities = lines[0], [line.quantity for line in lines]
        capacity, clamped = self.usable(bar) + self.kerf, self.trimmed(bar) - self.usable(bar)
        return Stock(
            length=exact(bar.length),
            capacity=capacity,
            available=None if None in quantities else sum(filter(None, quantities)),
            price=price,
            bands=tuple(bands or [Band(0, capacity + clamped, price)]),
            kept_up_to=self.kept_up_to(bar),
            clamped=clamped,
        )
