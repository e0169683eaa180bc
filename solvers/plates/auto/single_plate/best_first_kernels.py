"""The inner loops of the bottom-up best-first search of Viswanathan and Bagchi (1993), as kernels.

A *build* is one piece, or two builds side by side. The open build with the greatest bound is closed, and is joined with
all closed ones. Of two builds with the same pieces, one that is nowhere smaller and takes no fewer stages is dropped.
"""

from solvers.core.compiling import inlined, inner, lean_kernel
from solvers.core.records import Row
from solvers.plates.auto.single_plate.best_first_store import BUCKETS, Store, pop, push, register


@inner
def _table_bound(store: Store, build: Row) -> float:
    """Bounds any layout with this build, at the deepest stage at which it can stand. Negative if there is no such."""
    state, level, first_axis = store.state, 0, store.state.first_axis
    if first_axis >= 0:
        if build.stages[first_axis] > state.stages:
            return -1.0
        if len(store.around) == state.stages:
            level = state.stages - 1
            while build.stages[(first_axis + level) % 2] > state.stages - level:
                level -= 1
        if build.axis == first_axis and build.stages[first_axis] + 2 > state.stages and state.trimming:
            # Nothing can come beside it any more, so it is widened to the plate, and its breadth no longer matters.
            build.sides[1 - first_axis] = state.plate[1 - first_axis]
    around = store.around[level, build.sides[1] // state.grid[1], build.sides[0] // state.grid[0]]
    return float(min(build.value + around.value, build.reduced + around.reduced))


@lean_kernel
def admit(store: Store) -> None:
    """Opens the build that has been written into the next free row, unless its bound or another build rules it out."""
    state = store.state
    new, goal = state.built, state.incumbent + state.step
    build = store.builds[new]
    table_bound, area_bound = _table_bound(store, build), build.value
    room = float(state.plate[0]) * state.plate[1] - float(build.sides[0]) * build.sides[1]
    key = used = exhausted = 0
    for index in range(len(store.items)):
        item, count = store.items[index], store.counts[new, index]
        spare, key = item.demand - count, key + count * item.salt
        if index < 63:
            used, exhausted = used | (count > 0) << index, exhausted | (spare == 0) << index
        if room > 0:
            area_bound += min(spare, room / item.area) * item.value
            room -= spare * item.area
    build.hash, build.used, build.exhausted, build.dominated = key, used, exhausted, 0
    build.bound = min(area_bound, table_bound)
    if build.bound < goal or not register(store, new):
        return
    if build.value >= goal and not state.collects:
        state.incumbent, state.best = build.value, new
    push(store, new)
    state.full |= new + 2 >= len(store.builds)
    state.built = min(new + 1, len(store.builds) - 1)


@inner
def _join(store: Store, one: int, other: int, axis: int) -> int:
    """Sets two builds side by side if the demand allows it. Returns the work, in nanoseconds."""
    first, second, new = store.builds[one], store.builds[other], store.state.built
    if second.dominated or first.used & second.exhausted or store.state.full:
        return 8
    state = store.state
    if axis == 1 - state.first_axis and max(first.sides[1 - axis], second.sides[1 - axis]) > state.max_strip:
        return 8
    for item in range(len(store.items)):
        store.counts[new, item] = store.counts[one, item] + store.counts[other, item]
        if store.counts[new, item] > store.items[item].demand:
            return 30 + item
    build = store.builds[new]
    build.sides[axis] = first.sides[axis] + second.sides[axis]
    build.sides[1 - axis] = max(first.sides[1 - axis], second.sides[1 - axis])
    uneven = not state.trimming and first.sides[1 - axis] != second.sides[1 - axis]
    build.stages[axis] = max(1 + uneven, first.stages[axis], second.stages[axis])
    build.stages[1 - axis] = build.stages[axis] + 1
    build.first, build.second, build.axis = one, other, axis
    build.value, build.reduced = first.value + second.value, first.reduced + second.reduced
    admit(store)
    return 100 + 4 * len(store.items)


@inlined
def _file_as_closed(store: Store, index: int, axis: int) -> None:
    build, closed = store.builds[index], store.closed
    joined, bucket = int(build.axis == axis), min(BUCKETS - 1, build.sides[axis] * BUCKETS // store.state.plate[axis])
    entry = closed[axis, joined, bucket, store.closed_counts[axis, joined, bucket]]
    entry.along, entry.across, entry.build = build.sides[axis], build.sides[1 - axis], index
    entry.value, entry.reduced = build.value, build.reduced
    store.closed_counts[axis, joined, bucket] += 1
    store.state.full |= store.closed_counts[axis, joined, bucket] == closed.shape[3]


@inlined
def _close(store: Store, index: int, axis: int) -> int:
    """Joins a build with the closed ones along an axis. A row grows one build at a time, so two rows never join."""
    state, build, work = store.state, store.builds[index], 0
    stages = max(1, build.stages[axis])
    if state.first_axis >= 0 and stages + (axis != state.first_axis) > state.stages:
        return work
    _file_as_closed(store, index, axis)
    along, across, value, reduced = build.sides[axis], build.sides[1 - axis], build.value, build.reduced
    # The deepest level at which the join can stand has the greatest table.
    level, room = state.stages - stages if len(store.around) == state.stages else 0, state.plate[axis] - along
    table = store.around[level - (level > 0 and (state.first_axis + level) % 2 != axis)]
    # Multiplying is much faster than dividing, and the small excess keeps whole quotients whole.
    per_along, per_across = (1 + 1e-15) / state.grid[axis], (1 + 1e-15) / state.grid[1 - axis]
    for joined in range(1 if build.axis == axis else 2):
        for bucket in range(room * BUCKETS // state.plate[axis] + 1):
            others = store.closed[axis, joined, bucket]
            for at in range(store.closed_counts[axis, joined, bucket]):
                other = others[at]
                if other.along <= room:
                    a, b = int((along + other.along) * per_along), int(max(across, other.across) * per_across)
                    around = table[a, b] if axis else table[b, a]
                    bound = min(value + other.value + around.value, reduced + other.reduced + around.reduced)
                    if bound >= state.incumbent + state.step:
                        work += _join(store, index, other.build, axis)
            work += 4 * store.closed_counts[axis, joined, bucket] + 5
    return work


@lean_kernel
def advance(store: Store, budget: float) -> tuple[float, float]:
    """Closes builds for `budget` microseconds.

    Returns an upper bound on the layouts that beat the incumbent, or -1 if there is none, and the work done.
    """
    state, work = store.state, 0.0
    while state.open and store.builds[store.heap[0]].bound >= state.incumbent + state.step:
        bound = store.builds[store.heap[0]].bound
        if work >= budget or state.full:
            return bound, work
        index = pop(store)
        if not store.builds[index].dominated:
            for axis in range(2):
                work += 0.001 * _close(store, index, axis)
        work += 0.3
        if state.full:
            return bound, work
    return -1.0, work
