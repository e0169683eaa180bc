"""Goal-driven ruin and recreate on some of the plates of a solution, after Gardeyn and Wauters (2022)."""

from collections.abc import Sequence
from itertools import count

import numpy as np

from solvers.core.arrays import Integers
from solvers.core.steps import Steps, limited
from solvers.plates.auto.exact_cover import cover_the_rest
from solvers.plates.auto.ruin_and_recreate.annealer import Annealer, Slot
from solvers.plates.auto.ruin_and_recreate.refitting import (
    FILL_REWARD,
    SLICE,
    area_of_slots,
    emptiest_first,
    fit_most,
    paid_slot,
)
from solvers.plates.auto.single_plate import solve_exactly
from solvers.plates.instance import Instance
from solvers.plates.knapsack_problem import Knapsack
from solvers.plates.layout import Layout
from solvers.plates.published.greedy import GreedyFiller
from solvers.plates.solution import Search, Solution

_MOST_PLATES = 80
_MOST_TRADES, _MOST_BOUGHT = 60, 8
_GROWTH, _ATTEMPTS_BEFORE_COVER = 1.05, 2
_FIRST_EFFORT, _GREATEST_EFFORT = 30_000.0, 1_500_000.0
# Temperatures are in units of a typical piece's value.
_HOT, _COLD = 0.25, 0.02


def raise_value(search: Search) -> Steps:
    """Anneals some plates for the most value again and again, each time for longer."""
    instance, effort = search.problem, _FIRST_EFFORT
    for attempt in count():
        if search.best.total() > 2 and search.rng.random() < 0.7:
            yield from _stack_first(search, effort)
        if attempt == _ATTEMPTS_BEFORE_COVER and instance.supply.sum() > 1:
            yield from cover_the_rest(search, Solution(), _GREATEST_EFFORT / 4)
        solution = search.best
        most = _MOST_PLATES // 4 if search.rng.random() < 0.6 else int(search.rng.integers(2, 5))
        chosen = emptiest_first(instance, solution, search.rng, most)
        kept = solution - Solution(chosen)
        demand, supply = instance.left_by(kept)
        spare = np.repeat(np.arange(len(supply)), np.minimum(instance.left_by(solution)[1], 2))
        chosen += [Layout(int(stock), ()) for stock in search.rng.permutation(spare)[:4]]
        if not chosen or not supply.any():
            return
        yield 500.0 + 10 * len(solution)
        yield from _anneal_once(search, chosen, kept, demand, effort)
        effort = min(1.3 * effort, _GREATEST_EFFORT / 4)


