"""Local search among plans of equal cost, for less scrap, longer remnants and fewer patterns."""

from itertools import chain

from solvers.algorithms.bars import solution as bar_engine
from solvers.algorithms.bars.preferences import polish
from solvers.core.run import Run
from solvers.core.steps import Steps
from solvers.rebars.solution import Search

# If the search does not end by itself, this last share of the time goes to the preferences.
_POLISHING = 0.05


def seconds_until_polishing(run: Run) -> float:
    """The time that is left for lowering the cost. It is 0 once the preferences have their turn."""
    return max(0.0, run.remaining - _POLISHING * run.time_limit)


def polish_steels(search: Search) -> Steps:
    """Polishes the best solution's cutting of each steel, with its diameters, modes and splits fixed."""
    if search.score is None:
        return
    for steel in range(len(search.problem.steels)):
        best = search.best
        instance = best.component.instance if best.component else search.problem
        if len(best.cuttings[steel]) > 1:
            part = instance.part(steel, instance.needs(best.lots)[instance.rows(steel)])
            inner = bar_engine.Search(part.problem, search.tracker, search.rng)
            offered = inner.offer(part.inward(best.cuttings[steel]))
            for work in chain(polish(inner), [0.0]):  # the time may end at any pause, so each passes on the progress
                if inner.score != offered:
                    offered = inner.score
                    search.offer(best.with_cutting(steel, part.outward(inner.best)))
                yield work
