"""Beam orders small enough to check by hand, one for each field."""

import json
from pathlib import Path

import pytest

from benchmarks.beam_orders import paper_class, workshop
from solvers import OrderError, SolveError
from solvers.beams import BeamOrder, solve
from solvers.registry import KINDS
from tests.solvers.beams.orders import order_of

METHODS = ("auto", "exact", "greedy", "genetic")


def bars(plan):
    return sorted((p.stock, p.count, [(cut.piece, cut.quantity) for cut in p.cuts]) for p in plan.patterns)


@pytest.mark.parametrize("method", METHODS)
def test_the_last_piece_needs_no_kerf(method):
    plan = solve(order_of([1010], [(500, 4)], kerf=10, options={"method": method}))
    assert bars(plan) == [("1", 2, [("1", 2)])]
    assert (plan.objective, plan.optimal, plan.method, plan.patterns[0].leftover) == (2020, True, method, 0)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("grip", "bars_cut"), [(87, 1), (87.000001, 2)])
def test_the_clamp_replaces_the_far_trim_and_its_length_stays_in_the_leftover(method, grip, bars_cut):
    plan = solve(order_of([6000], [(2950, 2)], kerf=3, trim=10, grip=grip, options={"method": method}))
    assert (plan.summary.bars, plan.patterns[0].leftover) == (bars_cut, 74 if bars_cut == 1 else 3027)


def test_a_piece_that_leaves_the_clamp_too_little_of_a_remnant_is_refused():
    with pytest.raises(OrderError, match="is 950 mm long; the longest stock leaves 900 mm after grip"):
        solve(order_of([{"length": 1000, "remnant": True}], [950], grip=100))


@pytest.mark.parametrize("method", METHODS)
def test_spare_pieces_count_towards_the_pieces_on_a_bar(method):
    pieces = [(10, 20), {"length": 12, "quantity": 7, "max_extra": 5}]
    plan = solve(order_of([100], pieces, max_pieces_per_bar=7, options={"method": method}))
    assert (plan.summary.bars, plan.summary.spare_pieces, plan.optimal) == (4, 1, True)


def test_new_bars_are_trimmed_and_remnants_are_not():
    plan = solve(order_of([1000, {"length": 1000, "quantity": 1, "remnant": True}], [(500, 3)], trim=1))
    assert bars(plan) == [("1", 1, [("1", 1)]), ("2", 1, [("1", 2)])]
    assert sorted(pattern.leftover for pattern in plan.patterns) == [0, 498]


@pytest.mark.parametrize(("min_remnant", "kept"), [(395, True), (395.000001, False)])
def test_a_leftover_is_measured_after_its_own_kerf(min_remnant, kept):
    plan = solve(order_of([1000], [600], kerf=5, min_remnant=min_remnant))
    assert (plan.patterns[0].leftover, plan.patterns[0].remnant) == (395, kept)
    assert (plan.summary.scrap, plan.summary.remnants) == ((5, 1) if kept else (400, 0))


def test_new_remnants_can_be_sent_back_as_stock():
    stock = [{"profile": "IPE", "length": 1000, "cost": 10}]
    first = solve(order_of(stock, [{"profile": "IPE", "length": 600, "quantity": 2}], min_remnant=100))
    [remnant] = first.model_dump()["remnants"]
    assert remnant | {"id": ""} == {
        "id": "",
        "profile": "IPE",
        "length": 400,
        "quantity": 2,
        "cost": 4,
        "remnant": True,
        "parent": "1",
        "tags": {},
    }
    second = solve(order_of([*stock, remnant], [{"profile": "IPE", "length": 250}], min_remnant=100, trim=5))
    assert (second.patterns[0].stock, second.remnants[0].length) == (remnant["id"], 150)
    assert second.remnants[0].id != remnant["id"]


def test_profiles_never_mix():
    stock = [{"id": name, "profile": name, "length": 100} for name in ("IPE", "HEB")]
    pieces = [{"id": name.lower(), "profile": name, "length": 40} for name in ("IPE", "HEB")]
    assert bars(solve(order_of(stock, pieces))) == [("HEB", 1, [("heb", 1)]), ("IPE", 1, [("ipe", 1)])]


def test_scarce_cheap_stock_goes_first():
    stock = [{"length": 6950, "quantity": 8}, {"length": 7000, "quantity": 2, "cost": 3500}]
    plan = solve(order_of(stock, [(2408, 8)], kerf=4))
    assert [(use.stock, use.count) for use in plan.summary.stock_used] == [("1", 2), ("2", 2)]
    assert (plan.objective, plan.optimal) == (20900, True)


