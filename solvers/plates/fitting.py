"""Says whether a piece fits any plate of its material on its own, and if not, why."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from solvers.core.lengths import decimal, exact, in_units
from solvers.plates.rectangles import Box, Sizes, empty_rectangles, sides_of

if TYPE_CHECKING:
    from solvers.plates.order import PlateOrder, PlatePiece, PlateStock

FIRST_AXES = {"any": (0, 1), "along_width": (0,), "along_length": (1,)}


class MaterialStock:
    """The plates of one material."""

    def __init__(self, order: "PlateOrder", plates: Sequence["PlateStock"]) -> None:
        self._order, self._plates = order, plates
        self._axes = FIRST_AXES[order.first_cut]
        self._trimmed = Sizes([order.usable(plate) for plate in plates])
        self._rooms = [(plate, box) for plate in plates for box in self._clear_of_defects(plate)]
        self._clear = Sizes([sides_of(box) for _, box in self._rooms])
        self._widest = exact(order.max_strip) if order.max_strip else None
        self._strips = Sizes([self._strip(sides_of(box), axis) for _, box in self._rooms for axis in self._axes])

    def _clear_of_defects(self, plate: "PlateStock") -> list[Box]:
        whole = (0, 0, *self._order.usable(plate))
        return empty_rectangles([whole], self._order.defects_of(plate), lambda *_: True)

    def _strip(self, sides: tuple[int, int], axis: int) -> tuple[int, int]:
        length, width = sides
        widest = self._widest or max(sides)
        return (length, min(width, widest)) if axis else (min(length, widest), width)

    def holds(self, piece: "PlatePiece") -> bool:
        """Says whether the piece can be cut from one of the plates."""
        length, width = exact(piece.length), exact(piece.width)
        if self._order.stages == 1 and not self._order.trimming:
            return self._spans(length, width) or (piece.rotatable and self._spans(width, length))
        return self._strips.holder(length, width, piece.rotatable) is not None

    def _spans(self, length: int, width: int) -> bool:
        """Says whether one stage of cuts finishes a piece that lies this way."""
        sides = length, width
        for axis in self._axes:
            thickest = self._full_strips.get((axis, sides[1 - axis]), 0)
            if axis and self._roll_starts.holder(length, width, False) is not None:
                thickest = width
            if sides[axis] <= min(thickest, self._widest or thickest):
                return True
        return False

    @cached_property
    def _full_strips(self) -> dict[tuple[int, int], int]:
        """By axis and a plate's side across it, the thickest strip that is clear of defects from edge to edge."""
        strips: dict[tuple[int, int], int] = {}
        for plate, box in self._rooms:
            for axis in (0, 1):
                if (span := sides_of(box)[1 - axis]) == self._order.usable(plate)[1 - axis]:
                    strips[axis, span] = max(strips.get((axis, span), 0), sides_of(box)[axis])
        return strips

    @cached_property
    def _roll_starts(self) -> Sizes:
        """The room at the start of each roll. A roll is cut off after the piece, so any length reaches across."""
        return Sizes([sides_of(box) for plate, box in self._rooms if plate.roll and not box[0]])

    def why_not(self, piece: "PlatePiece") -> str | None:
        """Returns the end of a sentence that starts with the piece's size, or None if the piece fits."""
        if self.holds(piece):
            return None
        order, length, width = self._order, exact(piece.length), exact(piece.width)
        if self._trimmed.holder(length, width, piece.rotatable) is None:
            return next(self._too_large(piece, length, width))
        if self._clear.holder(length, width, piece.rotatable) is None:
            return ", and every plate that is large enough has a defect in the way"
        if self._strips.holder(length, width, piece.rotatable) is not None:
            return "; with one stage and trimming false it must reach from edge to edge of a plate, and it does not"
        limit = f"max_strip, {decimal(order.max_strip or 0)} {order.unit}"
        if min(length, width) > (self._widest or 0):
            return f", which is wider than {limit}, either way"
        return f", which is wider than {limit}, in each way that its grain, first_cut and the plates let it lie"

    def _too_large(self, piece: "PlatePiece", length: int, width: int) -> Iterator[str]:
        order = self._order
        if (index := self._trimmed.holder(width, length, False)) is not None:
            yield f" and fits stock {self._plates[index].id} only across the grain, but it is not rotatable"
        if (index := self._whole.holder(length, width, piece.rotatable)) is not None:
            plate = self._plates[index]
            yield f"; stock {plate.id} leaves only {order.spell(*map(in_units, order.usable(plate)))} after trim"
        plate = self._largest
        size = order.spell(plate.length, plate.width)
        yield f", a size that no plate holds; the largest, stock {plate.id}, is {size}"

    @cached_property
    def _whole(self) -> Sizes:
        return Sizes([(exact(plate.length), exact(plate.width)) for plate in self._plates])

    @cached_property
    def _largest(self) -> "PlateStock":
        return max(self._plates, key=lambda plate: plate.area)
