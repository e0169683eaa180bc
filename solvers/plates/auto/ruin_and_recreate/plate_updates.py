"""Kernels that ruin one plate or add a piece to it, keep track of its free room, and can undo the change."""

from solvers.core.compiling import inlined, inner, plain
from solvers.core.random_numbers import random_below, random_fraction
from solvers.core.records import Row
from solvers.plates.auto.ruin_and_recreate.arrangement import Arrangement, arrange
from solvers.plates.auto.ruin_and_recreate.guillotine_moves import (
    find_tree_spaces,
    insert_in_tree,
    measure_tree,
    remove_subtree,
)
from solvers.plates.auto.ruin_and_recreate.non_guillotine_moves import (
    compact,
    remove_nearby,
    split_at_defect,
    split_spaces,
)
from solvers.plates.auto.ruin_and_recreate.workspace import Workspace

_TAKEN, _RETURNED = plain(-1), plain(1)
_MOST_REMOVALS = plain(2)


@inner
def _sum_up(work: Workspace, index: int, spaces: int) -> None:
    """Notes the plate's value, its filled area and its largest spaces. A plate whose cells are full has no spaces."""
    plate, value, filled = work.plates[index], 0.0, 0.0
    for at in range(plate.cells):
        if work.cells[index, at].entry >= 0:
            item = work.items[work.cells[index, at].entry >> 1]
            value, filled = value + item.value, filled + item.area
    plate.spaces = spaces if plate.cells + 3 <= work.cells.shape[1] else 0
    length, width, area = 0, 0, 0.0
    for at in range(plate.spaces):
        space = work.spaces[index, at]
        a, b = space.x2 - space.x, space.y2 - space.y
        length, width, area = max(length, a), max(width, b), max(area, float(a) * b)
    plate.value, plate.filled, plate.largest_area = value * plate.copies, filled, area
    plate.largest[0], plate.largest[1] = length, width


@inner
def find_spaces(work: Workspace, index: int) -> None:
    """Finds the plate's spaces anew."""
    plate, cells, spaces, count = work.plates[index], work.cells[index], work.spaces[index], 1
    whole = spaces[0]
    whole.x2, whole.y2 = plate.sides[0], plate.sides[1]
    whole.x = whole.y = whole.cell = whole.axis = whole.along = whole.across = whole.exact = 0
    if work.state.free:
        for at in range(plate.first_defect, plate.end_defect):
            count = split_at_defect(work.state, spaces, count, work.defects[at])
        for at in range(plate.cells):
            count = split_spaces(work.state, spaces, count, cells[at], work.shapes)
    elif plate.cells:
        count = find_tree_spaces(work.state, plate, cells, work.shapes, work.nodes, spaces)
    else:
        _open_plate(work.state, plate, whole)
    _sum_up(work, index, count)


@inlined
def _open_plate(state: Row, plate: Row, whole: Row) -> None:
    """Limits the one space of an empty plate to what its first strip may be."""
    if state.draws_axis:
        plate.first_axis = random_fraction(state) < 0.5
    if plate.first_axis == 0:
        whole.x2 = min(whole.x2, state.max_strip)
    elif plate.first_axis == 1:
        whole.y2 = min(whole.y2, state.max_strip)
    # A roll is cut off behind its pieces, so a strip along it reaches from end to end whatever its length.
    if state.stages == 1 and not state.trimming and not (plate.roll and plate.first_axis == 1):
        whole.exact, whole.axis, whole.across = True, plate.first_axis, plate.sides[1 - plate.first_axis]


@inner
def copy_plate(work: Workspace, source: int, target: int) -> None:
    """Copies one row of the workspace to another."""
    work.plates[target] = work.plates[source]
    for at in range(work.plates[source].cells):
        work.cells[target, at] = work.cells[source, at]
    if target < len(work.spaces):
        for at in range(work.plates[source].spaces):
            work.spaces[target, at] = work.spaces[source, at]


