"""The methods `column_generation` and `column_generation_rounded`: column generation by Lemos et al., section 5."""

import numpy as np
from pyscipopt import SCIP_PARAMSETTING, Model  # type: ignore[attr-defined]

from solvers.algorithms.bars.instance import Pattern
from solvers.algorithms.bars.repair import within_stock
from solvers.algorithms.column_generation import RestrictedMaster
from solvers.core.arrays import Floats
from solvers.core.errors import SolveError
from solvers.core.scip import Values, new_model
from solvers.core.search import Score
from solvers.core.shortage import most_first
from solvers.core.steps import Steps, Working
from solvers.rebars.construction import greedy_solution, supplied
from solvers.rebars.instance import Instance
from solvers.rebars.lp_constraints import Constraints, lp_unit
from solvers.rebars.models.pattern_model import PatternModel
from solvers.rebars.pricing import Pricing
from solvers.rebars.solution import Column, Search

MOST_ROWS = 6000
_NEW_PATTERNS, _MANY_VARIABLES = 10, 500
# Column generation that has not converged gives way to the integer run once this share of its time is spent.
_GENERATING = 0.6


def column_generation(search: Search, baseline: Steps, whole_bars: bool) -> Steps:
    """Generates patterns, and has SCIP choose among them. Without `whole_bars` it cuts fractions and rounds them up."""
    if (rows := search.problem.first_row[-1]) > MOST_ROWS:
        message = f"the master has {rows:,} rows, and the limit is {MOST_ROWS:,}; use the method auto"
        raise SolveError("too_large_for_method", message)
    search.offer((yield from greedy_solution(search.problem)))
    yield from baseline
    search.mark_start()
    yield from most_first(search, greedy_solution, lambda inner: _solve(inner, whole_bars))


def _solve(search: Search, whole: bool) -> Steps:
    columns = yield from _generate(search)
    yield 100_000.0  # charged in advance, so that other components go first
    if search.done():
        return
    with new_model(int(search.rng.integers(2**30))) as model:
        built, start = PatternModel(model, search), search.best
        yield from built.build([*columns, *start.bars()], whole, whole_counts=whole)
        built.start_from(start, built.values(start))
        if whole and model.getNVars() > _MANY_VARIABLES:
            _favour_heuristics(model)

        def offer(values: Values) -> Score | None:
            # Rounding up can pass a limit on stock.
            cuttings = list(map(within_stock, search.problem.steels, built.cuttings(values)))
            return search.offer(supplied(search.problem, built.chosen(values), cuttings))

        outcome = built.objective.minimise(offer, seconds=search.share * search.tracker.run.remaining)
    yield outcome.work


def _favour_heuristics(model: Model) -> None:
    """SCIP's bound holds only for the patterns generated, so work on cuts and strong branching would be lost."""
    model.setPresolve(SCIP_PARAMSETTING.OFF)
    model.setSeparating(SCIP_PARAMSETTING.OFF)
    model.setHeuristics(SCIP_PARAMSETTING.AGGRESSIVE)
    model.setParam("branching/pscost/priority", 100_000)


def _generate(search: Search) -> Working[list[Column]]:
    """Starts from the homogeneous patterns, and adds more until none has a negative reduced cost (equations 6 to 9)."""
    instance, run, pricing = search.problem, search.tracker.run, Pricing(search.problem)
    # Unmet length is counted in its longest lots, to keep that row's numbers small.
    row_units = np.append(np.ones(len(pricing.constraints.need) - 1), instance.table.unmet.max())
    master = _master(search, pricing.constraints, row_units)
    fresh = [*_homogeneous(instance), *search.best.bars()]
    until = run.remaining * (1 - _GENERATING * search.share)
    while master.add(fresh) and run.remaining > until and (optimum := master.solve(run.remaining - until)):
        yield 500.0 + 5 * len(master.patterns)
        prices = np.maximum(optimum.duals[: len(row_units)], 0) / row_units
        dual, found = yield from pricing.price(prices, _NEW_PATTERNS)
        search.raise_bound(dual.bound)
        fresh = [column for column in found if master.reduced_cost(column, prices) < -1e-9 * prices.max()]
    return master.patterns


def _homogeneous(instance: Instance) -> list[Column]:
    return [
        (index, Pattern(stock, ((item, min(steel.items[item].demand, bar.capacity // weight, steel.places)),)))
        for index, steel in enumerate(instance.steels)
        for stock, bar in sorted(enumerate(steel.stock), key=lambda pair: -pair[1].capacity)[:_NEW_PATTERNS]
        for item, weight in enumerate(steel.weights)
        if weight <= bar.capacity
    ]


def _master(search: Search, constraints: Constraints, row_units: Floats) -> RestrictedMaster[Column]:
    """Builds the LP of equations 1 to 3. After the `constraints` it has one row for each demand."""
    instance, table = search.problem, search.problem.table
    rows, shares = len(constraints.need), np.ones(len(instance.demands))
    master = RestrictedMaster[Column](rows + len(shares), lp_unit(search), instance.cost, constraints.of_pattern)
    master.bound_rows(np.append(constraints.need / row_units, shares), np.append(np.full(rows, np.inf), shares))
    usable, entries = np.flatnonzero((table.unmet == 0) | bool(instance.allowance)).tolist(), constraints.of_options()
    master.add_fixed(
        (table.unmet * table.most * instance.unmet_cost)[usable].tolist(),
        [[*((row, n / row_units[row]) for row, n in entries[o]), (rows + table.demand[o], 1)] for o in usable],
    )
    return master
