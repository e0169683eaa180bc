"""Kernels that find the room on one plate, and that put pieces in and take them out.

A plate's *cells* are rows of (code entry, x, y), as in `Layout`. A *space* is a row that starts with its length and
width. In a free layout it is a maximal empty rectangle, and goes on with x and y. In a cut tree the cuts float: a
space is all the room beside one subtree if everything else moves aside, and goes on with that subtree's cell, the axis,
and the subtree's sides along and across it.
"""

from solvers.core.arrays import Integers
from solvers.core.compiling import inner
from solvers.plates.chance import below, uniform

SPACE_COLUMNS, NODE_COLUMNS = 6, 9
# The columns of a node: its sides, the stages it takes by first axis, its room, then these.
_STAGES, _ROOM, _START, _PARENT_AXIS, _STAGE = 2, 4, 6, 7, 8
_GONE = -3


@inner
def _measure(cells: Integers, size: int, shapes: Integers, nodes: Integers) -> None:
    for at in range(size):
        entry = cells[at, 0]
        if entry >= 0:
            nodes[at, 0], nodes[at, 1], nodes[at, _START] = shapes[entry, 0], shapes[entry, 1], at
            nodes[at, _STAGES], nodes[at, _STAGES + 1] = 0, 0
            continue
        axis, first, second = -1 - entry, nodes[at - 1, _START] - 1, at - 1
        nodes[at, axis] = nodes[first, axis] + nodes[second, axis]
        nodes[at, 1 - axis] = max(nodes[first, 1 - axis], nodes[second, 1 - axis])
        nodes[at, _STAGES + axis] = max(1, nodes[first, _STAGES + axis], nodes[second, _STAGES + axis])
        nodes[at, _STAGES + 1 - axis] = nodes[at, _STAGES + axis] + 1
        nodes[at, _START] = nodes[first, _START]


@inner
def tree_spaces(
    cells: Integers, size: int, shapes: Integers, plate: Integers, limits: Integers, nodes: Integers, spaces: Integers
) -> int:
    """`limits` holds the least length and width of use, the stages and the first axis. Returns the count."""
    _measure(cells, size, shapes, nodes)
    count, root = 0, size - 1
    nodes[root, _ROOM], nodes[root, _ROOM + 1] = plate[0], plate[1]
    nodes[root, _PARENT_AXIS], nodes[root, _STAGE] = limits[3], 1
    for at in range(root, -1, -1):
        for axis in range(2):
            stage = nodes[at, _STAGE] + (nodes[at, _PARENT_AXIS] == 1 - axis)
            if cells[at, 0] == -1 - axis:
                for child in (at - 1, nodes[at - 1, _START] - 1):
                    nodes[child, _ROOM + axis] = nodes[at, _ROOM + axis] - nodes[at, axis] + nodes[child, axis]
                    nodes[child, _ROOM + 1 - axis] = nodes[at, _ROOM + 1 - axis]
                    nodes[child, _PARENT_AXIS], nodes[child, _STAGE] = axis, stage
            along, across = nodes[at, _ROOM + axis] - nodes[at, axis], nodes[at, _ROOM + 1 - axis]
            if along < limits[axis] or (at < root and nodes[at, _PARENT_AXIS] == axis):
                continue
            if stage + max(1, nodes[at, _STAGES + axis]) - 1 <= limits[2] and count < len(spaces):
                spaces[count, axis], spaces[count, 1 - axis] = along, across
                spaces[count, 2], spaces[count, 3] = at, axis
                spaces[count, 4], spaces[count, 5] = nodes[at, axis], nodes[at, 1 - axis]
                count += 1
    return count


@inner
def tree_insert(cells: Integers, size: int, shape: int, space: Integers) -> int:
    """Returns the new size."""
    for at in range(size - 1, space[2], -1):
        cells[at + 2, 0] = cells[at, 0]
    cells[space[2] + 1, 0], cells[space[2] + 2, 0] = shape, -1 - space[3]
    return size + 2


