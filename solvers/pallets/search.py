"""What every method works with: the problem, its bounds, and the way to the tracker."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from solvers.core.errors import SolveError
from solvers.core.run import Run
from solvers.core.steps import Steps, finish
from solvers.core.tracker import Tracker
from solvers.pallets.bounds import Bounds
from solvers.pallets.check import check
from solvers.pallets.kernels.tables import Loading, Yard
from solvers.pallets.plan import PalletPlan
from solvers.pallets.problem import Problem
from solvers.pallets.writing import PlanWriter
from solvers.pallets.yards import loading_of, new_yard, restock, settle_all


class Solution(NamedTuple):
    """A loading with its score. `cost` is that of `kernels/settling.py`, and infinite until the pallets are settled."""

    unmet: int
    pallets: int
    cost: float
    loading: Loading


class Search:
    """One run on one problem. Raises `SolveError` if the bound proves that the pallets are too few."""

    def __init__(self, problem: Problem, run: Run) -> None:
        order = problem.order
        self.problem = problem
        self.rng = np.random.default_rng(order.options.seed)
        self.tracker: Tracker[Solution, PalletPlan] = Tracker(run, order.options.gap, self._plan, partial(check, order))
        self.best: Solution | None = None
        self.warnings: list[str] = []
        self._write = PlanWriter(problem)
        self.bounds = Bounds(problem) if problem.lines else None
        self.short = self.bounds is not None and self.bounds.pallets > problem.most_pallets
        """Whether some boxes must stay out."""
        if self.bounds and not order.allow_unmet:
            if self.short:
                raise SolveError("infeasible", _shortage(self.bounds, problem.most_pallets))
            self.tracker.raise_bound(self.bounds.pallets)
        elif self.bounds:
            self.tracker.raise_bound(0, problem.volume - self.bounds.volume_on(problem.most_pallets))

    def new_yard(self) -> Yard:
        """With a generator of its own."""
        return new_yard(self.problem, int(self.rng.integers(2**62)))

    def offer(self, loading: Loading, cost: float = math.inf) -> None:
        """Takes a loading on no more pallets than there are. One that leaves boxes out needs `allow_unmet`."""
        problem, blocks = self.problem, loading.blocks
        left = problem.boxes["quantity"] - np.bincount(blocks["box"], blocks["count"], len(problem.boxes))
        unmet = sum(int(left[box]) * problem.volumes[box] for box in np.flatnonzero(left))
        solution = Solution(unmet, len(loading.tops), cost, loading)
        if (unmet and not problem.order.allow_unmet) or (self.best and self.best[:3] <= solution[:3]):
            return
        self.best = solution
        self.tracker.offer(solution, solution[:3])
        if self.bounds:
            self.tracker.raise_bound(self.bounds.pallets_for(problem.volume - unmet) if unmet else self.bounds.pallets)

    def follow(self, method: Callable[["Search"], Steps]) -> PalletPlan:
        """Takes a method's steps until they or the time end."""
        run = self.tracker.run
        if self.problem.lines:
            self.tracker.follow(method(self))
        else:
            self.offer(loading_of(self.new_yard()))
        if not self.best and not run.expired:
            raise SolveError(
                "no_plan_found",
                f"{self.problem.order.options.method} found no plan on {self.problem.most_pallets:,} pallets; "
                "one may still exist. Add pallets, or set allow_unmet to load what can be loaded.",
            )
        return self.tracker.result()

    def _plan(self, solution: Solution) -> PalletPlan:
        loading = solution.loading
        if solution.cost == math.inf:
            yard = new_yard(self.problem, 0)
            restock(yard, loading)
            finish(settle_all(yard))
            loading = loading_of(yard)
        return self._write(loading, self.warnings)


def _shortage(bounds: Bounds, held: int) -> str:
    return (
        f"The boxes need at least {bounds.pallets:,} pallets because of {bounds.reason}; pallet.quantity is {held:,}. "
        "Add pallets, or set allow_unmet to load what can be loaded."
    )
