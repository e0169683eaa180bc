"""Wires a rebar order to a method, one group of steels at a time, and the groups' schedules to one plan."""

from collections.abc import Mapping, Sequence
from functools import cache, partial
from importlib import import_module
from typing import Any

from solvers.core.errors import SolveError
from solvers.core.run import Run
from solvers.core.solving import solve_alone
from solvers.core.subproblems import Subproblems
from solvers.core.tracker import Tracker
from solvers.rebars import groups
from solvers.rebars.check import check
from solvers.rebars.order import RebarOrder
from solvers.rebars.plan import RebarPlan
from solvers.rebars.problem import Schedule, Search
from solvers.rebars.shortage import shortage_message, steel_shortage
from solvers.rebars.summary import with_saving
from solvers.rebars.writing import PlanWriter


def solve(order: RebarOrder | Mapping[str, Any]) -> RebarPlan:
    """The checked plan for an order, given as a `RebarOrder` or as the JSON that the service takes.

    Raises `OrderError` for an order that cannot be accepted, and `SolveError` when there is no plan.
    """
    return solve_alone(RebarOrder, order, warm_up, search)


def search(order: RebarOrder, run: Run) -> RebarPlan:
    """As `solve`, for a validated order and under the caller's clock."""
    # Imported here because they load Numba and SCIP, which the API process must do without.
    from solvers.rebars.methods import Methods
    from solvers.rebars.prices import material_bound

    linked = groups.split(order, apart=order.options.method == "sequential")
    tracker: Tracker[Sequence[Schedule], RebarPlan] = Tracker(
        run, order.options.gap, PlanWriter(order, linked), partial(check, order)
    )
    parts = Subproblems(
        Search, [g.problem for g in linked], tracker, order.options.seed, material_bound, steel_shortage
    )
    methods = Methods(order, len(linked))
    tracker.amend = lambda plan: with_saving(plan, methods.sequential_objective)
    parts.run(methods.steps)
    if short := parts.shortages():
        raise SolveError("infeasible", shortage_message(order, [(linked[index], found) for index, found in short]))
    return tracker.result()


@cache
def warm_up() -> None:
    """Imports every method and compiles its kernels."""
    import_module("solvers.rebars.methods").warm_up()
