"""The most value on one plate by guillotine cuts: tables for the bound, and the bottom-up search for the proof."""

import math
from collections.abc import Callable

import numpy as np

from solvers.core.arrays import Floats
from solvers.core.steps import Steps, Working, interleave, limited, until
from solvers.plates import builds
from solvers.plates.bounds import MARGIN
from solvers.plates.builds import Yard
from solvers.plates.problem import ANY_AXIS, Layout
from solvers.plates.quest import MOST_COLLECTED, Quest
from solvers.plates.tables import MOST_LEVELS, Table

# Cells along a side: of the tables for a first glance, for the prices, and for the full search.
_ROUGH, _COARSE, _FINE = 48, 160, 1000
# These limits on memory are for all of an order's searches together.
_MOST_CELLS, _MOST_BYTES = 2_000_000, 200_000_000
_MOST_ITEMS, _MOST_OF_AN_ITEM = 300, 2**14 - 1
_FEW_BUILDS, _GROWTH = 4000, 16
_GLANCE, _SLICE = 10_000.0, 3000.0
_PRICE_ROUNDS = 40


def by_guillotine(quest: Quest) -> Steps:
    """Ends when the quest is settled, or too large for memory."""
    rules = quest.problem.rules
    axes = rules.first_axes if rules.stages < quest.demand.sum() else (ANY_AXIS,)

    def lowered() -> None:
        quest.bound = min(quest.bound, max(way.bound for way in ways))

    ways = [_OneWay(quest, axis, quest.share / len(axes), lowered) for axis in axes]
    if 0 < np.count_nonzero(quest.demand) <= _MOST_ITEMS and quest.demand.max() <= _MOST_OF_AN_ITEM:
        yield from interleave(until(way.settled, way.steps()) for way in ways)


