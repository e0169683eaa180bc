"""Bounds and proofs that are tested without trusting the search: against planted plans, and across price ranges."""

import json
import random
from itertools import islice
from pathlib import Path

import pytest

from solvers import SolveError
from solvers.core.scip import new_model
from solvers.core.steps import finish, limited, until
from solvers.rebars import RebarOrder
from solvers.rebars.auto import portfolio
from solvers.rebars.auto.augmented_lagrangian.relaxation import Relaxation
from solvers.rebars.components import components_of
from solvers.rebars.construction import greedy_solution
from solvers.rebars.models.flow_graphs import arc_flow
from solvers.rebars.models.flow_model import FlowModel, networks
from solvers.rebars.solve import warm_up
from tests.solvers.rebars.brute_force import best_rank, random_order, unmet_length
from tests.solvers.rebars.orders import bars, mark, order_of, result_of, search_on, solved
from tests.solvers.rebars.planted import planted_order

PRICES = [0.001, 0.002, 0.37, 10, 10.01, 10.02, 999.99, 1e7, 1e7 + 0.01]


def read(name):
    return json.loads((Path(__file__).parent / f"{name}.json").read_text())


def searched(order, cost, work):
    """Runs `auto` on each component, for at most `work` or until the total is at most `cost`."""
    warm_up()
    searches = [search_on(each.instance) for each in components_of(RebarOrder.model_validate(order))]
    for search in searches:
        others = sum(other.value for other in searches if other is not search and other.score)
        last = search is searches[-1]
        steps = until(lambda s=search, o=others, last=last: last and s.value + o <= cost, portfolio(search, iter(())))
        finish(limited(work, steps))
    return sum(search.value for search in searches), sum(search.bound for search in searches)


def with_wide_prices(seed):
    order, rng = random_order(seed), random.Random(seed)
    twins = [line | {"id": f"{line['id']} twin"} for line in rng.sample(order["stock"], 2)]
    return order | {"stock": [line | {"cost": rng.choice(PRICES)} for line in order["stock"] + twins]}


@pytest.mark.parametrize("method", ["auto", "exact", "arc_flow"])
def test_a_price_of_ten_million_does_not_hide_a_cent(method):
    plan = solved(read("price-of-ten-million"), method)
    assert (plan.objective, plan.optimal) == (20.01, True)


@pytest.mark.parametrize("seed", range(16))
def test_no_bound_passes_the_optimum_with_prices_from_a_thousandth_to_ten_million(seed):
    order = with_wide_prices(seed)
    if (best := best_rank(order)) is None:
        order["allow_unmet"] = True
        best = best_rank(order)
    for method in ("auto", "exact", "column_generation"):
        plan = solved(order, method, gap=1e-7)
        assert unmet_length(order, plan) > best[0] or plan.bound <= best[1] + min(1e-4, 2e-9 * best[1]) + 1e-9
        if plan.optimal or method != "column_generation":
            assert unmet_length(order, plan) == best[0]
            assert plan.objective == pytest.approx(best[1], rel=1e-11 if plan.optimal else 1e-7, abs=1e-4)


@pytest.mark.parametrize("scale", [0.0001, 1, 100_000])
@pytest.mark.parametrize("seed", range(3))
def test_auto_reaches_a_planted_plan_at_any_scale_of_prices_and_no_bound_passes_it(seed, scale):
    costs = {10: 9.95 * scale, 12: 14.21 * scale, 14: 23.26 * scale}
    order, cost = planted_order(seed, patterns=5, limited=False, costs=costs)
    order["stock"].append({"id": "never", "diameter": 12, "length": 12000, "cost": 1e7})
    value, bound = searched(order, cost * (1 + 1e-9), 3e6)
    assert bound <= value <= cost * (1 + 1e-9)


@pytest.mark.parametrize(
    ("order", "cost"),
    [(read("stock-just-enough"), 534.3), planted_order(2, 12, 0.02), planted_order(8, 12, 0.02)],
    ids=range(3),
)
def test_auto_soon_finds_a_plan_where_the_stock_is_just_enough(order, cost):
    value, bound = searched(order, cost + 1e-6, 1e6)
    assert bound <= value <= cost + 1e-6


def test_auto_proves_that_one_bar_too_few_is_too_few():
    order, _ = planted_order(5, patterns=4, waste=0.01)
    max(order["stock"], key=lambda line: line["quantity"])["quantity"] -= 1
    with pytest.raises(SolveError, match="stock is short"):
        solved(order | {"max_diameter_change": 0})


def test_building_a_flow_model_pauses_often():
    order = order_of([bars(12)], [mark(12, round(0.5 + 0.013 * n**1.5, 2), 9) for n in range(30)])
    [component] = components_of(RebarOrder.model_validate(order))
    [network] = result_of(networks(component.instance, arc_flow, 10**6))
    with new_model(0) as model:
        finish(islice(FlowModel(model, search_on(component.instance), component.instance).build([network]), 2))
        assert 0 < model.getNVars() < 2500 < network.graph.size


def test_free_remnants_count_in_the_material_bound_only_for_their_length():
    stock = [bars(12, cost=12), bars(12, id="rest", length=6, quantity=2, cost=0)]
    assert solved(order_of(stock, [mark(12, 5, 7)]), "sequential").bound == 24  # 35 m less 12 m needs two bars


def test_the_lp_starts_from_the_price_of_new_bars_where_remnants_are_free():
    warm_up()
    stock = [bars(12, cost=12), *(bars(12, id=f"r{n}", length=3 + n / 7, quantity=1, cost=0) for n in range(40))]
    order = order_of(stock, [mark(12, 1 + n / 3, 15) for n in range(20)])
    [component] = components_of(RebarOrder.model_validate(order))
    search = search_on(component.instance)
    search.offer(result_of(greedy_solution(search.problem)))
    relaxation = Relaxation(search)
    for _ in range(10):
        finish(relaxation.advance())
    assert 0.9 * search.value < search.bound <= search.value
