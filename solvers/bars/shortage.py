"""When the stock may not be enough: first cut the most, then cut that much at the least cost."""

import math
from dataclasses import replace

from solvers.bars.construct import construct
from solvers.bars.materials import Method
from solvers.bars.problem import Problem
from solvers.bars.search import Search
from solvers.core.lengths import MILLION
from solvers.core.steps import Steps, interleave, limited, until

# The work given to cutting the most before cost gets its share, or before a proved shortage is reported.
_HEAD_START = 300_000


def most_first(search: Search, method: Method) -> Steps:
    """Applies a method that improves a given cutting: to the unmet length if need be, and then to the value."""
    problem = search.problem
    first = yield from construct(problem)
    search.offer(first)
    if search.score and not search.score.unmet:
        yield from _least_value(search, method, 0)
        return

    def pass_on(most: Search) -> None:
        search.fullest = most.best
        search.offer(most.best)
        search.raise_unmet_bound(most.score.unmet if most.score and most.proved() else int(most.bound * MILLION))

    most = search.on(_as_most(problem), pass_on)
    most.offer((yield from construct(most.problem)))
    most.raise_bound(search.unmet_bound / MILLION)
    cutting_more = until(most.proved, method(most))
    yield from limited(_HEAD_START, cutting_more)
    if not problem.allowance:
        yield from until(lambda: search.unmet_bound > 0, cutting_more)
    if search.score:
        yield from interleave([cutting_more, _as_unmet_falls(search, method, most)])


def _as_most(problem: Problem) -> Problem:
    """Bars are free, and the value is the unmet length."""
    items = problem.items[: problem.required]
    stock = tuple(replace(bar.at_flat_cost(0.0), price=float(bar.length)) for bar in problem.stock)
    grid = math.gcd(*(item.length for item in items)) / MILLION
    return Problem(items, stock, problem.kerf, grid, allowance=problem.total_length, unmet_cost=1 / MILLION)


def _as_unmet_falls(search: Search, method: Method, most: Search) -> Steps:
    """Starts the search for the least value anew whenever a cutting leaves less unmet."""
    searched = None
    while search.score and not search.tracker.content:
        if search.score.unmet != searched:
            searched = search.score.unmet
            most.offer({p: count for p, count in search.best.items() if p.cuts[-1][0] < most.problem.required})
            yield from _least_value(search, method, searched)
        elif most.proved():
            return
        else:
            yield 10_000.0


def _least_value(search: Search, method: Method, unmet: int) -> Steps:
    def pass_on(inner: Search) -> None:
        search.offer(inner.best)
        search.adopt_bound(inner.bound)

    inner = search
    if search.problem.allowance != unmet:
        inner = search.on(replace(search.problem, allowance=unmet), pass_on)
        inner.offer(search.best)
    yield from until(lambda: search.score is not None and search.score.unmet < unmet, method(inner))
