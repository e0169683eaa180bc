"""Lower bounds that need no linear program: the Lagrangian bound of any item prices, and the material bound."""

import math
from typing import NamedTuple

import numpy as np

from solvers.algorithms.bars.instance import UNLIMITED, Instance
from solvers.algorithms.bars.scope import Scope
from solvers.core.arrays import Floats, floats

# The share of the terms' magnitudes that is given up to cover the rounding of floats.
_MARGIN = 1e-12
_MOST_SCALES = 24
_MOST_BIT_OPERATIONS = 2 * 10**8


class Duals(NamedTuple):
    """Item prices and what they prove.

    `least` bounds each stock's reduced costs from below. A pattern's excess is its cost, less its pieces' prices, less
    `least`. A cutting costs at least `bound` plus the excess of each of its bars. Set-ups are not counted.
    """

    bound: float
    prices: Floats
    least: Floats


class Lagrangian:
    """Turns any item prices into a bound."""

    def __init__(self, problem: Instance) -> None:
        self._problem = problem
        self._lengths = floats(item.length for item in problem.items[: problem.required])
        self._cheapest = floats(bar.least_cost for bar in problem.stock)

    def duals(self, prices: Floats, least: Floats, scope: Scope) -> Duals:
        """Returns the best bound from the prices scaled by some t in (0, 1], given the least reduced costs.

        Scaled by t, a reduced cost is at least (1 - t) * the stock's least cost + t * `least`. The scales at
        which that is 0 generalise Farley's bound.
        """
        fits = np.isfinite(least)
        if scope.fewest[~fits].any():
            return Duals(math.inf, prices, least)
        gaining = fits & (least < 0) & (self._cheapest > 0)
        scales = np.sort(self._cheapest[gaining] / (self._cheapest[gaining] - least[gaining]))
        scales = np.append(scales[:: 1 + len(scales) // _MOST_SCALES], 1.0)[:, None]
        reduced = (1 - scales) * self._cheapest + scales * np.where(fits, least, self._cheapest)
        bars = reduced * np.where(reduced < 0, scope.most, scope.fewest)
        worth = prices * scope.demand
        worth[self._problem.required :] = np.minimum(worth[self._problem.required :], 0)
        bounds = scales[:, 0] * (worth.sum() - _MARGIN * np.abs(worth).sum()) + (bars - _MARGIN * abs(bars)).sum(axis=1)
        if self._problem.allowance:
            bounds -= [self._saved_by_unmet(scale * prices, scope) for scale in scales[:, 0]]
        best = int(bounds.argmax())
        return Duals(float(bounds[best]), scales[best, 0] * prices, reduced[best])

    def _saved_by_unmet(self, prices: Floats, scope: Scope) -> float:
        """Bounds what unmet pieces save by a fractional knapsack, filled with those dearest for their length."""
        saving = prices[: len(self._lengths)] / self._lengths - self._problem.unmet_cost
        order = np.argsort(-saving)
        lengths = (self._lengths * scope.demand[: len(self._lengths)])[order]
        taken = np.clip(float(self._problem.allowance) - (np.cumsum(lengths) - lengths), 0, lengths)
        return float(np.maximum(saving[order], 0) @ taken) * (1 + _MARGIN)

    def by_material(self, scope: Scope) -> Duals:
        """Returns the bound from prices in proportion to weight: that of the cheapest bars, filled with no waste."""
        problem = self._problem
        weights, capacities = floats(problem.weights), floats(bar.capacity for bar in problem.stock)
        order = np.argsort(self._cheapest / capacities)
        needed = weights[: problem.required] @ scope.demand[: problem.required]
        last = np.searchsorted(np.cumsum((capacities * scope.most)[order]), needed)
        rates = [self._cheapest[stock] / capacities[stock] for stock in order[min(last, len(order) - 1) :][:1]]
        if problem.unmet_cost:
            rates.append(problem.unmet_cost * float((self._lengths / weights[: problem.required]).min()))
        choices = [self.duals(rate * weights, self._cheapest - rate * capacities, scope) for rate in rates]
        if problem.places < UNLIMITED:
            choices.append(self._by_count(scope))
        return max(choices, key=lambda duals: duals.bound)

    def _by_count(self, scope: Scope) -> Duals:
        """Returns the bound from one price for every piece: that of the cheapest bars, each with all places taken."""
        places, order = self._problem.places, np.argsort(self._cheapest)
        last = np.searchsorted(np.cumsum(scope.most[order]), scope.demand[: self._problem.required].sum() / places)
        cost = self._cheapest[order[min(last, len(order) - 1)]]
        return self.duals(np.full(len(scope.demand), cost / places), self._cheapest - cost, scope)


def fewest_patterns(problem: Instance) -> int:
    """Returns a bound on the number of patterns, from the bars that one piece of each item needs."""
    if problem.allowance >= problem.total_length:
        return 0
    required = zip(problem.items[: problem.required], problem.weights, strict=False)
    sure = [weight for item, weight in required if item.length * item.demand > problem.allowance]
    capacity = max(bar.capacity for bar in problem.stock)
    by_weight, by_count = -(-sum(sure) // capacity), -(-len(sure) // problem.places)
    return max(1, by_weight, by_count, sum(2 * weight > capacity for weight in sure))


def least_setups(problem: Instance) -> float:
    """Returns a bound on the cost of set-ups."""
    return problem.setup_cost * fewest_patterns(problem) if problem.setup_cost else 0.0


def whole_bars(problem: Instance, scope: Scope, bound: float) -> float:
    """Raises a bound on the cost of bars to the cheapest combination of whole bars in the scope that reaches it."""
    if not problem.flat or problem.unmet_cost or not problem.grid or not 0 < bound < math.inf:
        return bound
    costs = [round(bar.bands[0].cost / problem.grid) for bar in problem.stock]
    step = math.gcd(*costs) or 1
    costs, grid = [cost // step for cost in costs], step * problem.grid
    fewest, spans = scope.fewest.tolist(), (scope.most - scope.fewest).tolist()
    base = sum(cost * count for cost, count in zip(costs, fewest, strict=True))
    needed = max(0, math.ceil(bound / grid * (1 - _MARGIN) - 1e-6) - base)
    return (base + _least_sum(costs, spans, needed)) * grid


def _least_sum(costs: list[int], spans: list[int], needed: int) -> float:
    """Returns the least sum of at least `needed` that takes each cost at most its span of times, by subset sum.

    The sums are held as the bits of one number. If that would be too long, `needed` itself is returned.
    """
    offered = [(cost, span) for cost, span in zip(costs, spans, strict=True) if cost and span]
    alone = min((cost for cost, _ in offered if cost >= needed), default=math.inf)
    cheaper = [(cost, span) for cost, span in offered if cost < needed]
    if not needed or sum(cost * span for cost, span in cheaper) < needed:
        return alone if needed else 0
    width = needed + max(cost for cost, _ in cheaper)
    if width * sum(span.bit_length() for _, span in cheaper) > _MOST_BIT_OPERATIONS:
        return needed
    reachable, mask = 1, (1 << width) - 1
    for cost, span in cheaper:
        left, lot = min(span, width // cost), 1
        while left:
            lot = min(lot, left)
            reachable |= (reachable << (lot * cost)) & mask
            left, lot = left - lot, 2 * lot
    enough = reachable >> needed
    return min(alone, needed + (enough & -enough).bit_length() - 1)


def material_bound(problem: Instance) -> float:
    """Returns a bound on the value from the total weight of the pieces alone."""
    if not problem.stock:
        return 0.0
    scope = Scope.whole(problem)
    return whole_bars(problem, scope, Lagrangian(problem).by_material(scope).bound) + least_setups(problem)


def material_shortage(problem: Instance) -> int:
    """Returns a length that must stay unmet because the longest pieces outweigh the bars that can hold them."""
    bars = sorted(zip((bar.capacity for bar in problem.stock), problem.most_bars, strict=True))
    shortage = excess = 0
    for item, weight in zip(problem.items[: problem.required], problem.weights, strict=False):
        while bars and bars[-1][0] >= weight:
            excess -= math.prod(bars.pop())
        excess += weight * item.demand
        if excess > 0:
            shortest = item.length - item.overhang
            shortage = max(shortage, shortest, excess * shortest // weight)
    return shortage
