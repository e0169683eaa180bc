"""Runs the method that an order names, under one tracker."""

from collections.abc import Callable
from functools import partial

from solvers.core.errors import SolveError
from solvers.core.run import Run
from solvers.core.steps import Steps
from solvers.core.tracker import Tracker
from solvers.precast import auto, exact, genetic, relax_and_fix
from solvers.precast.check import check
from solvers.precast.order import PrecastOptions, PrecastOrder
from solvers.precast.plan import PrecastPlan
from solvers.precast.plant import plant_of
from solvers.precast.search import Search
from solvers.precast.shortage import shortage_message
from solvers.precast.solution import Solution
from solvers.precast.writing import PlanWriter


def apply_method(order: PrecastOrder, run: Run) -> PrecastPlan:
    """The best plan found until the method or the run ends."""
    plant = plant_of(order)
    tracker: Tracker[Solution, PrecastPlan] = Tracker(
        run, order.options.gap, PlanWriter(order, plant), partial(check, order)
    )

    def pass_on(search: Search) -> None:
        if search.best and search.score:
            tracker.offer(search.best, search.score)
        tracker.raise_bound(search.bound, search.unmet_bound)

    search = Search(plant, tracker, order.options.seed, pass_on)
    search.run(_method(order.options)(search))
    if search.infeasible():
        raise SolveError("infeasible", shortage_message(order, search))
    return tracker.result()


def _method(options: PrecastOptions) -> Callable[[Search], Steps]:
    methods: dict[str, Callable[[Search], Steps]] = {
        "auto": auto.steps,
        "exact": exact.steps,
        "genetic": genetic.steps,
        "relax_and_fix": partial(relax_and_fix.steps, strategy=options.strategy),
    }
    return methods[options.method]
