"""The most boxes of one size in a layer: blocks and pinwheels, by recursion over the sums of the box's sides.

Morabito and Morales' five-block heuristic, as a table that is filled from the smallest rectangle up.
"""

from typing import NamedTuple

from solvers.core.arrays import Integers
from solvers.core.compiling import inner, lean_kernel
from solvers.pallets.kernels.tables import Row, Table, record

_PLAIN, _TURNED, _ACROSS, _ALONG, _PINWHEEL = range(5)
# Pinwheels are tried in a rectangle whose cuts can be chosen in at most this many ways.
_MOST_INNER_WAYS, _MOST_OUTER_WAYS = 20_000, 4_000_000

CELL = record("count how x1 x2 y1 y2")


class Raster(NamedTuple):
    """The sums of a box's sides that fit along each axis, ascending from 0, and the best pattern for each pair.

    `rest_x[i, j]` is the index of the largest sum within `xs[i] - xs[j]`.
    """

    xs: Integers
    ys: Integers
    rest_x: Integers
    rest_y: Integers
    cells: Table
    pending: Integers


@lean_kernel
def find_pattern(box: Row, raster: Raster, slots: Table) -> tuple[int, int]:
    """Writes the slots of the best pattern. Returns their number, and the divisions that were tried."""
    xs, ys, work = raster.xs, raster.ys, 0
    for i in range(len(xs)):
        for j in range(len(ys)):
            cell = raster.cells[i, j]
            plain = (xs[i] // box.length) * (ys[j] // box.width)
            turned = (xs[i] // box.width) * (ys[j] // box.length) * box.turns
            cell.count, cell.how = max(plain, turned), _PLAIN if plain >= turned else _TURNED
            most = int(float(xs[i]) * ys[j] / box.area + 1e-9)
            if cell.count < most:
                _try_cuts(raster, i, j)
            ways, outer = (i * j) ** 2 // 4, i == len(xs) - 1 and j == len(ys) - 1
            if cell.count < most and ways <= (_MOST_OUTER_WAYS if outer else _MOST_INNER_WAYS):
                _try_pinwheels(raster, i, j)
                work += ways
            work += i + j
    return _write_slots(box, raster, slots), work


@inner
def _try_cuts(raster: Raster, i: int, j: int) -> None:
    cells, cell = raster.cells, raster.cells[i, j]
    for cut in range(1, i):
        count = cells[cut, j].count + cells[raster.rest_x[i, cut], j].count
        if count > cell.count:
            cell.count, cell.how, cell.x1 = count, _ACROSS, cut
    for cut in range(1, j):
        count = cells[i, cut].count + cells[i, raster.rest_y[j, cut]].count
        if count > cell.count:
            cell.count, cell.how, cell.y1 = count, _ALONG, cut


@inner
def _try_pinwheels(raster: Raster, i: int, j: int) -> None:
    """Four rectangles that wind round a fifth, which lies from (x1, y1) to (x2, y2)."""
    cells, cell, rest_x, rest_y = raster.cells, raster.cells[i, j], raster.rest_x, raster.rest_y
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
def _write_slots(box: Row, raster: Raster, slots: Table) -> int:
    xs, ys, rest_x, rest_y, cells, pending = raster
    count, waiting = 0, 1
    pending[0, 0], pending[0, 1], pending[0, 2], pending[0, 3] = len(xs) - 1, len(ys) - 1, 0, 0
    while waiting:
        waiting -= 1
        i, j, x, y = pending[waiting, 0], pending[waiting, 1], pending[waiting, 2], pending[waiting, 3]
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
            dx, dy = (box.length, box.width) if cell.how == _PLAIN else (box.width, box.length)
            for left in range(x, x + xs[i] - dx + 1, dx):
                for front in range(y, y + ys[j] - dy + 1, dy):
                    slot = slots[count]
                    slot.x, slot.y, slot.x2, slot.y2 = left, front, left + dx, front + dy
                    count += 1
    return count


@inner
def _defer(pending: Integers, waiting: int, rectangle: tuple[int, int, int, int]) -> int:
    pending[waiting, 0], pending[waiting, 1], pending[waiting, 2], pending[waiting, 3] = rectangle
    return waiting + 1
