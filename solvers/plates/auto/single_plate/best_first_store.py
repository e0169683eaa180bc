"""The memory of the best-first search: records of partial layouts (*builds*), a heap and a hash table, as kernels."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.core.arrays import Integers
from solvers.core.compiling import inner
from solvers.core.records import Row, Table, record
from solvers.plates.defect_kernels import PAIR

BUILD = record("first second axis hash next used exhausted dominated", "value reduced bound", sides=PAIR, stages=PAIR)
"""The builds `first` and `second` side by side along `axis`, or with a negative `axis` the shape `first`.

`stages[axis]` is how many stages it takes if the first divides `axis`. `used` and `exhausted` have a bit for each item
of which it holds any piece, and every piece. `reduced` is its value less the Lagrange multipliers of its pieces.
"""
CLOSED = record("along across build", "value reduced")
"""What the inner loop needs of a closed build, packed tightly. `along` is its side along the axis of joining."""
ITEM = record("demand salt", "value reduced area")
"""`salt` is the item's random share of a build's hash."""
AROUND = record("", "value reduced")
"""Two upper bounds on what fits around a build. They are added to its `value` and to its `reduced` value."""
STATE = record(
    "stages first_axis max_strip trimming built open best full collects", "incumbent step", plate=PAIR, grid=PAIR
)
"""`built` and `open` are counts. `incumbent` is the best value known, and a better one exceeds it by `step` or more."""
BUCKETS = 16
BYTES_PER_BUILD = 250


class Store(NamedTuple):
    """All the memory of one search. Items are sorted by falling value per area."""

    state: Row
    items: Table
    around: Table
    """Indexed by [level, y, x] on the grid."""
    builds: Table
    counts: NDArray[np.int16]
    """The pieces in each build, indexed by [build, item]."""
    heap: Integers
    """The open builds, as a binary heap with the greatest bound on top."""
    slots: Integers
    """A hash table of chains of builds. It and `next` hold an index plus 1, so that 0 means none."""
    closed: Table
    """Indexed by [axis, whether the build was last joined along that axis, bucket of its side along it, position]."""
    closed_counts: Integers


@inner
def push(store: Store, build: int) -> None:
    """Adds a build to the heap."""
    heap, at = store.heap, store.state.open
    store.state.open += 1
    while at and store.builds[heap[(at - 1) // 2]].bound < store.builds[build].bound:
        heap[at] = heap[(at - 1) // 2]
        at = (at - 1) // 2
    heap[at] = build


@inner
def pop(store: Store) -> int:
    """Takes the build with the greatest bound off the heap."""
    store.state.open -= 1
    heap, builds, size, top, at = store.heap, store.builds, store.state.open, store.heap[0], 0
    while 2 * at + 1 < size:
        child = 2 * at + 1
        if child + 1 < size and builds[heap[child + 1]].bound > builds[heap[child]].bound:
            child += 1
        if builds[heap[child]].bound <= builds[heap[size]].bound:
            break
        heap[at], at = heap[child], child
    heap[at] = heap[size]
    return int(top)


@inner
def _is_as_good(store: Store, one: int, other: int) -> bool:
    """Says whether one build has the same pieces as the other, is nowhere larger and takes no more stages."""
    first, second = store.builds[one], store.builds[other]
    for axis in range(2):
        if first.sides[axis] > second.sides[axis]:
            return False
        if store.state.first_axis >= 0 and first.stages[axis] > second.stages[axis]:
            return False
    differences = 0
    for item in range(len(store.items)):
        differences += store.counts[one, item] != store.counts[other, item]
    return not differences


@inner
def register(store: Store, new: int) -> bool:
    """Enters a build in the hash table and marks those that it dominates. Returns False if it is dominated itself."""
    builds, slot = store.builds, store.builds[new].hash & (len(store.slots) - 1)
    old = store.slots[slot] - 1
    while old >= 0:
        if builds[old].hash == builds[new].hash and not builds[old].dominated:
            if _is_as_good(store, old, new):
                return False
            builds[old].dominated = _is_as_good(store, new, old)
        old = builds[old].next - 1
    builds[new].next, store.slots[slot] = store.slots[slot], new + 1
    return True
