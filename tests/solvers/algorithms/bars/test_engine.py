"""The parts of the one-dimensional engine, each against plain enumeration or against the others."""

import random
from dataclasses import replace
from itertools import permutations, product

import numpy as np
import pytest

from solvers.algorithms.bars.aggregation import Aggregation
from solvers.algorithms.bars.bounds import material_bound, whole_bars
from solvers.algorithms.bars.column_generation import knapsack, pricing
from solvers.algorithms.bars.column_generation.branch_and_price import BranchAndPrice
from solvers.algorithms.bars.column_generation.pricing import Pricer
from solvers.algorithms.bars.column_generation.root_node import RootNode
from solvers.algorithms.bars.construction import kernels as filling
from solvers.algorithms.bars.instance import Pattern, as_cuts
from solvers.algorithms.bars.mitres import kernels as mitres
from solvers.algorithms.bars.models.arc_flow import ArcFlowModel, Network
from solvers.algorithms.bars.models.pattern_model import PatternModel
from solvers.algorithms.bars.open_stacks import cutting_sequence, most_open
from solvers.algorithms.bars.pattern_reduction.kernels import anneal
from solvers.algorithms.bars.scope import Scope
from solvers.beams import solve
from solvers.beams.published.genetic import evolution
from solvers.core.scip import new_model
from solvers.core.steps import finish, limited, until
from tests.solvers.beams.orders import mitred_order, order_of, problem_of, random_order, started


def plain_order(seed, **sizes):
    """One profile, and stock enough."""
    order = random_order(seed, **sizes) | {"allow_unmet": False, "setup_cost": 0}
    order["stock"] = [line | {"profile": None} for line in order["stock"]]
    order["stock"][0]["quantity"] = None
    order["pieces"] = [line | {"profile": None, "on_hand": 0} for line in order["pieces"]]
    return order


def reduced_costs(problem, prices):
    found = {}
    for stock, bar in enumerate(problem.stock):
        for quantities in product(*(range(item.demand + 1) for item in problem.items)):
            pattern = Pattern(stock, as_cuts(enumerate(quantities)))
            if (
                0 < problem.load(pattern.cuts) <= bar.capacity
                and problem.allows(pattern)
                and problem.has_places(pattern.cuts)
            ):
                found[pattern] = problem.cost(pattern) - prices @ quantities
    return found


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.parametrize("cells", [pricing._MOST_CELLS, 60], ids=["fine", "coarse"])
def test_pricing_finds_the_best_pattern_and_lists_all_near_it(seed, cells, monkeypatch):
    monkeypatch.setattr(pricing, "_MOST_CELLS", cells)
    limits = {"max_pieces_per_bar": 2 + seed % 2, "grip": 5} if seed % 4 > 1 else {}
    problem = problem_of(plain_order(seed, lines=4, most=4) | limits)
    prices = np.random.default_rng(seed).uniform(0 if problem.monotone else -20, 40, len(problem.items))
    truth, scope, pricer = reduced_costs(problem, prices), Scope.whole(problem), Pricer(problem)
    least = np.array([min(v for p, v in truth.items() if p.stock == stock) for stock in range(len(problem.stock))])
    priced = pricer.best(prices, scope, least, scope.most)
    assert priced.least == pytest.approx(least, abs=1e-6)
    assert min(truth[pattern] for pattern in priced.patterns) == pytest.approx(least.min())
    near = {pattern for pattern, cost in truth.items() if cost <= least[pattern.stock] + 25.1}
    assert set(pricer.within(prices, scope, least + 25.1, 10_000, maximal=False)) == near


@pytest.mark.parametrize("seed", range(20))
def test_pricing_counts_the_cost_of_cutting_pieces_early(seed):
    rng = random.Random(seed)
    plain = problem_of(order_of([100, 70], [(length, rng.randint(1, 5)) for length in (47, 31, 23, 20, 12)]))
    problem = replace(plain, items=tuple(i._replace(due=rng.choice([1, 2, 5]), holding=2.0) for i in plain.items))
    prices, scope = np.random.default_rng(seed).uniform(0, 50, 5), Scope.whole(problem)
    truth = reduced_costs(problem, prices)
    least = np.array([min(v for p, v in truth.items() if p.stock == stock) for stock in range(2)])
    assert Pricer(problem).best(prices, scope, least, scope.most).least == pytest.approx(least, abs=1e-6)
    near = {pattern for pattern, cost in truth.items() if cost <= least[pattern.stock] + 9}
    assert set(Pricer(problem).within(prices, scope, least + 9, 10_000, maximal=False)) == near


