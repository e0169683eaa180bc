"""Plate orders small enough to check by hand, one for each field, and larger ones held to the checker."""

import json
from pathlib import Path

import pytest

from benchmarks.plate_orders import joinery
from solvers import OrderError, SolveError
from solvers.plates import PlateOrder, solve
from tests.solvers.plates.orders import METHODS, PLATES, grain, order_of, outcome, random_order


def corners(layout):
    return sorted((each.x, each.y) for each in layout.placements)


@pytest.mark.parametrize("method", METHODS)
def test_a_kerf_lies_only_between_pieces_and_equal_layouts_are_grouped(method):
    plan = solve(order_of([(204, 104)], [grain(100, 50, 12)], kerf=4, options={"method": method}))
    [layout] = plan.layouts
    assert (layout.count, corners(layout)) == (3, [(0, 0), (0, 54), (104, 0), (104, 54)])
    assert (plan.objective, plan.optimal, plan.method) == (3 * 204 * 104, True, method)


def test_a_millionth_more_kerf_takes_more_plates():
    assert solve(order_of([(204, 104)], [grain(100, 50, 4)], kerf=4.000001)).summary.plates == 4


def test_float_noise_costs_no_plate():
    assert solve(order_of([(0.3, 0.6)], [(0.1 + 0.2, 0.2, 3)], unit="m")).summary.plates == 1


def test_new_plates_are_trimmed_and_remnants_are_not():
    stock = [(100, 60), {"length": 100, "width": 60, "quantity": 1, "remnant": True}]
    plan = solve(order_of(stock, [grain(50, 50, 3)], trim=5))
    assert {layout.stock: corners(layout) for layout in plan.layouts} == {"1": [(5, 5)], "2": [(0, 0), (50, 0)]}


@pytest.mark.parametrize(("rotatable", "plates"), [(True, 1), (False, 2)])
def test_grain_forbids_turning(rotatable, plates):
    plan = solve(order_of([(100, 60)], [grain(60, 30, 3, rotatable=rotatable)]))
    turned = any(each.rotated for layout in plan.layouts for each in layout.placements)
    assert (plan.summary.plates, turned, plan.optimal) == (plates, rotatable, True)


def test_swapping_a_rotatable_pieces_sides_changes_nothing():
    order = joinery(8, 2)
    swapped = [p | {"length": p["width"], "width": p["length"]} if p["rotatable"] else p for p in order["pieces"]]
    first, second = (outcome(order | {"pieces": pieces}, 100) for pieces in (order["pieces"], swapped))
    assert [(corners(each), each.cuts) for each in first.layouts] == [(corners(e), e.cuts) for e in second.layouts]


def test_a_piece_is_cut_only_from_its_material():
    stock = [{"id": name, "material": name, "length": 10, "width": 10} for name in ("oak", "ash")]
    plan = solve(order_of(stock, [grain(2, 2, id=name, material=name) for name in ("oak", "ash")]))
    assert [(each.stock, each.placements[0].piece) for each in plan.layouts] == [("oak", "oak"), ("ash", "ash")]


def test_the_cheapest_mix_keeps_to_the_stock_in_hand():
    stock = [{"length": 20, "width": 10, "cost": 5}, {"length": 10, "width": 10, "cost": 1, "quantity": 2}]
    plan = solve(order_of(stock, [(10, 10, 5)]))
    assert ([(row.stock, row.count) for row in plan.summary.stock_used], plan.bound) == ([("1", 2), ("2", 1)], 11)


def test_the_objective_value_cuts_the_dearest_pieces_and_lists_the_rest():
    pieces = [(10, 10), {"length": 5, "width": 10, "value": 60, "quantity": 3}]
    plan = solve(order_of([(10, 10, 1)], pieces, objective="value"))
    assert (plan.objective, plan.bound) == (120, 120)
    assert [(row.piece, row.quantity) for row in plan.unmet] == [("1", 1), ("2", 1)]
    assert "piece 1 has no value" in plan.warnings[0]


