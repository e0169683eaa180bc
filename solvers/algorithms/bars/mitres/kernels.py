"""Dynamic programs over sequences of mitred pieces.

`nest` orders given pieces, as Held and Karp's algorithm orders the cities of a travelling salesman. `extend_labels`
chooses the pieces too, by a heuristic labelling algorithm, and `bound_values` bounds what it can find.
"""

from typing import NamedTuple

import numpy as np

from solvers.core.arrays import Floats, Integers
from solvers.core.compiling import inner, lean_kernel, plain
from solvers.core.records import Row, Table, record

END = record("offset kerf group")
"""An angle. `offset` is height * tan(angle), `kerf` is what a cut at it takes beyond a square one, and similar angles
share a `group`."""
TURN = record("item start end most length weight", "value")
"""One way to lay a piece down, with the indices of its two ends. `length` is overall and `weight` is along the centre
line, each with one kerf. A bar may hold `most` pieces of the item."""
LABEL = record("turn parent size load", "value")
"""A sequence of `size` pieces: the label `parent` and then the piece `turn`. It is unset if `size` is 0."""

_FAR, _NONE = plain(2**61), plain(-1)
# The nearest-neighbour heuristic starts from this many turns.
_STARTS = 12


class Nesting(NamedTuple):
    """The pieces of one bar. Here a turn's `item` is the position of its shape in `counts`."""

    ends: Table
    turns: Table
    counts: Integers
    joints: Integers
    """Filled in by `nest` for each pair of turns."""
    table: Integers
    """A row for each subset of the pieces, and a column for the last turn. With no rows, the order is a heuristic's."""
    sequence: Integers
    """Receives the turn of each piece."""


@inner
def _joint(end: Row, start: Row) -> int:
    """Returns what a joint takes beyond a square one. It is negative where the pieces overlap."""
    overlap = min(abs(end.offset), abs(start.offset)) if (end.offset > 0) == (start.offset > 0) else 0
    return int(max(end.kerf, start.kerf) - overlap)


