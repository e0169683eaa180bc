"""Wires a beam order to a method, one profile at a time, and the profiles' cuttings to one plan."""

from collections.abc import Mapping, Sequence
from functools import cache, partial
from typing import Any

from solvers.algorithms.bars.bounds import material_bound, material_shortage
from solvers.algorithms.bars.instance import Cutting
from solvers.algorithms.bars.solution import Method, Search
from solvers.beams.check import check
from solvers.beams.instance import split
from solvers.beams.order import BeamOrder
from solvers.beams.plan import BeamPlan
from solvers.beams.shortage import shortage_message
from solvers.beams.write import PlanWriter
from solvers.core.errors import SolveError
from solvers.core.run import Run
from solvers.core.solving import solve_alone
from solvers.core.subproblems import Subproblems
from solvers.core.tracker import Tracker

_STARTS = {"exact": "the plan of the engine's construction", "genetic": "the plan of its first, random generation"}


def solve(order: BeamOrder | Mapping[str, Any]) -> BeamPlan:
    """Returns the checked plan for an order, given as a `BeamOrder` or as the JSON that the service takes.

    Raises `OrderError` for an order that cannot be accepted, and `SolveError` when there is no plan.
    """
    return solve_alone(BeamOrder, order, warm_up, search)


def search(order: BeamOrder, run: Run) -> BeamPlan:
    """Solves a validated order under the caller's clock."""
    parts = split(order)
    tracker: Tracker[Sequence[Cutting], BeamPlan] = Tracker(
        run, order.options.gap, PlanWriter(order, parts), partial(check, order)
    )
    tracker.start = _STARTS.get(order.options.method)
    problems = [part.problem for part in parts]
    materials = Subproblems(Search, problems, tracker, order.options.seed, material_bound, material_shortage)
    materials.run(_methods()[order.options.method])
    if short := materials.shortages():
        raise SolveError("infeasible", shortage_message(order, [(parts[index], found) for index, found in short]))
    return tracker.result()


def _methods() -> dict[str, Method]:
    """Imports the methods. They load Numba and SCIP, which the API process must do without."""
    from solvers.beams import auto
    from solvers.beams.published import exact, genetic, greedy

    return {"auto": auto.steps, "exact": exact.steps, "greedy": greedy.steps, "genetic": genetic.steps}


@cache
def warm_up() -> None:
    """Imports every method and compiles its kernels."""
    from solvers.algorithms.bars import auto

    _methods()
    auto.warm_up()
    warm_up_own()


def warm_up_own() -> None:
    """Compiles the kernels that only beams use."""
    from solvers.algorithms.bars.mitres import pricing
    from solvers.beams.published.genetic import evolution

    pricing.warm_up()
    evolution.warm_up()
