"""Simulated annealing for few patterns: sets up the kernels, and runs their schedules of temperature and penalty."""

import math
from collections import Counter

import numpy as np

from solvers.algorithms.bars.instance import Cutting, Instance, Pattern, as_cuts, as_cutting
from solvers.algorithms.bars.pattern_reduction.kernels import PIECES, SLOT, STATE, Annealing, Patterns, anneal
from solvers.algorithms.bars.repair import with_spares, without_spares
from solvers.core.records import row_of
from solvers.core.steps import Steps

# Bars with more pieces than this stay as they are.
_MOST_PIECES = 64
_MOVES_PER_SLICE = 20_000
_WORK_PER_MOVE = 0.15
# The weight of the energy's term that rewards a pattern for cutting most of its pieces' demand.
_CONCENTRATION = 0.5
# The first and the last temperature of each schedule. One more pattern costs 1.
_HOT, _COLD, _RELAXED, _REPAIR = (0.33, 0.13), (0.14, 0.04), (0.22, 0.15), (0.2, 0.28)
# In a relaxed run a bar may be this many steps too full, and the penalty per step rises over these ranges.
_TOLERANCE, _REPAIRS = 6, 6
_PENALTIES, _PENALTIES_AGAIN, _REPAIR_PENALTIES = (0.1, 1.0), (0.25, 1.0), (1.5, 4.0)
# A step is the weights' common divisor, but at least this share of a bar.
_LEAST_STEP = 1 / 1500
# A cutting is tight if its bars have less than this many steps of room on average.
_TIGHT = 0.25


