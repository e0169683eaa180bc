"""The boxes that are on no pallet.

Of each box, `left` are in the pool now and `kept` were before the present step; `used` are in the layer that is being
tried. `worth` is the share of a pallet that one takes, and `price` is that, raised while the box stays out.
"""

from solvers.core.compiling import inner
from solvers.pallets.kernels.tables import Row, Table, Yard


@inner
def release(yard: Yard, index: int, count: int) -> None:
    """Adds boxes to the pool."""
    box, state = yard.boxes[index], yard.state
    box.left += count
    if not box.listed:
        box.listed, yard.pool[state.pool] = 1, index
        state.pool += 1


@inner
def dissolve(yard: Yard, layer: Row) -> None:
    """Adds a layer's boxes to the pool."""
    for index in range(layer.start, layer.end):
        release(yard, yard.blocks[index].box, yard.blocks[index].count)


@inner
def group_area(yard: Yard, group: int) -> float:
    """The area of the pool's boxes of one group."""
    area = 0.0
    for index in yard.pool[: yard.state.pool]:
        if yard.boxes[index].group == group:
            area += yard.boxes[index].left * yard.boxes[index].area
    yard.state.work += 0.002 * yard.state.pool
    return area


@inner
def close_step(yard: Yard, accepted: bool) -> None:
    """Keeps or undoes the changes to the pool, and drops the boxes of which none is left."""
    size = 0
    for index in yard.pool[: yard.state.pool]:
        box = yard.boxes[index]
        box.left = box.kept = box.left if accepted else box.kept
        box.listed = box.left > 0
        yard.pool[size] = index
        size += box.listed
    yard.state.pool = size


@inner
def rank(boxes: Table, ranked: Table, count: int, index: int) -> int:
    """Adds a box to a list that is sorted by falling `key`, whose last drops out if it is full. Returns its length."""
    key, at = boxes[index].key, count
    while at and boxes[ranked[at - 1]].key < key:
        if at < len(ranked):
            ranked[at] = ranked[at - 1]
        at -= 1
    if at < len(ranked):
        ranked[at] = index
    return min(count + 1, len(ranked))
