"""Wires a precast order to a method, and the method's solutions to a plan."""

from collections.abc import Callable, Mapping
from functools import cache, partial
from typing import Any

import numpy as np

from solvers.core.errors import SolveError
from solvers.core.run import Run
from solvers.core.solving import solve_alone
from solvers.core.steps import Steps
from solvers.core.tracker import Tracker
from solvers.precast.check import check
from solvers.precast.instance import instance_of
from solvers.precast.order import PrecastOptions, PrecastOrder
from solvers.precast.plan import PrecastPlan
from solvers.precast.solution import Search, Solution
from solvers.precast.write import PlanWriter

_STARTS = {
    "exact": "the greedy plan",
    "relax_and_fix": "the greedy plan",
    "genetic": "the best of its first population, or the greedy plan if none of those is feasible",
}


def solve(order: PrecastOrder | Mapping[str, Any]) -> PrecastPlan:
    """The checked plan for an order, given as a `PrecastOrder` or as the JSON that the service takes.

    Raises `OrderError` for an order that cannot be accepted, and `SolveError` when there is no plan.
    """
    return solve_alone(PrecastOrder, order, warm_up, search)


def search(order: PrecastOrder, run: Run) -> PrecastPlan:
    """As `solve`, for a validated order and under the caller's clock."""
    instance, options = instance_of(order), order.options
    tracker: Tracker[Solution, PrecastPlan] = Tracker(
        run, options.gap, PlanWriter(order, instance), partial(check, order)
    )
    tracker.start = _STARTS.get(options.method)

    def pass_on(state: Search) -> None:
        if state.score:
            tracker.offer(state.best, state.score)
        tracker.raise_bound(state.bound, state.unmet_bound)

    state = Search(instance, tracker, np.random.default_rng(options.seed), pass_on)
    state.run(_methods(options)[options.method](state))
    if state.infeasible():
        from solvers.precast.shortage import shortage_message

        raise SolveError("infeasible", shortage_message(order, state))
    return tracker.result()


def _methods(options: PrecastOptions) -> dict[str, Callable[[Search], Steps]]:
    """Imports the methods only when called, because they load Numba and SCIP, which the API process does without."""
    from solvers.precast import auto
    from solvers.precast.published import exact, genetic, relax_and_fix

    return {
        "auto": auto.steps,
        "exact": exact.steps,
        "genetic": genetic.steps,
        "relax_and_fix": partial(relax_and_fix.steps, strategy=options.strategy),
    }


@cache
def warm_up() -> None:
    """Imports every method and compiles its kernels."""
    from solvers.algorithms.bars import auto as bar_engine
    from solvers.precast.published import genetic

    _methods(PrecastOptions())
    bar_engine.warm_up()
    genetic.warm_up()
