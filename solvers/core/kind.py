"""All that the service needs to know of a kind of order."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from solvers.core import reading
from solvers.core.order import Limits, Order
from solvers.core.plan import Draft, Plan, Verdict
from solvers.core.run import Run

DEFAULT_LIMITS = Limits()


@dataclass(frozen=True)
class Kind:
    """A kind's schemas, checker and solver. Only `solve` and `warm_up` load SCIP or Numba."""

    name: str
    order: type[Order]
    plan: type[Plan]
    draft: type[Draft]
    """The part of a plan that the checker reads."""
    example: dict[str, Any]
    example_draft: dict[str, Any]
    check: Callable[[Any, Any], Verdict]
    """Takes an order and a draft of a plan, and holds the draft against the order's rules."""
    solve: Callable[[Any, Run], Plan]
    """Takes an order and a run, and returns the checked plan or raises `SolveError`."""
    rank: Callable[[Any, Any], tuple[float, ...]]
    """Takes an order and a plan. The better of two plans has the lower rank."""
    warm_up: Callable[[], None]
    """Compiles the kernels, or loads them from their cache."""
    engine: str | None = None
    """The folder in `solvers` whose kernels it shares with other kinds."""
    warm_up_own: Callable[[], None] | None = None
    """The last part of `warm_up`, for the kernels outside the engine. A second process may run it meanwhile."""

    def read_order(self, data: object, limits: Limits = DEFAULT_LIMITS, at: str = "") -> Order:
        """Raises `OrderError` with every fault, each pointer starting with `at`."""
        return reading.read_order(self.order, data, limits, at)

    def read_draft(self, data: object, limits: Limits = DEFAULT_LIMITS, at: str = "") -> Draft:
        """As `read_order`, for a plan that is to be checked."""
        return reading.read_draft(self.draft, data, limits, at)
