"""Wires a pallet order to a method."""

import warnings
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


def _methods() -> dict[tuple[str, str], Callable[[Any], Steps]]:
    """The methods by stacking and name. They load Numba and SCIP, which the API process must do without."""
    from solvers.pallets.auto.free.search import stack_freely
    from solvers.pallets.auto.layers.search import ruin_and_recreate
    from solvers.pallets.published.epmh.construction import greedy
    from solvers.pallets.published.grep import grasp
    from solvers.pallets.published.matheuristic.search import matheuristic

    return {
        ("layers", "auto"): ruin_and_recreate,
        ("layers", "greedy"): greedy,
        ("layers", "grasp"): grasp,
        ("layers", "matheuristic"): matheuristic,
        ("free", "auto"): stack_freely,
    }


def _stacking(order: PalletOrder) -> tuple[Any, Callable[[Any], Any], Callable[[Any], PalletPlan]]:
    """Returns the frozen instance for the order's way of stacking, the function for its bounds, and its plan writer."""
    from solvers.pallets.free.bounds import free_bounds
    from solvers.pallets.free.instance import free_instance
    from solvers.pallets.free.write import FreeWriter
    from solvers.pallets.layers.bounds import layer_bounds
    from solvers.pallets.layers.instance import layer_instance
    from solvers.pallets.layers.write import LayerWriter

    if order.stacking == "free":
        return (free := free_instance(order)), free_bounds, FreeWriter(free)
    return (layered := layer_instance(order)), layer_bounds, LayerWriter(layered)


def search(order: PalletOrder, run: Run) -> PalletPlan:
    """Solves a validated order under the caller's clock."""
    import numpy as np

    from solvers.pallets.solution import Search, Solution
    from solvers.pallets.write import in_a_sentence, plan_of

    (instance, bounds, write), options = _stacking(order), order.options
    if not instance.lines:
        write = partial(plan_of, instance, pallets=[], least_support=1.0, warnings=[])
    tracker: Tracker[Any, PalletPlan] = Tracker(run, options.gap, write, partial(check, order))
    if not instance.lines:
        tracker.offer(Solution(np.zeros(0, np.int64), 0, (), None), (0, 0))
        return tracker.result()
    tracker.start = "the plan of greedy" if options.method in ("grasp", "matheuristic") else None
    state = Search(instance, tracker, np.random.default_rng(options.seed))
    state.adopt_bounds(bounds(instance))
    tracker.follow(_methods()[order.stacking, options.method](state))
    if not state.score and (hanging := list(order.too_large_for_the_deck().values())):
        advice = "Lower min_support, or set allow_unmet to load the rest."
        raise SolveError("no_plan_found", f"No plan was found, but one may exist: {in_a_sentence(hanging)}. {advice}")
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

    with warnings.catch_warnings():
        # Some records begin with a rectangle's fields, and Numba remarks that they could be passed as one.
        warnings.filterwarnings("ignore", "(?s).*has been considered a subtype of")
        for stacking, method in _methods():
            order = SMALL_ORDER | {"stacking": stacking, "options": {"method": method}}
            search(PalletOrder.model_validate(order), Run(3600))
    call_rare_kernels()
