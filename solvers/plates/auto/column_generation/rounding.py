"""Rounds the LP for several formats to whole plates that beat the best solution, and anneals all pieces into them.

The LP knows how many plates of each format an order needs, and which large pieces belong together. Ruin and recreate
is better at finding room for the small ones.
"""

import numpy as np

from solvers.core.arrays import Integers
from solvers.core.steps import Working
from solvers.plates.auto.column_generation.master import Relaxation
from solvers.plates.auto.ruin_and_recreate.annealer import Slot
from solvers.plates.auto.ruin_and_recreate.refitting import can_anneal, fit_most
from solvers.plates.layout import Layout, within_demand
from solvers.plates.solution import Search, Solution

_MOST_PLATES = 80
# The counts of plates are drawn so many times. Their deviations from the LP's have about this length as a vector.
_DRAWS, _SPREAD = 300, 1.8
# What a count of plates that is one away from the LP's is charged, as a share of the whole cost.
_STRAYING = 0.0005
# The share of a piece's value that comes from its dual price. The rest comes from its area.
_BY_PRICE = 0.5
# The goal lies up to this share of the way from the best cost down to the LP's.
_BOLD = 0.3
_NOISE, _WORK_PER_PLATE = 0.5, 400.0


def suits_rounding(search: Search) -> bool:
    """Says whether the cost of several formats is to be lowered, on plates that can all be annealed together."""
    instance, best = search.problem, search.best
    few = best.total() <= _MOST_PLATES and all(map(can_anneal, best))
    return few and len(instance.stocks) > 1 and not instance.optional


def round_and_refit(search: Search, relaxation: Relaxation, effort: float) -> Working[Solution]:
    """Makes one attempt. Returns the plates that it ended with, which may leave some pieces over."""
    instance, prices = search.problem, relaxation.prices
    counts = _plate_counts(search, relaxation)
    yield 500.0 + 5 * len(counts) + 30 * len(relaxation.plates)
    if not 0 < counts.sum() <= _MOST_PLATES or not prices.any():
        return Solution()
    by_area = instance.areas**1.2
    values = _BY_PRICE * prices / (prices @ instance.demand) + (1 - _BY_PRICE) * by_area / (by_area @ instance.demand)
    slots = _slots(search, relaxation, counts)
    found = yield from fit_most(search, slots, instance.demand, effort * _WORK_PER_PLATE * len(slots), values=values)
    search.offer(found)
    return found


def _plate_counts(search: Search, relaxation: Relaxation) -> Integers:
    """Draws counts of each stock near the LP's, and returns those that come nearest to a goal below the best cost."""
    instance, rng = search.problem, search.rng
    stocks = [layout.stock for layout in relaxation.plates]
    wanted = np.bincount(stocks, list(relaxation.plates.values()), len(instance.stocks))
    deviations = rng.normal(0, _SPREAD / max(5, len(wanted)) ** 0.5, (_DRAWS, len(wanted)))
    counts = np.round(wanted + deviations).clip(0, instance.supply)
    goal = search.cutoff - _BOLD * max(0.0, search.cutoff - relaxation.value) * rng.random() ** 2
    spare = goal - counts @ instance.costs
    misses = np.where(spare < 0, np.inf, spare + _STRAYING * goal * ((counts - wanted) ** 2).sum(1))
    return np.asarray(counts[misses.argmin()] * (misses.min() < np.inf), np.int64)


def _slots(search: Search, relaxation: Relaxation, counts: Integers) -> list[Slot]:
    """Takes the LP's layouts one by one, those first that it uses most and whose pieces are still wanted."""
    instance, left, supply, slots = search.problem, search.problem.demand.copy(), counts.copy(), list[Slot]()
    layouts = list(filter(can_anneal, relaxation.plates))
    stocks, amounts = np.array([it.stock for it in layouts]), np.array([relaxation.plates[it] for it in layouts])
    held = np.array([instance.tally([(layout, 1)])[0] for layout in layouts])
    amounts *= 1 + _NOISE * search.rng.random(len(layouts))
    while layouts:
        intact = np.minimum(held, left) @ instance.areas / (held @ instance.areas)
        merits = amounts * intact**8 * (supply[stocks] > 0)
        if merits[index := int(merits.argmax())] <= 0:
            break
        slots.append(Slot(within_demand(layouts[index], left)))
        instance.cut_repeatedly(slots[-1].layout, left, supply, 1)
        amounts[index] = max(amounts[index] - 1, 1e-3)
    return slots + [Slot(Layout(int(stock), ())) for stock in np.repeat(np.arange(len(supply)), supply)]
