"""Mitred ends: by hand, against a brute force on polygons, and against planted plans."""

import json
import random

import numpy as np
import pytest

from benchmarks.beam_orders import mitred_workshop, planted_frames
from solvers import OrderError
from solvers.algorithms.bars.construction import sequential_heuristic
from solvers.algorithms.bars.mitres.pricing import MitrePricer
from solvers.algorithms.bars.scope import Scope
from solvers.beams import solve
from solvers.registry import KINDS
from tests.solvers.beams import polygons
from tests.solvers.beams.brute_force import best_rank
from tests.solvers.beams.orders import in_steps, mitred_order, order_of, problem_of

BEAMS = KINDS["beams"]
SIDE = {"id": "side", "length": 1530, "start_angle": 45, "end_angle": -45, "height": 60}


def verdict(order, *rows):
    patterns = [{"stock": "1", "cuts": [{"piece": "side", "flip": flip} for flip in row]} for row in rows]
    return BEAMS.check(BEAMS.read_order(order), BEAMS.read_draft({"patterns": patterns}))


@pytest.mark.parametrize("method", ["auto", "exact", "greedy"])
def test_sides_of_a_frame_share_their_cuts_only_if_they_may_be_turned(method):
    order = order_of([6000], [SIDE | {"quantity": 8}], kerf=4, options={"method": method})
    assert solve(order).summary.bars == 3
    order["pieces"][0]["flips"] = ["roll"]
    [pattern] = solve(order).patterns
    assert pattern.count == 2
    assert [cut.flip for cut in pattern.cuts] in ([None, "roll"] * 2, ["roll", None] * 2)
    assert pattern.leftover == pytest.approx(6000 - 4 * 1530 + 3 * 60 - 4 * 4 * 2**0.5)


def test_the_summary_counts_centre_lines_so_that_wedges_are_scrap():
    summary = solve(order_of([6000], [SIDE | {"quantity": 4, "flips": ["reverse_roll"]}])).summary
    assert (summary.piece_length, summary.scrap) == (4 * 1470, 120)


def test_the_checker_follows_the_sequence_and_the_flips():
    order = order_of([3000], [SIDE | {"quantity": 2, "flips": ["roll", "reverse"]}])
    assert verdict(order, [None, "roll"]).valid
    assert [v.rule for v in verdict(order, [None, "reverse"]).violations] == ["bar_length"]
    assert [(v.rule, v.pointer) for v in verdict(order, [None, "reverse_roll"]).violations] == [
        ("flip", "/patterns/0/cuts/1/flip")
    ]
    assert [v.rule for v in verdict(order | {"kerf": 0.000001}, [None, "roll"]).violations] == ["bar_length"]


def test_another_sequence_of_the_same_pieces_is_another_set_up():
    order = order_of([3000], [SIDE | {"quantity": 4, "flips": ["roll"]}], setup_cost=1)
    assert verdict(order, [None, "roll"], [None, "roll"]).objective == 6001
    assert verdict(order, [None, "roll"], ["roll", None]).objective == 6002


@pytest.mark.parametrize(
    ("pieces", "pointer", "words"),
    [
        ([SIDE | {"height": None}], "/pieces/0/height", "piece side has an angle, so it needs a height"),
        ([SIDE, SIDE | {"id": "b", "height": 61}], "/pieces/1/height", "piece b has a height of 61 mm, but piece side"),
        ([SIDE | {"length": 119.9}], "/pieces/0/length", "the mitres of piece side cross: 45° and -45° take 120 mm"),
        ([SIDE | {"length": 60, "end_angle": 45}], "/pieces/0/length", "the mitres of piece side cross"),
        ([SIDE | {"end_angle": 75.1}], "/pieces/0/end_angle", "75"),
        ([SIDE | {"flips": ["spin"]}], "/pieces/0/flips/0", "roll"),
        ([SIDE | {"length": 5, "height": 1, "quantity": 1001}], "/pieces/0/length", "set max_pieces_per_bar"),
    ],
)
def test_impossible_mitres_are_refused_by_line(pieces, pointer, words):
    with pytest.raises(OrderError) as refusal:
        solve(order_of([6000], pieces))
    [fault] = refusal.value.faults
    assert fault.pointer == pointer
    assert words in fault.message


def test_a_triangle_may_be_cut_and_genetic_refuses_any_angle():
    order = order_of([180], [SIDE | {"length": 120, "quantity": 2, "flips": ["roll"]}])
    assert solve(order).summary.bars == 1
    with pytest.raises(OrderError, match="genetic cannot honour start_angle"):
        solve(order | {"options": {"method": "genetic"}})


