"""Pallet orders whose best plans can be seen by hand, and the orders that are refused."""

import json
from pathlib import Path

import pytest

import solvers.pallets
from solvers import OrderError, SolveError
from solvers.core.order import Limits
from tests.solvers.pallets.orders import METHODS, PALLETS, Counted, box, mixed, order_of, plan_for

CUBE = box("cube", 1, 1, 1)


def stacks(plan):
    return [[sorted({each.box for each in layer.boxes}) for layer in pallet.layers] for pallet in plan.pallets]


def refusal(order, limits=Limits()):  # noqa: B008
    with pytest.raises(OrderError) as caught:
        PALLETS.read_order(order, limits)
    return dict(caught.value.faults)


def failure(order, method="auto", **options):
    with pytest.raises(SolveError) as caught:
        plan_for(order, method, **options)
    return caught.value


@pytest.mark.parametrize(
    ("order", "pallets"),
    [
        pytest.param(order_of(200, 200, 300, box("a", 65, 66, 83, 27, weight=19), max_weight=630), 1, id="grid"),
        pytest.param(order_of(220, 210, 230, box("a", 80, 120, 140, 4)), 1, id="pinwheel"),
        pytest.param(order_of(22, 16, 1, box("a", 5, 3, 1, 23)), 1, id="five blocks"),
        pytest.param(order_of(128, 55, 224, box("a", 40, 55, 70, 4), box("b", 40, 54, 75, 5)), 1, id="mixed top"),
        pytest.param(order_of(1200, 800, 1300, box("a", 150, 110, 5, 8929, weight=56), max_weight=5e5), 2, id="weight"),
        pytest.param(order_of(1, 1, 0.3, box("a", 0.333333, 0.1, 0.1, 90), unit="m"), 1, id="decimals"),
        pytest.param(order_of(1e8, 1e8, 2, box("a", 49999999.999999, 5e7, 1, 8), min_support=1), 1, id="huge"),
        pytest.param(order_of(100, 60, 1, box("a", 1, 1, 1, 6000)), 1, id="one crowded layer"),
        pytest.param(order_of(1, 1, 5000, box("a", 1, 1, 1, 5000)), 1, id="one tall stack"),
        pytest.param(order_of(3, 2, 1, box("a", 2, 1, 1, 3, rotatable=False)), 2, id="not rotatable"),
        pytest.param(order_of(10, 10, 9, box("a", 6, 6, 1, 4), min_fill=0.75), 4, id="nothing carries"),
        pytest.param(order_of(10, 10, 9, box("a", 6, 6, 1, 4)), 1, id="a grid of one carries"),
    ],
)
def test_auto_finds_and_proves_the_fewest_pallets(order, pallets):
    plan = plan_for(order)
    assert (plan.objective, plan.optimal, plan.unmet) == (pallets, True, [])


@pytest.mark.parametrize("method", METHODS)
def test_the_strong_go_below_and_the_odd_ones_on_top(method):
    weak, strong = box("weak", 1, 2, 1, 2, stackability=1), box("strong", 1, 2, 1, 2, stackability=2)
    plan = plan_for(order_of(2, 2, 4, weak, box("odd", 1, 1, 2, weight=3), strong), method)
    [pallet] = plan.pallets
    assert stacks(plan) == [[["strong"], ["weak"], ["odd"]]]
    figures = [(layer.kind, layer.z, layer.height, layer.fill) for layer in pallet.layers]
    assert figures == [("single_item", 0, 1, 1), ("single_item", 1, 1, 1), ("residual", 2, 2, 0.25)]
    assert (plan.method, pallet.height, pallet.weight, plan.summary.yield_) == (method, 4, 3, 0.625)


def test_the_bound_counts_the_pallet_that_a_strong_leftover_closes():
    order = order_of(2, 2, 9, box("anvil", 2, 1, 1, stackability=9, family="a"), box("eggs", 2, 2, 1, 3, family="e"))
    assert (plan_for(order).bound, plan_for(order).objective) == (2, 2)
    assert "their stackability" in str(failure(order | {"pallet": order["pallet"] | {"quantity": 1}}))