class _OneWay:
    """The search of the layouts whose first stage divides `axis`. With `ANY_AXIS` the stages are unlimited."""

    def __init__(self, quest: Quest, axis: int, share: float, lowered: Callable[[], None]) -> None:
        self._quest, self._axis, self._share, self._lowered = quest, axis, share, lowered
        self._stages = quest.problem.rules.stages if axis != ANY_AXIS else 2**30
        items = np.flatnonzero(quest.demand)
        self._items = items[np.argsort(-quest.values[items] / quest.problem.areas[items], kind="stable")]
        self.bound = quest.bound

    def settled(self) -> bool:
        return self.bound < self._quest.value + self._quest.step

    def steps(self) -> Steps:
        """Small orders need only the first glance. For the others the room for builds grows until it is enough."""
        free = np.zeros(len(self._quest.values))
        plain = yield from self._around(table := self._table(_ROUGH), free)
        yield from limited(_GLANCE, self._build(self._yard(table, free, np.stack([plain, plain], -1), _FEW_BUILDS)))
        coarse = self._table(_COARSE)
        prices = free if coarse.unseen.any() else (yield from self._prices(coarse))
        levels = self._stages if self._stages <= MOST_LEVELS else 1
        table = self._table(min(_FINE, max(_ROUGH, math.isqrt(int(_MOST_CELLS * self._share / levels)))))
        around = np.stack([(yield from self._around(table, free)), (yield from self._around(table, prices))], -1)
        table.forget()
        room, most = _FEW_BUILDS, int(_MOST_BYTES * self._share / (builds.BYTES + 2 * len(self._items)))
        while True:
            room = max(_FEW_BUILDS, min(room * _GROWTH, most))
            yield from self._build(self._yard(table, prices, around, room))
            if room >= most:
                return

    def _lower(self, bound: float) -> None:
        self.bound = min(self.bound, bound * (1 + MARGIN))
        self._lowered()

    def _table(self, cells: int) -> Table:
        quest = self._quest
        shapes = np.where(np.repeat(quest.demand, 2)[:, None] > 0, quest.problem.shapes, 2 * quest.plate)
        return Table(shapes, quest.plate, self._stages, self._axis, cells)

    def _around(self, table: Table, prices: Floats) -> Working[Floats]:
        """The table's values around a build, if each piece is charged its price and the whole demand is refunded.

        A piece too thin for the table's grid is charged all that it is worth.
        """
        quest = self._quest
        charged = np.where(table.unseen, quest.values, prices)
        refund = float(charged @ quest.demand)
        self._lower((yield from table.fill(np.maximum(quest.values - charged, 0))) + refund)
        return (yield from table.outside()) + refund

    def _prices(self, table: Table) -> Working[Floats]:
        """Lagrange multipliers of the demands, by subgradient steps."""
        values, demand = self._quest.values, self._quest.demand
        prices = best = np.zeros(len(values))
        least, pace, direction = math.inf, 1.0, np.zeros(len(values))
        for _ in range(_PRICE_ROUNDS):
            bound = (yield from table.fill(np.maximum(values - prices, 0))) + float(prices @ demand)
            self._lower(bound)
            if bound < least:
                least, best = bound, prices
            else:
                pace *= 0.85
            counts = table.counts()
            yield 300.0 + 30 * counts.sum()
            direction = 0.5 * direction + np.where((prices > 0) | (counts > demand), counts - demand, 0)
            if not (norm := float(direction**2 @ values)):
                break
            reach = pace * max(bound - self._quest.value, 0.002 * bound) / norm
            prices = np.clip(prices + reach * direction * values, 0, values)
        return best

    def _yard(self, table: Table, prices: Floats, around: Floats, room: int) -> Yard:
        quest, items = self._quest, self._items
        values, shelf = quest.values[items], max(_FEW_BUILDS // 4, room // 24)
        return Yard(
            np.array([*quest.plate, *table.step, self._stages, self._axis], np.int64), quest.demand[items],
            np.stack([values, values - prices[items], quest.problem.areas[items]], 1),
            np.random.default_rng(0).integers(2**44, size=len(items)), around,
            np.empty((room, builds.COLUMNS), np.int64), np.empty((room, 3)), np.empty((room, len(items)), np.int16),
            np.empty(room, np.int64), np.zeros(1 << room.bit_length(), np.int64),
            np.empty((2, 2, builds.SHELVES, shelf, 5)), np.zeros((2, 2, builds.SHELVES), np.int64),
            np.array([0, 0, -1, 0, quest.collects]), np.array([quest.value, quest.step]),
        )  # fmt: skip

    def _build(self, yard: Yard) -> Steps:
        """Ends when no open build has promise, or the yard is full."""
        quest = self._quest
        self._open_pieces(yard)
        while True:
            bound, work = builds.advance(yard, _SLICE)
            if yard.floor[0] > quest.value:
                quest.take(self._layout(yard, yard.state[builds.BEST]), float(yard.floor[0]))
            if bound >= 0 or not quest.collects or (yield from self._collect(yard)):
                self._lower(bound)
            yield work + 50
            if bound < 0 or yard.state[builds.FULL]:
                return
            yard.floor[:] = quest.value, quest.step

    def _open_pieces(self, yard: Yard) -> None:
        problem = self._quest.problem
        for index, item in enumerate(self._items.tolist()):
            for shape in (2 * item, 2 * item + 1):
                if (problem.shapes[shape] <= self._quest.plate).all():
                    row = yard.state[builds.BUILT]
                    yard.builds[row, : builds.AXIS + 1] = *problem.sides[shape], 0, 0, shape, -1, -1
                    yard.counts[row] = np.arange(len(self._items)) == index
                    builds.admit(yard, *yard.items[index, :2].tolist())

    def _collect(self, yard: Yard) -> Working[bool]:
        """Passes on one build for each set of pieces that is worth enough, unless they are too many."""
        rows = np.flatnonzero(yard.worth[: yard.state[builds.BUILT], 0] >= yard.floor.sum())
        if len(rows) > 10 * MOST_COLLECTED:
            return False
        rows = rows[np.unique(yard.counts[rows], axis=0, return_index=True)[1]]
        if len(rows) > MOST_COLLECTED:
            return False
        for row in rows.tolist():
            self._quest.found(layout := self._layout(yard, row))
            yield 5.0 + len(layout.code)
        return True

    def _layout(self, yard: Yard, root: int) -> Layout:
        code, pending = [], [root]
        while pending:
            first, second, axis = yard.builds[pending.pop(), builds.FIRST : builds.AXIS + 1].tolist()
            code.append(first if axis < 0 else -1 - axis)
            pending += [] if axis < 0 else [first, second]
        return Layout(self._quest.stock, tuple(reversed(code)))
