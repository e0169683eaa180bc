"""Kernels that cut one pattern after another, each around the longest piece that is left."""

from typing import NamedTuple

import numpy as np

from solvers.core.arrays import Floats, Integers
from solvers.core.compiling import kernel

# Of the stocks that hold the longest piece, so many of the shortest and so many of the cheapest are tried.
_CANDIDATES = 12


class Heap(NamedTuple):
    """The pieces left to cut, longest first, in the first `size[0]` entries."""

    item: Integers
    weight: Integers
    left: Integers
    size: Integers


class Rack(NamedTuple):
    """The bars left. Each row of `orders` lists all stocks: the shortest first, and the cheapest per length first."""

    capacity: Integers
    price: Floats
    left: Integers
    orders: Integers


class _Fill(NamedTuple):
    """Positions in the heap with their quantities, ended by a quantity of 0."""

    position: Integers
    quantity: Integers


@kernel
def cut_patterns(heap: Heap, rack: Rack, effort: int, setup_cost: float, budget: int, rows: Integers) -> Integers:
    """Cuts until the heap is empty or about `budget` nodes are spent. Pieces that no bar holds are dropped.

    Writes a row (pattern number, stock, count, item, quantity) for each cut, and returns (rows, nodes).
    A bar is filled first-fit decreasing, and then up to `effort` nodes look for a fuller fill.
    """
    fills = [_Fill(np.zeros(heap.size[0] + 2, np.int64), np.zeros(heap.size[0] + 2, np.int64)) for _ in range(3)]
    spent, written, number = np.zeros(1, np.int64), 0, 0
    while heap.size[0] and spent[0] < budget and written + heap.size[0] <= len(rows):
        stock = _choose(heap, rack, effort, setup_cost, fills[0], fills[1], fills[2], spent)
        position, quantity = fills[0]
        if stock < 0:
            heap.left[0] = 0
        else:
            count, cut = _repeats(heap, fills[0], rack.left[stock]), 0
            rack.left[stock] -= count
            while quantity[cut]:
                heap.left[position[cut]] -= count * quantity[cut]
                for field, entry in enumerate((number, stock, count, heap.item[position[cut]], quantity[cut])):
                    rows[written, field] = entry
                written, cut = written + 1, cut + 1
            number += 1
        spent[0] += (heap.size[0] + len(rack.left)) // 8
        _compact(heap)
    return np.array([written, spent[0]])


@kernel
def _choose(
    heap: Heap, rack: Rack, effort: int, setup_cost: float, best: _Fill, trial: _Fill, path: _Fill, spent: Integers
) -> int:
    """The stock and fill with the least cost per load. With set-ups, fills that repeat more often compete too."""
    chosen, least = -1, np.inf
    for row in range(1 + (len(rack.left) > _CANDIDATES)):
        tried = 0
        for stock in rack.orders[row]:
            if tried == _CANDIDATES:
                break
            if not rack.left[stock] or rack.capacity[stock] < heap.weight[0]:
                continue
            tried += 1
            often = min(heap.left[0], rack.left[stock]) if setup_cost else 1
            while often:
                load = _fill(heap, rack.capacity[stock], often, effort, trial, path, spent)
                ratio = (rack.price[stock] + setup_cost / _repeats(heap, trial, rack.left[stock])) / load
                if ratio < least:
                    chosen, least = stock, ratio
                    _copy(trial, best)
                often = min(often - 1, max(heap.left[0] // (heap.left[0] // often + 1), often // 2), 7 * often // 8)
    return chosen


@kernel
def _fill(heap: Heap, capacity: int, often: int, effort: int, best: _Fill, path: _Fill, spent: Integers) -> int:
    """The fullest fill found that holds the longest piece and can be repeated `often`; returns its load."""
    position, quantity = path
    depth, room, least, start, nodes = 0, capacity, capacity, 0, 0
    while True:
        at = _next_fit(heap, start, room, often)
        nodes += 1
        if at >= 0:
            position[depth], quantity[depth] = at, min(heap.left[at] // often, room // heap.weight[at])
            room, start, depth = room - quantity[depth] * heap.weight[at], at + 1, depth + 1
            continue
        if room < least:
            least, quantity[depth] = room, 0
            _copy(path, best)
        if least == 0 or nodes >= effort or (depth == 1 and quantity[0] == 1):
            break
        room += heap.weight[position[depth - 1]]
        start = position[depth - 1] + 1
        quantity[depth - 1] -= 1
        depth -= quantity[depth - 1] == 0
    spent[0] += nodes
    return capacity - least


@kernel
def _next_fit(heap: Heap, start: int, room: int, often: int) -> int:
    low, high = start, heap.size[0]
    while low < high:
        middle = (low + high) // 2
        if heap.weight[middle] <= room:
            high = middle
        else:
            low = middle + 1
    for position in range(low, min(heap.size[0], low + 64)):
        if heap.left[position] >= often:
            return position
    return -1


@kernel
def _repeats(heap: Heap, fill: _Fill, bars: int) -> int:
    cut = 0
    while fill.quantity[cut]:
        bars, cut = min(bars, heap.left[fill.position[cut]] // fill.quantity[cut]), cut + 1
    return bars


@kernel
def _copy(source: _Fill, target: _Fill) -> None:
    for cut in range(len(source.quantity)):
        target.position[cut], target.quantity[cut] = source.position[cut], source.quantity[cut]
        if not source.quantity[cut]:
            break


@kernel
def _compact(heap: Heap) -> None:
    item, weight, left, size = heap
    kept = 0
    for position in range(size[0]):
        if left[position]:
            item[kept], weight[kept], left[kept] = item[position], weight[position], left[position]
            kept += 1
    size[0] = kept
