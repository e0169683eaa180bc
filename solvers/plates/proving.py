"""Bounds the order from the LP's prices, with the exact search on one plate."""

import numpy as np

from solvers.core.arrays import Floats
from solvers.core.steps import Working, limited
from solvers.plates.bounds import MARGIN, least_cost
from solvers.plates.closing import exactly
from solvers.plates.problem import Layout, Search
from solvers.plates.quest import Quest


def bound_by_prices(
    search: Search, prices: Floats, hurdles: Floats, work: float
) -> Working[tuple[Floats, list[Layout]]]:
    """Any prices, with a bound on what each plate can hold at them, bound the order (Farley, 1990).

    Returns those capacities, and the layouts that were found to be worth more than their stock's hurdle.
    """
    problem, found = search.problem, list[Layout]()
    capacities = np.zeros(len(problem.stocks))
    for stock in range(len(problem.stocks)):
        quest = Quest(problem, stock, prices, problem.demand, 0.0, found.append)
        whole, quest.value = quest.bound, float(hurdles[stock])
        yield from limited(work, exactly(search, quest))
        capacities[stock] = min(whole, max(quest.bound, quest.value + quest.step) * (1 + MARGIN))
    if problem.optional:
        search.raise_gain_bound(float((problem.values - prices) @ problem.demand + capacities @ problem.supply))
    else:
        search.raise_bound(least_cost(problem, prices, capacities))
    return capacities, found
