"""Improves a cutting by ruin and recreate on some of its plates, after Gardeyn and Wauters (2022)."""

from collections.abc import Sequence
from itertools import count

import numpy as np

from solvers.core.arrays import Integers
from solvers.core.steps import Steps, Working
from solvers.plates.greedy import Filler
from solvers.plates.problem import Cutting, Layout, Problem, Search
from solvers.plates.workbench import MOST_CELLS, Workbench

_MOST_PLATES = 80
_MOST_TRADES, _MOST_BOUGHT = 60, 8
_GROWTH = 1.05
# The least and greatest share of the chosen plates that are the emptiest ones.
_EMPTIEST = 0.3, 0.9
_SLICE = 3000.0
_FIRST_EFFORT, _GREATEST_EFFORT = 30_000.0, 1_500_000.0
# Heats are in units of a typical piece's value.
_HOT, _COLD = 0.25, 0.02
_SHEDDING_HEAT = 0.01
_PACKING = 0.5
# An item that stays over after a slice is worth so much more in the next, and so much of that fades with each slice.
_URGING, _FADING = 1.01, 0.01


def emptiest_first(problem: Problem, cutting: Cutting, rng: np.random.Generator, most: int) -> list[Layout]:
    """Up to `most` plates: the emptiest, and others at random."""
    layouts = [
        layout for layout, n in cutting.items() if len(layout.code) < MOST_CELLS // 2 for _ in range(min(n, most))
    ]
    fills = {
        layout: problem.worth(layout, problem.areas) / problem.plate_areas[layout.stock] for layout in set(layouts)
    }
    layouts.sort(key=fills.__getitem__)
    if len(layouts) <= most:
        return layouts
    few = int(most * rng.uniform(*_EMPTIEST))
    others = rng.choice(len(layouts) - few, most - few, replace=False) + few
    return layouts[:few] + [layouts[index] for index in sorted(others)]


def for_value(search: Search) -> Steps:
    """Anneals again and again, each time longer."""
    problem, effort = search.problem, _FIRST_EFFORT
    while True:
        cutting = search.best
        chosen = emptiest_first(problem, cutting, search.rng, _MOST_PLATES // 4)
        kept = cutting - Cutting(chosen)
        demand, supply = problem.left_by(kept)
        spare = np.repeat(np.arange(len(supply)), np.minimum(problem.left_by(cutting)[1], 2))
        chosen += [Layout(int(stock), ()) for stock in search.rng.permutation(spare)[:4]]
        if not chosen or not supply.any():
            return
        yield 500.0 + 10 * len(cutting)
        yield from _cool(search, chosen, kept, demand, effort)
        effort = min(1.3 * effort, _GREATEST_EFFORT / 4)


def _cool(search: Search, chosen: list[Layout], kept: Cutting, demand: Integers, effort: float) -> Steps:
    problem = search.problem
    bench = Workbench(problem, [layout.stock for layout in chosen], problem.rules.free, search.rng)
    bench.value_by(problem.values)
    bench.load(chosen, demand)
    made = demand - bench.floor.left
    typical, density = (float(made @ problem.values) / max(1.0, float(made @ per)) for per in (made > 0, problem.areas))
    slices, hot = int(effort / _SLICE), _HOT / len(chosen) * 0.1 ** search.rng.random()
    for heat in typical * np.geomspace(hot, hot * _COLD / _HOT, slices):
        better, work = bench.anneal(_SLICE, heat, _PACKING * density * (len(chosen) > 1))
        if better:
            search.offer(kept + Cutting(bench.layouts()))
        yield work + better * (100 + 10 * len(kept))


def for_cost(search: Search) -> Steps:
    """Takes plates away or swaps them for cheaper ones, and seeks room on the others for the pieces that are over."""
    problem, effort = search.problem, _FIRST_EFFORT
    filler = Filler(problem, problem.values)
    for attempt in count():
        cutting = search.best
        # A few plates are rebuilt sooner, but that pays only if they are a small part of all.
        most = _MOST_PLATES if attempt % 2 or 3 * cutting.total() < 2 * _MOST_PLATES else _MOST_PLATES // 3
        chosen = emptiest_first(problem, cutting, search.rng, most)
        if not chosen:
            return
        kept = cutting - Cutting(chosen)
        demand = problem.tally(Cutting(chosen).items())[0]
        plates = _cheaper(search, chosen, problem.left_by(cutting)[1])
        yield 1000.0 + 10 * len(cutting) + len(problem.stocks) / 4
        if plates:
            bench = Workbench(problem, [layout.stock for layout in plates], problem.rules.free, search.rng)
            bench.load(plates, demand)
            before = search.value
            layouts = yield from shed(search, bench, demand, effort)
            rebuilt = kept + Cutting(layouts)
            rest = yield from filler.cut(
                demand - problem.tally(Cutting(layouts).items())[0], problem.left_by(rebuilt)[1]
            )
            search.offer(rebuilt + rest)
            if search.value == before:
                effort = min(effort * (1.5 if len(problem.stocks) == 1 else _GROWTH), _GREATEST_EFFORT)


def _cheaper(search: Search, chosen: Sequence[Layout], spare: Integers) -> list[Layout]:
    """The plates less a few, and with empty ones in their place: of some such trades, the one that loses least area."""
    problem, rng = search.problem, search.rng
    slack = sum(problem.plate_areas[layout.stock] - problem.worth(layout, problem.areas) for layout in chosen)
    least, best = slack + 1e-9 * problem.plate_areas.max(), list[Layout]()
    for trade in range(1 if len(problem.stocks) == 1 else rng.integers(1, _MOST_TRADES)):
        gone = {int(len(chosen) * rng.random() ** 2) for _ in range(rng.integers(1, 5))} if trade else {0}
        stocks = [chosen[index].stock for index in gone]
        budget = problem.costs[stocks].sum() * (1 - 1e-9)
        added = _bought(problem, budget, spare + np.bincount(stocks, minlength=len(spare)), rng)
        if budget > 0 and (lost := problem.plate_areas[stocks].sum() - problem.plate_areas[added].sum()) <= least:
            least, best = lost, [layout for index, layout in enumerate(chosen) if index not in gone]
            best += [Layout(stock, ()) for stock in added]
    return best


def _bought(problem: Problem, budget: float, supply: Integers, rng: np.random.Generator) -> list[int]:
    """Stocks at random, for less than the budget together."""
    bought: list[int] = []
    while len(bought) < _MOST_BOUGHT and len(affordable := np.flatnonzero((supply > 0) & (problem.costs < budget))):
        bought.append(stock := int(affordable[rng.integers(len(affordable))]))
        supply[stock] -= 1
        budget -= problem.costs[stock]
    return bought


def shed(search: Search, bench: Workbench, demand: Integers, effort: float) -> Working[list[Layout]]:
    """The layouts that left the least area over. Goes on until `effort` has passed without progress."""
    areas, value = search.problem.areas, search.value
    plain, urging, least, layouts, idle = areas**1.2, np.ones(len(areas)), np.inf, [], 0.0
    typical, scale = float(demand @ areas / demand.sum()), float(demand @ areas)
    while idle < effort and least > 0 and search.value == value:
        bench.value_by(plain * urging * (scale / (demand @ (plain * urging))))
        _, work = bench.anneal(_SLICE, _SHEDDING_HEAT * typical, _PACKING)
        over = float((demand - bench.held()) @ areas)
        idle += work
        if over < least:
            least, layouts, idle = over, bench.layouts(), 0.0
        urging = np.where(bench.floor.left > 0, urging * _URGING, urging) ** (1 - _FADING)
        yield work + 100
    return layouts
