"""The geometry behind the checker: overlaps, stages, and a replay of the cuts. Shares no code with the search."""

from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Sequence
from heapq import heappop, heappush
from operator import itemgetter
from typing import NamedTuple

Box = tuple[int, int, int, int]
"""(x1, y1, x2, y2) in millionths. Along axis 0 or 1 it reaches from `box[axis]` to `box[axis + 2]`."""


def clash(boxes: Sequence[Box], gap: int) -> tuple[int, int] | None:
    """Finds two boxes that are less than `gap` apart along both axes, by a sweep along x."""
    crossed: list[tuple[int, int, int]] = []
    endings: list[tuple[int, tuple[int, int, int]]] = []
    for index in sorted(range(len(boxes)), key=boxes.__getitem__):
        x1, y1, x2, y2 = boxes[index]
        while endings and endings[0][0] <= x1:
            del crossed[bisect_left(crossed, heappop(endings)[1])]
        band = (y1, y2 + gap, index)
        at = bisect_left(crossed, band)
        for low, high, other in crossed[max(0, at - 1) : at + 1]:
            if low < y2 + gap and y1 < high:
                return min(index, other), max(index, other)
        crossed.insert(at, band)
        heappush(endings, (x2 + gap, band))
    return None


def strips_of(boxes: Sequence[Box], axis: int, kerf: int) -> list[list[Box]]:
    """Groups the boxes into the most strips that cuts across an axis can part."""
    strips: list[list[Box]] = []
    reach = 0
    for box in sorted(boxes, key=itemgetter(axis)):
        if not strips or box[axis] >= reach + kerf:
            strips.append([])
        strips[-1].append(box)
        reach = max(reach, box[axis + 2])
    return strips


def span(boxes: Sequence[Box], axis: int) -> tuple[int, int]:
    """Returns where the boxes together start and end along an axis."""
    return min(box[axis] for box in boxes), max(box[axis + 2] for box in boxes)


def stages_needed(boxes: Sequence[Box], first_axis: int, kerf: int, exact_on: Box | None = None) -> int | None:
    """Returns the fewest stages that leave each box alone, or None if no saw can do that.

    With `exact_on`, which is the plate, each box must also have all its waste cut off within those stages.
    """
    deepest, parts = 0, [(list(boxes), 1, exact_on and span([exact_on], 1 - first_axis))]
    while parts:
        part, stage, across = parts.pop()
        axis = (first_axis + stage - 1) % 2
        if len(part) < 2 and not across:
            continue
        strips = strips_of(part, axis, kerf)
        if len(strips) == 1 < len(part) and stage > 1:
            return None
        deepest = max(deepest, stage)
        unfinished = [it for it in strips if len(it) > 1 or (across and span(it, 1 - axis) != across)]
        parts += [(strip, stage + 1, across and span(strip, axis)) for strip in unfinished]
    return deepest


class Part(NamedTuple):
    """How a part came about."""

    stage: int
    source: Box
    """The part that it belonged to when the allowed stages were over."""
    strip: Box
    """The part that it belonged to when the first stage was over."""


class CutReplay:
    """Replays cuts on a plate. `parts` holds what the cuts so far have made of it."""

    def __init__(self, plate: Box, kerf: int, stages: int | None) -> None:
        self.parts: dict[Box, Part] = {}
        self._kerf, self._stages = kerf, stages
        self._lanes: defaultdict[tuple[int, int, int], list[tuple[int, Box]]] = defaultdict(list)
        self._lay(plate, Part(0, plate, plate))

    def crossed_by(self, axis: int, position: int, low: int, high: int) -> Box | None:
        """Returns the part that a cut at `position` on `axis` divides, if the cut runs right across it."""
        lane = self._lanes[axis, low, high]
        at = bisect_left(lane, (position + self._kerf,)) - 1
        return lane[at][1] if at >= 0 and position < lane[at][1][axis + 2] else None

    def cut(self, box: Box, axis: int, position: int, stage: int) -> None:
        """Replaces the part by what is left on either side of the blade."""
        x1, y1, x2, y2 = box
        _, source, strip = self.parts.pop(box)
        for lane, start in ((self._lanes[0, y1, y2], x1), (self._lanes[1, x1, x2], y1)):
            del lane[bisect_left(lane, (start,))]
        beyond = position + self._kerf
        near, far = (
            ((x1, y1, x2, position), (x1, beyond, x2, y2)) if axis else ((x1, y1, position, y2), (beyond, y1, x2, y2))
        )
        for side in (near, far):
            if side[axis] < side[axis + 2]:
                trims = self._stages is not None and stage > self._stages
                self._lay(side, Part(stage, source if trims else side, strip if stage > 1 else side))

    def _lay(self, box: Box, part: Part) -> None:
        self.parts[box] = part
        insort(self._lanes[0, box[1], box[3]], (box[0], box))
        insort(self._lanes[1, box[0], box[2]], (box[1], box))
