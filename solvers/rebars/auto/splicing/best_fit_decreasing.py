"""Best-fit decreasing on deficits: chooses the splits whose segments use up cheap remnants whole.

A remnant that becomes a segment lacks some length of a whole bar, and a spliced bar can do without a fixed length in
all. So this is bin packing, with the remnants' deficits as items and the spliced bars as bins.
"""

from bisect import bisect_right
from collections import Counter

from solvers.algorithms.bars import instance as bars
from solvers.core.arrays import Floats
from solvers.core.grouping import grouped
from solvers.core.steps import Working
from solvers.rebars.bounds import material_prices
from solvers.rebars.components import Component
from solvers.rebars.splits import Lapping, Split


def splits_from_remnants(component: Component) -> Working[dict[int, Counter[Split]]]:
    """Counts the bars of each lapped demand by their splits. Bars that take no remnant are left out."""
    instance, splits = component.instance, {mark.demand: Counter[Split]() for mark in component.lapped}
    _, reduced_costs = material_prices(instance, marginal=True)
    for index, marks in grouped(component.lapped, lambda mark: mark.steel).items():
        steel, left = instance.steels[index], {mark.demand: instance.demands[mark.demand].quantity for mark in marks}
        held = _cheap_deficits(steel, reduced_costs[index])
        while deficits := sorted(+held):
            fills = [(_fill(mark.lapping, deficits, held), mark) for mark in marks if left[mark.demand]]
            yield 10.0 + 3 * len(marks) + len(deficits) / 10
            if not (fills := [(fill, mark) for fill, mark in fills if fill]):
                del held[deficits[-1]]
                continue
            fill, mark = min(fills, key=lambda pair: pair[1].lapping.deficit - sum(pair[0]))
            count = min(left[mark.demand], *(held[deficit] // fill.count(deficit) for deficit in fill))
            held.subtract({deficit: count * fill.count(deficit) for deficit in fill})
            left[mark.demand] -= count
            splits[mark.demand][_split(mark.lapping, fill)] += count
    return splits


def _cheap_deficits(steel: bars.Instance, reduced_costs: Floats) -> Counter[int]:
    """Counts the bars whose reduced cost is negative, by what they lack of the longest bar."""
    longest, held = max(bar.capacity for bar in steel.stock), Counter[int]()
    for bar, most, reduced in zip(steel.stock, steel.most_bars, reduced_costs, strict=True):
        if reduced < 0 and bar.capacity < longest:
            held[longest - bar.capacity] += most
    return held


def _fill(lapping: Lapping, deficits: list[int], held: Counter[int]) -> list[int]:
    """Gives one spliced bar the greatest of the ascending deficits, and then the greatest that still fit."""
    if deficits[-1] > lapping.longest - lapping.shortest:
        return []
    fill, end = list[int](), len(deficits)
    while len(fill) < lapping.segments and (end := bisect_right(deficits, lapping.deficit - sum(fill), 0, end)):
        fill.append(deficits[end - 1])
        if fill.count(fill[-1]) == held[fill[-1]]:
            end -= 1
    return fill


def _split(lapping: Lapping, fill: list[int]) -> Split:
    """The remnants are used whole, and a segment from a long bar gives up what is too much."""
    deficits = [*fill, min(lapping.deficit - sum(fill), lapping.longest - lapping.shortest), *[0] * lapping.segments]
    return lapping.shortened(lapping.longest - deficit for deficit in deficits[: lapping.segments])