def test_pieces_on_hand_lower_the_demand():
    plan = solve(order_of([100], [{"length": 50, "quantity": 5, "on_hand": 3}, {"length": 999, "on_hand": 2}]))
    assert bars(plan) == [("1", 1, [("1", 2)])]


def test_an_order_with_nothing_to_cut_gets_an_empty_plan():
    plan = solve(order_of([100], [(50, 0)]))
    assert (plan.patterns, plan.objective, plan.optimal) == ([], 0, True)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("min_remnant", "spare"), [(None, 2), (41, 2), (40, 0)])
def test_spares_come_only_from_what_would_be_scrap(method, min_remnant, spare):
    pieces = [{"length": 50}, {"length": 10, "max_extra": 2}]
    plan = solve(order_of([100], pieces, min_remnant=min_remnant, options={"method": method}))
    assert bars(plan) == [("1", 1, [("1", 1), ("2", 1 + spare)])]
    assert plan.summary.spare_pieces == sum(cut.quantity for s in plan.patterns[0].spares for cut in s.cuts) == spare


def test_a_spare_can_save_a_set_up():
    plan = solve(order_of([100], [{"length": 45, "quantity": 7, "max_extra": 1}], setup_cost=5))
    assert (bars(plan), plan.objective, plan.optimal) == ([("1", 4, [("1", 2)])], 405, True)


def test_a_credit_for_remnants_can_favour_the_longer_bar():
    order = order_of([{"length": 700, "cost": 70}, {"length": 1000, "cost": 100}], [600], min_remnant=300)
    assert solve(order).objective == 70
    plan = solve(order | {"remnant_value": 0.9})
    assert (plan.objective, plan.summary.cost, plan.summary.remnant_credit) == (64, 100, 36)


def test_dear_set_ups_buy_fewer_patterns_with_more_steel():
    order = order_of([100], [(50, 3), (25, 2)])
    assert (solve(order).objective, solve(order).summary.patterns) == (200, 2)
    order["pieces"][1]["quantity"] = 3
    plan = solve(order | {"setup_cost": 500})
    assert (bars(plan), plan.objective, plan.summary.setup_cost) == ([("1", 3, [("1", 1), ("2", 1)])], 800, 500)


@pytest.mark.parametrize(
    ("piece", "remnant", "objective"),
    [(995, False, 5), (990, False, 30), (601, False, 1197), (600, False, 400), (990, True, 15)],
)
def test_scrap_is_weighted_as_in_the_paper(piece, remnant, objective):
    weights = {"objective": "scrap", "min_remnant": 400, "scrap_penalty": 3, "remnant_discount": 0.5}
    assert solve(order_of([{"length": 1000, "remnant": remnant}], [piece], **weights)).objective == objective


def test_negligible_scrap_is_ten_millimetres_in_any_unit():
    weights = {"objective": "scrap", "scrap_penalty": 3, "unit": "m"}
    assert [solve(order_of([1], [piece], **weights)).objective for piece in (0.991, 0.99)] == [0.009, 0.03]


def test_among_equal_costs_the_leftovers_are_gathered_into_one_remnant():
    plan = solve(order_of([1000], [(400, 2), (300, 2)], min_remnant=350))
    assert [(remnant.length, remnant.quantity) for remnant in plan.remnants] == [(600, 1)]


def test_six_decimals_are_exact_and_build_no_large_table():
    assert solve(order_of([1000], [(333.333333, 3000)])).summary.bars == 1000
    assert solve(order_of([1000], [(333.333334, 3000)])).summary.bars == 1500
    assert solve(order_of([0.3], [(0.1, 1), (0.1 + 0.1 + 1e-12, 1)], unit="m")).summary.bars == 1


def test_ten_million_pieces_take_a_few_patterns():
    plan = solve(order_of([6000], [(1587, 6_000_000), (2487, 3_000_000), (837, 1_000_000)], kerf=4))
    assert (plan.summary.pieces, plan.optimal) == (10_000_000, True)
    assert len(plan.patterns) < 10


