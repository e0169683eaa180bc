"""Turns a layout into positions, cuts and leftovers on the trimmed plate, in millionths."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from solvers.plates.cut_trees import Block, Placed, nested, placed
from solvers.plates.instance import ANY_AXIS, Layout
from solvers.plates.materials import Material

Rectangle = tuple[int, int, int, int]
"""(x, y, length, width)"""


class Sawn(NamedTuple):
    """One layout, worked out."""

    shapes: list[Placed]
    cuts: list[tuple[int, int, int, int, int]]
    """(stage, x1, y1, x2, y2), in sawing order."""
    leftovers: list[Rectangle]


class Saw(NamedTuple):
    """`keeps` says whether a leftover of some length and width is a remnant."""

    kerf: int
    first_axis: int
    keeps: Callable[[int, int], bool]

    def work_out(self, material: Material, layout: Layout, length: int, width: int) -> Sawn:
        """On a trimmed plate of this size. Only the leftovers that are kept are listed."""
        instance, step, kerf = material.instance, material.step, self.kerf
        if instance.rules.free:
            shapes = [(shape, x * step, y * step) for shape, x, y in placed(instance, layout)]
            taken = [(x, y, instance.sides[shape][0] * step, instance.sides[shape][1] * step) for shape, x, y in shapes]
            return Sawn(shapes, [], list(self._empty_rectangles((0, 0, length + kerf, width + kerf), taken)))
        tree = nested(layout.code, instance.sides)
        axis = self.first_axis
        if axis == ANY_AXIS:
            strips = (length + kerf - tree.sides[0] * step) * width, (width + kerf - tree.sides[1] * step) * length
            allowed = [axis for axis in (0, 1) if tree.stages_from(axis) <= instance.rules.stages]
            axis = max(allowed, key=lambda axis: (strips[axis], axis == tree.axis))
        sawn = self._sawn(tree, step, axis, (0, 0, length, width))
        if self.first_axis == ANY_AXIS and sawn.cuts and sawn.cuts[0][0] > 1:
            sawn.cuts[:] = [(stage - 1, x1, y1, x2, y2) for stage, x1, y1, x2, y2 in sawn.cuts]
        return sawn

    def _sawn(self, tree: Block, step: int, first_axis: int, plate: Rectangle) -> Sawn:
        """Cuts a part into all its strips, and then takes up each strip in turn."""
        sawn, pending = Sawn([], [], []), [(tree, plate, 1)]
        while pending:
            block, (x, y, length, width), stage = pending.pop()
            if not block.strips and (length + self.kerf, width + self.kerf) == (
                block.sides[0] * step,
                block.sides[1] * step,
            ):
                sawn.shapes.append((block.shape, x, y))
                continue
            axis, parts = (first_axis + stage - 1) % 2, []
            start, end = (y, y + width) if axis else (x, x + length)
            for strip in sorted(block.along(axis), key=lambda s: (-s.sides[1 - axis], -s.sides[axis], s.shape)):
                size = strip.sides[axis] * step - self.kerf
                parts.append((strip, (x, start, length, size) if axis else (start, y, size, width), stage + 1))
                if (at := start + size) < end:
                    sawn.cuts.append((stage, x, at, x + length, at) if axis else (stage, at, y, at, y + width))
                start = at + self.kerf
            rest = (x, start, length, end - start) if axis else (start, y, end - start, width)
            if self.keeps(*rest[2:]):
                sawn.leftovers.append(rest)
            pending += reversed(parts)
        return sawn

    def _empty_rectangles(self, plate: Rectangle, taken: Sequence[Rectangle]) -> Iterator[Rectangle]:
        """The largest empty rectangle, again and again. All sides here include a kerf."""
        empty = self._around([plate], (0, 0, 0, 0))
        for rectangle in sorted(taken):
            empty = self._around(empty, rectangle)
        while empty:
            x, y, length, width = largest = max(empty, key=lambda rectangle: rectangle[2] * rectangle[3])
            yield x, y, length - self.kerf, width - self.kerf
            empty = self._around(empty, largest)

    def _around(self, empty: Sequence[Rectangle], taken: Rectangle) -> list[Rectangle]:
        """The maximal rectangles that are left beside `taken` and large enough to keep."""
        (left, low, a, b), whole, split = taken, [], set()
        right, high = left + a, low + b
        for x, y, length, width in empty:
            if left >= x + length or right <= x or low >= y + width or high <= y:
                whole.append((x, y, length, width))
            else:
                split |= {(x, y, left - x, width), (right, y, x + length - right, width)}
                split |= {(x, y, length, low - y), (x, high, length, y + width - high)}
        kept = [each for each in whole if self.keeps(each[2] - self.kerf, each[3] - self.kerf)]
        for x, y, length, width in sorted(split, key=lambda each: (-each[2] * each[3], each)):
            inside = (u <= x and v <= y and x + length <= u + c and y + width <= v + d for u, v, c, d in kept)
            if self.keeps(length - self.kerf, width - self.kerf) and not any(inside):
                kept.append((x, y, length, width))
        return kept