@inner
def _count_pieces(work: Workspace, index: int, change: int) -> None:
    for at in range(work.plates[index].cells):
        if work.cells[index, at].entry >= 0:
            work.items[work.cells[index, at].entry >> 1].left += change * work.plates[index].copies


@inner
def _back_up(work: Workspace, index: int) -> None:
    """Saves the plate, unless this move has changed it already."""
    for at in range(work.state.changed):
        if work.changed[at] == index:
            return
    work.changed[work.state.changed] = index
    work.state.changed += 1
    copy_plate(work, index, work.state.plates + index)


@inlined
def undo(work: Workspace) -> None:
    """Restores the plates that this move has changed."""
    for at in range(work.state.changed):
        index = work.changed[at]
        _count_pieces(work, index, _RETURNED)
        copy_plate(work, work.state.plates + index, index)
        _count_pieces(work, index, _TAKEN)


@inlined
def ruin(work: Workspace, index: int) -> None:
    """Takes one or two groups of neighbouring pieces off the plate."""
    _back_up(work, index)
    _count_pieces(work, index, _RETURNED)
    state, plate, cells = work.state, work.plates[index], work.cells[index]
    for _ in range(1 + random_below(state, _MOST_REMOVALS)):
        if plate.cells and state.free:
            plate.cells = remove_nearby(state, plate, cells, work.shapes)
        elif plate.cells:
            # The last cell is the whole tree, which is mostly spared.
            root = random_below(state, plate.cells - (random_fraction(state) < 0.8))
            plate.cells = remove_subtree(cells, plate.cells, root)
    if state.free:
        axis, defects = int(random_fraction(state) < 0.5), work.defects[plate.first_defect : plate.end_defect]
        for turn in range(int(3 * random_fraction(state))):
            compact(plate, cells, work.shapes, defects, axis ^ turn, random_fraction(state) < 0.5)
    _count_pieces(work, index, _TAKEN)
    find_spaces(work, index)


@inlined
def insert(work: Workspace, index: int, space: Row, shape: int) -> None:
    """Puts one piece into a space of the plate."""
    _back_up(work, index)
    plate, cells = work.plates[index], work.cells[index]
    new = cells[plate.cells]
    new.entry = shape
    work.items[shape >> 1].left -= plate.copies
    if not work.state.free:
        work.state.clock += 1
        new = cells[space.cell + 1 if plate.cells else 0]
        plate.cells = insert_in_tree(cells, plate.cells, shape, space) if plate.cells else 1
        new.added = work.state.clock
        find_spaces(work, index)
        return
    plate.cells += 1
    for axis in range(2):
        # The piece goes towards the nearer edge of the plate, which keeps the room in the middle whole.
        low, high = (space.y, space.y2) if axis else (space.x, space.x2)
        new.corner[axis] = high - work.shapes[shape, axis] if plate.sides[axis] - high < low else low
    _sum_up(work, index, split_spaces(work.state, work.spaces[index], plate.spaces, new, work.shapes))


@inner
def avoids_defects(work: Workspace, index: int) -> bool:
    """Arranges a sawn plate around its defects. If that fails, takes off the newest piece and returns False."""
    state, plate, cells = work.state, work.plates[index], work.cells[index]
    if state.free or not plate.cells or plate.first_defect == plate.end_defect:
        return True
    measure_tree(state, cells, plate.cells, work.shapes, work.nodes)
    if arrange(
        Arrangement(state, cells, work.nodes, work.defects[plate.first_defect : plate.end_defect], work.rows), plate
    ):
        return True
    newest = 0
    for at in range(plate.cells):
        if cells[at].entry >= 0 and cells[at].added >= cells[newest].added:
            newest = at
    work.items[cells[newest].entry >> 1].left += plate.copies
    plate.cells = remove_subtree(cells, plate.cells, newest)
    find_spaces(work, index)
    return False
