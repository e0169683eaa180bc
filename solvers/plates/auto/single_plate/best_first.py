"""The bottom-up best-first search of Viswanathan and Bagchi (1993), for the guillotine single-plate knapsack.

Its bounds come from the guillotine recursion, with Lagrange multipliers on the demands.
"""

import math
from collections.abc import Callable

import numpy as np

from solvers.core.arrays import Floats
from solvers.core.records import Table, row_of
from solvers.core.steps import Steps, Working, interleave, limited, until
from solvers.plates.auto.single_plate import best_first_store as builds
from solvers.plates.auto.single_plate.best_first_kernels import admit, advance
from solvers.plates.auto.single_plate.best_first_store import Store
from solvers.plates.auto.single_plate.guillotine_recursion import MOST_LEVELS, GuillotineTable
from solvers.plates.bounds import MARGIN
from solvers.plates.knapsack_problem import MOST_COLLECTED, Knapsack
from solvers.plates.layout import ANY_AXIS, NEVER, Layout

# The cells along a side of the tables for a quick first search, for the multipliers, and for the full search.
_ROUGH, _COARSE, _FINE = 48, 160, 1000
# These limits on memory are for all of an order's searches together.
_MOST_CELLS, _MOST_BYTES = 2_000_000, 200_000_000
_MOST_ITEMS, _MOST_OF_AN_ITEM = 300, 2**14 - 1
_FEW_BUILDS, _GROWTH = 4000, 16
_QUICK_WORK, _SLICE = 10_000.0, 3000.0
_SUBGRADIENT_STEPS = 40


def best_first_search(knapsack: Knapsack) -> Steps:
    """Searches until the knapsack is solved or the memory is used up."""
    rules = knapsack.instance.rules
    staged = rules.stages < knapsack.demand.sum() + 2 * (not rules.trimming) or rules.max_strip < NEVER
    axes = rules.first_axes if staged else (ANY_AXIS,)

    def lowered() -> None:
        knapsack.bound = min(knapsack.bound, max(each.bound for each in directions))

    directions = [_Direction(knapsack, axis, knapsack.share / len(axes), lowered) for axis in axes]
    if 0 < np.count_nonzero(knapsack.demand) <= _MOST_ITEMS and knapsack.demand.max() <= _MOST_OF_AN_ITEM:
        yield from interleave(until(each.solved, each.steps()) for each in directions)