def test_the_bound_counts_one_residual_layer_a_pallet():
    odd = [box(name, 2, 1, 1, family=name) for name in "abcde"]
    assert plan_for(order_of(2, 2, 9, *odd)).bound == 3


@pytest.mark.parametrize("method", METHODS)
def test_a_full_grid_carries_unless_min_fill_is_stated(method):
    slats = order_of(306, 102, 112, box("slat", 225, 20, 5, 130), unit="in")
    plan = plan_for(slats, method)
    assert (plan.objective, plan.optimal) == (2, True)
    assert {layer.kind for pallet in plan.pallets for layer in pallet.layers[:-1]} == {"single_item"}
    assert plan_for(slats | {"min_fill": 0.75}, method, looks=100).objective == 26


@pytest.mark.parametrize(
    ("order", "rule"),
    [
        (order_of(10, 10, 9, box("a", 6, 6, 1, 4), min_fill=0.5), "under min_fill (50% of the deck)"),
        (order_of(2, 2, 9, *(box(name, 2, 1, 1, family=name) for name in "abcde")), "boxes of one family"),
        (order_of(9, 9, 9, box("a", 9, 6, 1), box("b", 7, 7, 1), min_support=1), "min_support"),
    ],
)
def test_mostly_empty_pallets_get_a_warning_that_names_the_rule(order, rule):
    [warning] = plan_for(order, looks=20).warnings
    assert rule in warning
    assert "stacking: free" in warning


def test_pallets_that_size_or_weight_leaves_empty_get_no_warning():
    for order in (
        order_of(10, 10, 9, box("a", 6, 6, 5, 4)),
        order_of(9, 9, 9, box("a", 1, 1, 1, 4, weight=1), max_weight=1),
    ):
        assert plan_for(order, looks=20).warnings == []


def test_a_full_grid_still_lies_on_a_family_layer_as_the_top():
    halves = (box(name, 5, 10, 1, family="f", stackability=1) for name in "ab")
    [pallet] = plan_for(order_of(10, 10, 2, *halves, box("top", 6, 6, 1))).pallets
    assert [layer.kind for layer in pallet.layers] == ["single_family", "residual"]


def test_the_tolerance_decides_whether_boxes_without_a_family_carry():
    order = order_of(2, 1, 30, box("a", 1, 1, 10), box("b", 1, 1, 11), box("c", 1, 1, 15))
    assert [plan_for(order | {"height_tolerance": most}).objective for most in (0, 1)] == [2, 1]


@pytest.mark.parametrize("method", METHODS)
def test_poor_support_is_reported_or_on_request_avoided(method):
    order = order_of(10, 10, 2, box("base", 10, 6, 1, stackability=1), box("lid", 10, 10, 1), min_fill=0.6)
    plan = plan_for(order, method)
    assert [(layer.least_support, layer.needs_sheet) for layer in plan.pallets[0].layers] == [(1, False), (0.6, True)]
    assert "pallet 1, layer 2" in plan.warnings[0]
    assert plan_for(order | {"min_support": 0.6}, method).objective == 1
    firm = plan_for(order | {"min_support": 0.7}, method)
    assert (firm.objective, firm.summary.sheets, "rigid sheet" in str(firm.warnings)) == (2, 0, False)


def test_layers_are_centred_and_the_heavy_go_low():
    plan = plan_for(order_of(10, 10, 2, box("light", 9, 9, 1, weight=1), box("heavy", 9, 9, 1, weight=3)))
    assert stacks(plan) == [[["heavy"], ["light"]]]
    assert dict(plan.pallets[0].center_of_gravity) == {"x": 5, "y": 5, "z": 0.75}


def test_a_load_that_weighs_nothing_is_centred_by_its_volume():
    plan = plan_for(order_of(10, 10, 1, box("foam", 9, 9, 1), box("steel", 9, 9, 1, weight=50)))
    assert [dict(pallet.center_of_gravity) for pallet in plan.pallets] == [{"x": 5, "y": 5, "z": 0.5}] * 2


