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


def material_prices(instance: Instance) -> Floats:
    """Prices each row at its share of the bar of its steel that is cheapest per length."""
    rates = [min(bar.least_cost / bar.capacity for bar in steel.stock) for steel in instance.steels]
    return np.concatenate([rate * floats(steel.weights) for rate, steel in zip(rates, instance.steels, strict=True)])


def material_bound(instance: Instance) -> float:
    """The cost of the steel in the pieces, as if no bar had any waste."""
    least = [np.zeros(len(steel.stock)) for steel in instance.steels]
    prices, table = material_prices(instance), instance.table
    # The allowance goes to the demands that are dearest for their length, so such rates are the prices to try for it.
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
