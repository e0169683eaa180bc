"""Rebar orders small enough to check by hand, one for each field."""

import math

import pytest

from solvers import OrderError, SolveError
from solvers.registry import KINDS
from tests.solvers.rebars.orders import METHODS, OFFCUTS, POLES, bars, mark, order_of, solved

REBARS = KINDS["rebars"]


@pytest.mark.parametrize("method", [method for method in METHODS if method != "column_generation_rounded"])
def test_a_mark_converts_into_offcuts(method):
    plan = solved(OFFCUTS, method)
    assert [(choice.diameter, choice.quantity) for choice in plan.marks] == [(12, 6), (12, 6), (12, 5)]
    assert (plan.objective, plan.summary.sequential_objective, plan.summary.saving) == (864, 1060, 196)
    [converted] = plan.conversions
    assert (converted.mark, converted.design_diameter, converted.area_ratio) == ("3", 14, 1.224489)
    assert plan.warnings[0].startswith("1 of the marks changes diameter")


@pytest.mark.parametrize(
    "order",
    [
        OFFCUTS | {"max_diameter_change": 0},
        OFFCUTS | {"max_diameter_change": 1.999999},
        OFFCUTS | {"marks": [line | {"allowed_diameters": []} for line in OFFCUTS["marks"]]},
    ],
)
def test_nothing_converts_unless_asked(order):
    plan = solved(order)
    assert (plan.objective, plan.conversions, plan.summary.saving) == (1060, [], 0)


def test_sequential_converts_nothing():
    assert solved(OFFCUTS, "sequential").conversions == []


def test_allowed_diameters_replace_the_range():
    marks = [*OFFCUTS["marks"][:2], mark(14, 2, 3, allowed_diameters=[12])]
    assert solved(OFFCUTS | {"marks": marks, "max_diameter_change": 0}).objective == 864


@pytest.mark.parametrize(
    ("design", "quantity", "stocked", "needed"), [(16, 100, 20, 64), (16, 101, 20, 65), (12.6, 1, 4.2, 9)]
)
def test_a_conversion_keeps_the_steel_area_in_exact_arithmetic(design, quantity, stocked, needed):
    plan = solved(order_of([bars(stocked)], [mark(design, 1, quantity)], max_diameter_change=10))
    assert (plan.marks[0].quantity, plan.summary.pieces) == (needed, needed)


def test_grades_never_mix():
    stock = [bars(12, id="plain"), bars(12, id="B500", grade="B500"), bars(14, id="thick", grade="B450", cost=1)]
    plan = solved(order_of(stock, [mark(12, 5), mark(12, 5, grade="B500")], max_diameter_change=4))
    assert sorted(pattern.stock for pattern in plan.patterns) == ["B500", "plain"]


@pytest.mark.parametrize(("unit", "length"), [("m", 12), ("mm", 12000), ("ft", 12000 / 304.8)])
def test_a_bar_without_a_cost_costs_its_mass(unit, length):
    plan = solved(order_of([{"diameter": 12, "length": length}], [mark(12, length / 2.5, 3)], unit=unit))
    kilograms = 2 * math.pi * 0.006**2 * 12 * 7850
    assert (plan.objective, plan.summary.tonnes * 1000) == pytest.approx((kilograms, kilograms), rel=1e-4)
    assert (plan.optimal, plan.summary.yield_) == (True, 0.6)


@pytest.mark.parametrize(("rate", "objective", "periods"), [(0.01, 145.8, [1]), (0.9, 288, [1, 4]), (0, 144, [1])])
def test_a_piece_is_cut_early_only_if_holding_it_costs_less_than_a_bar(rate, objective, periods):
    plan = solved(order_of([bars(12)], [mark(12, 7), mark(12, 5, period=4)], holding_rate=rate))
    assert (plan.objective, [pattern.period for pattern in plan.patterns], plan.optimal) == (objective, periods, True)
    assert plan.summary.cost + plan.summary.holding_cost == pytest.approx(objective)
    assert [(a.mark, a.cut_period, a.due_period) for a in plan.allocations] == [("1", 1, 1), ("2", periods[-1], 4)]
    assert plan.summary.sequential_objective == 288


