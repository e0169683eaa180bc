"""Kernels of the bottom-up best-first search of Viswanathan and Bagchi (1993).

A *build* is one piece, or two builds side by side. The open build with the greatest bound is closed and joined with
all closed ones. Of two builds with the same pieces, one that is nowhere smaller and takes no fewer stages is dropped.
"""

from typing import NamedTuple

from solvers.core.arrays import Floats, Integers
from solvers.core.compiling import inlined, inner, lean_kernel

# The columns of a build: its sides, the stages it takes by first axis, then these.
STAGES, FIRST, SECOND, AXIS, _HASH, _NEXT, _USED, _SPENT, _DROPPED, COLUMNS = 2, 4, 5, 6, 7, 8, 9, 10, 11, 12
BUILT, OPEN, BEST, FULL, _COLLECTS = range(5)
SHELVES = 16
BYTES = 250
"""About what a yard takes for each build, beside its counts."""


class Yard(NamedTuple):
    """The state of one search. Items come by falling value per area."""

    limits: Integers
    """The plate's sides, the grid's steps, the stages and the first axis."""
    demand: Integers
    items: Floats
    """Value, value less price, and area."""
    salts: Integers
    around: Floats
    """[level, y, x, (by value, by value less price plus the price of the whole demand)]"""
    builds: Integers
    worth: Floats
    """For each build: value, value less price, and bound."""
    counts: Integers
    heap: Integers
    slots: Integers
    shelves: Floats
    """Closed builds by [axis, joined along it last, size along it]: rows of sides, both values and index."""
    shelved: Integers
    state: Integers
    floor: Floats
    """The best value known, and by how much a better one exceeds it at least."""


