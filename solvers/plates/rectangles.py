"""Rectangles in plain Python: the maximal empty ones around obstacles, and one that holds another among very many."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Sequence

Box = tuple[int, int, int, int]
"""(x, y, x2, y2). Along axis 0 or 1 it reaches from `box[axis]` to `box[axis + 2]`."""


def sides_of(box: Box) -> tuple[int, int]:
    """Returns the length and width."""
    return box[2] - box[0], box[3] - box[1]


def area_of(box: Box) -> int:
    """Returns length times width."""
    return (box[2] - box[0]) * (box[3] - box[1])


def overlaps(one: Box, other: Box) -> bool:
    """Says whether two boxes share more than an edge."""
    return one[0] < other[2] and other[0] < one[2] and one[1] < other[3] and other[1] < one[3]


def empty_rectangles(empty: Iterable[Box], obstacles: Iterable[Box], wanted: Callable[[int, int], bool]) -> list[Box]:
    """Takes the obstacles out of some maximal empty rectangles. Returns those left whose sides are `wanted`."""
    kept = [box for box in empty if wanted(*sides_of(box))]
    for taken in obstacles:
        parts = set[Box]()
        for x, y, x2, y2 in (hit := [box for box in kept if overlaps(box, taken)]):
            parts |= {(x, y, taken[0], y2), (taken[2], y, x2, y2), (x, y, x2, taken[1]), (x, taken[3], x2, y2)}
        kept = [box for box in kept if box not in hit]
        for x, y, x2, y2 in sorted(parts, key=lambda box: (-area_of(box), box)):
            inside = (u <= x and v <= y and x2 <= u2 and y2 <= v2 for u, v, u2, v2 in kept)
            if x < x2 and y < y2 and wanted(x2 - x, y2 - y) and not any(inside):
                kept.append((x, y, x2, y2))
    return kept


class Sizes:
    """Finds a size that holds another. It keeps the sizes that no other contains, by rising length."""

    def __init__(self, sizes: Sequence[tuple[int, int]]) -> None:
        self._front: list[tuple[int, int, int]] = []
        for index in sorted(range(len(sizes)), key=sizes.__getitem__, reverse=True):
            if not self._front or sizes[index][1] > self._front[-1][1]:
                self._front.append((*sizes[index], index))
        self._front.reverse()

    def holder(self, length: int, width: int, rotatable: bool) -> int | None:
        """Returns the index of a size that holds this one."""
        at = bisect_left(self._front, (length,))
        if at < len(self._front) and self._front[at][1] >= width:
            return self._front[at][2]
        return self.holder(width, length, False) if rotatable else None
