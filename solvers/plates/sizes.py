"""Finds a rectangle that holds another, among very many."""

from bisect import bisect_left
from collections.abc import Sequence


class Sizes:
    """Keeps the rectangles that no other contains: by rising length, and so by falling width."""

    def __init__(self, sizes: Sequence[tuple[int, int]]) -> None:
        self._front: list[tuple[int, int, int]] = []
        for index in sorted(range(len(sizes)), key=sizes.__getitem__, reverse=True):
            if not self._front or sizes[index][1] > self._front[-1][1]:
                self._front.append((*sizes[index], index))
        self._front.reverse()

    def holder(self, length: int, width: int, rotatable: bool) -> int | None:
        """The index of a rectangle that holds this one."""
        at = bisect_left(self._front, (length,))
        if at < len(self._front) and self._front[at][1] >= width:
            return self._front[at][2]
        return self.holder(width, length, False) if rotatable else None
