"""Item aggregation: a problem with too many lengths for one LP is solved on classes of similar lengths.

With each length rounded up to its class, a cutting of the classes holds the real pieces too. With each rounded
down, a bound on the classes is a bound on the real problem, provided that shorter pieces never cost more.
"""

from collections import Counter
from dataclasses import replace

from solvers.algorithms.bars.instance import Cutting, Instance, Item, Pattern, as_cuts
from solvers.algorithms.bars.queues import Queue

_BISECTIONS = 12


class Aggregation:
    """The items that are not spare, in at most `count` classes that change the total length little."""

    def __init__(self, problem: Instance, count: int, round_up: bool) -> None:
        # Mitred pieces count with their centre lines, so their classes give a bound but no cutting.
        self._items = tuple(
            Item(item.length - item.overhang, item.demand) for item in problem.items[: problem.required]
        )
        self._members = _partition(self._items, count, round_up)
        items = tuple(
            Item(self._items[own[0 if round_up else -1]].length, sum(self._items[item].demand for item in own))
            for own in self._members
        )
        grid = problem.grid if problem.flat else 0.0
        self.problem = replace(problem, items=items, setup_cost=0.0, grid=grid, joints=None)

    def refined(self, cutting: Cutting) -> Cutting:
        """Puts the real pieces into a cutting of the classes."""
        queues = [Queue((item, self._items[item].demand) for item in own) for own in self._members]
        refined = Counter[Pattern]()
        for (stock, cuts), bars in cutting.items():
            left = bars
            while left:
                count = min(left, *(queues[group].alike(quantity) for group, quantity in cuts))
                taken = [pieces for group, quantity in cuts for pieces in queues[group].take(quantity * count)]
                refined[Pattern(stock, as_cuts((item, pieces // count) for item, pieces in taken))] += count
                left -= count
        return refined


def _partition(items: tuple[Item, ...], count: int, round_up: bool) -> list[list[int]]:
    """Groups neighbouring items so that rounding each group changes the total length by at most a common limit."""
    order = range(len(items)) if round_up else range(len(items) - 1, -1, -1)

    def runs(limit: float) -> list[list[int]]:
        found, change = [[order[0]]], 0
        for item in order[1:]:
            change += items[item].demand * abs(items[item].length - items[found[-1][0]].length)
            if change > limit:
                found.append([])
                change = 0
            found[-1].append(item)
        return found

    low, high = 1.0, float(sum(item.demand for item in items) * items[0].length)
    for _ in range(_BISECTIONS):
        middle = (low * high) ** 0.5
        low, high = (middle, high) if len(runs(middle)) > count else (low, middle)
    return sorted(map(sorted, runs(high)))
