"""A plate order, and the rules that it must meet to be accepted."""

from collections.abc import Iterator, Sequence
from typing import Annotated, ClassVar, Literal

from pydantic import Field

from solvers.core.errors import Fault
from solvers.core.fields import ANY_CASE, NUMERIC, Count, Length, Money, OptionalName, PositiveCount, Record, Share
from solvers.core.grouping import grouped
from solvers.core.lengths import MILLION, decimal, exact
from solvers.core.order import NUMBERED, Limits, Line, Options, Order, Stocked, repeated_ids
from solvers.core.phrasing import suggestion
from solvers.plates.fitting import MaterialStock
from solvers.plates.rectangles import Box, overlaps

# Looking for a near name costs time in the number of materials, for each piece.
_MOST_MATERIALS_TO_SUGGEST = 200
_MOST_DEFECTS = 100


class PlateLine(Line):
    """Rectangles of one material and size."""

    material: OptionalName = None
    """A piece is cut only from stock of its material."""
    length: Length
    width: Length

    @property
    def area(self) -> float:
        """In the square of the order's unit."""
        return exact(self.length) * exact(self.width) / MILLION**2


class PlateDefect(Record):
    """A flawed rectangle, by its corner of least x and y, measured from the plate's untrimmed corner."""

    x: Length
    y: Length
    length: Length
    width: Length


class PlateStock(PlateLine, Stocked):
    """Plates of one material and size."""

    quantity: Count | None = None
    """Left out, there is no limit. The objective `value` needs it."""
    cost: Money | None = None
    """Of one plate. Left out, it is the plate's area."""
    remnant: bool = False
    """A remnant has clean edges, so it is not trimmed."""
    roll: bool = False
    """A roll or coil is charged by the length that a layout uses: up to its farthest piece, plus the trim."""
    defects: Annotated[tuple[PlateDefect, ...], Field(max_length=_MOST_DEFECTS)] = ()
    """No piece or kept remnant overlaps a defect. A cut may cross one."""

    @property
    def price(self) -> float:
        """`cost`, or its default."""
        return self.area if self.cost is None else self.cost


class PlatePiece(PlateLine):
    """Pieces of one material and size."""

    quantity: Count = 1
    """For the objective `value`, the most that may be cut."""
    rotatable: bool = True
    """False keeps the piece's length along the plate's length, as grain requires."""
    value: Money | None = None
    """Of one piece, for the objective `value`. Left out, it is the piece's area."""

    @property
    def worth(self) -> float:
        """`value`, or its default."""
        return self.area if self.value is None else self.value


class PlateSize(Record):
    """The sides of a rectangle."""

    length: Length
    width: Length


class PlateOptions(Options):
    """How to search."""

    method: Annotated[Literal["auto", "exact", "greedy"], ANY_CASE] = "auto"
    depth: Annotated[int, Field(ge=1, le=20), NUMERIC] | None = None
    """For `exact`: the levels of the floating-cuts tree. Left out, the tree deepens while there is time."""


