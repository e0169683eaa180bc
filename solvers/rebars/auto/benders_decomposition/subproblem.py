"""The Benders subproblem: the pattern LP of one diameter, solved by column generation. Its dual prices are a cut."""

import numpy as np

from solvers.algorithms.bars.instance import Pattern
from solvers.algorithms.column_generation import RestrictedMaster
from solvers.core.arrays import Floats, Integers, floats
from solvers.core.steps import Working
from solvers.rebars.lp_constraints import lp_unit
from solvers.rebars.pricing import Pricing
from solvers.rebars.solution import Search

# Every row is given this much more to cut, so that those which need nothing get a true price too.
_TRACE = 1e-4
# An artificial column, which keeps the LP feasible, costs this many units: twenty of the dearest bars.
_ARTIFICIAL = 20_000
_NEW_PATTERNS = 20


class Subproblem:
    """Keeps its columns and its basis, since it is solved again for each choice that the master makes."""

    def __init__(self, search: Search, pricing: Pricing, index: int, patterns: list[Pattern]) -> None:
        steel, unit = search.problem.steels[index], lp_unit(search)
        self._run, self._pricer, self._scope = search.tracker.run, pricing.pricers[index], pricing.scopes[index]
        items = self._items = len(steel.items)
        self._limits = floats(np.inf if bar.available is None else bar.available for bar in steel.stock)
        self._limits -= np.minimum(0.5, 0.01 * self._limits)  # room for rounding the LP's bars to whole ones
        self._master = RestrictedMaster[Pattern](
            items + len(steel.stock), unit, steel.cost, lambda pattern: [*pattern.cuts, (items + pattern.stock, -1)]
        )
        self._master.add_fixed([_ARTIFICIAL * unit] * items, [[(item, 1)] for item in range(items)])
        self._master.add(patterns)
        self.used: list[Pattern] = []
        """The patterns of the latest solution."""

    def cut(self, needs: Integers) -> Working[tuple[Floats, float] | None]:
        """Solves the LP and returns its cut: the rows' prices, and the constant that the limits on stock add."""
        master, items, limits = self._master, self._items, self._limits
        master.bound_rows(np.append(needs + _TRACE, -limits), np.full(items + len(limits), np.inf))
        while optimum := master.solve(self._run.remaining):
            prices, of_stock = np.maximum(optimum.duals[:items], 0), optimum.duals[items:]
            tolerance = 1e-7 * prices.max()
            priced = self._pricer.best(prices, self._scope, -of_stock - tolerance, np.full(len(limits), _NEW_PATTERNS))
            yield 300 + len(master.patterns) / 3 + optimum.pivots * (5 + items / 8) + priced.work
            if (priced.least + of_stock).min() > -tolerance or not master.add(priced.patterns):
                self.used = list(master.in_use(optimum, 1e-3))
                return prices, -float(of_stock @ np.where(np.isfinite(limits), limits, 0))
        return None
