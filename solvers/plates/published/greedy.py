"""The method `greedy`: first-fit decreasing into nested strips, with each layout repeated while it can be."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solvers.core.arrays import Floats, Integers
from solvers.core.compiling import inner, lean_kernel
from solvers.core.records import Table, record
from solvers.core.steps import Steps, Working
from solvers.plates.bounds import shape_bound
from solvers.plates.instance import NEVER, Instance, Layout
from solvers.plates.records import PAIR
from solvers.plates.solution import Search, Solution

# Of the stocks that hold the first piece, so many of the smallest and so many of the cheapest are tried.
_CANDIDATES = 4
_BLOCK = 64
_LONG_WAIT = 1e9
_TASK = record("stage start joins", sides=PAIR)
"""A space to fill with shapes from `start` on in the queue, or with `joins` a join to write into the code."""


class _Queue(NamedTuple):
    """Shapes in the order in which they are tried, and the least sides in each block of 64 of them."""

    shape: Integers
    sides: Integers
    least: Integers
    axis: int


def steps(search: Search) -> Steps:
    """Constructs a solution, and bounds it."""
    yield from start(search)
    if search.score and not search.proved():
        search.raise_bound(shape_bound(search.problem.allowing(search.score.unmet)))


def start(search: Search) -> Steps:
    """Offers the greedy solution, and then waits until the order's other materials have theirs."""
    search.offer((yield from construct(search.problem)))
    yield _LONG_WAIT


def construct(instance: Instance) -> Working[Solution]:
    """Constructs a solution. Pieces for which it finds no stock stay unmet."""
    return GreedyFiller(instance, instance.values).cut(instance.demand, instance.supply)


class GreedyFiller:
    """Fills plates for the most of `values`."""

    def __init__(self, instance: Instance, values: Floats) -> None:
        self._instance, self._values = instance, values
        self._queues = list(self._orders())
        room = int(instance.demand.sum())
        self._code, self._tasks = np.empty(2 * room, np.int64), np.empty(2 * room + 4, _TASK)
        by_price = np.lexsort((-instance.plate_areas, instance.costs / instance.plate_areas))
        self._stock_orders = by_price, np.argsort(instance.plate_areas, kind="stable")
        self._holders = np.zeros(_CANDIDATES, np.int64)

    def cut(self, demand: Integers, supply: Integers) -> Working[Solution]:
        """Cuts as much of the demand as it can."""
        instance, left, supply, solution = self._instance, demand.copy(), supply.copy(), Solution()
        worth = self._values / instance.areas if instance.optional else instance.areas
        for first in np.argsort(-worth, kind="stable").tolist():
            while left[first] and (stocks := self._stocks_for(first, supply)):
                fills = [self.fill(stock, left) for stock in stocks]
                _, layout = max(fills, key=lambda fill: self._merit(*fill))
                items = layout.items()
                count = int(min(supply[layout.stock], *(left[item] // n for item, n in items.items())))
                for item, number in items.items():
                    left[item] -= number * count
                supply[layout.stock] -= count
                solution[layout] += count
                yield len(stocks) * (60.0 + len(layout.code) + len(left) / 20)
        return solution

    def fill(self, stock: int, left: Integers) -> tuple[float, Layout]:
        """The best layout that any of the queues gives, and its value."""
        best, code, (length, width, *_) = -1.0, list[int](), self._instance.stocks[stock]
        for queue in self._queues:
            size, value = _fill(
                queue, left, self._values, length, width, self._instance.rules.stages, self._code, self._tasks
            )
            if value > best:
                best, code = value, self._code[:size].tolist()
        return best, Layout(stock, tuple(code))

    def _merit(self, value: float, layout: Layout) -> tuple[float, float]:
        instance = self._instance
        cost, density = instance.costs[layout.stock], value / instance.plate_areas[layout.stock]
        return (value / cost if cost else np.inf), density

    def _stocks_for(self, item: int, supply: Integers) -> list[int]:
        plates, shapes, stocks = self._instance.plates, self._instance.shapes[2 * item : 2 * item + 2], set[int]()
        for order in self._stock_orders:
            stocks.update(self._holders[: _find_holders(order, plates, supply, shapes, self._holders)].tolist())
        return sorted(stocks)

    def _orders(self) -> Iterator[_Queue]:
        instance = self._instance
        allowed = np.flatnonzero(instance.shapes[:, 0] < NEVER)
        sides, areas, values = instance.shapes[allowed], instance.areas[allowed >> 1], self._values[allowed >> 1]
        for axis in instance.rules.first_axes:
            keys = [(-areas, -sides[:, axis]), (sides[:, axis], -values), (-sides[:, axis], -values)]
            if instance.optional:
                keys.append((-areas, -values / areas))
            for key in keys:
                order = np.lexsort(key)
                least = np.minimum.reduceat(sides[order], np.arange(0, len(order), _BLOCK))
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
        if queue.least[at // _BLOCK, 0] > length or queue.least[at // _BLOCK, 1] > width:
            at = (at // _BLOCK + 1) * _BLOCK
        elif queue.sides[at, 0] <= length and queue.sides[at, 1] <= width and left[queue.shape[at] >> 1]:
            return at
        else:
            at += 1
    return -1


@lean_kernel
def _fill(
    queue: _Queue, left: Integers, values: Floats, length: int, width: int, stages: int, code: Integers, tasks: Table
) -> tuple[int, float]:
    """The first shape that fits a space opens a strip as thick as itself; the next stage fills the rest of the strip.

    Returns the size of the code, and its value.
    """
    size, value, top = 0, 0.0, 1
    tasks[0].sides[0], tasks[0].sides[1], tasks[0].stage, tasks[0].start, tasks[0].joins = length, width, 1, 0, False
    while top:
        task = tasks[top - 1]
        axis = (queue.axis + task.stage - 1) % 2
        at = -1 if task.joins else _first_fit(queue, left, task.sides[0], task.sides[1], task.start)
        if at < 0:
            top -= 1
            if task.joins:
                code[size] = -1 - axis
                size += 1
            continue
        task.sides[axis], task.start = task.sides[axis] - queue.sides[at, axis], at
        if size:
            tasks[top].joins, tasks[top].stage = True, task.stage
            top += 1
        if task.stage < stages:
            tasks[top] = task
            tasks[top].stage, tasks[top].sides[axis] = task.stage + 1, queue.sides[at, axis]
            tasks[top].sides[1 - axis] -= queue.sides[at, 1 - axis]
            top += 1
        code[size] = queue.shape[at]
        left[code[size] >> 1] -= 1
        value += values[code[size] >> 1]
        size += 1
    for entry in code[:size]:
        if entry >= 0:
            left[entry >> 1] += 1
    return size, value
