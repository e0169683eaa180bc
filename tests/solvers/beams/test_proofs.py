"""Bounds and proofs, held against plans that need no trust in the search: planted ones, and those of other runs."""

import json
import random
import tracemalloc
from pathlib import Path

import pytest

from solvers.beams import solve
from solvers.core.run import Run
from solvers.registry import KINDS
from tests.solvers.beams.brute_force import best_rank
from tests.solvers.beams.orders import planted_order, random_order

FAULTS = Path(__file__).parent / "faults"
PRICES = (0.001, 0.01, 0.37, 10, 51.898416913, 1234.56, 1e6, 1e7)


def fault(name, **options):
    return json.loads((FAULTS / f"{name}.json").read_text()) | {"options": {"time_limit": 120, **options}}


def at_wide_prices(order, seed):
    rng = random.Random(seed)
    stock = [line | {"cost": rng.choice(PRICES)} for line in order["stock"]]
    return order | {"stock": stock, "objective": "cost", "setup_cost": rng.choice([0, 0, 0.001, 0.01, 1e6])}


@pytest.mark.parametrize("method", ["auto", "exact"])
@pytest.mark.parametrize(
    ("name", "optimum"),
    [("false-optimal", 60.03), ("bound-beyond-plan", 3.002), ("nine-decimals", 197.992551874), ("scrap", 8.5625)],
)
def test_orders_that_once_had_false_proofs_or_poor_plans(name, optimum, method):
    plan = solve(fault(name, method=method))
    assert (plan.objective, plan.optimal) == (pytest.approx(optimum, abs=1e-9), True)


def test_prices_with_nine_decimals_need_little_memory():
    solve(fault("nine-decimals"))
    tracemalloc.start()
    solve(fault("nine-decimals"))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 50e6


def test_exact_builds_no_further_once_the_run_has_ended(monkeypatch):
    from solvers.core.objective import Objective

    beams, run, variables, add = KINDS["beams"], Run(600), [], Objective.variable

    def stop_at_the_thousandth(*arguments):
        variables.append(add(*arguments))
        if len(variables) == 1000:
            run.stop()
        return variables[-1]

    monkeypatch.setattr(Objective, "variable", stop_at_the_thousandth)
    beams.warm_up()
    plan = beams.solve(beams.read_order(fault("overrun", method="exact")), run)
    assert 1000 <= len(variables) <= 1500
    assert (plan.unmet, plan.optimal) == ([], False)


@pytest.mark.parametrize("seed", range(40))
def test_at_any_prices_the_bound_is_below_the_true_optimum_and_the_plan_reaches_it(seed):
    order = at_wide_prices(random_order(seed) | {"allow_unmet": True, "remnant_value": 0}, seed)
    optimum = best_rank(order)[1]
    for method in ("auto", "exact"):
        plan = solve(order | {"options": {"method": method, "time_limit": 120, "gap": 1e-8}})
        assert plan.bound <= optimum + 1e-7 <= plan.objective + 2e-7
        assert plan.objective <= optimum + (1e-4 if plan.optimal else 2e-8 * optimum)


@pytest.mark.parametrize("seed", range(15))
def test_a_planted_plan_is_matched_where_stock_is_just_enough_at_any_scale_of_prices(seed):
    order, planted = planted_order(seed)
    objectives = []
    for scale in (1e-3, 1e5):
        stock = [line | {"cost": round(line["cost"] * scale, 9)} for line in order["stock"]]
        plan = solve(order | {"stock": stock, "options": {"time_limit": 120, "seed": int(scale)}})
        assert plan.optimal
        objectives.append(plan.objective / scale)
    assert objectives[0] == pytest.approx(objectives[1], rel=1e-9)
    assert objectives[0] <= planted * (1 + 1e-9)
