"""Exact cover by backtracking, for stock that is just enough: lists the layouts of little waste and combines them."""

from collections import Counter

import numpy as np

from solvers.core.arrays import Integers
from solvers.core.steps import Steps, Working, limited
from solvers.plates.auto.single_plate import solve_exactly
from solvers.plates.knapsack_problem import Knapsack
from solvers.plates.layout import Layout
from solvers.plates.solution import Search, Solution

_MOST_PIECES = 40
# The spare area of all the plates together, as a share of one plate. With more to spare, the layouts are too many.
_MOST_SPARE = 0.03


def cover_the_rest(search: Search, kept: Solution, effort: float) -> Steps:
    """Seeks layouts for all the pieces that some plates leave, on the stock that they leave."""
    instance, layouts = search.problem, list[Layout]()
    demand, supply = instance.left_by(kept)
    spare = float(supply @ instance.plate_areas - demand @ instance.areas)
    if not 0 < demand.sum() <= _MOST_PIECES or not -1e-9 <= spare / instance.plate_areas.max() <= _MOST_SPARE:
        return
    for stock in np.flatnonzero(supply).tolist():
        knapsack = Knapsack(instance, stock, instance.areas, demand, 0.0, layouts.append)
        knapsack.value = max(0.0, (knapsack.area - spare) * (1 - 1e-8))
        knapsack.collects, knapsack.share = True, search.share
        yield from limited(effort, solve_exactly(knapsack))
    yield 500.0 + 60 * len(layouts)
    valid = [layout for layout in layouts if instance.outline(layout).valid]
    yield from limited(effort, _backtrack(search, kept, valid, demand, supply))


def _backtrack(
    search: Search, kept: Solution, layouts: list[Layout], demand: Integers, supply: Integers
) -> Working[bool]:
    """Branches on the layouts that hold the item with the fewest. Returns whether all pieces were covered."""
    instance = search.problem
    if not demand.any():
        return search.offer(kept) is not None
    left = demand.tolist()
    usable = [it for it in layouts if supply[it.stock] and all(left[i] >= n for i, n in instance.pieces(it).items())]
    holders = Counter(item for layout in usable for item in instance.pieces(layout))
    rarest = min(np.flatnonzero(demand).tolist(), key=holders.__getitem__)
    yield 50.0 + 3 * len(layouts)
    for layout in (each for each in usable if rarest in instance.pieces(each)):
        made, used = instance.tally([(layout, 1)])
        if (yield from _backtrack(search, kept + Solution([layout]), usable, demand - made, supply - used)):
            return True
    return False
