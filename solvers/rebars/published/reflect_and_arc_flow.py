"""Altinpulluk's integer programs in SCIP: reflect (the methods `exact` and `reflect_rounded`) and `arc_flow`."""

from dataclasses import replace
from typing import cast

from solvers.core.errors import SolveError
from solvers.core.scip import new_model
from solvers.core.shortage import most_first
from solvers.core.steps import Steps, Working
from solvers.rebars.construction import greedy_solution
from solvers.rebars.instance import Instance
from solvers.rebars.models.flow_model import FlowModel, GraphMaker, Network, networks
from solvers.rebars.solution import Search, Solution

MOST_ARCS = 250_000


def solve_flow_model(search: Search, baseline: Steps, graphs: GraphMaker, rounding: int = 0) -> Steps:
    """Solves the flow model on the given kind of graph. A model that is too large is refused before any plan is made.

    With `rounding`, lengths are rounded up to its multiples (section 5.3), so the model's bound is not valid.
    """
    first = yield from greedy_solution(search.problem)
    built = yield from _networks(search, networks(_rounded(search.problem, rounding), graphs, MOST_ARCS), first)
    if built is None:
        raise SolveError("too_large_for_method", f"the model needs more than {MOST_ARCS:,} arcs; use the method auto")
    search.offer(first)
    yield from baseline
    search.mark_start()
    yield from most_first(search, greedy_solution, lambda inner: _solve(inner, built, rounding))


def _networks(
    search: Search, building: Working[list[Network] | None], first: Solution
) -> Working[list[Network] | None]:
    """Builds the graphs. If the time ends before their size is known, the first solution is the answer."""
    while True:
        try:
            work = next(building)
        except StopIteration as end:
            return cast(list[Network] | None, end.value)
        if search.tracker.run.expired:
            search.offer(first)
        yield work


def _rounded(instance: Instance, rounding: int) -> Instance:
    """Rounds each length up, but not beyond what the longest bar holds."""
    if not rounding:
        return instance
    steels = []
    for steel in instance.steels:
        longest = max(bar.capacity for bar in steel.stock) - steel.kerf
        items = tuple(
            item._replace(length=min(longest, -(-item.length // rounding) * rounding)) for item in steel.items
        )
        steels.append(replace(steel, items=items))
    return replace(instance, steels=tuple(steels))


def _solve(search: Search, graphs: list[Network], rounding: int) -> Steps:
    """Runs SCIP for the component's share of the time, and again with twice the share while it is not finished."""
    shape, share, finished = _rounded(search.problem, rounding), search.share, False
    first = (yield from greedy_solution(shape)) if rounding else None
    yield 100_000.0  # charged in advance, so that every component has a solution before SCIP takes any time
    while not finished and not search.done():
        before = search.value
        start = search.best if first is None or shape.score(search.best) else first
        with new_model(int(search.rng.integers(2**30))) as model:
            built = FlowModel(model, search, shape)
            yield from built.build(graphs)
            if shape.score(start):
                built.start_from(start, built.values(start))
            outcome = built.objective.minimise(
                lambda values: search.offer(built.solution(values)),  # noqa: B023
                on_bound=None if rounding else search.raise_bound,
                seconds=share * search.tracker.run.remaining,
            )
        if not rounding:
            search.raise_bound(outcome.bound)
        # A far dearer start makes SCIP's unit too coarse for a proof, so the model is solved again from the result.
        finished, share = outcome.finished and 2 * search.value >= before, min(1.0, 2 * share)
        yield outcome.work
