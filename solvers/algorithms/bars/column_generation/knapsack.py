"""Kernels for the bounded knapsack problem: dynamic programming gives upper bounds, and branch and bound uses them.

The table of bounds rounds weights down to cells, so its size can be chosen freely. The search uses exact weights, so
what it finds always fits. If the cell divides every weight, the table is exact and the search never backtracks.
"""

from typing import NamedTuple

import numpy as np

from solvers.core.arrays import Floats, Integers
from solvers.core.compiling import inner, lean_kernel, plain
from solvers.core.records import Row, Table, record

TALLY = record("patterns nodes aborted")
"""What the searches have done: the patterns written, the nodes visited, and the searches that ran out of either."""
LEVEL = record("item quantity room places", "value")
"""One level of the search. `room`, `places` and `value` are those before the level's pieces are added."""

# Values that differ by less than this share count as equal.
_NOISE = 1e-12
# A search looks for the first pattern above its floor, for the best, for all of them, or for all maximal ones.
_FIRST, _BEST, _ALL, _MAXIMAL = map(plain, range(4))
_ONE = plain(1)


class Knapsack(NamedTuple):
    """The items to choose from, longest first, followed by the spare items, again longest first."""

    weight: Integers
    value: Floats
    most: Integers
    first_spare: int
    cell: int
    """The weight that one column of the table stands for."""
    places: int
    """The most pieces that a pattern may hold."""


class Bins(NamedTuple):
    """The ranges of loads to search. Spare items may be added only to a load above `spare_above`."""

    low: Integers
    high: Integers
    spare_above: Integers


class Found(NamedTuple):
    """Patterns, written one after another: pattern p has the cuts from `start[p]` to `start[p + 1]`."""

    bin: Integers
    start: Integers
    item: Integers
    quantity: Integers
    tally: Table
    """One `TALLY` record."""


class Context(NamedTuple):
    """What all the searches of one call share."""

    items: Knapsack
    table: Floats
    bins: Bins
    found: Found
    path: Table
    """Working memory: a `LEVEL` record for each item, and two more."""
    bounds: Floats
    """Working memory: a number for each item that is not spare."""


