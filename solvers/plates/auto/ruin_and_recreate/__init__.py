"""Goal-driven ruin and recreate on some of the plates of a solution, after Gardeyn and Wauters (2022)."""

from collections.abc import Sequence
from itertools import count

import numpy as np

from solvers.core.arrays import Integers
from solvers.core.steps import Steps, Working
from solvers.plates.auto.ruin_and_recreate.annealer import MOST_CELLS, Annealer
from solvers.plates.instance import Instance, Layout
from solvers.plates.published.greedy import GreedyFiller
from solvers.plates.solution import Search, Solution

_MOST_PLATES = 80
_MOST_TRADES, _MOST_BOUGHT = 60, 8
_GROWTH = 1.05
# The least and greatest share of the chosen plates that are the emptiest ones.
_EMPTIEST = 0.3, 0.9
_SLICE = 3000.0
_FIRST_EFFORT, _GREATEST_EFFORT = 30_000.0, 1_500_000.0
# Temperatures are in units of a typical piece's value.
_HOT, _COLD = 0.25, 0.02
_FITTING_TEMPERATURE = 0.01
_FILL_REWARD = 0.5
# An item that is left over after a slice of work gets a greater weight in the next, and the weights slowly decay.
_WEIGHT_GROWTH, _WEIGHT_DECAY = 1.01, 0.01


def emptiest_first(instance: Instance, solution: Solution, rng: np.random.Generator, most: int) -> list[Layout]:
    """Chooses up to `most` plates: the emptiest ones first, and then others at random."""
    layouts = [
        layout for layout, n in solution.items() if len(layout.code) < MOST_CELLS // 2 for _ in range(min(n, most))
    ]
    fills = {
        layout: instance.worth(layout, instance.areas) / instance.plate_areas[layout.stock] for layout in set(layouts)
    }
    layouts.sort(key=fills.__getitem__)
    if len(layouts) <= most:
        return layouts
    few = int(most * rng.uniform(*_EMPTIEST))
    others = rng.choice(len(layouts) - few, most - few, replace=False) + few
    return layouts[:few] + [layouts[index] for index in sorted(others)]


