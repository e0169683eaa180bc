"""The geometry behind the checker. Shares no code with the search."""

from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Sequence
from heapq import heappop, heappush
from operator import itemgetter
from typing import NamedTuple

Box = tuple[int, int, int, int]
"""(x1, y1, x2, y2) in millionths. Along axis 0 or 1 it reaches from `box[axis]` to `box[axis + 2]`."""


def clash(boxes: Sequence[Box], gap: int) -> tuple[int, int] | None:
    """The indices of two boxes that are less than `gap` apart along both axes, by a sweep along x."""
    crossed: list[tuple[int, int, int]] = []
    endings: list[tuple[int, tuple[int, int, int]]] = []
    for index in sorted(range(len(boxes)), key=boxes.__getitem__):
        x1, y1, x2, y2 = boxes[index]
        while endings and endings[0][0] <= x1:
            del crossed[bisect_left(crossed, heappop(endings)[1])]
        span = (y1, y2 + gap, index)
        at = bisect_left(crossed, span)
        for low, high, other in crossed[max(0, at - 1) : at + 1]:
            if low < y2 + gap and y1 < high:
                return min(index, other), max(index, other)
        crossed.insert(at, span)
        heappush(endings, (x2 + gap, span))
    return None


def stages_needed(boxes: Sequence[Box], first_axis: int, kerf: int) -> int | None:
    """The fewest stages that leave each box alone, the first dividing `first_axis`. None if no saw can do it."""
    deepest, parts = 0, [(list(boxes), 1)]
    while parts:
        part, stage = parts.pop()
        if len(part) < 2:
            continue
        axis, reach = (first_axis + stage - 1) % 2, 0
        strips: list[list[Box]] = []
        for box in sorted(part, key=itemgetter(axis)):
            if not strips or box[axis] >= reach + kerf:
                strips.append([])
            strips[-1].append(box)
            reach = max(reach, box[axis + 2])
        if len(strips) == 1 and stage > 1:
            return None
        deepest = max(deepest, stage)
        parts += [(strip, stage + 1) for strip in strips]
    return deepest


class Part(NamedTuple):
    """How a part came about."""

    stage: int
    source: Box
    """The part that it belonged to when the allowed stages were over."""


class CutReplay:
    """Replays cuts on a plate. `parts` is what lies on the replay."""

    def __init__(self, plate: Box, kerf: int, stages: int | None) -> None:
        self.parts: dict[Box, Part] = {}
        self._kerf, self._stages = kerf, stages
        self._lanes: defaultdict[tuple[int, int, int], list[tuple[int, Box]]] = defaultdict(list)
        self._lay(plate, Part(0, plate))

    def crossed_by(self, axis: int, position: int, low: int, high: int) -> Box | None:
        """The part that a cut at `position` on `axis` divides, if the cut runs from its one edge to the other."""
        lane = self._lanes[axis, low, high]
        at = bisect_left(lane, (position + self._kerf,)) - 1
        return lane[at][1] if at >= 0 and position < lane[at][1][axis + 2] else None

    def cut(self, box: Box, axis: int, position: int, stage: int) -> None:
        """Replaces the part by what is left on either side of the blade."""
        x1, y1, x2, y2 = box
        source = self.parts.pop(box).source
        for lane, start in ((self._lanes[0, y1, y2], x1), (self._lanes[1, x1, x2], y1)):
            del lane[bisect_left(lane, (start,))]
        beyond = position + self._kerf
        near, far = (
            ((x1, y1, x2, position), (x1, beyond, x2, y2)) if axis else ((x1, y1, position, y2), (beyond, y1, x2, y2))
        )
        for side in (near, far):
            if side[axis] < side[axis + 2]:
                self._lay(side, Part(stage, source if self._stages and stage > self._stages else side))

    def _lay(self, box: Box, part: Part) -> None:
        self.parts[box] = part
        insort(self._lanes[0, box[1], box[3]], (box[0], box))
        insort(self._lanes[1, box[0], box[2]], (box[1], box))