@lean_kernel
def fill_table(items: Knapsack, window: int, table: Floats, buffer: Floats) -> None:
    """Sets table[i, k, c] to the most value of items i and later whose cells add up to between c - window and c.

    The layer k is the most pieces that may be taken. A table with a single layer does not count pieces.
    An item's copies are added in lots of 1, 2, 4 and so on. The lots are written by turns into the table and into a
    buffer, in such an order that the last one lands in the table.
    """
    count, layers, width = len(items.weight), table.shape[1], table.shape[2]
    for layer in range(layers):
        for cell in range(width):
            table[count, layer, cell] = 0.0 if cell <= window else -np.inf
    for item in range(count - 1, -1, -1):
        source, left, lots = table[item + 1], items.most[item], 0
        while left >> lots:
            lots += 1
        for lot in range(lots):
            target = table[item] if (lots - lot) % 2 else buffer
            copies = min(1 << lot, left)
            shift = min(width, copies * (items.weight[item] // items.cell))
            for layer in range(layers):
                below = layer - copies if layers > 1 else 0
                skipped = shift if below >= 0 else width
                _take_or_leave(source[layer], source[max(below, 0)], target[layer], skipped, copies * items.value[item])
            source, left = target, left - copies


@inner
def _take_or_leave(source: Floats, smaller: Floats, target: Floats, shift: int, value: float) -> None:
    for cell in range(shift):
        target[cell] = source[cell]
    # Slices with one common index let the compiler use vector instructions.
    without, before, after = source[shift:], smaller[: len(source) - shift], target[shift:]
    for cell in range(len(after)):
        taken = before[cell] + value
        after[cell] = max(without[cell], taken)


@lean_kernel
def best_patterns(context: Context, wanted: Floats, each: Integers, limit: int, upper: Floats) -> None:
    """Raises `upper` to a bound on a pattern's value for each bin. One search may take `limit` nodes.

    Writes each bin's best pattern, and up to `each` more that differ in their first item and are worth over `wanted`.
    """
    tally = context.found.tally[0]
    for index in range(len(upper)):
        _bound_first_items(context, index)
        best, written, budget = -np.inf, 0, tally.nodes + 4 * limit
        for _ in range(len(context.bounds)):
            first, bound = _pop_greatest(context.bounds)
            noise = _NOISE * (1 + abs(bound))
            floor = min(best, wanted[index]) if written < each[index] else best
            if bound == -np.inf or bound <= floor + noise:
                break
            if tally.nodes > budget:
                tally.aborted += bound > upper[index]
                upper[index] = max(upper[index], bound + noise)
                break
            before, aborted = tally.patterns, tally.aborted
            # The table's bound is often reached, and a search for just that value is very short.
            value = _search(context, index, first, bound - noise, _FIRST, limit // 8)
            tally.aborted = aborted
            if tally.patterns == before:
                value = _search(context, index, first, floor, _BEST, limit)
            upper[index] = max(upper[index], (bound if tally.aborted > aborted else value) + 2 * noise)
            best, written = max(best, value), written + tally.patterns - before


@lean_kernel
def all_patterns(context: Context, floors: Floats, maximal: bool, limit: int) -> None:
    """Writes every pattern worth over its bin's floor, or only the maximal ones. Gives up after `limit` nodes."""
    tally = context.found.tally[0]
    for index in range(len(floors)):
        _bound_first_items(context, index)
        for first in range(len(context.bounds)):
            if context.bounds[first] > floors[index] and not tally.aborted:
                _search(context, index, first, floors[index], _MAXIMAL if maximal else _ALL, limit - tally.nodes)


@inner
def _bound_first_items(context: Context, index: int) -> None:
    """Sets `bounds[item]` to an upper bound on the value of this bin's patterns that start with the item."""
    items, table, bounds, capacity = context.items, context.table, context.bounds, context.bins.high[index]
    for item in range(len(bounds)):
        bounds[item] = -np.inf
        for quantity in range(1, _most(items, item, capacity, items.places) + 1):
            rest = _bound(items, table, item + 1, capacity - quantity * items.weight[item], items.places - quantity)
            bounds[item] = max(bounds[item], quantity * items.value[item] + rest)


@inner
def _pop_greatest(values: Floats) -> tuple[int, float]:
    """Returns the first greatest value with its index, and puts minus infinity in its place."""
    index, greatest = 0, -np.inf
    for other in range(len(values)):
        if values[other] > greatest:
            index, greatest = other, values[other]
    values[index] = -np.inf
    return index, greatest


@inner
def _search(context: Context, index: int, first: int, floor: float, mode: int, limit: int) -> float:
    """Searches the patterns of one bin that start with `first` and are worth over `floor`. Returns the last floor."""
    items, table, bins, found, path, _ = context
    high, tally = bins.high[index], found.tally[0]
    depth, nodes, slot = 0, 0, tally.patterns
    _enter(path[0], first, _most(items, first, high, items.places) + 1, high, items.places, 0.0)
    while depth >= 0 and nodes < limit:
        level, nodes = path[depth], nodes + 1
        level.quantity -= 1
        if level.quantity == 0:
            item = _next_item(items, level.item + 1, level.room, high - level.room > bins.spare_above[index])
            if depth == 0 or item < 0 or level.value + _bound(items, table, item, level.room, level.places) <= floor:
                depth -= 1
                continue
            level.item, level.quantity = item, _most(items, item, level.room, level.places)
        room, places = level.room - level.quantity * items.weight[level.item], level.places - level.quantity
        value = level.value + level.quantity * items.value[level.item]
        if value + _bound(items, table, level.item + 1, room, places) <= floor:
            continue
        wanted = value > floor and high - room >= bins.low[index]
        if wanted and (mode != _MAXIMAL or not places or _full(items, path, depth, room)):
            if not _write(found, slot, index, path, depth + 1):
                break
            if mode >= _ALL:
                slot += 1
            else:
                floor = value + _NOISE * (1 + abs(value))
            if mode == _FIRST:
                depth = -1
                break
        if places:
            depth += 1
            _enter(path[depth], level.item, _ONE, room, places, value)
    tally.aborted += depth >= 0
    tally.nodes += nodes
    return floor


@inner
def _enter(level: Row, item: int, quantity: int, room: int, places: int, value: float) -> None:
    """Starts a level. The search lowers `quantity` before it uses it, and at 0 moves on to the next item."""
    level.item, level.quantity, level.room, level.places, level.value = item, quantity, room, places, value


@inner
def _most(items: Knapsack, item: int, room: int, places: int) -> int:
    return int(min(items.most[item], room // items.weight[item], places))


@inner
def _bound(items: Knapsack, table: Floats, item: int, room: int, places: int) -> float:
    return float(table[item, min(places, table.shape[1] - 1), room // items.cell])


@inner
def _next_item(items: Knapsack, start: int, room: int, spares_allowed: bool) -> int:
    """Returns the first item from `start` on that fits the room, or -1."""
    low, high = start, items.first_spare
    if low < high and items.weight[low] <= room:
        return low
    while low < high:
        middle = (low + high) // 2
        if items.weight[middle] <= room:
            high = middle
        else:
            low = middle + 1
    if low < items.first_spare:
        return low
    if spares_allowed or start > items.first_spare:
        for item in range(low, len(items.weight)):
            if items.weight[item] <= room:
                return item
    return -1


@inner
def _full(items: Knapsack, path: Table, depth: int, room: int) -> bool:
    """Tells whether the path's pattern is maximal, so that no further piece fits."""
    for item in range(len(items.weight) - 1, -1, -1):
        if items.weight[item] > room:
            break
        if depth < 0 or path[depth].item != item or path[depth].quantity < items.most[item]:
            return False
        depth -= 1
    return True


@inner
def _write(found: Found, slot: int, index: int, path: Table, size: int) -> bool:
    """Writes the path's pattern into the slot. Returns False if there is no room for it."""
    start = found.start[slot]
    if slot >= len(found.bin) or start + size > len(found.item):
        return False
    for cut in range(size):
        found.item[start + cut], found.quantity[start + cut] = path[cut].item, path[cut].quantity
    found.bin[slot], found.start[slot + 1], found.tally[0].patterns = index, start + size, slot + 1
    return True