def raise_value(search: Search) -> Steps:
    """Anneals some plates for the most value again and again, each time for longer."""
    instance, effort = search.problem, _FIRST_EFFORT
    while True:
        solution = search.best
        chosen = emptiest_first(instance, solution, search.rng, _MOST_PLATES // 4)
        kept = solution - Solution(chosen)
        demand, supply = instance.left_by(kept)
        spare = np.repeat(np.arange(len(supply)), np.minimum(instance.left_by(solution)[1], 2))
        chosen += [Layout(int(stock), ()) for stock in search.rng.permutation(spare)[:4]]
        if not chosen or not supply.any():
            return
        yield 500.0 + 10 * len(solution)
        yield from _anneal_once(search, chosen, kept, demand, effort)
        effort = min(1.3 * effort, _GREATEST_EFFORT / 4)


def _anneal_once(search: Search, chosen: list[Layout], kept: Solution, demand: Integers, effort: float) -> Steps:
    instance = search.problem
    annealer = Annealer(instance, len(chosen), instance.rules.free, search.rng)
    annealer.set_values(instance.values)
    annealer.load(chosen, demand)
    made = demand - annealer.left
    typical, density = (
        float(made @ instance.values) / max(1.0, float(made @ per)) for per in (made > 0, instance.areas)
    )
    slices, hot = int(effort / _SLICE), _HOT / len(chosen) * 0.1 ** search.rng.random()
    for temperature in typical * np.geomspace(hot, hot * _COLD / _HOT, slices):
        better, work = annealer.anneal(_SLICE, temperature, _FILL_REWARD * density * (len(chosen) > 1))
        if better:
            search.offer(kept + Solution(annealer.layouts()))
        yield work + better * (100 + 10 * len(kept))


def lower_cost(search: Search) -> Steps:
    """Takes plates away or swaps them for cheaper ones, and seeks room on the others for the pieces left over."""
    instance, effort = search.problem, _FIRST_EFFORT
    filler = GreedyFiller(instance, instance.values)
    for attempt in count():
        solution = search.best
        # A few plates are rebuilt sooner, but that pays only if they are a small part of all.
        most = _MOST_PLATES if attempt % 2 or 3 * solution.total() < 2 * _MOST_PLATES else _MOST_PLATES // 3
        chosen = emptiest_first(instance, solution, search.rng, most)
        if not chosen:
            return
        kept = solution - Solution(chosen)
        demand = instance.tally(Solution(chosen).items())[0]
        plates = _cheaper_plates(search, chosen, instance.left_by(solution)[1])
        yield 1000.0 + 10 * len(solution) + len(instance.stocks) / 4
        if plates:
            annealer = Annealer(instance, len(plates), instance.rules.free, search.rng)
            annealer.load(plates, demand)
            before = search.value
            layouts = yield from fit_all(search, annealer, demand, effort)
            rebuilt = kept + Solution(layouts)
            rest = yield from filler.cut(
                demand - instance.tally(Solution(layouts).items())[0], instance.left_by(rebuilt)[1]
            )
            search.offer(rebuilt + rest)
            if search.value == before:
                effort = min(effort * (1.5 if len(instance.stocks) == 1 else _GROWTH), _GREATEST_EFFORT)


def _cheaper_plates(search: Search, chosen: Sequence[Layout], spare: Integers) -> list[Layout]:
    """Trades a few plates for cheaper empty ones. Of some random trades, it returns the one that loses least area."""
    instance, rng = search.problem, search.rng
    slack = sum(instance.plate_areas[layout.stock] - instance.worth(layout, instance.areas) for layout in chosen)
    least, best = slack + 1e-9 * instance.plate_areas.max(), list[Layout]()
    for trade in range(1 if len(instance.stocks) == 1 else rng.integers(1, _MOST_TRADES)):
        gone = {int(len(chosen) * rng.random() ** 2) for _ in range(rng.integers(1, 5))} if trade else {0}
        stocks = [chosen[index].stock for index in gone]
        budget = instance.costs[stocks].sum() * (1 - 1e-9)
        added = _random_purchase(instance, budget, spare + np.bincount(stocks, minlength=len(spare)), rng)
        if budget > 0 and (lost := instance.plate_areas[stocks].sum() - instance.plate_areas[added].sum()) <= least:
            least, best = lost, [layout for index, layout in enumerate(chosen) if index not in gone]
            best += [Layout(stock, ()) for stock in added]
    return best


def _random_purchase(instance: Instance, budget: float, supply: Integers, rng: np.random.Generator) -> list[int]:
    """Draws stocks at random that together cost less than the budget."""
    bought: list[int] = []
    while len(bought) < _MOST_BOUGHT and len(affordable := np.flatnonzero((supply > 0) & (instance.costs < budget))):
        bought.append(stock := int(affordable[rng.integers(len(affordable))]))
        supply[stock] -= 1
        budget -= instance.costs[stock]
    return bought


def fit_all(search: Search, annealer: Annealer, demand: Integers, effort: float) -> Working[list[Layout]]:
    """Tries to place all pieces, until `effort` brings no progress. Returns the layouts that left least area over."""
    areas, value = search.problem.areas, search.value
    plain, weights, least, layouts, idle = areas**1.2, np.ones(len(areas)), np.inf, [], 0.0
    typical, scale = float(demand @ areas / demand.sum()), float(demand @ areas)
    while idle < effort and least > 0 and search.value == value:
        annealer.set_values(plain * weights * (scale / (demand @ (plain * weights))))
        _, work = annealer.anneal(_SLICE, _FITTING_TEMPERATURE * typical, _FILL_REWARD)
        over = float((demand - annealer.held()) @ areas)
        idle += work
        if over < least:
            least, layouts, idle = over, annealer.layouts(), 0.0
        weights = np.where(annealer.left > 0, weights * _WEIGHT_GROWTH, weights) ** (1 - _WEIGHT_DECAY)
        yield work + 100
    return layouts
