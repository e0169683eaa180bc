"""Finds the patterns of least reduced cost for given item prices."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.algorithms.bars.column_generation import knapsack
from solvers.algorithms.bars.column_generation.knapsack import ABORTED, NODES, PATTERNS, Bins, Found, Goods
from solvers.algorithms.bars.instance import Band, Instance, Pattern
from solvers.algorithms.bars.scope import Scope
from solvers.core.arrays import Floats, Integers, floats, integers

_FIRST_WIDTH = 1500
_MOST_CELLS = 12_000_000
_NODES_PER_SEARCH = 40_000
# One node of the search takes about as long as this many cells of the table.
_CELLS_PER_NODE = 25
_CUTS_PER_PATTERN = 24


class Priced(NamedTuple):
    """The answer to one set of prices."""

    least: Floats
    """For each stock, a lower bound on a pattern's cost less its pieces' prices. Infinite if nothing fits."""
    patterns: list[Pattern]
    work: float


@dataclass
class _Group:
    """Bands that can share a table: in a band, cost = `fixed` - `rate` * load + holding from `period` on."""

    period: int
    rate: float
    window: int | None
    stock: Integers
    fixed: Floats
    bins: Bins
    width: int = _FIRST_WIDTH


class Pricer:
    """Prices the patterns of one problem. It refines its tables as far as that saves more search than it costs."""

    def __init__(self, problem: Instance) -> None:
        self._problem = problem
        self._weights = integers(problem.weights)
        self._divisor = math.gcd(*problem.weights) or 1
        self._memory = np.empty(0)
        members: dict[tuple[float, int | None], list[tuple[int, Band]]] = defaultdict(list)
        for stock, bar in enumerate(problem.stock):
            for band in bar.bands:
                members[band.rate, band.high - band.low if band.low else None].append((stock, band))
        self._due = integers(item.due * problem.timed for item in problem.items)
        self._holding = floats(item.holding for item in problem.items)
        periods = np.unique(self._due).tolist()
        self._groups = [self._group(period, *key, bands) for key, bands in members.items() for period in periods]

    def _group(self, period: int, rate: float, window: int | None, members: list[tuple[int, Band]]) -> _Group:
        stock, bands = zip(*members, strict=True)
        kept = integers(self._problem.stock[index].kept_up_to for index in stock)
        bins = Bins(integers(band.low for band in bands), integers(band.high for band in bands), kept)
        return _Group(
            period, rate, window, integers(stock), floats(band.cost + rate * band.high for band in bands), bins
        )

    def best(self, prices: Floats, scope: Scope, below: Floats, each: Integers) -> Priced:
        """Each stock's best pattern, and up to `each` more whose reduced cost is under the stock's `below`."""
        least, patterns, work = np.full(len(scope.most), np.inf), [], 0.0
        for group, live, bins in self._live(scope):
            items, goods = self._goods(group, prices, scope, int(bins.high.max()), gainful_only=True)
            table = self._table(group, goods, bins)
            stock, fixed = group.stock[live], group.fixed[live]
            found = _room_for(int((each[stock] + 8).sum()), len(items), _NODES_PER_SEARCH)
            upper = knapsack.best_patterns(goods, table, bins, fixed - below[stock], each[stock], found)
            if len(items) < np.count_nonzero(scope.demand):
                upper = np.maximum(upper, 0)  # for patterns of only such items as were left out
            np.minimum.at(least, stock, fixed - upper)
            patterns += _read(found, stock, items)
            work += 100 + (table.size + _CELLS_PER_NODE * found.tally[NODES]) / 1000 + len(live) * len(items) / 20
            if found.tally[ABORTED] or _CELLS_PER_NODE * found.tally[NODES] > 2 * table.size:
                group.width = min(2 * group.width, _MOST_CELLS)
        return Priced(least, patterns, work + 4 * len(patterns))

    def within(self, prices: Floats, scope: Scope, ceiling: Floats, most: int, maximal: bool) -> list[Pattern] | None:
        """All patterns whose reduced cost is at most their stock's `ceiling`; None if there are over `most`.

        With `maximal`, only those to which no piece can be added.
        """
        patterns: dict[Pattern, None] = {}
        for group, live, bins in self._live(scope):
            items, goods = self._goods(group, prices, scope, int(bins.high.max()), gainful_only=False)
            found = _room_for(most - len(patterns), len(items), 100_000 + 200 * most)
            stock, fixed = group.stock[live], group.fixed[live]
            floors = fixed - ceiling[stock] - 1e-9 * (1 + np.abs(fixed))
            knapsack.all_patterns(goods, self._table(group, goods, bins), bins, floors, maximal, found)
            if found.tally[ABORTED]:
                return None
            patterns |= dict.fromkeys(_read(found, stock, items))
        return list(patterns)

    def every(self, scope: Scope, most: int, maximal: bool = False) -> list[Pattern] | None:
        """As `within`, whatever a pattern costs."""
        return self.within(np.zeros(len(scope.demand)), scope, np.full(len(scope.most), 1e300), most, maximal)

    def _live(self, scope: Scope) -> Iterator[tuple[_Group, Integers, Bins]]:
        for group in self._groups:
            live = np.flatnonzero(scope.most[group.stock])
            if len(live) and scope.demand[self._due == group.period].any():
                yield group, live, Bins(*(column[live] for column in group.bins))

    def _goods(
        self, group: _Group, prices: Floats, scope: Scope, capacity: int, gainful_only: bool
    ) -> tuple[Integers, Goods]:
        values = prices + group.rate * self._weights - self._holding * (self._due - group.period)
        most = np.minimum(scope.demand, capacity // self._weights) * (self._due >= group.period)
        items = np.flatnonzero(most)
        if gainful_only and self._problem.monotone:
            # The shortest item stays, so that there is a pattern even when nothing gains.
            items = items[(values[items] > 0) | (items == items[-1:])]
            if self._problem.timed:
                items = items[~_outdone(values[items], most[items] == capacity // self._weights[items])]
        first_spare = int(np.searchsorted(items, self._problem.required))
        width = min(group.width, _MOST_CELLS // (len(items) + 1))
        return items, Goods(self._weights[items], values[items], most[items], first_spare, self._cell(capacity, width))

    def _cell(self, capacity: int, width: int) -> int:
        """The least round multiple of the weights' divisor that keeps the table within `width` cells."""
        cell = self._divisor
        while capacity // cell > width:
            for factor in (2, 5):
                if capacity // (factor * cell) <= width:
                    return factor * cell
            cell *= 10
        return cell

    def _table(self, group: _Group, goods: Goods, bins: Bins) -> Floats:
        capacity = int(bins.high.max())
        rows, width = len(goods.weight) + 1, capacity // goods.cell + 1
        window = width
        if group.window is not None and rows > 1:
            pieces = min(int(goods.most.sum()), capacity // int(goods.weight.min()))
            window = min(width, (group.window + pieces * int((goods.weight % goods.cell).max())) // goods.cell)
        if len(self._memory) < rows * width:
            self._memory = np.empty(rows * width)
        table = self._memory[: rows * width].reshape(rows, width)
        knapsack.fill_table(goods, window, table)
        return table


def _outdone(values: Floats, plenty: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The items for which a later one, so no longer, is worth as much and never runs out."""
    best_later = np.maximum.accumulate(np.append(np.where(plenty, values, -np.inf), -np.inf)[::-1])[::-1]
    return values <= best_later[1:]


def _room_for(patterns: int, items: int, nodes: int) -> Found:
    cuts = patterns * min(items, _CUTS_PER_PATTERN) + 8 * items
    start, tally = np.zeros(patterns + 1, np.int64), np.array([0, nodes, 0], np.int64)
    return Found(np.empty(patterns, np.int64), start, np.empty(cuts, np.int64), np.empty(cuts, np.int64), tally)


def _read(found: Found, stock: Integers, items: Integers) -> list[Pattern]:
    count = found.tally[PATTERNS]
    start, end = found.start[: count + 1].tolist(), found.start[count]
    cuts = list(zip(items[found.item[:end]].tolist(), found.quantity[:end].tolist(), strict=True))
    bars = stock[found.bin[:count]].tolist()
    return [Pattern(bar, tuple(cuts[start[index] : start[index + 1]])) for index, bar in enumerate(bars)]
