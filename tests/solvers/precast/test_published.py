"""The methods of Araújo, Bonates and Prata beat their own starts, and take orders as large as the paper's."""

import random

import pytest

from benchmarks.precast_orders import paper_plant
from solvers.core.run import Run
from solvers.precast.published import genetic, icp_model
from solvers.registry import KINDS
from tests.solvers.precast.orders import CWP000, beam_type, solved

PRECAST = KINDS["precast"]


def two_types(seed):
    """Small orders on the paper's stock."""
    rng = random.Random(seed)

    def beams():
        return [(length, rng.randint(3, 9)) for length in rng.sample((1450, 2350, 2650, 2950, 3300), 3)]

    types = [beam_type(*beams(), curing=curing, bars=rng.randint(1, 2)) for curing in (1, 2)]
    molds = [{"length": 5950, "quantity": 2}, {"length": 11950, "quantity": 2}]
    return CWP000 | {"periods": None, "molds": molds, "beam_types": types}


@pytest.fixture(params=[10**9, 0], ids=["single molds", "shared molds"])
def _either_model(request, monkeypatch):
    monkeypatch.setattr(icp_model, "_MOST_FOR_SINGLE_MOLDS", request.param)


@pytest.mark.parametrize("method", ["exact", "relax_and_fix"])
def test_a_method_that_returns_the_greedy_start_says_so(method):
    plan = solved(two_types(5), method=method, gap=1)
    assert plan.objective == 4.8
    assert plan.warnings == [f"The method {method} found nothing better than its starting plan, the greedy plan."]


@pytest.mark.usefixtures("_either_model")
def test_exact_beats_the_greedy_start():
    plan = solved(two_types(5), method="exact")
    assert (plan.objective, plan.optimal, plan.warnings) == (4.65, True, [])


@pytest.mark.usefixtures("_either_model")
@pytest.mark.parametrize("strategy", ["rf1", "rf2", "rf3"])
def test_relax_and_fix_beats_the_greedy_start(strategy):
    plan = solved(two_types(5), method="relax_and_fix", strategy=strategy)
    assert (plan.objective < 4.8, plan.warnings) == (True, [])


def test_genetic_beats_its_first_population_and_the_greedy_plan(monkeypatch):
    evolved = solved(two_types(5), method="genetic")
    monkeypatch.setattr(genetic, "_GENERATIONS", 0)
    first = solved(two_types(5), method="genetic")
    assert (evolved.objective < 4.8 < first.objective, evolved.warnings) == (True, [])
    assert "found nothing better than its starting plan" in first.warnings[0]


def test_the_insert_search_moves_short_castings_behind_the_long_one(monkeypatch):
    monkeypatch.setattr(genetic, "_GENERATIONS", 0)
    monkeypatch.setattr(genetic, "_RANDOM_SOLUTIONS", 1)
    types = [beam_type((1, 1), curing=curing) for curing in (1, 2, 3, 4, 5, 15)]
    plan = solved({"molds": [{"length": 1, "quantity": 2}], "beam_types": types}, method="genetic", seed=2)
    assert (plan.makespan, plan.warnings) == (15, [])


@pytest.mark.parametrize("method", ["exact", "relax_and_fix"])
def test_an_order_as_large_as_the_papers_largest_is_modelled(method, monkeypatch):
    """With variables for each of its 30 molds, its model would have over a million."""
    run, sizes = Run(3600), []

    def note_size(icp, *_):
        sizes.append(icp._model.scip.getNVars())

    monkeypatch.setattr(icp_model.IcpModel, "solve", note_size)
    plan = PRECAST.solve(PRECAST.read_order(paper_plant(7, 30, 0) | {"options": {"method": method}}), run)
    assert plan.summary.castings > 300
    assert 1000 < sizes[0] < 100_000
