"""Lower bounds: equation 3.17 of Araújo, Bonates and Prata, corrected, and a bound on the unmet length.

As printed, the equation leaves out the weights, charges a pattern's whole waste to each mold length in it, and takes
all bars to be of one length. Here waste is weighted and shared by length, and any mix of lengths counts.
"""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache

from solvers.precast.instance import BeamType, Instance
from solvers.precast.supply import StockLeft, cost_of, cutting_patterns, molds_with_bars

_MOST_PATTERNS = 20_000
_MOST_MIXES = 5000
_MOST_LENGTHS_TO_MIX = 50


def least_value(instance: Instance, unmet: int = 0) -> float:
    """No plan that leaves at most this length unmet has a lower objective."""
    return instance.costs.period * least_makespan(instance, unmet) * (1 - 1e-12) + least_waste(instance, unmet)


def least_waste(instance: Instance, unmet: int = 0) -> float:
    """The equation's second term: the least weighted waste of bars that are as long as the beams need in sum."""
    needed = _weighted_length(instance, lambda beam_type: beam_type.bars, unmet)
    return _cheapest_cover(_least_bar_costs(instance), needed) * (1 - 1e-12) if needed else 0.0


def least_makespan(instance: Instance, unmet: int = 0) -> int:
    """The equation's first term: the sum of beam length times curing time, over the length of all molds."""
    work = _weighted_length(instance, lambda beam_type: beam_type.curing, unmet)
    by_length = -(-work // sum(molds.length * molds.quantity for molds in instance.molds)) if work else 0
    return max([by_length, *(beam_type.curing for beam_type in instance.types if beam_type.length() > unmet)])


def least_unmet(instance: Instance) -> int:
    """A lower bound on the unmet length, from beams that no usable mold holds, or that time or stock cannot cover."""
    unfit = 0
    for beam_type in instance.types:
        molds = instance.molds_for(beam_type)
        unfit += beam_type.length(longer_than=instance.molds[molds[0]].length if molds else 0)
    most_bars, curing = max([1, *(beam_type.bars for beam_type in instance.types)]), max([1, *instance.curing_times])
    return max(unfit, -(spare_molds(instance, 0) // curing), -(spare_stock(instance, 0) // most_bars))


def spare_molds(instance: Instance, unmet: int) -> int:
    """The length of all molds in all periods, less the least that the beams hold if a plan leaves `unmet` out."""
    capacity = instance.horizon * sum(molds.length * molds.quantity for molds in instance.molds)
    return capacity - _weighted_length(instance, lambda beam_type: beam_type.curing, unmet)


def spare_stock(instance: Instance, unmet: int) -> int:
    """The length of all stock, less the least length of bars that a plan needs if it leaves `unmet` out."""
    stock = sum(bar.length * bar.available for bar in instance.stock)
    return stock - _weighted_length(instance, lambda beam_type: beam_type.bars, unmet)


def _weighted_length(instance: Instance, weight: Callable[[BeamType], int], unmet: int) -> int:
    """The sum of beam length times type weight, after the length `unmet` is taken from the heaviest types."""
    total = 0
    for beam_type in sorted(instance.types, key=weight, reverse=True):
        total += weight(beam_type) * max(0, beam_type.length() - unmet)
        unmet = max(0, unmet - beam_type.length())
    return total


@lru_cache(maxsize=1)
def _least_bar_costs(instance: Instance) -> list[tuple[int, float]]:
    """The (length, least cost) of one bar for each mold length. Stock with too many patterns counts as wasteless."""
    available, costs, unlisted = StockLeft(instance), dict.fromkeys(molds_with_bars(instance), math.inf), 0
    for stock, patterns in enumerate(cutting_patterns(instance, _MOST_PATTERNS, _MOST_PATTERNS)):
        unlisted = instance.stock[stock].length if patterns is None else unlisted
        for _, cuts in patterns or ():
            rate = instance.rest(stock, load := instance.load(cuts)).cost / load
            for mold, _ in cuts:
                costs[mold] = min(costs[mold], rate * instance.molds[mold].length)
    for mold in costs:
        if instance.molds[mold].length <= unlisted:
            costs[mold] = 0.0
        elif splice := available.best_splice(mold):
            costs[mold] = min(costs[mold], cost_of(instance, splice))
    return [(instance.molds[mold].length, cost) for mold, cost in costs.items()]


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