def test_a_mark_may_be_cut_early_in_part():
    plan = solved(order_of([bars(12)], [mark(12, 8), mark(12, 4, 4, period=2)], holding_rate=0.01))
    assert [(a.quantity, a.cut_period) for a in plan.allocations if a.mark == "2"] == [(1, 1), (3, 2)]


def test_free_holding_still_buys_each_bar_when_it_is_first_needed():
    plan = solved(order_of([bars(12)], [mark(12, 6, 3), mark(12, 6, 5, period=3)]))
    assert [(line.period, line.bars, line.cost) for line in plan.summary.to_buy] == [(1, 2, 288), (3, 2, 288)]


def test_sequential_cuts_each_period_alone_even_where_holding_is_free():
    plan = solved(order_of([bars(12)], [mark(12, 6), mark(12, 6, period=3)]), "sequential")
    assert ([pattern.period for pattern in plan.patterns], plan.bound) == ([1, 3], 144)


def test_a_products_units_split_over_its_modes_to_fit_the_stock():
    order = order_of([bars(12, cost=100), bars(14, cost=100, quantity=4)], [], products=[POLES])
    plan = solved(order)
    assert [(made.mode, made.quantity) for made in plan.products] == [("A", 2), ("B", 3)]
    assert {(a.product, a.mode) for a in plan.allocations} == {("pole", "A"), ("pole", "B")}
    assert (plan.objective, plan.optimal, plan.summary.saving) == (1200, True, None)


def test_marks_and_products_share_bars():
    poles = POLES | {"quantity": 1, "modes": [{"id": "A", "bars": [mark(14, 6)]}, {"id": "B", "bars": [mark(12, 9)]}]}
    plan = solved(order_of([bars(12), bars(14)], [mark(12, 3)], products=[poles]))
    assert [(cut.length, cut.quantity) for pattern in plan.patterns for cut in pattern.cuts] == [(9, 1), (3, 1)]


def test_kerf_trim_and_remnants_are_as_for_beams():
    stock = [bars(12), bars(12, id="rest", length=4, quantity=1, remnant=True, cost=1)]
    plan = solved(order_of(stock, [mark(12, 4, 3)], kerf=0.01, trim=0.1, min_remnant=1))
    assert [(p.stock, p.leftover, p.remnant) for p in plan.patterns] == [("d12", 3.78, True), ("rest", 0, False)]
    assert [line.stock for line in plan.summary.to_buy] == ["d12"]
    again = solved(order_of([bars(12), *plan.model_dump()["remnants"]], [mark(12, 3.78)]))
    assert (again.patterns[0].stock, again.objective) == (plan.remnants[0].id, 45.36)


@pytest.mark.parametrize("method", [*METHODS, "sequential"])
def test_the_grip_takes_room_on_each_bar_but_stays_in_the_leftover(method):
    plan = solved(order_of([bars(12)], [mark(12, 4, 6)], grip=0.5, min_remnant=4), method)
    assert [(p.count, p.leftover, p.remnant) for p in plan.patterns] == [(3, 4, True)]


@pytest.mark.parametrize("method", ["auto", "column_generation", "column_generation_rounded", "genetic", "sequential"])
def test_no_bar_has_more_pieces_than_the_limit(method):
    order = order_of([bars(12), bars(14)], [mark(12, 1, 12)], max_diameter_change=2, max_pieces_per_bar=3)
    assert solved(order, method).objective == 4 * 144


@pytest.mark.parametrize("method", ["exact", "arc_flow", "reflect_rounded"])
def test_a_flow_model_refuses_a_limit_on_pieces_only_where_it_can_bind(method):
    order = order_of([bars(12)], [mark(12, 3, 8)])
    assert solved(order | {"max_pieces_per_bar": 4}, method).objective == 288
    with pytest.raises(OrderError, match=f"^/max_pieces_per_bar: the method {method} cannot honour"):
        solved(order | {"max_pieces_per_bar": 3}, method)


