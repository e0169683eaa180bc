"""Splits an order by material, and turns each material's lines into an instance."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from solvers.core.grouping import grouped
from solvers.core.lengths import MILLION, as_written, exact
from solvers.plates.instance import ANY_AXIS, UNLIMITED, Instance, Item, Rules, Stock
from solvers.plates.order import PlateLine, PlateOrder, PlatePiece, PlateStock
from solvers.plates.sizes import Sizes

FIRST_AXIS = {"any": ANY_AXIS, "along_width": 0, "along_length": 1}


class Material(NamedTuple):
    """An instance, and the lines behind its items and stocks."""

    name: str | None
    instance: Instance
    pieces: list[list[PlatePiece]]
    stock: list[PlateStock]
    step: int
    """The instance's unit of length, in millionths."""


def split(order: PlateOrder) -> list[Material]:
    """Leaves out the pieces that fit no plate, and the plates that hold no piece."""
    stock = grouped((plate for plate in order.stock if plate.quantity != 0), lambda plate: plate.material)
    materials = []
    for name, pieces in grouped((piece for piece in order.pieces if piece.quantity), lambda p: p.material).items():
        plates = stock.get(name, [])
        sizes = Sizes([order.usable(plate) for plate in plates])
        if fitting := [piece for piece in pieces if sizes.holder(*_sides(piece), piece.rotatable) is not None]:
            materials.append(_material(order, fitting, _useful(order, plates, fitting)))
    return materials


def _sides(piece: PlatePiece) -> tuple[int, int]:
    """The longer side of a rotatable piece comes first, so that it does not matter how the order gave them."""
    length, width = exact(piece.length), exact(piece.width)
    return (width, length) if piece.rotatable and width > length else (length, width)


def _useful(order: PlateOrder, plates: Sequence[PlateStock], pieces: Sequence[PlatePiece]) -> list[PlateStock]:
    shapes = [_sides(piece) for piece in pieces] + [_sides(piece)[::-1] for piece in pieces if piece.rotatable]
    # With negated sides, holding turns into being held.
    smallest = Sizes([(-length, -width) for length, width in shapes])
    sizes = map(order.usable, plates)
    return [plate for plate, (a, b) in zip(plates, sizes, strict=True) if smallest.holder(-a, -b, False) is not None]


def _price(line: PlateLine, given: float | None) -> Fraction:
    return Fraction(exact(line.length) * exact(line.width), MILLION**2) if given is None else as_written(given)


def _material(order: PlateOrder, pieces: Sequence[PlatePiece], plates: list[PlateStock]) -> Material:
    optional, kerf = order.objective == "value", exact(order.kerf)
    lines = grouped(pieces, lambda p: (*_sides(p), p.rotatable, _price(p, p.value) if optional else Fraction(0)))
    kinds = sorted(lines, key=lambda kind: (-kind[0] * kind[1], kind))
    step = math.gcd(*(side + kerf for kind in kinds for side in kind[:2]))
    items = []
    for kind in kinds:
        length, width, rotatable, value = kind
        quantity = sum(piece.quantity for piece in lines[kind])
        items.append(Item((length + kerf) // step, (width + kerf) // step, rotatable, length * width, value, quantity))
    stocks = []
    for plate in plates:
        length, width = ((side + kerf) // step for side in order.usable(plate))
        stocks.append(Stock(length, width, _price(plate, plate.cost), plate.quantity or UNLIMITED))
    first_axis = FIRST_AXIS[order.first_cut] if order.stages else ANY_AXIS
    rules = Rules(order.cutting == "free", order.stages or UNLIMITED, first_axis)
    allowance = sum(item.area * item.quantity for item in items) if order.allow_unmet and not optional else 0
    instance = Instance(tuple(items), tuple(stocks), rules, optional, allowance)
    return Material(pieces[0].material, instance, [lines[kind] for kind in kinds], plates, step)
