"""The pricing step of column generation (Gilmore and Gomory): one knapsack problem for each diameter and stock."""

import numpy as np

from solvers.algorithms.bars.column_generation.pricing import Pricer
from solvers.algorithms.bars.scope import Scope
from solvers.core.arrays import Floats
from solvers.core.steps import Working
from solvers.rebars.bounds import DualBound, lagrangian_bound
from solvers.rebars.instance import Instance
from solvers.rebars.lp_constraints import Constraints
from solvers.rebars.solution import Column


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
