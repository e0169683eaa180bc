"""One constructive pass: each plate is filled with nested strips, and its layout is repeated while it can be."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solvers.core.arrays import Floats, Integers
from solvers.core.compiling import inner, lean_kernel
from solvers.core.steps import Steps, Working
from solvers.plates.bounds import shape_bound
from solvers.plates.problem import NEVER, Cutting, Layout, Problem, Search

# Of the stocks that hold the first piece, so many of the smallest and so many of the cheapest are tried.
_CANDIDATES = 4
_RUN = 64
_LONG_WAIT = 1e9


class _Queue(NamedTuple):
    """Shapes in the order in which they are tried, and the least sides in each run of 64 of them."""

    shape: Integers
    sides: Integers
    least: Integers
    axis: int


def steps(search: Search) -> Steps:
    """The method `greedy`."""
    yield from start(search)
    if search.score and not search.proved():
        search.raise_bound(shape_bound(search.problem.allowing(search.score.unmet)))


def start(search: Search) -> Steps:
    """Offers the greedy cutting, and then waits until the order's other materials have theirs."""
    search.offer((yield from construct(search.problem)))
    yield _LONG_WAIT


def construct(problem: Problem) -> Working[Cutting]:
    """Leaves unmet what it finds no stock for."""
    return Filler(problem, problem.values).cut(problem.demand, problem.supply)


class Filler:
    """Fills plates for the most of `values`."""

    def __init__(self, problem: Problem, values: Floats) -> None:
        self._problem, self._values = problem, values
        self._queues = list(self._orders())
        room = int(problem.demand.sum())
        self._code, self._tasks = np.empty(2 * room, np.int64), np.empty((2 * room + 4, 4), np.int64)
        by_price = np.lexsort((-problem.plate_areas, problem.costs / problem.plate_areas))
        self._stock_orders = by_price, np.argsort(problem.plate_areas, kind="stable")
        self._holders = np.zeros(_CANDIDATES, np.int64)

    def cut(self, demand: Integers, supply: Integers) -> Working[Cutting]:
        """Cuts as much of the demand as it can."""
        problem, left, supply, cutting = self._problem, demand.copy(), supply.copy(), Cutting()
        worth = self._values / problem.areas if problem.optional else problem.areas
        for first in np.argsort(-worth, kind="stable").tolist():
            while left[first] and (stocks := self._stocks_for(first, supply)):
                fills = [self.fill(stock, left) for stock in stocks]
                _, layout = max(fills, key=lambda fill: self._merit(*fill))
                items = layout.items()
                count = int(min(supply[layout.stock], *(left[item] // n for item, n in items.items())))
                for item, number in items.items():
                    left[item] -= number * count
                supply[layout.stock] -= count
                cutting[layout] += count
                yield len(stocks) * (60.0 + len(layout.code) + len(left) / 20)
        return cutting

    def fill(self, stock: int, left: Integers) -> tuple[float, Layout]:
        """The best layout that any of the queues gives, and its value."""
        best, code, (length, width, *_) = -1.0, list[int](), self._problem.stocks[stock]
        for queue in self._queues:
            size, value = _fill(
                queue, left, self._values, length, width, self._problem.rules.stages, self._code, self._tasks
            )
            if value > best:
                best, code = value, self._code[:size].tolist()
        return best, Layout(stock, tuple(code))

    def _merit(self, value: float, layout: Layout) -> tuple[float, float]:
        problem = self._problem
        cost, density = problem.costs[layout.stock], value / problem.plate_areas[layout.stock]
        return (value / cost if cost else np.inf), density

    def _stocks_for(self, item: int, supply: Integers) -> list[int]:
        plates, shapes, stocks = self._problem.plates, self._problem.shapes[2 * item : 2 * item + 2], set[int]()
        for order in self._stock_orders:
            stocks.update(self._holders[: _find_holders(order, plates, supply, shapes, self._holders)].tolist())
        return sorted(stocks)

    def _orders(self) -> Iterator[_Queue]:
        problem = self._problem
        allowed = np.flatnonzero(problem.shapes[:, 0] < NEVER)
        sides, areas, values = problem.shapes[allowed], problem.areas[allowed >> 1], self._values[allowed >> 1]
        for axis in problem.rules.first_axes:
            keys = [(-areas, -sides[:, axis]), (sides[:, axis], -values), (-sides[:, axis], -values)]
            if problem.optional:
                keys.append((-areas, -values / areas))
            for key in keys:
                order = np.lexsort(key)
                least = np.minimum.reduceat(sides[order], np.arange(0, len(order), _RUN))
                yield _Queue(allowed[order], sides[order], least, axis)


@lean_kernel
def _find_holders(order: Integers, plates: Integers, supply: Integers, shapes: Integers, holders: Integers) -> int:
    """Lists the first stocks that hold either of two shapes, and returns how many."""
    count = 0
    for stock in order:
        length, width = plates[stock, 0], plates[stock, 1]
        fits = (shapes[0, 0] <= length and shapes[0, 1] <= width) or (shapes[1, 0] <= length and shapes[1, 1] <= width)
        if fits and supply[stock]:
            holders[count] = stock
            count += 1
            if count == len(holders):
                break
    return count


@inner
def _first_fit(queue: _Queue, left: Integers, length: int, width: int, at: int) -> int:
    while at < len(queue.shape):
        if queue.least[at // _RUN, 0] > length or queue.least[at // _RUN, 1] > width:
            at = (at // _RUN + 1) * _RUN
        elif queue.sides[at, 0] <= length and queue.sides[at, 1] <= width and left[queue.shape[at] >> 1]:
            return at
        else:
            at += 1
    return -1


@lean_kernel
def _fill(
    queue: _Queue, left: Integers, values: Floats, length: int, width: int, stages: int, code: Integers, tasks: Integers
) -> tuple[int, float]:
    """The first shape that fits a space opens a strip as thick as itself; the next stage fills the rest of the strip.

    A task is a space (length, width, stage, where to look from), or with a negative length a join to write.
    Returns the size of the code, and its value.
    """
    size, value, top = 0, 0.0, 1
    tasks[0, 0], tasks[0, 1], tasks[0, 2], tasks[0, 3] = length, width, 1, 0
    while top:
        top -= 1
        length, width, stage = tasks[top, 0], tasks[top, 1], tasks[top, 2]
        axis = (queue.axis + stage - 1) % 2
        if length < 0:
            code[size] = -1 - axis
            size += 1
            continue
        at = _first_fit(queue, left, length, width, tasks[top, 3])
        if at < 0:
            continue
        tasks[top, axis] -= queue.sides[at, axis]
        tasks[top, 3] = at
        top += 1
        if size:
            tasks[top, 0], tasks[top, 2] = -1, stage
            top += 1
        if stage < stages:
            tasks[top, 0], tasks[top, 1], tasks[top, 2], tasks[top, 3] = length, width, stage + 1, at
            tasks[top, axis] = queue.sides[at, axis]
            tasks[top, 1 - axis] -= queue.sides[at, 1 - axis]
            top += 1
        code[size] = queue.shape[at]
        left[code[size] >> 1] -= 1
        value += values[code[size] >> 1]
        size += 1
    for entry in code[:size]:
        if entry >= 0:
            left[entry >> 1] += 1
    return size, value
