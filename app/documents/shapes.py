"""What a drawing is made of. Lengths are points, y runs down, and a shade runs from 0, black, to 1, white."""

from collections.abc import Iterator
from typing import NamedTuple

Point = tuple[float, float]
Piece = str | tuple[str, str]
"""A line's id. A product is `("product", id)`, and a precast beam is its type's id with its own."""

WHITE, PALE, SCRAP, RULE, BLACK = 1.0, 0.92, 0.62, 0.7, 0.0
_HATCH_STEP = 5


class Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float

    @property
    def middle(self) -> Point:
        return self.x + self.width / 2, self.y + self.height / 2

    def meets(self, other: "Box") -> bool:
        across = self.x < other.x + other.width and other.x < self.x + self.width
        return across and self.y < other.y + other.height and other.y < self.y + self.height


class Outline(NamedTuple):
    """A line through the points; with a fill, a polygon."""

    points: tuple[Point, ...]
    fill: float | None = None
    pen: float = 0.5
    shade: float = BLACK
    piece: Piece | None = None
    """What it shows. The fill is then a shade of that piece's colour."""


class Text(NamedTuple):
    """It starts at (x, y) on its baseline, and runs to the right or, if `upright`, up."""

    x: float
    y: float
    text: str
    size: float
    width: float
    bold: bool = False
    upright: bool = False

    @property
    def box(self) -> Box:
        if self.upright:
            return Box(self.x - 0.8 * self.size, self.y - self.width, self.size, self.width)
        return Box(self.x, self.y - 0.8 * self.size, self.width, self.size)


Shape = Outline | Text


def rectangle(box: Box, fill: float = WHITE, pen: float = 0.5, piece: Piece | None = None) -> Outline:
    x, y, right, bottom = box.x, box.y, box.x + box.width, box.y + box.height
    return Outline(((x, y), (right, y), (right, bottom), (x, bottom)), fill, pen, piece=piece)


def hatched(box: Box) -> Iterator[Outline]:
    """How a remnant is shown."""
    yield rectangle(box)
    for step in range(_HATCH_STEP, int(box.width + box.height), _HATCH_STEP):
        low, high = max(0.0, step - box.height), min(box.width, step)
        yield Outline(((box.x + low, box.y + step - low), (box.x + high, box.y + step - high)), pen=0.3)


def double_arrow(x: float, y: float, length: float) -> Iterator[Outline]:
    yield Outline(((x, y), (x + length, y)))
    for tip, back in ((x, 3), (x + length, -3)):
        yield Outline(((tip, y), (tip + back, y - 1.4), (tip + back, y + 1.4)), BLACK, 0)
