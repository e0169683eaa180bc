"""Rolls, defects, the saw's limits, set-ups and credits: by hand, against brute force, and on larger orders."""

import random

import pytest

from benchmarks.plate_orders import joinery
from solvers import OrderError
from solvers.plates.layout import Layout, joined
from solvers.plates.materials import split
from solvers.plates.solution import Solution
from solvers.plates.write import PlanWriter
from tests.solvers.plates.grid_brute_force import RULES, best_on_grid, grid_order
from tests.solvers.plates.orders import PLATES, grain, order_of, outcome, rank

ROLL = {"length": 1000, "width": 50, "cost": 100, "roll": True}
KNOT = {"x": 45, "y": 20, "length": 10, "width": 10}
LEAST = {"length": 20, "width": 20}


def sizes(rectangles):
    return [(each.length, each.width) for each in rectangles]


@pytest.mark.parametrize("method", ["auto", "greedy"])
@pytest.mark.parametrize("cutting", ["guillotine", "free"])
def test_a_roll_is_charged_up_to_its_farthest_piece_and_the_trim(cutting, method):
    plan = outcome(order_of([ROLL], [grain(30, 20, 4)], kerf=2, trim=3, cutting=cutting), method=method)
    assert ([layout.length_used for layout in plan.layouts], plan.objective, plan.optimal) == ([68], 6.8, True)
    assert (plan.summary.stock_area, plan.summary.cost) == (68 * 50, 6.8)
    [rest] = plan.remnants
    assert (rest.length, rest.width, rest.roll, rest.remnant, rest.cost) == (932, 50, True, False, 93.2)


def test_the_rest_of_a_roll_keeps_its_defects_and_can_be_sent_back_as_stock():
    first = outcome(order_of([ROLL | {"defects": [KNOT], "quantity": 1}], [grain(40, 50)], kerf=2), 60)
    [rest] = first.model_dump(mode="json")["remnants"]
    assert (rest["length"], rest["remnant"], rest["defects"]) == (958, True, [KNOT | {"x": 3}])
    assert outcome(order_of([rest], [grain(40, 50)], kerf=2), 60).layouts[0].length_used == 53


def test_the_roll_that_wastes_less_is_taken():
    rolls = [{"length": 50_000, "width": width, "quantity": 1, "roll": True} for width in (2500, 2800)]
    plan = outcome(order_of(rolls, [(1800, 500), (1200, 1000)]))
    assert ([(layout.stock, layout.length_used) for layout in plan.layouts], plan.optimal) == ([("2", 1200)], True)


@pytest.mark.parametrize("rules", [{}, {"stages": 2, "trimming": False}, {"cutting": "free"}], ids=str)
def test_pieces_lie_around_a_defect_and_a_kerf_may_cross_it(rules):
    stock = [{"length": 100, "width": 50, "cost": 1, "defects": [KNOT | {"y": 0, "width": 50}]}]
    plan = outcome(order_of(stock, [grain(45, 20, 4)], kerf=10, **rules))
    assert (plan.objective, sorted({each.x for each in plan.layouts[0].placements})) == (1, [0, 55])


def test_a_remnant_is_cut_clear_of_a_defect():
    plan = outcome(order_of([{"length": 100, "width": 50, "defects": [KNOT]}], [grain(30, 50)], min_remnant=LEAST), 100)
    assert sizes(plan.layouts[0].remnants) == [(25, 20), (45, 50)]


@pytest.mark.parametrize(("widest", "plates"), [(60, 1), (59.999999, 2)])
def test_max_strip_limits_the_first_stage(widest, plates):
    pieces = [grain(40, 30), grain(20, 30), grain(30, 20, 2)]
    order = order_of([(60, 50)], pieces, stages=3, first_cut="along_width", max_strip=widest)
    assert (outcome(order).summary.plates, outcome(order).optimal) == (plates, True)


@pytest.mark.parametrize(("trimming", "plates"), [(True, 1), (False, 2)])
def test_without_trimming_the_pieces_of_a_strip_are_equally_wide(trimming, plates):
    order = order_of([(100, 50)], [grain(50, 50), grain(50, 49)], stages=2, first_cut="along_length", trimming=trimming)
    assert outcome(order).summary.plates == plates


@pytest.mark.parametrize(("setup_cost", "objective", "counts"), [(0.1, 30.2, [1, 2]), (25, 65, [4])])
def test_a_dear_set_up_is_saved_with_more_plates(setup_cost, objective, counts):
    stock = [{"length": 100, "width": 10, "cost": 10}]
    plan = outcome(order_of(stock, [grain(40, 10, 4), grain(30, 10, 4)], setup_cost=setup_cost))
    assert (plan.objective, plan.optimal, sorted(each.count for each in plan.layouts)) == (objective, True, counts)
    assert plan.summary.cost + plan.summary.setup_cost == objective


def test_lines_of_one_size_are_set_up_together_where_they_can_be():
    plan = outcome(order_of([{"length": 10, "width": 10, "cost": 1}], [(5, 10, 9), (5, 10, 9)], setup_cost=5))
    assert (plan.objective, len(plan.layouts)) == (14, 1)


def test_a_credit_can_make_the_larger_plate_the_cheaper():
    stock = [{"length": 65, "width": 50, "cost": 65}, {"length": 100, "width": 50, "cost": 100}]
    plan = outcome(order_of(stock, [grain(60, 50)], min_remnant=LEAST, remnant_value=0.9), 100)
    assert (plan.objective, plan.summary.remnant_credit, plan.remnants[0].cost) == (64, 36, 36)


