"""Pallets as the service sees them."""

from solvers.core.kind import Kind
from solvers.core.lengths import exact
from solvers.pallets.check import check
from solvers.pallets.order import PalletOrder
from solvers.pallets.plan import PalletDraft, PalletPlan
from solvers.pallets.solve import search, warm_up

EXAMPLE = {
    "pallet": {"length": 1200, "width": 800, "max_height": 1500, "max_weight": 900},
    "boxes": [
        {"id": "tiles", "length": 600, "width": 400, "height": 300, "weight": 24, "quantity": 4, "stackability": 5},
        {"id": "lamps", "length": 400, "width": 300, "height": 450, "weight": 3.5, "quantity": 2, "stackability": 1},
    ],
}
EXAMPLE_DRAFT = {
    "pallets": [
        {
            "layers": [
                {"boxes": [{"box": "tiles", "x": x, "y": y, "rotated": False} for y in (0, 400) for x in (0, 600)]},
                {"boxes": [{"box": "lamps", "x": x, "y": 250, "rotated": False} for x in (200, 600)]},
            ]
        }
    ]
}


def _rank(order: PalletOrder, plan: PalletPlan) -> tuple[float, ...]:
    volumes = {box.id: exact(box.length) * exact(box.width) * exact(box.height) for box in order.boxes if box.quantity}
    unmet = sum(volumes[entry.box] * entry.quantity for entry in plan.unmet)
    if order.stacking == "free":
        centres = sum(pallet.center_of_gravity.z for pallet in plan.pallets)
        return unmet, plan.objective, sum(exact(pallet.height) for pallet in plan.pallets), centres
    return unmet, plan.objective, plan.summary.sheets, -plan.summary.least_support


PALLETS = Kind(
    name="pallets",
    order=PalletOrder,
    plan=PalletPlan,
    draft=PalletDraft,
    example=EXAMPLE,
    example_draft=EXAMPLE_DRAFT,
    check=check,
    solve=search,
    rank=_rank,
    warm_up=warm_up,
)