@pytest.mark.parametrize(
    ("rules", "plates"),
    [
        ({"stages": 1}, 2),
        ({"stages": 2, "first_cut": "along_length"}, 1),
        ({"stages": 2, "first_cut": "along_width"}, 2),
        ({"stages": 3, "first_cut": "along_width"}, 1),
        ({"stages": 2}, 1),
    ],
)
def test_stages_and_first_cut_limit_the_layouts(rules, plates):
    plan = solve(order_of([(10, 10)], [grain(10, 4), grain(5, 6, 2)], **rules))
    assert (plan.summary.plates, plan.optimal) == (plates, True)


@pytest.mark.parametrize(("cutting", "plates"), [("guillotine", 2), ("free", 1)])
def test_only_free_cutting_makes_a_pinwheel(cutting, plates):
    plan = solve(order_of([(500, 500)], [(300, 200, 4)], cutting=cutting))
    assert (plan.summary.plates, plan.optimal, bool(plan.summary.cuts)) == (plates, True, plates == 2)


def test_cuts_come_in_sawing_order_and_a_piece_is_trimmed_after_the_stages():
    order = order_of([(100, 50)], [grain(60, 48), grain(36, 30)], kerf=2, trim=1, stages=1, first_cut="along_width")
    cuts = [tuple(dict(cut).values()) for cut in solve(order).layouts[0].cuts]
    assert cuts == [(1, 61, 1, 61, 49), (2, 63, 31, 99, 31)]


@pytest.mark.parametrize("cutting", ["guillotine", "free"])
@pytest.mark.parametrize(("least", "kept"), [(38, [(62, 0, 38, 50)]), (38.000001, [])])
def test_a_leftover_is_measured_after_its_kerf(cutting, least, kept):
    order = order_of([(100, 50)], [grain(60, 50)], kerf=2, cutting=cutting)
    plan = solve(order | {"min_remnant": {"length": 50, "width": least}})
    assert [tuple(dict(each).values()) for each in plan.layouts[0].remnants] == kept
    assert (plan.summary.scrap, plan.summary.yield_) == (100 if kept else 2000, 0.6)


def test_new_remnants_can_be_sent_back_as_stock():
    stock = [{"material": "oak", "length": 100, "width": 50, "cost": 10}]
    first = solve(order_of(stock, [grain(60, 50, material="oak")], min_remnant={"length": 9, "width": 9}))
    remnants = first.model_dump()["remnants"]
    assert solve(order_of(stock + remnants, [grain(40, 50, material="oak")], trim=3)).objective == 4


def test_the_last_plate_keeps_one_large_leftover():
    pieces = [grain(length, 10) for length in (50, 40, 30, 30, 10)]
    plan = solve(order_of([(100, 10)], pieces, min_remnant={"length": 1, "width": 1}))
    assert [[each.length for each in layout.remnants] for layout in plan.layouts] == [[], [40]]


def test_lines_of_one_size_each_get_their_pieces():
    plan = solve(order_of([(10, 10)], [(5, 10, 3), (10, 5, 2), (5, 10, 0), (5, 10, 1)]))
    cut = [each.piece for layout in plan.layouts for each in layout.placements * layout.count]
    assert sorted(cut) == ["1", "1", "1", "2", "2", "4"]


def test_short_stock_is_proved_and_says_what_is_left_out():
    with pytest.raises(SolveError, match=r"at least 36 mm² cannot be cut.* leaves out 1 of piece 1") as caught:
        solve(order_of([(10, 10, 2)], [(6, 6, 3)]))
    assert caught.value.code == "infeasible"


def test_allow_unmet_cuts_the_most_area_and_names_a_piece_that_fits_nothing():
    plan = solve(order_of([(10, 10, 1)], [(6, 6), (10, 5, 2), (11, 11)], allow_unmet=True))
    assert ([row.piece for row in plan.unmet], plan.optimal) == (["1", "3"], True)
    assert "piece 3 is 11 x 11 mm" in plan.warnings[0]


