"""Registers plates with the service: its schemas, example, checker and solver."""

from solvers.core.kind import Kind
from solvers.core.lengths import exact
from solvers.core.order import by_id
from solvers.plates.check import check
from solvers.plates.order import PlateOrder
from solvers.plates.plan import PlateDraft, PlatePlan
from solvers.plates.solve import search, warm_up

EXAMPLE = {
    "kerf": 4,
    "trim": 10,
    "stages": 3,
    "min_remnant": {"length": 500, "width": 300},
    "stock": [{"id": "oak-19", "material": "oak 19", "length": 2800, "width": 2070, "cost": 61}],
    "pieces": [{"id": "side", "material": "oak 19", "length": 720, "width": 560, "quantity": 8, "rotatable": False}],
}
_CORNERS = [{"piece": "side", "x": 10 + 724 * column, "y": 10 + 564 * row} for column in range(3) for row in range(3)]
EXAMPLE_DRAFT = {"layouts": [{"stock": "oak-19", "placements": _CORNERS[:8]}]}


def _rank(order: PlateOrder, plan: PlatePlan) -> tuple[float, ...]:
    if order.objective == "value":
        return (-plan.objective,)
    pieces = by_id(order.pieces)
    unmet = sum(exact(pieces[row.piece].length) * exact(pieces[row.piece].width) * row.quantity for row in plan.unmet)
    return unmet, plan.objective


PLATES = Kind(
    name="plates",
    order=PlateOrder,
    plan=PlatePlan,
    draft=PlateDraft,
    example=EXAMPLE,
    example_draft=EXAMPLE_DRAFT,
    check=check,
    solve=search,
    rank=_rank,
    warm_up=warm_up,
)