class PlateOrder(Order):
    """Rectangular pieces to cut from plates."""

    demand_lists: ClassVar[tuple[str, ...]] = ("pieces",)

    options: PlateOptions = PlateOptions()
    stock: Annotated[tuple[PlateStock, ...], NUMBERED]
    pieces: Annotated[tuple[PlatePiece, ...], NUMBERED]
    objective: Annotated[Literal["cost", "value"], ANY_CASE] = "cost"
    """`cost`: every piece, from the cheapest stock. `value`: the most value from the stock."""
    cutting: Annotated[Literal["guillotine", "free"], ANY_CASE] = "guillotine"
    """`guillotine`: every cut runs edge to edge. `free`: any layout, as for a laser or a router."""
    stages: PositiveCount | None = None
    """After this many stages of parallel cuts each part holds at most one piece, which may still be trimmed."""
    first_cut: Annotated[Literal["any", "along_length", "along_width"], ANY_CASE] = "any"
    """How the first stage's cuts run."""
    kerf: Length = 0
    """Lost between pieces."""
    trim: Length = 0
    """Lost at each edge of a plate that is not a remnant, that cut's kerf included."""
    min_remnant: PlateSize | None = None
    """A leftover at least this large, either way round, is a remnant. Left out, every leftover is scrap."""
    max_strip: Length | None = None
    """The widest part with pieces in it that the first stage may leave."""
    trimming: bool = True
    """If false, each part that the last of `stages` leaves is exactly a piece, or holds none."""
    setup_cost: Money = 0
    """For `cost`: charged for each entry of the plan's `layouts`."""
    remnant_value: Share = 0
    """For `cost`: the share of a kept leftover's pro-rata cost that is credited."""

    def faults(self, limits: Limits) -> Iterator[Fault]:
        """Yields every fault of the order. Lines with quantity 0 are passed over."""
        stock = [(index, plate) for index, plate in enumerate(self.stock) if plate.quantity != 0]
        pieces = [(index, piece) for index, piece in enumerate(self.pieces) if piece.quantity]
        if not self.pieces:
            yield Fault("/pieces", "the order lists no pieces")
        total = sum(piece.quantity for _, piece in pieces)
        if total > limits.placed_pieces:
            yield Fault("/pieces", f"the order has {total:,} pieces; the limit is {limits.placed_pieces:,}")
        yield from _faulty_lines("stock", "stock", stock)
        yield from _faulty_lines("piece", "pieces", pieces)
        for index, plate in stock:
            if self.objective == "value" and plate.quantity is None:
                message = f"stock {plate.id} has no quantity; the objective value needs to know how many plates to fill"
                yield Fault(f"/stock/{index}/quantity", message)
            yield from self._faulty_defects(index, plate)
        saw_faults = list(self._faulty_saw_rules())
        yield from saw_faults
        if self.options.method == "exact":
            yield from self._beyond_exact(stock)
        if not self.allow_unmet and not saw_faults:
            yield from self.unfit_pieces()

    def _faulty_defects(self, index: int, plate: PlateStock) -> Iterator[Fault]:
        for number, defect in enumerate(plate.defects):
            at, name = f"/stock/{index}/defects/{number}", f"stock {plate.id}: defect {number + 1}"
            x2, y2 = exact(defect.x) + exact(defect.length), exact(defect.y) + exact(defect.width)
            if not (defect.length and defect.width):
                yield Fault(at, f"{name} must have a length and a width of more than 0")
            elif x2 > exact(plate.length) or y2 > exact(plate.width):
                corner = f"x = {decimal(x2 / MILLION)}, y = {decimal(y2 / MILLION)}"
                yield Fault(
                    at, f"{name} reaches to {corner}, outside the {self.spell(plate.length, plate.width)} plate"
                )

    def _faulty_saw_rules(self) -> Iterator[Fault]:
        given = {"stages": self.stages, "first_cut": self.first_cut != "any"}
        given |= {"max_strip": self.max_strip is not None, "trimming": not self.trimming}
        for field in filter(given.get, given if self.cutting == "free" else ()):
            yield Fault(f"/{field}", f"{field} applies to guillotine cutting only, and cutting is free")
        if self.max_strip == 0:
            yield Fault("/max_strip", "max_strip must be more than 0; leave it out for no limit")

    def _beyond_exact(self, stock: Sequence[tuple[int, PlateStock]]) -> Iterator[Fault]:
        """Yields a fault for each rule that the floating-cuts models cannot state."""
        for_cost = self.objective == "cost"
        given = {"/max_strip": self.max_strip, "/trimming": not self.trimming and self.stages}
        given |= {"/setup_cost": for_cost and self.setup_cost, "/remnant_value": for_cost and self.remnant_value}
        for index, plate in stock:
            given |= {f"/stock/{index}/roll": for_cost and plate.roll, f"/stock/{index}/defects": len(plate.defects)}
        for at in filter(given.get, given):
            yield Fault(at, f"the method exact cannot honour {at.rpartition('/')[2]}; use the method auto")

    def usable(self, plate: PlateStock) -> tuple[int, int]:
        """Returns the plate's length and width after trim, in millionths."""
        trims = 2 * self.trim_of(plate)
        return max(0, exact(plate.length) - trims), max(0, exact(plate.width) - trims)

    def trim_of(self, plate: PlateStock) -> int:
        """Returns what is lost at each edge of the plate, in millionths."""
        return 0 if plate.remnant else exact(self.trim)

    def defects_of(self, plate: PlateStock) -> tuple[Box, ...]:
        """Returns the defects that reach into the trimmed plate, measured from its corner, in millionths."""
        trim, usable = self.trim_of(plate), (0, 0, *self.usable(plate))
        spots = ((exact(each.x) - trim, exact(each.y) - trim, each) for each in plate.defects)
        boxes = ((x, y, x + exact(each.length), y + exact(each.width)) for x, y, each in spots)
        return tuple(box for box in boxes if overlaps(box, usable))

    def unfit_pieces(self) -> Iterator[Fault]:
        """Yields a fault for each piece that no plate can hold, with the cause."""
        stock = grouped((plate for plate in self.stock if plate.quantity != 0), lambda plate: plate.material)
        by_material = {material: MaterialStock(self, plates) for material, plates in stock.items()}
        materials = tuple(filter(None, stock)) if len(stock) <= _MOST_MATERIALS_TO_SUGGEST else ()
        for index, piece in enumerate(self.pieces):
            if not piece.quantity:
                continue
            if not by_material:
                yield Fault(f"/pieces/{index}", f"piece {piece.id} cannot be cut: the order has no plates in stock")
            elif piece.material not in by_material:
                yield Fault(f"/pieces/{index}/material", _no_such_stock(piece, materials))
            elif cause := by_material[piece.material].why_not(piece):
                yield Fault(f"/pieces/{index}", f"piece {piece.id} is {self.spell(piece.length, piece.width)}{cause}")

    def spell(self, length: float, width: float) -> str:
        """A size for a message, such as `96 x 48 in`."""
        return f"{decimal(length)} x {decimal(width)} {self.unit}"


def _faulty_lines(noun: str, field: str, lines: Sequence[tuple[int, PlateLine]]) -> Iterator[Fault]:
    yield from repeated_ids(noun, field, lines)
    for index, line in lines:
        for side in ("length", "width"):
            if not getattr(line, side):
                yield Fault(f"/{field}/{index}/{side}", f"{noun} {line.id}: {side} must be more than 0")


def _no_such_stock(piece: PlatePiece, materials: tuple[str, ...]) -> str:
    if piece.material is None:
        return f"piece {piece.id} has no material, but all stock has one"
    hint = suggestion(piece.material, materials)
    return f"piece {piece.id} is {piece.material}, and no plate of that material is in stock{hint}"
