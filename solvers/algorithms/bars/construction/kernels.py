"""Kernels for first-fit decreasing and for minimum bin slack (Gupta and Ho), over counts of equal pieces.

They cut one pattern after another, each around the longest piece that is left, and repeat it as often as possible.
"""

from typing import NamedTuple

import numpy as np

from solvers.core.arrays import Floats, Integers
from solvers.core.compiling import inner, kernel
from solvers.core.records import Table, record

CUT = record("pattern stock bars item quantity")
"""One cut of a pattern that `cut_patterns` writes. The cuts of one pattern follow each other."""

# Of the stocks that hold the longest piece, this many of the shortest and this many of the cheapest are tried.
_CANDIDATES = 12
# The search for a piece with enough demand gives up after this many positions.
_LOOK_AHEAD = 64


class PiecesLeft(NamedTuple):
    """The items that are still to be cut, longest first, in the first `size[0]` entries of each array."""

    item: Integers
    weight: Integers
    left: Integers
    size: Integers


class BarsLeft(NamedTuple):
    """The bars that are still in stock."""

    capacity: Integers
    price: Floats
    left: Integers
    orders: Integers
    """Two rows that each list all stocks: the shortest first, and the cheapest per length first."""
    max_pieces: int
    """The most pieces that one bar may hold."""


class _Fill(NamedTuple):
    """The contents of one bar, as positions in `PiecesLeft` with their quantities. A quantity of 0 ends the list."""

    position: Integers
    quantity: Integers


class _Scratch(NamedTuple):
    """The working memory of one call."""

    chosen: _Fill
    fullest: _Fill
    path: _Fill
    nodes: Integers


@kernel
def cut_patterns(
    pieces: PiecesLeft, bars: BarsLeft, effort: int, setup_cost: float, budget: int, cuts: Table
) -> tuple[int, int]:
    """Cuts until no piece is left or about `budget` nodes are spent. Returns the `cuts` written and the nodes.

    A bar is filled by first-fit decreasing, and then up to `effort` nodes look for a fuller fill. Pieces that no bar
    holds are dropped.
    """
    memory = np.empty((7, pieces.size[0] + 2), np.int64)
    scratch = _Scratch(_Fill(memory[0], memory[1]), _Fill(memory[2], memory[3]), _Fill(memory[4], memory[5]), memory[6])
    scratch.nodes[0] = 0
    position, quantity = scratch.chosen
    written, pattern = 0, 0
    while pieces.size[0] and scratch.nodes[0] < budget and written + pieces.size[0] <= len(cuts):
        stock = _choose_stock(pieces, bars, effort, setup_cost, scratch)
        if stock < 0:
            pieces.left[0] = 0
        else:
            count, index = _repeats(pieces, scratch.chosen, bars.left[stock]), 0
            bars.left[stock] -= count
            while quantity[index]:
                pieces.left[position[index]] -= count * quantity[index]
                cut = cuts[written]
                cut.pattern, cut.stock, cut.bars = pattern, stock, count
                cut.item, cut.quantity = pieces.item[position[index]], quantity[index]
                written, index = written + 1, index + 1
            pattern += 1
        scratch.nodes[0] += (pieces.size[0] + len(bars.left)) // 8
        _drop_finished(pieces)
    return written, scratch.nodes[0]


@inner
def _choose_stock(pieces: PiecesLeft, bars: BarsLeft, effort: int, setup_cost: float, scratch: _Scratch) -> int:
    """Returns the stock whose fill costs least per load, or -1, and leaves that fill in `scratch.chosen`.

    With a set-up cost, fills that are less full but can be repeated more often compete too.
    """
    chosen, least = -1, np.inf
    for row in range(2 if len(bars.left) > _CANDIDATES else 1):
        tried = 0
        for stock in bars.orders[row]:
            if tried == _CANDIDATES:
                break
            if not bars.left[stock] or bars.capacity[stock] < pieces.weight[0]:
                continue
            tried += 1
            demand = pieces.left[0]
            repeats = min(demand, bars.left[stock]) if setup_cost else 1
            while repeats:
                load = _fill(pieces, bars.capacity[stock], bars.max_pieces, repeats, effort, scratch)
                ratio = (bars.price[stock] + setup_cost / _repeats(pieces, scratch.fullest, bars.left[stock])) / load
                if ratio < least:
                    chosen, least = stock, ratio
                    _copy(scratch.fullest, scratch.chosen)
                # The next count allows one more of the longest piece on a bar, and is at least an eighth less.
                repeats = min(repeats - 1, max(demand // (demand // repeats + 1), repeats // 2), 7 * repeats // 8)
    return chosen


@inner
def _fill(pieces: PiecesLeft, capacity: int, places: int, repeats: int, effort: int, scratch: _Scratch) -> int:
    """Searches depth first for the fullest bar that holds the longest piece and can be cut `repeats` times.

    The bar has `places` for pieces. Returns its load, and leaves its fill in `scratch.fullest`.
    """
    position, quantity = scratch.path
    depth, room, least, start, nodes = 0, capacity, capacity, 0, 0
    while True:
        at = _next_fit(pieces, start, room, repeats) if places else -1
        nodes += 1
        if at >= 0:
            taken = min(pieces.left[at] // repeats, room // pieces.weight[at], places)
            position[depth], quantity[depth] = at, taken
            room, places, start, depth = room - taken * pieces.weight[at], places - taken, at + 1, depth + 1
            continue
        if room < least:
            least, quantity[depth] = room, 0
            _copy(scratch.path, scratch.fullest)
        if least == 0 or nodes >= effort or (depth == 1 and quantity[0] == 1):
            break
        room, places, start = room + pieces.weight[position[depth - 1]], places + 1, position[depth - 1] + 1
        quantity[depth - 1] -= 1
        if quantity[depth - 1] == 0:
            depth -= 1
    scratch.nodes[0] += nodes
    return capacity - least


@inner
def _next_fit(pieces: PiecesLeft, start: int, room: int, repeats: int) -> int:
    """Returns the first position from `start` on whose piece fits the room and is wanted `repeats` times, or -1."""
    low, high = start, pieces.size[0]
    while low < high:
        middle = (low + high) // 2
        if pieces.weight[middle] <= room:
            high = middle
        else:
            low = middle + 1
    for position in range(low, min(pieces.size[0], low + _LOOK_AHEAD)):
        if pieces.left[position] >= repeats:
            return position
    return -1


@inner
def _repeats(pieces: PiecesLeft, fill: _Fill, bars: int) -> int:
    """Returns how many of `bars` can take the fill before one of its items runs out."""
    cut = 0
    while fill.quantity[cut]:
        bars, cut = min(bars, pieces.left[fill.position[cut]] // fill.quantity[cut]), cut + 1
    return bars


@inner
def _copy(source: _Fill, target: _Fill) -> None:
    for cut in range(len(source.quantity)):
        target.position[cut], target.quantity[cut] = source.position[cut], source.quantity[cut]
        if not source.quantity[cut]:
            break


@inner
def _drop_finished(pieces: PiecesLeft) -> None:
    item, weight, left, size = pieces
    kept = 0
    for position in range(size[0]):
        if left[position]:
            item[kept], weight[kept], left[kept] = item[position], weight[position], left[position]
            kept += 1
    size[0] = kept
