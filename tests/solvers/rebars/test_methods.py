"""The rebar methods on the papers' examples and on generated orders, and their parts one by one."""

import json
from pathlib import Path

import numpy as np
import pytest

from benchmarks.rebar_orders import factory, project
from solvers import SolveError
from solvers.algorithms.bars.instance import Pattern
from solvers.core.scip import Values, new_model
from solvers.core.steps import finish
from solvers.rebars import RebarOrder
from solvers.rebars.auto.augmented_lagrangian.coordinate_descent import descend
from solvers.rebars.auto.benders_decomposition.simulated_annealing import anneal
from solvers.rebars.auto.preferences import polish_steels
from solvers.rebars.components import components_of
from solvers.rebars.models.flow_graphs import arc_flow, reflect
from solvers.rebars.models.flow_model import FlowModel, networks
from solvers.rebars.published import column_generation, reflect_and_arc_flow
from solvers.rebars.published.genetic_algorithm import evolution
from solvers.rebars.published.genetic_algorithm.first_fit_decreasing import FlatInstance, evaluate
from solvers.rebars.published.sequential import sequential
from solvers.rebars.solution import Solution
from solvers.rebars.solve import warm_up
from solvers.registry import KINDS
from tests.solvers.rebars.brute_force import random_order
from tests.solvers.rebars.orders import METHODS, OFFCUTS, bars, mark, order_of, result_of, search_on, solved

REBARS = KINDS["rebars"]


@pytest.mark.parametrize(("name", "optimum"), [("two-products", 28275), ("pole-factory", 54270.51)])
def test_the_examples_of_lemos_et_al_are_proved(name, optimum):
    order = json.loads((Path(__file__).parent / f"lemos-{name}.json").read_text())
    plan = solved(order)
    assert (plan.objective, plan.optimal) == (optimum, True)
    assert solved(order, "column_generation_rounded", gap=0.01).objective >= optimum


@pytest.mark.parametrize(
    ("order", "gap"),
    [(project(1, 120, 1, 0), 0.025), (project(3, 60, 4, 0), 0.025), (factory(20, 3, 5, "varied", 1), 0.008)],
    ids=range(3),
)
def test_auto_comes_near_its_bound_and_beats_sequential(order, gap):
    plan = solved(order, gap=gap, seed=3)
    assert plan.gap <= gap
    assert plan.summary.saving > 0


def test_a_seed_gives_the_same_plan_again_and_the_saving_is_over_sequential():
    order = project(3, 24, 3, 0)
    first, second = (solved(order, gap=0.02, seed=3) for _ in range(2))
    assert first.patterns == second.patterns
    assert first.summary.sequential_objective == solved(order, "sequential").objective > first.objective


@pytest.mark.parametrize("method", ["exact", "column_generation"])
def test_a_model_refuses_what_is_too_large_for_it(method, monkeypatch):
    monkeypatch.setattr(reflect_and_arc_flow, "MOST_ARCS", 10)
    monkeypatch.setattr(column_generation, "MOST_ROWS", 3)
    with pytest.raises(SolveError, match="use the method auto") as failure:
        solved(OFFCUTS, method)
    assert failure.value.code == "too_large_for_method"


@pytest.mark.parametrize("make", [reflect, arc_flow])
@pytest.mark.parametrize("seed", range(12))
def test_a_flow_model_accepts_its_start_and_reads_it_back(make, seed):
    order = random_order(seed, marks=6, most=9) | {"allow_unmet": True}
    for component in components_of(RebarOrder.model_validate(order)):
        search = search_on(component.instance)
        finish(sequential(search, iter(())))
        with new_model(0) as model:
            built = FlowModel(model, search, component.instance)
            finish(built.build(result_of(networks(component.instance, make, 10**6))))
            built.start_from(search.best, built.values(search.best))
            assert model.checkSol(model.getSols()[0], original=True)
            assert component.instance.score(built.solution(Values(model)))[:2] <= search.score[:2]


