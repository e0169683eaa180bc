"""Pricing with mitres: a labelling heuristic finds the patterns, and two relaxations bound what it may have missed.

One relaxation is the knapsack on centre-line lengths, which ignores the joints. The other counts the joints but lets
every item repeat without limit.
"""

import numpy as np

from solvers.algorithms.bars.column_generation.pricing import Priced, Pricer
from solvers.algorithms.bars.instance import Band, Instance, Item, Pattern, Stock
from solvers.algorithms.bars.mitres.joints import Joints
from solvers.algorithms.bars.mitres.labelling import Labelling
from solvers.algorithms.bars.scope import Scope
from solvers.core.arrays import Floats, Integers, floats, integers

_ROWS = 400
# One call searches at most so many bands of stock. The others have their turn in the next calls.
_MOST_BANDS = 24
# While the heuristic finds this many improving patterns, a quick bound will do.
_PLENTY = 3
# Listing patterns gives up once their sequences have taken this much work.
_MOST_NESTING = 300_000


def new_pricer(problem: Instance) -> Pricer:
    """Returns the pricer that suits the problem."""
    return MitrePricer(problem) if problem.joints else Pricer(problem)


class MitrePricer(Pricer):
    """Prices the patterns of a problem with `joints`."""

    def __init__(self, problem: Instance) -> None:
        super().__init__(problem)
        assert problem.joints
        self._joints, self._labelling, self._calls = problem.joints, Labelling(problem), 0
        self._loosest = floats(problem.loosest_weights)

    def best(self, prices: Floats, scope: Scope, below: Floats, each: Integers) -> Priced:
        """Finds up to `each` patterns for each stock whose reduced cost is under the stock's `below`."""
        problem, before = self._problem, self._labelling.work + self._joints.work
        bands = [(stock, band) for stock in np.flatnonzero(scope.most).tolist() for band in problem.stock[stock].bands]
        bands.sort(key=lambda pair: scope.most[pair[0]] < 3)
        skipped = self._calls * _MOST_BANDS // 2 % max(1, len(bands) - _MOST_BANDS // 2)
        turn = bands[_MOST_BANDS // 2 :][skipped:] + bands[_MOST_BANDS // 2 :][:skipped]
        self._calls += 1
        patterns: list[Pattern] = []
        for stock, (_, high, cost, rate) in (bands[: _MOST_BANDS // 2] + turn)[:_MOST_BANDS]:
            values, capacity = prices + rate * self._weights, min(high, problem.stock[stock].capacity)
            items = np.flatnonzero((values > 0) & (scope.demand > 0) & (self._weights <= capacity))
            if len(items):
                turns = self._labelling.offer(items, values[items], scope.demand[items])
                fills = self._labelling.best(items, turns, capacity, _ROWS, int(each[stock]))
                enough = cost + rate * high - below[stock]
                patterns += [Pattern(stock, cuts) for value, cuts in fills if value * (1 - 1e-7) > enough]
        patterns = [pattern for pattern in dict.fromkeys(patterns) if self._valid(pattern)]
        least, work = self._least(prices, scope, quick=len(patterns) >= _PLENTY), 0.0
        if len(patterns) < _PLENTY and not problem.cheaper_when_fuller:
            straight = super().best(prices, scope, below, each)
            least, work = np.maximum(least, straight.least), straight.work
            patterns += filter(problem.holds, straight.patterns)
        work += self._labelling.work + self._joints.work - before + 10 * len(bands)
        return Priced(least, patterns, work + 100)

    def _valid(self, pattern: Pattern) -> bool:
        """The labelling's own sequence fits, so only a bar too crowded for the exact nesting needs a second look."""
        crowded = sum(quantity for _, quantity in pattern.cuts) > 10
        return self._problem.allows(pattern) and (not crowded or self._problem.holds(pattern))

    def _least(self, prices: Floats, scope: Scope, quick: bool) -> Floats:
        """Bounds each stock's reduced costs, for any sequence and not just the tightest, with unlimited repeats."""
        stock = self._problem.stock
        least = np.full(len(stock), np.inf)
        bands = [(index, band) for index in np.flatnonzero(scope.most).tolist() for band in stock[index].bands]
        for rate in {band.rate for _, band in bands}:
            own = [(index, band) for index, band in bands if band.rate == rate]
            values = prices + rate * (self._loosest if rate > 0 else self._weights)
            items = np.flatnonzero((values > 0) & (scope.demand > 0))
            capacities = integers(min(band.high, stock[index].capacity) for index, band in own)
            upper = capacities * (values[items] / self._weights[items]).max(initial=0) * (1 + 1e-12)
            if len(items) and not quick:
                turns = self._labelling.offer(items, values[items], scope.demand[items])
                upper = np.minimum(upper, self._labelling.upper_bounds(turns, capacities))
            np.minimum.at(least, [index for index, _ in own], floats(b.cost + rate * b.high for _, b in own) - upper)
        return least

    def within(self, prices: Floats, scope: Scope, ceiling: Floats, most: int, maximal: bool) -> list[Pattern] | None:
        """Lists the patterns whose centre lines pass the `ceiling` and fit, and keeps those whose joints fit too."""
        del maximal  # a pattern that has room for a further centre line may have none for the joint
        straight, limit = super().within(prices, scope, ceiling, most, False), self._joints.work + _MOST_NESTING
        patterns = []
        for pattern in straight or ():
            if self._problem.holds(pattern):
                patterns.append(pattern)
            if self._joints.work > limit:
                return None
        return None if straight is None else patterns


def warm_up() -> None:
    """Compiles the kernels for mitres, or loads them from their cache, by using each once."""
    stock = Stock(7, 7, None, 1.0, (Band(0, 7, 1.0),))
    problem = Instance((Item(3, 2),), (stock,), joints=Joints([[(45.0, 45.0)]], 1, 0))
    scope = Scope.whole(problem)
    MitrePricer(problem).best(np.ones(1), scope, np.full(1, -np.inf), scope.most)