class _Direction:
    """The search of the layouts whose first stage divides `axis`. With `ANY_AXIS` the stages are unlimited."""

    def __init__(self, knapsack: Knapsack, axis: int, share: float, lowered: Callable[[], None]) -> None:
        self._knapsack, self._axis, self._share, self._lowered = knapsack, axis, share, lowered
        self._stages = knapsack.instance.rules.stages if axis != ANY_AXIS else 2**30
        items = np.flatnonzero(knapsack.demand)
        self._items = items[np.argsort(-knapsack.values[items] / knapsack.instance.areas[items], kind="stable")]
        self._usable = knapsack.usable_shapes(axis)
        self.bound = knapsack.bound

    def solved(self) -> bool:
        return self.bound < self._knapsack.value + self._knapsack.step

    def steps(self) -> Steps:
        """Runs a quick search, which solves small orders, and then full searches with more and more room for builds."""
        free = np.zeros(len(self._knapsack.values))
        plain = yield from self._around(table := self._table(_ROUGH), free)
        yield from limited(_QUICK_WORK, self._build(self._store(table, free, _paired(plain, plain), _FEW_BUILDS)))
        coarse = self._table(_COARSE)
        prices = free if coarse.too_thin.any() else (yield from self._multipliers(coarse))
        levels = self._stages if self._stages <= MOST_LEVELS else 1
        table = self._table(min(_FINE, max(_ROUGH, math.isqrt(int(_MOST_CELLS * self._share / levels)))))
        around = _paired((yield from self._around(table, free)), (yield from self._around(table, prices)))
        table.forget()
        room, most = _FEW_BUILDS, int(_MOST_BYTES * self._share / (builds.BYTES_PER_BUILD + 2 * len(self._items)))
        while True:
            room = max(_FEW_BUILDS, min(room * _GROWTH, most))
            yield from self._build(self._store(table, prices, around, room))
            if room >= most:
                return

    def _lower(self, bound: float) -> None:
        self.bound = min(self.bound, bound * (1 + MARGIN))
        self._lowered()

    def _table(self, cells: int) -> GuillotineTable:
        knapsack = self._knapsack
        shapes = np.where(self._usable[:, None], knapsack.instance.shapes, 2 * knapsack.plate)
        return GuillotineTable(shapes, knapsack.plate, self._stages, self._axis, cells)

    def _around(self, table: GuillotineTable, prices: Floats) -> Working[Floats]:
        """Bounds the value around a build, if each piece is charged its price and the whole demand is refunded.

        A piece too thin for the table's grid is charged all that it is worth.
        """
        knapsack = self._knapsack
        charged = np.where(table.too_thin, knapsack.values, prices)
        refund = float(charged @ knapsack.demand)
        self._lower((yield from table.fill(np.maximum(knapsack.values - charged, 0))) + refund)
        return (yield from table.outside()) + refund

    def _multipliers(self, table: GuillotineTable) -> Working[Floats]:
        """Finds Lagrange multipliers of the demands, by subgradient steps."""
        values, demand = self._knapsack.values, self._knapsack.demand
        prices = best = np.zeros(len(values))
        least, step_size, direction = math.inf, 1.0, np.zeros(len(values))
        for _ in range(_SUBGRADIENT_STEPS):
            bound = (yield from table.fill(np.maximum(values - prices, 0))) + float(prices @ demand)
            self._lower(bound)
            if bound < least:
                least, best = bound, prices
            else:
                step_size *= 0.85
            counts = table.counts()
            yield 300.0 + 30 * counts.sum()
            direction = 0.5 * direction + np.where((prices > 0) | (counts > demand), counts - demand, 0)
            if not (norm := float(direction**2 @ values)):
                break
            reach = step_size * max(bound - self._knapsack.value, 0.002 * bound) / norm
            prices = np.clip(prices + reach * direction * values, 0, values)
        return best

    def _store(self, table: GuillotineTable, prices: Floats, around: Table, room: int) -> Store:
        knapsack, chosen, rules = self._knapsack, self._items, self._knapsack.instance.rules
        items = np.zeros(len(chosen), builds.ITEM)
        items["demand"], items["area"] = knapsack.demand[chosen], knapsack.instance.areas[chosen]
        items["value"], items["reduced"] = knapsack.values[chosen], (knapsack.values - prices)[chosen]
        items["salt"] = np.random.default_rng(0).integers(2**44, size=len(chosen))
        state = row_of(
            builds.STATE, plate=knapsack.plate, grid=table.step, stages=self._stages, first_axis=self._axis,
            max_strip=rules.max_strip, trimming=rules.trimming, collects=knapsack.collects,
            incumbent=knapsack.value, step=knapsack.step,
        )  # fmt: skip
        return Store(
            state=state, items=items, around=around, builds=np.empty(room, builds.BUILD),
            counts=np.empty((room, len(chosen)), np.int16), heap=np.empty(room, np.int64),
            slots=np.zeros(1 << room.bit_length(), np.int64),
            closed=np.empty((2, 2, builds.BUCKETS, max(_FEW_BUILDS // 4, room // 24)), builds.CLOSED),
            closed_counts=np.zeros((2, 2, builds.BUCKETS), np.int64),
        )  # fmt: skip

    def _build(self, store: Store) -> Steps:
        """Searches until no open build can lead to a better layout, or the store is full."""
        knapsack, state = self._knapsack, store.state
        self._open_pieces(store)
        while True:
            bound, work = advance(store, _SLICE)
            if state["incumbent"] > knapsack.value:
                knapsack.take(self._layout(store, state["best"]), float(state["incumbent"]))
            if bound >= 0 or not knapsack.collects or (yield from self._collect(store)):
                self._lower(bound)
            yield work + 50
            if bound < 0 or state["full"]:
                return
            state["incumbent"], state["step"] = knapsack.value, knapsack.step

    def _open_pieces(self, store: Store) -> None:
        shapes = self._knapsack.instance.shapes
        for index, item in enumerate(self._items.tolist()):
            for shape in (2 * item, 2 * item + 1):
                if self._usable[shape]:
                    build = store.builds[row := store.state["built"]]
                    build["first"], build["axis"], build["sides"], build["stages"] = shape, -1, shapes[shape], 0
                    build["value"], build["reduced"] = store.items[index]["value"], store.items[index]["reduced"]
                    store.counts[row] = np.arange(len(self._items)) == index
                    admit(store)

    def _collect(self, store: Store) -> Working[bool]:
        """Passes on the builds that are worth enough, or returns False if they are too many.

        One build for each set of pieces will do, unless the cost of a plate depends on its layout.
        """
        state = store.state
        rows = np.flatnonzero(store.builds["value"][: state["built"]] >= state["incumbent"] + state["step"])
        if len(rows) > 10 * MOST_COLLECTED:
            return False
        if self._knapsack.instance.flat_costs:
            rows = rows[np.unique(store.counts[rows], axis=0, return_index=True)[1]]
        if len(rows) > MOST_COLLECTED:
            return False
        for row in rows.tolist():
            self._knapsack.found(layout := self._layout(store, row))
            yield 5.0 + len(layout.code)
        return True

    def _layout(self, store: Store, root: int) -> Layout:
        code, pending, joins = [], [root], store.builds[["first", "second", "axis"]]
        while pending:
            first, second, axis = joins.item(pending.pop())
            code.append(first if axis < 0 else -1 - axis)
            pending += [] if axis < 0 else [first, second]
        return Layout(self._knapsack.stock, tuple(reversed(code)))


def _paired(by_value: Floats, by_reduced_value: Floats) -> Table:
    around = np.empty(by_value.shape, builds.AROUND)
    around["value"], around["reduced"] = by_value, by_reduced_value
    return around
