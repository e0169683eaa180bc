"""Wires a pallet order to a method."""

from collections.abc import Mapping
from functools import cache
from importlib import import_module
from typing import Any

from solvers.core.run import Run
from solvers.core.solving import solve_alone
from solvers.pallets.order import PalletOrder
from solvers.pallets.plan import PalletPlan


def solve(order: PalletOrder | Mapping[str, Any]) -> PalletPlan:
    """The checked plan for an order, given as a `PalletOrder` or as the JSON that the service takes.

    Raises `OrderError` for an order that cannot be accepted, and `SolveError` when there is no plan.
    """
    return solve_alone(PalletOrder, order, warm_up, search)


def search(order: PalletOrder, run: Run) -> PalletPlan:
    """As `solve`, for a validated order and under the caller's clock."""
    # Imported here because they load Numba and SCIP, which the API process must do without.
    from solvers.pallets.problem import problem_of
    from solvers.pallets.search import Search

    return Search(problem_of(order), run).follow(import_module(f"solvers.pallets.{order.options.method}").steps)


@cache
def warm_up() -> None:
    """Imports every method and compiles its kernels."""
    import_module("solvers.pallets.warming").warm_up()
