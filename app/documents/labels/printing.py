"""Sets labels on their sheets, as a PDF."""

import io
from collections.abc import Sequence
from functools import lru_cache
from itertools import islice

from reportlab.pdfgen.canvas import Canvas

from app.documents.formats import opened
from app.documents.labels.barcodes import DOT, Barcode, code_128, qr_code
from app.documents.labels.contents import Label, labels_of
from app.documents.labels.sheets import MOST_LABELS, SHEETS, LabelOptions, LabelRangeError
from app.documents.lettering import em_width, legible, wrap
from app.documents.measures import lengths_in
from app.documents.pdf import draw_text, new_canvas
from app.documents.shapes import Box, Text

_SMALLEST, _LARGEST, _LEADING = 6.0, 18.0, 1.15
_NAME, _SIZES = 1.7, 1.35
"""How much larger than the notes they are set."""


def write_labels(order: bytes, plan: bytes, options: LabelOptions) -> bytes:
    sheet, file = SHEETS[options.sheet], io.BytesIO()
    canvas, places = new_canvas(file, sheet.page, "Labels"), sheet.columns * sheet.rows
    canvas.setViewerPreference("PrintScaling", "None")
    for index, (number, label) in enumerate(_chosen(order, plan, options), options.skip % places):
        if index and index % places == 0:
            canvas.showPage()
        box = sheet.place(index % places)
        canvas.saveState()
        canvas.translate(_on_dot(box.x), sheet.page[1] - _on_dot(box.y))
        _draw(canvas, label, number, sheet.label, options.barcode)
        canvas.restoreState()
    canvas.save()
    return file.getvalue()


def _chosen(order: bytes, plan: bytes, options: LabelOptions) -> list[tuple[int, Label]]:
    (first, last), stored = options.span, opened(order)
    with lengths_in(stored.unit):
        numbered = enumerate(labels_of(stored, opened(plan)), 1)
        chosen = list(islice(islice(numbered, first - 1, last), MOST_LABELS + 1))
    if len(chosen) > MOST_LABELS:
        part = f"{first}-{first + MOST_LABELS - 1}"
        raise LabelRangeError(
            f"one file holds at most {MOST_LABELS:,} labels; ask for their numbers in parts, such as {part}"
        )
    if not chosen:
        raise LabelRangeError(f"this plan has no label with the number {first}")
    return chosen


def _on_dot(length: float) -> float:
    return round(length / DOT) * DOT


def _draw(canvas: Canvas, label: Label, number: int, size: tuple[float, float], barcode: str) -> None:
    """The label's top left corner is the origin."""
    bars, room = _barcode(label.code, size, barcode)
    canvas.addLiteral(bars)
    small = min(9, max(_SMALLEST, size[1] / 18))
    count, baseline = str(number), room.y + room.height
    width = em_width(count, True) * small
    place = _lines([label.place], room.width - width - 4, small, most=1)
    texts = [
        *_texts(label.name, label.sizes, label.notes, room._replace(height=room.height - small * _LEADING)),
        *(Text(room.x, baseline, line, small, 0) for line in place),
        Text(room.x + room.width - width, baseline, count, small, width, bold=True),
    ]
    for text in texts:
        draw_text(canvas, text)


@lru_cache(maxsize=256)
def _barcode(text: str, size: tuple[float, float], wanted: str) -> tuple[str, Box]:
    """Its PDF operators, and the room that it leaves for text. Bars and a tall label's square go below the text."""
    width, height = size
    margin = min(12, max(6, height / 12))
    room = Box(margin + 2, margin, width - 2 * margin - 4, height - 2 * margin)
    code = code_128(text, width - 4, min(56, height * 0.19)) if wanted == "code128" else None
    if code is None:
        code = qr_code(text, min(width * 0.36, height * 0.7), min(width * 0.55, height - 4))
        if width > height:
            left = width - code.width - 2
            return _painted(code, left, (height - code.height) / 2), room._replace(width=left - room.x)
    top = height - margin - code.height
    return _painted(code, (width - code.width) / 2, top), room._replace(height=top - margin - 3)


def _painted(code: Barcode, left: float, top: float) -> str:
    left, top = _on_dot(left), _on_dot(top)
    return (
        " ".join(f"{left + x:.3f} {-top - y:.3f} {wide:.3f} {-high:.3f} re" for x, y, wide, high in code.marks) + " f"
    )


@lru_cache(maxsize=256)
def _texts(name: str, sizes: str, notes: tuple[str, ...], room: Box) -> list[Text]:
    """In the largest type in which all fits. If not even the smallest does, what is cut off ends in an ellipsis."""
    size = min(_LARGEST, max(_SMALLEST, room.height / 5))
    while True:
        heads = [*_head(name, room.width, size * _NAME), *_head(sizes, room.width, size * _SIZES)]
        left = int((room.height - sum(each for _, each in heads) * _LEADING) / (size * _LEADING))
        if size == _SMALLEST or len(_lines(notes, room.width, size)) <= left:
            break
        size = max(_SMALLEST, size - 0.5)
    lines = [*heads, *((line, size) for line in _lines(notes, room.width, size, most=max(1, left)))]
    texts, y = [], room.y
    for index, (line, each) in enumerate(lines):
        texts.append(Text(room.x, y + 0.85 * each, line, each, 0, bold=index < len(heads)))
        y += each * _LEADING
    return texts


def _head(text: str, width: float, size: float) -> list[tuple[str, float]]:
    """A bold line with its size. A long one is set smaller, and then on two lines."""
    fitting = min(size, width / max(0.1, em_width(legible(text, True), True)))
    size = max(fitting, _SMALLEST, size / 2)
    return [(line, size) for line in _lines([text], width, size, most=2, bold=True)]


def _lines(words: Sequence[str], width: float, size: float, most: int = 0, bold: bool = False) -> list[str]:
    room = width / size + 1e-6
    lines = wrap([legible(word, True) for word in words], room, bold, " · ")
    if most and len(lines) > most:
        last = wrap(list(lines[most - 1]), room - 1.2, bold, "")[0]
        return [*lines[: most - 1], f"{last} …"]
    return lines
