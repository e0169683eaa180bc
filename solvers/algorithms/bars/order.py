"""What the orders of the kinds that are sawn from bars share."""

from collections.abc import Iterator, Sequence
from functools import cached_property

from solvers.algorithms.bars.saw import Saw
from solvers.core.errors import Fault
from solvers.core.fields import Count, Length, PositiveCount
from solvers.core.lengths import exact, spell
from solvers.core.order import Order, Stocked


class StockLine(Stocked):
    """Bars of one length."""

    length: Length
    quantity: Count | None = None
    """Left out, there is no limit."""
    remnant: bool = False
    """A remnant has clean ends, so it is not trimmed."""


class SawOrder(Order):
    """An order whose pieces are sawn from bars."""

    kerf: Length = 0
    """Lost between neighbours: n pieces take their lengths and n - 1 kerfs."""
    trim: Length = 0
    """Lost at each end of a bar that is not a remnant, that cut's kerf included."""
    min_remnant: Length | None = None
    """A leftover, after its own kerf, at least this long is kept. Left out, every leftover is scrap."""
    grip: Length = 0
    """The length that the clamp needs after the last piece, that cut's kerf included. It replaces the far trim if it
    is longer, binds remnants too, and stays part of the leftover."""
    max_pieces_per_bar: PositiveCount | None = None
    """Spare pieces count. Left out, there is no limit."""

    @cached_property
    def saw(self) -> Saw:
        """The saw's settings, in millionths."""
        return Saw.of(self.kerf, self.trim, self.min_remnant, self.grip)

    def too_long(self, what: str, length: float, stock: str, usable: int) -> str:
        """The sentence for a piece that the longest of some stock does not hold."""
        lost = " and ".join(name for name in ("trim", "grip") if getattr(self, name))
        room = f"leaves {spell(usable, self.unit)} after {lost}" if lost else f"is {spell(usable, self.unit)}"
        return f"{what} is {spell(exact(length), self.unit)} long; the longest {stock} {room}"


def zero_lengths(noun: str, field: str, lengths: Sequence[tuple[int, str, float]]) -> Iterator[Fault]:
    """Gives a fault for each line of length 0. `lengths` has (index, id, length) of the lines with a quantity."""
    for index, name, length in lengths:
        if not length:
            yield Fault(f"/{field}/{index}/length", f"{noun} {name}: length must be more than 0")
