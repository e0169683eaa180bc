"""The pricing problem of column generation: a bounded knapsack finds the patterns of least reduced cost."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.algorithms.bars.column_generation import knapsack
from solvers.algorithms.bars.column_generation.knapsack import LEVEL, TALLY, Bins, Context, Found, Knapsack
from solvers.algorithms.bars.instance import Band, Instance, Pattern
from solvers.algorithms.bars.scope import Scope
from solvers.core.arrays import Floats, Integers, floats, integers

_FIRST_WIDTH, _LEAST_WIDTH = 1500, 100
_MOST_CELLS = 12_000_000
_NODES_PER_SEARCH = 40_000
# One node of the search takes about as long as this many cells of the table.
_CELLS_PER_NODE = 25
_CUTS_PER_PATTERN = 24


class Priced(NamedTuple):
    """What pricing found for one set of item prices."""

    least: Floats
    """For each stock, a lower bound on a pattern's cost less its pieces' prices. Infinite if nothing fits."""
    patterns: list[Pattern]
    work: float


@dataclass
class _Group:
    """Bands that share a table. In each, a bar costs `fixed` - `rate` * load, plus holding from `period` on."""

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
        # The table counts pieces too, unless that would leave it too few cells for the lengths.
        counted = (problem.places + 1) * (len(problem.items) + 1) * _LEAST_WIDTH <= _MOST_CELLS
        self._layers = problem.places + 1 if counted else 1
        members: dict[tuple[float, int | None], list[tuple[int, Band]]] = defaultdict(list)
        for stock, bar in enumerate(problem.stock):
            for low, high, cost, rate in (band for band in bar.bands if band.low <= bar.capacity):
                band = Band(low, min(high, bar.capacity), cost + rate * max(0, high - bar.capacity), rate)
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
        """Finds each stock's best pattern, and up to `each` more whose reduced cost is under the stock's `below`."""
        least, patterns, work = np.full(len(scope.most), np.inf), [], 0.0
        for group, live, bins in self._live(scope):
            items, offer = self._knapsack(group, prices, scope, int(bins.high.max()), profitable_only=True)
            table = self._table(group, offer, bins)
            stock, fixed = group.stock[live], group.fixed[live]
            found = _buffers(int((each[stock] + 8).sum()), len(items))
            wanted = fixed - below[stock]
            upper = np.full(len(stock), -np.inf)
            knapsack.best_patterns(_context(offer, table, bins, found), wanted, each[stock], _NODES_PER_SEARCH, upper)
            _, nodes, aborted = found.tally[0].item()
            if len(items) < np.count_nonzero(scope.demand):
                upper = np.maximum(upper, 0)  # for patterns of only such items as were left out
            np.minimum.at(least, stock, fixed - upper)
            patterns += _read(found, stock, items)
            work += 100 + (table.size + _CELLS_PER_NODE * nodes) / 1000 + len(live) * len(items) / 20
            if aborted or _CELLS_PER_NODE * nodes > 2 * table.size:
                group.width = min(2 * group.width, _MOST_CELLS)
        return Priced(least, patterns, work + 4 * len(patterns))

    def within(self, prices: Floats, scope: Scope, ceiling: Floats, most: int, maximal: bool) -> list[Pattern] | None:
        """Lists all patterns whose reduced cost is at most their stock's `ceiling`, or None if they are over `most`.

        With `maximal`, it lists only those to which no piece can be added.
        """
        patterns: dict[Pattern, None] = {}
        for group, live, bins in self._live(scope):
            items, offer = self._knapsack(group, prices, scope, int(bins.high.max()), profitable_only=False)
            found = _buffers(most - len(patterns), len(items))
            stock, fixed = group.stock[live], group.fixed[live]
            floors = fixed - ceiling[stock] - 1e-9 * (np.abs(fixed) + np.abs(offer.value).max(initial=0)) - 1e-15
            table = self._table(group, offer, bins)
            knapsack.all_patterns(_context(offer, table, bins, found), floors, maximal, 100_000 + 200 * most)
            if found.tally[0]["aborted"]:
                return None
            patterns |= dict.fromkeys(_read(found, stock, items))
        return list(patterns)

    def every(self, scope: Scope, most: int, maximal: bool = False) -> list[Pattern] | None:
        """Lists all patterns whatever they cost, or None if they are over `most`."""
        return self.within(np.zeros(len(scope.demand)), scope, np.full(len(scope.most), 1e300), most, maximal)

    def _live(self, scope: Scope) -> Iterator[tuple[_Group, Integers, Bins]]:
        for group in self._groups:
            live = np.flatnonzero(scope.most[group.stock])
            if len(live) and scope.demand[self._due == group.period].any():
                yield group, live, Bins(*(column[live] for column in group.bins))

    def _knapsack(
        self, group: _Group, prices: Floats, scope: Scope, capacity: int, profitable_only: bool
    ) -> tuple[Integers, Knapsack]:
        values = prices + group.rate * self._weights - self._holding * (self._due - group.period)
        fitting = np.minimum(capacity // self._weights, self._problem.places)
        most = np.where(self._due >= group.period, np.minimum(scope.demand, fitting), 0)
        items = np.flatnonzero(most)
        if profitable_only and self._problem.monotone:
            # The shortest item stays, so that there is a pattern even when nothing gains.
            items = items[(values[items] > 0) | (items == items[-1:])]
            if self._problem.timed:
                items = items[~_dominated(values[items], most[items] == fitting[items])]
        first_spare = int(np.searchsorted(items, self._problem.required))
        cell = self._cell(capacity, min(group.width, _MOST_CELLS // (len(items) + 1) // self._layers))
        return items, Knapsack(
            self._weights[items], values[items], most[items], first_spare, cell, self._problem.places
        )

    def _cell(self, capacity: int, width: int) -> int:
        """Returns the least round multiple of the weights' divisor that keeps the table within `width` cells."""
        cell = self._divisor
        while capacity // cell > width:
            for factor in (2, 5):
                if capacity // (factor * cell) <= width:
                    return factor * cell
            cell *= 10
        return cell

    def _table(self, group: _Group, offer: Knapsack, bins: Bins) -> Floats:
        capacity = int(bins.high.max())
        rows, width = len(offer.weight) + 1, capacity // offer.cell + 1
        window = width
        if group.window is not None and rows > 1:
            pieces = min(int(offer.most.sum()), capacity // int(offer.weight.min()))
            window = min(width, (group.window + pieces * int((offer.weight % offer.cell).max())) // offer.cell)
        size = rows * self._layers * width
        if len(self._memory) < size:
            self._memory = np.empty(size)
        table = self._memory[:size].reshape(rows, self._layers, width)
        knapsack.fill_table(offer, window, table, np.empty(table.shape[1:]))
        return table


def _dominated(values: Floats, plenty: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Marks each item for which a shorter or equally long one is worth as much and never runs out."""
    best_later = np.maximum.accumulate(np.append(np.where(plenty, values, -np.inf), -np.inf)[::-1])[::-1]
    return values <= best_later[1:]


def _buffers(patterns: int, items: int) -> Found:
    cuts = patterns * min(items, _CUTS_PER_PATTERN) + 8 * items
    start, tally = np.zeros(patterns + 1, np.int64), np.zeros(1, TALLY)
    return Found(np.empty(patterns, np.int64), start, np.empty(cuts, np.int64), np.empty(cuts, np.int64), tally)


def _context(items: Knapsack, table: Floats, bins: Bins, found: Found) -> Context:
    return Context(items, table, bins, found, np.zeros(len(items.weight) + 2, LEVEL), np.empty(items.first_spare))


def _read(found: Found, stock: Integers, items: Integers) -> list[Pattern]:
    count = found.tally[0]["patterns"]
    start, end = found.start[: count + 1].tolist(), found.start[count]
    cuts = list(zip(items[found.item[:end]].tolist(), found.quantity[:end].tolist(), strict=True))
    bars = stock[found.bin[:count]].tolist()
    return [Pattern(bar, tuple(cuts[start[index] : start[index + 1]])) for index, bar in enumerate(bars)]
