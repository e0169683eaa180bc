"""Column generation on the pattern LP of Gilmore and Gomory."""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from solvers.algorithms.bars.bounds import Duals, Lagrangian
from solvers.algorithms.bars.column_generation.pricing import Pricer
from solvers.algorithms.bars.instance import Pattern
from solvers.algorithms.bars.scope import Scope
from solvers.algorithms.bars.solution import Search
from solvers.core.arrays import Floats, Integers, floats, integers
from solvers.core.lp import LinearProgram, Optimum
from solvers.core.steps import Working

# Inside the LP the dearest bar costs this much, which suits the solver's absolute tolerances.
_BAR_COST = 1000.0
_ARTIFICIAL_COST = 1e3 * _BAR_COST
_REDUCED_COST_TOLERANCE = 1e-6
# Wentges smoothing: the weights, tried in turn, of the best prices so far against the LP's own.
_SMOOTHING = (0.7, 0.0)
_FEW_ITEMS = 30
_COLUMNS_PER_ROW = 6
_ROUGH = 1e-4


class Relaxation(NamedTuple):
    """The LP of one scope, as far as it was solved."""

    duals: Duals
    value: float
    """Of the fractional cutting; infinite if the search was cut off before there was one."""
    bars: dict[Pattern, float]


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
        dearest = max(cost + abs(rate) * (high - low) for bar in problem.stock for low, high, cost, rate in bar.bands)
        self._scale = _BAR_COST / (max(dearest, problem.unmet_cost * self._longest) or 1.0)
        self._lp = LinearProgram(self._rows)
        self._slack_columns = self._add_slack_columns()
        self.patterns: list[Pattern] = []
        self._known: set[Pattern] = set()
        self._costs = np.zeros(0)
        # One entry for each cut of each column: the column, the item and the quantity.
        self._cuts = np.zeros((0, 3), np.int64)
        self._stock = np.zeros(0, np.int64)
        self._demand = np.zeros(0, np.int64)
        self._in_use: list[Pattern] = []
        self._shelved: dict[Pattern, None] = dict.fromkeys(patterns)
        self._centre: Duals | None = None

    def _add_slack_columns(self) -> int:
        """Dear artificial columns keep the LP feasible. Other columns leave a piece unmet."""
        problem = self._problem
        columns: list[list[tuple[int, float]]] = [[(row, 1)] for row in range(self._rows - 1)]
        costs = [_ARTIFICIAL_COST] * len(columns)
        if problem.allowance:
            for index, item in enumerate(problem.items[: problem.required]):
                columns.append([(index, 1), (self._rows - 1, item.length / self._longest)])
                costs.append(self._scale * problem.unmet_cost * item.length)
        self._lp.add_columns(costs, columns)
        return len(columns)

    def settle_prices(self, scope: Scope, cutoff: float, on_bound: Callable[[float], None]) -> Working[Duals]:
        """A first pass in which any piece may stand in for the next shorter one, to be called before `relax`.

        That keeps the prices in order of length (Valério de Carvalho's dual cuts), so they settle much sooner.
        """
        first, count = self._slack_columns, self._items - 1
        self._lp.add_columns([0.0] * count, [[(item, -1), (item + 1, 1)] for item in range(count)])
        self._slack_columns += count
        rough = yield from self.relax(scope, cutoff, lambda bound, value: value - bound < _ROUGH * value, on_bound)
        self._lp.remove_columns(np.arange(first, first + count))
        self._slack_columns = first
        return rough.duals

    def relax(
        self, scope: Scope, cutoff: float, enough: Callable[[float, float], bool] | None = None,
        on_bound: Callable[[float], None] | None = None,
    ) -> Working[Relaxation]:  # fmt: skip
        """Generates columns until the LP is solved, its bound passes `cutoff`, or `enough(bound, value)` holds."""
        self._restrict(scope)
        best = self._lagrangian.by_material(scope) if self._centre is None else self._centre._replace(bound=-math.inf)
        centre = best.prices
        optimum = None
        while best.bound <= cutoff and (optimum := self._lp.solve(self._run.remaining)):
            value = optimum.value / self._scale
            yield 250 + len(self._cuts) / 12 + optimum.pivots * (3 + self._rows / 10 + len(self._cuts) / 250)
            fresh: list[Pattern] = []
            for weight in _SMOOTHING if self._items > _FEW_ITEMS else (0.0,):
                if fresh or value - best.bound <= 1e-10 * abs(value) or (enough and enough(best.bound, value)):
                    break
                fresh, duals, work = self._price(scope, optimum, centre, weight)
                if duals.bound > best.bound:
                    best, centre = duals, duals.prices
                    if on_bound:
                        on_bound(best.bound)
                yield work
            if not fresh:
                break
            self._make_room(optimum)
            self._add(fresh)
        self._centre = best
        if optimum is None or best.bound > cutoff:
            return Relaxation(best, math.inf, {})
        amounts = optimum.primal[self._slack_columns :]
        bars = {self.patterns[column]: float(amounts[column]) for column in np.flatnonzero(amounts > 1e-7)}
        self._in_use = list(bars)
        return Relaxation(best, optimum.value / self._scale, bars)

    def _price(
        self, scope: Scope, optimum: Optimum, centre: Floats, weight: float
    ) -> tuple[list[Pattern], Duals, float]:
        """The new columns that the smoothed prices find and the LP's own prices favour."""
        own, stock_duals = optimum.duals[: self._items] / self._scale, optimum.duals[self._items : -1] / self._scale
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
            if pattern not in self._known
        }
        gainful = [pattern for pattern, gain in reduced.items() if gain * self._scale < -_REDUCED_COST_TOLERANCE]
        fresh = sorted(gainful, key=reduced.__getitem__)[:wanted]
        return fresh, self._lagrangian.duals(prices, priced.least, scope), priced.work + 100

    def _restrict(self, scope: Scope) -> None:
        if self._shelved or not np.array_equal(scope.demand, self._demand):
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
            for stock, cuts in [*self._in_use, *self._shelved]
            if most[stock]
        )
        self._remove(np.flatnonzero(unfit))
        allowed = (p for p in shortened if p.cuts and p not in self._known and self._problem.allows(p))
        self._add(list(dict.fromkeys(allowed)))
        self._shelved, self._demand = {}, scope.demand.copy()

    def suggest(self, patterns: Iterable[Pattern]) -> None:
        """The next scope starts with these columns too, shortened to what it asks for."""
        self._shelved |= dict.fromkeys(patterns)

    def _make_room(self, optimum: Optimum) -> None:
        """Drops the half of the columns with the worst reduced costs once there are too many."""
        if len(self.patterns) <= 100 + _COLUMNS_PER_ROW * self._items + 4 * len(self._problem.stock):
            return
        column, item, quantity = self._cuts.T
        worth = np.bincount(column, optimum.duals[item] * quantity) + optimum.duals[self._items + self._stock]
        reduced = self._costs - worth
        self._remove(np.flatnonzero(reduced > max(float(np.median(reduced)), 100 * _REDUCED_COST_TOLERANCE)))

    def _add(self, patterns: list[Pattern]) -> None:
        if not patterns:
            return
        costs = [self._scale * self._problem.cost(pattern) for pattern in patterns]
        self._lp.add_columns(costs, [(*cuts, (self._items + stock, 1)) for stock, cuts in patterns])
        numbered = enumerate(patterns, len(self.patterns))
        entries = integers(n for column, (_, cuts) in numbered for cut in cuts for n in (column, *cut))
        self._cuts = np.concatenate([self._cuts, entries.reshape(-1, 3)])
        self._stock = np.concatenate([self._stock, integers(pattern.stock for pattern in patterns)])
        self._costs = np.concatenate([self._costs, floats(costs)])
        self.patterns += patterns
        self._known.update(patterns)

    def _remove(self, columns: Integers) -> None:
        if not len(columns):
            return
        self._lp.remove_columns(columns + self._slack_columns)
        kept = np.ones(len(self.patterns), bool)
        kept[columns] = False
        self._known.difference_update(self.patterns[column] for column in columns.tolist())
        self.patterns = [self.patterns[column] for column in np.flatnonzero(kept).tolist()]
        self._cuts = self._cuts[kept[self._cuts[:, 0]]]
        self._cuts[:, 0] = (np.cumsum(kept) - 1)[self._cuts[:, 0]]
        self._stock, self._costs = self._stock[kept], self._costs[kept]
