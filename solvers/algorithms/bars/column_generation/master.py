"""Column generation on the pattern LP of Gilmore and Gomory (1961), with Wentges's smoothing of the dual prices."""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from solvers.algorithms.bars.bounds import Duals, Lagrangian
from solvers.algorithms.bars.column_generation.pricing import Pricer
from solvers.algorithms.bars.instance import Pattern
from solvers.algorithms.bars.scope import Scope
from solvers.algorithms.bars.solution import Search
from solvers.algorithms.column_generation import MasterSolution, RestrictedMaster
from solvers.core.arrays import Floats, Integers, floats, integers
from solvers.core.lp import Column
from solvers.core.steps import Working

# Inside the LP the dearest bar costs the first of these, which suits the solver's absolute tolerances. It may cost up
# to the second if the cheapest bar would otherwise cost less than 1.
_BAR_COST, _GREATEST_BAR_COST = 1e3, 1e6
# An artificial column costs this many of the dearest bars.
_ARTIFICIAL_BARS = 1000
_REDUCED_COST_TOLERANCE = 1e-6
# The weights, tried in turn, of the best prices so far against the LP's own.
_SMOOTHING = (0.7, 0.0)
_FEW_ITEMS = 30
_COLUMNS_PER_ROW = 6
# The pass with dual cuts ends at this relative gap.
_ROUGH = 1e-4


class Relaxation(NamedTuple):
    """The LP of one scope, as far as it was solved."""

    duals: Duals
    value: float
    """The cost of the fractional cutting. It is infinite if the search was cut off before there was one."""
    bars: dict[Pattern, float]


def _unit_and_artificial_cost(search: Search, unmet: float) -> tuple[float, float]:
    """Chooses the LP's unit of cost, and the cost of an artificial column. `unmet` is that of the longest piece.

    A bar that costs more than the best cutting cannot be in a better one, so it has no say in either.
    """
    costs = [unmet, *(bar.greatest_cost for bar in search.problem.stock if bar.least_cost <= search.value)]
    costs = [cost for cost in costs if cost] or [search.value if 0 < search.value < math.inf else 1.0]
    unit = min(max(costs) / _BAR_COST, max(min(costs), max(costs) / _GREATEST_BAR_COST))
    return unit, _ARTIFICIAL_BARS * max(costs)


