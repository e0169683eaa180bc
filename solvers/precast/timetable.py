"""List scheduling (Graham): shares the curing times of castings among the molds of one length."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Mapping

from solvers.algorithms.bars.instance import Cuts, as_cuts

Timetable = Mapping[Cuts, int]
"""For each list of (curing time, castings), the number of molds that work through it. Idle molds have ()."""


def busy(jobs: Cuts) -> int:
    """The number of periods for which these (curing time, castings) pairs hold one mold."""
    return sum(curing * castings for curing, castings in jobs)


def last_period(timetable: Timetable) -> int:
    """The last period in which any mold of the timetable is held."""
    return max(map(busy, timetable))


def overrun(timetable: Timetable, periods: int) -> int:
    """The sum over all molds of the time for which they are held after `periods`."""
    return sum(molds * max(0, busy(jobs) - periods) for jobs, molds in timetable.items())


def room(timetable: Timetable, curing: int, periods: int) -> int:
    """How many more castings of this curing time can end within `periods`."""
    return sum(molds * max(0, (periods - busy(jobs)) // curing) for jobs, molds in timetable.items())


def with_castings(timetable: Timetable, curing: int, castings: int) -> Timetable:
    """Adds castings of one curing time, with the result of giving each in turn to the mold that is free first."""
    if not castings:
        return timetable
    loads, rounds = list(map(busy, timetable)), curing * -(-castings // sum(timetable.values()))
    earliest, latest = min(loads) + rounds, max(loads) + rounds
    end = bisect_left(range(latest), castings, earliest, key=lambda periods: room(timetable, curing, periods))
    left, result = castings - room(timetable, curing, end - 1), Counter[Cuts]()
    for jobs, molds in timetable.items():
        each = max(0, (end - 1 - busy(jobs)) // curing)
        longer = min(left, molds) if (end - busy(jobs)) // curing > each else 0
        left -= longer
        result[as_cuts([*jobs, (curing, each + 1)])] += longer
        result[as_cuts([*jobs, (curing, each)])] += molds - longer
    return +result


def longest_first(molds: int, castings: Mapping[int, int]) -> Timetable:
    """The longest processing time rule. `castings` gives the number of castings of each curing time."""
    timetable: Timetable = {(): molds}
    for curing in sorted(castings, reverse=True):
        timetable = with_castings(timetable, curing, castings[curing])
    return timetable


def thinned(timetable: Timetable, castings: Mapping[int, int]) -> Timetable:
    """Cuts the timetable down to `castings` of each curing time, or schedules those anew if that ends no later."""
    anew = longest_first(sum(timetable.values()), castings)
    if last_period(anew) <= last_period(timetable):
        return anew
    wanted, result = Counter(castings), Counter[Cuts]()
    for jobs, left in timetable.items():
        while left:
            kept = as_cuts((curing, min(number, wanted[curing])) for curing, number in jobs)
            molds = min([left, *(wanted[curing] // number for curing, number in kept)])
            wanted.subtract({curing: molds * number for curing, number in kept})
            result[kept] += molds
            left -= molds  # noqa: PLW2901
    return result
