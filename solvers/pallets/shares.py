"""Shares of a pallet that the dual feasible functions give the boxes. The boxes that fit together sum to at most 1."""

import numpy as np

from solvers.algorithms.dual_feasible_functions import staircase, threshold, usable_capacity
from solvers.core.arrays import Floats, Integers
from solvers.core.records import Row, Table

NOISE = 1e-9
"""Bounds are weakened by this share, which is more than the rounding errors in the sums of shares."""
_LEADING_SIZES, _MOST_STEPS = 4, 1000
# Areas are rounded down to whole numbers out of this many, since the functions take whole numbers.
_AREA_PARTS = 10**12


def size_shares(sizes: Integers, capacity: int, importance: Floats) -> Floats:
    """Returns a row of shares for each function. The first is the plain ratio; others suit the important sizes."""
    return _rows(sizes, usable_capacity(sizes, max(1, capacity)), importance)


def _rows(sizes: Integers, capacity: int, importance: Floats) -> Floats:
    leading = [size for size in sizes[np.argsort(-importance)[:_LEADING_SIZES]].tolist() if 0 < size <= capacity]
    steps = sorted({1, 2, 3, 4, *(min(capacity // size, _MOST_STEPS) for size in leading)})
    limits = sorted({min(size, capacity - size + 1, capacity // 2) for size in leading})
    rounded = [staircase(sizes, capacity, each) for each in steps]
    return np.array([sizes / capacity, *rounded, *(threshold(sizes, capacity, each) for each in limits)])


def layer_shares(boxes: Table, rules: Row) -> Floats:
    """Returns a row for each way to share out a layer among its boxes. The first row is by area."""
    turns, length, width = boxes["turns"] > 0, boxes["length"], boxes["width"]
    along_x, along_y = (
        np.stack([own, np.where(turns, other, own)]) for own, other in ((length, width), (width, length))
    )
    fits = (along_x <= rules["length"]) & (along_y <= rules["width"])
    importance = (fits * boxes["quantity"] * boxes["volume"]).ravel()
    xs, ys = (
        size_shares((sizes * fits).ravel(), int(rules[side]), importance).reshape(-1, *fits.shape)
        for sizes, side in ((along_x, "length"), (along_y, "width"))
    )
    rows = [np.where(fits, one * other, np.inf).min(axis=0) for one in xs for other in ys]
    areas = (rows[0] * _AREA_PARTS * (1 - 1e-14)).astype(np.int64)
    return np.vstack([rows, _rows(areas, _AREA_PARTS, boxes["quantity"] * rows[0])])
