"""The best-fit skyline heuristic (Burke, Kendall and Whitwell, 2004) and annealing of its sequence, as kernels.

The skyline is the upper outline of the pieces placed so far. Its lowest segment gets the piece that matches most of
its sides, and the sequence breaks ties, as in Wei, Hu, Leung and Zhang (2017). A *breadth* runs along the skyline.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.core.compiling import inner, lean_kernel, plain
from solvers.core.random_numbers import random_below, random_fraction
from solvers.core.records import Row, Table, record

ENTRY = record("item count turned breadth height rotatable", "value")
"""`count` equal pieces at one place in the sequence. With `turned`, the piece is tried the other way round first."""
SEGMENT = record("start level")
PLATE = record("breadth height")
PLACEMENT = record("plate shape start level")
STATE = record("segments placed best_placed preferred tolerance least", "value best density total", seed=np.uint64)
"""Entries past the first `preferred` are used only where none of those fits. A piece that leaves at most `tolerance`
of a segment matches it. `least` is the shortest side of any piece, and `density` the most value per area."""
GONE = 2**30
"""The breadth of a shape that cannot be used. All true sides are less."""
_RANKS = 2**20
_ZERO, _NEAR = plain(0), plain(6)


class Workspace(NamedTuple):
    """One search, which can be taken up again."""

    state: Row
    plates: Table
    sequence: Table
    left: NDArray[np.int32]
    breadths: NDArray[np.int32]
    """Of both shapes of each entry. These are plain 32-bit arrays so that the processor compares eight at a time."""
    heights: NDArray[np.int32]
    skyline: Table
    placements: Table
    best_placements: Table
    spare: Table
    """Room for one entry."""


@inner
def _best_fit(work: Workspace, first: int, end: int, gap: int, room: int, near: int, far: int) -> int:
    """Returns the shape from `first` up to `end` that best fits a gap between walls of two heights, or -1."""
    i32, breadths, heights, best = np.int32, work.breadths[first:end], work.heights[first:end], np.int32(0)
    gap32, room32, near32, far32 = i32(gap), i32(room), i32(near), i32(far)
    snug, roomy = i32(gap - work.state.tolerance), i32(gap - work.state.least)
    for at in range(len(breadths)):
        breadth, height = breadths[at], heights[at]
        meets_near, meets_far = i32(height == near32), i32(height == far32)
        filling = i32(4 + meets_near + meets_far)
        # A piece that leaves a gap too narrow for any other is the worst choice.
        leaving = i32(2 + (meets_near | meets_far)) if breadth <= roomy else i32(1)
        key = i32((filling if breadth >= snug else leaving) * _RANKS + (_RANKS - 1) - at)
        best = max(best, key if (breadth <= gap32) & (height <= room32) else i32(0))
    return first + _RANKS - 1 - int(best) % _RANKS if best else -1


@inner
def _raise(work: Workspace, at: int, start: int, end: int, level: int) -> None:
    """Raises a part of one segment, at either of its ends, and merges neighbours of equal level."""
    skyline, state = work.skyline, work.state
    if end - start < skyline[at + 1].start - skyline[at].start:
        for index in range(state.segments, at - 1, -1):
            skyline[index + 1] = skyline[index]
        state.segments += 1
        skyline[at + 1].start = end if start == skyline[at].start else start
        at += start != skyline[at].start
    skyline[at].level = level
    kept = max(1, at)
    for index in range(kept, state.segments + 1):
        if index == state.segments or skyline[index].level != skyline[kept - 1].level:
            skyline[kept] = skyline[index]
            kept += 1
    state.segments = kept - 1


@inner
def _fill_lowest(work: Workspace, plate: int) -> tuple[float, float]:
    """Puts a piece on the lowest segment, or else gives that up as waste. Returns the value and the area covered."""
    state, skyline, top, at = work.state, work.skyline, work.plates[plate].height, 0
    for index in range(1, state.segments):
        at = index if skyline[index].level < skyline[at].level else at
    start, end, level = skyline[at].start, skyline[at + 1].start, skyline[at].level
    near = (skyline[at - 1].level if at else top) - level
    far = (skyline[at + 1].level if at + 1 < state.segments else top) - level
    shape, first, last = -1, _ZERO, 2 * state.preferred
    while shape < 0 and first < len(work.breadths) and min(end - start, top - level) >= state.least:
        shape = _best_fit(work, first, last, end - start, top - level, near, far)
        first, last = last, len(work.breadths)
    if shape < 0:
        _raise(work, at, start, end, level + min(near, far))
        return 0.0, float(end - start) * min(near, far)
    breadth, height, entry = work.breadths[shape], work.heights[shape], work.sequence[shape >> 1]
    if height != near and (height == far or far > near):
        start = end - breadth
    placement = work.placements[state.placed]
    placement.plate, placement.start, placement.level = plate, start, level
    placement.shape = 2 * entry.item + ((shape & 1) ^ entry.turned)
    state.placed += 1
    work.left[shape >> 1] -= 1
    if not work.left[shape >> 1]:
        work.breadths[shape] = work.breadths[shape ^ 1] = GONE
    _raise(work, at, start, start + breadth, level + height)
    return entry.value, float(breadth) * height


@inner
def _decode(work: Workspace, wanted: float) -> float:
    """Fills the plates in turn and returns their value. It gives up once it cannot reach `wanted`."""
    state, value, room = work.state, 0.0, 0.0
    for at in range(len(work.sequence)):
        entry = work.sequence[at]
        straight, turned, work.left[at] = 2 * at + entry.turned, 2 * at + 1 - entry.turned, entry.count
        work.breadths[straight], work.heights[straight] = entry.breadth, entry.height
        work.breadths[turned], work.heights[turned] = entry.height if entry.rotatable else GONE, entry.breadth
    for plate in range(len(work.plates)):
        room += float(work.plates[plate].breadth) * work.plates[plate].height
    state.placed = 0
    for plate in range(len(work.plates)):
        work.skyline[0].start, work.skyline[0].level, state.segments = 0, 0, 1
        work.skyline[1].start = work.plates[plate].breadth
        while state.segments > 1 or work.skyline[0].level < work.plates[plate].height:
            gain, area = _fill_lowest(work, plate)
            value, room = value + gain, room - area
            if value + room * state.density < wanted or state.placed == len(work.placements):
                return value
    return value


@inner
def _swap(work: Workspace, one: int, other: int, turns: int) -> None:
    """Swaps two entries, and may turn one of them. Swapping them back with the arguments reversed undoes that."""
    work.sequence[one].turned ^= turns & work.sequence[one].rotatable
    work.spare[0] = work.sequence[one]
    work.sequence[one] = work.sequence[other]
    work.sequence[other] = work.spare[0]


@lean_kernel
def anneal_sequence(work: Workspace, budget: float, temperature: float) -> float:
    """Swaps entries for `budget` microseconds or until every piece is placed, and returns the work done.

    A negative `state.value` means that the sequence has not been decoded yet.
    """
    state, entries, spent = work.state, len(work.sequence), 0.0
    while spent < budget and state.best < state.total:
        one = other = random_below(state, entries)
        if state.value >= 0:
            near = one + random_below(state, 2 * _NEAR + 1) - _NEAR
            other = near if 0 <= near < entries and random_fraction(state) < 0.3 else random_below(state, entries)
        turns = int(state.value >= 0 and random_fraction(state) < 0.3)
        _swap(work, one, other, turns)
        wanted = state.value + temperature * math.log(random_fraction(state) + 1e-12)
        value = _decode(work, wanted)
        spent += 0.3 + 0.005 * entries + state.placed * (0.13 + 0.0012 * entries)
        if value < wanted:
            _swap(work, other, one, turns)
            continue
        state.value = value
        if value > state.best:
            state.best, state.best_placed = value, state.placed
            for at in range(state.placed):
                work.best_placements[at] = work.placements[at]
    return spent