@inner
def tree_remove(cells: Integers, size: int, root: int) -> int:
    """Takes out the subtree that ends at `root`, and the join above it. Returns the new size."""
    depth = 0
    for at in range(root + 1, size):
        if cells[at, 0] < 0 and depth <= 1:
            cells[at, 0] = _GONE
            break
        depth += 1 if cells[at, 0] >= 0 else -1
    missing = 1
    while missing:
        missing += -1 if cells[root, 0] >= 0 else 1
        cells[root, 0] = _GONE
        root -= 1
    kept = 0
    for at in range(size):
        if cells[at, 0] != _GONE:
            cells[kept, 0] = cells[at, 0]
            kept += 1
    return kept


@inner
def split_spaces(spaces: Integers, count: int, cell: Integers, shapes: Integers, limits: Integers) -> int:
    """Replaces the spaces that a new piece covers by the maximal ones around it. Returns the new count."""
    end, shape = count, cell[0]
    for at in range(count):
        covered = True
        for axis in range(2):
            low, high = spaces[at, 2 + axis], spaces[at, 2 + axis] + spaces[at, axis]
            covered &= cell[1 + axis] < high and low < cell[1 + axis] + shapes[shape, axis]
        if not covered:
            continue
        for side in range(4):
            axis = side >> 1
            low, high = spaces[at, 2 + axis], cell[1 + axis]
            if side & 1:
                low, high = high + shapes[shape, axis], low + spaces[at, axis]
            if high - low >= limits[axis] and end < len(spaces):
                spaces[end, axis], spaces[end, 2 + axis] = high - low, low
                spaces[end, 1 - axis], spaces[end, 3 - axis] = spaces[at, 1 - axis], spaces[at, 3 - axis]
                end += 1
        spaces[at, 0] = 0
    return _maximal(spaces, count, end)


@inner
def _maximal(spaces: Integers, new: int, end: int) -> int:
    for at in range(new, end):
        x, y = spaces[at, 2], spaces[at, 3]
        right, top = x + spaces[at, 0], y + spaces[at, 1]
        for other in range(end):
            u, v = spaces[other, 2], spaces[other, 3]
            if (u <= x) & (v <= y) & (u + spaces[other, 0] >= right) & (v + spaces[other, 1] >= top) & (other != at):
                spaces[at, 0] = 0
                break
    count = 0
    for at in range(end):
        if spaces[at, 0]:
            for column in range(4):
                spaces[count, column] = spaces[at, column]
            count += 1
    return count


@inner
def free_remove(cells: Integers, size: int, shapes: Integers, plate: Integers, rng: Integers) -> int:
    """Takes out a piece, and mostly those that touch a random rectangle at it as well. Returns the new size."""
    first, kept = below(rng, size), 0
    x = cells[first, 1] + uniform(rng) * shapes[cells[first, 0], 0]
    y = cells[first, 2] + uniform(rng) * shapes[cells[first, 0], 1]
    reach = 1.2 * uniform(rng) / size**0.5
    dx, dy = uniform(rng) * reach * plate[0], uniform(rng) * reach * plate[1]
    for at in range(size):
        shape, u, v = cells[at, 0], cells[at, 1], cells[at, 2]
        if u > x + dx or u + shapes[shape, 0] < x - dx or v > y + dy or v + shapes[shape, 1] < y - dy:
            cells[kept, 0], cells[kept, 1], cells[kept, 2] = shape, u, v
            kept += 1
    return kept


@inner
def slide(cells: Integers, size: int, shapes: Integers, plate: Integers, axis: int, mirrored: bool) -> None:
    """Pushes all pieces towards 0 along an axis, so that the room between them gathers."""
    here, there = 1 + axis, 2 - axis
    for at in range(size):
        if mirrored:
            cells[at, here] = plate[axis] - cells[at, here] - shapes[cells[at, 0], axis]
        place = at
        while place and cells[place - 1, here] > cells[place, here]:
            for column in range(3):
                cells[place - 1, column], cells[place, column] = cells[place, column], cells[place - 1, column]
            place -= 1
    for at in range(size):
        stop, low, high = 0, cells[at, there], cells[at, there] + shapes[cells[at, 0], 1 - axis]
        for other in range(at):
            if cells[other, there] < high and low < cells[other, there] + shapes[cells[other, 0], 1 - axis]:
                stop = max(stop, cells[other, here] + shapes[cells[other, 0], axis])
        cells[at, here] = stop
