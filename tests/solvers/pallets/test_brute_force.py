"""Plans and bounds against every plan there is, and every method against the checker."""

import pytest

from tests.solvers.pallets.brute_force import fewest_pallets, volume
from tests.solvers.pallets.orders import METHODS, PALLETS, mixed, plan_for, tiny


@pytest.mark.parametrize("seed", range(60))
def test_auto_finds_the_fewest_pallets_and_the_bound_holds(seed):
    order = tiny(seed)
    plan = plan_for(order)
    assert plan.bound <= plan.objective == fewest_pallets(order)[tuple(box["quantity"] for box in order["boxes"])]


@pytest.mark.parametrize("seed", range(60, 100))
def test_with_few_pallets_auto_loads_the_most_and_both_bounds_hold(seed):
    order, held = tiny(seed), 1 + seed % 2
    best = min((-volume(order, counts), n) for counts, n in fewest_pallets(order).items() if n <= held)
    order |= {"allow_unmet": True, "pallet": order["pallet"] | {"quantity": held}}
    for method in ("auto", "greedy"):
        plan = plan_for(order, method)
        left = {entry.box: entry.quantity for entry in plan.unmet}
        found = -volume(order, [box["quantity"] - left.get(box["id"], 0) for box in order["boxes"]]), plan.objective
        assert found == best if method == "auto" or plan.optimal else found >= best


SEEDS = dict(zip(METHODS, (30, 40, 12, 3), strict=True))


@pytest.mark.parametrize(("method", "seed"), [(method, seed) for method in METHODS for seed in range(SEEDS[method])])
def test_every_method_passes_the_check_as_it_is_sent(method, seed):
    order = mixed(seed)
    plan = plan_for(order, method, looks=50, seed=seed, time_limit=0.3)
    verdict = PALLETS.check(PALLETS.read_order(order), PALLETS.read_draft(plan.model_dump(mode="json")))
    assert (verdict.violations, verdict.objective) == ([], plan.objective)
    assert plan.summary.least_support >= order["min_support"]
    assert plan.summary.boxes + sum(entry.quantity for entry in plan.unmet) == sum(
        b["quantity"] for b in order["boxes"]
    )
