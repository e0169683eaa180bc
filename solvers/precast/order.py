"""A precast order, and the rules that it must meet to be accepted."""

from collections.abc import Iterator, Sequence
from typing import Annotated, ClassVar, Literal

from pydantic import Field

from solvers.algorithms.bars.order import StockLine, zero_lengths
from solvers.core.errors import Fault
from solvers.core.fields import ANY_CASE, Count, Factor, Length, PositiveCount, Record
from solvers.core.lengths import exact, spell
from solvers.core.order import NUMBERED, Limits, Line, Options, Order, repeated_ids

# A plan lists each remnant of a pattern.
_MOST_REMNANTS_OF_A_BAR = 100_000


class PrecastMold(Line):
    """Molds of one length."""

    length: Length
    quantity: Count = 1


class PrecastBeam(Line):
    """Beams of one type and length. The id need be unique only within the type."""

    length: Length
    quantity: Count = 1


class PrecastBeamType(Line):
    """Beams that may share a casting."""

    curing_periods: Annotated[PositiveCount, Field(le=100_000)]
    """How long a casting holds its mold."""
    bars: Annotated[Count, Field(le=10_000)]
    """The bars that one casting needs, each as long as the mold. 0 is allowed."""
    beams: Annotated[tuple[PrecastBeam, ...], NUMBERED]

    @property
    def pieces(self) -> int:
        """The number of beams ordered."""
        return sum(beam.quantity for beam in self.beams)


class PrecastStock(StockLine):
    """New bars or remnants of one length."""

    remnant: bool = False
    """Only remnants are spliced, and only new bars yield remnants."""


class PrecastWeights(Record):
    """The weights of the objective's four terms. Waste counts in metres, whatever the order's unit."""

    makespan: Factor = 1
    """Per period."""
    new_bar_waste: Factor = 1
    """Per metre wasted of a new bar that yields no remnant."""
    remnant_making_waste: Factor = 1
    """Per metre wasted of a new bar that yields remnants."""
    remnant_waste: Factor = 1
    """Per metre wasted of remnants that are cut or spliced."""


class PrecastOptions(Options):
    """How to search."""

    method: Annotated[Literal["auto", "exact", "genetic", "relax_and_fix"], ANY_CASE] = "auto"
    strategy: Annotated[Literal["rf1", "rf2", "rf3"], ANY_CASE] = "rf2"
    """For `relax_and_fix`: fix each period whole, fix only the castings chosen, or fix three periods at a time."""


class PrecastOrder(Order):
    """Concrete beams to cast in molds, and the stock from which the castings' bars are made."""

    demand_lists: ClassVar[tuple[str, ...]] = ("beam_types",)

    options: PrecastOptions = PrecastOptions()
    molds: Annotated[tuple[PrecastMold, ...], NUMBERED]
    beam_types: Annotated[tuple[PrecastBeamType, ...], NUMBERED]
    stock: Annotated[tuple[PrecastStock, ...], NUMBERED] = ()
    periods: PositiveCount | None = None
    """All curing ends within this many periods. Left out, there is no horizon."""
    overlap: Length | None = None
    """Two remnants may be spliced if together they are this much longer than the bar. Left out, none are."""
    remnant_lengths: tuple[Length, ...] = ()
    """A new bar may also yield any number of remnants of one of these lengths."""
    weights: PrecastWeights = PrecastWeights()

    def faults(self, limits: Limits) -> Iterator[Fault]:
        """Lines with quantity 0, and types with no other lines, are passed over."""
        if not any(beam_type.beams for beam_type in self.beam_types):
            yield Fault("/beam_types", "the order lists no beams")
        yield from _line_faults("mold", "molds", self.molds)
        yield from _line_faults("stock", "stock", self.stock)
        types = [(index, beam_type) for index, beam_type in enumerate(self.beam_types) if beam_type.pieces]
        yield from repeated_ids("beam type", "beam_types", types)
        for index, beam_type in types:
            yield from _line_faults("beam", f"beam_types/{index}/beams", beam_type.beams)
        yield from self._remnant_faults()
        yield from self._size_faults(limits)
        if not self.allow_unmet:
            yield from self.unfit_beams()

    def unfit_beams(self) -> Iterator[Fault]:
        """The beams that no mold holds."""
        longest = self._longest_mold()
        room = f"the longest mold is {spell(longest, self.unit)}" if longest else "the order has no mold"
        for index, beam_type in enumerate(self.beam_types):
            for line, beam in enumerate(beam_type.beams):
                if beam.quantity and exact(beam.length) > longest:
                    size = f"beam {beam.id} of type {beam_type.id} is {spell(exact(beam.length), self.unit)} long"
                    yield Fault(f"/beam_types/{index}/beams/{line}/length", f"{size}; {room}")

    def _longest_mold(self) -> int:
        return max((exact(mold.length) for mold in self.molds if mold.quantity), default=0)

    def _remnant_faults(self) -> Iterator[Fault]:
        longest = max((bar.length for bar in self.stock if bar.quantity != 0 and not bar.remnant), default=0)
        for index, length in enumerate(self.remnant_lengths):
            if not length:
                yield Fault(f"/remnant_lengths/{index}", "a remnant length must be more than 0")
            elif longest > _MOST_REMNANTS_OF_A_BAR * length:
                message = f"one new bar would yield over {_MOST_REMNANTS_OF_A_BAR:,} remnants"
                yield Fault(f"/remnant_lengths/{index}", f"{message} of {spell(exact(length), self.unit)}")

    def _size_faults(self, limits: Limits) -> Iterator[Fault]:
        pieces, longest = sum(beam_type.pieces for beam_type in self.beam_types), self._longest_mold()
        castings = sum(_fewest_castings(beam_type, longest) for beam_type in self.beam_types) if longest else 0
        if pieces > limits.pieces:
            yield Fault("/beam_types", f"the order has {pieces:,} beams; the limit is {limits.pieces:,}")
        elif castings > limits.placed_pieces:
            message = f"the order needs at least {castings:,} castings; the limit is {limits.placed_pieces:,}"
            yield Fault("/beam_types", message)


def _fewest_castings(beam_type: PrecastBeamType, mold: int) -> int:
    beams = [(exact(beam.length), beam.quantity) for beam in beam_type.beams if exact(beam.length) <= mold]
    by_length = -(-sum(length * quantity for length, quantity in beams) // mold)
    return max(by_length, sum(quantity for length, quantity in beams if 2 * length > mold))


def _line_faults(noun: str, field: str, lines: Sequence[PrecastMold | PrecastBeam | PrecastStock]) -> Iterator[Fault]:
    live = [(index, line) for index, line in enumerate(lines) if line.quantity != 0]
    yield from repeated_ids(noun, field, live)
    yield from zero_lengths(noun, field, [(index, line.id, line.length) for index, line in live])
