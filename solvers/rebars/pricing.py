"""The pricing step of column generation (Gilmore and Gomory) for all steels, and the constraints that it prices."""

from itertools import pairwise

import numpy as np

from solvers.algorithms.bars.column_generation.pricing import Pricer
from solvers.algorithms.bars.scope import Scope
from solvers.core.arrays import Floats, floats
from solvers.core.steps import Working
from solvers.rebars.bounds import DualBound, lagrangian_bound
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


class Pricing:
    """Solves the knapsack problems that find the patterns of least reduced cost."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self.constraints = Constraints(instance)
        self.pricers = [Pricer(steel) for steel in instance.steels]
        self.scopes = [Scope.whole(steel) for steel in instance.steels]

    def price(self, prices: Floats, each: int) -> Working[tuple[DualBound, list[Column]]]:
        """Returns the bound that these prices of all constraints prove, and patterns of negative reduced cost.

        About `each` patterns at most are returned for each stock.
        """
        instance, least, found = self._instance, [], []
        for steel, (scope, of_stock) in enumerate(zip(self.scopes, self.constraints.stock_prices(prices), strict=True)):
            of_rows = prices[instance.rows(steel)]
            priced = self.pricers[steel].best(of_rows, scope, -of_stock, np.minimum(scope.most + 1, each))
            least.append(priced.least)
            found += [(steel, pattern) for pattern in priced.patterns]
            yield priced.work
        return lagrangian_bound(instance, prices[: self.constraints.rows], least, float(prices[-1])), found

    def within(self, dual: DualBound, excess: float, most: int) -> list[Column] | None:
        """Lists every pattern that a solution at most `excess` above the bound can use. Returns None past `most`."""
        found: list[Column] = []
        for steel, (pricer, scope) in enumerate(zip(self.pricers, self.scopes, strict=True)):
            prices, ceiling = dual.prices[self._instance.rows(steel)], dual.least[steel] + excess
            patterns = pricer.within(prices, scope, ceiling, most - len(found), self._instance.steels[steel].flat)
            if patterns is None:
                return None
            found += [(steel, pattern) for pattern in patterns]
        return found
