"""Every rebar method against trying all plans, and against each other."""

import pytest

from tests.solvers.rebars.brute_force import best_rank, random_order, unmet_length
from tests.solvers.rebars.orders import outcome

EXACT = ("auto", "exact", "arc_flow")
HEURISTIC = ("reflect_rounded", "column_generation", "column_generation_rounded", "sequential")


@pytest.mark.parametrize("seed", range(70))
def test_the_exact_methods_prove_the_true_optimum(seed):
    order = random_order(seed)
    best = best_rank(order)
    for plan in (outcome(order, method) for method in EXACT):
        if best is None:
            assert plan == "infeasible"
            continue
        assert (unmet_length(order, plan), plan.objective, plan.bound) == pytest.approx((*best, best[1]), abs=1e-6)
        assert plan.optimal


@pytest.mark.parametrize(
    ("method", "seed"), [(m, seed) for m in HEURISTIC for seed in range(30)] + [("genetic", seed) for seed in range(8)]
)
def test_the_other_methods_give_checked_plans_with_true_bounds(method, seed):
    order = random_order(seed)
    best, plan = best_rank(order), outcome(order, method)
    if isinstance(plan, str):
        # With seed 0, the limited stock suffices only for choices that `sequential` does not make.
        assert best is None or (plan, method, seed) == ("no_plan_found", "sequential", 0)
        assert plan in ("infeasible", "no_plan_found")
        return
    assert plan.bound <= best[1] + 1e-6
    assert (unmet_length(order, plan), plan.objective + 1e-6) >= best
    assert not plan.optimal or (unmet_length(order, plan), plan.objective) == pytest.approx(best)


@pytest.mark.parametrize("seed", range(16))
def test_auto_proves_the_true_optimum_with_a_grip_and_a_limit_on_pieces(seed):
    order = random_order(seed, most=3 - seed % 2) | {"grip": (0, 1, 7)[seed % 3], "max_pieces_per_bar": 1 + seed % 2}
    best, plan = best_rank(order), outcome(order)
    found = None if plan == "infeasible" else (unmet_length(order, plan), plan.objective, plan.optimal)
    assert found == (best and pytest.approx((*best, True), abs=1e-6))


@pytest.mark.parametrize("seed", range(8))
def test_the_exact_methods_agree_beyond_the_reach_of_brute_force(seed):
    order = random_order(seed, marks=5, most=7)
    plans = [outcome(order, method) for method in EXACT]
    if isinstance(plans[0], str):
        assert plans == ["infeasible"] * 3
    else:
        figures = [(plan.optimal, unmet_length(order, plan), plan.objective) for plan in plans]
        assert figures == [(True, figures[0][1], pytest.approx(figures[0][2]))] * 3
