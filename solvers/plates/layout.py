"""One plate's layout, as a guillotine cut tree or as positions, and the rules that a saw sets for it.

A *shape* is an item lying one way: `2 * item` as it is, and `2 * item + 1` turned.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from solvers.core.arrays import Integers

NEVER = 2**60
"""The sides of a shape that is not allowed, and the width of a strip that has no limit."""
UNLIMITED = 10**9
ANY_AXIS = -1

Pair = tuple[int, int]
Code = tuple[int, ...]
"""A cut tree in postfix order. An entry is a shape, or `-1 - axis`, which joins the two subtrees before it."""
Placed = tuple[int, int, int]
"""(shape, x, y)"""


class Layout(NamedTuple):
    """The pieces on one plate.

    A sawn layout's `code` is a cut tree, and it has `corners` for its shapes only if the plate has defects. A free
    layout lists shapes only, and always has their `corners`. A cut tree will do for free cutting too.
    """

    stock: int
    code: Code
    corners: tuple[Pair, ...] = ()

    def items(self) -> Counter[int]:
        """Counts the pieces of each item."""
        return Counter([shape >> 1 for shape in self.code if shape >= 0])


class Block(NamedTuple):
    """One shape, or `strips` that lie side by side along `axis` and are not themselves divided along it."""

    sides: Pair
    shape: int
    axis: int
    strips: list["Block"]
    stages: int
    """How many stages it takes if the first divides `axis`."""
    cuts: int
    """About how many cuts it takes: one between two strips, and another if they are not equally broad."""
    corner: Pair
    """Where it lies, if its layout has positions."""

    def along(self, axis: int) -> list["Block"]:
        """Returns the parts into which a stage that divides this axis cuts the block."""
        return self.strips if self.axis == axis else [self]

    def stages_from(self, axis: int) -> int:
        """Returns the stages that the block takes if the first divides this axis."""
        return self.stages + (bool(self.strips) and self.axis != axis)


class Rules(NamedTuple):
    """How a plate may be cut. A stage *divides* an axis: cuts along the length divide axis 1."""

    free: bool
    stages: int
    first_axis: int
    max_strip: int = NEVER
    trimming: bool = True

    @property
    def first_axes(self) -> tuple[int, ...]:
        """The axes that the first stage may divide."""
        return (0, 1) if self.first_axis == ANY_AXIS else (self.first_axis,)

    @property
    def full_strips(self) -> bool:
        """Whether each piece must reach right across the plate, because one stage must finish it."""
        return self.stages == 1 and not self.trimming

    def starts(self, tree: Block, plate: Pair) -> Iterator[Pair]:
        """Yields each (axis, stage) with which the saw may begin. Stage 2 means that the first has no cuts."""
        for axis in (0, 1):
            stage = 1 if axis in self.first_axes else 2
            widest = max(strip.sides[axis] for strip in tree.along(axis)) if stage == 1 else plate[1 - axis]
            if stage - 1 + tree.stages_from(axis) > self.stages or widest > self.max_strip:
                continue
            # If the last stage is the first with cuts, pieces that are not trimmed must reach across the plate.
            spans = stage == self.stages and tree.sides[1 - axis] == plate[1 - axis]
            if self.trimming or stage < self.stages or spans:
                yield axis, stage


def nested(layout: Layout, sides: Sequence[Pair], trimming: bool = True) -> Block:
    """Converts a cut tree's code to blocks. Without `trimming`, a row of unequal pieces takes a second stage."""
    stack: list[Block] = []
    corners = iter(layout.corners)
    for entry in layout.code:
        if entry >= 0:
            stack.append(Block(sides[entry], entry, -1, [], 0, 0, next(corners, (0, 0))))
            continue
        axis, second, first = -1 - entry, stack.pop(), stack.pop()
        (a, b), (c, d), corner = first.sides, second.sides, first.corner
        size, uneven = ((max(a, c), b + d), a != c) if axis else ((a + c, max(b, d)), b != d)
        if layout.corners:
            (x, y), (u, v) = corner, second.corner
            corner, uneven = (min(x, u), min(y, v)), uneven or (x != u if axis else y != v)
            size = max(x + a, u + c) - corner[0], max(y + b, v + d) - corner[1]
        stages = max(1 + (uneven and not trimming), first.stages_from(axis), second.stages_from(axis))
        strips = first.along(axis)
        strips += second.along(axis)
        stack.append(Block(size, -1, axis, strips, stages, first.cuts + second.cuts + 1 + uneven, corner))
    return stack[0]