def test_the_genetic_elite_gathers_thirteen_diameters_in_three():
    sizes = range(8, 34, 2)
    order = RebarOrder.model_validate(
        order_of(list(map(bars, sizes)), [mark(d, 2) for d in sizes], max_diameter_change=4)
    )
    [component] = components_of(order)
    design, *gathered = evolution._aggregations(component.instance)
    steels = [
        set(component.instance.steel_of_row[component.instance.table.row[component.instance.table.start[o]]])
        for o in gathered
    ]
    assert np.array_equal(design, component.instance.table.first[:-1])
    assert {len(own) for own in steels} == {3}
    assert {2, 7, 10} in steels  # Ø12, Ø22 and Ø28, as in figure 4.3


def test_the_fitness_is_first_fit_decreasing_plus_holding():
    order = RebarOrder.model_validate(order_of([bars(12)], [mark(12, 7), mark(12, 5, period=4)], holding_rate=0.01))
    costs = np.zeros(2)
    evaluate(FlatInstance.of(components_of(order)[0].instance), np.array([[0, 2, 0, 0], [0, 2, 0, 1]]), 2, costs)
    assert costs == pytest.approx([145.8, 288])


def test_the_examples_pass_the_check_and_compile_no_kernel():
    for example in (REBARS.example, json.loads((Path(__file__).parents[3] / "examples/rebars.json").read_text())):
        for method in ("auto", "genetic"):
            plan = solved(example, method, gap=0.02)
            verdict = REBARS.check(REBARS.read_order(example), REBARS.read_draft(json.loads(plan.model_dump_json())))
            assert (verdict.valid, verdict.objective) == (True, pytest.approx(plan.objective))
    assert [len(kernel.signatures) for kernel in (descend, anneal, evaluate)] == [1, 1, 1]


def test_evolution_finds_what_no_first_generation_holds(monkeypatch):
    # Each of the 16 late marks fills the bars of an early one. A random chromosome cuts all early once in 65,536.
    marks = [mark(12, 6 + sign * n / 10, 5, period=1 + (sign < 0)) for n in range(1, 17) for sign in (1, -1)]
    monkeypatch.setattr(evolution, "_WINDOW", 30)
    plan = solved(order_of([bars(12)], marks, holding_rate=0.001), "genetic")
    assert plan.summary.bars == 80


@pytest.mark.parametrize("method", [method for method in METHODS if method != "auto"])
def test_each_published_method_beats_its_start(method):
    # Only one of the two Ø14 marks fits the offcuts, so neither the design nor gathering all in one diameter is best.
    marks = [mark(12, 7, 6), mark(14, 5, 4), mark(14, 4, 3), mark(12, 12, 9)]
    plan = solved(order_of([bars(12), bars(14)], marks, max_diameter_change=2), method)
    assert (plan.objective, [converted.mark for converted in plan.conversions]) == (2356, ["2"])
    assert not any("starting plan" in warning for warning in plan.warnings)


def test_polishing_lowers_the_patterns_of_each_diameter_at_equal_cost():
    warm_up()
    marks = [mark(size, length, 4) for size in (12, 14) for length in (5.5, 6)]
    order = RebarOrder.model_validate(order_of([bars(12), bars(14)], marks, max_diameter_change=2))
    [component] = components_of(order)
    instance, search = component.instance, search_on(component.instance)
    wasteful = {Pattern(0, ((0, 2),)): 1, Pattern(0, ((1, 2),)): 1, Pattern(0, ((0, 1), (1, 1))): 2}
    before = search.offer(Solution(instance.whole_lots(instance.usual_options), (wasteful, wasteful)))
    finish(polish_steels(search))
    assert (before.patterns, search.score.patterns, search.value) == (6, 2, before.value)


def test_sequential_beats_its_greedy_start():
    order = order_of([bars(12)], [mark(12, 0.12 * n, 40) for n in (45, 36, 31, 14, 53, 22)])
    [component] = components_of(RebarOrder.model_validate(order))
    search = search_on(component.instance)
    finish(sequential(search, iter(())))
    assert solved(order, "sequential").objective < search.value


@pytest.mark.parametrize("method", [method for method in METHODS if method != "auto"])
def test_a_published_method_says_when_it_returns_its_start(method):
    [warning] = solved(order_of([bars(12)], [mark(12, 7, 3)]), method).warnings
    assert warning.startswith(f"The method {method} found nothing better than its starting plan")
