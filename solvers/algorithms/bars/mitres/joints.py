"""The joints of one profile's mitred pieces, and the tightest sequence of the pieces on a bar.

A piece's shape is the set of (start, end) angles with which it may be laid down. Pieces of one shape are alike at the
joints, so sequences are found and cached for counts of shapes.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solvers.algorithms.bars.mitres.kernels import END, TURN, Nesting, nest
from solvers.core.arrays import integers

Angles = tuple[float, float]
"""The start and the end of a piece as it lies on the bar, in degrees from square."""
ShapeCounts = tuple[tuple[int, int], ...]
"""(shape, number of pieces) pairs in the order of the shapes."""

# The exact search may take this many steps, which is enough for eleven pieces that each have four turns of their own.
_MOST_STEPS = 4_000_000
_MOST_GROUPS = 16
_MOST_CACHED = 200_000
_ANY = 2**60


class _Nested(NamedTuple):
    tightest: int
    joints: int
    last_cut: int
    sequence: tuple[int, ...]
    """Indices into the profile's turns."""


class Joints:
    """The shapes of one profile. `height` and `kerf` are in millionths."""

    def __init__(self, shapes: Sequence[Sequence[Angles]], height: int, kerf: int) -> None:
        self._angles = sorted({angle for shape in shapes for angles in shape for angle in angles})
        self.ends = np.zeros(len(self._angles), END)
        self.ends["offset"] = [round(height * math.tan(math.radians(angle))) for angle in self._angles]
        self.ends["kerf"] = [round(kerf / math.cos(math.radians(angle))) - kerf for angle in self._angles]
        index = {angle: position for position, angle in enumerate(self._angles)}
        turns = [(shape, index[start], index[end]) for shape, own in enumerate(shapes) for start, end in own]
        self.turns = np.zeros(len(turns), TURN)
        """The turns of all shapes, with the shape as their item."""
        self.turns["item"], self.turns["start"], self.turns["end"] = zip(*turns, strict=True)
        self.first_turn = np.cumsum([0, *map(len, shapes)])
        self._own_turns = [range(*pair) for pair in zip(self.first_turn[:-1], self.first_turn[1:], strict=True)]
        self.groups = self.ends[self._group_ends()]
        self.exact = True
        """Whether every sequence so far is proved to be the best."""
        self.work = 0.0
        self._cache: dict[ShapeCounts, _Nested] = {}

    def _group_ends(self) -> Sequence[int]:
        """Puts each angle in the group of the nearest typical one, and returns those. Common angles are typical."""
        used = np.sort(np.concatenate([self.turns["start"], self.turns["end"]]))
        typical = np.arange(len(self.ends))
        if len(typical) > _MOST_GROUPS:
            typical = np.unique(used[(2 * np.arange(_MOST_GROUPS) + 1) * len(used) // (2 * _MOST_GROUPS)])
        offsets = self.ends["offset"]
        nearest = np.abs(offsets[:, None] - offsets[typical]).argmin(axis=1)
        nearest[typical] = np.arange(len(typical))
        self.ends["group"] = nearest
        return list(typical)

    def widest_cut(self, shape: int) -> int:
        """Returns what the wider of such a piece's two cuts takes beyond a square one."""
        turn = self.turns[self.first_turn[shape]]
        return max(int(self.ends["kerf"][turn[end]]) for end in ("start", "end"))

    def tightest(self, counts: ShapeCounts) -> int:
        """Returns the least that the joints of these pieces take beyond square ones. Overlaps make it negative."""
        return self._best(counts, _ANY).tightest

    def with_last_cut(self, counts: ShapeCounts, allowance: int) -> int:
        """Returns what the joints and the last cut of `sequence` take beyond square ones."""
        nested = self._best(counts, allowance)
        return nested.joints + nested.last_cut

    def sequence(self, counts: ShapeCounts, allowance: int) -> list[tuple[int, Angles]]:
        """Returns each piece's shape and angles, for the longest leftover with joints of at most `allowance`."""
        turns = self.turns[list(self._best(counts, allowance).sequence)][["item", "start", "end"]]
        return [(shape, (self._angles[start], self._angles[end])) for shape, start, end in turns.tolist()]

    def _best(self, counts: ShapeCounts, allowance: int) -> _Nested:
        if (nested := self._cache.get(counts)) is None:
            if len(self._cache) > _MOST_CACHED:
                self._cache.clear()
            nested = self._cache[counts] = self._nest(counts, _ANY)
        return nested if nested.joints <= max(allowance, nested.tightest) else self._nest(counts, allowance)

    def _nest(self, counts: ShapeCounts, allowance: int) -> _Nested:
        chosen = [turn for shape, _ in counts for turn in self._own_turns[shape]]
        turns, size = self.turns[chosen], len(chosen)
        turns["item"] = [position for position, (shape, _) in enumerate(counts) for _ in self._own_turns[shape]]
        subsets, pieces = math.prod(count + 1 for _, count in counts), sum(count for _, count in counts)
        if subsets * size**2 > _MOST_STEPS:
            self.exact, subsets = False, 0
        joints, table = np.empty((size, size), np.int64), np.empty((subsets, size), np.int64)
        nesting = Nesting(self.ends, turns, integers(n for _, n in counts), joints, table, np.empty(pieces, np.int64))
        tightest, taken, last_cut = nest(nesting, allowance)
        self.work += 25 + (subsets * size + 30 * pieces) * size / 2500
        return _Nested(tightest, taken, last_cut, tuple(chosen[turn] for turn in nesting.sequence.tolist()))
