"""A rebar order, and the rules that it must meet to be accepted."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Annotated, ClassVar, Literal

from pydantic import AfterValidator, Field

from solvers.algorithms.bars.order import SawOrder, StockLine, zero_lengths
from solvers.core.errors import Fault
from solvers.core.fields import ANY_CASE, NUMERIC, Count, Length, Money, OptionalName
from solvers.core.grouping import grouped
from solvers.core.lengths import MILLIMETRES, decimal, exact, in_units, spell
from solvers.core.order import NUMBERED, Limits, Line, Options, repeated_ids
from solvers.rebars.splits import Lapping

Diameter = Annotated[float, Field(ge=1, le=200), NUMERIC, AfterValidator(lambda size: in_units(exact(size)))]
Period = Annotated[int, Field(ge=1, le=10**9), NUMERIC]
Steel = tuple[str | None, int]
"""A grade, and a diameter in millionths of a millimetre. Pieces of different steels never share a bar."""

# At 7850 kg/m³: the mass of a bar in kg, over its squared diameter and its length in millimetres.
MASS_FACTOR = math.pi / 4 * 7850e-9
# The search holds every allowed diameter of every mark.
_MOST_DIAMETERS = 400_000
# A mark that needs more segments than this is most likely in the wrong unit.
_MOST_SEGMENTS = 100


class RebarStock(StockLine):
    """Bars of one diameter, grade and length."""

    diameter: Diameter
    """In millimetres, whatever the order's unit."""
    grade: OptionalName = None
    cost: Money | None = None
    """Of one bar. Left out, it is the bar's mass in kg."""


class RebarPieces(Line):
    """Equal pieces."""

    diameter: Diameter
    """In millimetres, whatever the order's unit."""
    grade: OptionalName = None
    length: Length
    quantity: Count = 1


class RebarMark(RebarPieces):
    """Equal pieces that all take one diameter."""

    period: Period = 1
    """When they are due."""
    allowed_diameters: Annotated[tuple[Diameter, ...], Field(max_length=100)] | None = None
    """Replaces `max_diameter_change` for this mark. Its own diameter is always allowed."""
    group: OptionalName = None
    """Marks of one group have one design diameter and grade, and all take the same diameter."""
    lap: Length | None = None
    """Lets the mark be spliced if it is longer than every bar of its own diameter. Each joint adds this length."""


class RebarMode(Line):
    """One way to reinforce one unit of a product."""

    bars: Annotated[tuple[RebarPieces, ...], NUMBERED]


class RebarProduct(Line):
    """Units that may each be made in any of the modes."""

    quantity: Count = 1
    period: Period = 1
    """When they are due."""
    modes: Annotated[tuple[RebarMode, ...], NUMBERED]


class RebarOptions(Options):
    """How to search."""

    method: Annotated[
        Literal[
            "auto", "exact", "arc_flow", "reflect_rounded", "column_generation", "column_generation_rounded",
            "genetic", "sequential",
        ],
        ANY_CASE,
    ] = "auto"  # fmt: skip


