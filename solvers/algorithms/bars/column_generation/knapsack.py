"""Kernels for the bounded knapsack: a table of upper bounds, and a depth-first search that it guides.

The table rounds weights down to cells, so its size is free to choose. The search uses exact weights, so what it
finds always fits. With a cell that divides every weight the table is exact and the search never backtracks.
"""

from typing import NamedTuple, cast

import numpy as np

from solvers.core.arrays import Floats, Integers
from solvers.core.compiling import compiled, kernel

# Values this near, relatively, count as equal.
_NOISE = 1e-12
# The entries of `Found.tally`.
PATTERNS, NODES, ABORTED = range(3)
# What a search looks for. Numba would compile it once for each plain int.
_FIRST, _BEST, _ALL, _MAXIMAL = (cast(int, np.int64(mode)) for mode in range(4))


class Goods(NamedTuple):
    """The items on offer, longest first."""

    weight: Integers
    value: Floats
    most: Integers
    first_spare: int
    cell: int


class Bins(NamedTuple):
    """Ranges of loads. Spare items may be added only to a load above `spare_above`."""

    low: Integers
    high: Integers
    spare_above: Integers


class Found(NamedTuple):
    """Patterns, written one after another: pattern p has the cuts from `start[p]` to `start[p + 1]`."""

    bin: Integers
    start: Integers
    item: Integers
    quantity: Integers
    tally: Integers


class _Path(NamedTuple):
    item: Integers
    quantity: Integers
    room: Integers
    value: Floats


