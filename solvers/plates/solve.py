"""Wires a plate order to a method, one material at a time, and the materials' solutions to one plan."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial
from typing import Any

from solvers.core.errors import SolveError
from solvers.core.run import Run
from solvers.core.solving import solve_alone
from solvers.core.steps import Steps
from solvers.core.subproblems import Subproblems
from solvers.core.tracker import Tracker
from solvers.plates.bounds import area_bound, quick_shortage
from solvers.plates.check import check
from solvers.plates.materials import split
from solvers.plates.order import PlateOrder
from solvers.plates.plan import PlatePlan
from solvers.plates.shortage import shortage_message
from solvers.plates.solution import Search, Solution
from solvers.plates.write import PlanWriter


def solve(order: PlateOrder | Mapping[str, Any]) -> PlatePlan:
    """The checked plan for an order, given as a `PlateOrder` or as the JSON that the service takes.

    Raises `OrderError` for an order that cannot be accepted, and `SolveError` when there is no plan.
    """
    return solve_alone(PlateOrder, order, warm_up, search)


def search(order: PlateOrder, run: Run) -> PlatePlan:
    """As `solve`, for a validated order and under the caller's clock."""
    options, materials = order.options, split(order)
    instances = [material.instance for material in materials]
    most = math.fsum(float(each.values @ each.demand) for each in instances) if order.objective == "value" else None
    tracker: Tracker[Sequence[Solution], PlatePlan] = Tracker(
        run, options.gap, PlanWriter(order, materials), partial(check, order), most
    )
    tracker.start = "the greedy layouts after a short annealing" if options.method == "exact" else None
    parts = Subproblems(Search, instances, tracker, options.seed, area_bound, quick_shortage)
    parts.run(_methods(options.depth)[options.method])
    if short := parts.shortages():
        raise SolveError("infeasible", shortage_message(order, [(materials[index], found) for index, found in short]))
    return tracker.result()


def _methods(depth: int | None = None) -> dict[str, Callable[[Search], Steps]]:
    # The methods are imported here because they load Numba and SCIP, which the API process must do without.
    from solvers.plates import auto
    from solvers.plates.published import floating_cuts, greedy

    return {"auto": auto.steps, "exact": partial(floating_cuts.steps, depth=depth), "greedy": greedy.steps}


@cache
def warm_up() -> None:
    """Imports every method and compiles its kernels."""
    from solvers.plates import auto

    _methods()
    auto.warm_up()