def _stack_first(search: Search, effort: float) -> Steps:
    """Starts anew with one layout for a whole stack of plates, and anneals the few plates that are left.

    Stock that is just enough has often been counted out for such a plan, which moves on single plates seldom reach.
    """
    instance, rng = search.problem, search.rng
    stock = int(rng.choice(len(instance.stocks), p=instance.supply / instance.supply.sum()))
    copies = int(instance.supply[stock] if rng.random() < 0.6 else rng.integers(1, instance.supply[stock] + 1))
    if copies < 2 or copies > instance.demand.max() or instance.supply.sum() - copies > _MOST_PLATES // 4:
        return
    annealer = Annealer(instance, 1, instance.rules.free, rng)
    annealer.set_values(instance.values)
    annealer.load([Slot(Layout(stock, ()), copies=copies)], instance.demand)
    for temperature in copies * instance.values.mean() * np.geomspace(_HOT, _COLD, int(effort / SLICE / 3)):
        yield annealer.anneal(SLICE, temperature)[1]
    found = list(annealer.solution())
    knapsack = Knapsack(instance, stock, instance.values, instance.demand // copies, 0.0, found.append)
    knapsack.value, knapsack.share = max(0.0, annealer.best / copies), search.share
    yield from limited(effort, solve_exactly(knapsack))
    kept = Solution(dict.fromkeys([it for it in found if instance.outline(it).valid][-1:], copies))
    search.offer(kept)
    yield from cover_the_rest(search, kept, 10 * effort)
    demand, supply = instance.left_by(kept)
    if others := [Layout(int(each), ()) for each in np.repeat(np.arange(len(supply)), supply)[: _MOST_PLATES // 4]]:
        yield from _anneal_once(search, others, kept, demand, effort)


def _anneal_once(search: Search, chosen: list[Layout], kept: Solution, demand: Integers, effort: float) -> Steps:
    instance = search.problem
    annealer = Annealer(instance, len(chosen), instance.rules.free, search.rng)
    annealer.set_values(instance.values)
    annealer.load(list(map(Slot, chosen)), demand)
    made = demand - annealer.left if (demand > annealer.left).any() else demand
    value = float(made @ instance.values)
    typical, density = (value / max(1.0, float(made @ per)) for per in (made > 0, instance.areas))
    slices, hot = int(effort / SLICE), _HOT / len(chosen) * 0.1 ** search.rng.random()
    for temperature in typical * np.geomspace(hot, hot * _COLD / _HOT, slices):
        better, work = annealer.anneal(SLICE, temperature, FILL_REWARD * density * (len(chosen) > 1))
        if better:
            search.offer(kept + annealer.solution())
        yield work + better * (100 + 10 * len(kept))


def lower_cost(search: Search) -> Steps:
    """Takes plates away or trades them for cheaper ones, and seeks room on the others for the pieces left over."""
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
        slots = cheaper_plates(search, chosen, instance.left_by(solution)[1])
        yield 1000.0 + 10 * len(solution) + len(instance.stocks) / 4
        if slots:
            before = search.value
            rebuilt = yield from fit_most(search, slots, demand, effort)
            over = demand - instance.tally(rebuilt.items())[0]
            rest = yield from filler.cut(over, instance.left_by(kept + rebuilt)[1])
            search.offer(kept + rebuilt + rest)
            if search.value == before:
                effort = min(effort * (1.5 if len(instance.stocks) == 1 else _GROWTH), _GREATEST_EFFORT)


def cheaper_plates(search: Search, chosen: Sequence[Layout], spare: Integers) -> list[Slot]:
    """Trades a few plates for cheaper empty ones. Of some random trades, it returns the one that loses least area."""
    instance, rng = search.problem, search.rng
    slots, best = [paid_slot(instance, layout) for layout in chosen], list[Slot]()
    least = area_of_slots(instance, slots) * (1 + 1e-12) - sum(instance.worth(it, instance.areas) for it in chosen)
    for trade in range(1 if len(instance.stocks) == 1 and instance.flat_costs else rng.integers(1, _MOST_TRADES)):
        gone = {int(len(chosen) * rng.random() ** 2) for _ in range(rng.integers(1, 5))} if trade else {0}
        budget = sum(instance.cost(chosen[index]) for index in gone) * (1 - 1e-12)
        returned = np.bincount([chosen[index].stock for index in gone], minlength=len(spare))
        added = _random_purchase(instance, budget, spare + returned, rng)
        lost = area_of_slots(instance, [slots[index] for index in gone]) - area_of_slots(instance, added)
        if budget > 0 and lost <= least:
            least, best = lost, [slot for index, slot in enumerate(slots) if index not in gone] + added
    return best


def _random_purchase(instance: Instance, budget: float, supply: Integers, rng: np.random.Generator) -> list[Slot]:
    """Draws stocks at random that together cost less than the budget. The last may be a part of a roll or plate."""
    bought: list[Slot] = []
    while len(bought) < _MOST_BOUGHT and len(
        affordable := np.flatnonzero((supply > 0) & (instance.least_costs < budget))
    ):
        stock = int(affordable[rng.integers(len(affordable))])
        whole, least = instance.costs[stock], instance.least_costs[stock]
        if whole >= budget:
            line, share = instance.stocks[stock], (budget - least) / (whole - least)
            sides, axis = line.sides, 0 if line.sheet.roll else rng.integers(2)
            part = (sides[0], int(sides[1] * share)) if axis else (int(sides[0] * share), sides[1])
            return bought + [Slot(Layout(stock, ()), part)] * (min(part) > 0)
        bought.append(Slot(Layout(stock, ())))
        supply[stock] -= 1
        budget -= whole
    return bought
