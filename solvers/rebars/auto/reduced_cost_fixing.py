"""Reduced-cost fixing: SCIP solves the model of only those patterns that a better solution can still use.

This proves small instances optimal. Where the reflect model is smaller than that model, SCIP solves it instead.
"""

import math
from collections.abc import Callable

from solvers.algorithms.bars.instance import UNLIMITED
from solvers.core.scip import Outcome, Values, new_model
from solvers.core.steps import Steps, Working
from solvers.rebars.auto.augmented_lagrangian.relaxation import Relaxation
from solvers.rebars.auto.preferences import seconds_until_polishing
from solvers.rebars.construction import solution_for, trimmed
from solvers.rebars.models.choice_model import ChoiceModel
from solvers.rebars.models.flow_graphs import reflect
from solvers.rebars.models.flow_model import FlowModel, Network, networks
from solvers.rebars.models.pattern_model import PatternModel
from solvers.rebars.solution import Column, Search

_FIRST_SIZE, _LARGEST_SIZE = 2000, 50_000
# Past this, the reflect model's first node takes more time than the other searches can spare.
_MOST_ARCS = 6000
# With up to this many patterns, whole bars are as quick as fractions.
_FEW_PATTERNS = 400
_FIRST_NODES = 100
_GROWTH = 3
_MOST_OPTIONS = 3000
_EFFORT = 100_000


def reduced_cost_fixing(search: Search, relaxation: Relaxation) -> Steps:
    """Makes ever larger attempts. Patterns may at first be cut in fractions, which is quicker and often enough."""
    size, nodes, whole = _FIRST_SIZE, _FIRST_NODES, False
    if len(search.problem.options) > _MOST_OPTIONS:
        return
    yield 20.0 * size  # each attempt is charged in advance, so that cheaper searches go first
    counts_pieces = any(steel.places < UNLIMITED for steel in search.problem.steels)  # which a flow model cannot do
    graphs = None if counts_pieces else (yield from networks(search.problem, reflect, _MOST_ARCS))
    while relaxation.dual:
        columns = relaxation.pricing.within(relaxation.dual, search.cutoff - relaxation.dual.bound, size)
        if graphs and sum(each.graph.size for each in graphs) <= (size if columns is None else len(columns)):
            yield from _solve_reflect_model(search, graphs, nodes)
            nodes *= _GROWTH
        elif columns is None:
            yield 100.0 * size
        else:
            whole = whole or len(columns) <= _FEW_PATTERNS
            yield 2.0 * nodes * len(columns)
            outcome = yield from _solve_pattern_model(search, columns, nodes, whole)
            whole, nodes = whole or outcome.finished, nodes if outcome.finished and not whole else _GROWTH * nodes
        size = min(_LARGEST_SIZE, _GROWTH * size)
        yield 20.0 * size


def _solve_reflect_model(search: Search, graphs: list[Network], nodes: int) -> Steps:
    with new_model(int(search.rng.integers(2**30))) as model:
        built = FlowModel(model, search, search.problem)
        yield from built.build(graphs)
        outcome = _minimise(search, built, nodes, lambda values: search.offer(built.solution(values)))
    yield outcome.work


def _solve_pattern_model(search: Search, columns: list[Column], nodes: int, whole: bool) -> Working[Outcome]:
    found = []

    def note(values: Values) -> None:
        found.append((built.chosen(values), built.cuttings(values)))
        if whole:
            search.offer(trimmed(search.problem, *found[-1]))

    with new_model(int(search.rng.integers(2**30))) as model:
        built = PatternModel(model, search)
        yield from built.build(columns, whole, whole_counts=True)
        outcome = _minimise(search, built, nodes, note)
    yield outcome.work
    if found and not whole:
        lots, cuttings = found[-1]
        search.offer((yield from solution_for(search, lots, cuttings.__getitem__, _EFFORT)))
    return outcome


def _minimise(search: Search, built: ChoiceModel, nodes: int, on_solution: Callable[[Values], object]) -> Outcome:
    built.model.setParams({"limits/totalnodes": nodes, "presolving/maxrestarts": 0})
    seconds = seconds_until_polishing(search.tracker.run) or math.inf
    outcome = built.objective.minimise(on_solution, search.cutoff, seconds=seconds)
    search.raise_bound(outcome.bound)
    return outcome
