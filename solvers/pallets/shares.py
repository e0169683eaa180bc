"""Dual feasible functions: ways to give each box a share so that the boxes of one layer or pallet sum to at most 1.

After Fekete and Schepers. Every function here is non-decreasing, and rounding errors only lower a share.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from solvers.core.arrays import Floats, Integers
from solvers.pallets.problem import Problem

Function = Callable[[Floats], Floats]
NOISE = 1e-9
_MOST_SUMS, _MOST_SIZES = 200_000, 400
_LEADING_SIZES = 4


def reachable(sizes: Integers, room: int) -> int:
    """The largest sum of the sizes, each any number of times, within the room; the room itself if that is costly."""
    distinct = np.unique(sizes[(sizes > 0) & (sizes <= room)])
    step = int(np.gcd.reduce(distinct)) if len(distinct) else room
    steps = room // step
    if steps > _MOST_SUMS or not 0 < len(distinct) <= _MOST_SIZES:
        return steps * step
    sums, mask = 1, (2 << steps) - 1
    for size in (distinct // step).tolist():
        for doubling in range((steps // size).bit_length()):
            sums |= (sums << (size << doubling)) & mask
    return (sums.bit_length() - 1) * step


def functions_for(shares: Floats, importance: Floats) -> list[Function]:
    """The identity, and functions that round up the shares that matter most."""
    leading = [float(share) for share in shares[np.argsort(-importance)[:_LEADING_SIZES]] if 0 < share <= 1]
    counts = sorted({1, 2, 3, 4, *(int(1 / share + NOISE) for share in leading)})
    margins = sorted({min(share, 1 - share + 4 * NOISE) for share in leading if share != 0.5})
    return [np.asarray, *(partial(_in_steps, count) for count in counts), *(partial(_cut, edge) for edge in margins)]


def _in_steps(count: int, shares: Floats) -> Floats:
    """Only `count` things of more than 1 / (count + 1) fit together."""
    return np.floor((count + 1) * shares * (1 - NOISE)) / count


def _cut(margin: float, shares: Floats) -> Floats:
    """What leaves less than the margin counts as the whole, and what could go beside it as nothing."""
    margin = min(margin, 0.5)
    return np.where(shares > 1 - margin + NOISE, 1.0, np.where(shares < margin, 0.0, shares))


def layer_shares(problem: Problem) -> Floats:
    """One row for each way to share out a layer. The first is by area."""
    boxes, rules = problem.boxes, problem.rules
    turns, length, width = boxes["turns"] > 0, boxes["length"], boxes["width"]
    along_x, along_y = (
        np.stack([own, np.where(turns, other, own)]) for own, other in ((length, width), (width, length))
    )
    fits = (along_x <= rules["length"]) & (along_y <= rules["width"])
    x = along_x / reachable(along_x[fits], int(rules["length"]))
    y = along_y / reachable(along_y[fits], int(rules["width"]))
    importance = np.where(fits, boxes["quantity"] * boxes["volume"], 0).ravel()
    xs, ys = ([function(each) for function in functions_for(each.ravel(), importance)] for each in (x, y))
    rows = [np.where(fits, one * other, np.inf).min(axis=0) for one in xs for other in ys]
    rows += [function(rows[0]) for function in functions_for(rows[0], boxes["quantity"] * rows[0])]
    return np.array(rows)


def height_shares(problem: Problem) -> Floats:
    """One row for each way to share out a pallet's height among its layers."""
    boxes = problem.boxes
    shares = boxes["height"] / reachable(boxes["height"], int(problem.rules["height"]))
    return np.array([function(shares) for function in functions_for(shares, boxes["quantity"] * boxes["volume"])])


def weight_shares(problem: Problem) -> Floats:
    """One row for each way to share out a pallet's weight."""
    boxes = problem.boxes
    shares = boxes["weight"] / reachable(boxes["weight"], max(1, int(problem.rules["weight"])))
    return np.array([function(shares) for function in functions_for(shares, boxes["quantity"] * shares)])
