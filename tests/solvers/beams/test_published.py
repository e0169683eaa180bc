"""Each published method does better than its own start, and says so when it does not."""

import numpy as np
import pytest

from benchmarks.beam_orders import paper_class
from solvers.algorithms.bars.construction.sequential_heuristic import construct
from solvers.algorithms.bars.instance import Pattern
from solvers.beams import solve
from solvers.beams.published.genetic import patterns, plans
from solvers.beams.published.genetic.refinements import incomplete_patterns
from tests.solvers.beams.orders import order_of, problem_of


def result_of(working):
    while True:
        try:
            next(working)
        except StopIteration as end:
            return end.value


def solved(order, method):
    return solve(order | {"options": {"method": method, "time_limit": 120}})


def test_exact_beats_its_construction():
    problem, plan = problem_of(paper_class(5, 1)), solved(paper_class(5, 1), "exact")
    assert (plan.optimal, plan.warnings) == (True, [])
    assert plan.objective < problem.score(result_of(construct(problem, effort=1000))).value


def test_genetic_beats_the_same_method_without_generations(monkeypatch):
    evolved = solved(paper_class(2, 0), "genetic")
    monkeypatch.setattr(patterns, "GENERATIONS", 0)
    monkeypatch.setattr(plans, "GENERATIONS", 0)
    assert evolved.objective < solved(paper_class(2, 0), "genetic").objective
    assert evolved.warnings == []


def test_the_pattern_generations_breed_fuller_patterns():
    problem = problem_of(order_of([1000], [(length, 3) for length in range(53, 400, 31)]))

    def full_patterns(generations):
        basis = result_of(patterns.basis(problem, np.random.default_rng(0), generations))
        return sum(problem.leftover(0, problem.load(pattern.cuts)) <= 10e6 for pattern in basis)

    assert full_patterns(patterns.GENERATIONS) >= full_patterns(0) + 5


def test_the_plan_generations_breed_a_plan_that_is_nearer_to_the_demand():
    problem = problem_of(paper_class(5, 1))
    basis = result_of(patterns.basis(problem, np.random.default_rng(0), 0))

    def misses(generations):
        [best, *_] = result_of(plans.best_plans(problem, basis, np.random.default_rng(0), generations))
        return sum(map(abs, problem.uncut(best)))

    assert misses(plans.GENERATIONS) < 0.75 * misses(0)


def test_a0_takes_out_the_bar_that_adds_most_to_the_surplus():
    problem = problem_of(order_of([100], [(50, 2), (20, 3)]))
    mixed, small = Pattern(0, ((0, 1), (1, 1))), Pattern(0, ((1, 4),))
    assert incomplete_patterns(problem, {mixed: 2, small: 1}) == ({mixed: 2}, {Pattern(0, ((1, 1),)): 1})


@pytest.mark.parametrize("method", ["exact", "genetic"])
def test_a_method_that_returns_its_start_says_so(method):
    [warning] = solved(order_of([100], [(60, 3)]), method).warnings
    assert "found nothing better than its starting plan" in warning


def test_greedy_is_first_fit_decreasing():
    plan = solved(order_of([10], [5, 4, (3, 3), 2]), "greedy")
    assert sorted([cut.length for cut in p.cuts for _ in range(cut.quantity)] for p in plan.patterns) == [
        [2], [3, 3, 3], [5, 4],
    ]  # fmt: skip
