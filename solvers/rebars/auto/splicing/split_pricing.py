"""Dynamic programming on Pareto fronts: finds the segment lengths that are cheapest at the LP's prices.

A segment costs what its bar costs, less the prices of the best pieces that fit beside it. One front lists those costs
by the segment's deficit. Adding that front to itself gives the cheapest splits into more segments.
"""

from typing import NamedTuple

import numpy as np

from solvers.algorithms.bars import instance as bars
from solvers.core.arrays import Floats, Integers, floats, integers
from solvers.rebars.splits import Lapping, Split

# A front keeps at most one point in each of this many equal ranges of length.
_POINTS = 160
_MOST_STOCKS, _MOST_NEIGHBOURS = 6, 4
# Only this many segments of a split are chosen freely. Any others are whole bars.
_MOST_FREE = 6


class _Front(NamedTuple):
    """Points at which more length costs less. Each is a sum of the lengths in its row of `parts`."""

    length: Integers
    cost: Floats
    parts: Integers

    def at(self, points: Integers | list[int]) -> "_Front":
        return _Front(self.length[points], self.cost[points], self.parts[points])


class SplitPricer:
    """Prices the segments of one steel that are due in one period. `least` is each stock's least reduced cost."""

    def __init__(self, steel: bars.Instance, prices: Floats, least: Floats, due: int, rng: np.random.Generator) -> None:
        self._rng = rng
        self._capacity = max(bar.capacity for bar in steel.stock)
        # Beside its cost, a bar of a limited stock is charged what the LP would pay for one more.
        costs = floats(bar.least_cost for bar in steel.stock) - np.minimum(least, 0)
        capacities = integers(bar.capacity for bar in steel.stock)
        self._rate = float((costs / capacities).min())
        neighbours, step = self._neighbours(steel, prices, due), _step(steel)
        deficits, totals = [], []
        for stock in {int(capacities.argmax()), *np.argsort(costs / capacities)[:_MOST_STOCKS].tolist()}:
            fitting, shares = neighbours.length < capacities[stock], np.arange(2, min(4, steel.places) + 1)
            # A segment takes what its neighbours leave of a bar, or it shares a bar with its equals.
            weights = np.append(
                capacities[stock] - neighbours.length[fitting], capacities[stock] // shares // step * step
            )
            deficits.append(self._capacity - weights)
            totals.append(np.append(costs[stock] + neighbours.cost[fitting], costs[stock] / shares))
        lengths = np.concatenate(deficits)
        self._fronts = [self._pruned(_Front(lengths, np.concatenate(totals), lengths[:, None]))]

    def _neighbours(self, steel: bars.Instance, prices: Floats, due: int) -> _Front:
        """The loads of a few pieces that are worth most. Their worth counts as a negative cost."""
        early = floats(item.due - due if steel.timed else 0 for item in steel.items)
        worth = np.where(early >= 0, prices - early * floats(item.holding for item in steel.items), 0)
        weights = np.append(0, integers(steel.weights))
        one = self._pruned(_Front(weights, np.append(0, -worth), weights[:, None]))
        front = one.at([0])
        for _ in range(min(_MOST_NEIGHBOURS, steel.places - 1)):
            front = self._sum(front, one)
        return front

    def _sum(self, first: _Front, second: _Front) -> _Front:
        one, two = np.nonzero(np.add.outer(first.length, second.length) < self._capacity)
        parts = np.hstack([first.parts[one], second.parts[two]])
        return self._pruned(_Front(first.length[one] + second.length[two], first.cost[one] + second.cost[two], parts))

    def _pruned(self, front: _Front) -> _Front:
        """Keeps the point of length 0, and in each range the point that is cheapest once its steel is paid for."""
        ranges = np.ceil(front.length / self._capacity * _POINTS)
        # The noise breaks ties, so that each round finds other splits.
        merit = front.cost + self._rate * (front.length + 1e-5 * self._capacity * self._rng.random(len(ranges)))
        order = np.lexsort((merit, ranges))
        best = order[np.unique(ranges[order], return_index=True)[1]]
        costs = front.cost[best]
        kept = best[costs < np.append(np.inf, np.minimum.accumulate(costs)[:-1])]
        return front.at(kept)

    def cheapest(self, lapping: Lapping, count: int) -> list[Split]:
        """Returns up to `count` splits, the cheapest first."""
        free, largest = min(lapping.segments, _MOST_FREE), lapping.longest - lapping.shortest
        while len(self._fronts) < free - 1:
            self._fronts.append(self._sum(self._fronts[-1], self._fronts[0]))
        others, last = self._fronts[free - 2], self._fronts[0]
        points = np.flatnonzero(others.length <= lapping.deficit)
        partners = (
            np.searchsorted(last.length, np.minimum(lapping.deficit - others.length[points], largest), "right") - 1
        )
        splits: dict[Split, None] = {}
        for index in np.argsort(others.cost[points] + last.cost[partners], kind="stable").tolist():
            deficits = [*others.parts[points[index]].tolist(), int(last.length[partners[index]])]
            deficits += [0] * (lapping.segments - free)
            splits[lapping.shortened(lapping.longest - min(deficit, largest) for deficit in deficits)] = None
            if len(splits) == count:
                break
        return list(splits)


def _step(steel: bars.Instance) -> int:
    """A length of which all pieces and bars are multiples, so that equal segments get no finer digits than those."""
    return int(np.gcd.reduce([steel.kerf, *steel.weights, *(bar.capacity for bar in steel.stock)]))