class RebarOrder(SawOrder):
    """Marks and products to cut from reinforcing bars."""

    demand_lists: ClassVar[tuple[str, ...]] = ("marks", "products")

    options: RebarOptions = RebarOptions()
    stock: Annotated[tuple[RebarStock, ...], NUMBERED]
    marks: Annotated[tuple[RebarMark, ...], NUMBERED] = ()
    products: Annotated[tuple[RebarProduct, ...], NUMBERED] = ()
    max_diameter_change: Length = 0
    """A mark may take a stocked diameter this many millimetres away. With 0 nothing converts."""
    holding_rate: Annotated[float, Field(ge=0, le=1000), NUMERIC] = 0
    """Per period held, a piece costs this times its length times the cost per length of its longest stock."""

    def mass(self, diameter: float, length: float) -> float:
        """The mass of a bar in kg."""
        return MASS_FACTOR * diameter**2 * length * MILLIMETRES[self.unit]

    def price(self, bar: RebarStock) -> float:
        """The bar's `cost`, or its default."""
        return self.mass(bar.diameter, bar.length) if bar.cost is None else bar.cost

    @cached_property
    def usable_lengths(self) -> dict[Steel, list[int]]:
        """For each steel in stock, the distinct lengths that its bars hold after trim and grip, longest first."""
        stock = grouped((bar for bar in self.stock if bar.quantity != 0), steel_of)
        return {
            steel: sorted({max(0, self.saw.usable(b)) for b in bars}, reverse=True) for steel, bars in stock.items()
        }

    @cached_property
    def longest(self) -> dict[Steel, int]:
        """For each steel in stock, the longest piece that a bar holds."""
        return {steel: lengths[0] for steel, lengths in self.usable_lengths.items()}

    @cached_property
    def _stocked(self) -> dict[str | None, list[int]]:
        stocked: dict[str | None, list[int]] = {}
        for grade, diameter in sorted(self.longest, key=lambda steel: steel[1]):
            stocked.setdefault(grade, []).append(diameter)
        return stocked

    def needs_splicing(self, mark: RebarMark) -> bool:
        """Whether the mark has a lap, and is longer than every bar of its own diameter and grade."""
        return bool(mark.lap) and self.longest.get(steel_of(mark), math.inf) < exact(mark.length)

    def lapping(self, mark: RebarMark) -> Lapping | None:
        """The rules for the mark's segments. It is None if the mark needs no splicing, or cannot be spliced."""
        if not mark.lap or not self.needs_splicing(mark):
            return None
        lapping = Lapping.of(exact(mark.length), exact(mark.lap), self.longest[steel_of(mark)])
        return lapping if lapping and lapping.segments <= _MOST_SEGMENTS else None

    def shortest_piece(self, mark: RebarMark) -> int:
        """The mark's length, or the least length of a segment if it is spliced."""
        return lapping.shortest if (lapping := self.lapping(mark)) else exact(mark.length)

    def allowed_steels(self, mark: RebarMark) -> list[Steel]:
        """The stocked steels that the mark may take, thinnest first."""
        if self.needs_splicing(mark):
            return [steel_of(mark)]
        own, stocked = exact(mark.diameter), self._stocked.get(mark.grade, [])
        if mark.allowed_diameters is None:
            reach = exact(self.max_diameter_change)
            sizes = stocked[bisect_left(stocked, own - reach) : bisect_right(stocked, own + reach)]
        else:
            sizes = sorted({own, *map(exact, mark.allowed_diameters)})
        return [(mark.grade, size) for size in sizes if (mark.grade, size) in self.longest]

    def common_steels(self, marks: Sequence[RebarMark]) -> list[Steel]:
        """The steels that each of the marks may take and fits on, nearest to their design diameter first."""
        steels = self.allowed_steels(marks[0])
        for mark in marks:
            allowed, length = set(steels if mark is marks[0] else self.allowed_steels(mark)), self.shortest_piece(mark)
            steels = [steel for steel in steels if steel in allowed and length <= self.longest[steel]]
        own = exact(marks[0].diameter)
        return sorted(steels, key=lambda steel: abs(steel[1] - own))

    @cached_property
    def groups(self) -> dict[str | None, list[int]]:
        """The positions in `marks` of each group's members. Marks with quantity 0 belong to no group."""
        members = (index for index, mark in enumerate(self.marks) if mark.quantity and mark.group)
        return grouped(members, lambda index: self.marks[index].group)

    def faults(self, limits: Limits) -> Iterator[Fault]:
        """Lists the rules that the order breaks. Lines with quantity 0 are passed over."""
        stock = [(index, bar) for index, bar in enumerate(self.stock) if bar.quantity != 0]
        marks = [(index, mark) for index, mark in enumerate(self.marks) if mark.quantity]
        products = [(index, product) for index, product in enumerate(self.products) if product.quantity]
        if not self.marks and not self.products:
            yield Fault("/marks", "the order lists no marks and no products")
        for noun, field, lines in (("stock", "stock", stock), ("mark", "marks", marks)):
            yield from repeated_ids(noun, field, lines)
            yield from zero_lengths(noun, field, [(index, line.id, line.length) for index, line in lines])
        yield from repeated_ids("product", "products", products)
        for index, product in products:
            yield from _mode_faults(index, product)
        yield from self._method_faults()
        if blocking := [*self._mixed_groups(), *self._size_faults(limits)]:
            yield from blocking
        elif not self.allow_unmet:
            yield from self.unfit_demands()

    def _method_faults(self) -> Iterator[Fault]:
        """The flow models do not count a bar's pieces, so they take a limit only if no bar can exceed it."""
        most, method = self.max_pieces_per_bar, self.options.method
        if most is None or method not in ("exact", "arc_flow", "reflect_rounded"):
            return
        lengths = [self.shortest_piece(mark) for mark in self.marks if mark.quantity]
        lengths += [exact(bar.length) for p in self.products for mode in p.modes for bar in mode.bars if bar.quantity]
        shortest = min(lengths, default=0)
        if (most + 1) * shortest + most * self.saw.kerf <= max(self.longest.values(), default=0):
            message = f"the method {method} cannot honour max_pieces_per_bar; use auto or column_generation"
            yield Fault("/max_pieces_per_bar", message)

    def _mixed_groups(self) -> Iterator[Fault]:
        for name, members in self.groups.items():
            first = self.marks[members[0]]
            for index in members:
                if steel_of(mark := self.marks[index]) != steel_of(first):
                    yield Fault(
                        f"/marks/{index}/{'grade' if mark.diameter == first.diameter else 'diameter'}",
                        f"mark {mark.id} is {steel_name(steel_of(mark))}, but mark {first.id} of its group {name} is "
                        f"{steel_name(steel_of(first))}; a group has one design diameter and grade",
                    )

    def _size_faults(self, limits: Limits) -> Iterator[Fault]:
        pieces = sum(m.quantity * (lapping.segments if (lapping := self.lapping(m)) else 1) for m in self.marks)
        pieces += sum(
            product.quantity * max((sum(bar.quantity for bar in mode.bars) for mode in product.modes), default=0)
            for product in self.products
        )
        if pieces > limits.pieces:
            yield Fault("", f"the order has {pieces:,} pieces, by its largest modes; the limit is {limits.pieces:,}")
        diameters = 0
        for mark in self.marks:
            diameters += len(self.allowed_steels(mark))
            if diameters > _MOST_DIAMETERS:
                yield Fault("/max_diameter_change", f"the marks may take over {_MOST_DIAMETERS:,} diameters in all")
                return

    def unfit_demands(self) -> Iterator[Fault]:
        """The marks, groups and products that no stock can supply."""
        for index, mark in enumerate(self.marks):
            if mark.quantity and (found := self._unfit_mark(mark)):
                yield Fault(f"/marks/{index}/{found[0]}", found[1])
        for name, members in self.groups.items():
            marks = [self.marks[index] for index in members]
            if not self.common_steels(marks) and all(self.common_steels([mark]) for mark in marks):
                message = f"no stocked diameter is allowed for every mark of group {name} and long enough for each"
                yield Fault(f"/marks/{members[0]}/group", f"mark {marks[0].id}: {message}")
        for index, product in enumerate(self.products):
            reasons = [self.why_unusable(mode) for mode in product.modes]
            if product.quantity and reasons and all(reasons):
                yield Fault(
                    f"/products/{index}/modes", f"product {product.id} has no mode that can be cut: {reasons[0]}"
                )

    def why_unusable(self, mode: RebarMode) -> str | None:
        """Says why the mode cannot be cut, or returns None if stock holds each of its bars."""
        for bar in mode.bars:
            steels = [steel_of(bar)] if steel_of(bar) in self.longest else []
            if bar.quantity and (found := self._unfit(f"bar {bar.id} of mode {mode.id}", bar, steels)):
                return found[1]
        return None

    def _unfit_mark(self, mark: RebarMark) -> tuple[str, str] | None:
        """If no stock can supply the mark, returns the field at fault and a sentence."""
        found = self._unfit(f"mark {mark.id}", mark, self.allowed_steels(mark))
        if not found or self.lapping(mark):
            return None
        if found[0] != "length":
            return found
        if not mark.lap:
            return "length", f"{found[1]}; give the mark a lap of more than 0 to have it spliced"
        if not self.needs_splicing(mark):
            return "length", f"{found[1]}; a lap needs stock of the mark's own diameter"
        if Lapping.of(exact(mark.length), exact(mark.lap), self.longest[steel_of(mark)]):
            return "length", f"{found[1]}; with its lap it would need more than {_MOST_SEGMENTS} segments"
        lap = spell(exact(mark.lap), self.unit)
        return "lap", f"{found[1]}; a lap of {lap} is too long for that, since each segment must be two laps long"

    def _unfit(self, what: str, pieces: RebarPieces, steels: list[Steel]) -> tuple[str, str] | None:
        """If none of the steels can supply the pieces, returns the field at fault and a sentence."""
        if not steels:
            return "diameter", f"{what} is {steel_name(steel_of(pieces))}, and {self._what_is_stocked(pieces)}"
        usable = max(self.longest[steel] for steel in steels)
        if exact(pieces.length) <= usable:
            return None
        stock = f"{steel_name(steels[0])} stock" if len(steels) == 1 else "stock of its allowed diameters"
        return "length", self.too_long(what, pieces.length, stock, usable)

    def _what_is_stocked(self, pieces: RebarPieces) -> str:
        if pieces.grade not in self._stocked:
            return f"no stock has the grade {pieces.grade}" if pieces.grade else "there is no stock without a grade"
        sizes = ", ".join(decimal(in_units(size)) for size in self._stocked[pieces.grade][:20])
        return f"no diameter allowed for it is in stock; in stock are {sizes} mm"


def steel_of(line: RebarStock | RebarPieces) -> Steel:
    """The line's grade and exact diameter."""
    return line.grade, exact(line.diameter)


def steel_name(steel: Steel) -> str:
    """Writes a steel as a shop does, such as `Ø12 B500B`."""
    return f"Ø{decimal(in_units(steel[1]))} {steel[0] or ''}".rstrip()


def _mode_faults(index: int, product: RebarProduct) -> Iterator[Fault]:
    at = f"products/{index}/modes"
    if not product.modes:
        yield Fault(f"/{at}", f"product {product.id} has no modes")
    yield from repeated_ids("mode", at, list(enumerate(product.modes)))
    for number, mode in enumerate(product.modes):
        bars = [(position, bar.id, bar.length) for position, bar in enumerate(mode.bars) if bar.quantity]
        if not bars:
            yield Fault(f"/{at}/{number}/bars", f"product {product.id}, mode {mode.id} has no bars")
        yield from zero_lengths(f"product {product.id}, mode {mode.id}, bar", f"{at}/{number}/bars", bars)
