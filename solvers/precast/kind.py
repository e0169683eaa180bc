"""Precast as the service sees it."""

from solvers.core.kind import Kind
from solvers.core.lengths import exact
from solvers.precast.check import check
from solvers.precast.order import PrecastOrder
from solvers.precast.plan import PrecastDraft, PrecastPlan
from solvers.precast.solve import search, warm_up

EXAMPLE = {
    "periods": 3,
    "overlap": 300,
    "remnant_lengths": [2000, 5000, 6000, 8000],
    "molds": [{"id": "short", "length": 5950, "quantity": 2}, {"id": "long", "length": 11950}],
    "beam_types": [
        {
            "id": "T1",
            "curing_periods": 2,
            "bars": 1,
            "beams": [{"id": "a", "length": 1120, "quantity": 5}, {"id": "b", "length": 3300, "quantity": 5}],
        }
    ],
    "stock": [
        {"id": "new", "length": 12000, "quantity": 30},
        {"id": "r6", "length": 6000, "quantity": 25, "remnant": True},
    ],
}
EXAMPLE_DRAFT = {
    "castings": [
        {
            "mold": mold,
            "mold_number": number,
            "start": 1,
            "beam_type": "T1",
            "beams": [{"beam": "a", "quantity": a}, {"beam": "b", "quantity": b}],
        }
        for mold, number, a, b in (("short", 1, 2, 1), ("short", 2, 2, 1), ("long", 1, 1, 3))
    ],
    "patterns": [
        {"stock": "new", "count": 1, "cuts": [{"length": 11950, "quantity": 1}]},
        {"stock": "r6", "count": 2, "cuts": [{"length": 5950, "quantity": 1}]},
    ],
}


def _rank(_: PrecastOrder, plan: PrecastPlan) -> tuple[float, ...]:
    unmet = sum(exact(beams.length) * beams.quantity for beams in plan.unmet)
    return unmet, plan.objective, plan.makespan, plan.summary.castings


PRECAST = Kind(
    name="precast",
    order=PrecastOrder,
    plan=PrecastPlan,
    draft=PrecastDraft,
    example=EXAMPLE,
    example_draft=EXAMPLE_DRAFT,
    check=check,
    solve=search,
    rank=_rank,
    warm_up=warm_up,
    engine="algorithms/bars",
)
