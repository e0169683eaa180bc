"""Reduced-cost fixing: lists every set of pieces that a better solution could have on a plate, and lets SCIP choose.

Take any prices, and for each stock a capacity that no layout's worth at these prices exceeds. A plate's *rent* is the
greater of its cost and its capacity. Then a solution's value is at least a constant, plus for each of its plates the
rent less the layout's worth. That difference is never negative, so in a better solution it is small on every plate.
"""

import math
from collections.abc import Iterable

import numpy as np
from pyscipopt import Model, Variable

from solvers.core.arrays import Floats
from solvers.core.objective import Objective
from solvers.core.scip import Terms, Values, keep_short, linear, new_model
from solvers.core.search import Score
from solvers.core.steps import Steps, Working, limited
from solvers.plates.auto.single_plate import solve_exactly
from solvers.plates.instance import Instance
from solvers.plates.knapsack_problem import MOST_COLLECTED, Knapsack
from solvers.plates.layout import Layout, within_demand
from solvers.plates.solution import Search, Solution

_LISTING_WORK, _NODES = 200_000, 1000
_MOST_SETS_UNPRICED = 10**5
# No piece is priced below this share of the dearest, because the searches pass over pieces of no worth.
_LEAST_PRICE = 1e-7


def fix_by_reduced_costs(search: Search, prices: Floats, capacities: Floats, effort: float) -> Steps:
    """Closes the gap of an instance that allows nothing unmet. No price may exceed an optional piece's value."""
    instance = search.problem
    raised = np.maximum(prices, _LEAST_PRICE * (prices.max() or 1.0))
    raised = np.minimum(raised, instance.values) if instance.optional else raised
    rents = np.maximum(instance.costs, capacities + (raised - prices) @ instance.demand)
    worth, scarcity = float(raised @ instance.demand), float((rents - instance.costs) @ instance.supply)
    slack = search.cutoff - (instance.least_value + worth - scarcity)
    noise = 1e-9 * (worth + scarcity + abs(instance.least_value) + rents)
    yield from _solve_over_listed(search, raised, rents - slack - noise, effort)


def enumerate_layouts(search: Search) -> Steps:
    """Lists all layouts for SCIP, if the pieces are very few. Unlike prices, this works with an allowance too."""
    instance, effort = search.problem, 1.0
    if np.log(instance.demand + 1.0).sum() <= math.log(_MOST_SETS_UNPRICED):
        while True:
            yield from _solve_over_listed(search, instance.areas, np.zeros(len(instance.stocks)), effort)
            effort *= 2


def _solve_over_listed(search: Search, prices: Floats, thresholds: Floats, effort: float) -> Steps:
    instance, cutoff, layouts = search.problem, search.cutoff, list[Layout]()
    for stock, threshold in enumerate(thresholds.tolist()):
        found = yield from _listed(search, stock, prices, threshold, effort)
        if found is None or len(layouts := layouts + found) > MOST_COLLECTED:
            return
    with new_model(int(search.rng.integers(2**30))) as model:
        keep_short(model, int(_NODES * effort))
        objective = Objective(model, search, float((instance.values if instance.optional else instance.costs).max()))
        plates = _cover(model, objective, instance, layouts)

        def note(values: Values) -> Score | None:
            return search.offer(_without_surplus(instance, ((each, values(count)) for each, count in plates.items())))

        seconds = search.share * search.tracker.run.remaining / 2
        outcome = objective.minimise(note, cutoff, seconds=seconds)
    search.raise_bound(outcome.bound)
    yield outcome.work


def _listed(
    search: Search, stock: int, prices: Floats, threshold: float, effort: float
) -> Working[list[Layout] | None]:
    """Lists layouts that cover every set of pieces worth more than the threshold, or None if that takes too long."""
    instance, found = search.problem, dict[frozenset[tuple[int, int]], Layout]()

    def keep(layout: Layout) -> None:
        found.setdefault(frozenset(layout.items().items()), layout)

    knapsack = Knapsack(instance, stock, prices, instance.demand, 0.0, keep)
    knapsack.value, knapsack.collects, knapsack.share = max(0.0, threshold), True, search.share
    yield from limited(_LISTING_WORK * effort, solve_exactly(knapsack))
    yield 100.0 + 20 * len(found)
    if not knapsack.solved:
        return None
    dominated = {pieces - {(item, n)} | ({(item, n - 1)} if n > 1 else set()) for pieces in found for item, n in pieces}
    return [layout for pieces, layout in found.items() if pieces not in dominated]


def _cover(model: Model, objective: Objective, instance: Instance, layouts: list[Layout]) -> dict[Layout, Variable]:
    """Builds the model in which whole plates cover the demand, but for pieces that are optional or may stay unmet."""
    plates = {layout: objective.variable(instance.costs[layout.stock]) for layout in layouts}
    made: list[Terms] = [[] for _ in instance.items]
    used: list[Terms] = [[] for _ in instance.stocks]
    for layout, count in plates.items():
        used[layout.stock].append((count, 1))
        for index, number in layout.items().items():
            made[index].append((count, number))
    # A variable held at 1 carries the constant, and leaves no row empty.
    one = objective.variable(instance.least_value, 1)
    model.chgVarLb(one, 1)
    for terms, supply in zip(used, instance.supply.tolist(), strict=True):
        model.addCons(linear([*terms, (one, -supply)]) <= 0)
    unmet: Terms = [(one, -1)]
    for item, value, terms in zip(instance.items, instance.values.tolist(), made, strict=True):
        most = item.quantity if instance.optional else min(item.quantity, instance.allowance // item.area)
        uncut = objective.variable(value * instance.optional, most)
        model.addCons(linear([*terms, (uncut, 1)]) >= item.quantity)
        unmet += [(uncut, item.area / instance.allowance)] if instance.allowance and most else []
    model.addCons(linear(unmet) <= 0)
    return plates


def _without_surplus(instance: Instance, counts: Iterable[tuple[Layout, int]]) -> Solution:
    solution, left = Solution(), instance.demand.copy()
    for layout, count in counts:
        remaining = count
        while remaining and (fitted := within_demand(layout, left)).code:
            items = fitted.items()
            times = int(min(remaining, *(left[item] // number for item, number in items.items())))
            left[list(items)] -= times * np.array(list(items.values()))
            solution[fitted] += times
            remaining -= times
    return solution
