"""Wires a pallet order to a method."""

from collections.abc import Callable, Mapping
from functools import cache, partial
from typing import Any

from solvers.core.errors import SolveError
from solvers.core.run import Run
from solvers.core.solving import solve_alone
from solvers.core.steps import Steps
from solvers.core.tracker import Tracker
from solvers.pallets.check import check
from solvers.pallets.order import PalletOrder
from solvers.pallets.plan import PalletPlan


def solve(order: PalletOrder | Mapping[str, Any]) -> PalletPlan:
    """Returns the checked plan for an order, given as a `PalletOrder` or as the JSON that the service takes.

    Raises `OrderError` for an order that cannot be accepted, and `SolveError` when there is no plan.
    """
    return solve_alone(PalletOrder, order, warm_up, search)


def _methods() -> dict[str, Callable[[Any], Steps]]:
    """The methods by name. They are imported here because they load Numba and SCIP, which the API must do without."""
    from solvers.pallets.auto.layers.search import ruin_and_recreate
    from solvers.pallets.published.epmh.construction import greedy
    from solvers.pallets.published.grep import grasp
    from solvers.pallets.published.matheuristic.search import matheuristic

    return {"auto": ruin_and_recreate, "greedy": greedy, "grasp": grasp, "matheuristic": matheuristic}


def search(order: PalletOrder, run: Run) -> PalletPlan:
    """Solves a validated order under the caller's clock."""
    from numpy.random import default_rng

    from solvers.pallets.bounds import Bounds
    from solvers.pallets.instance import instance_of
    from solvers.pallets.layers.workspace import new_workspace, solution_of
    from solvers.pallets.solution import Search
    from solvers.pallets.write import PlanWriter

    instance, options = instance_of(order), order.options
    tracker: Tracker[Any, PalletPlan] = Tracker(run, options.gap, PlanWriter(instance), partial(check, order))
    if not instance.lines:
        tracker.offer(solution_of(new_workspace(instance)), (0, 0))
        return tracker.result()
    tracker.start = "the plan of greedy" if options.method in ("grasp", "matheuristic") else None
    state = Search(instance, tracker, default_rng(options.seed))
    state.adopt_bounds(Bounds(instance))
    tracker.follow(_methods()[options.method](state))
    if not state.score and not run.expired:
        raise SolveError(
            "no_plan_found",
            f"{options.method} found no plan on {instance.most_pallets:,} pallets; one may still exist. "
            "Add pallets, or set allow_unmet to load what can be loaded.",
        )
    return tracker.result()


@cache
def warm_up() -> None:
    """Imports every method and compiles its kernels, by solving a small order with each."""
    from solvers.pallets.warm_up import SMALL_ORDER, call_rare_kernels

    for method in _methods():
        search(PalletOrder.model_validate(SMALL_ORDER | {"options": {"method": method}}), Run(3600))
    call_rare_kernels()
