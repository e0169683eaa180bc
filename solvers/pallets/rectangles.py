"""The checker's geometry. A set of rectangles is an array of rows (x, y, x2, y2), in millionths."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from solvers.core.arrays import Integers

_PAIRS_AT_ONCE = 20_000


def close_pairs(some: Integers, others: Integers, reach: int) -> Iterator[tuple[Integers, Integers]]:
    """The indices of the pairs whose gaps along x and y are both under `reach`, a batch at a time.

    Large sets are halved across their longer side, so that the time follows the number of pairs that are close.
    """
    pending = [(np.arange(len(some)), np.arange(len(others)))]
    while pending:
        own, near = pending.pop()
        if len(own) == 1 or len(own) * len(near) <= _PAIRS_AT_ONCE:
            rows, columns = np.nonzero(_are_close(some[own, None], others[near], reach))
            yield own[rows], near[columns]
            continue
        corners = some[own, :2]
        for half in np.array_split(own[np.argsort(corners[:, np.ptp(corners, axis=0).argmax()])], 2):
            frame = np.concatenate([some[half, :2].min(axis=0), some[half, 2:].max(axis=0)])
            pending.append((half, near[_are_close(frame, others[near], reach)]))


def _are_close(one: Integers, other: Integers, reach: int) -> Integers:
    gaps = np.maximum(one[..., :2] - other[..., 2:], other[..., :2] - one[..., 2:])
    close: Integers = np.maximum(gaps[..., 0], gaps[..., 1]) < reach
    return close


def first_overlap(rectangles: Integers) -> tuple[int, int] | None:
    """Two rectangles that overlap, if any do."""
    for own, near in close_pairs(rectangles, rectangles, 0):
        for at in np.flatnonzero(own < near)[:1]:
            return int(own[at]), int(near[at])
    return None


def clusters(rectangles: Integers, labels: Integers, reach: int) -> list[int]:
    """One rectangle of each set that is connected through neighbours with the same label."""
    parents = list(range(len(rectangles)))

    def root(index: int) -> int:
        while parents[index] != index:
            parents[index] = parents[parents[index]]
            index = parents[index]
        return index

    for own, near in close_pairs(rectangles, rectangles, reach):
        joined = (own < near) & (labels[own] == labels[near])
        for one, other in zip(own[joined].tolist(), near[joined].tolist(), strict=True):
            parents[root(other)] = root(one)
    return [index for index, parent in enumerate(parents) if index == parent]


def least_covered(upper: Integers, lower: Integers) -> tuple[int, Fraction]:
    """The upper rectangle of which the lower ones, which do not overlap, cover least, and that share."""
    bare = (upper[:, 2:] - upper[:, :2]).astype(object).prod(axis=1)
    areas = bare.tolist()
    for own, near in close_pairs(upper, lower, 0):
        sides = np.minimum(upper[own, 2:], lower[near, 2:]) - np.maximum(upper[own, :2], lower[near, :2])
        np.subtract.at(bare, own, sides.astype(object).prod(axis=1))
    worst, gaps = 0, bare.tolist()
    for index, (gap, area) in enumerate(zip(gaps, areas, strict=True)):
        if gap * areas[worst] > gaps[worst] * area:
            worst = index
    return worst, 1 - Fraction(gaps[worst], areas[worst])
