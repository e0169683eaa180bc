"""Searches are generators that pause often and say how much work they did.

Work is estimated from counts such as pivots and table cells, in about microseconds. No clock enters it,
so searches share the processor in the same way on every run, and a seed fixes the plan.
"""

import heapq
from collections.abc import Callable, Generator, Iterable, Iterator
from typing import TypeVar

ResultT = TypeVar("ResultT")

Steps = Iterator[float]
Working = Generator[float, None, ResultT]
"""Steps that end in a result, to be taken with `yield from`."""


def interleave(searches: Iterable[Steps]) -> Steps:
    """Always advances the search that has worked least, until all have ended."""
    queue = [(0.0, index, steps) for index, steps in enumerate(searches)]
    while queue:
        worked, index, steps = queue[0]
        work = next(steps, None)
        if work is None:
            heapq.heappop(queue)
        else:
            heapq.heapreplace(queue, (worked + work, index, steps))
            yield work


def favoured(share: float, steps: Steps) -> Steps:
    """Gives the steps `share` times as much work as each search that they are interleaved with."""
    return (work / share for work in steps)


def until(done: Callable[[], bool], steps: Steps) -> Steps:
    """Takes the steps up to the first pause at which `done` is true."""
    while not done() and (work := next(steps, None)) is not None:
        yield work


def limited(budget: float, steps: Steps) -> Steps:
    """Takes the steps until `budget` is spent. The rest can be taken afterwards."""
    while budget > 0 and (work := next(steps, None)) is not None:
        budget -= work
        yield work


def finish(steps: Steps) -> None:
    """Runs all the steps."""
    for _ in steps:
        pass
