"""Chooses the method for a rebar order, runs it on each independent set of diameters, and returns one plan."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial
from typing import TYPE_CHECKING, Any, NamedTuple

from solvers.core.errors import SolveError
from solvers.core.lengths import MILLIMETRES, UnitName, exact
from solvers.core.run import Run
from solvers.core.solving import solve_alone
from solvers.core.steps import Steps
from solvers.core.subproblems import Subproblems
from solvers.core.tracker import Tracker
from solvers.rebars.bounds import material_bound, material_shortage
from solvers.rebars.check import check
from solvers.rebars.components import Component, components_of
from solvers.rebars.order import RebarOrder
from solvers.rebars.plan import RebarPlan
from solvers.rebars.shortage import shortage_message
from solvers.rebars.solution import Search, Solution
from solvers.rebars.summary import with_saving
from solvers.rebars.write import PlanWriter

if TYPE_CHECKING:
    from solvers.rebars.published.sequential import Baseline

# `reflect_rounded` rounds lengths up to multiples of this (Altinpulluk, section 5.3).
_ROUNDING_MILLIMETRES = 50
_SEQUENTIAL, _GREEDY = "the plan of sequential or a greedy one", "a greedy one"


class _Method(NamedTuple):
    run: Callable[[Search, Steps], Steps]
    """Takes the search and the steps that compute the baseline, which it runs once it has a first solution."""
    start: str | None = None
    """What a published method starts from, for the warning that it found nothing better."""
    uses_baseline: bool = False
    """Whether the baseline's solution counts as one of the method's own."""
    with_splits: Callable[[Search, Steps, Component], Steps] | None = None
    """Replaces `run` where lapped marks have more splits than are listed, if the method can seek further ones."""


def _methods(unit: UnitName) -> dict[str, _Method]:
    """The methods by name. They are imported here because the API process must not load Numba or SCIP."""
    from solvers.rebars.auto import portfolio
    from solvers.rebars.models.flow_graphs import arc_flow, reflect
    from solvers.rebars.published.column_generation import column_generation
    from solvers.rebars.published.genetic_algorithm.evolution import genetic_algorithm
    from solvers.rebars.published.reflect_and_arc_flow import solve_flow_model
    from solvers.rebars.published.sequential import sequential

    rounding = exact(_ROUNDING_MILLIMETRES / MILLIMETRES[unit])
    return {
        "auto": _Method(portfolio, uses_baseline=True, with_splits=portfolio),
        "exact": _Method(partial(solve_flow_model, graphs=reflect), _SEQUENTIAL, uses_baseline=True),
        "arc_flow": _Method(partial(solve_flow_model, graphs=arc_flow), _SEQUENTIAL, uses_baseline=True),
        "reflect_rounded": _Method(partial(solve_flow_model, graphs=reflect, rounding=rounding), _GREEDY),
        "column_generation": _Method(partial(column_generation, whole_bars=True), _GREEDY),
        "column_generation_rounded": _Method(partial(column_generation, whole_bars=False), _GREEDY),
        "genetic": _Method(genetic_algorithm, "the best individual of its elite"),
        "sequential": _Method(sequential, uses_baseline=True),
    }


def solve(order: RebarOrder | Mapping[str, Any]) -> RebarPlan:
    """Returns the checked plan for an order, given as a `RebarOrder` or as the JSON that the service takes.

    Raises `OrderError` for an order that cannot be accepted, and `SolveError` when there is no plan.
    """
    return solve_alone(RebarOrder, order, warm_up, search)


def search(order: RebarOrder, run: Run) -> RebarPlan:
    """Does what `solve` does, for a validated order and under the caller's clock."""
    from solvers.rebars.published.sequential import Baseline

    method = _methods(order.unit)[order.options.method]
    components = components_of(order, periods_apart=order.options.method == "sequential")
    tracker: Tracker[Sequence[Solution], RebarPlan] = Tracker(
        run, order.options.gap, PlanWriter(order, components), partial(check, order)
    )
    tracker.start = method.start
    baseline = Baseline(len(components))
    tracker.amend = lambda plan: with_saving(plan, baseline.objective)
    instances = [component.instance for component in components]
    searches = Subproblems(Search, instances, tracker, order.options.seed, material_bound, material_shortage)
    component_of = dict(zip(searches.searches, components, strict=True))
    searches.run(lambda search: _steps(method, search, component_of[search], baseline))
    if short := [(components[index], found) for index, found in searches.shortages()]:
        raise SolveError("infeasible", shortage_message(order, short))
    return tracker.result()


def _steps(method: _Method, search: Search, component: Component, baseline: "Baseline") -> Steps:
    if not component.lists_every_split:
        if method.with_splits:
            return method.with_splits(search, baseline.steps(search, method.uses_baseline), component)
        # The method chooses among the listed splits, so only its solutions are passed on, and not its bounds.
        outer, search = search, search.on(search.problem, lambda inner: inner.score and outer.offer(inner.best))
    return method.run(search, baseline.steps(search, method.uses_baseline))


@cache
def warm_up() -> None:
    """Imports every method, and compiles the kernels or loads them from their cache."""
    from solvers.algorithms.bars import auto as bar_engine
    from solvers.rebars.auto.augmented_lagrangian import coordinate_descent
    from solvers.rebars.auto.benders_decomposition import simulated_annealing
    from solvers.rebars.published.genetic_algorithm import first_fit_decreasing

    _methods("mm")
    for module in (bar_engine, coordinate_descent, simulated_annealing, first_fit_decreasing):
        module.warm_up()
