"""The pool of ruin and recreate: the boxes that are on no pallet.

Of each line, `left` boxes are in the pool now, `kept` were there before the present step, and `used` are in the layer
that is being tried. `worth` is the share of a pallet that one box takes. `price` starts at the worth and rises while
the box stays out.
"""

from solvers.core.compiling import inner
from solvers.core.records import Row, Table
from solvers.pallets.layers.records import Workspace


@inner
def release(workspace: Workspace, index: int, count: int) -> None:
    """Adds boxes to the pool."""
    box, state = workspace.boxes[index], workspace.state
    box.left += count
    if not box.listed:
        box.listed, workspace.pool[state.pool] = 1, index
        state.pool += 1


@inner
def release_layer(workspace: Workspace, layer: Row) -> None:
    """Adds a layer's boxes to the pool."""
    for index in range(layer.start, layer.end):
        release(workspace, workspace.blocks[index].box, workspace.blocks[index].count)


@inner
def group_area(workspace: Workspace, group: int) -> float:
    """Returns the area of the pool's boxes of one group."""
    area = 0.0
    for index in workspace.pool[: workspace.state.pool]:
        if workspace.boxes[index].group == group:
            area += workspace.boxes[index].left * workspace.boxes[index].area
    workspace.state.work += 0.002 * workspace.state.pool
    return area


@inner
def close_step(workspace: Workspace, accepted: bool) -> None:
    """Keeps or undoes the changes to the pool, and drops the boxes of which none is left."""
    size = 0
    for index in workspace.pool[: workspace.state.pool]:
        box = workspace.boxes[index]
        box.left = box.kept = box.left if accepted else box.kept
        box.listed = box.left > 0
        workspace.pool[size] = index
        size += box.listed
    workspace.state.pool = size


@inner
def insert_ranked(boxes: Table, ranked: Table, count: int, index: int) -> int:
    """Adds a box to a list that is sorted by falling `key`, whose last drops out if it is full. Returns its length."""
    key, at = boxes[index].key, count
    while at and boxes[ranked[at - 1]].key < key:
        if at < len(ranked):
            ranked[at] = ranked[at - 1]
        at -= 1
    if at < len(ranked):
        ranked[at] = index
    return min(count + 1, len(ranked))
