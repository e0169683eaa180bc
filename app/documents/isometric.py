"""A pallet's load, seen from above the corner where x is greatest and y is 0."""

import math
from collections.abc import Sequence
from graphlib import TopologicalSorter
from typing import NamedTuple

from app.documents.paper import Paper
from app.documents.shapes import SCRAP, Box, Outline, Point

_COS, _SIN = math.sqrt(3) / 2, 0.5
_SLACK = 1e-7


class Block(NamedTuple):
    x: float
    y: float
    z: float
    length: float
    width: float
    height: float
    shade: float
    piece: str | None = None


def draw_load(paper: Paper, frame: Box, length: float, width: float, layers: Sequence[Sequence[Block]]) -> None:
    deck = (length + width) / 30
    top = max((block.z + block.height for layer in layers for block in layer), default=0)
    room = frame.width - 34
    scale = min(room / ((length + width) * _COS), (frame.height - 10) / (top + deck + (length + width) * _SIN))

    def at(x: float, y: float, z: float) -> Point:
        return frame.x + 18 + (x + y) * _COS * scale, frame.y + (top - z + (x - y + width) * _SIN) * scale

    pallet = Block(0, 0, -deck, length, width, deck, SCRAP)
    for x, y, z, long, wide, high, shade, piece in [
        pallet,
        *(block for layer in layers for block in _far_first(layer)),
    ]:
        x2, y2, z2, pen = x + long, y + wide, z + high, 0.4 if min(long, wide) * scale > 3 else 0.15
        paper.add(
            Outline((at(x, y, z2), at(x2, y, z2), at(x2, y2, z2), at(x, y2, z2)), shade, pen, piece=piece),
            Outline((at(x, y, z), at(x2, y, z), at(x2, y, z2), at(x, y, z2)), shade * 0.92, pen, piece=piece),
            Outline((at(x2, y, z), at(x2, y2, z), at(x2, y2, z2), at(x2, y, z2)), shade * 0.8, pen, piece=piece),
        )
    last = math.inf
    for number, layer in enumerate(layers, 1):
        x, y = at(0, 0, layer[0].z + max(block.height for block in layer) / 2)
        if last - y > 8:
            paper.write(x - 3, y + 2.5, str(number), 7, align=1)
            last = y
    x, y = at(length / 2, 0, -deck)
    paper.write(x - 6, y + 9, "front", 7, align=1)


def _far_first(layer: Sequence[Block]) -> list[Block]:
    """A sequence in which each box is painted after those that it hides."""
    blocks = sorted(layer, key=lambda block: block.x + block.y)
    sorter = TopologicalSorter[int](dict.fromkeys(range(len(blocks)), ()))
    for index, block in enumerate(blocks):
        for later in range(index + 1, len(blocks)):
            other = blocks[later]
            if other.x + other.y >= block.x + block.length + block.y + block.width - 3 * _SLACK:
                break
            behind = block.x + block.length <= other.x + _SLACK or block.y + _SLACK >= other.y + other.width
            sorter.add(*((later, index) if behind else (index, later)))
    return [blocks[index] for index in sorter.static_order()]
