"""A solution without any model: type after type goes into the molds that are free first, then bars are made."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Sequence

from solvers.algorithms.bars.construction.sequential_heuristic import construct
from solvers.algorithms.bars.instance import Cutting
from solvers.core.steps import Working
from solvers.precast.bound import least_makespan
from solvers.precast.castings import filling_problem
from solvers.precast.plant import BeamType, Plant
from solvers.precast.solution import (
    Solution,
    Supply,
    bars_made,
    bars_needed,
    castings_by_mold,
    curing_counts,
    uncast,
)
from solvers.precast.supply import NO_BARS, make_bars, usable_part
from solvers.precast.timetable import Timetable, last_period, longest_first, overrun, room, thinned, with_castings

_EFFORT = 300


def greedy(plant: Plant, start: Sequence[Cutting] = (), bars: Supply = NO_BARS) -> Working[Solution]:
    """Completes the castings of `start` and the `bars` as far as the horizon and the stock go."""
    castings = list(start or [{} for _ in plant.types])
    timetables = timetables_of(plant, castings)
    while late := +Counter({mold: overrun(own, plant.horizon) for mold, own in enumerate(timetables)}):
        castings = _without(plant, castings, late, lambda kind: kind.curing)
        timetables = timetables_of(plant, castings)
        yield 100.0 * len(castings)
    periods = min(plant.horizon, max([least_makespan(plant), *map(last_period, timetables)]))
    # Types that need long molds go first, and among equals the long curing times.
    holding = [sum(molds.length >= kind.beams[0].length for molds in plant.molds) for kind in plant.types]
    for index in sorted(range(len(castings)), key=lambda index: (holding[index], -plant.types[index].curing)):
        castings[index], periods = yield from _cast(plant, plant.types[index], castings[index], timetables, periods)
    supply = yield from _supply(plant, castings, bars)
    while plant.allow_unmet and (lacking := bars_needed(plant, castings) - bars_made(supply)):
        castings = _without(plant, castings, lacking, lambda kind: kind.bars)
        timetables = list(map(thinned, timetables, curing_counts(plant, castings)))
        supply = yield from _supply(plant, castings, bars)
    return Solution(castings, timetables, supply)


def timetables_of(plant: Plant, castings: Sequence[Cutting]) -> list[Timetable]:
    """Longest curing time first."""
    counts = curing_counts(plant, castings)
    return [longest_first(molds.quantity, own) for molds, own in zip(plant.molds, counts, strict=True)]


def _cast(
    plant: Plant, kind: BeamType, castings: Cutting, timetables: list[Timetable], periods: int
) -> Working[tuple[Cutting, int]]:
    """Adds the type's missing beams to the timetables, raising `periods` no further than that takes."""
    molds = plant.molds_for(kind)
    longest = plant.molds[molds[0]].length if molds else 0
    while left := _beams_left(kind, castings, longest):
        free = Counter({mold: room(timetables[mold], kind.curing, periods) for mold in molds})
        if not any(number and plant.molds[mold].length >= left[-1][0] for mold, number in free.items()):
            if periods == plant.horizon:
                break
            periods = min(plant.horizon, _later(plant, kind, left, {mold: timetables[mold] for mold in molds}))
            continue
        before = castings_by_mold(castings)
        castings = yield from construct(filling_problem(plant, kind, before + free), castings, _EFFORT)
        for mold, added in (castings_by_mold(castings) - before).items():
            timetables[mold] = with_castings(timetables[mold], kind.curing, added)
        yield 200.0 + 20 * len(plant.molds)
    return castings, periods


def _beams_left(kind: BeamType, castings: Cutting, longest: int) -> list[tuple[int, int]]:
    """(length, number), longest first."""
    pairs = zip(kind.beams, uncast(kind, castings), strict=True)
    return [(beam.length, number) for beam, number in pairs if number and beam.length <= longest]


def _later(plant: Plant, kind: BeamType, left: list[tuple[int, int]], timetables: dict[int, Timetable]) -> int:
    """The first period by which the molds that hold the shortest beam left have room for the length left."""
    useful = [(plant.molds[mold].length, own) for mold, own in timetables.items()]
    useful = [(length, own) for length, own in useful if length >= left[-1][0]]
    needed = sum(length * number for length, number in left)
    latest = max(last_period(own) for _, own in useful) + kind.curing * sum(number for _, number in left)
    return bisect_left(range(latest), needed, key=lambda end: sum(n * room(own, kind.curing, end) for n, own in useful))


def _supply(plant: Plant, castings: Sequence[Cutting], bars: Supply) -> Working[Supply]:
    needed = bars_needed(plant, castings)
    bars = usable_part(plant, bars, needed)
    supply = yield from make_bars(plant, needed - bars_made(bars), bars)
    return supply if bars_made(supply) == needed else (yield from make_bars(plant, needed, frugal=True))


def _without(
    plant: Plant, castings: Sequence[Cutting], excess: Counter[int], takes: Callable[[BeamType], int]
) -> list[Cutting]:
    """Drops castings until each mold length is rid of its excess, first those that hold least for what they take."""
    kept = [Counter(own) for own in castings]
    worth = sorted(
        (sum(kind.beams[beam].length * n for beam, n in pattern.cuts) / takes(kind), index, pattern)
        for index, kind in enumerate(plant.types)
        for pattern in castings[index]
        if takes(kind)
    )
    for _, index, pattern in worth:
        each = takes(plant.types[index])
        dropped = min(kept[index][pattern], max(0, -(-excess[pattern.stock] // each)))
        kept[index][pattern] -= dropped
        excess[pattern.stock] -= dropped * each
    return [+own for own in kept]
