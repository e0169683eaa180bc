"""Precast bounds stay true at wide ranges of weights, and no method misses a plan that is known to exist."""

import json
from pathlib import Path

import numpy as np
import pytest

from benchmarks.precast_orders import planted_order
from solvers.core.run import Run
from solvers.core.steps import finish, limited, until
from solvers.core.tracker import Tracker
from solvers.precast import PrecastOrder, auto
from solvers.precast.auto.benders_decomposition import benders_cuts
from solvers.precast.instance import instance_of
from solvers.precast.solution import Search
from solvers.precast.solve import warm_up
from tests.solvers.precast.brute_force import best_rank
from tests.solvers.precast.orders import solved, wide_weights_order

FALSE_OPTIMAL = json.loads((Path(__file__).parent / "false-optimal.json").read_text())


def unmet(plan):
    return round(sum(beams.length * beams.quantity for beams in plan.unmet), 6)


def assert_finds(plan, best):
    assert (unmet(plan), plan.objective) == pytest.approx(best, abs=1e-6, rel=0)
    assert best[1] * (1 - 1e-8) <= plan.bound <= best[1] + 1e-6


def test_a_thousandth_still_counts_beside_a_weight_of_a_million():
    plan = solved(FALSE_OPTIMAL)
    assert (plan.objective, plan.bound, plan.optimal) == (123000.02, 123000.02, True)


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_wide_weights_get_the_true_optimum_and_a_true_bound(method):
    for order in map(wide_weights_order, [*range(40), 142]):
        if best := best_rank(order):
            assert_finds(solved(order, method=method), best)


def test_wide_weights_keep_the_bound_true_for_pooled_stock(monkeypatch):
    monkeypatch.setattr(benders_cuts, "_FIRST_PATTERNS_OF_A_STOCK", 1)
    for order in map(wide_weights_order, range(40, 80)):
        if best := best_rank(order):
            assert_finds(solved(order), best)


@pytest.mark.parametrize("seed", range(6))
def test_no_bound_passes_the_plan_of_another_seed_method_or_scaling(seed):
    order = wide_weights_order(seed, types=3, lengths=3, most=3, molds=3) | {"allow_unmet": True}
    scaled = order | {"weights": {name: weight / 8 for name, weight in order["weights"].items()}}
    plans = [(solved(order, seed=1), 1), (solved(scaled), 8)]
    plans += [(solved(order, method=method), 1) for method in ("exact", "genetic", "relax_and_fix")]
    assert len({unmet(plan) for plan, _ in plans}) == 1
    least = min(plan.objective * factor for plan, factor in plans)
    assert max(plan.bound * factor for plan, factor in plans) <= least + 1e-6
    assert plans[0][0].objective == pytest.approx(least, abs=1e-6, rel=0)


@pytest.mark.parametrize(("seed", "mold_lengths"), [(seed, 2 + seed % 4) for seed in range(12)])
def test_auto_finds_a_planted_plan_that_uses_up_all_molds_periods_and_stock(seed, mold_lengths):
    plan = solved(planted_order(seed, mold_lengths))
    assert (plan.objective, plan.summary.waste, plan.optimal) == (3, 0, True)


@pytest.mark.parametrize(("seed", "mold_lengths", "spare"), [(6, 10, 0), (0, 10, 100)])
def test_auto_soon_has_a_plan_where_many_mold_lengths_leave_no_time_to_spare(seed, mold_lengths, spare):
    warm_up()
    instance = instance_of(PrecastOrder.model_validate(planted_order(seed, mold_lengths, spare)))
    search = Search(instance, Tracker(Run(3600), 0, None, None), np.random.default_rng(0))
    finish(limited(1.5e6, until(lambda: search.score is not None, auto.steps(search))))
    assert search.score.unmet == 0
