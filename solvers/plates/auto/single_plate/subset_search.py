"""Branch and bound over sets of pieces (Fekete, Schepers and van der Veen, 2007), for one non-guillotine plate.

Their test of whether a set fits, by packing classes, is replaced by the corner-point search.
"""

from collections.abc import Iterator

import numpy as np

from solvers.core.arrays import Floats, Integers
from solvers.core.records import row_of
from solvers.core.steps import Steps, Working
from solvers.plates.auto.single_plate import corner_points as corners
from solvers.plates.bounds import MARGIN, dual_feasible_weights
from solvers.plates.knapsack_problem import Knapsack
from solvers.plates.layout import free_layout

_MOST_ITEMS, _MOST_PIECES = 60, 200
_AREA_CELLS = 10_000
_FIRST_NODES, _NODES_A_SLICE = 2000, 30_000
_MOST_REMEMBERED = 300_000


class SubsetSearch:
    """Adds pieces from the largest down. A set that does not fit ends its branch."""

    def __init__(self, knapsack: Knapsack) -> None:
        self._knapsack, instance = knapsack, knapsack.instance
        items = np.flatnonzero(knapsack.demand)
        self._items = items[np.argsort(-instance.areas[items], kind="stable")]
        self._shapes = instance.shapes.reshape(-1, 2, 2)[self._items]
        self._demand, self._values = knapsack.demand[self._items].tolist(), knapsack.values[self._items].tolist()
        self._areas = instance.areas[self._items]
        scale = min(1.0, _AREA_CELLS / knapsack.area)
        self._sizes = (self._areas * scale).astype(np.int64).tolist()
        self._room = int(knapsack.area * scale * (1 + MARGIN))
        self._answers: dict[tuple[int, ...], int] = {}
        self._seen, self._calls = np.zeros(2**18, np.int64), 0

    def steps(self) -> Steps:
        """Searches again and again, with more nodes for each test of a set, until no set stays undecided."""
        knapsack, nodes = self._knapsack, _FIRST_NODES
        if not 0 < len(self._items) <= _MOST_ITEMS or knapsack.demand.sum() > _MOST_PIECES:
            return
        best = self._knapsacks()
        knapsack.bound = min(knapsack.bound, float(best[0][-1]) * (1 + MARGIN))
        weights = dual_feasible_weights(self._shapes.reshape(-1, 2), *knapsack.plate.tolist()).T.copy()
        yield 500.0 + weights.size / 5 + 10 * knapsack.demand.sum()
        while not knapsack.solved:
            undecided = yield from self._pass(best, weights, nodes)
            knapsack.bound, nodes = min(knapsack.bound, undecided), nodes * 8

    def _knapsacks(self) -> list[Floats]:
        """Returns, by [i][area], the most value of the items from i on that have at most that area together."""
        best = [np.zeros(self._room + 1)]
        for size, value, demand in reversed(list(zip(self._sizes, self._values, self._demand, strict=True))):
            row = best[0].copy()
            for _ in range(demand):
                row[size:] = np.maximum(row[size:], row[: len(row) - size] + value)
            best.insert(0, row)
        return best

    def _pass(self, best: list[Floats], weights: Floats, nodes: int) -> Working[float]:
        """Returns the greatest bound of the sets that stayed undecided."""
        knapsack, undecided = self._knapsack, 0.0
        pending: list[tuple[float, tuple[int, ...], float, int, Floats]]
        pending = [(np.inf, (), 0.0, self._room, np.zeros(weights.shape[1]))]
        while pending:
            bound, chosen, value, room, load = pending.pop()
            if bound < knapsack.value + knapsack.step:
                continue
            if chosen:
                load = load + weights[chosen[-1]]
                answer = (
                    (yield from self._test(chosen, value, nodes)) if load.max() <= 1 + 1e-9 else corners.DOES_NOT_FIT
                )
                undecided = max(undecided, bound * (answer == corners.UNDECIDED))
                if answer != corners.FITS:
                    yield 8.0
                    continue
            pending += sorted(
                ((*each, load) for each in self._extensions(best, chosen, value, room)), key=lambda e: e[0]
            )
            yield 30.0
        return undecided

    def _extensions(
        self, best: list[Floats], chosen: tuple[int, ...], value: float, room: int
    ) -> Iterator[tuple[float, tuple[int, ...], float, int]]:
        goal = self._knapsack.value + self._knapsack.step
        for item in range(chosen[-1] if chosen else 0, len(self._items)):
            size, worth, spare = self._sizes[item], self._values[item], self._demand[item] - chosen.count(item)
            most = min(spare, room // size) if size else spare
            if most:
                gain = max(n * worth + best[item + 1].item(room - n * size) for n in range(1, most + 1))
                if (bound := (value + gain) * (1 + MARGIN)) >= goal:
                    yield bound, (*chosen, item), value + worth, room - size

    def _test(self, chosen: tuple[int, ...], value: float, nodes: int) -> Working[int]:
        if chosen in self._answers:
            return self._answers[chosen]
        counts = np.bincount(chosen)
        present = np.flatnonzero(counts)
        packing, answer = self._packing(present, counts[present]), corners.UNDECIDED
        while answer == corners.UNDECIDED and nodes > 0:
            answer, spent = corners.pack(packing, min(nodes, _NODES_A_SLICE))
            nodes -= spent
            yield 25 + 0.12 * spent
        if answer != corners.UNDECIDED and len(self._answers) < _MOST_REMEMBERED:
            self._answers[chosen] = answer
        if answer == corners.FITS and value > self._knapsack.value:
            items = self._items[present].tolist()
            places = packing.levels[["shape", "x", "y"]][:-1].tolist()
            shapes = [(2 * items[shape >> 1] + (shape & 1), x, y) for shape, x, y in places]
            self._knapsack.take(free_layout(self._knapsack.stock, shapes), value)
        return answer

    def _packing(self, present: Integers, counts: Integers) -> corners.Packing:
        pieces, (length, width) = int(counts.sum()), self._knapsack.plate
        self._calls += 1
        state = row_of(corners.STATE, length=length, width=width, salt=self._calls * 1_000_000_007)
        levels, staircases = np.zeros(pieces + 1, corners.LEVEL), np.zeros((pieces + 1, pieces + 2), corners.CORNER)
        levels["corners"], levels["area_left"] = 1, self._areas[present] @ counts
        return corners.Packing(state, self._shapes[present].reshape(-1, 2), counts, levels, staircases, self._seen)
