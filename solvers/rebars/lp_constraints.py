"""The constraints of the pattern LP, with the coefficients of each pattern and option, and the LP's unit of cost."""

from itertools import pairwise

import numpy as np

from solvers.core.arrays import Floats, floats
from solvers.rebars.instance import Instance
from solvers.rebars.solution import Column, Search

Entries = list[tuple[int, float]]
"""The (constraint, coefficient) pairs of one variable."""


def lp_unit(search: Search) -> float:
    """The unit of cost for a simplex LP. A thousandth of the dearest affordable bar suits its absolute tolerances."""
    return max(search.problem.bar_costs(search.value)) / 1000


class Constraints:
    """The constraints of the pattern LP, each of the form supply >= `need`.

    The instance's rows come first, then one constraint for each stock, and last the one for the allowance.
    """

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self.rows = instance.first_row[-1]
        self._first_stock = (self.rows + np.cumsum([0, *(len(steel.stock) for steel in instance.steels)])).tolist()
        bars = (-most for steel in instance.steels for most in steel.most_bars)
        self.need = np.concatenate([np.zeros(self.rows), floats(bars), [-float(instance.allowance)]])

    def of_pattern(self, column: Column) -> Entries:
        """The coefficients of one bar that is cut by the pattern."""
        steel, (stock, cuts) = column
        first = self._instance.first_row[steel]
        entries: Entries = [(first + item, quantity) for item, quantity in cuts]
        if self._instance.steels[steel].stock[stock].available is not None:
            entries.append((self._first_stock[steel] + stock, -1))
        return entries

    def of_options(self) -> list[Entries]:
        """The coefficients of each option when it covers its whole demand. They are negative, since it draws."""
        instance, allowance = self._instance, len(self.need) - 1
        return [
            [(row, -float(amount) * lots) for row, amount in option.bill or [(allowance, option.unmet)]]
            for option, lots in zip(instance.options, instance.table.most.tolist(), strict=True)
        ]

    def stock_prices(self, prices: Floats) -> list[Floats]:
        """Picks the prices of each steel's stocks from the prices of all constraints."""
        return [prices[begin:end] for begin, end in pairwise(self._first_stock)]