def joined(axis: int, *codes: Code) -> Code:
    """Sets the trees side by side along an axis. Empty ones are passed over."""
    first, *others = [code for code in codes if code] or [()]
    return first + tuple(entry for code in others for entry in (*code, -1 - axis))


def top_strips(code: Code, axis: int) -> list[Code]:
    """Splits a tree into the subtrees that lie side by side along an axis. This undoes `joined`."""
    starts, stack = [], []
    for at, entry in enumerate(code):
        if entry >= 0:
            stack.append(at)
        else:
            stack.pop()
        starts.append(stack[-1])
    strips, at = [], len(code) - 1
    while at >= 0:
        if code[at] != -1 - axis:
            strips.append(code[starts[at] : at + 1])
            at = starts[at]
        at -= 1
    return strips[::-1]


def placed(layout: Layout, sides: Sequence[Pair]) -> list[Placed]:
    """Lists the shapes of a layout with their positions, in the order of its code."""
    if layout.corners:
        shapes = (entry for entry in layout.code if entry >= 0)
        return [(shape, *corner) for shape, corner in zip(shapes, layout.corners, strict=True)]
    pending, places = [(nested(layout, sides), 0, 0)], []
    while pending:
        block, x, y = pending.pop()
        if not block.strips:
            places.append((block.shape, x, y))
        for strip in block.strips:
            pending.append((strip, x, y))
            x, y = (x, y + strip.sides[1]) if block.axis else (x + strip.sides[0], y)
    return places[::-1]


def free_layout(stock: int, shapes: Sequence[Placed]) -> Layout:
    """Makes a free layout from shapes with their positions."""
    ordered = sorted(shapes)
    return Layout(stock, tuple(shape for shape, _, _ in ordered), tuple((x, y) for _, x, y in ordered))


def pruned(layout: Layout, stays: Sequence[bool]) -> Layout:
    """Keeps the pieces for which `stays` is true, in the order of the code. The code is empty if none is left."""
    code, kept, verdicts = list[int](), list[bool](), iter(stays)
    for entry in layout.code:
        if entry >= 0:
            kept.append(written := next(verdicts))
        else:
            second, first = kept.pop(), kept.pop()
            kept.append(first or second)
            written = first and second
        if written:
            code.append(entry)
    return Layout(layout.stock, tuple(code), tuple(c for c, keep in zip(layout.corners, stays, strict=False) if keep))


def within_demand(layout: Layout, demand: Integers) -> Layout:
    """Returns the layout without the pieces that exceed the demand."""
    surplus, stays = {item: number - int(demand[item]) for item, number in layout.items().items()}, []
    if max(surplus.values(), default=0) <= 0:
        return layout
    for item in (entry >> 1 for entry in layout.code if entry >= 0):
        stays.append(surplus[item] <= 0)
        surplus[item] -= 1
    return pruned(layout, stays)


def cropped(layout: Layout, sides: Sequence[Pair], plate: Pair) -> Layout:
    """Returns the layout without the pieces that reach past a smaller plate."""
    places = placed(layout, sides) if layout.code else []
    return pruned(
        layout, [x + sides[shape][0] <= plate[0] and y + sides[shape][1] <= plate[1] for shape, x, y in places]
    )
