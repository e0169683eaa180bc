"""The methods `column_generation` and `column_generation_rounded` (Lemos et al., section 5)."""

import numpy as np

from solvers.algorithms.bars.instance import Pattern
from solvers.algorithms.bars.repair import within_stock
from solvers.core.arrays import Floats
from solvers.core.errors import SolveError
from solvers.core.lp import LinearProgram
from solvers.core.scip import Values, new_model
from solvers.core.search import Score
from solvers.core.shortage import most_first
from solvers.core.steps import Steps, Working
from solvers.rebars.constraints import Column, Constraints
from solvers.rebars.cutting import first_schedule, withdrawn
from solvers.rebars.pattern_model import PatternModel, columns_of
from solvers.rebars.prices import Market
from solvers.rebars.problem import Problem, Search

MOST_ROWS = 6000
_NEW_PATTERNS = 10
# Column generation that has not converged gives way to the integer run once this share of its time is spent.
_GENERATING = 0.6


def steps(search: Search, start: Steps, whole: bool) -> Steps:
    """With `whole` the integer run, else the rounded run. `start` runs once there is a first plan."""
    if (rows := search.problem.first_row[-1]) > MOST_ROWS:
        message = f"the master has {rows:,} rows, and the limit is {MOST_ROWS:,}; use the method auto"
        raise SolveError("too_large_for_method", message)
    search.offer((yield from first_schedule(search.problem)))
    yield from start
    yield from most_first(search, first_schedule, lambda inner: _solve(inner, whole))


def _solve(search: Search, whole: bool) -> Steps:
    columns = yield from _generate(search)
    yield 100_000.0  # in advance, so that other groups of steels go first
    if search.done():
        return
    with new_model(int(search.rng.integers(2**30))) as model:
        built = PatternModel(model, search, [*columns, *columns_of(search.best)], whole, whole_counts=whole)
        built.start_from(search.best, built.values(search.best))

        def offer(values: Values) -> Score | None:
            # Rounding up can pass a limit on stock.
            cuttings = list(map(within_stock, search.problem.steels, built.cuttings(values)))
            return search.offer(withdrawn(search.problem, built.chosen(values), cuttings))

        outcome = built.objective.minimise(offer, seconds=search.share * search.tracker.run.remaining)
    yield outcome.work


def _generate(search: Search) -> Working[list[Column]]:
    """From the homogeneous patterns on, until no pattern gains at the master's prices (equations 6 to 9)."""
    problem, run = search.problem, search.tracker.run
    master, market = _Master(problem), Market(problem)
    fresh = [*_homogeneous(problem), *columns_of(search.best)]
    until = run.remaining * (1 - _GENERATING * search.share)
    while master.add(fresh) and run.remaining > until and (prices := master.prices(run.remaining - until)) is not None:
        yield 500.0 + 5 * len(master.columns)
        quote, found = yield from market.ask(master.constraints, prices, _NEW_PATTERNS)
        search.raise_bound(quote.bound)
        fresh = [column for column in found if master.gains(column, prices)]
    return list(master.columns)


def _homogeneous(problem: Problem) -> list[Column]:
    return [
        (index, Pattern(stock, ((item, min(steel.items[item].demand, bar.capacity // weight)),)))
        for index, steel in enumerate(problem.steels)
        for stock, bar in sorted(enumerate(steel.stock), key=lambda pair: -pair[1].capacity)[:_NEW_PATTERNS]
        for item, weight in enumerate(steel.weights)
        if weight <= bar.capacity
    ]


class _Master:
    """Equations 1 to 3. After the problem's constraints comes one row for each demand."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self.constraints = problem, Constraints(problem)
        self.columns: dict[Column, None] = {}
        need, choices = self.constraints.need, problem.choices
        # Unmet length is counted in its longest lots, to keep that row's numbers small.
        self._units = np.append(np.ones(len(need) - 1), choices.unmet.max())
        self._lp = LinearProgram(len(need) + len(problem.demands))
        shares = np.ones(len(problem.demands))
        self._lp.bound_rows(np.append(need / self._units, shares), np.append(np.full(len(need), np.inf), shares))
        usable = np.flatnonzero((choices.unmet == 0) | bool(problem.allowance)).tolist()
        entries = self.constraints.of_options()
        self._lp.add_columns(
            (choices.unmet * choices.most * problem.unmet_cost)[usable].tolist(),
            [[*((r, n / self._units[r]) for r, n in entries[o]), (len(need) + choices.demand[o], 1)] for o in usable],
        )

    def add(self, columns: list[Column]) -> bool:
        """Whether any was new."""
        fresh = [column for column in dict.fromkeys(columns) if column not in self.columns]
        costs = [self._problem.steels[steel].cost(pattern) for steel, pattern in fresh]
        if fresh:
            self._lp.add_columns(costs, [self.constraints.of_pattern(column) for column in fresh])
        self.columns |= dict.fromkeys(fresh)
        return bool(fresh)

    def prices(self, seconds: float) -> Floats | None:
        """Of the problem's constraints."""
        optimum = self._lp.solve(seconds)
        return None if optimum is None else np.maximum(optimum.duals[: len(self._units)], 0) / self._units

    def gains(self, column: Column, prices: Floats) -> bool:
        """Whether its reduced cost is negative."""
        worth = sum(prices[row] * supply for row, supply in self.constraints.of_pattern(column))
        return bool(worth > self._problem.steels[column[0]].cost(column[1]) * (1 + 1e-9) + 1e-9)
