"""Says what is short when the stock cannot cover an order."""

from collections.abc import Sequence
from functools import partial

from solvers.core.lengths import MILLION, decimal
from solvers.core.phrasing import listed, short_stock
from solvers.plates.materials import Material
from solvers.plates.order import PlateOrder
from solvers.plates.solution import Search


def shortage_message(order: PlateOrder, short: Sequence[tuple[Material, Search]]) -> str:
    """One sentence or two for each material that is short."""
    return short_stock("materials", partial(_of_material, order.unit), short)


def _of_material(unit: str, material: Material, search: Search) -> str:
    instance = search.problem
    lacking, total = (f"{decimal(area / MILLION**2)} {unit}²" for area in (search.unmet_bound, instance.total_area))
    stock = f"The {material.name} stock" if material.name else "The stock"
    sentence = f"{stock} is short: of {total} of pieces, at least {lacking} cannot be cut."
    if not search.fullest:
        return sentence
    made, _ = instance.tally(search.fullest.items())
    left = []
    for lines, count in zip(material.pieces, made.tolist(), strict=True):
        dealt = 0
        for piece in lines:
            dealt += piece.quantity
            if dealt > count:
                left.append(f"{min(piece.quantity, dealt - count)} of piece {piece.id}")
    return f"{sentence} The fullest plan found leaves out {listed(left)}."
