"""Wires a plate order to a method, one material at a time, and the materials' cuttings to one plan."""

import math
from collections.abc import Mapping, Sequence
from functools import cache, partial
from importlib import import_module
from typing import Any

from solvers.core.errors import SolveError
from solvers.core.run import Run
from solvers.core.solving import solve_alone
from solvers.core.subproblems import Subproblems
from solvers.core.tracker import Tracker
from solvers.plates.bounds import area_bound, quick_shortage
from solvers.plates.check import check
from solvers.plates.materials import split
from solvers.plates.order import PlateOrder
from solvers.plates.plan import PlatePlan
from solvers.plates.problem import Cutting, Search
from solvers.plates.shortage import shortage_message
from solvers.plates.writing import PlanWriter


def solve(order: PlateOrder | Mapping[str, Any]) -> PlatePlan:
    """The checked plan for an order, given as a `PlateOrder` or as the JSON that the service takes.

    Raises `OrderError` for an order that cannot be accepted, and `SolveError` when there is no plan.
    """
    return solve_alone(PlateOrder, order, warm_up, search)


def search(order: PlateOrder, run: Run) -> PlatePlan:
    """As `solve`, for a validated order and under the caller's clock."""
    options, materials = order.options, split(order)
    problems = [material.problem for material in materials]
    most = math.fsum(float(each.values @ each.demand) for each in problems) if order.objective == "value" else None
    tracker: Tracker[Sequence[Cutting], PlatePlan] = Tracker(
        run, options.gap, PlanWriter(order, materials), partial(check, order), most
    )
    parts = Subproblems(Search, problems, tracker, options.seed, area_bound, quick_shortage)
    # Imported here because the methods load Numba and SCIP, which the API process must do without.
    steps = import_module(f"solvers.plates.{options.method}").steps
    parts.run(partial(steps, depth=options.depth) if options.method == "exact" else steps)
    if short := parts.shortages():
        raise SolveError("infeasible", shortage_message(order, [(materials[index], found) for index, found in short]))
    return tracker.result()


@cache
def warm_up() -> None:
    """Imports every method and compiles its kernels."""
    import_module("solvers.plates.auto").warm_up()
    import_module("solvers.plates.exact")
