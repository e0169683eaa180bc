"""The linear constraints of a rebar problem, all of the form supply >= need."""

from itertools import pairwise

import numpy as np

from solvers.algorithms.bars.instance import Pattern
from solvers.core.arrays import Floats, floats
from solvers.rebars.problem import Problem

Column = tuple[int, Pattern]
"""A steel, and one of its patterns."""
Entries = list[tuple[int, float]]


class Constraints:
    """First the problem's rows, then one constraint for each stock, and last the allowance."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.rows = problem.first_row[-1]
        self._first_stock = (self.rows + np.cumsum([0, *(len(steel.stock) for steel in problem.steels)])).tolist()
        bars = (-most for steel in problem.steels for most in steel.most_bars)
        self.need = np.concatenate([np.zeros(self.rows), floats(bars), [-float(problem.allowance)]])

    def of_pattern(self, column: Column) -> Entries:
        """What one bar supplies."""
        steel, (stock, cuts) = column
        first = self._problem.first_row[steel]
        entries: Entries = [(first + item, quantity) for item, quantity in cuts]
        if self._problem.steels[steel].stock[stock].available is not None:
            entries.append((self._first_stock[steel] + stock, -1))
        return entries

    def of_options(self) -> list[Entries]:
        """For each option, what its whole demand supplies, which is negative."""
        problem, allowance = self._problem, len(self.need) - 1
        return [
            [(row, -float(amount) * lots) for row, amount in option.bill or [(allowance, option.unmet)]]
            for option, lots in zip(problem.options, problem.choices.most.tolist(), strict=True)
        ]

    def rents(self, prices: Floats) -> list[Floats]:
        """Of the prices of all constraints, those of each steel's stocks."""
        return [prices[begin:end] for begin, end in pairwise(self._first_stock)]
