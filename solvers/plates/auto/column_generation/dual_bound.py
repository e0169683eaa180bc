"""Farley's bound (1990) on the whole order, from the LP's dual prices and the exact search on one plate."""

import numpy as np

from solvers.core.arrays import Floats
from solvers.core.steps import Working, limited
from solvers.plates.auto.single_plate import solve_exactly
from solvers.plates.bounds import MARGIN, least_cost
from solvers.plates.knapsack_problem import Knapsack
from solvers.plates.layout import Layout
from solvers.plates.solution import Search


def farley_bound(
    search: Search, prices: Floats, thresholds: Floats, work: float
) -> Working[tuple[Floats, list[Layout]]]:
    """Raises the search's bound. Any prices will do, given a capacity for each stock that no layout's worth exceeds.

    Returns those capacities, and the layouts that were found to be worth more than their stock's threshold.
    """
    instance, found = search.problem, list[Layout]()
    capacities = np.zeros(len(instance.stocks))
    for stock in range(len(instance.stocks)):
        knapsack = Knapsack(instance, stock, prices, instance.demand, 0.0, found.append)
        whole, knapsack.value, knapsack.share = knapsack.bound, float(thresholds[stock]), search.share
        yield from limited(work, solve_exactly(knapsack))
        capacities[stock] = min(whole, max(knapsack.bound, knapsack.value + knapsack.step) * (1 + MARGIN))
    if instance.optional:
        search.raise_gain_bound(float((instance.values - prices) @ instance.demand + capacities @ instance.supply))
    else:
        search.raise_bound(least_cost(instance, prices, capacities))
    return capacities, found
