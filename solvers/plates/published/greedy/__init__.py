"""The method `greedy`: first-fit decreasing into nested strips, with each layout repeated while it can be."""

from collections.abc import Iterator

import numpy as np

from solvers.core.arrays import Floats, Integers
from solvers.core.records import row_of
from solvers.core.steps import Steps, Working
from solvers.plates.bounds import shape_bound
from solvers.plates.defect_kernels import defect_table
from solvers.plates.instance import Instance
from solvers.plates.layout import NEVER, UNLIMITED, Layout, Pair, free_layout, placed
from solvers.plates.published.greedy.first_fit import BLOCK, PLATE, TASK, Filling, Queue, fill, find_holders
from solvers.plates.solution import Search, Solution

# Of the stocks that hold the first piece, so many of the smallest and so many of the cheapest are tried.
_CANDIDATES = 4
_LONG_WAIT = 1e9
_BISECTIONS = 12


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
        self._instance, self._values, rules = instance, values, instance.rules
        self._axes = (0, 1) if (rules.stages, rules.max_strip) == (UNLIMITED, NEVER) else rules.first_axes
        self._queues = list(self._orders(self._axes))
        # Strips along a whole roll waste much. If there are stages to spare, the first may go without cuts instead.
        spare = instance.has_rolls and self._axes == (1,) and rules.stages > 2
        self._across_roll = list(self._orders((0,))) if spare else []
        room = 2 * int(instance.demand.sum()) + 4
        plate = row_of(PLATE, trimming=rules.trimming)
        self._job = Filling(plate, np.empty(room, TASK), np.empty(room, np.int64), np.empty((room, 2), np.int64))
        self._defects = {defects: defect_table(defects) for defects in {stock.defects for stock in instance.stocks}}
        by_price = np.lexsort((-instance.plate_areas, instance.costs / instance.plate_areas))
        self._stock_orders = by_price, np.argsort(instance.plate_areas, kind="stable")
        self._holders = np.zeros(_CANDIDATES, np.int64)

    def cut(self, demand: Integers, supply: Integers) -> Working[Solution]:
        """Cuts as much of the demand as it can."""
        instance, left, supply, solution = self._instance, demand.copy(), supply.copy(), Solution()
        worth = self._values / instance.areas if instance.optional else instance.areas
        order = np.argsort(-worth, kind="stable")
        for first in order[left[order] > 0].tolist():
            while left[first] and (fills := self._fills_for(first, left, supply)):
                _, layout = max(fills, key=lambda each: self._merit(*each))
                solution[layout] += instance.cut_repeatedly(layout, left, supply)
                yield len(fills) * (60.0 + len(layout.code) + len(left) / 20) * (1 + _BISECTIONS * instance.has_rolls)
        return solution

    def fill(self, stock: int, left: Integers) -> tuple[float, Layout]:
        """Returns the best layout that any queue gives, and its value. On a roll it is made as short as it can be."""
        instance, (length, width) = self._instance, self._instance.stocks[stock].sides
        value, layout = self.fill_within(stock, left, (length, width))
        if layout.code and instance.stocks[stock].sheet.roll:
            low, high = int(instance.worth(layout, instance.areas) / width) - 1, instance.outline(layout).ends[0]
            for _ in range(_BISECTIONS):
                if (middle := (low + high) // 2) > low:
                    worth, shorter = self.fill_within(stock, left, (middle, width))
                    enough = shorter.code and worth >= value * (1 - 1e-12)
                    low, high, value, layout = (
                        (low, middle, worth, shorter) if enough else (middle, high, value, layout)
                    )
        return value, layout

    def fill_within(self, stock: int, left: Integers, sides: Pair) -> tuple[float, Layout]:
        """Returns the best layout that any queue gives on a part of the plate, and its value."""
        job, line, best, layout = self._job, self._instance.stocks[stock], -1.0, Layout(stock, ())
        job.plate["sides"], job.plate["roll"] = sides, line.sheet.roll
        rules = self._instance.rules
        across = line.sheet.roll and line.sides[1] < rules.max_strip
        for queue in self._queues + self._across_roll * across:
            late = queue.axis not in self._axes
            job.plate["stages"], job.plate["max_strip"] = rules.stages - late, NEVER if late else rules.max_strip
            size, value = fill(job, queue, self._defects[line.defects], left, self._values)
            if size and value > best:
                corners = job.corners[:size][job.code[:size] >= 0].tolist() if line.defects else ()
                best, layout = value, Layout(stock, tuple(job.code[:size].tolist()), tuple(map(tuple, corners)))
        free = layout.corners and self._instance.rules.free
        return max(best, 0.0), free_layout(stock, placed(layout, self._instance.sides)) if free else layout

    def _merit(self, value: float, layout: Layout) -> tuple[float, float]:
        instance = self._instance
        cost, density = instance.cost(layout), value / instance.plate_areas[layout.stock]
        return (value / cost if cost else np.inf), density

    def _fills_for(self, item: int, left: Integers, supply: Integers) -> list[tuple[float, Layout]]:
        """Fills a few of the stocks that are large enough for an item, or all if defects or the saw rule those out."""
        plates, shapes, stocks = self._instance.plates, self._instance.shapes[2 * item : 2 * item + 2], set[int]()
        for order in self._stock_orders:
            stocks.update(self._holders[: find_holders(order, plates, supply, shapes, self._holders)].tolist())
        fills = [each for stock in sorted(stocks) if (each := self.fill(stock, left))[1].code]
        if stocks and not fills:
            return [each for stock in np.flatnonzero(supply).tolist() if (each := self.fill(stock, left))[1].code]
        return fills

    def _orders(self, axes: tuple[int, ...]) -> Iterator[Queue]:
        instance = self._instance
        allowed = np.flatnonzero(instance.shapes[:, 0] < NEVER)
        sides, areas, values = instance.shapes[allowed], instance.areas[allowed >> 1], self._values[allowed >> 1]
        for axis in axes:
            keys = [(-areas, -sides[:, axis]), (sides[:, axis], -values), (-sides[:, axis], -values)]
            if instance.optional:
                keys.append((-areas, -values / areas))
            for key in keys:
                order = np.lexsort(key)
                least = np.minimum.reduceat(sides[order], np.arange(0, len(order), BLOCK))
                yield Queue(allowed[order], sides[order], least, axis)
