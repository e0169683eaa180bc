"""Lower bounds: the Lagrangian bound with Farley's scaling, and the cost of the pieces if nothing were wasted."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solvers.algorithms.bars import bounds as bar_bounds
from solvers.core.arrays import Floats, floats
from solvers.rebars.instance import Instance

# This share of each term is given up, to cover the rounding of floats.
_MARGIN = 1e-11
# A bar that costs this many times the rate of another is meant not to be used, so it sets no marginal rate.
_PROHIBITIVE = 1000


class DualBound(NamedTuple):
    """A lower bound, and the prices of the rows that prove it.

    A solution costs at least `bound` plus the excess of each of its bars. A bar's excess is its cost, less the `prices`
    of its pieces, less the `least` of its stock.
    """

    bound: float
    prices: Floats
    least: list[Floats]
    """The least reduced cost of a pattern, for each steel and stock."""


def lagrangian_bound(instance: Instance, prices: Floats, least: list[Floats], unmet_price: float = 0.0) -> DualBound:
    """Computes the bound that prices of at least 0 prove, given the least reduced cost of each stock.

    The prices of each steel are scaled down until no bar of unlimited stock has a negative reduced cost (Farley).
    """
    prices, scaled, of_bars = prices.copy(), [], 0.0
    for index, steel in enumerate(instance.steels):
        costs, most = floats(bar.least_cost for bar in steel.stock), np.array(steel.most_bars)
        reduced = np.minimum(least[index], costs)
        gaining = (most == steel.pieces) & (reduced < 0) & (costs > 0)
        scale = float((costs[gaining] / (costs[gaining] - reduced[gaining])).min(initial=1.0)) * (1 - _MARGIN)
        prices[instance.rows(index)] *= scale
        scaled.append((1 - scale) * costs + scale * reduced)
        of_bars += float(np.minimum(scaled[-1], 0) @ most)
    table = instance.table
    option_costs = (instance.bill_values(prices) + table.unmet * (instance.unmet_cost + unmet_price)) * table.most
    if not instance.allowance:
        option_costs[instance.unmet_options] = math.inf
    of_demands = float(np.minimum.reduceat(option_costs, instance.usual_options).sum())
    bound = of_demands * (1 - _MARGIN) + (of_bars - unmet_price * instance.allowance) * (1 + _MARGIN)
    return DualBound(bound, prices, scaled)


def material_prices(instance: Instance, marginal: bool = False) -> tuple[Floats, list[Floats]]:
    """Prices each row by its length. Also returns the reduced cost of a full bar, for each steel and stock.

    The rate is that of the steel's cheapest bar. With `marginal`, the usual options use up the cheapest bars first, and
    the rate is that of the last bar that they take.
    """
    prices, least, needs = [], [], instance.needs(instance.whole_lots(instance.usual_options))
    for index, steel in enumerate(instance.steels):
        weights, capacities = floats(steel.weights), floats(bar.capacity for bar in steel.stock)
        rates = floats(bar.least_cost for bar in steel.stock) / capacities
        order = np.argsort(rates)[: np.count_nonzero(rates <= _PROHIBITIVE * rates[rates > 0].min(initial=np.inf))]
        held = np.cumsum((capacities * steel.most_bars)[order])
        rate = rates[order[np.searchsorted(held[:-1], weights @ needs[instance.rows(index)]) if marginal else 0]]
        prices.append(rate * weights)
        least.append((rates - rate) * capacities)
    return np.concatenate(prices), least


def material_bound(instance: Instance) -> float:
    """The cost of the steel in the pieces, as if no bar had any waste and the cheapest bars were used up first."""
    return max(_bound_by_length(instance, *material_prices(instance, marginal)) for marginal in (False, True))


def _bound_by_length(instance: Instance, prices: Floats, least: list[Floats]) -> float:
    # The allowance goes to the demands that are dearest for their length, so such rates are the prices to try for it.
    table = instance.table
    costs, lengths = instance.bill_values(prices) * table.most, table.unmet * table.most
    rates = np.sort(costs[instance.usual_options] / lengths[instance.unmet_options])
    tried = [0.0, *rates[:: -1 - len(rates) // 8].tolist()] if instance.allowance else [0.0]
    return max(lagrangian_bound(instance, prices, least, max(0.0, rate - instance.unmet_cost)).bound for rate in tried)


def material_shortage(instance: Instance) -> int:
    """A length that must stay unmet, if the demands that have no choice already outweigh the stock of some steel."""
    without_choice = instance.usual_options[np.diff(instance.table.first) == 2]
    needs = instance.needs(instance.whole_lots(without_choice)).tolist()
    for index, steel in enumerate(instance.steels):
        items = tuple(item._replace(demand=n) for item, n in zip(steel.items, needs[instance.rows(index)], strict=True))
        if bar_bounds.material_shortage(replace(steel, items=items)):
            return min(demand.options[-1].unmet for demand in instance.demands)
    return 0
