"""The methods `exact`, `arc_flow` and `reflect_rounded`: the thesis's flow models in SCIP."""

from dataclasses import replace

from solvers.core.errors import SolveError
from solvers.core.scip import new_model
from solvers.core.shortage import most_first
from solvers.core.steps import Steps
from solvers.rebars.cutting import first_schedule
from solvers.rebars.flow_model import FlowModel, GraphMaker, Network, networks
from solvers.rebars.problem import Problem, Search

MOST_ARCS = 250_000


def steps(search: Search, make: GraphMaker, start: Steps, step: int = 0) -> Steps:
    """Refuses a problem that is too large before any plan is reported. `start` runs once there is a first plan.

    With a `step`, lengths are rounded up to its multiples (section 5.3), and the model's bound says nothing.
    """
    graphs = networks(_rounded(search.problem, step), make, MOST_ARCS)
    if graphs is None:
        raise SolveError("too_large_for_method", f"the model needs more than {MOST_ARCS:,} arcs; use the method auto")
    yield 1000.0
    search.offer((yield from first_schedule(search.problem)))
    yield from start
    yield from most_first(search, first_schedule, lambda inner: _solve(inner, graphs, step))


def _rounded(problem: Problem, step: int) -> Problem:
    """A length stays as it is where rounding would make it too long for every bar."""
    if not step:
        return problem
    steels = []
    for steel in problem.steels:
        longest = max(bar.capacity for bar in steel.stock) - steel.kerf
        items = tuple(item._replace(length=min(longest, -(-item.length // step) * step)) for item in steel.items)
        steels.append(replace(steel, items=items))
    return replace(problem, steels=tuple(steels))


def _solve(search: Search, graphs: list[Network], step: int) -> Steps:
    """With several groups of steels each gets its share of the time, and those still open then share what is left."""
    shape, share, finished = _rounded(search.problem, step), search.share, False
    first = (yield from first_schedule(shape)) if step else None
    yield 100_000.0  # in advance, so that every group has a schedule before SCIP takes any time
    while not finished and not search.done():
        start = search.best if first is None or shape.score(search.best) else first
        with new_model(int(search.rng.integers(2**30))) as model:
            built = FlowModel(model, search, shape)
            yield from built.build(graphs)
            if shape.score(start):
                built.start_from(start, built.values(start))
            outcome = built.objective.minimise(
                lambda values: search.offer(built.schedule(values)),  # noqa: B023
                on_bound=None if step else search.raise_bound,
                seconds=share * search.tracker.run.remaining,
            )
        if not step:
            search.raise_bound(outcome.bound)
        finished, share = outcome.finished, min(1.0, 2 * share)
        yield outcome.work
