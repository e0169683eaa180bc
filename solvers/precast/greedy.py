"""Greedy construction: type after type goes into the molds that are free first, and then the bars are made."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Sequence

from solvers.algorithms.bars.construction.sequential_heuristic import construct
from solvers.algorithms.bars.instance import Cutting
from solvers.core.steps import Working
from solvers.precast.bounds import least_makespan
from solvers.precast.castings import casting_problem
from solvers.precast.instance import BeamType, Instance
from solvers.precast.solution import Solution, bars_needed, castings_by_mold, curing_counts, uncast
from solvers.precast.supply import NO_BARS, Supply, bars_made, make_bars, usable_part
from solvers.precast.timetable import Timetable, last_period, longest_first, overrun, room, thinned, with_castings

_EFFORT = 300


def greedy(instance: Instance, start: Sequence[Cutting] = (), bars: Supply = NO_BARS) -> Working[Solution]:
    """Completes the castings of `start` and the `bars` as far as the horizon and the stock go."""
    castings = list(start or [{} for _ in instance.types])
    timetables = timetables_of(instance, castings)
    while late := +Counter({mold: overrun(own, instance.horizon) for mold, own in enumerate(timetables)}):
        castings = _without(instance, castings, late, lambda beam_type: beam_type.curing)
        timetables = timetables_of(instance, castings)
        yield 100.0 * len(castings)
    periods = min(instance.horizon, max([least_makespan(instance), *map(last_period, timetables)]))
    # Types that need long molds go first, and among equals the long curing times.
    types = instance.types
    holding = [sum(molds.length >= beam_type.beams[0].length for molds in instance.molds) for beam_type in types]
    for index in sorted(range(len(types)), key=lambda index: (holding[index], -types[index].curing)):
        castings[index], periods = yield from _cast(instance, types[index], castings[index], timetables, periods)
    supply = yield from _supply(instance, castings, bars)
    while instance.allow_unmet and (lacking := bars_needed(instance, castings) - bars_made(supply)):
        castings = _without(instance, castings, lacking, lambda beam_type: beam_type.bars)
        timetables = list(map(thinned, timetables, curing_counts(instance, castings)))
        supply = yield from _supply(instance, castings, bars)
    return Solution(castings, timetables, supply)


def timetables_of(instance: Instance, castings: Sequence[Cutting]) -> list[Timetable]:
    """Schedules the castings of each mold length by the longest processing time rule."""
    counts = curing_counts(instance, castings)
    return [longest_first(molds.quantity, own) for molds, own in zip(instance.molds, counts, strict=True)]


def _cast(
    instance: Instance, beam_type: BeamType, castings: Cutting, timetables: list[Timetable], periods: int
) -> Working[tuple[Cutting, int]]:
    """Adds the type's missing beams to the timetables, raising `periods` no further than that takes."""
    molds = instance.molds_for(beam_type)
    longest = instance.molds[molds[0]].length if molds else 0
    while left := _beams_left(beam_type, castings, longest):
        free = Counter({mold: room(timetables[mold], beam_type.curing, periods) for mold in molds})
        if not any(number and instance.molds[mold].length >= left[-1][0] for mold, number in free.items()):
            if periods == instance.horizon:
                break
            usable = {mold: timetables[mold] for mold in molds}
            periods = min(instance.horizon, _later(instance, beam_type.curing, left, usable))
            continue
        before = castings_by_mold(castings)
        castings = yield from construct(casting_problem(instance, beam_type, before + free), castings, _EFFORT)
        for mold, added in (castings_by_mold(castings) - before).items():
            timetables[mold] = with_castings(timetables[mold], beam_type.curing, added)
        yield 200.0 + 20 * len(instance.molds)
    return castings, periods


def _beams_left(beam_type: BeamType, castings: Cutting, longest: int) -> list[tuple[int, int]]:
    """The (length, number) of the beams that are not cast and are at most `longest`, longest first."""
    pairs = zip(beam_type.beams, uncast(beam_type, castings), strict=True)
    return [(beam.length, number) for beam, number in pairs if number and beam.length <= longest]


def _later(instance: Instance, curing: int, left: list[tuple[int, int]], timetables: dict[int, Timetable]) -> int:
    """The first period by which the molds that hold the shortest beam left have room for the length left."""
    useful = [(instance.molds[mold].length, own) for mold, own in timetables.items()]
    useful = [(length, own) for length, own in useful if length >= left[-1][0]]
    needed = sum(length * number for length, number in left)
    latest = max(last_period(own) for _, own in useful) + curing * sum(number for _, number in left)
    return bisect_left(range(latest), needed, key=lambda end: sum(n * room(own, curing, end) for n, own in useful))


def _supply(instance: Instance, castings: Sequence[Cutting], bars: Supply) -> Working[Supply]:
    needed = bars_needed(instance, castings)
    bars = usable_part(instance, bars, needed)
    supply = yield from make_bars(instance, needed - bars_made(bars), bars)
    return supply if bars_made(supply) == needed else (yield from make_bars(instance, needed, frugal=True))


def _without(
    instance: Instance, castings: Sequence[Cutting], excess: Counter[int], takes: Callable[[BeamType], int]
) -> list[Cutting]:
    """Drops castings until each mold length is rid of its excess, first those that hold least for what they take."""
    kept = [Counter(own) for own in castings]
    worth = sorted(
        (sum(beam_type.beams[beam].length * n for beam, n in pattern.cuts) / takes(beam_type), index, pattern)
        for index, beam_type in enumerate(instance.types)
        for pattern in castings[index]
        if takes(beam_type)
    )
    for _, index, pattern in worth:
        each = takes(instance.types[index])
        dropped = min(kept[index][pattern], max(0, -(-excess[pattern.stock] // each)))
        kept[index][pattern] -= dropped
        excess[pattern.stock] -= dropped * each
    return [+own for own in kept]