def test_lines_that_repeat_a_length_keep_their_ids():
    plan = solve(order_of([(100, 1), (100, 2)], [(50, 3), (50, 3)]))
    assert bars(plan) == [("1", 1, [("1", 2)]), ("2", 1, [("1", 1), ("2", 1)]), ("2", 1, [("2", 2)])]


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_short_stock_is_proved_and_named(method):
    stock = [{"profile": "IPE", "length": 100, "quantity": 2}]
    pieces = [{"id": "B7", "profile": "IPE", "length": 60, "quantity": 3}]
    with pytest.raises(SolveError, match=r"IPE stock is short.* at least 60 mm .* 1 of piece B7") as failure:
        solve(order_of(stock, pieces, options={"method": method}))
    assert failure.value.code == "infeasible"


def test_a_plan_that_greedy_misses_is_not_called_infeasible():
    order = order_of([(10, 2)], [5, 4, (3, 3), 2])
    with pytest.raises(SolveError, match="one may exist") as failure:
        solve(order | {"options": {"method": "greedy"}})
    assert failure.value.code == "no_plan_found"
    assert solve(order).summary.bars == 2


def test_allow_unmet_cuts_the_most_length_and_lists_the_rest():
    plan = solve(order_of([(100, 1)], [70, (45, 2), 150], allow_unmet=True))
    assert bars(plan) == [("1", 1, [("2", 2)])]
    assert [(cut.piece, cut.quantity) for cut in plan.unmet] == [("1", 1), ("3", 1)]
    assert (plan.optimal, plan.warnings) == (True, ["piece 3 is 150 mm long; the longest stock is 100 mm"])


def test_a_partial_plan_is_not_optimal_until_it_is_proved_to_cut_the_most():
    plan = solve(order_of([(100, 1)], [70, (45, 2)], allow_unmet=True, options={"method": "greedy"}))
    assert (plan.gap, plan.optimal) == (0, False)
    assert "not proved" in plan.warnings[0]


@pytest.mark.parametrize(
    ("fields", "warning"),
    [
        ({"objective": "scrap", "setup_cost": 5}, "setup_cost has no effect"),
        ({"scrap_penalty": 2}, "scrap_penalty has no effect"),
        ({"remnant_value": 0.5}, "without min_remnant"),
        ({"stock": [{"length": 100, "cost": 1}, {"id": "R", "length": 90}]}, "stock R has no cost"),
        ({"stock": [{"id": "R", "length": 90, "remnant": True}]}, "remnant R has no quantity"),
    ],
)
def test_likely_slips_are_warned_of(fields, warning):
    [given] = solve(order_of([100], [50]) | fields).warnings
    assert warning in given


@pytest.mark.parametrize(
    ("method", "order"), [("exact", workshop(200, 0, (200, 3000))), ("genetic", order_of([6000], [(1, 5000)]))]
)
def test_a_method_refuses_what_is_too_large_for_it(method, order):
    with pytest.raises(SolveError, match="use the method auto") as failure:
        solve(order | {"options": {"method": method}})
    assert failure.value.code == "too_large_for_method"


@pytest.mark.parametrize(("method", "number"), [("auto", 5), ("genetic", 1)])
def test_a_seed_fixes_the_plan(method, number):
    order = paper_class(number, 0) | {"options": {"method": method, "seed": 7, "time_limit": 120}}
    assert solve(order).patterns == solve(BeamOrder.model_validate(order)).patterns


def test_the_search_ends_at_the_gap_asked_for():
    plan = solve(workshop(60, 0, (3000, 5200), (12000,)) | {"options": {"gap": 0.1, "time_limit": 120}})
    assert 0 < plan.gap <= 0.1
    assert not plan.optimal


def test_the_examples_are_solved_and_pass_the_check():
    kind = KINDS["beams"]
    for example in (kind.example, json.loads((Path(__file__).parents[3] / "examples/beams.json").read_text())):
        plan = solve(example)
        verdict = kind.check(kind.read_order(example), kind.read_draft(json.loads(plan.model_dump_json())))
        assert (plan.optimal, verdict.valid, verdict.objective) == (True, True, pytest.approx(plan.objective))


def test_the_saw_finishes_one_profile_before_it_starts_the_next():
    sizes = [("A", 6000), ("B", 6000), ("A", 3500), ("A", 2500), ("B", 3500), ("B", 2500)]
    order = {
        "stock": [{"id": name, "profile": name, "length": 6000} for name in "AB"],
        "pieces": [{"profile": name, "length": length} for name, length in sizes],
    }
    assert [pattern.stock for pattern in solve(order).patterns] == ["A", "A", "B", "B"]
