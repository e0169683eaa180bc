"""Reduced-cost fixing: SCIP solves the model of just those patterns or arcs that a better cutting can use."""

import math
from collections.abc import Iterable

from solvers.algorithms.bars.bounds import Duals, least_setups
from solvers.algorithms.bars.column_generation.pricing import Pricer
from solvers.algorithms.bars.instance import Pattern
from solvers.algorithms.bars.models.arc_flow import ArcFlowModel, Graph, Network
from solvers.algorithms.bars.models.pattern_model import PatternModel, maximal_suffice
from solvers.algorithms.bars.scope import Scope
from solvers.algorithms.bars.solution import Search
from solvers.core.scip import keep_short, new_model
from solvers.core.steps import Working

_FIRST_SIZE, _LARGEST_SIZE = 1500, 60_000
_FIRST_NODES = 200
_GROWTH = 3
_NARROWINGS = 6


class ReducedCostFixing:
    """Solves one scope again and again, each time with a larger model and more nodes."""

    def __init__(self, search: Search, pricer: Pricer, scope: Scope, duals: Duals) -> None:
        self._search, self._pricer, self._scope, self._duals = search, pricer, scope, duals
        self._floor = duals.bound + least_setups(search.problem)
        self._round = 0

    def solve_next(self, ceiling: float = math.inf, known: Iterable[Pattern] = ()) -> Working[float]:
        """Seeks a better cutting of a value up to `ceiling`, and returns a bound for the scope.

        A pattern's excess is what it adds to the LP's bound. The model has all patterns up to some excess, so a
        cutting that it lacks is dearer than the LP's bound plus that excess. If the excess had to be lowered to keep
        the model small, the patterns `known` to be good are added.
        """
        size = min(_LARGEST_SIZE, _FIRST_SIZE * _GROWTH**self._round)
        nodes = _FIRST_NODES * _GROWTH ** min(self._round, 15)
        self._round += 1
        problem = self._search.problem
        # With set-ups, and with costs that depend on the load, SCIP's cuts and heuristics make up for a weak LP.
        weak_lp = problem.setup_cost or (not problem.flat and not problem.timed and self._round % 2 == 0)
        yield 10.0 * size  # in advance, so that cheaper searches go first
        if not math.isfinite(self._floor):
            return self._floor
        cutoff = min(self._search.cutoff, ceiling)
        columns, excess = yield from self._columns(cutoff - self._floor, size)
        if excess < cutoff - self._floor and isinstance(columns, list):
            columns += [*known, *self._search.best]
        count = columns.size if isinstance(columns, Graph) else len(columns)
        # With set-ups SCIP needs seconds for a thousand patterns and cannot pause, so the other searches go first.
        yield 20.0 * count + (2.0 * count**2 if problem.setup_cost else 0.0)
        if not self._search.done():
            with new_model(int(self._search.rng.integers(2**30))) as model:
                built = (
                    ArcFlowModel(model, self._search, self._scope, columns)
                    if isinstance(columns, Graph)
                    else PatternModel(model, self._search, self._scope, columns)
                )
                if weak_lp:
                    model.setParam("limits/totalnodes", nodes)
                else:
                    keep_short(model, nodes)
                outcome = built.solve(min(self._search.cutoff, ceiling))
            yield outcome.work
            return max(self._floor, min(outcome.bound, self._just_above(self._floor + excess)))
        return self._floor

    def _just_above(self, value: float) -> float:
        grid = self._search.problem.grid
        if not grid or not math.isfinite(value):
            return value
        return max(value, (math.floor(value / grid * (1 - 1e-13) - 1e-6) + 1) * grid)

    def _columns(self, excess: float, size: int) -> Working[tuple[list[Pattern] | Graph, float]]:
        """Returns the model's columns, and the excess up to which they are complete."""
        problem, duals = self._search.problem, self._duals
        maximal = maximal_suffice(problem) and bool((duals.prices >= 0).all())
        for attempt in range(_NARROWINGS):
            patterns = self._pricer.within(duals.prices, self._scope, duals.least + excess, size, maximal)
            yield 2000.0 + 2 * size
            if patterns is not None:
                return patterns, excess
            if not attempt:
                network = Network(problem, self._scope, duals)
                yield network.work
                if network.complete and (graph := network.within(excess)).size <= size:
                    return graph, excess
            excess /= 2.5
        return [], -math.inf