class Annealer:
    """One run from one cutting. `extra` is a stock and a number of its bars that may be cut in addition."""

    def __init__(
        self, problem: Instance, cutting: Cutting, rng: np.random.Generator, extra: tuple[int, int] = (0, 0)
    ) -> None:
        self._problem, self._divisor = problem, math.gcd(*problem.weights)
        self._fixed, movable = Counter[Pattern](), {}
        for pattern, count in without_spares(problem, cutting).items():
            one_period = not problem.timed or len({problem.items[item].due for item, _ in pattern.cuts}) == 1
            if one_period and sum(quantity for _, quantity in pattern.cuts) <= _MOST_PIECES:
                movable[pattern] = count
            else:
                self._fixed[pattern] = count
        if extra[1]:
            movable[Pattern(extra[0], ())] = extra[1]
        capacity = max(bar.capacity for bar in problem.stock) // self._divisor
        self._step = max(1.0, _LEAST_STEP * capacity)
        self._arrays = self._new_arrays(rng, 3 * len(movable) + 20)
        stock_keys = rng.integers(2**55, size=len(problem.stock)).tolist()
        for slot, (pattern, count) in enumerate(movable.items()):
            self._fill_slot(slot, pattern, count, stock_keys[pattern.stock])
        slots = self._arrays.current.slots
        self.tight = bool(slots["count"] @ (slots["high"] - slots["weight"] - _TIGHT * self._step) < 0)
        """Whether the bars have so little room that few exchanges fit."""
        patterns = sum(bool(pattern.cuts) for pattern in movable)
        self._state = row_of(
            STATE, slots=len(movable), patterns=patterns, best_patterns=patterns + 1, seed=rng.integers(2**63),
            shift=(capacity // len(self._arrays.by_weight)).bit_length(),
        )  # fmt: skip

    def _new_arrays(self, rng: np.random.Generator, slots: int) -> Annealing:
        problem, items = self._problem, np.zeros(len(self._problem.items), PIECES)
        items["weight"] = [weight // self._divisor for weight in problem.weights]
        items["key"] = rng.integers(2**55, size=len(items))
        if problem.joints:
            items["shape"] = rng.integers(1, 2**55, size=len(problem.joints.first_turn))[
                [i.shape for i in problem.items]
            ]
        items["share"] = [_CONCENTRATION / max(1, item.demand) ** 2 for item in problem.items]
        width = min(_MOST_PIECES, problem.places, max(bar.capacity for bar in problem.stock) // min(problem.weights))
        current, best = (Patterns(np.zeros(slots, SLOT), np.zeros((slots, width), np.int64)) for _ in range(2))
        by_key = np.zeros(2 ** (40 * slots).bit_length(), np.int64)
        return Annealing(items, current, best, by_key, np.zeros(8192, np.int64), np.zeros(2, PIECES))

    def _fill_slot(self, slot: int, pattern: Pattern, count: int, stock_key: int) -> None:
        """The slot's range of loads is such that the bar gets no dearer, and its remnant no shorter."""
        problem, (slots, pieces) = self._problem, self._arrays.current
        bar, load = problem.stock[pattern.stock], problem.load(pattern.cuts)
        listed = [item for item, quantity in pattern.cuts for _ in range(quantity)]
        own = self._arrays.items[listed]
        weight = int(own["weight"].sum())
        keeps_remnant = 0 < load <= bar.kept_up_to and not (problem.setup_cost and len(bar.bands) == 1)
        dearer_if_emptier = problem.cheaper_when_fuller
        high = weight if keeps_remnant or dearer_if_emptier else weight + (bar.capacity - load) // self._divisor
        period = problem.items[listed[0]].due if problem.timed else 0
        low, key = weight if dearer_if_emptier else 0, stock_key + own["key"].sum()
        slots[slot] = count, pattern.stock, period, low, high, len(listed), weight, key, own["share"].sum()
        pieces[slot, : len(listed)] = listed

    def hot(self, moves: int) -> Steps:
        """Cools down from a temperature that suits bars of few pieces, which have few exchanges."""
        yield from self._cool(moves, _HOT)
        yield from self._cool(moves // 30, _COLD)

    def cold(self, moves: int) -> Steps:
        """Cools down from a temperature that suits bars of many pieces, whose patterns a higher one would scatter."""
        return self._cool(moves, _COLD)

    def relaxed(self, moves: int) -> Steps:
        """Cools down with bars that may be too full, and then tries to repair those under a high penalty.

        The last overloads are often trapped, so the penalty is lowered and raised again a few times. If one remains
        to the end, the run has found nothing.
        """
        state = self._state
        state["tolerance"] = _TOLERANCE * self._step
        for attempt in range(_REPAIRS):
            state["repairing"] = False
            yield from self._cool(moves // (8 if attempt else 2), _RELAXED, _PENALTIES_AGAIN if attempt else _PENALTIES)
            state["repairing"] = True
            for work in self._cool(moves // 16, _REPAIR, _REPAIR_PENALTIES):
                yield work
                if not state["tolerance"]:
                    yield from self._cool(moves // 8, (state["temperature"], _HOT[1]))
                    return

    def _cool(self, moves: int, temperatures: tuple[float, float], penalties: tuple[float, float] = (1, 1)) -> Steps:
        state, slices = self._state, max(8, moves // _MOVES_PER_SLICE)
        for index in range(slices if state["slots"] else 0):
            done = index / (slices - 1)
            state["temperature"] = temperatures[0] * (temperatures[1] / temperatures[0]) ** done
            state["penalty"] = penalties[0] * (penalties[1] / penalties[0]) ** done / self._step
            anneal(self._arrays, state, moves // slices)
            yield 20 + _WORK_PER_MOVE * moves / slices

    @property
    def patterns(self) -> int:
        """The fewest patterns seen so far, of those that the run may change."""
        return int(self._state["best_patterns"])

    def best(self) -> Cutting | None:
        """Returns the cutting with the fewest patterns, or None if the run has seen no valid one."""
        slots, pieces = self._arrays.best.slots[: self._state["best_slots"]], self._arrays.best.pieces
        rows = zip(slots[["stock", "size", "count"]].tolist(), pieces[: len(slots)].tolist(), strict=True)
        found = as_cutting(
            (Pattern(stock, as_cuts((item, 1) for item in listed[:size])), count)
            for (stock, size, count), listed in rows
        )
        return with_spares(self._problem, found + self._fixed) if found else None
