"""Bounds from areas and from dual feasible functions, which hold however the plates are cut.

Each bound rests on *weights* for the items, and for each stock a *capacity* that no plate's weights can exceed.
Areas are such weights. So are products of dual feasible functions of the sides (Fekete and Schepers, 2004).
"""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from solvers.algorithms.dual_feasible_functions import staircase, threshold
from solvers.core.arrays import Floats, Integers
from solvers.core.lengths import MILLION
from solvers.plates.instance import Instance
from solvers.plates.layout import NEVER
from solvers.plates.outline import Stock

# Covers the rounding in sums of floats.
MARGIN = 1e-11
_MOST_NODES = 3000
_MOST_STOCKS_TO_COMBINE = 40
_MOST_CELLS = 2_000_000


def area_bound(instance: Instance) -> float:
    """Bounds the value of any solution by areas alone."""
    return _bound(instance, [(instance.areas, instance.plate_areas)])


def shape_bound(instance: Instance) -> float:
    """Bounds the value of any solution by areas and dual feasible functions."""
    return _bound(instance, _weightings(instance))


def _bound(instance: Instance, weightings: Iterable[tuple[Floats, Floats]]) -> float:
    if instance.optional:
        most = min(most_value(instance, *pair) for pair in weightings)
        return float(instance.offset) - most * (1 + MARGIN)
    bounds = [least_cost(instance, *pair) for pair in weightings] if instance.flat_costs else _by_rates(instance)
    return max((bound for bound in bounds if bound < math.inf), default=0.0) + least_setup_cost(instance)


def least_setup_cost(instance: Instance) -> float:
    """Bounds the cost of the set-ups: the different layouts together must hold at least one piece of each item."""
    if instance.allowance or not instance.setup_cost:
        return float(instance.setup_cost) * (instance.allowance < instance.total_area)
    weights = dual_feasible_weights(instance.shapes, *instance.plates.max(0).tolist())
    return float(instance.setup_cost) * math.ceil(float(weights.sum(1).max()) * (1 - MARGIN))


def _by_rates(instance: Instance) -> list[float]:
    """Returns bounds where rolls or credits make a layout's cost at least a fixed part plus a rate for its area."""
    fixed, rates = np.array([_linear_cost(instance, stock) for stock in instance.stocks]).T
    areas, capacities = instance.areas, instance.plate_areas
    need, cheapest = _needed(instance, areas), rates.min()
    bounds = [
        _cover(fixed + rates * capacities, capacities, instance.supply).relaxed(0, need),
        _cover(fixed, capacities, instance.supply).least(need) + cheapest * max(0.0, need),
    ]
    if all(stock.sheet.roll for stock in instance.stocks) and not (instance.allowance or instance.remnant_value):
        per_length, ends = np.array([stock.roll_prices(instance.saw) for stock in instance.stocks], np.float64).T
        layouts = 1 if ends.min() >= 0 else min(instance.supply.sum(), instance.demand.sum())
        bounds.append(per_length.min() * least_length(instance) + ends.min() * layouts)
    return [bound * (1 - 1e-13) for bound in bounds]


def _linear_cost(instance: Instance, stock: Stock) -> tuple[float, float]:
    """Returns a fixed cost and a rate such that no layout costs less than the first plus the second times its area."""
    sheet, kerf, step, price = stock.sheet, instance.saw.kerf, instance.saw.step, float(stock.cost)
    length, width = sheet.length + 2 * sheet.trim, sheet.width + 2 * sheet.trim
    if not sheet.roll:
        credit = price * instance.remnant_value * (sheet.length / length) * (sheet.width / width)
        return price - credit, credit * step / (sheet.length + kerf) * step / (sheet.width + kerf)
    per_length, ends = map(float, stock.roll_prices(instance.saw))
    rate = per_length / ((sheet.width + kerf) / step if instance.remnant_value else stock.sides[1])
    # Without a trim each layout saves a kerf at its end. That is the largest share of the shortest layout.
    return (ends, rate) if ends >= 0 else (0.0, rate * (1 + ends / per_length / instance.shapes[:, 0].min()))


