"""Chooses among cuttings of equal value: less scrap, then fewer and longer remnants, then fewer patterns."""

from pyscipopt import Model

from solvers.algorithms.bars.instance import Pattern
from solvers.algorithms.bars.local_search import regroup
from solvers.algorithms.bars.mitres.pricing import new_pricer
from solvers.algorithms.bars.models.pattern_model import PatternModel
from solvers.algorithms.bars.pattern_reduction.restarts import reduce_briefly
from solvers.algorithms.bars.scope import Scope
from solvers.algorithms.bars.solution import Search
from solvers.core.scip import keep_short, linear, minimise, new_model
from solvers.core.steps import Steps, favoured

_REGROUPING_PER_PATTERN, _MOST_REGROUPING = 1000, 120_000
_MOST_PATTERNS = 80
_NODES = 30
# In SCIP's model the cutting's value is scaled to this. A dearer pattern is ruled out whatever it costs.
_VALUE = 1e4
# While the value still improves, polishing takes one part in this many of the work.
_SHARE = 8


def polish(search: Search) -> Steps:
    """Improves the preferences by local search, and on a small problem with SCIP too."""
    problem = search.problem
    yield from _regroup(search)
    if problem.pieces == 1 or not search.best or len(problem.items) * len(problem.stock) > _MOST_PATTERNS:
        return
    if (patterns := new_pricer(problem).every(Scope.whole(problem), _MOST_PATTERNS)) and len(patterns) > 1:
        with new_model(0) as model:
            work = _prefer(model, search, patterns)
        yield work


def _regroup(search: Search) -> Steps:
    yield from regroup(search, min(_MOST_REGROUPING, _REGROUPING_PER_PATTERN * len(search.best)))
    yield from reduce_briefly(search)


def keep_polished(search: Search) -> Steps:
    """Regroups each better cutting, so that the best is in good shape whenever the run ends."""
    polished = None
    yield 100_000.0  # most small problems are proved before this
    while True:
        yield 20_000.0
        if search.score is not polished:
            yield from favoured(1 / _SHARE, _regroup(search))
            polished = search.score


def _prefer(model: Model, search: Search, patterns: list[Pattern]) -> float:
    """Holds the value where it is, and minimises the preferences, each weighted far above the next."""
    problem = search.problem
    built = PatternModel(model, search, Scope.whole(problem), patterns, count_setups=True)
    costs = [(bars, problem.cost(pattern)) for pattern, bars in built.bars.items()]
    costs += [(used, problem.setup_cost) for used in built.setups.values()]
    unit = (search.value or 1e-9) / _VALUE
    scaled = linear((variable, min(cost / unit, 2 * _VALUE)) for variable, cost in costs)
    model.addCons(scaled <= search.value / unit)
    longest = max(bar.length for bar in problem.stock)
    dislikes = [(used, 0.001) for used in built.setups.values()]
    for pattern, bars in built.bars.items():
        kept = problem.remnant(pattern.stock, problem.taken(pattern)) / longest
        lost = problem.stock[pattern.stock].length / longest - kept
        dislikes.append((bars, 1e6 * lost + 10 * (kept > 0) - 5 * kept**2))
    model.setObjective(linear(dislikes))
    built.start_from(search.best)
    keep_short(model, _NODES)
    return minimise(model, search.tracker, lambda values: search.offer(built.cutting(values))).work
