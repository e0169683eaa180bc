"""The most value on one plate by guillotine cuts: tables for the bound, and the bottom-up search for the proof."""

import math
from collections.abc import Callable

import numpy as np

from solvers.core.arrays import Floats, Integers
from solvers.core.steps import Steps, Working, interleave
from solvers.plates import builds
from solvers.plates.bounds import MARGIN
from solvers.plates.builds import Yard
from solvers.plates.problem import ANY_AXIS, Layout
from solvers.plates.quest import Quest
from solvers.plates.tables import Table

_FINE, _COARSE = 1000, 160
_MOST_ITEMS = 300
_MOST_BUILDS, _MOST_COUNTS, _MOST_ON_A_SHELF = 1_000_000, 40_000_000, 50_000
_SLICE = 3000.0
_PRICE_ROUNDS = 40


def by_guillotine(quest: Quest) -> Steps:
    """Ends when the quest is settled, or too large for tables or memory."""
    rules = quest.problem.rules
    axes = rules.first_axes if rules.stages < quest.demand.sum() else (ANY_AXIS,)
    bounds = dict.fromkeys(axes, quest.bound)

    def one_way(axis: int) -> Steps:
        def lower(bound: float) -> None:
            bounds[axis] = min(bounds[axis], bound * (1 + MARGIN))
            quest.bound = min(quest.bound, max(bounds.values()))

        return _search(quest, axis, lower)

    if 0 < np.count_nonzero(quest.demand) <= _MOST_ITEMS and quest.demand.max() < 2**14:
        yield from interleave(map(one_way, axes))


def _search(quest: Quest, axis: int, lower: Callable[[float], None]) -> Steps:
    problem, values = quest.problem, quest.values
    shapes = np.where(np.repeat(quest.demand, 2)[:, None] > 0, problem.shapes, 2 * quest.plate)
    stages = problem.rules.stages if axis != ANY_AXIS else 2**30
    coarse, fine = (Table(shapes, quest.plate, stages, axis, cells) for cells in (_COARSE, _FINE))
    if not fine.usable:
        return
    prices = (yield from _prices(quest, coarse, lower)) if coarse.usable else np.zeros(len(values))
    tables = []
    for charged in (np.zeros(len(values)), prices):
        if quest.settled:
            return
        refund = float(charged @ quest.demand)
        lower((yield from fine.fill(np.maximum(values - charged, 0))) + refund)
        tables.append((yield from fine.outside()) + refund)
    items = np.flatnonzero(quest.demand)
    items = items[np.argsort(-values[items] / problem.areas[items], kind="stable")]
    limits = np.array([*quest.plate, *fine.step, stages, axis], np.int64)
    yard = _yard(quest, items, prices, limits, np.stack(tables, -1))
    del tables, fine
    yield from _build(quest, yard, items, lower)


def _prices(quest: Quest, table: Table, lower: Callable[[float], None]) -> Working[Floats]:
    """Lagrange multipliers of the demands, by subgradient steps."""
    values, demand = quest.values, quest.demand
    prices = best = np.zeros(len(values))
    least, pace, direction = math.inf, 1.0, np.zeros(len(values))
    for _ in range(_PRICE_ROUNDS):
        bound = (yield from table.fill(np.maximum(values - prices, 0))) + float(prices @ demand)
        lower(bound)
        if bound < least:
            least, best = bound, prices
        else:
            pace *= 0.85
        counts = table.counts()
        yield 300.0 + 30 * counts.sum()
        direction = 0.5 * direction + np.where((prices > 0) | (counts > demand), counts - demand, 0)
        if quest.settled or not direction.any():
            break
        reach = pace * max(bound - quest.value, 0.002 * bound) / float(direction**2 @ values)
        prices = np.clip(prices + reach * direction * values, 0, values)
    return best


def _yard(quest: Quest, items: Integers, prices: Floats, limits: Integers, around: Floats) -> Yard:
    """Its arrays are large, but memory is taken only as they fill."""
    room, values = min(_MOST_BUILDS, _MOST_COUNTS // len(items)), quest.values[items]
    return Yard(
        limits, quest.demand[items], np.stack([values, values - prices[items], quest.problem.areas[items]], 1),
        np.random.default_rng(0).integers(2**44, size=len(items)), around,
        np.empty((room, builds.COLUMNS), np.int64), np.empty((room, 3)), np.empty((room, len(items)), np.int16),
        np.empty(room, np.int64), np.zeros(2**20, np.int64), np.empty((2, 2, builds.SHELVES, _MOST_ON_A_SHELF, 5)),
        np.zeros((2, 2, builds.SHELVES), np.int64), np.array([0, 0, -1, 0]), np.array([quest.value, quest.step]),
    )  # fmt: skip


def _build(quest: Quest, yard: Yard, items: Integers, lower: Callable[[float], None]) -> Steps:
    for index, item in enumerate(items.tolist()):
        for shape in (2 * item, 2 * item + 1):
            if (quest.problem.shapes[shape] <= quest.plate).all():
                row = yard.state[builds.BUILT]
                yard.builds[row, : builds.AXIS + 1] = *quest.problem.sides[shape], 0, 0, shape, -1, -1
                yard.counts[row] = np.arange(len(items)) == index
                builds.admit(yard, *yard.items[index, :2].tolist())
    while True:
        bound, work = builds.advance(yard, _SLICE)
        if yard.floor[0] > quest.value:
            quest.value = float(yard.floor[0])
            quest.found(Layout(quest.stock, _code(yard.builds, yard.state[builds.BEST])))
        lower(bound)
        yield work + 50
        if bound < 0 or yard.state[builds.FULL]:
            return
        yard.floor[:] = quest.value, quest.step


def _code(rows: Integers, root: int) -> tuple[int, ...]:
    code, pending = [], [root]
    while pending:
        first, second, axis = rows[pending.pop(), builds.FIRST : builds.AXIS + 1].tolist()
        code.append(first if axis < 0 else -1 - axis)
        pending += [] if axis < 0 else [first, second]
    return tuple(reversed(code))
