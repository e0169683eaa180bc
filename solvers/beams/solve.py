"""Wires a beam order to a method, one profile at a time, and the profiles' cuttings to one plan."""

from collections.abc import Mapping, Sequence
from functools import cache, partial
from importlib import import_module
from typing import Any

from solvers.algorithms.bars.bounds import material_bound, material_shortage
from solvers.algorithms.bars.instance import Cutting
from solvers.algorithms.bars.solution import Search
from solvers.beams import profiles
from solvers.beams.check import check
from solvers.beams.order import BeamOrder
from solvers.beams.plan import BeamPlan
from solvers.beams.shortage import shortage_message
from solvers.beams.writing import PlanWriter
from solvers.core.errors import SolveError
from solvers.core.run import Run
from solvers.core.solving import solve_alone
from solvers.core.subproblems import Subproblems
from solvers.core.tracker import Tracker


def solve(order: BeamOrder | Mapping[str, Any]) -> BeamPlan:
    """The checked plan for an order, given as a `BeamOrder` or as the JSON that the service takes.

    Raises `OrderError` for an order that cannot be accepted, and `SolveError` when there is no plan.
    """
    return solve_alone(BeamOrder, order, warm_up, search)


def search(order: BeamOrder, run: Run) -> BeamPlan:
    """As `solve`, for a validated order and under the caller's clock."""
    parts = profiles.split(order)
    tracker: Tracker[Sequence[Cutting], BeamPlan] = Tracker(
        run, order.options.gap, PlanWriter(order, parts), partial(check, order)
    )
    problems = [part.problem for part in parts]
    materials = Subproblems(Search, problems, tracker, order.options.seed, material_bound, material_shortage)
    # Imported here because the methods load Numba and SCIP, which the API process must do without.
    materials.run(import_module(f"solvers.beams.{order.options.method}").steps)
    if short := materials.shortages():
        raise SolveError("infeasible", shortage_message(order, [(parts[index], found) for index, found in short]))
    return tracker.result()


@cache
def warm_up() -> None:
    """Imports every method and compiles its kernels."""
    for kernels in ("solvers.algorithms.bars.auto", "solvers.beams.genetic.evolution"):
        import_module(kernels).warm_up()
    for method in ("auto", "exact", "greedy", "genetic"):
        import_module(f"solvers.beams.{method}")
