"""The method `exact`: the full pattern model or the arc-flow model in SCIP, whichever is smaller."""

from solvers.algorithms.bars.bounds import Lagrangian
from solvers.algorithms.bars.construction.sequential_heuristic import construct
from solvers.algorithms.bars.instance import Instance, Pattern
from solvers.algorithms.bars.mitres.pricing import new_pricer
from solvers.algorithms.bars.models.arc_flow import ArcFlowModel, Graph, Network
from solvers.algorithms.bars.models.pattern_model import PatternModel, maximal_suffice
from solvers.algorithms.bars.preferences import polish
from solvers.algorithms.bars.scope import Scope
from solvers.algorithms.bars.solution import Search
from solvers.core.errors import SolveError
from solvers.core.scip import new_model
from solvers.core.shortage import most_first
from solvers.core.steps import Steps

MOST_VARIABLES = 100_000


def steps(search: Search) -> Steps:
    """Refuses a problem that is too large before any plan is reported."""
    columns = _columns(search.problem)
    yield 1000.0

    def solve(inner: Search) -> Steps:
        return _solve(inner, columns if inner.problem.stock is search.problem.stock else _columns(inner.problem))

    yield from most_first(search, construct, solve)


def _columns(problem: Instance) -> list[Pattern] | Graph:
    scope = Scope.whole(problem)
    network = Network(problem, scope, Lagrangian(problem).by_material(scope))
    graph = network.within() if network.complete else None
    most = min(MOST_VARIABLES, graph.size) if graph else MOST_VARIABLES
    patterns = new_pricer(problem).every(scope, most, maximal_suffice(problem))
    if patterns is not None:
        return patterns
    if graph and graph.size <= MOST_VARIABLES:
        return graph
    raise SolveError(
        "too_large_for_method",
        f"a profile with {problem.required} piece lengths and {len(problem.stock)} stock lengths needs more than "
        f"{MOST_VARIABLES:,} variables in the exact model; use the method auto",
    )


def _solve(search: Search, columns: list[Pattern] | Graph) -> Steps:
    """With several profiles each gets its share of the time, and those still open then share what is left."""
    problem, scope, share = search.problem, Scope.whole(search.problem), search.share
    search.offer((yield from construct(problem, effort=1000, setup_cost=problem.setup_cost)))
    search.mark_start()
    yield 100_000.0  # in advance, so that every profile has a cutting before SCIP takes any time
    finished = False
    while not finished and not search.done():
        with new_model(int(search.rng.integers(2**30))) as model:
            built = (
                ArcFlowModel(model, search, scope, columns)
                if isinstance(columns, Graph)
                else PatternModel(model, search, scope, [*columns, *search.best])
            )
            built.start_from(search.best)
            outcome = built.solve(on_bound=search.raise_bound, seconds=share * search.tracker.run.remaining)
        search.raise_bound(outcome.bound)
        finished, share = outcome.finished or not built.complete, min(1.0, 2 * share)
        yield outcome.work
    yield from polish(search)
