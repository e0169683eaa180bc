"""The sequential heuristic procedure for mitred pieces: each bar is filled around the longest piece that is left."""

from collections import Counter

import numpy as np

from solvers.algorithms.bars.instance import Cuts, Instance, Pattern, as_cuts
from solvers.algorithms.bars.mitres.labelling import Labelling
from solvers.algorithms.bars.scope import Scope
from solvers.core.arrays import Floats, Integers, floats, integers
from solvers.core.steps import Working

# A bar is filled from a sample of the items. These are its size and the table's rows, without and with effort.
_QUICK, _THOROUGH = (24, 40), (80, 150)
_STOCKS_TRIED = 3
# A piece as long as the bar is worth this share more for its length, so that short ones are saved for the last bars.
_LONG_FIRST = 0.3


class MitreConstruction:
    """Cuts what is left of a `scope`, which it uses up."""

    def __init__(self, problem: Instance, scope: Scope, price: Floats, effort: int, setup_cost: float) -> None:
        self._problem, self._scope, self._price, self._setup_cost = problem, scope, price, setup_cost
        self._labelling = Labelling(problem)
        self._sample, self._rows = _THOROUGH if effort > 100 else _QUICK
        self._capacity = integers(bar.capacity for bar in problem.stock)
        self._orders = np.lexsort((price, self._capacity)), np.lexsort((-self._capacity, price / self._capacity))
        self._weights = floats(problem.weights) / self._capacity.max()
        self._rng = np.random.default_rng(effort)

    def cutting(self) -> Working[Counter[Pattern]]:
        """Cuts as far as the stock goes. Pieces that no bar holds are left out."""
        scope, cutting = self._scope, Counter[Pattern]()
        while len(left := np.flatnonzero(scope.demand[: self._problem.required])):
            before = self._labelling.work
            if pattern := self._choose(left):
                count = scope.room_for(pattern)
                cutting[pattern] += count
                scope.take(pattern, count)
            else:
                scope.demand[left[0]] = 0
            yield 100 + self._labelling.work - before + (len(left) + len(scope.most)) / 100
        return cutting

    def _choose(self, left: Integers) -> Pattern | None:
        """Returns the pattern with the first item that costs least per load, of a few stocks and repeat counts."""
        problem, scope, first = self._problem, self._scope, int(left[0])
        holding = (scope.most > 0) & (self._capacity >= problem.items[first].length + problem.kerf)
        stocks = dict.fromkeys(int(stock) for order in self._orders for stock in order[holding[order]][:_STOCKS_TRIED])
        demand = int(scope.demand[first])
        repeats = {max(1, demand // parts) for parts in (1, 2, 4, demand)} if self._setup_cost else {1}
        patterns = [self._fill(stock, left, times) for stock in stocks for times in sorted(repeats)]
        return min(patterns, key=self._cost_per_load, default=None)

    def _cost_per_load(self, pattern: Pattern) -> float:
        cost = self._price[pattern.stock] + (self._setup_cost and self._setup_cost / self._scope.room_for(pattern))
        return float(cost / self._problem.weight(pattern.cuts))

    def _fill(self, stock: int, left: Integers, repeats: int) -> Pattern:
        demand, room = self._scope.demand, self._capacity[stock] / self._capacity.max() - self._weights[left[0]]
        others = left[1:][(self._weights[left[1:]] <= room) & (demand[left[1:]] >= repeats)]
        if len(others) > self._sample:
            # One item from each stretch of lengths, and always the longest that fits.
            spread = (np.arange(self._sample) + self._rng.random(self._sample)) * len(others) / self._sample
            others = others[np.unique(np.append(0, spread.astype(np.int64)))]
        # The first item is offered twice: one piece that outweighs all the others, and the rest at their own value.
        items = np.concatenate([left[:1], left[:1], others])
        values, most = self._weights[items] * (1 + _LONG_FIRST * self._weights[items]), demand[items] // repeats
        values[0], most[0], most[1] = 10.0, 1, most[1] - 1
        turns = self._labelling.offer(items, values, most)
        [(_, cuts)] = self._labelling.best(items, turns, int(self._capacity[stock]), self._rows, 1)
        self._labelling.work += 250
        return Pattern(stock, self._fitted(stock, cuts))

    def _fitted(self, stock: int, cuts: Cuts) -> Cuts:
        """Drops the shortest pieces if the nesting of a crowded bar does not find the labelling's sequence again."""
        while not self._problem.holds(Pattern(stock, cuts)):
            cuts = as_cuts([*cuts, (cuts[-1][0], -1)])
        return cuts
