"""Beams as the service sees them."""

from solvers.beams.check import check
from solvers.beams.order import BeamOrder
from solvers.beams.plan import BeamDraft, BeamPlan
from solvers.beams.solve import search, warm_up, warm_up_own
from solvers.core.kind import Kind
from solvers.core.lengths import exact

EXAMPLE = {
    "kerf": 3,
    "trim": 10,
    "min_remnant": 400,
    "stock": [
        {"id": "HEB200-12", "profile": "HEB200", "length": 12100, "cost": 820},
        {"id": "R17", "profile": "HEB200", "length": 3150, "quantity": 1, "remnant": True, "cost": 100},
    ],
    "pieces": [{"id": "B1", "profile": "HEB200", "length": 2950, "quantity": 9}],
}
EXAMPLE_DRAFT = {
    "patterns": [
        {"stock": "HEB200-12", "count": 2, "cuts": [{"piece": "B1", "quantity": 4}]},
        {"stock": "R17", "count": 1, "cuts": [{"piece": "B1", "quantity": 1}]},
    ]
}


def _rank(_: BeamOrder, plan: BeamPlan) -> tuple[float, ...]:
    unmet = sum(exact(cut.length) * cut.quantity for cut in plan.unmet)
    return unmet, plan.objective, plan.summary.scrap, plan.summary.remnants, plan.summary.patterns


BEAMS = Kind(
    name="beams",
    order=BeamOrder,
    plan=BeamPlan,
    draft=BeamDraft,
    example=EXAMPLE,
    example_draft=EXAMPLE_DRAFT,
    check=check,
    solve=search,
    rank=_rank,
    warm_up=warm_up,
    engine="algorithms/bars",
    warm_up_own=warm_up_own,
)
