"""Cut trees in Python: converts a layout's code to nested strips and to positions, and joins and prunes codes."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from solvers.core.arrays import Integers
from solvers.plates.instance import Instance, Layout

Code = tuple[int, ...]
"""A cut tree, as in `Layout`."""
Placed = tuple[int, int, int]
"""(shape, x, y)"""


class Block(NamedTuple):
    """One shape, or `strips` that lie side by side along `axis` and are not themselves divided along it."""

    sides: tuple[int, int]
    shape: int
    axis: int
    strips: list["Block"]
    stages: int
    """How many stages it takes if the first divides `axis`."""

    def along(self, axis: int) -> list["Block"]:
        """Returns the parts into which a stage that divides this axis cuts the block."""
        return self.strips if self.axis == axis else [self]

    def stages_from(self, axis: int) -> int:
        """Returns the stages that the block takes if the first divides this axis."""
        return self.stages + (bool(self.strips) and self.axis != axis)


def nested(code: Sequence[int], sides: Sequence[tuple[int, int]]) -> Block:
    """Converts a postfix code to a tree."""
    stack: list[Block] = []
    for entry in code:
        if entry >= 0:
            stack.append(Block(sides[entry], entry, -1, [], 0))
            continue
        axis, second, first = -1 - entry, stack.pop(), stack.pop()
        (a, b), (c, d) = first.sides, second.sides
        stages = max(1, first.stages_from(axis), second.stages_from(axis))
        strips = first.along(axis)
        strips += second.along(axis)
        stack.append(Block((max(a, c), b + d) if axis else (a + c, max(b, d)), -1, axis, strips, stages))
    return stack[0]


def joined(axis: int, *codes: Code) -> Code:
    """Sets the trees side by side along an axis. Empty ones are passed over."""
    first, *others = [code for code in codes if code] or [()]
    return first + tuple(entry for code in others for entry in (*code, -1 - axis))


def placed(instance: Instance, layout: Layout) -> Iterator[Placed]:
    """Yields each shape of a layout with its position."""
    if layout.corners:
        yield from ((shape, *corner) for shape, corner in zip(layout.code, layout.corners, strict=True))
        return
    pending = [(nested(layout.code, instance.sides), 0, 0)]
    while pending:
        block, x, y = pending.pop()
        if not block.strips:
            yield block.shape, x, y
        for strip in block.strips:
            pending.append((strip, x, y))
            x, y = (x, y + strip.sides[1]) if block.axis else (x + strip.sides[0], y)


def free_layout(stock: int, shapes: Sequence[Placed]) -> Layout:
    """Makes a free layout from shapes with their positions."""
    ordered = sorted(shapes)
    return Layout(stock, tuple(shape for shape, _, _ in ordered), tuple((x, y) for _, x, y in ordered))


def within_demand(layout: Layout, demand: Integers) -> Layout:
    """Returns the layout without the pieces that exceed the demand. Its code is empty if none is left."""
    surplus = {item: number - int(demand[item]) for item, number in layout.items().items()}
    if max(surplus.values(), default=0) <= 0:
        return layout
    code, kept = list[int](), list[bool]()
    for entry in layout.code:
        if entry >= 0:
            kept.append(surplus[entry >> 1] <= 0)
            surplus[entry >> 1] -= 1
            stays = kept[-1]
        else:
            second, first = kept.pop(), kept.pop()
            kept.append(first or second)
            stays = first and second
        if stays:
            code.append(entry)
    return Layout(layout.stock, tuple(code), tuple(c for c, stays in zip(layout.corners, kept, strict=False) if stays))