def least_length(instance: Instance) -> int:
    """Bounds the length that all the pieces take on the widest stock, by dual feasible functions of their widths."""
    width = int(instance.plates[:, 1].max())
    fits = instance.shapes[:, 1] <= width
    count = max(2, min(24, _MOST_CELLS // len(fits)))
    lengths = np.where(fits, instance.shapes[:, 0], np.inf)
    shares = _functions(np.where(fits, instance.shapes[:, 1], width), width, count) * lengths
    total = (np.minimum(shares[:, 0::2], shares[:, 1::2]) @ instance.demand).max()
    return math.ceil(float(max(total * (1 - MARGIN), np.minimum(lengths[0::2], lengths[1::2]).max())))


def quick_shortage(instance: Instance) -> int:
    """Returns an area that every solution leaves unmet."""
    if instance.optional or (instance.supply >= instance.demand.sum()).all():
        return 0
    return max(0, int(shape_bound(instance.for_the_most()) * MILLION))


def most_value(instance: Instance, weights: Floats, capacities: Floats) -> float:
    """Bounds the value that can be cut by the fractional knapsack of all plates together."""
    return _fractional(instance.values, weights, instance.demand, float(capacities @ instance.supply))


def least_cost(instance: Instance, weights: Floats, capacities: Floats) -> float:
    """Returns the cost of the cheapest whole plates with capacity for the pieces, or infinity if there are none."""
    return _cover(instance.costs, capacities, instance.supply).least(_needed(instance, weights))


def _needed(instance: Instance, weights: Floats) -> float:
    """Returns the least weight of the pieces that must be cut."""
    need = math.fsum((weights * instance.demand).tolist()) * (1 - MARGIN)
    if instance.allowance:
        areas = np.array([item.area for item in instance.items], np.float64)
        need -= _fractional(weights, areas, instance.demand, float(instance.allowance)) * (1 + MARGIN)
    return need


def _cover(costs: Floats, capacities: Floats, supply: Integers) -> "_Cover":
    useful = np.flatnonzero(capacities > 0)
    order = useful[np.argsort(costs[useful] / capacities[useful], kind="stable")]
    return _Cover(list(zip(costs[order].tolist(), capacities[order].tolist(), supply[order].tolist(), strict=True)))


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
        return self.relaxed(0, need)

    def relaxed(self, first: int, need: float) -> float:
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
                if spent + count * cost + self.relaxed(index + 1, rest) < self._best and self._nodes <= _MOST_NODES:
                    self._branch(index + 1, rest, spent + count * cost)
                elif rest > 0:
                    return


def _weightings(instance: Instance) -> Iterator[tuple[Floats, Floats]]:
    """Yields the areas, and the few dual feasible weightings under which the whole order weighs most."""
    yield instance.areas, instance.plate_areas
    length, width = instance.plates.max(0).tolist()
    weights = dual_feasible_weights(instance.shapes, length, width)
    for row in weights[np.argsort(-(weights @ instance.demand), kind="stable")[: 12 if instance.optional else 2]]:
        yield row, np.ones(len(instance.stocks))


def dual_feasible_weights(shapes: Integers, length: int, width: int) -> Floats:
    """Returns rows of item weights. In each row, the pieces on a plate of this size weigh at most 1 together."""
    fits = (shapes[:, 0] <= length) & (shapes[:, 1] <= width) & (shapes[:, 0] < NEVER)
    count = max(2, min(24, math.isqrt(_MOST_CELLS // len(shapes))))
    along = _functions(np.where(fits, shapes[:, 0], length), length, count)
    across = _functions(np.where(fits, shapes[:, 1], width), width, count)
    products = np.where(fits, (along[:, None] * across).reshape(-1, len(shapes)), 2.0)
    return np.minimum(products[:, 0::2], products[:, 1::2])


def _functions(sides: Integers, whole: int, count: int) -> Floats:
    """Applies the identity, the staircases u(k), and the functions that round small sides down and large ones up."""
    rows = [sides / whole]
    steps = range(1, min(5, count // 3 + 1) + 1)
    rows += [staircase(sides, whole, k) for k in steps]
    limits = np.unique(np.where(2 * sides > whole, whole - sides + 1, sides))
    limits = limits[2 * limits <= whole]
    if len(limits) > count:
        limits = limits[np.linspace(0, len(limits) - 1, count).astype(np.int64)]
    rows += [threshold(sides, whole, limit) for limit in limits]
    return np.array(rows)
