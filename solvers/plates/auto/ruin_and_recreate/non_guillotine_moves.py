"""Kernels that remove and compact the pieces of a non-guillotine layout, and keep its maximal empty rectangles."""

from solvers.algorithms.maximal_rectangles import split_rectangles
from solvers.core.arrays import Integers
from solvers.core.compiling import inner
from solvers.core.random_numbers import random_below, random_fraction
from solvers.core.records import Row, Table


@inner
def split_spaces(state: Row, spaces: Table, count: int, cell: Row, shapes: Integers) -> int:
    """Takes a piece out of the maximal empty rectangles, and returns their new count."""
    taken = spaces[len(spaces) - 1]
    taken.x, taken.y = cell.corner[0], cell.corner[1]
    taken.x2, taken.y2 = taken.x + shapes[cell.entry, 0], taken.y + shapes[cell.entry, 1]
    return split_rectangles(spaces[:-1], count, taken, state.least[0], state.least[1])


@inner
def split_at_defect(state: Row, spaces: Table, count: int, defect: Row) -> int:
    """Takes a defect out of the maximal empty rectangles, and returns their new count."""
    taken = spaces[len(spaces) - 1]
    taken.x, taken.y, taken.x2, taken.y2 = defect.low[0], defect.low[1], defect.high[0], defect.high[1]
    return split_rectangles(spaces[:-1], count, taken, state.least[0], state.least[1])


@inner
def remove_nearby(state: Row, plate: Row, cells: Table, shapes: Integers) -> int:
    """Takes out the pieces that touch a random rectangle around a point in one piece. Returns how many are left."""
    first, kept = cells[random_below(state, plate.cells)], 0
    x = first.corner[0] + random_fraction(state) * shapes[first.entry, 0]
    y = first.corner[1] + random_fraction(state) * shapes[first.entry, 1]
    reach = 1.2 * random_fraction(state) / plate.cells**0.5
    dx, dy = random_fraction(state) * reach * plate.sides[0], random_fraction(state) * reach * plate.sides[1]
    for at in range(plate.cells):
        shape, u, v = cells[at].entry, cells[at].corner[0], cells[at].corner[1]
        if u > x + dx or u + shapes[shape, 0] < x - dx or v > y + dy or v + shapes[shape, 1] < y - dy:
            cells[kept] = cells[at]
            kept += 1
    return kept


@inner
def compact(plate: Row, cells: Table, shapes: Integers, defects: Table, axis: int, mirrored: bool) -> None:
    """Pushes all pieces towards 0 along an axis, so that the room between them gathers. May mirror the layout first."""
    spare = len(cells) - 1
    for at in range(plate.cells):
        if mirrored and not len(defects):
            cells[at].corner[axis] = plate.sides[axis] - cells[at].corner[axis] - shapes[cells[at].entry, axis]
        cells[spare], place = cells[at], at
        while place and cells[place - 1].corner[axis] > cells[spare].corner[axis]:
            cells[place] = cells[place - 1]
            place -= 1
        cells[place] = cells[spare]
    for at in range(plate.cells):
        stop, low = 0, cells[at].corner[1 - axis]
        high = low + shapes[cells[at].entry, 1 - axis]
        for index in range(at):
            other = cells[index]
            if other.corner[1 - axis] < high and low < other.corner[1 - axis] + shapes[other.entry, 1 - axis]:
                stop = max(stop, other.corner[axis] + shapes[other.entry, axis])
        for index in range(len(defects)):
            defect = defects[index]
            in_line = defect.low[1 - axis] < high and low < defect.high[1 - axis]
            if in_line and defect.high[axis] <= cells[at].corner[axis]:
                stop = max(stop, defect.high[axis])
        cells[at].corner[axis] = stop
