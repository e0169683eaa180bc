"""Converts a layout to a solution of a floating-cuts model, which is a tree of sub-rectangles, and back.

On the way back only the tree's whole numbers are believed. All sides are worked out again in integers.
"""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from solvers.plates.instance import Instance
from solvers.plates.layout import ANY_AXIS, NEVER, Block, Code, Layout, Placed, Rules, free_layout, joined, nested

TL, TR, BR, BL, CC = range(5)
"""The children in FC5 and FC4: top left, top right, bottom right, bottom left and centre."""

Sides = tuple[float, float]
Stage = tuple[int, int]
"""The stage that made a sub-rectangle, and the axis that it divides."""


class Strip(NamedTuple):
    """Equal shapes side by side."""

    shape: int
    axis: int
    pieces: int


class Node(NamedTuple):
    """One sub-rectangle in a solution."""

    sides: Sides
    cut: int | None = None
    strip: Strip | None = None
    switch: int = 0
    """β in FC4; r at the root of FC2."""


Tree = dict[int, Node]


class _Part(NamedTuple):
    """A strip, or two parts side by side along `axis`, the longer one first."""

    sides: tuple[int, int]
    axis: int = ANY_AXIS
    strip: Strip | None = None
    halves: tuple["_Part", ...] = ()
    height: int = 0

    def along(self, axis: int) -> tuple["_Part", ...]:
        return self.halves if self.halves and self.axis == axis else (self, _Part((0, 0)))

    def largest_strip(self) -> Strip | None:
        return max(self.halves, key=lambda it: it.sides[0] * it.sides[1]).largest_strip() if self.halves else self.strip


def axes_allowed(rules: Rules, stage: Stage) -> tuple[int, ...]:
    """The axes that may be divided next. A change of direction starts a new stage."""
    return tuple(axis for axis in (0, 1) if stage[0] + (axis != stage[1]) <= rules.stages)


def two_way_nodes(rules: Rules, depth: int, turns: bool) -> Iterator[tuple[int, int, Stage]]:
    """The index, level and stage of the sub-rectangles in FC2. If the plate `turns`, the first cut divides axis 0."""
    pending = [(0, 0, (int(rules.first_axis != ANY_AXIS), rules.first_axis))]
    while pending:
        index, level, stage = pending.pop()
        yield index, level, stage
        for axis in () if level == depth else (0,) if turns and not index else axes_allowed(rules, stage):
            made = stage[0] + (axis != stage[1]), axis
            pending += [(4 * index + 2 * axis + child, level + 1, made) for child in (1, 2)]


def five_way_tree(instance: Instance, layout: Layout, depth: int) -> Tree:
    """Converts a guillotine layout for FC5 or FC4. What lies below the depth is left out."""
    tree: Tree = {}
    plate: Sides = instance.stocks[layout.stock].sides
    pending = [(0, 0, plate, _halved(nested(layout, instance.sides), 2 * depth))]
    while pending:
        index, level, sides, part = pending.pop()
        if level == depth or not part.halves:
            tree[index] = Node(sides, strip=part.largest_strip())
            continue
        tree[index] = Node(sides, cut=0, switch=part.axis)
        pending += [(5 * index + 1 + child, level + 1, *pair) for child, pair in _quarters(part, *sides).items()]
    return tree


def _quarters(part: _Part, length: float, width: float) -> dict[int, tuple[Sides, _Part]]:
    """Splits a part two cuts deep, and arranges the quarters as the symmetry constraints ask."""
    first, second = part.halves
    if part.axis and first.along(0)[1].sides[0] < second.along(0)[1].sides[0]:
        first, second = second, first
    (a, b), (c, d), size = first.along(1 - part.axis), second.along(1 - part.axis), second.sides[part.axis]
    near, far, nothing = b.sides[1 - part.axis], d.sides[1 - part.axis], _Part((0, 0))
    if part.axis:
        top = {TL: ((length - near, width - size), a), TR: ((near, width - size), b)}
        return top | {BL: ((length - far, size), c), BR: ((far, size), d), CC: ((near - far, 0), nothing)}
    left = {TL: ((length - size, width - near), a), BL: ((length - size, near), b)}
    return left | {BR: ((size, width - far), c), TR: ((size, far), d), CC: ((0, width - near - far), nothing)}


