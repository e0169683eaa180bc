"""Who holds each mold in each period."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from app.documents.paper import WIDTH, Page, Paper
from app.documents.shapes import PALE, RULE, Box, Outline

_ROW, _TEXT = 16, 8
_NAMES_WIDTH = 130
# So many of the shortest castings fill a strip, which leaves room for their labels.
_ACROSS = 16


class Booking(NamedTuple):
    row: int
    start: int
    end: int
    name: str
    detail: str


def draw_gantt(paper: Paper, molds: Sequence[str], bookings: Sequence[Booking]) -> None:
    """A long plan is drawn in strips. One in which no casting starts or ends is left out."""
    span = min(max(each.end for each in bookings), _ACROSS * min(each.end - each.start + 1 for each in bookings))
    starts = sorted({(period - 1) // span * span + 1 for each in bookings for period in (each.start, each.end)})
    strips: dict[int, dict[int, list[Booking]]] = {first: defaultdict(list) for first in starts}
    for each in bookings:
        for first in starts[bisect_left(starts, each.start - span + 1) : bisect_right(starts, each.end)]:
            strips[first][each.row].append(each)
    left = min(_NAMES_WIDTH, max(paper.measure(name, _TEXT) for name in [*molds, "Period"])) + 6
    for first, rows in strips.items():
        strip, page = _Strip(paper, first, span, left), None
        paper.skip(6)
        paper.keep(_ROW * (1 + min(len(rows), 12)))
        for row in sorted(rows):
            page = strip.draw_row(molds[row], rows[row], page)


def _bar(box: Box, began_before: bool, goes_on: bool) -> Outline:
    """An end is pointed where the casting runs past the strip, so that it is not taken for two."""
    left, right, bottom, middle = box.x, box.x + box.width, box.y + box.height, box.middle[1]
    inner_left, inner_right = left + min(5, box.width / 2) * began_before, right - min(5, box.width / 2) * goes_on
    points = (inner_left, box.y), (inner_right, box.y), (right, middle), (inner_right, bottom), (inner_left, bottom)
    return Outline((*points, (left, middle)), PALE, 0.7)


class _Strip(NamedTuple):
    paper: Paper
    first: int
    span: int
    left: float

    def x(self, period: int) -> float:
        return self.left + (WIDTH - self.left) * min(max(period - self.first, 0), self.span) / self.span

    @property
    def ticks(self) -> range:
        room = self.paper.measure(str(self.first + self.span), _TEXT, bold=True) + 6
        return range(self.first, self.first + self.span, 1 + int(room * self.span / (WIDTH - self.left)))

    def draw_row(self, mold: str, bookings: list[Booking], page: Page | None) -> Page:
        """`page` is the one that already has the scale."""
        paper, names = self.paper, self.paper.wrapped([mold], self.left - 6, _TEXT)
        height = _ROW + (len(names) - 1) * 10
        paper.keep(height + (_ROW if page is None else 0))
        if page is not paper.pages[-1]:
            self._draw_scale()
        top = paper.take(height)
        for index, name in enumerate(names):
            paper.write(0, top + 11 + 10 * index, name, _TEXT)
        for period in (*self.ticks, self.first + self.span):
            paper.add(Outline(((self.x(period), top), (self.x(period), top + height)), pen=0.3, shade=RULE))
        for each in bookings:
            box = Box(self.x(each.start), top + 1.5, self.x(each.end + 1) - self.x(each.start), _ROW - 3)
            paper.add(_bar(box, each.start < self.first, each.end >= self.first + self.span))
            paper.label(box, [f"{each.name} ({each.detail})"], [each.name])
        return paper.pages[-1]

    def _draw_scale(self) -> None:
        y = self.paper.take(_ROW) + 12
        self.paper.write(0, y, "Period", _TEXT, bold=True)
        for period in self.ticks:
            if self.x(period) + 2 + self.paper.measure(str(period), _TEXT, bold=True) <= WIDTH:
                self.paper.write(self.x(period) + 2, y, str(period), _TEXT, bold=True)
