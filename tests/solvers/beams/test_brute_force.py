"""Every beam method against trying all plans, and against each other."""

import pytest

from solvers import SolveError
from solvers.beams import solve
from tests.solvers.beams.brute_force import best_rank
from tests.solvers.beams.orders import clamped_order, random_order


def outcome(order, method):
    try:
        return solve(order | {"options": {"method": method, "time_limit": 60}})
    except SolveError as error:
        return error.code


def unmet_length(plan):
    return round(sum(cut.length * cut.quantity for cut in plan.unmet), 6)


def some_order(seed):
    return clamped_order(seed) if seed % 3 == 2 else random_order(seed)


@pytest.mark.parametrize("seed", [*range(150), 1245])
def test_auto_and_exact_prove_the_true_optimum(seed):
    order = some_order(seed)
    best = best_rank(order)
    for method in ("auto", "exact"):
        plan = outcome(order, method)
        if best is None:
            assert plan == "infeasible"
            continue
        assert (unmet_length(plan), plan.objective, plan.bound) == pytest.approx((best[0], best[1], best[1]), abs=1e-6)
        assert plan.optimal


@pytest.mark.parametrize("seed", range(200, 260))
def test_equal_plans_are_chosen_by_scrap_then_remnants_then_patterns(seed):
    order = random_order(seed) | {"allow_unmet": True}
    distinct = {piece["length"]: piece | {"max_extra": 0} for piece in order["pieces"]}
    order["pieces"] = list(distinct.values())
    *_, scrap, remnants, patterns = best_rank(order)
    summary = solve(order).summary
    assert (summary.scrap, summary.remnants) == pytest.approx((scrap, remnants))
    assert remnants or summary.patterns == patterns


@pytest.mark.parametrize(("method", "seed"), [("greedy", s) for s in range(60)] + [("genetic", s) for s in range(15)])
def test_heuristics_give_checked_plans_with_true_bounds(method, seed):
    order = some_order(seed)
    best, plan = best_rank(order), outcome(order, method)
    if isinstance(plan, str):
        # A heuristic may miss a plan only where it can run out of bars.
        scarce = any("quantity" in line for line in order["stock"]) and not order.get("allow_unmet")
        assert (plan, scarce) == ("no_plan_found", True) or (plan, best) == ("infeasible", None)
        return
    assert plan.bound <= best[1] + 1e-6
    assert (unmet_length(plan), plan.objective + 1e-6) >= best[:2]
    assert not plan.optimal or (unmet_length(plan), plan.objective) == pytest.approx(best[:2])


@pytest.mark.parametrize("seed", range(30))
def test_auto_and_exact_agree_beyond_the_reach_of_brute_force(seed):
    order = (clamped_order if seed % 2 else random_order)(seed, lines=6, most=6, stock_lines=4) | {"setup_cost": 0}
    auto, exact = outcome(order, "auto"), outcome(order, "exact")
    if isinstance(exact, str):
        assert auto == exact == "infeasible"
    else:
        assert (auto.optimal, exact.optimal) == (True, True)
        assert (unmet_length(auto), auto.objective) == pytest.approx((unmet_length(exact), exact.objective), abs=1e-6)
