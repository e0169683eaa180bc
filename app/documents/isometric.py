"""A pallet's load, seen from above the corner where x is greatest and y is 0."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from app.documents.paper import Paper
from app.documents.shapes import SCRAP, Box, Outline, Point

_COS, _SIN = math.sqrt(3) / 2, 0.5
_SLACK = 1e-7
_LABEL_ROOM = 18


class Block(NamedTuple):
    """A box with its corner, its extents and how it is filled."""

    x: float
    y: float
    z: float
    length: float
    width: float
    height: float
    shade: float
    piece: str | None = None


class View:
    """Projects a deck, with its overhang and a load of this height, into a frame."""

    def __init__(self, frame: Box, length: float, width: float, height: float, overhang: float = 0) -> None:
        self.deck = Block(0, 0, -(length + width) / 30, length, width, (length + width) / 30, SCRAP)
        around = length + width + 4 * overhang
        self.scale = min(frame.width / (around * _COS), frame.height / (height + self.deck.height + around * _SIN))
        self.left = frame.x + 2 * overhang * _COS * self.scale
        self.top = frame.y + (height + (width + 2 * overhang) * _SIN) * self.scale

    def at(self, x: float, y: float, z: float) -> Point:
        return self.left + (x + y) * _COS * self.scale, self.top + ((x - y) * _SIN - z) * self.scale

    def draw(self, paper: Paper, blocks: Iterable[Block]) -> None:
        """Paints the deck and then the blocks, which must come with the farthest first."""
        at = self.at
        for x, y, z, long, wide, high, shade, piece in [self.deck, *blocks]:
            x2, y2, z2, pen = x + long, y + wide, z + high, 0.4 if min(long, wide) * self.scale > 3 else 0.15
            paper.add(
                Outline((at(x, y, z2), at(x2, y, z2), at(x2, y2, z2), at(x, y2, z2)), shade, pen, piece=piece),
                Outline((at(x, y, z), at(x2, y, z), at(x2, y, z2), at(x, y, z2)), shade * 0.92, pen, piece=piece),
                Outline((at(x2, y, z), at(x2, y2, z), at(x2, y2, z2), at(x2, y, z2)), shade * 0.8, pen, piece=piece),
            )


def draw_load(
    paper: Paper, frame: Box, deck: tuple[float, float, float], blocks: Sequence[Block], middles: Sequence[float] = ()
) -> None:
    """Draws the blocks in their sequence on a deck of this length, width and overhang.

    The layers are numbered at the heights `middles`.
    """
    length, width, overhang = deck
    inner = Box(frame.x + _LABEL_ROOM, frame.y, frame.width - 2 * _LABEL_ROOM + 2, frame.height - 10)
    view = View(inner, length, width, max((block.z + block.height for block in blocks), default=0), overhang)
    view.draw(paper, blocks)
    last = math.inf
    for number, middle in enumerate(middles, 1):
        x, y = view.at(0, 0, middle)
        if last - y > 8:
            paper.write(x - 3, y + 2.5, str(number), 7, align=1)
            last = y
    x, y = view.at(length / 2, 0, view.deck.z)
    paper.write(x - 6, y + 9, "front", 7, align=1)


def far_first(blocks: Sequence[Block]) -> list[int]:
    """Returns the blocks' indices in a sequence in which each is painted after those that it hides.

    Three blocks can each hide a part of the next. No sequence suits them, and one of the three is painted too soon.
    """
    hidden, sequence = _hidden_by_each(blocks), []
    seen = [False] * len(blocks)
    for first in range(len(blocks)):
        path = [] if seen[first] else [first]
        while path:
            seen[path[-1]] = True
            if not hidden[path[-1]]:
                sequence.append(path.pop())
            elif not seen[behind := hidden[path[-1]].pop()]:
                path.append(behind)
    return sequence


def _hidden_by_each(blocks: Sequence[Block]) -> list[list[int]]:
    """Lists for each block those that it hides. Outlines overlap if their ranges of x + y, y + z and x - z all do."""
    ranges = [
        ((x + y, x + y + dx + dy), (y + z, y + z + dy + dz), (x - z - dz, x + dx - z))
        for x, y, z, dx, dy, dz, *_ in blocks
    ]
    # The sweep runs along the direction in which the outlines are spread most.
    axis = max(range(3), key=lambda axis: _spread([each[axis] for each in ranges]))
    hidden: list[list[int]] = [[] for _ in blocks]
    sweep = sorted(range(len(blocks)), key=lambda index: ranges[index][axis])
    for position, index in enumerate(sweep):
        (a, a2), (b, b2), (c, c2) = ((low + 3 * _SLACK, high - 3 * _SLACK) for low, high in ranges[index])
        for later in range(position + 1, len(sweep)):
            other = ranges[sweep[later]]
            if other[axis][0] >= (a2, b2, c2)[axis]:
                break
            if (
                other[0][0] < a2
                and a < other[0][1]
                and other[1][0] < b2
                and b < other[1][1]
                and other[2][0] < c2
                and c < other[2][1]
            ):
                near, far = (
                    (sweep[later], index) if _is_behind(blocks[index], blocks[sweep[later]]) else (index, sweep[later])
                )
                hidden[near].append(far)
    return hidden


def _spread(ranges: list[tuple[float, float]]) -> float:
    lows, highs = zip(*ranges, strict=True)
    return float((max(highs) - min(lows)) / (sum(highs) - sum(lows)))


def _is_behind(block: Block, other: Block) -> bool:
    beside = block.x + block.length <= other.x + _SLACK or block.y + _SLACK >= other.y + other.width
    return beside or block.z + block.height <= other.z + _SLACK
