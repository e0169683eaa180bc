"""Dynamic programming over all the sets of pieces, which solves a very small order under any of its rules.

The exact search on one plate lists a layout for every set that fits. That search ignores defects, so its costs give a
bound, and annealing then moves its layouts off the defects. It does not find the greatest credit, so that has no bound.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solvers.core.arrays import Floats, Integers
from solvers.core.search import without_noise
from solvers.core.steps import Steps, Working
from solvers.plates.auto.ruin_and_recreate.annealer import Annealer, Slot
from solvers.plates.auto.single_plate import solve_exactly
from solvers.plates.instance import Instance
from solvers.plates.knapsack_problem import Knapsack
from solvers.plates.layout import Layout, Pair
from solvers.plates.solution import Search, Solution

_MOST_SETS, _MOST_STOCKS, _MOST_PIECES = 600, 8, 40
_ANNEALING = 1500.0

Load = tuple[int, ...]
"""The pieces of each item on one plate."""
Choices = list[dict[Load, tuple[float, Layout]]]
"""For each stock and load, the least cost known and its layout."""


def is_tiny(instance: Instance) -> bool:
    """Says whether the sets of pieces are few enough to list."""
    few = instance.demand.sum() <= _MOST_PIECES and len(instance.stocks) <= _MOST_STOCKS
    return bool(few and math.prod((instance.demand + 1).tolist()) <= _MOST_SETS)


def solve_by_sets(search: Search) -> Steps:
    """Offers the best solution from the listed layouts, and raises the bound."""
    instance, relaxed, valid = search.problem, Choices(), Choices()
    for stock in range(len(instance.stocks)):
        if (layouts := (yield from _all_layouts(search, stock))) is None:
            return
        relaxed.append(_cheapest(instance, layouts))
        if instance.stocks[stock].defects:
            layouts = yield from _off_defects(search, [layout for _, layout in relaxed[-1].values()])
        valid.append(_cheapest(instance, [layout for layout in layouts if instance.outline(layout).valid]))
    value, solution = yield from _best_combination(instance, valid)
    search.offer(solution)
    if not instance.remnant_value:
        search.raise_bound(value if valid == relaxed else (yield from _best_combination(instance, relaxed))[0])


def _all_layouts(search: Search, stock: int) -> Working[list[Layout] | None]:
    """Lists a layout for every load. If the length used matters, it does so again on an ever shorter plate."""
    instance, layouts = search.problem, list[Layout]()
    length, width = instance.stocks[stock].sides
    while length > 0:
        found: list[Layout] = []
        knapsack = Knapsack(instance, stock, instance.areas, instance.demand, 0.0, found.append, (length, width))
        knapsack.collects, knapsack.share = True, search.share
        yield from solve_exactly(knapsack)
        yield 300.0 + 40 * len(found)
        if not knapsack.solved:
            return None
        layouts += found
        if instance.flat_costs or not found:
            break
        length = max(instance.outline(layout).ends[0] for layout in found) - 1
    return layouts


def _cheapest(instance: Instance, layouts: list[Layout]) -> dict[Load, tuple[float, Layout]]:
    cheapest: dict[Load, tuple[float, Layout]] = {}
    for layout in layouts:
        load, cost = tuple(instance.pieces(layout)[item] for item in range(len(instance.items))), instance.cost(layout)
        if load not in cheapest or cost < cheapest[load][0]:
            cheapest[load] = cost, layout
    return cheapest


def _off_defects(search: Search, layouts: list[Layout]) -> Working[list[Layout]]:
    """Anneals each layout until its pieces avoid the defects. On a roll, it then tries a shorter length."""
    instance, found = search.problem, list[Layout]()
    annealer = Annealer(instance, 1, instance.rules.free, search.rng)
    annealer.set_values(instance.areas)
    for layout in layouts:
        demand, sides = instance.tally([(layout, 1)])[0], instance.stocks[layout.stock].sides
        while sides[0] >= instance.outline(layout).ends[0]:
            annealer.load([Slot(Layout(layout.stock, ()), sides)], demand)
            yield 150 + annealer.anneal(_ANNEALING, 0.3 * instance.areas.mean())[1]
            found += annealer.solution()
            if instance.flat_costs or (annealer.held() < demand).any():
                break
            sides = _shorter(instance, found[-1])
    return found


def _shorter(instance: Instance, layout: Layout) -> Pair:
    return instance.outline(layout).ends[0] - 1, instance.stocks[layout.stock].sides[1]


class _Step(NamedTuple):
    """How often one layout is cut on the cheapest way to each state."""

    layout: Layout
    load: Integers
    counts: Integers


def _best_combination(instance: Instance, choices: Choices) -> Working[tuple[float, Solution]]:
    """Finds the least value. A state is the pieces of each item that are cut, and the plates used of one stock."""
    costs = np.full(instance.demand + 1, np.inf)
    costs.flat[0], history = 0.0, []
    for loads, supply in zip(choices, instance.supply.tolist(), strict=True):
        scarce, steps = supply < instance.demand.sum(), []
        table = np.full((*costs.shape, supply * scarce + 1), np.inf)
        table[..., 0] = costs
        for load, (cost, layout) in loads.items():
            steps.append(_add_layout(table, np.array([*load, scarce]), cost, float(instance.setup_cost), layout))
            yield 60.0 + table.size / 50
        costs = table.min(-1)
        history.append((table.argmin(-1), steps))
    values = _values(instance, costs)
    made = np.unravel_index(values.argmin(), values.shape)
    return without_noise(float(values[made])), Solution(dict(_trace_back(history, np.array(made))))


def _add_layout(table: Floats, load: Integers, cost: float, setup_cost: float, layout: Layout) -> _Step:
    before, counts, shape = table.copy(), np.zeros(table.shape, np.int64), np.array(table.shape)
    for count in range(1, int(((shape - 1)[load > 0] // load[load > 0]).min()) + 1):
        source, target = tuple(map(slice, shape - count * load)), tuple(map(slice, count * load, shape))
        offered = before[source] + (count * cost + setup_cost)
        counts[target][offered < table[target]] = count
        np.minimum(table[target], offered, out=table[target])
    return _Step(layout, load, counts)


def _values(instance: Instance, costs: Floats) -> Floats:
    """Returns the value of each state. It is infinite if the state cannot be reached or leaves too much unmet."""
    made = np.moveaxis(np.indices(costs.shape), 0, -1)
    if instance.optional:
        worth = (instance.demand - made) @ instance.values if instance.offset else -(made @ instance.values)
        return np.asarray(costs + worth)
    unmet = (instance.demand - made).astype(object) @ np.array([item.area for item in instance.items], object)
    return np.where(unmet <= instance.allowance, costs, np.inf)


def _trace_back(history: list[tuple[Integers, list[_Step]]], made: Integers) -> Iterator[tuple[Layout, int]]:
    for plates, steps in reversed(history):
        state = np.append(made, plates[tuple(made)])
        for layout, load, counts in reversed(steps):
            if count := int(counts[tuple(state)]):
                yield layout, count
                state = state - count * load
        made = state[:-1]
