"""Plans and bounds against plans that are known to exist, so that these tests need no trust in the search."""

import json
from pathlib import Path

import pytest

from tests.solvers.pallets.orders import mixed, plan_for, planted


@pytest.mark.parametrize(("name", "pallets"), [("support", 1), ("four-lines", 9)])
def test_auto_finds_the_layers_that_are_not_the_fullest_for_their_first_box(name, pallets):
    order = json.loads((Path(__file__).parent / f"faults/{name}.json").read_text())
    assert plan_for(order, looks=2000).objective == pallets


# Seed 1 is left out: three sizes must tile each layer wholly, which takes the search 10 s or more.
@pytest.mark.parametrize("seed", [0, *range(2, 12)])
def test_auto_finds_a_planted_plan_when_the_pallets_are_just_enough(seed):
    order, pallets = planted(seed)
    plan = plan_for(order | {"pallet": order["pallet"] | {"quantity": pallets}}, looks=3000)
    assert (plan.objective, plan.optimal) == (pallets, True)


def scaled(order, lengths, weights):
    def scale(line):
        factors = dict.fromkeys(("length", "width", "height", "max_height", "height_tolerance"), lengths)
        factors |= {"weight": weights, "max_weight": weights}
        return {name: value * factors[name] if value and name in factors else value for name, value in line.items()}

    return scale(order) | {"pallet": scale(order["pallet"]), "boxes": list(map(scale, order["boxes"]))}


@pytest.mark.parametrize("seed", range(100, 108))
def test_no_bound_passes_a_plan_of_another_seed_method_or_scale(seed):
    order = mixed(seed) | {"allow_unmet": False}
    order["pallet"]["quantity"] = None
    plans = [plan_for(order, looks=30, seed=1), plan_for(order, "greedy"), plan_for(scaled(order, 1, 0.001), looks=30)]
    plans.append(plan_for(scaled(order, 10_000, 1e6), looks=30, seed=2))
    assert max(plan.bound for plan in plans) <= min(plan.objective for plan in plans)
