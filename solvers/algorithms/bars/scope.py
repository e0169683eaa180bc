"""Residual problems: what is left of a problem once some bars are cut or some counts are restricted."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solvers.algorithms.bars.instance import Cutting, Instance, Pattern
from solvers.core.arrays import Integers, integers


class Scope(NamedTuple):
    """The pieces still to cut, and the range of bars of each stock to cut them from."""

    demand: Integers
    fewest: Integers
    most: Integers

    @classmethod
    def whole(cls, problem: Instance) -> "Scope":
        """Returns the scope of the whole problem."""
        most = integers(problem.most_bars)
        return cls(integers(item.demand for item in problem.items), np.zeros_like(most), most)

    def after(self, cutting: Cutting) -> "Scope":
        """Returns what is left once these bars are cut."""
        demand, used = self.demand.tolist(), np.zeros_like(self.most)
        for (stock, cuts), count in cutting.items():
            used[stock] += count
            for item, quantity in cuts:
                demand[item] -= quantity * count
        return Scope(integers(demand), np.maximum(self.fewest - used, 0), self.most - used)

    def take(self, pattern: Pattern, count: int) -> None:
        """Takes these bars out of the scope, in place. The lower limits stay as they are."""
        self.most[pattern.stock] -= count
        for item, quantity in pattern.cuts:
            self.demand[item] -= count * quantity

    def room_for(self, pattern: Pattern) -> int:
        """Returns how many bars may be cut by the pattern."""
        return int(min(self.most[pattern.stock], *(self.demand[item] // quantity for item, quantity in pattern.cuts)))


class Part:
    """A scope as a smaller problem of its own."""

    def __init__(self, whole: Instance, scope: Scope) -> None:
        self._items: list[int] = np.flatnonzero(scope.demand).tolist()
        self._stock: list[int] = np.flatnonzero(scope.most).tolist()
        self.problem = replace(
            whole,
            items=tuple(whole.items[item]._replace(demand=int(scope.demand[item])) for item in self._items),
            stock=tuple(replace(whole.stock[stock], available=int(scope.most[stock])) for stock in self._stock),
        )

    def inward(self, cutting: Cutting) -> Cutting:
        """Renumbers a cutting of the scope for the part."""
        items = {outer: inner for inner, outer in enumerate(self._items)}
        return _renumbered(cutting, items, {outer: inner for inner, outer in enumerate(self._stock)})

    def usable(self, patterns: Iterable[Pattern]) -> list[Pattern]:
        """Renumbers patterns of the whole problem for the part, and drops the pieces that the part does not have."""
        items = {outer: inner for inner, outer in enumerate(self._items)}
        stock = {outer: inner for inner, outer in enumerate(self._stock)}
        known = ((bar, tuple((items[item], n) for item, n in cuts if item in items)) for bar, cuts in patterns)
        return [Pattern(stock[bar], cuts) for bar, cuts in known if cuts and bar in stock]

    def outward(self, cutting: Cutting) -> Cutting:
        """Renumbers a cutting of the part for the whole problem."""
        return _renumbered(cutting, self._items, self._stock)


def _renumbered(cutting: Cutting, items: dict[int, int] | list[int], stock: dict[int, int] | list[int]) -> Cutting:
    return {
        Pattern(stock[bar], tuple((items[item], quantity) for item, quantity in cuts)): count
        for (bar, cuts), count in cutting.items()
    }