@inner
def _push(yard: Yard, build: int) -> None:
    heap, at = yard.heap, yard.state[OPEN]
    yard.state[OPEN] += 1
    while at and yard.worth[heap[(at - 1) // 2], 2] < yard.worth[build, 2]:
        heap[at] = heap[(at - 1) // 2]
        at = (at - 1) // 2
    heap[at] = build


@inner
def _pop(yard: Yard) -> int:
    yard.state[OPEN] -= 1
    heap, size, top, at = yard.heap, yard.state[OPEN], yard.heap[0], 0
    while 2 * at + 1 < size:
        child = 2 * at + 1
        child += child + 1 < size and yard.worth[heap[child + 1], 2] > yard.worth[heap[child], 2]
        if yard.worth[heap[child], 2] <= yard.worth[heap[size], 2]:
            break
        heap[at], at = heap[child], child
    heap[at] = heap[size]
    return int(top)


@inner
def _is_new(yard: Yard, new: int) -> bool:
    """Whether no build with the same pieces is as good. If so, drops those that it outdoes."""
    builds, slot = yard.builds, yard.builds[new, _HASH] & (len(yard.slots) - 1)
    old = yard.slots[slot] - 1
    while old >= 0:
        same = builds[old, _HASH] == builds[new, _HASH] and not builds[old, _DROPPED]
        better = worse = False
        for column in range((4 if yard.limits[5] >= 0 else 2) * same):
            better |= builds[new, column] < builds[old, column]
            worse |= builds[new, column] > builds[old, column]
        for item in range(len(yard.demand) * (same and not (better and worse))):
            same &= yard.counts[old, item] == yard.counts[new, item]
        if same and not better:
            return False
        builds[old, _DROPPED] |= same and not worse
        old = builds[old, _NEXT] - 1
    builds[new, _NEXT], yard.slots[slot] = yard.slots[slot], new + 1
    return True


@inner
def _table_bound(yard: Yard, build: Integers, value: float, reduced: float) -> float:
    """Looks at the deepest level at which the build can stand. Negative if there is none."""
    level, stages, first_axis = 0, yard.limits[4], yard.limits[5]
    if first_axis >= 0:
        if build[STAGES + first_axis] > stages:
            return -1.0
        if len(yard.around) == stages:
            level = stages - 1
            while build[STAGES + (first_axis + level) % 2] > stages - level:
                level -= 1
        if build[AXIS] == first_axis and build[STAGES + first_axis] + 2 > stages:
            # Nothing can come beside it any more, so its breadth must not tell it from others.
            build[1 - first_axis] = yard.limits[1 - first_axis]
    y, x = build[1] // yard.limits[3], build[0] // yard.limits[2]
    return float(min(value + yard.around[level, y, x, 0], reduced + yard.around[level, y, x, 1]))


@lean_kernel
def admit(yard: Yard, value: float, reduced: float) -> None:
    """Opens the build in the next free row, whose sides, stages, parts and counts are written, if it has promise."""
    new, goal = yard.state[BUILT], yard.floor[0] + yard.floor[1]
    build, bound = yard.builds[new], value
    table = _table_bound(yard, build, value, reduced)
    room = float(yard.limits[0]) * yard.limits[1] - float(build[0]) * build[1]
    build[_HASH] = build[_USED] = build[_SPENT] = build[_DROPPED] = 0
    for item in range(len(yard.demand)):
        count, spare = yard.counts[new, item], yard.demand[item] - yard.counts[new, item]
        build[_HASH] += count * yard.salts[item]
        if item < 63:
            build[_USED] |= (count > 0) << item
            build[_SPENT] |= (spare == 0) << item
        if room > 0:
            bound += min(spare, room / yard.items[item, 2]) * yard.items[item, 0]
            room -= spare * yard.items[item, 2]
    if min(bound, table) < goal or not _is_new(yard, new):
        return
    yard.worth[new, 0], yard.worth[new, 1], yard.worth[new, 2] = value, reduced, min(bound, table)
    if value >= goal and not yard.state[_COLLECTS]:
        yard.floor[0], yard.state[BEST] = value, new
    _push(yard, new)
    yard.state[FULL] |= new + 2 >= len(yard.builds)
    yard.state[BUILT] = min(new + 1, len(yard.builds) - 1)


@inner
def _join(yard: Yard, first: int, second: int, axis: int) -> int:
    builds, new = yard.builds, yard.state[BUILT]
    if builds[second, _DROPPED] or builds[first, _USED] & builds[second, _SPENT] or yard.state[FULL]:
        return 8
    build, worth = builds[new], yard.worth
    build[axis] = builds[first, axis] + builds[second, axis]
    build[1 - axis] = max(builds[first, 1 - axis], builds[second, 1 - axis])
    build[STAGES + axis] = max(1, builds[first, STAGES + axis], builds[second, STAGES + axis])
    build[STAGES + 1 - axis] = build[STAGES + axis] + 1
    build[FIRST], build[SECOND], build[AXIS] = first, second, axis
    for item in range(len(yard.demand)):
        yard.counts[new, item] = yard.counts[first, item] + yard.counts[second, item]
        if yard.counts[new, item] > yard.demand[item]:
            return 30 + item
    admit(yard, worth[first, 0] + worth[second, 0], worth[first, 1] + worth[second, 1])
    return 100 + 4 * len(yard.demand)


@inlined
def _close(yard: Yard, build: int, axis: int) -> int:
    """Joins it along an axis. A row of builds grows one at a time, so two rows are never joined."""
    limits, own, work = yard.limits, yard.builds[build], 0
    if limits[5] >= 0 and max(1, own[STAGES + axis]) + (axis != limits[5]) > limits[4]:
        return work
    row, shelf = int(own[AXIS] == axis), min(SHELVES - 1, own[axis] * SHELVES // limits[axis])
    value, reduced, room = yard.worth[build, 0], yard.worth[build, 1], limits[axis] - own[axis]
    entry = yard.shelves[axis, row, shelf, yard.shelved[axis, row, shelf]]
    entry[0], entry[1], entry[2], entry[3], entry[4] = own[axis], own[1 - axis], value, reduced, build
    yard.shelved[axis, row, shelf] += 1
    yard.state[FULL] |= yard.shelved[axis, row, shelf] == yard.shelves.shape[3]
    # The deepest level at which the join can stand has the greatest table.
    level = limits[4] - max(1, own[STAGES + axis]) if len(yard.around) == limits[4] else 0
    around = yard.around[level - (level > 0 and (limits[5] + level) % 2 != axis)]
    per_along, per_across = (1 + 1e-15) / limits[2 + axis], (1 + 1e-15) / limits[3 - axis]
    for kind in range(2 - row):
        for shelf in range(room * SHELVES // limits[axis] + 1):
            others = yard.shelves[axis, kind, shelf]
            for at in range(yard.shelved[axis, kind, shelf]):
                if others[at, 0] <= room:
                    a = int((own[axis] + others[at, 0]) * per_along)
                    b = int(max(own[1 - axis], others[at, 1]) * per_across)
                    cell = around[a, b] if axis else around[b, a]
                    bound = min(value + others[at, 2] + cell[0], reduced + others[at, 3] + cell[1])
                    if bound >= yard.floor[0] + yard.floor[1]:
                        work += _join(yard, build, int(others[at, 4]), axis)
            work += 4 * yard.shelved[axis, kind, shelf] + 5
    return work


@lean_kernel
def advance(yard: Yard, budget: float) -> tuple[float, float]:
    """Returns a value that no layout better than the best exceeds, or -1 if there is no such layout; and the work."""
    work = 0.0
    while yard.state[OPEN] and yard.worth[yard.heap[0], 2] >= yard.floor[0] + yard.floor[1]:
        bound = yard.worth[yard.heap[0], 2]
        if work >= budget or yard.state[FULL]:
            return bound, work
        build = _pop(yard)
        for axis in range(2 * (not yard.builds[build, _DROPPED])):
            work += 0.001 * _close(yard, build, axis)
        work += 0.3
        if yard.state[FULL]:
            return bound, work
    return -1.0, work
