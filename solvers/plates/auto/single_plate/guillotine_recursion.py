"""The guillotine recursion of Gilmore and Gomory (1966), in which pieces may be repeated without limit.

Sides are rounded down to a grid, so every real layout is a layout on the grid and the tables are upper bounds.
A *level* is one stage, or all stages at once; its mask has bit `axis` set if it may divide that axis.
"""

from typing import NamedTuple

import numpy as np

from solvers.core.arrays import Floats, Integers
from solvers.core.compiling import inner, lean_kernel
from solvers.core.steps import Working

# More stages than this are bounded as if there were no limit.
MOST_LEVELS = 4
_ROWS_A_SLICE = 64


class _Level(NamedTuple):
    """Index 0 of each pair is laid out [y, x], for work along x; index 1 is laid out [x, y]."""

    mask: int
    sums: tuple[Floats, Floats]
    blocks: tuple[Integers, Integers]
    """For each line, the sizes of its blocks: the rectangles that are worth more whole than divided along the line."""
    block_counts: tuple[Integers, Integers]


class GuillotineTable:
    """`inside[level][y, x]` is the most value in a rectangle that is cut from that level on."""

    def __init__(self, shapes: Integers, plate: Integers, stages: int, first_axis: int, cells: int) -> None:
        self.step = -(-plate // cells)
        self._shapes = np.minimum(shapes, plate + self.step) // self.step
        fits = (shapes <= plate).all(1)
        self.too_thin = (fits & ~self._shapes.all(1)).reshape(-1, 2).any(1)
        """The items that are too thin for the grid. The table leaves them out."""
        self._fitting = np.flatnonzero(fits & ~np.repeat(self.too_thin, 2))
        self._length, self._width = (plate // self.step).tolist()
        self.masks = [3] if stages > MOST_LEVELS else [1 << (first_axis + level) % 2 for level in range(stages)]
        self.inside: list[Floats] = []
        self._levels: list[_Level] = []
        self._values = np.zeros(0)

    def fill(self, values: Floats) -> Working[float]:
        """Fills the tables for these values of the items, and returns the most value on the plate."""
        rows, columns = self._width + 1, self._length + 1
        single, sides = np.zeros((rows, columns)), self._shapes[self._fitting]
        np.maximum.at(single, (sides[:, 1], sides[:, 0]), values[self._fitting >> 1])
        self.inside, self._levels = [np.maximum.accumulate(np.maximum.accumulate(single, 0), 1)], []
        self._values = values
        for mask in reversed(self.masks):
            sums = np.zeros((rows, columns)), np.zeros((columns, rows))
            blocks = np.zeros((rows, columns), np.int64), np.zeros((columns, rows), np.int64)
            counts = np.zeros(rows, np.int64), np.zeros(columns, np.int64)
            level, best = _Level(mask, sums, blocks, counts), self.inside[0].copy()
            for row in range(0, rows, _ROWS_A_SLICE):
                yield 20 + 0.001 * _fill_rows(level, best, row, min(rows, row + _ROWS_A_SLICE))
            self.inside.insert(0, best)
            self._levels.insert(0, level)
        return float(self.inside[0][-1, -1])

    def outside(self) -> Working[Floats]:
        """Returns, by [level, y, x], the most value around a rectangle at that level. Call it after `fill`."""
        around = np.zeros((len(self.masks), *self.inside[0].shape))
        for index, level in enumerate(self._levels):
            around[index] = around[max(0, index - 1)]
            turned = around[index].T.copy()
            for end in range(len(around[index]), 0, -_ROWS_A_SLICE):
                rows = max(0, end - _ROWS_A_SLICE), end
                yield 20 + 0.001 * _surround_rows(level, self.inside[index], around[index], turned, *rows)
        return around

    def forget(self) -> None:
        """Frees the memory that `fill` took."""
        self.inside, self._levels = [], []

    def counts(self) -> Integers:
        """Counts the pieces of each item in one best layout."""
        counts, pending = np.zeros(len(self._values), np.int64), [(0, self._length, self._width)]
        sides, values = self._shapes[self._fitting], self._values[self._fitting >> 1]
        while pending:
            level, x, y = pending.pop()
            best = self.inside[level]
            if best[y, x] <= 0:
                continue
            if level == len(self.masks):
                counts[self._fitting[np.argmax(values * (sides <= (x, y)).all(1))] >> 1] += 1
            elif self.inside[level + 1][y, x] >= best[y, x] * (1 - 1e-12):
                pending.append((level + 1, x, y))
            else:
                axis, at = _best_cut(best, self.masks[level], x, y)
                pending += [(level, x, at), (level, x, y - at)] if axis else [(level, at, y), (level, x - at, y)]
        return counts


@inner
def _add_block(sums: Floats, blocks: Integers, counts: Integers, line: int, size: int, value: float) -> int:
    blocks[line, counts[line]] = size
    counts[line] += 1
    for at in range(size, len(sums)):
        sums[at] = max(sums[at], sums[at - size] + value)
    return len(sums) - size


@lean_kernel
def _fill_rows(level: _Level, best: Floats, start: int, end: int) -> int:
    """Solves each line of the table as an unbounded knapsack of the blocks found on it. Returns the work done."""
    work = 0
    for y in range(max(1, start), end):
        for x in range(1, best.shape[1]):
            along, across = level.sums[0][y, x], level.sums[1][x, y]
            value = best[y, x] = max(best[y, x], along, across)
            if level.mask & 1 and value > along * (1 + 1e-14):
                work += _add_block(level.sums[0][y], level.blocks[0], level.block_counts[0], y, x, value)
            if level.mask & 2 and value > across * (1 + 1e-14):
                work += _add_block(level.sums[1][x], level.blocks[1], level.block_counts[1], x, y, value)
        work += 8 * best.shape[1]
    return work


@lean_kernel
def _surround_rows(level: _Level, best: Floats, around: Floats, turned: Floats, start: int, end: int) -> int:
    work, (rows, columns) = 0, best.shape
    for y in range(end - 1, start - 1, -1):
        for x in range(columns - 1, -1, -1):
            value = max(around[y, x], around[y, min(x + 1, columns - 1)], around[min(y + 1, rows - 1), x])
            for size in level.blocks[0][y, : level.block_counts[0][y]]:
                if x + size >= columns:
                    break
                value = max(value, around[y, x + size] + best[y, size])
                work += 1
            for size in level.blocks[1][x, : level.block_counts[1][x]]:
                if y + size >= rows:
                    break
                value = max(value, turned[x, y + size] + level.sums[1][x, size])
                work += 1
            around[y, x] = turned[x, y] = value
        work += 12 * columns
    return work


@lean_kernel
def _best_cut(best: Floats, mask: int, x: int, y: int) -> tuple[int, int]:
    most, axis, position = -1.0, 0, 0
    for at in range(1, x // 2 + 1 if mask & 1 else 0):
        if best[y, at] + best[y, x - at] > most:
            most, axis, position = best[y, at] + best[y, x - at], 0, at
    for at in range(1, y // 2 + 1 if mask & 2 else 0):
        if best[at, x] + best[y - at, x] > most:
            most, axis, position = best[at, x] + best[y - at, x], 1, at
    return axis, position