@pytest.mark.parametrize("method", METHODS)
def test_nothing_to_cut_gives_an_empty_plan(method):
    plan = solve(order_of([(10, 10)], [(11, 11)], allow_unmet=True, options={"method": method}))
    assert (plan.layouts, plan.objective, len(plan.unmet)) == ([], 0, 1)


def test_allow_unmet_has_a_bound_when_the_run_is_cut_short():
    plan = outcome(joinery(60, 4) | {"allow_unmet": True}, 60)
    assert (plan.unmet, plan.gap < 0.1) == ([], True)


@pytest.mark.parametrize(
    ("piece", "fields", "pointer", "words"),
    [
        (grain(101, 10), {}, "/pieces/0", "a size that no plate holds; the largest, stock 1, is 100 x 50 mm"),
        (grain(99, 10), {"trim": 1}, "/pieces/0", "stock 1 leaves only 98 x 48 mm after trim"),
        (grain(10, 60), {}, "/pieces/0", "only across the grain"),
        (grain(1, 1, material="oak"), {}, "/pieces/0/material", "no plate of that material is in stock"),
        (grain(1, 0), {}, "/pieces/0/width", "width must be more than 0"),
        (grain(1, 1, 200_001), {}, "/pieces", "the limit is 200,000"),
        (grain(1, 1), {"objective": "value"}, "/stock/0/quantity", "needs to know how many plates"),
        (grain(1, 1), {"cutting": "free", "stages": 2}, "/stages", "guillotine cutting only"),
        (grain(1, 1), {"cutting": "free", "first_cut": "along_width"}, "/first_cut", "guillotine cutting only"),
    ],
)
def test_a_faulty_order_is_refused_with_the_cause(piece, fields, pointer, words):
    with pytest.raises(OrderError) as caught:
        solve(order_of([(100, 50)], [piece], **fields))
    [fault] = caught.value.faults
    assert (fault.pointer, words in fault.message) == (pointer, True)


def test_the_example_is_solved_from_a_model():
    order = PlateOrder.model_validate(json.loads((Path(__file__).parents[3] / "examples/plates.json").read_text()))
    plan = solve(order.model_copy(update={"options": order.options.model_copy(update={"gap": 0.5})}))
    assert (plan.summary.pieces, plan.gap <= 0.5) == (48, True)


def test_a_seed_fixes_the_plan():
    first, again = (outcome(joinery(15, 30), 150, seed=5).layouts for _ in range(2))
    assert first == again


def test_large_quantities_come_within_a_percent_of_the_bound():
    order = joinery(5, 400)
    assert outcome(order, gap=0.01).gap <= 0.01 < outcome(order, method="greedy").gap


@pytest.mark.parametrize("seed", range(16))
def test_larger_orders_pass_the_checker_and_auto_is_never_worse_than_greedy(seed):
    order = random_order(seed, lines=9, most=[4, 40][seed % 2], pieces=300) | {"allow_unmet": True}
    auto, greedy = (outcome(order, 100, method=method) for method in ("auto", "greedy"))
    understood = PLATES.read_order(order)
    assert PLATES.check(understood, PLATES.read_draft(auto.model_dump())).valid
    assert PLATES.rank(understood, auto) <= PLATES.rank(understood, greedy)


EXTREMES = {
    "six decimals": joinery(40, 3, decimals=6),
    "tiny pieces": joinery(3, 800, span=(1, 3), decimals=3) | {"kerf": 0},
    "dust beside panels": order_of([(2800, 2070)], [(1400.000001, 1036, 5), (0.000001, 0.000001, 20)]),
    "a huge sheet": joinery(40, 3, decimals=6) | {"stock": [{"material": "m0", "length": 1e8, "width": 1e8}]},
    "many materials": joinery(120, 1, materials=60),
    "many stock sizes": joinery(30, 2, formats=4, remnants=300),
}


@pytest.mark.parametrize("name", EXTREMES)
def test_extreme_orders_are_cut_in_full(name):
    order = EXTREMES[name]
    assert outcome(order, 300).summary.pieces == sum(piece["quantity"] for piece in order["pieces"])
