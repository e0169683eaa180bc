"""Every precast method against trying all plans, and against each other."""

import random
import re

import pytest

from solvers import SolveError
from solvers.precast.auto.benders_decomposition import benders_cuts, master_makespan
from solvers.precast.bounds import least_value
from solvers.precast.instance import instance_of
from solvers.precast.order import PrecastOrder
from solvers.precast.published import icp_model
from tests.solvers.precast.brute_force import best_rank, least_makespan
from tests.solvers.precast.orders import WEIGHTS, beam_type, random_order, solved

HEURISTICS = [{"method": "genetic"}, *({"method": "relax_and_fix", "strategy": f"rf{n}"} for n in (1, 2, 3))]


def outcome(order, **options):
    try:
        return solved(order, **options)
    except SolveError as error:
        return error.code


def rank(plan):
    return round(sum(beams.length * beams.quantity for beams in plan.unmet), 6), plan.objective


def assert_proves(plan, best):
    if best is None:
        assert plan == "infeasible"
    else:
        assert (*rank(plan), plan.bound, plan.optimal) == pytest.approx((*best, best[1], True), abs=1e-6)


@pytest.mark.parametrize("seed", range(150))
def test_auto_and_exact_prove_the_true_optimum(seed):
    order = random_order(seed)
    best = best_rank(order)
    for method in ("auto", "exact"):
        assert_proves(outcome(order, method=method), best)


@pytest.mark.parametrize("seed", range(600, 640))
def test_exact_proves_the_true_optimum_when_equal_molds_share_their_variables(seed, monkeypatch):
    monkeypatch.setattr(icp_model, "_MOST_FOR_SINGLE_MOLDS", 0)
    order = random_order(seed)
    assert_proves(outcome(order, method="exact"), best_rank(order))


@pytest.mark.parametrize("seed", range(150, 200))
@pytest.mark.parametrize("options", HEURISTICS, ids=lambda options: options.get("strategy", "genetic"))
def test_heuristics_give_checked_plans_with_true_bounds(options, seed):
    order = random_order(seed)
    best, plan = best_rank(order), outcome(order, **options)
    if best is None or plan.optimal:
        assert_proves(plan, best)
    else:
        assert rank(plan)[0] == best[0]
        assert plan.bound - 1e-6 <= best[1] <= plan.objective + 1e-6


@pytest.mark.parametrize("seed", range(200, 230))
def test_auto_stays_exact_when_it_starts_with_pooled_stock(seed, monkeypatch):
    monkeypatch.setattr(benders_cuts, "_FIRST_PATTERNS_OF_A_STOCK", 1)
    order = random_order(seed)
    assert_proves(outcome(order), best_rank(order))


@pytest.mark.parametrize("seed", range(30))
def test_auto_and_exact_agree_beyond_the_reach_of_brute_force(seed):
    order = random_order(seed, types=3, lengths=3, most=4, molds=3)
    exact = outcome(order, method="exact")
    assert exact == "infeasible" or exact.optimal
    assert_proves(outcome(order), None if exact == "infeasible" else rank(exact))


@pytest.mark.parametrize("symmetry", [0, 10**6], ids=["mold by mold", "flow"])
@pytest.mark.parametrize("seed", range(40))
def test_either_exact_model_of_curing_times_gives_the_least_makespan(seed, symmetry, monkeypatch):
    monkeypatch.setattr(master_makespan, "_SYMMETRY", symmetry)
    rng = random.Random(seed)
    molds, (few, many) = rng.randint(2, 4), rng.sample(rng.choice([(2, 3), (3, 4, 5), (4, 6, 7, 10)]), 2)
    times = (few,) * rng.randint(1, 3) + (many,) * rng.randint(3, 30)
    types = [beam_type((1, times.count(curing)), curing=curing) for curing in (few, many)]
    plan = outcome({"molds": [{"length": 1, "quantity": molds}], "beam_types": types})
    assert_proves(plan, (0, least_makespan(times, (0,) * molds)))


def test_the_papers_bound_as_corrected_excludes_no_plan():
    for order in map(random_order, range(300, 500)):
        if best := best_rank(order):
            instance = instance_of(PrecastOrder.model_validate(order))
            assert least_value(instance, best[0] * 10**6) <= best[1] + 1e-9


def test_the_periods_that_a_refusal_asks_for_are_the_fewest_that_do():
    refused = 0
    for seed in range(500, 600):
        order = random_order(seed) | {"weights": dict.fromkeys(WEIGHTS, 0) | {"makespan": 1}, "periods": None}
        if not order["allow_unmet"] and (best := best_rank(order)) and best[1] > 1:
            with pytest.raises(SolveError) as error:
                solved(order | {"periods": 1})
            assert re.search(r"at least (\d+) periods", str(error.value))[1] == f"{best[1]:.0f}"
            refused += 1
    assert refused > 20
