"""Solves an order for a Python caller, with no service around it."""

from collections.abc import Callable, Mapping
from typing import Any

from solvers.core.collector import collector_paused
from solvers.core.order import Limits
from solvers.core.reading import OrderT, read_order
from solvers.core.run import Run
from solvers.core.tracker import PlanT


def solve_alone(
    model: type[OrderT], order: OrderT | Mapping[str, Any], warm_up: Callable[[], None],
    search: Callable[[OrderT, Run], PlanT],
) -> PlanT:  # fmt: skip
    """Validates the order and loads the kernels before the clock starts."""
    understood = read_order(model, dict(order) if isinstance(order, Mapping) else order, Limits())
    with collector_paused():
        warm_up()
    return search(understood, Run(understood.options.time_limit, patience=understood.options.patience))
