"""A beam order, and the rules that it must meet to be accepted."""

from collections.abc import Iterator
from typing import Annotated, ClassVar, Literal

from solvers.algorithms.bars.order import SawOrder, StockLine, zero_lengths
from solvers.core.errors import Fault
from solvers.core.fields import ANY_CASE, Count, Factor, Length, Money, OptionalName, Share
from solvers.core.lengths import MILLIMETRES, exact
from solvers.core.order import NUMBERED, Limits, Line, Options, repeated_ids
from solvers.core.phrasing import suggestion

_NEGLIGIBLE_MILLIMETRES = 10
# Looking for a near name costs time in the number of profiles, for each piece.
_MOST_PROFILES_TO_SUGGEST = 200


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
    quantity: Count = 1
    on_hand: Count = 0
    """The number that are already cut, which lowers the demand."""
    max_extra: Count = 0
    """Spare pieces allowed, cut only from what would be scrap."""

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
        if not self.allow_unmet:
            yield from self.unfit_pieces()

    def unfit_pieces(self) -> Iterator[Fault]:
        """Yields a fault for each piece to cut that no bar can hold."""
        longest: dict[str | None, int] = {}
        for bar in self.stock:
            if bar.quantity != 0:
                longest[bar.profile] = max(longest.get(bar.profile, 0), self.saw.usable(bar))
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


def _no_such_stock(piece: BeamPiece, profiles: tuple[str, ...]) -> str:
    if piece.profile is None:
        return f"piece {piece.id} has no profile, but all stock has one"
    return f"piece {piece.id} is {piece.profile}, and no such bar is in stock{suggestion(piece.profile, profiles)}"