def test_centring_stops_where_a_box_would_be_hidden():
    order = order_of(10, 10, 1, box("a", 2, 2, 1))
    seen, free = (plan_for(order | {"visibility": rule}).pallets[0].layers[0].boxes[0] for rule in (True, False))
    assert (sorted(abs(4 - at) for at in (seen.x, seen.y)), free.x, free.y) == ([0, 3], 4, 4)


@pytest.mark.parametrize("method", ["auto", "greedy"])
def test_a_top_box_is_moved_onto_the_boxes_that_support_it(method):
    below = box("low", 3, 2, 1, family="f", stackability=1), box("high", 1, 2, 2, family="f", stackability=1)
    assert plan_for(order_of(4, 2, 3, *below, box("top", 1, 2, 1), min_fill=1), method).summary.least_support == 1


def test_max_gap_keeps_a_box_that_near_to_the_edge():
    [placed] = plan_for(order_of(10, 10, 1, box("a", 4, 4, 1), max_gap=1)).pallets[0].layers[0].boxes
    assert sorted(abs(3 - at) for at in (placed.x, placed.y)) == [0, 2]


@pytest.mark.parametrize("method", METHODS)
def test_strict_stackability_keeps_a_family_layer_off_an_equal_single_item_layer(method):
    order = order_of(2, 1, 2, box("whole", 2, 1, 1, family="w"), *(box(name, 1, 1, 1, family="f") for name in "ab"))
    assert [plan_for(order | {"strict_stackability": rule}, method).objective for rule in (False, True)] == [1, 2]


def test_each_id_stays_on_few_pallets():
    plan = plan_for(order_of(1, 1, 3, box("a", 1, 1, 1, 3), box("b", 1, 1, 1, 3), box("c", 1, 1, 1, 3)))
    assert sorted(stacks(plan)) == [[[name]] * 3 for name in "abc"]


def test_boxes_are_loaded_id_by_id_away_from_the_origin():
    boxes = plan_for(order_of(2, 2, 1, box("a", 1, 1, 1, 2), box("b", 1, 1, 1, 2))).pallets[0].layers[0].boxes
    assert (boxes[0].x, boxes[0].y, boxes[0].box, boxes[2].box) == (0, 0, boxes[1].box, boxes[3].box)
    assert (boxes[2].y, boxes[2].x) < (boxes[3].y, boxes[3].x)


@pytest.mark.parametrize("method", METHODS)
def test_too_few_pallets_are_infeasible_unless_boxes_may_stay_out(method):
    order = order_of(2, 1, 2, box("a", 1, 1, 1, 10), quantity=2)
    error = failure(order, method)
    assert error.code == "infeasible"
    assert "at least 3 pallets because of their size; pallet.quantity is 2" in str(error)
    plan = plan_for(order | {"allow_unmet": True}, method)
    assert (plan.objective, plan.optimal, [dict(x) for x in plan.unmet]) == (2, True, [{"box": "a", "quantity": 2}])


@pytest.mark.parametrize("method", METHODS)
def test_a_shortage_that_is_not_proved_is_not_called_infeasible(method):
    boxes = box("base", 10, 6, 1, stackability=1), box("lid", 10, 10, 1)
    order = order_of(10, 10, 2, *boxes, min_fill=0.6, min_support=0.7, quantity=1)
    assert failure(order, method).code == "no_plan_found"


def test_with_allow_unmet_a_box_that_fits_no_pallet_stays_out():
    plan = plan_for(order_of(2, 2, 2, CUBE, box("pole", 1, 1, 3, 2), allow_unmet=True))
    assert (plan.objective, plan.optimal, [dict(x) for x in plan.unmet]) == (1, True, [{"box": "pole", "quantity": 2}])
    assert "box pole is 3 mm high" in plan.warnings[0]


