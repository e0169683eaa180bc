"""The restricted master problem of column generation (Gilmore and Gomory, 1961).

Each kind brings its own rows and its own pricing. This file keeps the LP and the columns that it holds so far.
"""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from solvers.core.arrays import Floats, Integers
from solvers.core.lp import Column, LinearProgram

PatternT = TypeVar("PatternT", bound=Hashable)


class MasterSolution(NamedTuple):
    """The LP's optimum, in the problem's own unit of cost."""

    value: float
    duals: Floats
    """The dual price of each row."""
    amounts: Floats
    """How often each of the master's `patterns` is used."""
    pivots: int


class RestrictedMaster(Generic[PatternT]):
    """An LP with a few fixed columns, such as slacks, followed by one column for each pattern found so far.

    `cost` and `column` describe a pattern. The LP counts costs in multiples of `unit`, which should suit the LP
    solver's absolute tolerances. Callers never see that unit.
    """

    def __init__(
        self, rows: int, unit: float, cost: Callable[[PatternT], float], column: Callable[[PatternT], Column]
    ) -> None:
        self._lp = LinearProgram(rows)
        self._unit, self._cost, self._column = unit, cost, column
        self._fixed = 0
        self._known: set[PatternT] = set()
        self.patterns: list[PatternT] = []

    def __contains__(self, pattern: PatternT) -> bool:
        return pattern in self._known

    def bound_rows(self, lower: Floats, upper: Floats) -> None:
        """Sets the lower and upper side of every row."""
        self._lp.bound_rows(lower, upper)

    def add_fixed(self, costs: Iterable[float], columns: Sequence[Column]) -> None:
        """Adds columns that are not patterns. They must come before the first pattern."""
        assert not self.patterns
        self._lp.add_columns([cost / self._unit for cost in costs], columns)
        self._fixed += len(columns)

    def remove_fixed(self, count: int) -> None:
        """Removes the last `count` fixed columns."""
        self._lp.remove_columns(np.arange(self._fixed - count, self._fixed))
        self._fixed -= count

    def add(self, patterns: Iterable[PatternT]) -> list[PatternT]:
        """Adds the patterns that the LP does not have yet, and returns them."""
        new = [pattern for pattern in dict.fromkeys(patterns) if pattern not in self._known]
        if new:
            self._lp.add_columns([self._cost(each) / self._unit for each in new], [self._column(each) for each in new])
            self.patterns += new
            self._known.update(new)
        return new

    def remove(self, indices: Integers) -> None:
        """Removes the patterns at these positions, which are given in ascending order."""
        if len(indices):
            self._lp.remove_columns(indices + self._fixed)
            self._known.difference_update(self.patterns[index] for index in indices.tolist())
            self.patterns = [pattern for pattern in self.patterns if pattern in self._known]

    def solve(self, seconds: float) -> MasterSolution | None:
        """Solves the LP. Returns None if the time ran out or the arithmetic failed."""
        optimum = self._lp.solve(seconds)
        if optimum is None:
            return None
        unit = self._unit
        return MasterSolution(optimum.value * unit, optimum.duals * unit, optimum.primal[self._fixed :], optimum.pivots)

    def in_use(self, solution: MasterSolution, least: float = 1e-7) -> dict[PatternT, float]:
        """The patterns that the solution uses more than `least` times, with their amounts."""
        amounts = solution.amounts
        return {self.patterns[index]: float(amounts[index]) for index in np.flatnonzero(amounts > least)}

    def reduced_cost(self, pattern: PatternT, duals: Floats) -> float:
        """The pattern's cost less its worth at the dual prices. A pattern improves the LP if this is negative."""
        return float(self._cost(pattern) - sum(duals[row] * entry for row, entry in self._column(pattern)))