@kernel
def fill_table(goods: Goods, window: int, table: Floats) -> None:
    """table[i, c] becomes the most value from items i and later whose cells add up to between c - window and c."""
    count, width = len(goods.weight), table.shape[1]
    table[count, : window + 1] = 0.0
    table[count, window + 1 :] = -np.inf
    spare = np.empty(width)
    for item in range(count - 1, -1, -1):
        source, left, copies = table[item + 1], goods.most[item], 1
        lots = 0
        while left > 0:
            left -= min(1 << lots, left)
            lots += 1
        left = goods.most[item]
        for lot in range(lots):  # of 1, 2, 4, ... copies, by turns into two rows so that the last lands in the table
            target = table[item] if (lots - lot) % 2 else spare
            copies = min(1 << lot, left)
            shift = min(width, copies * (goods.weight[item] // goods.cell))
            _take_or_leave(source, target, shift, copies * goods.value[item])
            source, left = target, left - copies


@kernel
def _take_or_leave(source: Floats, target: Floats, shift: int, value: float) -> None:
    for cell in range(shift):
        target[cell] = source[cell]
    without, before, after = source[shift:], source[: len(source) - shift], target[shift:]
    for cell in range(len(after)):
        taken = before[cell] + value
        after[cell] = max(without[cell], taken)


@kernel
def best_patterns(goods: Goods, table: Floats, bins: Bins, wanted: Floats, each: Integers, found: Found) -> Floats:
    """For each bin, an upper bound on a pattern's value.

    Writes the bin's best pattern, and up to `each` more that differ in their first item and are worth over `wanted`.
    `found.tally[NODES]` comes in as the nodes that one search may take, and goes out as the nodes used.
    """
    upper, path = np.full(len(bins.high), -np.inf), _new_path(len(goods.weight))
    limit, found.tally[NODES] = found.tally[NODES], 0
    for index in range(len(bins.high)):
        hopes = _hopes(goods, table, bins.high[index])
        best, written, budget = -np.inf, 0, found.tally[NODES] + 4 * limit
        for first in np.argsort(-hopes, kind="mergesort"):
            hope, noise = hopes[first], _NOISE * (1 + abs(hopes[first]))
            floor = min(best, wanted[index]) if written < each[index] else best
            if hope == -np.inf or hope <= floor + noise:
                break
            if found.tally[NODES] > budget:
                found.tally[ABORTED] += hope > upper[index]
                upper[index] = max(upper[index], hope + noise)
                break
            before, aborted = found.tally[PATTERNS], found.tally[ABORTED]
            value = _search(goods, table, bins, index, first, hope - noise, _FIRST, limit // 8, path, found)
            found.tally[ABORTED] = aborted
            if found.tally[PATTERNS] == before:
                value = _search(goods, table, bins, index, first, floor, _BEST, limit, path, found)
            upper[index] = max(upper[index], (hope if found.tally[ABORTED] > aborted else value) + 2 * noise)
            best, written = max(best, value), written + found.tally[PATTERNS] - before
    return upper


@kernel
def all_patterns(goods: Goods, table: Floats, bins: Bins, floors: Floats, maximal: bool, found: Found) -> None:
    """Writes every pattern worth over its bin's floor, or only the maximal ones; else sets `tally[ABORTED]`."""
    path = _new_path(len(goods.weight))
    limit, found.tally[NODES] = found.tally[NODES], 0
    for index in range(len(bins.high)):
        for first in np.flatnonzero(_hopes(goods, table, bins.high[index]) > floors[index]):
            mode, nodes = _MAXIMAL if maximal else _ALL, limit - found.tally[NODES]
            _search(goods, table, bins, index, int(first), floors[index], mode, nodes, path, found)
            if found.tally[ABORTED]:
                return


@kernel
def _new_path(items: int) -> _Path:
    size = items + 2
    return _Path(np.zeros(size, np.int64), np.zeros(size, np.int64), np.zeros(size, np.int64), np.zeros(size))


@kernel
def _hopes(goods: Goods, table: Floats, capacity: int) -> Floats:
    """For each item, a bound on the value of a pattern that starts with it."""
    hopes = np.full(goods.first_spare, -np.inf)
    for item in range(goods.first_spare):
        for quantity in range(1, min(goods.most[item], capacity // goods.weight[item]) + 1):
            rest = table[item + 1, (capacity - quantity * goods.weight[item]) // goods.cell]
            hopes[item] = max(hopes[item], quantity * goods.value[item] + rest)
    return hopes


@kernel
def _search(
    goods: Goods, table: Floats, bins: Bins, index: int, first: int, floor: float, mode: int, nodes: int,
    path: _Path, found: Found,
) -> float:  # fmt: skip
    """Searches the patterns of one bin that start with `first` and are worth over `floor`; returns the last floor."""
    high, slot = bins.high[index], found.tally[PATTERNS]
    item, quantity, room, value = path
    depth, used = 0, 0
    item[0], quantity[0], room[0], value[0] = first, min(goods.most[first], high // goods.weight[first]) + 1, high, 0.0
    while depth >= 0:
        used += 1
        if used > nodes:
            found.tally[ABORTED] += 1
            break
        quantity[depth] -= 1
        if quantity[depth] == 0:
            following = _next_item(goods, item[depth] + 1, room[depth], high - room[depth] > bins.spare_above[index])
            if depth == 0 or following < 0 or value[depth] + table[following, room[depth] // goods.cell] <= floor:
                depth -= 1
                continue
            item[depth] = following
            quantity[depth] = min(goods.most[following], room[depth] // goods.weight[following])
        left = room[depth] - quantity[depth] * goods.weight[item[depth]]
        worth = value[depth] + quantity[depth] * goods.value[item[depth]]
        if worth + table[item[depth] + 1, left // goods.cell] <= floor:
            continue
        if worth > floor and high - left >= bins.low[index] and (mode != _MAXIMAL or _full(goods, path, depth, left)):
            if not _write(found, slot, index, path, depth + 1):
                break
            if mode >= _ALL:
                slot += 1
            else:
                floor = worth + _NOISE * (1 + abs(worth))
            if mode == _FIRST:
                break
        depth += 1
        item[depth], quantity[depth], room[depth], value[depth] = item[depth - 1], 1, left, worth
    found.tally[NODES] += used
    return floor


@compiled(inline="always")
def _next_item(goods: Goods, start: int, room: int, spares_allowed: bool) -> int:
    """The first item from `start` on that fits the room, or -1."""
    low, high = start, goods.first_spare
    if low < high and goods.weight[low] <= room:
        return low
    while low < high:
        middle = (low + high) // 2
        if goods.weight[middle] <= room:
            high = middle
        else:
            low = middle + 1
    if low < goods.first_spare:
        return low
    if spares_allowed or start > goods.first_spare:
        for item in range(low, len(goods.weight)):
            if goods.weight[item] <= room:
                return item
    return -1


@kernel
def _full(goods: Goods, path: _Path, depth: int, room: int) -> bool:
    """Whether no further piece fits the path's pattern."""
    for item in range(len(goods.weight) - 1, -1, -1):
        if goods.weight[item] > room:
            break
        if depth < 0 or path.item[depth] != item or path.quantity[depth] < goods.most[item]:
            return False
        depth -= 1
    return True


@kernel
def _write(found: Found, slot: int, index: int, path: _Path, size: int) -> bool:
    start = found.start[slot]
    if slot >= len(found.bin) or start + size > len(found.item):
        found.tally[ABORTED] += 1
        return False
    for cut in range(size):
        found.item[start + cut], found.quantity[start + cut] = path.item[cut], path.quantity[cut]
    found.bin[slot], found.start[slot + 1], found.tally[PATTERNS] = index, start + size, slot + 1
    return True