class Master:
    """One LP for all scopes of a problem. Its rows are the items, the stocks and the allowance."""

    def __init__(self, search: Search, pricer: Pricer, patterns: Iterable[Pattern]) -> None:
        problem = self._problem = search.problem
        self._run = search.tracker.run
        self._pricer = pricer
        self._lagrangian = Lagrangian(problem)
        self._items = len(problem.items)
        self._rows = self._items + len(problem.stock) + 1
        self._longest = max(item.length for item in problem.items)
        self._unit, self._artificial = _unit_and_artificial_cost(search, problem.unmet_cost * self._longest)
        self._lp = RestrictedMaster(self._rows, self._unit, self._cost, self._column)
        self._add_slack_columns()
        # The columns again as arrays. `_cuts` has a row (column, item, quantity) for each cut of each column.
        self._cuts, self._stock, self._costs = np.zeros((0, 3), np.int64), np.zeros(0, np.int64), np.zeros(0)
        self._demand = np.zeros(0, np.int64)
        self._in_use: list[Pattern] = []
        self._suggested: dict[Pattern, None] = dict.fromkeys(patterns)
        self._centre: Duals | None = None

    def _cost(self, pattern: Pattern) -> float:
        return min(self._problem.cost(pattern), self._artificial)

    def _column(self, pattern: Pattern) -> Column:
        return (*pattern.cuts, (self._items + pattern.stock, 1))

    def _add_slack_columns(self) -> None:
        """Adds dear artificial columns, which keep the LP feasible, and columns that leave a piece unmet."""
        problem, last = self._problem, self._rows - 1
        self._lp.add_fixed([self._artificial] * last, [[(row, 1)] for row in range(last)])
        if problem.allowance:
            lengths = [item.length for item in problem.items[: problem.required]]
            columns = [[(item, 1), (last, length / self._longest)] for item, length in enumerate(lengths)]
            self._lp.add_fixed([problem.unmet_cost * length for length in lengths], columns)

    def relax_with_dual_cuts(self, scope: Scope, cutoff: float, on_bound: Callable[[float], None]) -> Working[Duals]:
        """Solves the LP roughly while any piece may stand in for the next shorter one. Call it before `relax`.

        That keeps the prices in order of length (Valério de Carvalho's dual cuts), so they converge much sooner.
        """
        count = self._items - 1
        self._lp.add_fixed([0.0] * count, [[(item, -1), (item + 1, 1)] for item in range(count)])
        rough = yield from self.relax(scope, cutoff, lambda bound, value: value - bound < _ROUGH * value, on_bound)
        self._lp.remove_fixed(count)
        return rough.duals

    def relax(
        self, scope: Scope, cutoff: float, enough: Callable[[float, float], bool] | None = None,
        on_bound: Callable[[float], None] | None = None,
    ) -> Working[Relaxation]:  # fmt: skip
        """Generates columns until the LP is solved, its bound passes `cutoff`, or `enough(bound, value)` holds."""
        self._restrict(scope)
        best = self._lagrangian.by_material(scope) if self._centre is None else self._centre._replace(bound=-math.inf)
        solution = None
        while best.bound <= cutoff and (solution := self._lp.solve(self._run.remaining)):
            value, entries = solution.value, len(self._cuts)
            yield 250 + entries / 12 + solution.pivots * (3 + self._rows / 10 + entries / 250)
            new: list[Pattern] = []
            for weight in _SMOOTHING if self._items > _FEW_ITEMS else (0.0,):
                if new or value - best.bound <= 1e-10 * abs(value) or (enough and enough(best.bound, value)):
                    break
                new, duals, work = self._price(scope, solution, best.prices, weight)
                if duals.bound > best.bound:
                    best = duals
                    if on_bound:
                        on_bound(best.bound)
                yield work
            if not new:
                break
            self._drop_poor_columns(solution)
            self._add(new)
        self._centre = best
        if solution is None or best.bound > cutoff:
            return Relaxation(best, math.inf, {})
        bars = self._lp.in_use(solution)
        self._in_use = list(bars)
        return Relaxation(best, solution.value, bars)

    def _price(
        self, scope: Scope, solution: MasterSolution, centre: Floats, weight: float
    ) -> tuple[list[Pattern], Duals, float]:
        """Prices at smoothed prices. Returns the new patterns that improve the LP, the dual bound and the work."""
        own, stock_duals = solution.duals[: self._items], solution.duals[self._items : -1]
        prices = weight * centre + (1 - weight) * own
        if self._problem.monotone:
            prices = np.maximum(prices, 0)
        wanted = 4 + int(np.count_nonzero(scope.demand))
        # Stocks share the new columns by how many bars they can supply: a single remnant needs few.
        supply = np.minimum(scope.most, wanted)
        each = np.minimum(wanted, 2 + 4 * wanted * supply // max(1, supply.sum()))
        priced = self._pricer.best(prices, scope, stock_duals, each)
        price, offset, cost = own.tolist(), stock_duals.tolist(), self._problem.cost
        reduced = {
            pattern: cost(pattern) - offset[pattern.stock] - sum(price[item] * n for item, n in pattern.cuts)
            for pattern in priced.patterns
            if pattern not in self._lp
        }
        improving = [pattern for pattern in reduced if reduced[pattern] < -_REDUCED_COST_TOLERANCE * self._unit]
        new = sorted(improving, key=reduced.__getitem__)[:wanted]
        return new, self._lagrangian.duals(prices, priced.least, scope), priced.work + 100

    def _restrict(self, scope: Scope) -> None:
        if self._suggested or not np.array_equal(scope.demand, self._demand):
            self._shorten_columns(scope)
        lower = np.concatenate([scope.demand, scope.fewest, [-np.inf]])
        upper = np.concatenate([scope.demand, scope.most, [self._problem.allowance / self._longest]])
        lower[self._problem.required : self._items] = 0
        if self._problem.monotone:
            upper[: self._items] = np.inf
        self._lp.bound_rows(lower, upper)

    def _shorten_columns(self, scope: Scope) -> None:
        """Keeps only columns that cut no more than the scope asks for: they give a stronger bound and better dives."""
        column, item, quantity = self._cuts.T
        unfit = scope.most[self._stock] == 0
        unfit[column[quantity > scope.demand[item]]] = True
        demand, most = scope.demand.tolist(), scope.most.tolist()
        shortened = (
            Pattern(stock, tuple((item, min(quantity, demand[item])) for item, quantity in cuts if demand[item]))
            for stock, cuts in [*self._in_use, *self._suggested]
            if most[stock]
        )
        self._remove(np.flatnonzero(unfit))
        self._add(p for p in shortened if p.cuts and p not in self._lp and self._problem.allows(p))
        self._suggested, self._demand = {}, scope.demand.copy()

    def suggest(self, patterns: Iterable[Pattern]) -> None:
        """Makes the next scope start with these columns too, shortened to what it asks for."""
        self._suggested |= dict.fromkeys(patterns)

    def _drop_poor_columns(self, solution: MasterSolution) -> None:
        """Drops the half of the columns with the worst reduced costs once there are too many."""
        if len(self._costs) <= 100 + _COLUMNS_PER_ROW * self._items + 4 * len(self._problem.stock):
            return
        column, item, quantity = self._cuts.T
        worth = np.bincount(column, solution.duals[item] * quantity) + solution.duals[self._items + self._stock]
        reduced = (self._costs - worth) / self._unit
        self._remove(np.flatnonzero(reduced > max(float(np.median(reduced)), 100 * _REDUCED_COST_TOLERANCE)))

    def _add(self, patterns: Iterable[Pattern]) -> None:
        new = self._lp.add(patterns)
        numbered = enumerate(new, len(self._costs))
        entries = integers(n for column, (_, cuts) in numbered for cut in cuts for n in (column, *cut))
        self._cuts = np.concatenate([self._cuts, entries.reshape(-1, 3)])
        self._stock = np.concatenate([self._stock, integers(pattern.stock for pattern in new)])
        self._costs = np.concatenate([self._costs, floats(map(self._cost, new))])

    def _remove(self, columns: Integers) -> None:
        if not len(columns):
            return
        self._lp.remove(columns)
        kept = np.ones(len(self._costs), bool)
        kept[columns] = False
        self._cuts = self._cuts[kept[self._cuts[:, 0]]]
        self._cuts[:, 0] = (np.cumsum(kept) - 1)[self._cuts[:, 0]]
        self._stock, self._costs = self._stock[kept], self._costs[kept]
