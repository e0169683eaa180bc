"""A beam order, and the rules that it must meet to be accepted."""

from collections.abc import Iterator
from functools import cached_property
from typing import Annotated, ClassVar, Literal

from pydantic import Field

from solvers.algorithms.bars.order import SawOrder, StockLine, zero_lengths
from solvers.beams.geometry import Flip, centre_line, slant
from solvers.core.errors import Fault
from solvers.core.fields import ANY_CASE, NUMERIC, Count, Factor, Length, Money, OptionalName, Share
from solvers.core.grouping import grouped
from solvers.core.lengths import MILLIMETRES, decimal, exact, spell
from solvers.core.order import NUMBERED, Limits, Line, Options, repeated_ids
from solvers.core.phrasing import suggestion

_NEGLIGIBLE_MILLIMETRES = 10
# Looking for a near name costs time in the number of profiles, for each piece.
_MOST_PROFILES_TO_SUGGEST = 200
# A plan lists mitred pieces one by one.
_MOST_MITRED_ON_A_BAR = 1000

Angle = Annotated[float, Field(ge=-75, le=75), NUMERIC]


class BeamStock(StockLine):
    """Bars of one profile and length."""

    profile: OptionalName = None
    cost: Money | None = None
    """The cost of one bar. Left out, it is the bar's length."""

    @property
    def price(self) -> float:
        """`cost`, or its default."""
        return self.length if self.cost is None else self.cost


class BeamPiece(Line):
    """Pieces of one profile and length."""

    profile: OptionalName = None
    length: Length
    """The overall length, from long point to long point."""
    quantity: Count = 1
    on_hand: Count = 0
    """The number that are already cut, which lowers the demand."""
    max_extra: Count = 0
    """Spare pieces allowed, cut only from what would be scrap."""
    start_angle: Angle = 0
    """Degrees from square. As in DSTV, anticlockwise is positive at both ends, so equal angles make a parallelogram."""
    end_angle: Angle = 0
    """Degrees from square, in the same sense as `start_angle`."""
    height: Length | None = None
    """The section's depth in the plane of the angles. Needed with an angle, and the same throughout a profile."""
    flips: tuple[Annotated[Flip, ANY_CASE], ...] = ()
    """How the piece may be turned on the bar. `roll` gives the angles (-start, -end), `reverse` (-end, -start) and
    `reverse_roll` (end, start)."""

    @property
    def mitred(self) -> bool:
        """Whether either end is not square."""
        return bool(self.start_angle or self.end_angle)

    @property
    def centre_line(self) -> int:
        """The length at half the height, in millionths."""
        if not self.mitred:
            return exact(self.length)
        return centre_line(exact(self.length), exact(self.height or 0), self.start_angle, self.end_angle)

    @property
    def demand(self) -> int:
        """The pieces still to cut."""
        return max(0, self.quantity - self.on_hand)


class BeamOptions(Options):
    """How to search."""

    method: Annotated[Literal["auto", "exact", "greedy", "genetic"], ANY_CASE] = "auto"