@inner
def _wedge(end: Row, start: Row) -> int:
    """Returns what a joint takes along the centre line beyond a square one, rounded down."""
    return int(max(end.kerf, start.kerf) + abs(end.offset - start.offset) // 2)


@lean_kernel
def nest(nesting: Nesting, allowance: int) -> tuple[int, int, int]:
    """Finds the sequence that leaves the longest leftover, of those whose joints take at most `allowance`.

    Returns what the joints of the tightest sequence take, what those of the chosen one take, and its last cut's kerf.
    """
    ends, turns, joints = nesting.ends, nesting.turns, nesting.joints
    for one in range(len(turns)):
        for two in range(len(turns)):
            joints[one, two] = _joint(ends[turns[one].end], ends[turns[two].start])
    if len(nesting.table):
        tightest, taken = _nest_exactly(nesting, allowance)
    else:
        tightest = taken = _nest_greedily(nesting)
    return tightest, taken, ends[turns[nesting.sequence[-1]].end].kerf


@inner
def _nest_exactly(nesting: Nesting, allowance: int) -> tuple[int, int]:
    _fill_subsets(nesting)
    totals, tightest = nesting.table[-1], _FAR
    for total in totals:
        tightest = min(tightest, total)
    last, least = _NONE, _FAR
    for turn in range(len(totals)):
        with_cut = totals[turn] + nesting.ends[nesting.turns[turn].end].kerf
        if totals[turn] <= max(allowance, tightest) and with_cut < least:
            last, least = turn, with_cut
    _trace_back(nesting, last)
    return tightest, totals[last]


@inner
def _nest_greedily(nesting: Nesting) -> int:
    best, least = _NONE, _FAR
    for first in range(0, len(nesting.turns), 1 + len(nesting.turns) // _STARTS):
        taken = _nearest_neighbours(nesting, first)
        if taken < least:
            best, least = first, taken
    return _nearest_neighbours(nesting, best)


@inner
def _stride(counts: Integers, shape: int) -> int:
    """A subset is a number with one digit for each shape, which counts its pieces. Returns that digit's place value."""
    stride = 1
    for before in range(shape):
        stride *= counts[before] + 1
    return stride


@inner
def _fill_subsets(nesting: Nesting) -> None:
    """Sets table[subset, turn] to the least that the joints take in a sequence of the subset that ends so."""
    _, turns, counts, joints, table, _ = nesting
    for subset in range(len(table)):
        stride, shape = 1, 0
        for turn in range(len(turns)):
            if turns[turn].item > shape:
                stride, shape = stride * (counts[shape] + 1), shape + 1
            least = _FAR
            if subset // stride % (counts[shape] + 1):
                least = 0 if subset == stride else _FAR
                for before in range(len(turns)):
                    least = min(least, table[subset - stride, before] + joints[before, turn])
            table[subset, turn] = least


@inner
def _trace_back(nesting: Nesting, turn: int) -> None:
    _, turns, counts, joints, table, sequence = nesting
    subset = len(table) - 1
    for position in range(len(sequence) - 1, -1, -1):
        sequence[position], total = turn, table[subset, turn]
        subset -= _stride(counts, turns[turn].item)
        for before in range(len(turns)):
            if table[subset, before] + joints[before, turn] == total:
                turn = before
                break


@inner
def _nearest_neighbours(nesting: Nesting, turn: int) -> int:
    """Goes on from this turn, always with the piece that wastes least at the joint. Returns what the joints take."""
    ends, turns, counts, joints, _, sequence = nesting
    total = 0
    for position in range(len(sequence)):
        sequence[position] = turn
        counts[turns[turn].item] -= 1
        nearest, least = -1, _FAR
        for other in range(len(turns)):
            # Among equal joints the shape with the most pieces left goes first, as it is the hardest to place.
            waste = _wedge(ends[turns[turn].end], ends[turns[other].start]) - counts[turns[other].item]
            if counts[turns[other].item] and waste < least:
                nearest, least = other, waste
        if nearest >= 0:
            total, turn = total + joints[turn, nearest], nearest
    for placed in sequence:
        counts[turns[placed].item] += 1
    return total


class Choice(NamedTuple):
    """The pieces that one bar may be filled from."""

    ends: Table
    groups: Table
    """A typical end of each group."""
    turns: Table
    capacity: int
    cell: int
    """The length that one row of a table stands for."""
    places: int


@lean_kernel
def extend_labels(choice: Choice, labels: Table, endings: Table) -> None:
    """Sets `endings[item]` to the most valuable sequence found that fits the bar and ends with that item.

    There is one label for each cell along the bar and each group of angles. It holds the best sequence after which a
    piece with such a start would begin in that cell. Loads are exact, so only the choice is a heuristic.
    """
    ends, groups, turns, _, cell, _ = choice
    rows = len(labels) // len(groups)
    for turn in range(len(turns)):
        _append(choice, labels, endings, _NONE, turn)
    for row in range(rows - 1):
        for index in range(row * len(groups), (row + 1) * len(groups)):
            label = labels[index]
            for group in range(len(groups) if label.size else 0):  # an unset label has nothing to pass on
                end = ends[turns[label.turn].end]
                begin = max(row, (label.load - abs(end.offset) // 2 + _wedge(end, groups[group])) // cell)
                if begin < rows and _beats(label.value, labels[begin * len(groups) + group]):
                    labels[begin * len(groups) + group] = label
        for turn in range(len(turns)):
            parent = row * len(groups) + ends[turns[turn].start].group
            if 0 < labels[parent].size < choice.places:
                _append(choice, labels, endings, parent, turn)


@inner
def _beats(value: float, label: Row) -> bool:
    return not label.size or value > label.value


@inner
def _append(choice: Choice, labels: Table, endings: Table, parent: int, index: int) -> None:
    """Extends a label, or for -1 the empty bar, by one piece."""
    ends, groups, turns, capacity, cell, _ = choice
    turn, end = turns[index], ends[turns[index].end]
    load, value, size = turn.length, turn.value, 1
    if parent >= 0:
        before = labels[parent]
        load += before.load + _joint(ends[turns[before.turn].end], ends[turn.start])
        value, size = value + before.value, before.size + 1
    if load > capacity:
        return
    # A new label must lie in a later row than its parent, even if the piece is shorter than a cell.
    row = max((load - abs(end.offset) // 2) // cell, parent // len(groups) + 1)
    target = labels[row * len(groups) + end.group]
    if not _beats(value, target) and not _beats(value, endings[turn.item]):
        return
    copies, ancestor = 1, parent
    while ancestor >= 0 and size > turn.most:
        copies, ancestor = copies + (turns[labels[ancestor].turn].item == turn.item), labels[ancestor].parent
    for label in (target, endings[turn.item]):
        if copies <= turn.most and _beats(value, label):
            label.turn, label.parent, label.size, label.load, label.value = index, parent, size, load, value


@lean_kernel
def bound_values(choice: Choice, values: Floats, bounds: Floats) -> None:
    """Sets `bounds[row]` to a value that no sequence exceeds in a bar of that many whole cells.

    Items may repeat without limit, and all lengths are rounded down. Each angle must be a group of its own, and no
    weight may be less than a cell. `values` must come in as minus infinity. The first half of its columns is for a
    piece that starts in a row, by its group, and the second half for one that ends there.
    """
    ends, groups, turns, _, cell, _ = choice
    for group in range(len(groups)):
        begin = abs(groups[group].offset) // 2 // cell
        if begin < len(bounds):
            values[begin, group] = 0.0
    for row in range(len(bounds)):
        for group in range(len(groups)):
            if values[row, len(groups) + group] > -np.inf:
                _cross_joint(choice, values, bounds, row, group)
        for turn in turns:
            value, finish = values[row, ends[turn.start].group], row + turn.weight // cell
            if value > -np.inf and finish < len(bounds):
                column = len(groups) + ends[turn.end].group
                values[finish, column] = max(values[finish, column], value + turn.value)
        bounds[row] = max(bounds[row], bounds[max(row - 1, 0)])


@inner
def _cross_joint(choice: Choice, values: Floats, bounds: Floats, row: int, group: int) -> None:
    """Passes the value of a sequence that ends in this row on to the bar's end, and to each start of a next piece."""
    groups, cell = choice.groups, choice.cell
    value, finish = values[row, len(groups) + group], row + abs(groups[group].offset) // 2 // cell
    if finish < len(bounds):
        bounds[finish] = max(bounds[finish], value)
    for other in range(len(groups)):
        begin = row + _wedge(groups[group], groups[other]) // cell
        if begin < len(bounds):
            values[begin, other] = max(values[begin, other], value)