def two_way_tree(instance: Instance, layout: Layout, depth: int, turns: bool) -> Tree:
    """Converts a guillotine layout for FC2. What lies below the depth is left out."""
    turned = turns and layout.code[-1] == -2
    length, width = instance.stocks[layout.stock].sides
    code = _transposed(instance, layout.code) if turned else layout.code
    tree: Tree = {}
    pending = [
        (
            0,
            0,
            (width, length) if turned else (length, width),
            _halved(nested(Layout(layout.stock, code), instance.sides), depth),
        )
    ]
    while pending:
        index, level, (a, b), part = pending.pop()
        axis = 0 if turns and not index else part.axis if part.halves else None
        if level == depth or axis is None:
            tree[index] = Node((a, b), strip=part.largest_strip())
            continue
        tree[index] = Node((a, b), cut=axis, switch=int(turned))
        first, second = part.along(axis)
        size = second.sides[axis]
        pending.append((4 * index + 2 * axis + 1, level + 1, (a, b - size) if axis else (a - size, b), first))
        pending.append((4 * index + 2 * axis + 2, level + 1, (a, size) if axis else (size, b), second))
    return tree


def _halved(block: Block, levels: int) -> _Part:
    """Converts the block to a low binary tree of strips."""
    while levels < 0 and block.strips:
        block = block.strips[0]
    if not block.strips:
        return _Part(block.sides, strip=Strip(block.shape, 0, 1))
    axis, parts = block.axis, [_halved(strip, levels - 1) for strip in block.strips if strip.strips]
    for (shape, (a, b)), count in Counter((each.shape, each.sides) for each in block.strips if not each.strips).items():
        parts.append(_Part((a, b * count) if axis else (a * count, b), strip=Strip(shape, axis, count)))
    while len(parts) > 1:
        parts.sort(key=lambda part: (part.height, part.sides[0] * part.sides[1]))
        first, second = sorted(parts[:2], key=lambda part: -part.sides[axis])
        (a, b), (c, d) = first.sides, second.sides
        sides = (max(a, c), b + d) if axis else (a + c, max(b, d))
        parts[:2] = [_Part(sides, axis, None, (first, second), 1 + max(first.height, second.height))]
    return parts[0]


def _transposed(instance: Instance, code: Code) -> Code:
    return tuple(-3 - entry if entry < 0 else entry ^ (instance.sides[entry | 1][0] < NEVER) for entry in code)


def sawn_layout(instance: Instance, stock: int, tree: Tree, ways: int) -> Layout:
    """Returns the layout of a solution of FC4, which has five ways, or of FC2, which has four."""

    def code(index: int) -> Code:
        node, first = tree.get(index, Node((0, 0))), ways * index + 1
        if node.cut is None:
            return joined(node.strip.axis, *[(node.strip.shape,)] * node.strip.pieces) if node.strip else ()
        if ways == 4:
            return joined(node.cut, code(first + 2 * node.cut), code(first + 2 * node.cut + 1))
        halves = ((TL, TR), (BL, BR)) if node.switch else ((TL, BL), (TR, BR))
        return joined(node.switch, *(joined(1 - node.switch, code(first + a), code(first + b)) for a, b in halves))

    return Layout(stock, _transposed(instance, code(0)) if ways == 4 and tree[0].switch else code(0))


def pinwheel_layout(instance: Instance, stock: int, tree: Tree) -> Layout:
    """Returns the layout of a solution of FC5."""

    def arranged(index: int) -> tuple[int, int, list[Placed]]:
        node = tree.get(index, Node((0, 0)))
        if node.cut is None:
            shape, axis, count = node.strip or (0, 0, 0)
            a, b = instance.sides[shape] if count else (0, 0)
            row = [(shape, 0, n * b) if axis else (shape, n * a, 0) for n in range(count)]
            return (a, b * count, row) if axis else (a * count, b, row)
        lengths, widths, rows = zip(*(arranged(5 * index + 1 + child) for child in range(5)), strict=True)
        xs = 0, lengths[TL], max(lengths[BL], lengths[TL] + lengths[CC]), 0, lengths[TL]
        ys = 0, 0, widths[TR], max(widths[TL], widths[TR] + widths[CC]), widths[TR]
        shapes = [(shape, xs[child] + x, ys[child] + y) for child in range(5) for shape, x, y in rows[child]]
        return max(xs[TR] + lengths[TR], xs[BR] + lengths[BR]), max(ys[BR] + widths[BR], ys[BL] + widths[BL]), shapes

    return free_layout(stock, arranged(0)[2])