@pytest.mark.parametrize("method", METHODS)
def test_nothing_to_load_takes_no_pallets(method):
    for order in (order_of(1, 1, 1, box("a", 9, 9, 9, 0)), order_of(1, 1, 1, CUBE, quantity=0, allow_unmet=True)):
        plan = plan_for(order, method)
        assert (plan.pallets, plan.objective, plan.optimal) == ([], 0, True)


def test_lines_without_an_id_are_numbered():
    plan = plan_for(order_of(1, 1, 1, box(None, 1, 1, 1, 0), box(None, 1, 1, 1)))
    assert stacks(plan) == [[["2"]]]


def test_every_box_that_fits_no_pallet_is_named_at_once():
    boxes = [
        box("wide", 5, 5, 1),
        box("fixed", 2, 4, 1, rotatable=False),
        box("turned", 2, 4, 1),
        box("tall", 1, 1, 3.5, weight=11),
        box("flat", 1, 0, 1),
        box("flat", 1, 1, 1),
        box("odd", 1, "x", 1),
    ]
    assert refusal(order_of(4, 2, 3, *boxes, max_weight=10, unit="in")) == {
        "/boxes/0": "box wide is 5 x 5 in; the pallet is 4 x 2 in",
        "/boxes/1": "box fixed is 2 x 4 in and may not be rotated; the pallet is 4 x 2 in",
        "/boxes/3/height": "box tall is 3.5 in high; a load may be 3 in high",
        "/boxes/3/weight": "box tall weighs 11; a load may weigh 10",
        "/boxes/4/width": "box flat: width must be more than 0",
        "/boxes/5/id": "an earlier box line has the id flat too; give each its own",
        "/boxes/6/width": 'box odd: width must be a number with a decimal point and no unit or thousands mark, not "x"',
    }


def test_an_order_without_boxes_or_pallets_or_with_too_many_boxes_is_refused():
    assert list(refusal(order_of(1, 1, 1))) == ["/boxes"]
    assert list(refusal(order_of(1, 0, 1, CUBE))) == ["/pallet/width"]
    assert list(refusal(order_of(1, 1, 1, CUBE, quantity=0))) == ["/pallet/quantity"]
    many = order_of(1, 1, 1, box("a", 1, 1, 1, 11))
    assert refusal(many, Limits(placed_pieces=10)) == {"/boxes": "the order has 11 boxes; the limit is 10"}


def test_the_thesis_methods_refuse_what_they_cannot_hold():
    for method in METHODS[1:]:
        assert failure(order_of(40, 40, 1, box("a", 1, 1, 1, 1600)), method).code == "too_large_for_method"
    tall = order_of(1, 1, 400, box("a", 1, 1, 1, 400))
    assert failure(tall, "matheuristic", looks=1000).code == "too_large_for_method"
    assert plan_for(tall, "matheuristic", looks=1000, stacking_model=False).objective == 1


@pytest.mark.parametrize("method", METHODS)
def test_a_seed_gives_the_same_plan_again(method):
    first, second = (plan_for(mixed(5), method, looks=60, seed=3, time_limit=0.3) for _ in range(2))
    assert first.pallets == second.pallets


def test_the_search_ends_once_the_gap_is_small_enough():
    order = order_of(22, 16, 1, box("a", 5, 3, 1, 46))
    assert plan_for(order, "grasp", looks=10**9, gap=0.5).gap == pytest.approx(1 / 3)
    for gap, cut_short in ((0, True), (0.3, False)):
        run = Counted(150)
        plan = PALLETS.solve(PALLETS.read_order(mixed(1) | {"options": {"gap": gap}}), run)
        assert (plan.gap, run.looks < 0) == (0.25, cut_short)


def test_the_examples_are_solved_from_python():
    for example in (
        PALLETS.example,
        json.loads((Path(__file__).parents[3] / "examples/pallets-layers.json").read_text()),
    ):
        plan = solvers.pallets.solve(example)
        assert (plan.optimal, plan.summary.sheets) == (True, 0)
