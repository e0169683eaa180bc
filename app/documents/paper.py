"""Pages that are filled from the top down. Text is measured, so that none overlaps and none is cut off."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from app.documents.lettering import em_width, legible, wrap
from app.documents.measures import dimension
from app.documents.shapes import RULE, Box, Outline, Piece, Shape, Text, rectangle
from solvers.core.lengths import decimal

SIZES = {"a4": (595.28, 841.89), "letter": (612.0, 792.0)}
MARGIN, _FOOTER = 36, 10
# The room on A4. Letter paper is drawn on in the same width, and ends sooner.
WIDTH, HEIGHT = SIZES["a4"][0] - 2 * MARGIN, SIZES["a4"][1] - 2 * MARGIN - _FOOTER
BODY, SMALLEST = 9.0, 6.5
LEADING = 1.3
_COLUMN_GAP = 12
_FIGURE = re.compile(r"-?[\d.]*( ?\d+/\d+)?%?")


def spelled(value: object, number: Callable[[float], str] = decimal) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "" if value is None else number(value) if isinstance(value, float) else str(value)


@dataclass
class Page:
    """Its origin is the top left corner within the margins."""

    shapes: list[Shape] = field(default_factory=list)
    used: float = 0


class Paper:
    def __init__(self, title: str, footnote: str, font_only: bool, size: str = "a4") -> None:
        self.pages = [Page()]
        self.size = SIZES[size]
        self.left, self.height = (self.size[0] - WIDTH) / 2, self.size[1] - 2 * MARGIN - _FOOTER
        self.piece_numbers: dict[Piece | None, int] = {}
        self._footnote, self._font_only = footnote, font_only
        self.title = legible(title, font_only)

    def keep(self, height: float) -> None:
        """Turns the page unless so much is left of it."""
        if self.pages[-1].used and self.pages[-1].used + min(height, self.height) > self.height:
            self.pages.append(Page())

    def take(self, height: float) -> float:
        """The top of a new strip."""
        self.keep(height)
        self.pages[-1].used += height
        return self.pages[-1].used - height

    def skip(self, height: float) -> None:
        if self.pages[-1].used:
            self.pages[-1].used += height

    def number_pages(self) -> None:
        """Gives each page a footer, so that a loose sheet can be put back."""
        first, *rest = self.wrapped(list(self.title), WIDTH - 150, 8, joint="")
        for number, page in enumerate(self.pages, 1):
            count = f"{self._footnote}  ·  page {number} of {len(self.pages)}"
            for text, align in ((first + "…" * bool(rest), 0), (count, 1)):
                width = self.measure(text, 8)
                page.shapes.append(Text(align * (WIDTH - width), self.height + 18, text, 8, width))

    def add(self, *shapes: Shape) -> None:
        self.pages[-1].shapes += shapes

    def measure(self, text: str, size: float = BODY, bold: bool = False) -> float:
        return em_width(legible(text, self._font_only), bold) * size

    def write(self, x: float, y: float, text: str, size: float = BODY, bold: bool = False, align: float = 0) -> None:
        """`align` is 0 to start at x, 0.5 to centre on it and 1 to end at it."""
        width = self.measure(text, size, bold)
        if text.strip():
            self.add(Text(x - align * width, y, legible(text, self._font_only), size, width, bold))

    def wrapped(
        self, words: Iterable[str], room: float, size: float = BODY, bold: bool = False, joint: str = " "
    ) -> list[str]:
        return wrap([legible(word, self._font_only) for word in words], room / size + 1e-6, bold, joint)

    def lines(self, lines: Iterable[str], size: float = BODY, bold: bool = False) -> None:
        for line in lines:
            self.write(0, self.take(size * LEADING) + size, line, size, bold)

    def paragraph(self, text: str, size: float = BODY, bold: bool = False) -> None:
        self.lines(self.wrapped([text], WIDTH, size, bold), size, bold)

    def heading(self, text: str, following: float = 50) -> None:
        """`following` is how much of what comes next must stay on its page."""
        self.skip(12)
        self.keep(24 + following)
        self.paragraph(text, 12, bold=True)
        y = self.take(6) + 1
        self.add(Outline(((0, y), (WIDTH, y)), pen=0.8))

    def label(self, box: Box, *choices: Sequence[str], backed: bool = False, turn: bool = False) -> list[Text]:
        """Centres the first choice of lines that fits the box, turned if need be. Returns none if none fits."""
        for lines in choices:
            widest = max(self.measure(line, 1, bold=not index) for index, line in enumerate(lines))
            for upright in (False, True)[: 1 + turn]:
                along, across = (box.height, box.width) if upright else (box.width, box.height)
                size = min(8, (along - 4) / max(widest, 0.1), (across - 1.5) / (1.1 * len(lines)))
                if size >= SMALLEST:
                    texts = self._centred(box, lines, size, upright)
                    self.add(*[rectangle(_backing(texts, box), pen=0)] * backed, *texts)
                    return texts
        return []

    def _centred(self, box: Box, lines: Sequence[str], size: float, upright: bool) -> list[Text]:
        (x, y), texts = box.middle, []
        for index, line in enumerate(lines):
            width, offset = self.measure(line, size, not index), ((index - (len(lines) - 1) / 2) * 1.1 + 0.33) * size
            start = (x + offset, y + width / 2) if upright else (x - width / 2, y + offset)
            texts.append(Text(*start, legible(line, self._font_only), size, width, not index, upright))
        return texts

    def grid(self, title: str, items: Sequence[str], size: float = 8) -> None:
        """Short entries in as many columns as fit, read down each column. The title repeats on each page."""
        widest = max((self.measure(item, size) for item in items), default=0)
        count = max(1, int((WIDTH + _COLUMN_GAP) // (widest + _COLUMN_GAP)))
        lines = items if count > 1 else [line for item in items for line in self.wrapped([item], WIDTH, size)]
        done, step = 0, size * LEADING
        while done < len(lines):
            self.skip(4)
            self.keep(4 * step)
            self.paragraph(title + ", continued" * bool(done), size, bold=True)
            rows = min(
                math.ceil((len(lines) - done) / count), max(1, int((self.height - self.pages[-1].used) / step - 1e-6))
            )
            top = self.take(rows * step)
            for index, line in enumerate(lines[done : done + rows * count]):
                self.write(index // rows * (WIDTH + _COLUMN_GAP) / count, top + size + index % rows * step, line, size)
            done += rows * count

    @contextmanager
    def beside(self, width: float, height: float) -> Iterator[Box]:
        """A frame at the right margin. Draw in it first; what then follows must keep to its left."""
        self.keep(height)
        page, top = self.pages[-1], self.pages[-1].used
        yield Box(WIDTH - width, top, width, height)
        page.used = max(page.used, top + height)

    def table(
        self, title: str | None, header: Sequence[str], rows: Iterable[Sequence[object]], room: float = WIDTH
    ) -> None:
        """A float is a length. An empty table or column is left out, and the header repeats on each page."""
        columns = [column for column in zip(header, *rows, strict=True) if any(cell is not None for cell in column[1:])]
        if not columns:
            return
        if title:
            self.heading(title)
        texts = [[spelled(cell, dimension) for cell in column] for column in columns]
        aligns = [float(all(map(_FIGURE.fullmatch, column[1:]))) for column in texts]
        needs = [max(self.measure(text, bold=not index) for index, text in enumerate(column)) for column in texts]
        widths = _shared(needs, room - _COLUMN_GAP * (len(needs) - 1))
        head, *body = (
            [self.wrapped([text], width, bold=not index) for text, width in zip(row, widths, strict=True)]
            for index, row in enumerate(zip(*texts, strict=True))
        )
        page = None
        for row in body:
            self.keep(_height(row) + (_height(head) if page is None else 0))
            if page is not self.pages[-1]:
                self._row(head, widths, aligns, bold=True)
                page = self.pages[-1]
            self._row(row, widths, aligns, bold=False)

    def _row(self, cells: list[list[str]], widths: list[float], aligns: list[float], bold: bool) -> None:
        top, x = self.take(_height(cells)), 0.0
        for lines, width, align in zip(cells, widths, aligns, strict=True):
            for index, line in enumerate(lines):
                self.write(x + align * width, top + BODY * (1.1 + index * LEADING), line, BODY, bold, align)
            x += width + _COLUMN_GAP
        self.add(Outline(((0, top + _height(cells)), (x - _COLUMN_GAP, top + _height(cells))), pen=0.3, shade=RULE))


def _height(cells: list[list[str]]) -> float:
    return max(map(len, cells)) * BODY * LEADING + 2


def _shared(needs: list[float], room: float) -> list[float]:
    """Narrow columns get what they need, and the wide ones share the rest."""
    for count, need in enumerate(sorted(needs)):
        if need > (share := room / (len(needs) - count)):
            return [min(each, share) for each in needs]
        room -= need
    return needs


def _backing(texts: list[Text], within: Box) -> Box:
    """Covers the texts with a little to spare, but not the outline of `within`."""
    boxes = [text.box for text in texts]
    left = max(min(box.x for box in boxes) - 2, within.x + 0.5)
    top = max(min(box.y for box in boxes) - 1, within.y + 0.5)
    right = min(max(box.x + box.width for box in boxes) + 2, within.x + within.width - 0.5)
    bottom = min(max(box.y + box.height for box in boxes) + 1, within.y + within.height - 0.5)
    return Box(left, top, right - left, bottom - top)
