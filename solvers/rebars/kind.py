"""Registers rebars with the service: their schemas, example, checker and solver."""

from solvers.core.kind import Kind
from solvers.rebars.check import check
from solvers.rebars.demands import unit_length
from solvers.rebars.order import RebarOrder
from solvers.rebars.plan import RebarDraft, RebarPlan
from solvers.rebars.solve import search, warm_up

EXAMPLE = {
    "max_diameter_change": 4,
    "holding_rate": 0.01,
    "stock": [
        {"id": "d12", "diameter": 12, "length": 12000, "cost": 9.6},
        {"id": "d14", "diameter": 14, "length": 12000, "cost": 13.1},
    ],
    "marks": [
        {"id": "B1-01", "diameter": 12, "length": 7000, "quantity": 6},
        {"id": "B1-02", "diameter": 12, "length": 3000, "quantity": 6},
        {"id": "C1-03", "diameter": 14, "length": 2000, "quantity": 3, "period": 2},
    ],
}
EXAMPLE_DRAFT = {
    "marks": [{"id": "C1-03", "diameter": 12, "quantity": 5}],
    "patterns": [
        {"stock": "d12", "count": 5, "cuts": [{"length": 7000}, {"length": 3000}, {"length": 2000}]},
        {"stock": "d12", "count": 1, "cuts": [{"length": 7000}, {"length": 3000}]},
    ],
}


def _rank(order: RebarOrder, plan: RebarPlan) -> tuple[float, ...]:
    marks = {mark.id: unit_length(mark) for mark in order.marks if mark.quantity}
    products = {product.id: unit_length(product) for product in order.products if product.quantity}
    unmet = sum(u.quantity * (marks[u.mark] if u.mark else products[u.product or ""]) for u in plan.unmet)
    return unmet, plan.objective


REBARS = Kind(
    name="rebars",
    order=RebarOrder,
    plan=RebarPlan,
    draft=RebarDraft,
    example=EXAMPLE,
    example_draft=EXAMPLE_DRAFT,
    check=check,
    solve=search,
    rank=_rank,
    warm_up=warm_up,
    engine="algorithms/bars",
)
