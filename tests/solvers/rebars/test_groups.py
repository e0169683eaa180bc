"""Groups of marks that take one diameter."""

import random

import pytest

from solvers import OrderError
from tests.solvers.rebars.brute_force import best_rank, random_order, unmet_length
from tests.solvers.rebars.orders import METHODS, bars, mark, order_of, outcome, solved

# Alone, B would fill the offcuts of A as two Ø12 bars. Its group would then need three whole Ø12 bars for C.
MARKS = [
    mark(12, 7, 2, id="A", allowed_diameters=[]),
    mark(10, 5, 2, id="B", group="g"),
    mark(10, 12, 3, id="C", group="g", period=2),
]
ORDER = order_of([bars(10), bars(12)], MARKS, max_diameter_change=2)


def grouped_order(seed):
    order, rng = random_order(seed), random.Random(seed)
    first = order["marks"][0] | {"group": "g"}
    twin = {"id": "twin", "group": "g", "diameter": first["diameter"], "quantity": rng.randint(1, 2)}
    twin |= {"length": rng.choice([first["length"], 45, 110]), "period": rng.choice([1, 3])}
    limited = [line | {"quantity": rng.randint(1, 2)} for line in order["stock"]]
    short = {"allow_unmet": True, "stock": limited} if seed % 2 or twin["length"] > 80 else {}
    return order | {"marks": [first, twin, *order["marks"][1:2]], "max_diameter_change": 2} | short


@pytest.mark.parametrize("method", METHODS)
def test_a_group_takes_one_diameter(method):
    plan = solved(ORDER, method)
    assert ([choice.diameter for choice in plan.marks], plan.objective) == ([12, 10, 10], 688)


def test_the_same_marks_without_a_group_part():
    plan = solved(ORDER | {"marks": [line | {"group": None} for line in MARKS]})
    assert ([choice.diameter for choice in plan.marks], plan.objective) == ([12, 12, 10], 588)


def test_a_group_converts_together_and_each_mark_keeps_its_own_period_and_steel_area():
    plan = solved(ORDER | {"stock": [bars(10, cost=500), bars(12)], "holding_rate": 0.5})
    assert [(c.mark, c.diameter, c.quantity) for c in plan.conversions] == [("B", 12, 2), ("C", 12, 3)]
    assert {(a.mark, a.cut_period) for a in plan.allocations} == {("A", 1), ("B", 1), ("C", 2)}


def test_sequential_cuts_each_period_of_a_group_alone():
    marks = [mark(12, 6, group="g"), mark(12, 6, group="g", period=2)]
    plan = solved(order_of([bars(12), bars(14)], marks, max_diameter_change=2))
    assert (plan.objective, plan.summary.sequential_objective) == (144, 288)


def test_a_group_that_keeps_its_diameter_may_be_cut_in_part():
    stock = [bars(10, quantity=3), bars(12, quantity=2)]
    plan = solved(ORDER | {"stock": stock, "allow_unmet": True})
    assert ([(u.mark, u.quantity) for u in plan.unmet], plan.conversions, plan.optimal) == ([("B", 2)], [], True)


@pytest.mark.parametrize(
    ("marks", "pointer", "sentence"),
    [
        ([mark(10, 2), mark(12, 2)], "/marks/1/diameter", "mark 2 is Ø12, but mark 1 of its group g is Ø10"),
        ([mark(10, 2), mark(10, 2, grade="B500")], "/marks/1/grade", "a group has one design diameter and grade"),
        (
            [mark(11, 2, allowed_diameters=[10]), mark(11, 2, allowed_diameters=[12])],
            "/marks/0/group",
            "no stocked diameter is allowed for every mark of group g",
        ),
    ],
)
def test_a_group_that_cannot_have_one_diameter_is_refused(marks, pointer, sentence):
    with pytest.raises(OrderError) as refusal:
        solved(ORDER | {"marks": [line | {"group": "g"} for line in marks]})
    [fault] = refusal.value.faults
    assert (fault.pointer, sentence in fault.message) == (pointer, True)


@pytest.mark.parametrize("seed", range(24))
def test_grouped_orders_agree_with_brute_force(seed):
    order = grouped_order(seed)
    best = best_rank(order)
    for method in ("auto", "exact"):
        plan = outcome(order, method)
        found = None if plan == "infeasible" else (unmet_length(order, plan), plan.objective, plan.optimal)
        assert found == (best and pytest.approx((*best, True), abs=1e-6))
    if best and order["allow_unmet"]:
        plan = outcome(order, ("sequential", "column_generation_rounded", "genetic")[seed % 3])
        assert (unmet_length(order, plan), plan.objective + 1e-6) >= best