def test_layouts_with_equal_places_stay_apart_if_their_cuts_earn_different_credits():
    least = {"length": 50, "width": 50}
    order = PLATES.read_order(order_of([(100, 100)], [grain(20, 30, 8)], stages=2, min_remnant=least, remnant_value=1))
    columns, rows = (Layout(0, joined(axis, *[joined(1 - axis, (0,), (0,))] * 2)) for axis in (0, 1))
    plan = PlanWriter(order, split(order))([Solution([columns, rows])])
    assert PLATES.check(order, plan).objective == 2 * 100 * 100 - 60 * 100


def test_a_leftover_that_only_trimming_frees_earns_no_credit():
    order = order_of([(100, 50)], [grain(100, 20)], min_remnant=LEAST, remnant_value=1, stages=1)
    along, across = (outcome(order | {"first_cut": way}, 100).objective for way in ("along_length", "along_width"))
    assert (along, across) == (2000, 5000)


@pytest.mark.parametrize("first_cut", ["any", "along_length", "along_width"])
def test_three_shelves_keep_one_large_leftover_whatever_the_first_cut(first_cut):
    order = order_of([(2500, 1250)], [grain(1000, 270, 3)], kerf=3.1, trim=10, stages=3, first_cut=first_cut)
    plan = outcome(order | {"min_remnant": {"length": 300, "width": 300}})
    assert max(each.length * each.width for each in plan.remnants) >= 2480 * 683.8
    assert plan.summary.trim_cut_length == 2 * 2500 + 2 * 1230


def test_a_batch_gets_few_stages_and_few_layouts():
    parts = [
        (900, 450, 2),
        (1164, 450, 2),
        (1130, 180, 4),
        (400, 150, 8),
        (1100, 400, 4),
        (1200, 470, 1),
        (1100, 80, 2),
    ]
    plan = outcome(order_of([(2800, 2070)], [(a, b, 40 * n) for a, b, n in parts], kerf=4, trim=10))
    # A cut of the stage after the last only trims a piece.
    assert max(cut.stage for layout in plan.layouts for cut in layout.cuts) <= 5
    assert len(plan.layouts) <= plan.summary.plates / 4


@pytest.mark.parametrize(
    ("fields", "pointer", "words"),
    [
        ({"stock": [{"length": 54, "width": 50, "defects": [KNOT]}]}, "/stock/0/defects/0", "outside the 54 x 50 mm"),
        ({"stock": [ROLL | {"defects": [KNOT | {"width": 0}]}]}, "/stock/0/defects/0", "more than 0"),
        ({"stock": [{"length": 80, "width": 50, "defects": [KNOT | {"x": 35}]}]}, "/pieces/0", "a defect in the way"),
        ({"max_strip": 29}, "/pieces/0", "wider than max_strip, 29 mm, either way"),
        ({"max_strip": 35, "first_cut": "along_width"}, "/pieces/0", "wider than max_strip, 35 mm, in each way"),
        ({"max_strip": 0}, "/max_strip", "more than 0"),
        ({"stages": 1, "trimming": False}, "/pieces/0", "must reach from edge to edge"),
        ({"cutting": "free", "max_strip": 50}, "/max_strip", "guillotine cutting only"),
        ({"cutting": "free", "trimming": False}, "/trimming", "guillotine cutting only"),
        ({"options": {"method": "exact"}, "stock": [ROLL]}, "/stock/0/roll", "exact cannot honour roll"),
        ({"options": {"method": "exact"}, "setup_cost": 1}, "/setup_cost", "exact cannot honour setup_cost"),
    ],
)
def test_a_faulty_rule_is_refused_with_the_cause(fields, pointer, words):
    with pytest.raises(OrderError) as caught:
        PLATES.read_order(order_of([(100, 50)], [grain(40, 30)]) | fields)
    [fault] = caught.value.faults
    assert (fault.pointer, words in fault.message) == (pointer, True)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("rules", [*((rule,) for rule in RULES), RULES[:4]], ids="+".join)
def test_auto_agrees_with_brute_force(rules, seed):
    order = grid_order(seed, *rules)
    best, plan = best_on_grid(order), outcome(order, 200)
    assert rank(order, plan) == pytest.approx(best)
    assert (-plan.bound if order["objective"] == "value" else plan.bound) <= best[1] + 1e-9
    assert plan.optimal or {"defects", "remnant_value"} & {*rules}


def with_every_rule(seed):
    rng = random.Random(seed)
    order = joinery(10, rng.choice([2, 12]), seed, span=(80, 900), decimals=rng.choice([0, 1]), formats=2)
    for plate in order["stock"]:
        spots = [(rng.randint(0, 2000), rng.randint(0, 1000), rng.choice([2, 150])) for _ in range(rng.randint(0, 3))]
        plate["defects"] = [{"x": x, "y": y, "length": side, "width": side} for x, y, side in spots]
        plate.update({"roll": True, "length": 20_000, "cost": 8 * plate["cost"]} if rng.random() < 0.3 else {})
    saw = {"stages": rng.choice([2, 3, None]), "first_cut": rng.choice(["any", "along_length", "along_width"])}
    saw |= {"max_strip": rng.choice([None, 950]), "trimming": rng.random() < 0.5}
    order |= saw if seed % 4 else {"cutting": "free", "stages": None}
    prices = {"setup_cost": rng.choice([0, 20]), "remnant_value": rng.choice([0, 0.8])}
    return order | prices | {"min_remnant": {"length": 300, "width": 200}}


@pytest.mark.parametrize("seed", range(8))
def test_all_rules_together_pass_the_checker_and_no_bound_passes_a_plan(seed):
    order = with_every_rule(seed)
    auto, greedy = (outcome(order, 120, method=method) for method in ("auto", "greedy"))
    assert PLATES.check(PLATES.read_order(order), PLATES.read_draft(auto.model_dump())).valid
    assert greedy.bound <= auto.bound <= auto.objective <= greedy.objective
