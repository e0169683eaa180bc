"""The method `genetic`: the hybrid genetic algorithm of Gracia, Andrés and Gracia (2013), tuned as in section 4.

Phase 1 breeds patterns, phase 2 breeds plans from them, and phase 3 repairs the best plans so that they cut
exactly the demand.
"""

from collections import Counter
from dataclasses import replace

from solvers.algorithms.bars.instance import Cutting, Instance
from solvers.algorithms.bars.repair import with_spares
from solvers.algorithms.bars.scope import Part, Scope
from solvers.algorithms.bars.solution import Search
from solvers.beams.published.genetic import patterns, plans, refinements
from solvers.core.errors import SolveError
from solvers.core.steps import Steps, Working, until

_REFINED = 20
_BRED_AGAIN = 10
_MOST_RESIDUALS = 4
_MOST_PAIRS = 100_000
_MOST_GENES = 2000


def steps(search: Search) -> Steps:
    """Runs the three phases twice: without evolution, for a first plan at once, and then in full."""
    problem = replace(search.problem, items=search.problem.items[: search.problem.required])
    genes = min(problem.pieces, problem.places, max(bar.capacity for bar in problem.stock) // problem.weights[-1])
    if len(problem.items) * len(problem.stock) > _MOST_PAIRS or genes > _MOST_GENES:
        raise SolveError(
            "too_large_for_method",
            f"the genetic method takes up to {_MOST_PAIRS:,} pairs of piece and stock length in a profile and "
            f"{_MOST_GENES:,} pieces on a bar; use the method auto",
        )
    yield from until(search.done, _three_phases(search, problem, evolve=False))
    search.mark_start()
    yield from until(search.done, _three_phases(search, problem, evolve=True))


def _three_phases(search: Search, problem: Instance, evolve: bool) -> Steps:
    bred = yield from _breed(search, problem, evolve)
    residuals = [refinements.incomplete_patterns(problem, plan) for plan in bred[: _REFINED if evolve else 1]]
    for residual in residuals:
        yield from _repair(search, problem, residual)
    distinct = {frozenset(residual.complete.items()): residual.complete for residual in residuals}
    for complete in list(distinct.values())[: _BRED_AGAIN if evolve else 0]:
        yield from _residual_genetic(search, problem, complete)


def _breed(search: Search, problem: Instance, evolve: bool) -> Working[list[Cutting]]:
    """Runs phases 1 and 2, and returns the last generation of plans."""
    basis = yield from patterns.basis(problem, search.rng, patterns.GENERATIONS if evolve else 0)
    return (yield from plans.best_plans(problem, basis, search.rng, plans.GENERATIONS if evolve else 0))


def _residual_genetic(search: Search, problem: Instance, complete: Cutting) -> Steps:
    """A2: phases 1 and 2 on what the complete patterns leave. The best plan may leave a residual problem in turn."""
    for _ in range(_MOST_RESIDUALS):
        part = Part(problem, Scope.whole(problem).after(complete))
        if not part.problem.items or not part.problem.stock:
            return
        [best, *_] = yield from _breed(search, part.problem, evolve=True)
        residual = refinements.incomplete_patterns(problem, Counter(complete) + Counter(part.outward(best)))
        yield from _repair(search, problem, residual)
        if sum(residual.complete.values()) <= sum(complete.values()):
            return
        complete = residual.complete


def _repair(search: Search, problem: Instance, residual: refinements.Residual) -> Steps:
    for cutting in (yield from refinements.repairs(problem, residual)):
        search.offer(with_spares(search.problem, cutting))
