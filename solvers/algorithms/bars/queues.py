"""Hands out the order's lines behind an item or a stock that the search treated as one."""

from collections import deque
from collections.abc import Iterable, Iterator
from typing import Generic, TypeVar

NameT = TypeVar("NameT")


class Queue(Generic[NameT]):
    """Named amounts, used up in order."""

    def __init__(self, lines: Iterable[tuple[NameT, int]]) -> None:
        self._lines = deque((name, amount) for name, amount in lines if amount)

    def alike(self, each: int) -> int:
        """Returns how many lots of `each` the current line can still supply, or 1 if it cannot supply a whole lot."""
        return max(1, self._lines[0][1] // each)

    def take(self, amount: int) -> Iterator[tuple[NameT, int]]:
        """Takes the next `amount`, and yields it as (name, amount) pairs."""
        while amount:
            name, left = self._lines.popleft()
            taken = min(left, amount)
            amount -= taken
            if taken < left:
                self._lines.appendleft((name, left - taken))
            yield name, taken