def test_rounded_lengths_give_no_bound():
    order = order_of([bars(12)], [mark(12, 4.01, 10), mark(12, 3.98, 5)])
    exact, rounded = solved(order, "exact"), solved(order, "reflect_rounded")
    assert exact.objective == rounded.bound == 5 * 144 <= rounded.objective


@pytest.mark.parametrize("method", ["auto", "exact", "column_generation"])
def test_short_stock_is_proved_and_named(method):
    order = order_of(
        [bars(12, quantity=1), bars(14, quantity=1)], [mark(12, 7, id=n) for n in "ABC"], max_diameter_change=2
    )
    with pytest.raises(SolveError, match=r"Ø12, Ø14 stock is short.* at least 7 m .* leaves out mark") as failure:
        solved(order, method)
    assert failure.value.code == "infeasible"


def test_allow_unmet_cuts_part_of_a_mark_and_lists_the_rest():
    order = order_of(
        [bars(12, quantity=2)], [mark(12, 6, 5), mark(20, 1)], products=[POLES | {"modes": POLES["modes"][:1]}]
    )
    plan = solved(order | {"allow_unmet": True})
    assert [(u.mark, u.product, u.quantity) for u in plan.unmet] == [("1", None, 1), ("2", None, 1), (None, "pole", 5)]
    assert ([choice.quantity for choice in plan.marks], plan.optimal, len(plan.warnings)) == ([4, 0], True, 2)


@pytest.mark.parametrize(
    ("fields", "pointer", "sentence"),
    [
        ({"marks": [mark(16, 2, id="C7")]}, "/marks/0/diameter", "mark C7 is Ø16, and no diameter allowed for it"),
        ({"marks": [mark(12, 2, grade="B500")]}, "/marks/0/diameter", "no stock has the grade B500"),
        ({"marks": [mark(12, 13, id="C7")]}, "/marks/0/length", "mark C7 is 13 m long; the longest Ø12 stock is 12 m"),
        ({"marks": [mark(0.012, 2)]}, "/marks/0/diameter", "must be at least 1"),
        ({"marks": [mark(12, 2, period=0)]}, "/marks/0/period", "must be at least 1"),
        ({"marks": [mark(12, 2, 10**7 + 1)]}, "", "the limit is 10,000,000"),
        ({}, "/marks", "no marks and no products"),
        ({"products": [POLES | {"modes": []}]}, "/products/0/modes", "product pole has no modes"),
        ({"products": [POLES | {"modes": POLES["modes"][:1]}]}, "/products/0/modes", "bar 1 of mode A is Ø14"),
        ({"products": [POLES | {"modes": POLES["modes"][1:] * 2}]}, "/products/0/modes/1/id", "has the id B too"),
        ({"products": [POLES | {"modes": [{"bars": []}]}]}, "/products/0/modes/0/bars", "mode 1 has no bars"),
        (
            {"products": [POLES | {"modes": [{"bars": [mark(12, 1, qty=2)]}]}]},
            "/products/0/modes/0/bars/0/qty",
            "pole, mode on",
        ),
    ],
)
def test_a_fault_names_its_line_and_cause(fields, pointer, sentence):
    with pytest.raises(OrderError) as refusal:
        solved(order_of([bars(12)], []) | fields)
    [fault] = refusal.value.faults
    assert fault.pointer == pointer
    assert sentence in fault.message


def test_a_mode_without_stock_is_passed_over_with_a_warning():
    plan = solved(order_of([bars(12)], [], products=[POLES]))
    assert [made.mode for made in plan.products] == ["B"]
    assert "mode A is Ø14" in plan.warnings[0]


def test_allowed_diameters_do_not_count_as_lines():
    marks = [mark(12, 2, allowed_diameters=[10, 12, 14])] * 9000
    assert len(REBARS.read_order(order_of([bars(12)], marks)).marks) == 9000
