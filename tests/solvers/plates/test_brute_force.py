"""Every plate method against trying all plans. The tracker holds each plan to the checker."""

import numpy as np
import pytest

from solvers.core.steps import finish
from solvers.plates import auto
from solvers.plates.auto.column_generation import ColumnGeneration
from solvers.plates.auto.single_plate import best_first, solve_exactly
from solvers.plates.knapsack_problem import Knapsack
from solvers.plates.materials import split
from tests.solvers.plates.brute_force import best_rank
from tests.solvers.plates.orders import PLATES, outcome, random_order, rank

RULES = [{}, {"stages": 2, "first_cut": "along_length"}, {"stages": 3}, {"cutting": "free"}]


def near(expected):
    return pytest.approx(expected, rel=2e-9, abs=1e-7)


def on_one_plate(seed, rules):
    order = random_order(seed, pieces=6) | {"stages": None, "first_cut": "any", "cutting": "guillotine"} | rules
    pieces = [piece | {"material": None} for piece in order["pieces"]]
    plate = order["stock"][0] | {"quantity": 1, "material": None}
    return order | {"objective": "value", "stock": [plate], "pieces": pieces}


# 28 and 145 are short of stock, which is proved only by the search.
@pytest.mark.parametrize("seed", [*range(40), 145])
def test_auto_proves_the_true_optimum(seed):
    assert_proved(random_order(seed, pieces=7 if seed in (28, 145) else 6))


@pytest.mark.parametrize("seed", range(300, 330))
def test_reduced_cost_fixing_finds_the_optimum_without_help_from_the_heuristics(monkeypatch, seed):
    for owner, name in (
        (auto, "solve_by_sets"),
        (auto, "lower_cost"),
        (auto, "raise_value"),
        (ColumnGeneration, "_dive"),
    ):
        monkeypatch.setattr(owner, name, lambda *_: iter(()))
    order = random_order(seed, pieces=6)
    # Without a grid of costs, SCIP's tolerances leave a gap of about one part in 10**10.
    instances = [material.instance for material in split(PLATES.read_order(order))]
    assert_proved(order, all(each.grid and each.for_the_most().grid for each in instances))


def assert_proved(order, must_prove=True):
    best, plan = best_rank(order), outcome(order, 600)
    if best is None:
        assert plan == "infeasible"
    else:
        assert (*rank(order, plan), plan.bound) == near((*best, abs(best[1])))
        assert plan.optimal or not must_prove


@pytest.mark.parametrize("seed", range(100, 140))
def test_greedy_gives_a_true_bound(seed):
    order = random_order(seed, pieces=5)
    assert_sound(order, outcome(order, method="greedy"))


@pytest.mark.parametrize("seed", range(200, 224))
def test_exact_gives_a_true_bound_at_a_depth_that_is_too_small(seed):
    order = random_order(seed, pieces=5)
    assert_sound(order, outcome(order, method="exact", depth=1))


def assert_sound(order, plan):
    best = best_rank(order)
    if isinstance(plan, str):
        # Neither method is complete, but each must find a plan if the stock has no limit.
        limited = any("quantity" in plate for plate in order["stock"])
        assert (plan, limited) == ("no_plan_found", True) or (plan, best) == ("infeasible", None)
        return
    bound = -plan.bound if order["objective"] == "value" else plan.bound
    assert bound <= best[1] + 1e-6
    assert not plan.optimal or rank(order, plan) == near(best)


@pytest.mark.parametrize(("rules", "cells"), [*((rules, 48) for rules in RULES), *((rules, 3) for rules in RULES[:3])])
def test_the_exact_searches_need_no_start_and_their_bounds_hold_on_any_grid(monkeypatch, rules, cells):
    PLATES.warm_up()
    for name in ("_ROUGH", "_COARSE", "_FINE"):
        monkeypatch.setattr(best_first, name, cells)
    monkeypatch.setattr(best_first, "_QUICK_WORK", 0)
    for seed in range(10 * cells, 10 * cells + 8):
        order = on_one_plate(seed, rules)
        instance, best = split(PLATES.read_order(order))[0].instance, -best_rank(order)[1]
        knapsack = Knapsack(instance, 0, instance.values, instance.demand, instance.grid, lambda _: None)
        for _ in solve_exactly(knapsack):
            assert max(knapsack.bound, knapsack.value) >= best * (1 - 1e-9)
        assert (knapsack.value, knapsack.solved) == near((best, True))


@pytest.mark.parametrize("rules", RULES, ids=str)
def test_a_collecting_search_lists_every_set_of_pieces_that_fits(rules):
    PLATES.warm_up()
    for seed in range(4):
        order, found = on_one_plate(seed, rules) | {"objective": "cost", "allow_unmet": False}, []
        material = split(PLATES.read_order(order))[0]
        instance = material.instance
        knapsack = Knapsack(instance, 0, instance.areas, instance.demand, 0, found.append)
        knapsack.collects = True
        finish(solve_exactly(knapsack))
        listed = {tuple(layout.items()[item] for item in range(len(instance.items))) for layout in found}
        lines = [lines[0].model_dump(exclude_none=True) for lines in material.pieces]
        for load in list(np.ndindex(*(instance.demand + 1)))[1:]:
            pieces = [line | {"quantity": n} for line, n in zip(lines, load, strict=True) if n]
            assert (load in listed) == (best_rank(order | {"pieces": pieces}) is not None)
