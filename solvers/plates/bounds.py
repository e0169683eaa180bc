"""Bounds from areas and from dual feasible functions, which hold however the plates are cut.

Each rests on *weights* for the items, and for each stock a *capacity* that the weights on one plate cannot exceed.
Areas are such weights. So are products of dual feasible functions of the sides (Fekete and Schepers, 2004).
"""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from solvers.algorithms.dual_feasible_functions import staircase, threshold
from solvers.core.arrays import Floats, Integers
from solvers.core.lengths import MILLION
from solvers.plates.instance import NEVER, Instance

# Covers the rounding in sums of floats.
MARGIN = 1e-11
_MOST_NODES = 3000
_MOST_STOCKS_TO_COMBINE = 40
_MOST_CELLS = 2_000_000


def area_bound(instance: Instance) -> float:
    """The least value of any solution, from areas alone."""
    return _bound(instance, [(instance.areas, instance.plate_areas)])


def shape_bound(instance: Instance) -> float:
    """The least value of any solution, from areas and dual feasible functions."""
    return _bound(instance, _weightings(instance))


def _bound(instance: Instance, weightings: Iterable[tuple[Floats, Floats]]) -> float:
    if instance.optional:
        most = min(most_value(instance, *pair) for pair in weightings)
        return float(instance.offset) - most * (1 + MARGIN)
    bounds = [least_cost(instance, *pair) for pair in weightings]
    return max((bound for bound in bounds if bound < math.inf), default=0.0)


def quick_shortage(instance: Instance) -> int:
    """An area that every solution leaves unmet."""
    if instance.optional or (instance.supply >= instance.demand.sum()).all():
        return 0
    return max(0, int(shape_bound(instance.for_the_most()) * MILLION))


def most_value(instance: Instance, weights: Floats, capacities: Floats) -> float:
    """The fractional knapsack of all plates together."""
    return _fractional(instance.values, weights, instance.demand, float(capacities @ instance.supply))


def least_cost(instance: Instance, weights: Floats, capacities: Floats) -> float:
    """The cheapest whole plates that have capacity for the pieces; infinite if the stock has not."""
    need = math.fsum((weights * instance.demand).tolist()) * (1 - MARGIN)
    if instance.allowance:
        areas = np.array([item.area for item in instance.items], np.float64)
        need -= _fractional(weights, areas, instance.demand, float(instance.allowance)) * (1 + MARGIN)
    useful = np.flatnonzero(capacities > 0)
    order = useful[np.argsort(instance.costs[useful] / capacities[useful], kind="stable")]
    columns = instance.costs[order].tolist(), capacities[order].tolist(), instance.supply[order].tolist()
    return _Cover(list(zip(*columns, strict=True))).least(need)


def _fractional(values: Floats, weights: Floats, counts: Integers, capacity: float) -> float:
    heavy = np.flatnonzero(weights > 0)
    order = heavy[np.argsort(-values[heavy] / weights[heavy], kind="stable")]
    totals = weights[order] * counts[order]
    taken = np.clip(capacity - (np.cumsum(totals) - totals), 0, totals)
    return float(values[weights <= 0] @ counts[weights <= 0] + (taken / weights[order]) @ values[order])


class _Cover:
    """Branch and bound over (cost, capacity, quantity) of the stocks, the cheapest per capacity first."""

    def __init__(self, stocks: list[tuple[float, float, int]]) -> None:
        self._stocks, self._nodes, self._best = stocks, 0, math.inf

    def least(self, need: float) -> float:
        if len(self._stocks) <= _MOST_STOCKS_TO_COMBINE:
            self._branch(0, need, 0.0)
            if self._nodes <= _MOST_NODES:
                return self._best
        return self._relaxed(0, need)

    def _relaxed(self, first: int, need: float) -> float:
        total = 0.0
        for cost, capacity, quantity in self._stocks[first:]:
            if need <= capacity * quantity:
                return total + max(0.0, need) / capacity * cost
            total, need = total + cost * quantity, need - capacity * quantity
        return total if need <= 0 else math.inf

    def _branch(self, index: int, need: float, spent: float) -> None:
        if need <= 0:
            self._best = min(self._best, spent)
        elif index < len(self._stocks):
            cost, capacity, quantity = self._stocks[index]
            for count in range(min(quantity, math.ceil(need / capacity)), -1, -1):
                self._nodes += 1
                rest = need - count * capacity
                if spent + count * cost + self._relaxed(index + 1, rest) < self._best and self._nodes <= _MOST_NODES:
                    self._branch(index + 1, rest, spent + count * cost)
                elif rest > 0:
                    return


def _weightings(instance: Instance) -> Iterator[tuple[Floats, Floats]]:
    """Areas, and the few dual feasible weightings that weigh the whole order most against the largest sides."""
    yield instance.areas, instance.plate_areas
    length, width = instance.plates.max(0).tolist()
    weights = dual_feasible_weights(instance.shapes, length, width)
    for row in weights[np.argsort(-(weights @ instance.demand), kind="stable")[: 12 if instance.optional else 2]]:
        yield row, np.ones(len(instance.stocks))


def dual_feasible_weights(shapes: Integers, length: int, width: int) -> Floats:
    """Rows of item weights. In each row, the weights of the pieces on a plate of this size add up to 1 at most."""
    fits = (shapes[:, 0] <= length) & (shapes[:, 1] <= width) & (shapes[:, 0] < NEVER)
    count = max(2, min(24, math.isqrt(_MOST_CELLS // len(shapes))))
    along = _functions(np.where(fits, shapes[:, 0], length), length, count)
    across = _functions(np.where(fits, shapes[:, 1], width), width, count)
    products = np.where(fits, (along[:, None] * across).reshape(-1, len(shapes)), 2.0)
    return np.minimum(products[:, 0::2], products[:, 1::2])


def _functions(sides: Integers, whole: int, count: int) -> Floats:
    """The identity, the staircases u(k), and the functions that round small sides down and large sides up."""
    rows = [sides / whole]
    steps = range(1, min(5, count // 3 + 1) + 1)
    rows += [staircase(sides, whole, k) for k in steps]
    limits = np.unique(np.where(2 * sides > whole, whole - sides + 1, sides))
    limits = limits[2 * limits <= whole]
    if len(limits) > count:
        limits = limits[np.linspace(0, len(limits) - 1, count).astype(np.int64)]
    rows += [threshold(sides, whole, limit) for limit in limits]
    return np.array(rows)
