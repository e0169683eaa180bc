"""Dual feasible functions (Fekete and Schepers, 2001 and 2004), which give lower bounds for packing.

Such a function gives each size a share of a capacity, so that sizes which fit together have shares that sum to at most
1. The product of two of them does the same for rectangles, and of three for boxes. Sizes are whole numbers from 0 to
the capacity, and a larger size never gets a smaller share.
"""

import numpy as np

from solvers.core.arrays import Floats, Integers

_MOST_SUMS, _MOST_SIZES = 200_000, 400


def staircase(sizes: Integers, capacity: int, steps: int) -> Floats:
    """The function u(k) for k = `steps`: only k sizes of more than 1 / (k + 1) of the capacity fit together.

    `capacity` times `steps` + 1 must fit in 63 bits.
    """
    whole, rest = np.divmod(sizes * (steps + 1), capacity)
    return np.where(rest == 0, sizes / capacity, whole / steps)


def threshold(sizes: Integers, capacity: int, limit: int) -> Floats:
    """The function U(ε) for ε = `limit`, which is at most half the capacity.

    A size that leaves less room than `limit` counts as the whole, and a size below `limit` counts as nothing.
    """
    return np.where(sizes > capacity - limit, 1.0, np.where(sizes < limit, 0.0, sizes / capacity))


def usable_capacity(sizes: Integers, capacity: int) -> int:
    """The largest sum of the sizes, each taken any number of times, that is within the capacity.

    Where that subset sum would take long, the result is only rounded down to the sizes' common divisor.
    """
    distinct = np.unique(sizes[(sizes > 0) & (sizes <= capacity)])
    step = int(np.gcd.reduce(distinct)) if len(distinct) else capacity
    steps = capacity // step
    if steps > _MOST_SUMS or not 0 < len(distinct) <= _MOST_SIZES:
        return steps * step
    sums, mask = 1, (2 << steps) - 1
    for size in (distinct // step).tolist():
        for doubling in range((steps // size).bit_length()):
            sums |= (sums << (size << doubling)) & mask
    return (sums.bit_length() - 1) * step
