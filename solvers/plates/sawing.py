"""Turns a layout into the saw's sequence of cuts and the remnants, in the exact lengths that a plan shows."""

from collections.abc import Iterator, Sequence
from operator import itemgetter
from typing import NamedTuple

from solvers.plates.layout import Block, Layout, Pair, Placed, Rules, nested, placed
from solvers.plates.rectangles import Box, area_of, empty_rectangles, overlaps


class Sheet(NamedTuple):
    """A plate after trim, in millionths. Its defects are measured from the trimmed corner."""

    length: int
    width: int
    trim: int = 0
    roll: bool = False
    defects: tuple[Box, ...] = ()


class Sawn(NamedTuple):
    """One layout, worked out."""

    length: int
    """The length of the trimmed plate, or on a roll the length up to the farthest piece."""
    shapes: list[Placed]
    cuts: list[tuple[int, int, int, int, int]]
    """(stage, x1, y1, x2, y2), in sawing order."""
    remnants: list[Box]


class Saw(NamedTuple):
    """How layouts are cut. `step` is the instance's unit of length, in millionths."""

    rules: Rules
    kerf: int = 0
    step: int = 1
    min_remnant: Pair | None = None
    """The shorter side comes first."""
    credited: bool = False
    """Whether remnants earn a credit. They must then be sawn out within the stages."""

    def keeps(self, length: int, width: int) -> bool:
        """Says whether a leftover of this size is a remnant."""
        least = self.min_remnant
        return least is not None and min(length, width) >= least[0] and max(length, width) >= least[1]

    def starts(self, tree: Block, sheet: Sheet) -> list[Pair]:
        """Lists the (axis, stage) pairs with which the saw may begin a layout. There are none if it breaks a rule."""
        length = (tree.corner[0] + tree.sides[0]) * self.step - self.kerf if sheet.roll else sheet.length
        # Sides are rounded up, so that rounding never lets a piece span the plate or a plate be within `max_strip`.
        a, b = (-(-(side + self.kerf) // self.step) for side in (length, sheet.width))
        return list(self.rules.starts(tree, (a, b)))

    def work_out(self, layout: Layout, sides: Sequence[Pair], sheet: Sheet) -> Sawn:
        """Saws a layout so that it keeps the most: all remnants if they are credited, and otherwise the largest."""
        if self.rules.free:
            return self._cut_freely(layout, sides, sheet)
        tree = nested(layout, sides, self.rules.trimming)
        ends = [(tree.corner[axis] + tree.sides[axis]) * self.step for axis in (0, 1)]
        length = ends[0] - self.kerf if sheet.roll else sheet.length
        edges = (length - ends[0], sheet.width), (sheet.width - ends[1], length)

        def merit(start: Pair) -> tuple[int, int, int]:
            axis, stage = start
            area = edges[axis][0] * edges[axis][1]
            return area * self.keeps(*edges[axis]), -stage - tree.stages_from(axis), area

        starts = sorted(self.starts(tree, sheet), key=merit, reverse=True)
        plate, floating = (0, 0, length, sheet.width), not layout.corners
        ways = (_Sawing(self, sheet, floating).run(tree, plate, *start) for start in starts)
        return max(ways, key=lambda way: sum(map(area_of, way.remnants))) if self.credited else next(ways)

    def _cut_freely(self, layout: Layout, sides: Sequence[Pair], sheet: Sheet) -> Sawn:
        """Keeps the largest empty rectangle, again and again. All boxes but the defects include a kerf here."""
        step, kerf = self.step, self.kerf
        shapes = [(shape, x * step, y * step) for shape, x, y in placed(layout, sides)]
        taken = [(x, y, x + sides[shape][0] * step, y + sides[shape][1] * step) for shape, x, y in shapes]
        sawn = Sawn(max(box[2] for box in taken) - kerf if sheet.roll else sheet.length, shapes, [], [])
        if not self.min_remnant:
            return sawn
        taken += [(x + kerf, y + kerf, x2, y2) for x, y, x2, y2 in sheet.defects]
        empty = [(0, 0, sawn.length + kerf, sheet.width + kerf)]
        while empty := empty_rectangles(empty, sorted(taken), lambda a, b: self.keeps(a - kerf, b - kerf)):
            x, y, x2, y2 = largest = max(empty, key=area_of)
            sawn.remnants.append((x, y, x2 - kerf, y2 - kerf))
            taken = [largest]
        return sawn


_Part = tuple[int, int, Block | Box]
"""Where a part starts and ends along the axis that is divided, and what it holds: a block of pieces, or one remnant."""


class _Sawing:
    """Cuts a part into all its strips, and then takes up each strip in turn."""

    def __init__(self, saw: Saw, sheet: Sheet, floating: bool) -> None:
        self._saw, self._sheet, self._floating = saw, sheet, floating

    def run(self, tree: Block, plate: Box, axis: int, stage: int) -> Sawn:
        step, kerf, sawn = self._saw.step, self._saw.kerf, Sawn(plate[2], [], [], [])
        pending: list[tuple[Box, Block | Box, int, int]] = [(plate, tree, axis, stage)]
        while pending:
            box, content, axis, stage = pending.pop()
            x, y, x2, y2 = box
            if isinstance(content, Block):
                a, b = content.sides
                if not content.strips and x2 - x + kerf == a * step and y2 - y + kerf == b * step:
                    sawn.shapes.append((content.shape, x, y))
                    continue
                parts = self._strips(box[axis], content, axis)
                if self._saw.min_remnant:
                    parts = self._with_remnants(box, parts, axis, stage)
            elif content == box:
                sawn.remnants.append(box)
                continue
            else:
                parts = [(content[axis], content[axis + 2], content)]
            for at in _cut_positions(parts, box[axis], box[axis + 2], kerf):
                sawn.cuts.append((stage, x, at, x2, at) if axis else (stage, at, y, at, y2))
            for low, high, inner in reversed(parts):
                pending.append(((x, low, x2, high) if axis else (low, y, high, y2), inner, 1 - axis, stage + 1))
        return sawn

    def _strips(self, start: int, block: Block, axis: int) -> list[_Part]:
        """Where the cuts float, the broadest strip comes first, so that the leftovers gather at the far corner."""
        step, kerf, strips = self._saw.step, self._saw.kerf, block.along(axis)
        if self._floating and len(strips) > 1:
            strips = sorted(strips, key=lambda it: (-it.sides[1 - axis], -it.sides[axis], it.shape))
        elif not self._floating:
            strips = sorted(strips, key=lambda it: it.corner[axis])
        parts: list[_Part] = []
        for strip in strips:
            low = start if self._floating else strip.corner[axis] * step
            start = low + strip.sides[axis] * step
            parts.append((low, start - kerf, strip))
        return parts

    def _with_remnants(self, box: Box, parts: list[_Part], axis: int, stage: int) -> list[_Part]:
        """Adds the remnants that lie between and beside the strips."""
        saw, start, found = self._saw, box[axis], list[_Part]()
        if saw.credited and stage > saw.rules.stages:
            return parts
        for low, high, _ in [*parts, (box[axis + 2] + saw.kerf, 0, box)]:
            if saw.keeps(low - saw.kerf - start, box[3 - axis] - box[1 - axis]):
                found += self._remnants(_slab(box, axis, start, low - saw.kerf), axis, stage)
            start = high + saw.kerf
        return sorted(parts + found, key=itemgetter(0))

    def _remnants(self, waste: Box, axis: int, stage: int) -> Iterator[_Part]:
        """Yields the largest remnant that is clear of defects, and then those before and after it along the axis."""
        saw = self._saw
        defects = [defect for defect in self._sheet.defects if overlaps(defect, waste)]
        if not saw.rules.trimming and stage >= saw.rules.stages:
            defects = [_slab(waste, axis, defect[axis], defect[axis + 2]) for defect in defects]
        if clear := empty_rectangles([waste], defects, saw.keeps):
            low, high = (largest := max(clear, key=area_of))[axis], largest[axis + 2]
            yield low, high, largest
            if defects:
                yield from self._remnants(_slab(waste, axis, waste[axis], low - saw.kerf), axis, stage)
                yield from self._remnants(_slab(waste, axis, high + saw.kerf, waste[axis + 2]), axis, stage)


def _cut_positions(parts: Sequence[_Part], start: int, end: int, kerf: int) -> Iterator[int]:
    """Yields where the saw cuts: after each part, and before one that does not start at the last cut."""
    for low, high, _ in parts:
        if low > start:
            yield low - kerf
        if high < end:
            yield high
        start = high + kerf


def _slab(box: Box, axis: int, low: int, high: int) -> Box:
    """Returns the part of a box from `low` to `high` along an axis."""
    return (box[0], low, box[2], high) if axis else (low, box[1], high, box[3])
