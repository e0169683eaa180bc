"""Among cuttings of equal value: less scrap, longer and fewer remnants, then fewer patterns."""

from collections.abc import Callable

from pyscipopt import Model

from solvers.bars.pattern_model import PatternModel
from solvers.bars.pricing import Pricer
from solvers.bars.problem import Pattern
from solvers.bars.regroup import regroup
from solvers.bars.scope import Scope
from solvers.bars.search import Search
from solvers.core.scip import keep_short, linear, minimise, new_model
from solvers.core.steps import Steps, favoured

_REGROUPING = 120_000
_MOST_PATTERNS = 120
_NODES = 50
# While the value still improves, polishing takes one part in this many of the work.
_SHARE = 8


def polish(search: Search) -> Steps:
    """Local search, and on a small problem SCIP, for one preference after the other."""
    yield from regroup(search, _REGROUPING)
    problem, scope = search.problem, Scope.whole(search.problem)
    if not search.best or len(problem.items) * len(problem.stock) > _MOST_PATTERNS:
        return
    if patterns := Pricer(problem).every(scope, _MOST_PATTERNS):
        yield from _prefer(search, scope, patterns)


def keep_polished(search: Search) -> Steps:
    """Regroups each better cutting, so that the best is in good shape whenever the run ends."""
    polished = None
    while True:
        yield 20_000.0
        if search.score is not polished:
            yield from favoured(1 / _SHARE, regroup(search, _REGROUPING))
            polished = search.score


def _prefer(search: Search, scope: Scope, patterns: list[Pattern]) -> Steps:
    problem = search.problem
    longest = max(bar.length for bar in problem.stock)
    kept = {pattern: problem.remnant(pattern.stock, problem.load(pattern.cuts)) for pattern in patterns}
    lost = {pattern: (problem.stock[pattern.stock].length - kept[pattern]) / longest for pattern in patterns}
    measures: list[Callable[[Pattern], float]] = [problem.cost]
    if any(kept.values()) or len(problem.stock) > 1 or not problem.flat or not problem.stock[0].least_cost:
        measures.append(lost.__getitem__)
    if any(kept.values()):
        measures += [lambda pattern: float(kept[pattern] > 0), lambda pattern: -((kept[pattern] / longest) ** 2)]
    for stage in range(1, len(measures) + 1):
        if stage < len(measures) or len(search.best) > 1:
            with new_model(0) as model:
                yield _solve_stage(model, search, PatternModel(model, search, scope, patterns, True), measures, stage)


def _solve_stage(
    model: Model, search: Search, built: PatternModel, measures: list[Callable[[Pattern], float]], stage: int
) -> float:
    """Holds the measures before `stage` where they are and minimises the next; after the last, the patterns."""
    problem = search.problem
    for index, measure in enumerate(measures[:stage]):
        terms = [(variable, measure(pattern)) for pattern, variable in built.bars.items()]
        limit = sum(measure(pattern) * count for pattern, count in search.best.items())
        if not index:
            terms += [(used, problem.setup_cost) for used in built.setups.values()]
            limit += problem.setup_cost * len(set(map(problem.setup, search.best)))
        model.addCons(linear(terms) <= limit + 1e-9)
    if stage < len(measures):
        model.setObjective(linear((variable, measures[stage](pattern)) for pattern, variable in built.bars.items()))
    else:
        model.setObjective(linear((used, 1) for used in built.setups.values()))
    built.start_from(search.best)
    keep_short(model, _NODES)
    return minimise(model, search.tracker, lambda values: search.offer(built.cutting(values))).work