@pytest.mark.parametrize("seed", range(40))
def test_auto_and_exact_prove_the_optimum_of_a_brute_force_on_polygons(seed):
    order = mitred_order(seed)
    unmet, objective, *_ = best_rank(order)
    pieces = {piece["id"]: piece for piece in order["pieces"]}
    stock, height = {bar["id"]: bar for bar in order["stock"]}, order["pieces"][0]["height"]
    for method in ("auto", "exact"):
        plan = solve(order | {"options": {"method": method, "time_limit": 120}})
        assert sum(cut.length * cut.quantity for cut in plan.unmet) == pytest.approx(unmet)
        assert (plan.objective, plan.optimal) == (pytest.approx(objective, abs=1e-4), True)
        for pattern in plan.patterns:
            row = [polygons.outline(pieces[c.piece], c.flip, height) for c in pattern.cuts for _ in range(c.quantity)]
            bar, (_, behind) = stock[pattern.stock], polygons.extents(row, order.get("kerf", 0))
            trims = 0 if bar.get("remnant") else 2 * order.get("trim", 0)
            assert pattern.leftover == pytest.approx(max(0, bar["length"] - trims - behind), abs=1e-4)


@pytest.mark.parametrize("seed", range(12))
def test_the_bound_on_scrap_allows_for_loose_sequences(seed):
    order = mitred_order(seed) | {"objective": "scrap", "scrap_penalty": 1 + seed % 3, "allow_unmet": False}
    order["stock"][0] |= {"quantity": 99, "length": 150}
    search = in_steps(order, 60_000)
    assert search.bound <= best_rank(order)[1] + 1e-4 <= search.value + 2e-4


@pytest.mark.parametrize("seed", range(20))
def test_pricing_never_overstates_the_least_reduced_cost(seed):
    order = mitred_order(seed)
    order["pieces"] = [piece | {"quantity": 1 + 5 * (seed % 2)} for piece in order["pieces"]]
    problem = problem_of(order)
    scope, pricer = Scope.whole(problem), MitrePricer(problem)
    prices = np.random.default_rng(seed).uniform(5, 60, len(problem.items))
    patterns = pricer.every(scope, 10_000)
    reduced = {p: problem.cost(p) - sum(prices[item] * n for item, n in p.cuts) for p in patterns}
    for below in (np.inf, -np.inf):  # the quick bound, and the two relaxations
        priced = pricer.best(prices, scope, np.full(len(scope.most), below), scope.most + 9)
        assert all(cost >= priced.least[pattern.stock] - 1e-9 for pattern, cost in reduced.items())
        assert set(priced.patterns) <= set(patterns)


def test_the_bound_counts_the_joints_of_pieces_that_cannot_turn():
    sides = [
        SIDE | {"id": str(length), "length": length, "quantity": 200, "height": 100} for length in range(500, 1500, 50)
    ]
    search = in_steps(order_of([{"length": 6000, "cost": 1}], sides), 400_000)
    assert search.bound >= 0.995 * sum(side["length"] for side in sides) * 200 / 6000


@pytest.mark.parametrize("seed", range(3))
def test_a_planted_plan_of_shared_cuts_is_found_and_proved(seed):
    order, bars = planted_frames(6, seed)
    plan = solve(order | {"options": {"time_limit": 120}})
    assert (plan.summary.bars, plan.optimal) == (bars, True)


@pytest.mark.parametrize("seed", range(12))
def test_every_field_together_gives_a_plan_that_passes_the_check_route(seed):
    rng, order = random.Random(seed), mitred_order(seed, lines=6, most=5)
    order["pieces"] = [piece | {"max_extra": rng.choice([0, 3])} for piece in order["pieces"]]
    plan = solve(order | {"options": {"gap": 1, "time_limit": 120, "method": rng.choice(["auto", "greedy"])}})
    found = BEAMS.check(BEAMS.read_order(order), BEAMS.read_draft(json.loads(plan.model_dump_json())))
    assert (found.valid, found.objective) == (True, pytest.approx(plan.objective))


def test_a_bar_too_crowded_to_nest_exactly_gets_a_plan_but_no_proof_from_the_models():
    order = mitred_workshop(40, 0, span=(300, 420), angles=range(-60, 61))
    search = in_steps(order, 100_000)
    assert search.score is not None
    assert not search.problem.joints.exact


def test_the_first_plan_of_a_very_large_order_is_valid_without_nesting(monkeypatch):
    order = mitred_workshop(20, 0, span=(300, 900)) | {"options": {"method": "greedy"}}
    nested = solve(order).objective
    monkeypatch.setattr(sequential_heuristic, "_MOST_MITRED_ITEMS", 10)
    assert solve(order).objective > nested
