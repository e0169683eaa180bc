"""The most value on one plate in any free layout: a search over sets of pieces, each tested for whether it fits."""

from collections.abc import Iterator

import numpy as np

from solvers.core.arrays import Floats, Integers
from solvers.core.steps import Steps, Working
from solvers.plates import corners
from solvers.plates.bounds import MARGIN, dual_feasible_weights
from solvers.plates.quest import Quest
from solvers.plates.trees import free_layout

_MOST_ITEMS, _MOST_PIECES = 60, 200
_AREA_CELLS = 10_000
_FIRST_NODES, _NODES_A_SLICE = 2000, 30_000
_MOST_REMEMBERED = 300_000


class Subsets:
    """Adds pieces from the largest down. A set that does not fit ends its branch."""

    def __init__(self, quest: Quest) -> None:
        self._quest, problem = quest, quest.problem
        items = np.flatnonzero(quest.demand)
        self._items = items[np.argsort(-problem.areas[items], kind="stable")]
        self._shapes = problem.shapes.reshape(-1, 2, 2)[self._items]
        self._demand, self._values = quest.demand[self._items].tolist(), quest.values[self._items].tolist()
        self._areas = problem.areas[self._items]
        scale = min(1.0, _AREA_CELLS / problem.plate_areas[quest.stock])
        self._sizes = (self._areas * scale).astype(np.int64).tolist()
        self._room = int(problem.plate_areas[quest.stock] * scale * (1 + MARGIN))
        self._answers: dict[tuple[int, ...], int] = {}
        self._seen, self._calls = np.zeros(2**18, np.int64), 0

    def steps(self) -> Steps:
        """Passes with ever more nodes for each test, until one leaves no set undecided."""
        quest, nodes = self._quest, _FIRST_NODES
        if not 0 < len(self._items) <= _MOST_ITEMS or quest.demand.sum() > _MOST_PIECES:
            return
        best = self._knapsacks()
        quest.bound = min(quest.bound, float(best[0][-1]) * (1 + MARGIN))
        weights = dual_feasible_weights(self._shapes.reshape(-1, 2), *quest.plate.tolist()).T.copy()
        yield 500.0 + weights.size / 5 + 10 * quest.demand.sum()
        while not quest.settled:
            doubt = yield from self._pass(best, weights, nodes)
            quest.bound, nodes = min(quest.bound, doubt), nodes * 8

    def _knapsacks(self) -> list[Floats]:
        """[i][area]: the most value of the items from i on."""
        best = [np.zeros(self._room + 1)]
        for size, value, demand in reversed(list(zip(self._sizes, self._values, self._demand, strict=True))):
            row = best[0].copy()
            for _ in range(demand):
                row[size:] = np.maximum(row[size:], row[: len(row) - size] + value)
            best.insert(0, row)
        return best

    def _pass(self, best: list[Floats], weights: Floats, nodes: int) -> Working[float]:
        """Returns the greatest bound of the sets that stayed undecided."""
        quest, doubt = self._quest, 0.0
        pending: list[tuple[float, tuple[int, ...], float, int, Floats]]
        pending = [(np.inf, (), 0.0, self._room, np.zeros(weights.shape[1]))]
        while pending:
            bound, chosen, value, room, load = pending.pop()
            if bound < quest.value + quest.step:
                continue
            if chosen:
                load = load + weights[chosen[-1]]
                answer = corners.CANNOT if load.max() > 1 + 1e-9 else (yield from self._test(chosen, value, nodes))
                doubt = max(doubt, bound * (answer == corners.UNDECIDED))
                if answer != corners.FITS:
                    yield 8.0
                    continue
            pending += sorted(
                ((*each, load) for each in self._extensions(best, chosen, value, room)), key=lambda e: e[0]
            )
            yield 30.0
        return doubt

    def _extensions(
        self, best: list[Floats], chosen: tuple[int, ...], value: float, room: int
    ) -> Iterator[tuple[float, tuple[int, ...], float, int]]:
        goal = self._quest.value + self._quest.step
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
        puzzle, answer = self._puzzle(present, counts[present]), corners.UNDECIDED
        self._calls += 1
        while answer == corners.UNDECIDED and nodes > 0:
            answer, spent = corners.pack(puzzle, min(nodes, _NODES_A_SLICE), self._calls * 1_000_000_007)
            nodes -= spent
            yield 25 + 0.12 * spent
        if answer != corners.UNDECIDED and len(self._answers) < _MOST_REMEMBERED:
            self._answers[chosen] = answer
        if answer == corners.FITS and value > self._quest.value:
            items = self._items[present].tolist()
            shapes = [(2 * items[shape >> 1] + (shape & 1), x, y) for shape, x, y in puzzle.placed.tolist()]
            self._quest.take(free_layout(self._quest.stock, shapes), value)
        return answer

    def _puzzle(self, present: Integers, counts: Integers) -> corners.Puzzle:
        pieces = int(counts.sum())
        return corners.Puzzle(
            self._quest.plate, self._shapes[present].reshape(-1, 2), counts,
            np.zeros((pieces + 1, pieces + 2, 2), np.int64), np.ones(pieces + 1, np.int64),
            np.zeros(pieces + 2, np.int64), np.zeros((pieces, 3), np.int64),
            np.full(pieces + 1, self._areas[present] @ counts), self._seen,
        )  # fmt: skip
