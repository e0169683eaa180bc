"""What a search hands over, and how solutions compare."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from solvers.algorithms.bars.instance import Cutting, Pattern
from solvers.core.search import without_noise
from solvers.precast.plant import BeamType, Plant
from solvers.precast.timetable import Timetable, last_period


class Splice(NamedTuple):
    """A bar for a mold length, from two stocks of remnants."""

    mold: int
    first: int
    second: int


class Supply(NamedTuple):
    """How the bars are made. In `cutting`, the items are the mold lengths."""

    cutting: Cutting
    splices: Mapping[Splice, int]


class Solution(NamedTuple):
    """A whole plan, in the plant's numbering."""

    castings: Sequence[Cutting]
    """For each type. A pattern's stock is the mold length, and its items are the type's beams."""
    timetables: Sequence[Timetable]
    """For each mold length."""
    supply: Supply
    stand_in: bool = False
    """Whether it was found to start from, and not by the method that the order names."""


class Casting(NamedTuple):
    """One casting in its place. The pattern names the mold length, and `number` one of its molds, from 0."""

    kind: int
    pattern: Pattern
    number: int
    start: int
    """The periods before it."""


class Score(NamedTuple):
    """Solutions compare by these, in this order."""

    unmet: int
    value: float
    makespan: int
    castings: int
    stand_in: bool


def castings_by_mold(castings: Cutting) -> Counter[int]:
    """Of one type."""
    counts = Counter[int]()
    for pattern, count in castings.items():
        counts[pattern.stock] += count
    return counts


def uncast(kind: BeamType, castings: Cutting) -> list[int]:
    """For each of the type's beams, its demand less what is cast."""
    left = [beam.demand for beam in kind.beams]
    for (_, beams), count in castings.items():
        for beam, quantity in beams:
            left[beam] -= quantity * count
    return left


def unmet_length(kind: BeamType, castings: Cutting) -> int:
    """Of the type's beams that are not cast."""
    return sum(beam.length * left for beam, left in zip(kind.beams, uncast(kind, castings), strict=True))


def curing_counts(plant: Plant, castings: Sequence[Cutting]) -> list[Counter[int]]:
    """For each mold length, the number of castings of each curing time."""
    counts = [Counter[int]() for _ in plant.molds]
    for kind, own in zip(plant.types, castings, strict=True):
        for pattern, count in own.items():
            counts[pattern.stock][kind.curing] += count
    return counts


def placements(plant: Plant, solution: Solution) -> Iterator[Casting]:
    """Gives each casting a place in the timetables."""
    waiting: dict[tuple[int, int], list[tuple[int, Pattern]]] = defaultdict(list)
    for kind, castings in enumerate(solution.castings):
        for pattern, count in sorted(castings.items()):
            waiting[pattern.stock, plant.types[kind].curing] += [(kind, pattern)] * count
    queues = {key: iter(own) for key, own in waiting.items()}
    for mold, timetable in enumerate(solution.timetables):
        work = (jobs for jobs, molds in sorted(timetable.items(), reverse=True) if jobs for _ in range(molds))
        for number, jobs in enumerate(work):
            start = 0
            for curing in (curing for curing, castings in jobs for _ in range(castings)):
                yield Casting(*next(queues[mold, curing]), number, start)
                start += curing


def bars_needed(plant: Plant, castings: Sequence[Cutting]) -> Counter[int]:
    """By mold length."""
    needed = Counter[int]()
    for kind, own in zip(plant.types, castings, strict=True):
        for pattern, count in own.items():
            needed[pattern.stock] += count * kind.bars
    return +needed


def bars_made(supply: Supply) -> Counter[int]:
    """By mold length."""
    made = Counter[int]()
    for (_, cuts), count in supply.cutting.items():
        for mold, quantity in cuts:
            made[mold] += count * quantity
    for splice, count in supply.splices.items():
        made[splice.mold] += count
    return made


def stock_left(plant: Plant, supply: Supply) -> list[int]:
    """For each stock."""
    left = [bar.available for bar in plant.stock]
    for pattern, count in supply.cutting.items():
        left[pattern.stock] -= count
    for (_, first, second), count in supply.splices.items():
        left[first] -= count
        left[second] -= count
    return left


def splice_waste(plant: Plant, splice: Splice) -> int:
    """All that the two remnants have beyond the bar."""
    return plant.stock[splice.first].length + plant.stock[splice.second].length - plant.molds[splice.mold].length


def supply_cost(plant: Plant, supply: Supply) -> float:
    """The objective's three terms of waste."""
    cut = (count * plant.rest(stock, plant.load(cuts)).cost for (stock, cuts), count in supply.cutting.items())
    spliced = sum(count * splice_waste(plant, splice) for splice, count in supply.splices.items())
    return math.fsum([*cut, plant.costs.remnant * spliced])


def score(plant: Plant, solution: Solution) -> Score | None:
    """None if the solution leaves out beams that it may not, passes the horizon or lacks bars."""
    castings, timetables, supply, stand_in = solution
    unmet = sum(map(unmet_length, plant.types, castings))
    makespan = max(map(last_period, timetables), default=0)
    supplied = bars_made(supply) == bars_needed(plant, castings) and min(stock_left(plant, supply), default=0) >= 0
    if (unmet and not plant.allow_unmet) or makespan > plant.horizon or not supplied:
        return None
    value = without_noise(plant.costs.period * makespan + supply_cost(plant, supply))
    return Score(unmet, value, makespan, sum(sum(own.values()) for own in castings), stand_in)