def test_a_search_that_is_cut_short_still_bounds_the_best_pattern(monkeypatch):
    monkeypatch.setattr(pricing, "_MOST_CELLS", 30)
    monkeypatch.setattr(pricing, "_NODES_PER_SEARCH", 1)
    problem = problem_of(order_of([100], [(length + 0.333333, 2) for length in (31, 23, 17, 11, 7)]))
    prices, scope = np.array([31.0, 23, 17, 11, 7]), Scope.whole(problem)
    assert Pricer(problem).best(prices, scope, np.zeros(1), scope.most).least < min(
        reduced_costs(problem, prices).values()
    )


def test_only_full_patterns_are_maximal():
    problem = problem_of(order_of([10], [(5, 1), (3, 3)]))
    found = Pricer(problem).every(Scope.whole(problem), 100, maximal=True)
    assert sorted(pattern.cuts for pattern in found) == [((0, 1), (1, 1)), ((1, 3),)]


@pytest.mark.parametrize("seed", range(25))
def test_arc_flow_the_pattern_model_and_the_count_tree_agree(seed):
    order = plain_order(seed, lines=5, most=5)
    order["pieces"] = [piece | {"max_extra": 0} for piece in order["pieces"]]
    problem = problem_of(order)
    scope, values = Scope.whole(problem), []
    by_patterns, by_arcs, by_tree = started(problem), started(problem), started(problem)
    root = RootNode(by_tree)
    finish(root.relax())
    graph = Network(problem, scope, root.relaxation.duals).within(by_arcs.value - root.relaxation.duals.bound)
    for search, kind, columns in [
        (by_patterns, PatternModel, root.pricer.every(scope, 10**5)),
        (by_arcs, ArcFlowModel, graph),
    ]:
        with new_model(0) as model:
            values += [kind(model, search, scope, columns).solve().bound, search.value]
    finish(until(by_tree.proved, limited(1e8, BranchAndPrice(by_tree, root.pricer, root.relaxation).steps())))
    assert [*values, by_tree.bound] == pytest.approx([by_tree.value] * 5, abs=1e-6)


def test_a_bound_rises_to_the_cheapest_whole_bars():
    problem = problem_of(order_of([(70, 1), 100], [(10, 21)]))
    assert [whole_bars(problem, Scope.whole(problem), bound) for bound in (70, 71, 101, 171)] == [70, 100, 170, 200]
    assert material_bound(problem) == 270


@pytest.mark.parametrize("seed", range(10))
def test_classes_give_real_cuttings_and_true_bounds(seed):
    rng = random.Random(seed)
    order = order_of([100, 80], [(length, rng.randint(1, 3)) for length in rng.sample(range(15, 70), 12)])
    problem, optimum = problem_of(order), solve(order).objective
    longer, shorter = Aggregation(problem, 4, round_up=True), started(Aggregation(problem, 4, round_up=False).problem)
    finish(RootNode(shorter).relax())
    assert len(longer.problem.items) <= 4
    assert shorter.bound <= optimum <= problem.score(longer.refined(started(longer.problem).best)).value


@pytest.mark.parametrize("seed", range(25))
def test_the_sequence_keeps_the_fewest_stacks_open(seed):
    rng = random.Random(seed)
    patterns = [rng.sample(range(9), rng.randint(1, 3)) for _ in range(6)]
    order = cutting_sequence(patterns)
    assert sorted(order) == list(range(6))
    assert most_open([patterns[index] for index in order]) == min(map(most_open, permutations(patterns)))


def test_a_long_shuffled_chain_of_patterns_is_cut_with_two_stacks():
    patterns = random.Random(0).sample([[link, link + 1] for link in range(500)], 500)
    assert most_open([patterns[index] for index in cutting_sequence(patterns)]) == 2


def test_no_kernel_is_compiled_inside_a_time_limit():
    kernels = [
        knapsack.fill_table,
        knapsack.best_patterns,
        knapsack.all_patterns,
        filling.cut_patterns,
        evolution.repaired,
        mitres.nest,
        mitres.extend_labels,
        mitres.bound_values,
        anneal,
    ]
    for seed, method in product(range(4), ("auto", "exact", "genetic")):
        solve(plain_order(seed) | {"options": {"method": method}})
    solve(mitred_order(1))
    assert [len(kernel.signatures) for kernel in kernels] == [1] * len(kernels)


def test_a_remnant_that_the_bound_can_spare_is_saved_without_a_linear_program(monkeypatch):
    monkeypatch.setattr(RootNode, "relax", lambda *_: pytest.fail("the constructions did not reach the bound"))
    order = order_of([12100], [(2950, 7), (4200, 4), (1800, 9), (5600, 2), (950, 12)], kerf=3)
    order["stock"] = [{"length": 12100, "cost": 820}, {"length": 3150, "quantity": 1, "remnant": True, "cost": 100}]
    plan = solve(order)
    assert (plan.objective, plan.optimal) == (7 * 820, True)
