"""The bound of Araújo, Bonates and Prata's equation 3.17, corrected.

As printed it leaves out the weights, charges a pattern's whole waste to each mold length in it, and takes all bars
to be of one length although a mix can be cheaper. Here waste is weighted and shared by length, and any mix counts.
"""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache

from solvers.precast.plant import BeamType, Plant
from solvers.precast.solution import splice_waste
from solvers.precast.supply import Rack, cutting_patterns, molds_with_bars

_MOST_PATTERNS = 20_000
_MOST_MIXES = 5000
_MOST_LENGTHS_TO_MIX = 50


def least_value(plant: Plant, unmet: int = 0) -> float:
    """No plan that leaves at most this length unmet has a lower objective."""
    needed = _weighted_length(plant, lambda kind: kind.bars, unmet)
    waste = _cheapest_cover(_least_bar_costs(plant), needed) if needed else 0.0
    return (plant.costs.period * least_makespan(plant, unmet) + waste) * (1 - 1e-12)


def least_makespan(plant: Plant, unmet: int = 0) -> int:
    """The first term: length times curing time, over the length of all molds. At least one curing time."""
    work = _weighted_length(plant, lambda kind: kind.curing, unmet)
    by_length = -(-work // sum(molds.length * molds.quantity for molds in plant.molds)) if work else 0
    return max([by_length, *(kind.curing for kind in plant.types if kind.length() > unmet)])


def least_unmet(plant: Plant) -> int:
    """A length that stays unmet: beams that no usable mold holds, or what the molds have no time for."""
    unfit = 0
    for kind in plant.types:
        molds = plant.molds_for(kind)
        unfit += kind.length(longer_than=plant.molds[molds[0]].length if molds else 0)
    capacity = plant.horizon * sum(molds.length * molds.quantity for molds in plant.molds)
    excess = _weighted_length(plant, lambda kind: kind.curing, 0) - capacity
    return max(unfit, -(-excess // plant.curing_times[0])) if plant.types else 0


def _weighted_length(plant: Plant, weight: Callable[[BeamType], int], unmet: int) -> int:
    """The beams' lengths times their types' weights, if what stays unmet is what weighs most."""
    total = 0
    for kind in sorted(plant.types, key=weight, reverse=True):
        total, unmet = total + weight(kind) * max(0, kind.length() - unmet), max(0, unmet - kind.length())
    return total


@lru_cache(maxsize=1)
def _least_bar_costs(plant: Plant) -> list[tuple[int, float]]:
    """(length, least cost of one bar) for each mold length. Stock with too many patterns counts as free of waste."""
    rack, costs, unlisted = Rack(plant), dict.fromkeys(molds_with_bars(plant), math.inf), 0
    for stock, patterns in enumerate(cutting_patterns(plant, _MOST_PATTERNS, _MOST_PATTERNS)):
        unlisted = plant.stock[stock].length if patterns is None else unlisted
        for _, cuts in patterns or ():
            rate = plant.rest(stock, load := plant.load(cuts)).cost / load
            for mold, _ in cuts:
                costs[mold] = min(costs[mold], rate * plant.molds[mold].length)
    for mold in costs:
        if plant.molds[mold].length <= unlisted:
            costs[mold] = 0.0
        elif splice := rack.best_splice(mold):
            costs[mold] = min(costs[mold], plant.costs.remnant * splice_waste(plant, splice))
    return [(plant.molds[mold].length, cost) for mold, cost in costs.items()]


def _cheapest_cover(bars: Sequence[tuple[int, float]], needed: int) -> float:
    """The least cost of whole (length, cost) bars that add up to `needed`, or a bound if there are many mixes."""
    if not bars:
        return math.inf
    bars = sorted(bars, key=lambda bar: bar[1] / bar[0])
    fewest = -(-needed // max(length for length, _ in bars))
    floor = max(needed * bars[0][1] / bars[0][0], fewest * min(cost for _, cost in bars))
    best, tried = math.inf, 0

    def mix(place: int, left: int, spent: float) -> None:
        nonlocal best, tried
        length, cost = bars[place]
        most = -(-left // length)
        best = min(best, spent + most * cost)
        for count in range(most - 1, -1, -1) if place + 1 < len(bars) else ():
            rest, tried = left - count * length, tried + 1
            if spent + count * cost + rest * bars[place + 1][1] / bars[place + 1][0] >= best or tried > _MOST_MIXES:
                break
            mix(place + 1, rest, spent + count * cost)

    if len(bars) > _MOST_LENGTHS_TO_MIX:
        return floor
    mix(0, needed, 0.0)
    return best if tried <= _MOST_MIXES else floor
