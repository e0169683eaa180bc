"""Kernels that find the defects in a rectangle, and the type of a pair of sides that all plate kernels use."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from solvers.core.compiling import inner
from solvers.core.records import Table, record

PAIR: Any = np.dtype((np.int64, 2))
"""Two whole numbers that are indexed by axis: 0 runs along the plate's length, and 1 along its width."""
DEFECT = record("", low=PAIR, high=PAIR)


def defect_table(boxes: Sequence[tuple[int, int, int, int]]) -> Table:
    """Converts (x, y, x2, y2) boxes for the kernels."""
    return np.array([(box[:2], box[2:]) for box in boxes], DEFECT)


@inner
def first_defect(defects: Table, axis: int, low: int, high: int, left: int, right: int) -> int:
    """Finds the defect that ends first along `axis`, among those in a rectangle. Returns -1 if there is none.

    The rectangle reaches from `low` to `high` along the axis, and from `left` to `right` across it.
    """
    found = -1
    for at in range(len(defects)):
        each = defects[at]
        inside = each.low[axis] < high and low < each.high[axis] and each.low[1 - axis] < right
        if inside and left < each.high[1 - axis] and (found < 0 or each.high[axis] < defects[found].high[axis]):
            found = at
    return found


@inner
def clear_offset(defects: Table, axis: int, low: int, high: int, left: int, right: int, breadth: int) -> int:
    """Slides a piece that reaches from `low` to `high` across the axis, from `left` on, until it is clear of defects.

    Returns where it then starts, or -1 if it would pass `right`.
    """
    while left + breadth <= right:
        at = first_defect(defects, 1 - axis, left, left + breadth, low, high)
        if at < 0:
            return left
        left = defects[at].high[1 - axis]
    return -1
