"""The five-block heuristic (Morabito and Morales, 1998) for the most boxes of one size in a layer.

A rectangle is cut in two or into a pinwheel of five. A table of the best patterns is filled from the smallest rectangle
up, over the sums of the box's sides.
"""

from typing import NamedTuple

import numpy as np

from solvers.core.arrays import Integers
from solvers.core.compiling import inner, lean_kernel
from solvers.core.records import Table, record
from solvers.pallets.layers.records import SLOT

_PLAIN, _TURNED, _ACROSS, _ALONG, _PINWHEEL = range(5)
# Pinwheels are tried in a rectangle whose cuts can be chosen in at most this many ways.
_MOST_INNER_WAYS, _MOST_OUTER_WAYS = 20_000, 4_000_000

MOST_SLOTS = 200
"""With more boxes in a layer, rows that turn one way or the other come within a few percent of the best pattern."""
_MOST_SUMS = 150

# The best pattern of a rectangle: its number of boxes, `how` it is divided, and where.
_CELL = record("count how x1 x2 y1 y2")
# A rectangle of xs[i] by ys[j] at (x, y) whose boxes are still to be written.
_PART = record("i j x y")


class NormalPatterns(NamedTuple):
    """The sums of a box's sides that fit along each axis, ascending from 0, and the best pattern for each pair.

    `rest_x[i, j]` is the index of the largest sum within `xs[i] - xs[j]`.
    """

    xs: Integers
    ys: Integers
    rest_x: Integers
    rest_y: Integers
    cells: Table
    pending: Table


def best_pattern(deck_length: int, deck_width: int, length: int, width: int) -> tuple[Table, float]:
    """Returns the slots of the fullest layer, sorted along x, and the work. A box as thin as a stick gets none."""
    xs, ys = (_sums(length, width, side) for side in (deck_length, deck_width))
    slots = np.zeros(MOST_SLOTS, SLOT)
    if not len(xs) or not len(ys):
        return slots[:0], 50.0
    cells, pending = np.zeros((len(xs), len(ys)), _CELL), np.zeros(4 * (len(xs) + len(ys)), _PART)
    count, divisions = _find_pattern(
        length, width, NormalPatterns(xs, ys, _rests(xs), _rests(ys), cells, pending), slots
    )
    return slots[np.lexsort((slots["y"][:count], slots["x"][:count]))], 250 + divisions / 400


def _sums(length: int, width: int, side: int) -> Integers:
    if side // min(length, width) > _MOST_SUMS:
        return np.zeros(0, np.int64)
    sums = np.unique(np.add.outer(np.arange(0, side + 1, length), np.arange(0, side + 1, width)))
    sums = sums[sums <= side]
    return sums if len(sums) <= _MOST_SUMS else sums[:0]


def _rests(sums: Integers) -> Integers:
    return np.searchsorted(sums, np.subtract.outer(sums, sums), side="right") - 1


@lean_kernel
def _find_pattern(length: int, width: int, normal: NormalPatterns, slots: Table) -> tuple[int, int]:
    """Writes the slots of the best pattern. Returns their number, and the divisions that were tried."""
    xs, ys, work = normal.xs, normal.ys, 0
    for i in range(len(xs)):
        for j in range(len(ys)):
            cell = normal.cells[i, j]
            plain = (xs[i] // length) * (ys[j] // width)
            turned = (xs[i] // width) * (ys[j] // length)
            cell.count, cell.how = max(plain, turned), _PLAIN if plain >= turned else _TURNED
            most = int(float(xs[i]) * ys[j] / (float(length) * width) + 1e-9)
            if cell.count < most:
                _try_cuts(normal, i, j)
            ways, outer = (i * j) ** 2 // 4, i == len(xs) - 1 and j == len(ys) - 1
            if cell.count < most and ways <= (_MOST_OUTER_WAYS if outer else _MOST_INNER_WAYS):
                _try_pinwheels(normal, i, j)
                work += ways
            work += i + j
    return _write_slots(length, width, normal, slots), work


@inner
def _try_cuts(normal: NormalPatterns, i: int, j: int) -> None:
    cells, cell = normal.cells, normal.cells[i, j]
    for cut in range(1, i):
        count = cells[cut, j].count + cells[normal.rest_x[i, cut], j].count
        if count > cell.count:
            cell.count, cell.how, cell.x1 = count, _ACROSS, cut
    for cut in range(1, j):
        count = cells[i, cut].count + cells[i, normal.rest_y[j, cut]].count
        if count > cell.count:
            cell.count, cell.how, cell.y1 = count, _ALONG, cut


@inner
def _try_pinwheels(normal: NormalPatterns, i: int, j: int) -> None:
    """Tries four rectangles that wind round a fifth, which lies from (x1, y1) to (x2, y2)."""
    cells, cell, rest_x, rest_y = normal.cells, normal.cells[i, j], normal.rest_x, normal.rest_y
    for x1 in range(1, i):
        for x2 in range(x1 + 1, i):
            for y1 in range(1, j):
                lower = cells[x2, y1].count + cells[x1, rest_y[j, y1]].count
                for y2 in range(y1 + 1, j):
                    count = lower + cells[rest_x[i, x2], y2].count + cells[rest_x[i, x1], rest_y[j, y2]].count
                    count += cells[rest_x[x2, x1], rest_y[y2, y1]].count
                    if count > cell.count:
                        cell.count, cell.how = count, _PINWHEEL
                        cell.x1, cell.x2, cell.y1, cell.y2 = x1, x2, y1, y2


@inner
def _write_slots(length: int, width: int, normal: NormalPatterns, slots: Table) -> int:
    xs, ys, rest_x, rest_y, cells, pending = normal
    count, waiting = 0, _defer(pending, 0, (len(xs) - 1, len(ys) - 1, 0, 0))
    while waiting:
        waiting -= 1
        part = pending[waiting]
        i, j, x, y = part.i, part.j, part.x, part.y
        cell = cells[i, j]
        x1, x2, y1, y2 = cell.x1, cell.x2, cell.y1, cell.y2
        if cell.how == _ACROSS:
            waiting = _defer(pending, waiting, (x1, j, x, y))
            waiting = _defer(pending, waiting, (rest_x[i, x1], j, x + xs[x1], y))
        elif cell.how == _ALONG:
            waiting = _defer(pending, waiting, (i, y1, x, y))
            waiting = _defer(pending, waiting, (i, rest_y[j, y1], x, y + ys[y1]))
        elif cell.how == _PINWHEEL:
            waiting = _defer(pending, waiting, (x2, y1, x, y))
            waiting = _defer(pending, waiting, (x1, rest_y[j, y1], x, y + ys[y1]))
            waiting = _defer(pending, waiting, (rest_x[i, x2], y2, x + xs[x2], y))
            waiting = _defer(pending, waiting, (rest_x[i, x1], rest_y[j, y2], x + xs[x1], y + ys[y2]))
            waiting = _defer(pending, waiting, (rest_x[x2, x1], rest_y[y2, y1], x + xs[x1], y + ys[y1]))
        else:
            dx, dy = (length, width) if cell.how == _PLAIN else (width, length)
            for left in range(x, x + xs[i] - dx + 1, dx):
                for front in range(y, y + ys[j] - dy + 1, dy):
                    slot = slots[count]
                    slot.x, slot.y, slot.x2, slot.y2 = left, front, left + dx, front + dy
                    count += 1
    return count


@inner
def _defer(pending: Table, waiting: int, rectangle: tuple[int, int, int, int]) -> int:
    part = pending[waiting]
    part.i, part.j, part.x, part.y = rectangle
    return waiting + 1
