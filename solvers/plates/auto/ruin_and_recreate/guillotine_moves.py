"""Kernels that insert pieces into a guillotine cut tree and remove them, and that find the room for them.

Pieces have no positions here. A space is all the room beside one subtree if everything else moves aside.
"""

from solvers.core.arrays import Integers
from solvers.core.compiling import inner
from solvers.core.records import Row, Table

_REMOVED = -3


@inner
def measure_tree(state: Row, cells: Table, size: int, shapes: Integers, nodes: Table) -> None:
    """Works out the sides and stages of every subtree, from the leaves up."""
    for at in range(size):
        entry, node = cells[at].entry, nodes[at]
        if entry >= 0:
            node.sides[0], node.sides[1], node.start = shapes[entry, 0], shapes[entry, 1], at
            node.stages[0], node.stages[1] = 0, 0
            continue
        axis, second = -1 - entry, nodes[at - 1]
        first = nodes[second.start - 1]
        node.sides[axis] = first.sides[axis] + second.sides[axis]
        node.sides[1 - axis] = max(first.sides[1 - axis], second.sides[1 - axis])
        uneven = not state.trimming and first.sides[1 - axis] != second.sides[1 - axis]
        node.stages[axis] = max(1 + uneven, first.stages[axis], second.stages[axis])
        node.stages[1 - axis] = node.stages[axis] + 1
        node.start = first.start


@inner
def find_tree_spaces(state: Row, plate: Row, cells: Table, shapes: Integers, nodes: Table, spaces: Table) -> int:
    """Lists the spaces that the stages allow, from the root down, and returns how many there are."""
    measure_tree(state, cells, plate.cells, shapes, nodes)
    count, root = 0, nodes[plate.cells - 1]
    root.room[0], root.room[1], root.parent_axis, root.stage = plate.sides[0], plate.sides[1], plate.first_axis, 1
    for at in range(plate.cells - 1, -1, -1):
        node = nodes[at]
        for axis in range(2):
            stage = node.stage + (node.parent_axis == 1 - axis)
            along, across = node.room[axis] - node.sides[axis], node.room[1 - axis]
            if cells[at].entry == -1 - axis:
                for index in (at - 1, nodes[at - 1].start - 1):
                    child = nodes[index]
                    child.room[axis], child.room[1 - axis] = along + child.sides[axis], across
                    child.parent_axis, child.stage = axis, stage
            if node.stage == 1 and axis == plate.first_axis:
                along = min(along, state.max_strip)
            elif node.stage == 1 and plate.first_axis >= 0:
                # The subtree and the new piece together become one strip of the first stage.
                across = min(across, state.max_strip)
            in_row = at < plate.cells - 1 and node.parent_axis == axis
            if along < state.least[axis] or across < node.sides[1 - axis] or in_row:
                continue
            if stage + max(1, node.stages[axis]) - 1 <= state.stages and count < len(spaces):
                space = spaces[count]
                space.x2, space.y2 = (across, along) if axis else (along, across)
                space.cell, space.axis, space.exact = at, axis, stage == state.stages and not state.trimming
                space.along, space.across = node.sides[axis], node.sides[1 - axis]
                count += 1
    return count


@inner
def insert_in_tree(cells: Table, size: int, shape: int, space: Row) -> int:
    """Joins the shape to the subtree beside the space, and returns the new number of cells."""
    for at in range(size - 1, space.cell, -1):
        cells[at + 2] = cells[at]
    cells[space.cell + 1] = cells[space.cell]
    cells[space.cell + 1].entry, cells[space.cell + 2].entry = shape, -1 - space.axis
    return size + 2


@inner
def remove_subtree(cells: Table, size: int, root: int) -> int:
    """Takes out the subtree that ends at `root` and the join above it, and returns the new number of cells."""
    depth = 0
    for at in range(root + 1, size):
        if cells[at].entry < 0 and depth <= 1:
            cells[at].entry = _REMOVED
            break
        depth += 1 if cells[at].entry >= 0 else -1
    missing = 1
    while missing:
        missing += -1 if cells[root].entry >= 0 else 1
        cells[root].entry = _REMOVED
        root -= 1
    kept = 0
    for at in range(size):
        if cells[at].entry != _REMOVED:
            cells[kept] = cells[at]
            kept += 1
    return kept
