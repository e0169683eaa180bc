"""A plate order, and the rules that it must meet to be accepted."""

from collections.abc import Iterator, Sequence
from typing import Annotated, ClassVar, Literal

from pydantic import Field

from solvers.core.errors import Fault
from solvers.core.fields import ANY_CASE, NUMERIC, Count, Length, Money, OptionalName, PositiveCount, Record
from solvers.core.lengths import MILLION, decimal, exact, in_units
from solvers.core.order import NUMBERED, Limits, Line, Options, Order, Stocked, repeated_ids
from solvers.core.phrasing import suggestion
from solvers.plates.sizes import Sizes

# Looking for a near name costs time in the number of materials, for each piece.
_MOST_MATERIALS_TO_SUGGEST = 200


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


class PlateStock(PlateLine, Stocked):
    """Plates of one material and size."""

    quantity: Count | None = None
    """Left out, there is no limit. The objective `value` needs it."""
    cost: Money | None = None
    """Of one plate. Left out, it is the plate's area."""
    remnant: bool = False
    """A remnant has clean edges, so it is not trimmed."""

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

    def faults(self, limits: Limits) -> Iterator[Fault]:
        """Lines with quantity 0 are passed over."""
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
        if self.cutting == "free":
            for field, given in (("stages", self.stages), ("first_cut", self.first_cut != "any")):
                if given:
                    yield Fault(f"/{field}", f"{field} applies to guillotine cutting only, and cutting is free")
        if not self.allow_unmet:
            yield from self.unfit_pieces()

    def usable(self, plate: PlateStock) -> tuple[int, int]:
        """The plate's length and width after trim, in millionths."""
        trims = 0 if plate.remnant else 2 * exact(self.trim)
        return max(0, exact(plate.length) - trims), max(0, exact(plate.width) - trims)

    def unfit_pieces(self) -> Iterator[Fault]:
        """The pieces that no plate can hold, each with the cause: material, grain, trim or size."""
        stock: dict[str | None, list[PlateStock]] = {}
        for plate in self.stock:
            if plate.quantity != 0:
                stock.setdefault(plate.material, []).append(plate)
        by_material = {material: _MaterialStock(self, plates) for material, plates in stock.items()}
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


class _MaterialStock:
    """The plates of one material."""

    def __init__(self, order: PlateOrder, plates: Sequence[PlateStock]) -> None:
        self._order, self._plates = order, plates
        self._trimmed = Sizes([order.usable(plate) for plate in plates])
        self._whole = Sizes([(exact(plate.length), exact(plate.width)) for plate in plates])
        self._largest = max(plates, key=lambda plate: plate.area)

    def why_not(self, piece: PlatePiece) -> str | None:
        order, length, width = self._order, exact(piece.length), exact(piece.width)
        if self._trimmed.holder(length, width, piece.rotatable) is not None:
            return None
        if (index := self._trimmed.holder(width, length, False)) is not None:
            plate = self._plates[index]
            return f" and fits stock {plate.id} only across the grain, but it is not rotatable"
        if (index := self._whole.holder(length, width, piece.rotatable)) is not None:
            plate = self._plates[index]
            return f"; stock {plate.id} leaves only {order.spell(*map(in_units, order.usable(plate)))} after trim"
        plate = self._largest
        return (
            f", a size that no plate holds; the largest, stock {plate.id}, is {order.spell(plate.length, plate.width)}"
        )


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
