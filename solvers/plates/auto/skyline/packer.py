"""Loads pieces and plates into the skyline kernels, and reads the best layouts back."""

from collections.abc import Sequence

import numpy as np

from solvers.core.arrays import Floats, Integers
from solvers.core.records import Table, row_of
from solvers.plates.auto.skyline import packer_kernels as kernels
from solvers.plates.instance import Instance
from solvers.plates.layout import NEVER, Pair, free_layout
from solvers.plates.solution import Solution

# Up to so many pieces, each has its own place in the sequence. Beyond that, equal pieces share one.
_MOST_ENTRIES = 400
# The most that a piece may leave of a segment and still match it, as a share of a typical side. It is less where every
# piece must be placed than where pieces are optional.
_TOLERANCE = {False: 0.06, True: 0.2}
# The least and greatest area of the preferred pieces, as shares of the plates' area.
_PREFERRED = 0.92, 1.08
_DENSITY_POWERS = 2, 4, 20


class SkylinePacker:
    """Packs pieces on some plates, each given as its stock and its sides. The skyline rises along `axis`.

    The first sequence and the rule for a match are drawn at random, so each packer searches differently.
    """

    def __init__(
        self, instance: Instance, plates: Sequence[tuple[int, Pair]], demand: Integers, values: Floats, axis: int,
        rng: np.random.Generator,
    ) -> None:  # fmt: skip
        self._instance, self._axis, self._stocks = instance, axis, [stock for stock, _ in plates]
        # Where sides do not fit 32 bits, the pieces are rounded up to a coarser grid and the plates down.
        self._step = 1 + max(max(sides) for _, sides in plates) // (kernels.GONE - 1)
        items = np.flatnonzero(demand * (values > 0))
        counts = demand[items]
        if counts.sum() <= _MOST_ENTRIES:
            items, counts = np.repeat(items, counts), np.ones(counts.sum(), np.int64)
        sequence = self._entries(items, counts, values)[
            np.argsort(-self._priorities(items, values, rng), kind="stable")
        ]
        sequence["turned"] = sequence["rotatable"] & ((sequence["breadth"] < sequence["height"]) ^ (rng.random() < 0.3))
        table = np.array([(it[1 - axis] // self._step, it[axis] // self._step) for _, it in plates], kernels.PLATE)
        areas, pieces = sequence["breadth"] * sequence["height"].astype(float), int(counts.sum())
        least = int(np.minimum(sequence["breadth"], sequence["height"]).min())
        room = float(table["breadth"] @ table["height"].astype(float))
        self.typical = float(sequence["value"] @ sequence["count"]) / pieces
        """The mean value of a piece."""
        tolerance = int(np.sqrt(areas.mean()) * _TOLERANCE[instance.optional] * rng.random() ** 2)
        preferred = np.searchsorted(np.cumsum(areas * sequence["count"]), room * rng.uniform(*_PREFERRED), "right")
        self._state = row_of(
            kernels.STATE, least=least, tolerance=tolerance, preferred=max(1, preferred), value=-1.0,
            density=(sequence["value"] / areas).max() * (1 + 1e-9), total=self.typical * pieces * (1 - 1e-13),
            seed=rng.integers(2**62),
        )  # fmt: skip
        left, breadths, heights = (np.zeros(n * len(sequence), np.int32) for n in (1, 2, 2))
        now, best = (np.zeros(pieces, kernels.PLACEMENT) for _ in range(2))
        skyline = np.zeros(pieces + 3, kernels.SEGMENT)
        self._work = kernels.Workspace(
            self._state, table, sequence, left, breadths, heights, skyline, now, best, spare=sequence[:1].copy()
        )

    def _entries(self, items: Integers, counts: Integers, values: Floats) -> Table:
        instance, entries = self._instance, np.zeros(len(items), kernels.ENTRY)
        sides = np.minimum(-(-instance.shapes[2 * items] // self._step), kernels.GONE)
        entries["item"], entries["count"], entries["value"] = items, counts, values[items]
        entries["breadth"], entries["height"] = sides[:, 1 - self._axis], sides[:, self._axis]
        entries["rotatable"] = instance.shapes[2 * items + 1, 0] < NEVER
        return entries

    def _priorities(self, items: Integers, values: Floats, rng: np.random.Generator) -> Floats:
        """Orders the pieces by one of several measures of size, and by value per area where that differs."""
        instance = self._instance
        sides, density = instance.shapes[2 * items].astype(float), (values / instance.areas)[items]
        sizes = np.sqrt(sides.prod(1)), sides.sum(1), sides.max(1), sides[:, 0], sides[:, 1]
        return np.asarray(sizes[rng.integers(len(sizes))] * (density / density.max()) ** rng.choice(_DENSITY_POWERS))

    @property
    def complete(self) -> bool:
        """Whether every piece has been placed."""
        return bool(self._state["best"] >= self._state["total"])

    def anneal(self, budget: float, temperature: float) -> float:
        """Searches on, at a temperature in units of a typical piece's value. Returns the work done."""
        return 20 + kernels.anneal_sequence(self._work, float(budget), float(temperature * self.typical))

    def shorten(self, length: int) -> None:
        """Gives the only plate another length, and goes on from the sequence reached."""
        self._work.plates["breadth" if self._axis else "height"] = length // self._step
        self._state["value"], self._state["best"] = -1.0, 0.0

    def solution(self) -> Solution:
        """Returns the best layouts, without the empty plates."""
        places: list[list[tuple[int, int, int]]] = [[] for _ in self._stocks]
        for plate, shape, start, level in self._work.best_placements[: self._state["best_placed"]].tolist():
            x, y = (start, level) if self._axis else (level, start)
            places[plate].append((shape, x * self._step, y * self._step))
        return Solution(free_layout(stock, each) for stock, each in zip(self._stocks, places, strict=True) if each)
