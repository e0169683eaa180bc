"""Turns a layout into the saw's sequence of cuts and the remnants, in the exact lengths that a plan shows."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from solvers.plates.layout import Block, Layout, Pair, Placed, Rules, nested, placed
from solvers.plates.rectangles import Box, area_of, empty_rectangles, overlaps, sides_of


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


class _Part(NamedTuple):
    """A part on the saw bench, with what is to come out of it: a block of pieces, or else one remnant."""

    box: Box
    content: Block | Box


class _Sawing:
    """Cuts a part into all its strips, and then takes up each strip in turn."""

    def __init__(self, saw: Saw, sheet: Sheet, floating: bool) -> None:
        self._saw, self._sheet, self._floating = saw, sheet, floating

    def run(self, tree: Block, plate: Box, axis: int, stage: int) -> Sawn:
        saw = self._saw
        sawn, pending = Sawn(plate[2], [], [], []), [(_Part(plate, tree), axis, stage)]
        while pending:
            (box, content), axis, stage = pending.pop()
            if isinstance(content, Block):
                a, b = content.sides
                if not content.strips and sides_of(box) == (a * saw.step - saw.kerf, b * saw.step - saw.kerf):
                    sawn.shapes.append((content.shape, box[0], box[1]))
                    continue
                parts = self._with_remnants(box, self._strips(box, content, axis), axis, stage)
            elif content == box:
                sawn.remnants.append(box)
                continue
            else:
                parts = [_Part(_slab(box, axis, content[axis], content[axis + 2]), content)]
            for at in self._positions(box, parts, axis):
                sawn.cuts.append((stage, box[0], at, box[2], at) if axis else (stage, at, box[1], at, box[3]))
            pending += [(part, 1 - axis, stage + 1) for part in reversed(parts)]
        return sawn

    def _strips(self, box: Box, block: Block, axis: int) -> list[_Part]:
        """Where the cuts float, the broadest strip comes first, so that the leftovers gather at the far corner."""
        step, kerf, parts, start = self._saw.step, self._saw.kerf, [], box[axis]
        if self._floating:
            strips = sorted(block.along(axis), key=lambda it: (-it.sides[1 - axis], -it.sides[axis], it.shape))
        else:
            strips = sorted(block.along(axis), key=lambda it: it.corner[axis])
        for strip in strips:
            low = start if self._floating else strip.corner[axis] * step
            start = low + strip.sides[axis] * step
            parts.append(_Part(_slab(box, axis, low, start - kerf), strip))
        return parts

    def _with_remnants(self, box: Box, parts: list[_Part], axis: int, stage: int) -> list[_Part]:
        """Adds the remnants that lie between and beside the strips."""
        saw, start, found = self._saw, box[axis], list[_Part]()
        if not saw.min_remnant or (saw.credited and stage > saw.rules.stages):
            return parts
        for part in parts:
            found += self._remnants(_slab(box, axis, start, part.box[axis] - saw.kerf), axis, stage)
            start = part.box[axis + 2] + saw.kerf
        found += self._remnants(_slab(box, axis, start, box[axis + 2]), axis, stage)
        return sorted(parts + found, key=lambda part: part.box[axis])

    def _remnants(self, waste: Box, axis: int, stage: int) -> Iterator[_Part]:
        """Yields the largest remnant that is clear of defects, and then those before and after it along the axis."""
        saw = self._saw
        defects = [defect for defect in self._sheet.defects if overlaps(defect, waste)]
        if not saw.rules.trimming and stage >= saw.rules.stages:
            defects = [_slab(waste, axis, defect[axis], defect[axis + 2]) for defect in defects]
        if clear := empty_rectangles([waste], defects, saw.keeps):
            low, high = (largest := max(clear, key=area_of))[axis], largest[axis + 2]
            yield _Part(_slab(waste, axis, low, high), largest)
            if defects:
                yield from self._remnants(_slab(waste, axis, waste[axis], low - saw.kerf), axis, stage)
                yield from self._remnants(_slab(waste, axis, high + saw.kerf, waste[axis + 2]), axis, stage)

    def _positions(self, box: Box, parts: Sequence[_Part], axis: int) -> Iterator[int]:
        """Yields where the saw cuts: after each part, and before one that does not start at the last cut."""
        kerf, start = self._saw.kerf, box[axis]
        for part in parts:
            if part.box[axis] > start:
                yield part.box[axis] - kerf
            if part.box[axis + 2] < box[axis + 2]:
                yield part.box[axis + 2]
            start = part.box[axis + 2] + kerf


def _slab(box: Box, axis: int, low: int, high: int) -> Box:
    """Returns the part of a box from `low` to `high` along an axis."""
    return (box[0], low, box[2], high) if axis else (low, box[1], high, box[3])