class BeamOrder(SawOrder):
    """Pieces to cut from bars of several lengths."""

    demand_lists: ClassVar[tuple[str, ...]] = ("pieces",)

    options: BeamOptions = BeamOptions()
    stock: Annotated[tuple[BeamStock, ...], NUMBERED]
    pieces: Annotated[tuple[BeamPiece, ...], NUMBERED]
    objective: Annotated[Literal["cost", "scrap"], ANY_CASE] = "cost"
    remnant_value: Share = 0
    """For `cost`: the share of a kept leftover's pro-rata cost that is credited."""
    setup_cost: Money = 0
    """For `cost`: charged per distinct pattern."""
    scrap_penalty: Factor = 1
    """For `scrap`: the weight of a leftover that is neither negligible nor kept."""
    remnant_discount: Factor = 1
    """For `scrap`: the weight of a leftover of a bar that is itself a remnant."""
    negligible_scrap: Length | None = None
    """For `scrap`: a shorter leftover escapes `scrap_penalty`. Left out, it is 10 mm in the order's unit."""

    @property
    def negligible(self) -> int:
        """`negligible_scrap`, or its default, in millionths."""
        default = _NEGLIGIBLE_MILLIMETRES / MILLIMETRES[self.unit]
        return exact(default if self.negligible_scrap is None else self.negligible_scrap)

    def faults(self, limits: Limits) -> Iterator[Fault]:
        """Yields the reasons to refuse the order. Lines with quantity 0 are passed over."""
        stock = [(index, bar) for index, bar in enumerate(self.stock) if bar.quantity != 0]
        pieces = [(index, piece) for index, piece in enumerate(self.pieces) if piece.quantity]
        if not self.pieces:
            yield Fault("/pieces", "the order lists no pieces")
        total = sum(piece.quantity + piece.max_extra for _, piece in pieces)
        if total > limits.pieces:
            yield Fault("/pieces", f"the order has {total:,} pieces, spares included; the limit is {limits.pieces:,}")
        for noun, field, lines in (("stock", "stock", stock), ("piece", "pieces", pieces)):
            yield from repeated_ids(noun, field, lines)
            yield from zero_lengths(noun, field, [(index, line.id, line.length) for index, line in lines])
        for lines in grouped(pieces, lambda pair: pair[1].profile).values():
            if any(piece.mitred for _, piece in lines):
                yield from list(_mitre_faults(lines, self.unit)) or self._crowded_bars(lines)
        mitred = next(((index, piece) for index, piece in pieces if piece.mitred), None)
        if mitred and self.options.method == "genetic":
            field = "start_angle" if mitred[1].start_angle else "end_angle"
            message = f"piece {mitred[1].id}: the method genetic cannot honour {field}; use the method auto"
            yield Fault(f"/pieces/{mitred[0]}/{field}", message)
        if not self.allow_unmet:
            yield from self.unfit_pieces()

    def _crowded_bars(self, lines: list[tuple[int, BeamPiece]]) -> Iterator[Fault]:
        """Yields a fault if one bar could hold more of a mitred profile's pieces than a plan can list."""
        if (self.max_pieces_per_bar or _MOST_MITRED_ON_A_BAR + 1) <= _MOST_MITRED_ON_A_BAR:
            return
        if sum(piece.demand + piece.max_extra for _, piece in lines) <= _MOST_MITRED_ON_A_BAR:
            return
        room, count = self._longest_bars.get(lines[0][1].profile, 0), 0
        for index, piece in sorted(lines, key=lambda pair: pair[1].centre_line):
            weight = max(1, piece.centre_line + self.saw.kerf)
            taken = min(piece.demand + piece.max_extra, room // weight)
            room, count = room - taken * weight, count + taken
            if count > _MOST_MITRED_ON_A_BAR:
                limit = f"{_MOST_MITRED_ON_A_BAR:,}"
                message = f"piece {piece.id}: a bar with mitres may hold at most {limit} pieces; set max_pieces_per_bar"
                yield Fault(f"/pieces/{index}/length", message)
                return

    @cached_property
    def _longest_bars(self) -> dict[str | None, int]:
        """The longest usable length in stock, by profile."""
        longest: dict[str | None, int] = {}
        for bar in self.stock:
            if bar.quantity != 0:
                longest[bar.profile] = max(longest.get(bar.profile, 0), self.saw.usable(bar))
        return longest

    def unfit_pieces(self) -> Iterator[Fault]:
        """Yields a fault for each piece to cut that no bar can hold."""
        longest = self._longest_bars
        profiles = tuple(filter(None, longest)) if len(longest) <= _MOST_PROFILES_TO_SUGGEST else ()
        for index, piece in enumerate(self.pieces):
            if not piece.demand:
                continue
            if not longest:
                yield Fault(f"/pieces/{index}", f"piece {piece.id} cannot be cut: the order has no bars in stock")
            elif piece.profile not in longest:
                yield Fault(f"/pieces/{index}/profile", _no_such_stock(piece, profiles))
            elif exact(piece.length) > longest[piece.profile]:
                stock = f"{piece.profile} stock" if piece.profile else "stock"
                message = self.too_long(f"piece {piece.id}", piece.length, stock, longest[piece.profile])
                yield Fault(f"/pieces/{index}/length", message)


def _mitre_faults(lines: list[tuple[int, BeamPiece]], unit: str) -> Iterator[Fault]:
    """Checks the mitred pieces of one profile: each has the profile's height, and its two cuts do not cross."""
    first = None
    for index, piece in lines:
        if not piece.mitred or not piece.length:
            continue
        if not piece.height:
            yield Fault(f"/pieces/{index}/height", f"piece {piece.id} has an angle, so it needs a height above 0")
            continue
        first, height = first or piece, exact(piece.height)
        if piece.height != first.height:
            heights = (
                f"a height of {spell(height, unit)}, but piece {first.id} has {spell(exact(first.height or 0), unit)}"
            )
            yield Fault(f"/pieces/{index}/height", f"piece {piece.id} has {heights}; a profile has one height")
        slants = slant(height, piece.start_angle), slant(height, piece.end_angle)
        needed = max(slants) if piece.start_angle * piece.end_angle > 0 else sum(slants)
        if exact(piece.length) < needed or piece.centre_line <= 0:
            angles = f"{decimal(piece.start_angle)}° and {decimal(piece.end_angle)}°"
            sizes = f"take {spell(needed, unit)} of its {spell(exact(piece.length), unit)}"
            yield Fault(f"/pieces/{index}/length", f"the mitres of piece {piece.id} cross: {angles} {sizes}")


def _no_such_stock(piece: BeamPiece, profiles: tuple[str, ...]) -> str:
    if piece.profile is None:
        return f"piece {piece.id} has no profile, but all stock has one"
    return f"piece {piece.id} is {piece.profile}, and no such bar is in stock{suggestion(piece.profile, profiles)}"
