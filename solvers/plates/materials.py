"""Splits an order by material, and turns each material's lines into an instance."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from solvers.core.grouping import grouped
from solvers.core.lengths import MILLION, as_written, exact
from solvers.plates.fitting import FIRST_AXES, MaterialStock
from solvers.plates.instance import Instance, Item
from solvers.plates.layout import ANY_AXIS, NEVER, UNLIMITED, Rules
from solvers.plates.order import PlateLine, PlateOrder, PlatePiece, PlateStock
from solvers.plates.outline import Stock
from solvers.plates.rectangles import Sizes
from solvers.plates.sawing import Saw, Sheet


class Material(NamedTuple):
    """An instance, and the lines behind its items and stocks."""

    name: str | None
    instance: Instance
    pieces: list[list[PlatePiece]]
    stock: list[PlateStock]


def split(order: PlateOrder) -> list[Material]:
    """Splits the order, and leaves out the pieces that fit no plate and the plates that hold no piece."""
    stock = grouped((plate for plate in order.stock if plate.quantity != 0), lambda plate: plate.material)
    materials = []
    for name, pieces in grouped((piece for piece in order.pieces if piece.quantity), lambda p: p.material).items():
        plates = stock.get(name, [])
        if fitting := list(filter(MaterialStock(order, plates).holds, pieces)):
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
    setup_cost = as_written(0.0 if optional else order.setup_cost)

    def kind_of(piece: PlatePiece) -> tuple[int, int, bool, Fraction, str]:
        # Layouts that differ in their lines are set up separately, so with a set-up cost each line is its own item.
        value = _price(piece, piece.value) if optional else Fraction(0)
        return *_sides(piece), piece.rotatable, value, str(piece.id) if setup_cost else ""

    lines = grouped(pieces, kind_of)
    kinds = sorted(lines, key=lambda kind: (-kind[0] * kind[1], kind))
    sheets = [Sheet(*order.usable(p), order.trim_of(p), p.roll, order.defects_of(p)) for p in plates]
    saw = _saw(order, [side + kerf for kind in kinds for side in kind[:2]], sheets)
    items = []
    for kind in kinds:
        length, width, rotatable, value, _ = kind
        sides = (length + kerf) // saw.step, (width + kerf) // saw.step
        items.append(Item(*sides, rotatable, length * width, value, sum(piece.quantity for piece in lines[kind])))
    instance = Instance(
        tuple(items), tuple(map(partial(_stock, saw), plates, sheets)), saw, optional,
        allowance=sum(item.area * item.quantity for item in items) if order.allow_unmet and not optional else 0,
        setup_cost=setup_cost, remnant_value=order.remnant_value if saw.credited and not optional else 0.0,
    )  # fmt: skip
    return Material(pieces[0].material, instance, [lines[kind] for kind in kinds], plates)


def _saw(order: PlateOrder, sides: list[int], sheets: Sequence[Sheet]) -> Saw:
    """Chooses the unit of length so that it divides every position at which a piece may need to start."""
    kerf, trimming = exact(order.kerf), order.trimming or not order.stages
    sides += [end for sheet in sheets for defect in sheet.defects for end in defect[2:]]
    if order.stages == 1 and not trimming:
        sides += [side + kerf for sheet in sheets for side in (sheet.length, sheet.width)]
    step = math.gcd(*sides)
    max_strip = (exact(order.max_strip) + kerf) // step if order.max_strip else NEVER
    axis = ANY_AXIS if order.first_cut == "any" else FIRST_AXES[order.first_cut][0]
    rules = Rules(order.cutting == "free", order.stages or UNLIMITED, axis, max_strip, trimming)
    if not order.min_remnant:
        return Saw(rules, kerf, step)
    short, long = sorted(max(1, exact(side)) for side in (order.min_remnant.length, order.min_remnant.width))
    return Saw(rules, kerf, step, (short, long), order.remnant_value > 0)


def _stock(saw: Saw, plate: PlateStock, sheet: Sheet) -> Stock:
    kerf, step = saw.kerf, saw.step
    sides = (sheet.length + kerf) // step, (sheet.width + kerf) // step
    defects = tuple(((x + kerf) // step, (y + kerf) // step, u // step, v // step) for x, y, u, v in sheet.defects)
    return Stock(sides, _price(plate, plate.cost), plate.quantity or UNLIMITED, sheet, defects)
