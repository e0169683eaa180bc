"""Wires a precast order to a method, and the method's solutions to a plan."""

from collections.abc import Mapping
from functools import cache
from importlib import import_module
from typing import Any

from solvers.core.run import Run
from solvers.core.solving import solve_alone
from solvers.precast.order import PrecastOrder
from solvers.precast.plan import PrecastPlan


def solve(order: PrecastOrder | Mapping[str, Any]) -> PrecastPlan:
    """The checked plan for an order, given as a `PrecastOrder` or as the JSON that the service takes.

    Raises `OrderError` for an order that cannot be accepted, and `SolveError` when there is no plan.
    """
    return solve_alone(PrecastOrder, order, warm_up, search)


def search(order: PrecastOrder, run: Run) -> PrecastPlan:
    """As `solve`, for a validated order and under the caller's clock."""
    # Imported here because the methods load Numba and SCIP, which the API process must do without.
    from solvers.precast.methods import apply_method

    return apply_method(order, run)


@cache
def warm_up() -> None:
    """Imports every method and compiles its kernels."""
    import_module("solvers.precast.methods")
    for kernels in ("solvers.algorithms.bars.auto", "solvers.precast.genetic"):
        import_module(kernels).warm_up()
