"""The root node of branch and price: the LP of a whole problem, and the searches that start from it."""

import math
from collections.abc import Iterable

from solvers.algorithms.bars.bounds import Lagrangian, least_setups, whole_bars
from solvers.algorithms.bars.column_generation.diving import Diver
from solvers.algorithms.bars.column_generation.master import Master, Relaxation
from solvers.algorithms.bars.instance import Pattern
from solvers.algorithms.bars.mitres.pricing import new_pricer
from solvers.algorithms.bars.models.reduced_cost_fixing import ReducedCostFixing
from solvers.algorithms.bars.scope import Scope
from solvers.algorithms.bars.solution import Search
from solvers.core.steps import Steps

# From this many items on, a first pass with dual cuts saves more than it costs.
_MANY_ITEMS = 40


class RootNode:
    """The LP of the whole problem. Call `relax` before any other method."""

    def __init__(self, search: Search, hints: Iterable[Pattern] = ()) -> None:
        self.search, self.scope = search, Scope.whole(search.problem)
        self.pricer = new_pricer(search.problem)
        self.relaxation = Relaxation(Lagrangian(search.problem).by_material(self.scope), math.inf, {})
        self.master = Master(search, self.pricer, [*search.best, *hints])
        self._setups = least_setups(search.problem)
        self.diver = Diver(search, self.master, self.scope)

    def relax(self, tolerance: float = 0.0) -> Steps:
        """Solves the LP to a relative tolerance, raising the search's bound on the way."""
        search, problem = self.search, self.search.problem
        yield 500.0

        def on_bound(bound: float) -> None:
            search.raise_bound(bound + self._setups)

        if problem.monotone and not problem.timed and not problem.joints and len(problem.items) >= _MANY_ITEMS:
            duals = yield from self.master.relax_with_dual_cuts(self.scope, search.cutoff - self._setups, on_bound)
            self.relaxation = self.relaxation._replace(duals=duals)
        self.relaxation = yield from self.master.relax(
            self.scope, search.cutoff - self._setups, lambda bound, value: value - bound <= tolerance * value, on_bound
        )
        on_bound(whole_bars(problem, self.scope, self.relaxation.duals.bound))
        yield 100.0

    def dive(self) -> Steps:
        """Dives once, down to a cutting or a dead end."""
        yield from self.diver.descend()

    def fix_by_reduced_costs(self) -> Steps:
        """Solves ever larger models of the patterns with low reduced costs. The steps never end."""
        fixing = ReducedCostFixing(self.search, self.pricer, self.scope, self.relaxation.duals)
        while True:
            self.search.raise_bound((yield from fixing.solve_next(known=self.relaxation.bars)))
