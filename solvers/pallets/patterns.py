"""Gives the boxes the slots of their best single-item layers."""

import numpy as np

from solvers.core.arrays import Integers
from solvers.core.steps import Working
from solvers.pallets.kernels.patterns import CELL, Raster, find_pattern
from solvers.pallets.kernels.tables import SLOT, Row, Table, Yard

# With more boxes in a layer, rows that turn one way or the other come within a few percent of the best pattern.
_MOST_SLOTS = 200
_MOST_SUMS = 150
_BUDGET = 300_000.0


def with_patterns(yard: Yard) -> Working[Yard]:
    """The yard with the patterns of as many sizes as the budget allows, those that cover most first."""
    boxes, rules = yard.boxes, yard.rules
    area = float(rules["length"]) * float(rules["width"])
    ranges: dict[tuple[int, ...], tuple[int, int]] = {}
    patterns, count, spent = [yard.slots], 0, 0.0
    for index in np.argsort(-boxes["quantity"] * boxes["area"], kind="stable"):
        box = boxes[index]
        size = box["length"], box["width"], box["turns"]
        if size not in ranges and spent < _BUDGET and box["turns"] and area <= _MOST_SLOTS * box["area"]:
            slots, work = best_pattern(rules, box)
            ranges[size] = count, count + len(slots)
            patterns.append(slots)
            count, spent = count + len(slots), spent + work
            yield work
        box["first_slot"], box["last_slot"] = ranges.get(size, (0, 0))
    return yard._replace(slots=np.concatenate(patterns))


def best_pattern(rules: Row, box: Row) -> tuple[Table, float]:
    """The slots, sorted along the pallet's length, and the work. There are none for a box as thin as a stick."""
    xs, ys = (_sums(box, int(rules[side])) for side in ("length", "width"))
    slots = np.zeros(_MOST_SLOTS, SLOT)
    if not len(xs) or not len(ys):
        return slots[:0], 50.0
    pending = np.zeros((4 * (len(xs) + len(ys)), 4), np.int64)
    raster = Raster(xs, ys, _rests(xs), _rests(ys), np.zeros((len(xs), len(ys)), CELL), pending)
    count, divisions = find_pattern(box, raster, slots)
    return slots[np.lexsort((slots["y"][:count], slots["x"][:count]))], 250 + divisions / 400


def _sums(box: Row, side: int) -> Integers:
    if side // box["edge"] > _MOST_SUMS:
        return np.zeros(0, np.int64)
    sums = np.unique(np.add.outer(np.arange(0, side + 1, box["length"]), np.arange(0, side + 1, box["width"])))
    sums = sums[sums <= side]
    return sums if len(sums) <= _MOST_SUMS else sums[:0]


def _rests(sums: Integers) -> Integers:
    return np.searchsorted(sums, np.subtract.outer(sums, sums), side="right") - 1
