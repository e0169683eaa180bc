"""Coordinate descent: the kernel that minimises the augmented Lagrangian along one LP variable at a time.

The function is cost + the sum over the rows of max(0, multiplier)^2 / (2 * stiffness), where a row's multiplier is
price + stiffness * shortfall. A positive multiplier is what the row pays for one more piece.
"""

from typing import NamedTuple

import numpy as np

from solvers.core.arrays import Floats, Integers
from solvers.core.compiling import inner, lean_kernel

# After each sweep the prices go this share of the way to the multipliers.
_PRICE_STEP = 0.3


class Rows(NamedTuple):
    """The state of each constraint. `stiffness` is the weight of its quadratic penalty."""

    price: Floats
    stiffness: Floats
    multiplier: Floats


class Columns(NamedTuple):
    """Variables as a compressed sparse matrix: column c has the entries from `start[c]` up to `start[c + 1]`."""

    start: Integers
    row: Integers
    supply: Floats
    """What one unit adds to the row; negative where it draws on it."""
    cost: Floats
    curvature: Floats
    """The second derivative along the variable, which is the sum of stiffness * supply^2."""
    amount: Floats


class Shares(NamedTuple):
    """The options of demand d, from `first[d]` to `first[d + 1]`, have amounts that add up to 1."""

    options: Columns
    first: Integers
    free: Integers
    """The demands whose shares may move."""
    penalty: Floats
    """An option's share s costs this times s * (1 - s) extra, which drives it to 0 or 1."""


@lean_kernel
def descend(rows: Rows, patterns: Columns, shares: Shares, sweeps: int) -> None:
    """Runs the sweeps. Each minimises along every variable in turn, and then moves the prices."""
    for _ in range(sweeps):
        for column in range(len(patterns.cost)):
            change = max(-patterns.amount[column], -_slope(rows, patterns, column) / patterns.curvature[column])
            if change:
                _move(rows, patterns, column, change)
        for demand in shares.free:
            _shift_share(rows, shares.options, shares.first[demand], shares.first[demand + 1], shares.penalty)
        for row in range(len(rows.price)):
            change = _PRICE_STEP * (max(0.0, rows.multiplier[row]) - rows.price[row])
            # Left to fade, an idle row's price would become a subnormal number, and those are slow.
            change = change if rows.multiplier[row] > 0 or -change > 1e-30 else -rows.price[row]
            rows.price[row] += change
            rows.multiplier[row] += change


@inner
def _slope(rows: Rows, columns: Columns, column: int) -> float:
    slope: float = columns.cost[column]
    for entry in range(columns.start[column], columns.start[column + 1]):
        slope -= columns.supply[entry] * max(0.0, rows.multiplier[columns.row[entry]])
    return slope


@inner
def _move(rows: Rows, columns: Columns, column: int, change: float) -> None:
    columns.amount[column] += change
    for entry in range(columns.start[column], columns.start[column + 1]):
        row = columns.row[entry]
        rows.multiplier[row] -= rows.stiffness[row] * columns.supply[entry] * change


@inner
def _shift_share(rows: Rows, options: Columns, begin: int, end: int, penalty: Floats) -> None:
    """Moves a part of one demand from its dearest option in use to its cheapest option."""
    dearest = cheapest = begin
    highest, lowest = -1e300, 1e300
    for option in range(begin, end):
        slope = _slope(rows, options, option) + penalty[option] * (1 - 2 * options.amount[option])
        if slope < lowest:
            cheapest, lowest = option, slope
        if slope > highest and options.amount[option] > 0:
            dearest, highest = option, slope
    if highest > lowest:
        curvature = options.curvature[dearest] + options.curvature[cheapest]
        change = min(options.amount[dearest], (highest - lowest) / curvature)
        _move(rows, options, dearest, -change)
        _move(rows, options, cheapest, change)


def warm_up() -> None:
    """Compiles the kernel, or loads it from its cache."""
    numbers, indices = np.zeros(0), np.zeros(0, np.int64)
    columns = Columns(indices, indices, numbers, numbers, numbers, numbers)
    descend(Rows(numbers, numbers, numbers), columns, Shares(columns, indices, indices, numbers), 0)
