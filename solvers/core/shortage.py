"""Lexicographic search for short stock: first leave the least unmet, then make that much at the least cost."""

from collections.abc import Callable
from typing import Any

from solvers.core.lengths import MILLION
from solvers.core.steps import Steps, Working, interleave, limited, until
from solvers.core.subproblems import SearchT

# The work given to making the most before cost gets its share, or before a proved shortage is reported.
_HEAD_START = 300_000


def most_first(search: SearchT, construct: Callable[[Any], Working[Any]], method: Callable[[SearchT], Steps]) -> Steps:
    """Applies a method that improves a given solution: to the unmet length if need be, and then to the value.

    `construct` gives a problem's first solution, which leaves unmet what it finds no stock for.

    The problem needs three more members. `allowance` is the length that may stay unmet, and `allowing(unmet)` is the
    same problem with another allowance. `for_the_most()` is the same problem with everything free and optional, whose
    value is the unmet length in the order's unit.
    """
    problem = search.problem
    search.offer((yield from construct(problem)))
    yield 0.0  # so that the first plan is reported before the method's set-up
    if search.score and not search.score.unmet:
        yield from _least_value(search, method, 0)
        return

    def pass_on(most: SearchT) -> None:
        search.fullest = most.best
        search.offer(most.best)
        search.raise_unmet_bound(most.score.unmet if most.score and most.proved() else int(most.bound * MILLION))

    most = search.on(problem.for_the_most(), pass_on)
    most.offer((yield from construct(most.problem)))
    most.raise_bound(search.unmet_bound / MILLION)
    making_more = until(most.proved, method(most))
    yield from limited(_HEAD_START, making_more)
    if not problem.allowance:
        yield from until(lambda: search.unmet_bound > 0, making_more)
    if search.score:
        yield from interleave([making_more, _as_unmet_falls(search, method, most, making_more)])


def _as_unmet_falls(search: SearchT, method: Callable[[SearchT], Steps], most: SearchT, making_more: Steps) -> Steps:
    """Starts the search for the least value anew whenever a solution leaves less unmet."""
    searched = None
    while search.score and not search.tracker.content:
        if search.score.unmet != searched:
            searched = search.score.unmet
            most.offer(search.best)
            yield from _least_value(search, method, searched)
        elif (work := next(making_more, None)) is not None:
            yield work
        elif search.score.unmet == searched:
            return


def _least_value(search: SearchT, method: Callable[[SearchT], Steps], unmet: int) -> Steps:
    def pass_on(inner: SearchT) -> None:
        search.offer(inner.best)
        search.adopt_bound(inner.bound)

    inner = search
    if search.problem.allowance != unmet:
        inner = search.on(search.problem.allowing(unmet), pass_on)
        inner.offer(search.best)
    yield from until(lambda: search.score is not None and search.score.unmet < unmet, method(inner))
