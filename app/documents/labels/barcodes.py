"""Barcodes as black rectangles. Their modules are whole dots of a thermal printer at 203 dpi, so bars stay even."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any, NamedTuple

from reportlab.graphics.barcode import qrencoder
from reportlab.graphics.barcode.code128 import Code128

from app.documents.shapes import Box

DOT = 72 / 203.2
_NARROWEST, _WIDEST = 2, 4
"""Dots in a module of Code 128."""
_QUIET_BARS, _QUIET_SQUARES = 10, 4
"""The blank modules that a reader needs at each side of Code 128, and of a QR code."""
# Every mask gives a valid QR code. Trying all eight for the most even one would take most of a label's time.
_MASK = 2


class Barcode(NamedTuple):
    """Its size includes the blank border."""

    width: float
    height: float
    marks: list[Box]


def code_128(text: str, room: float, height: float) -> Barcode | None:
    """None if the text is not plain ASCII, or its bars would be too fine to read within `room`."""
    if not (text.isascii() and text.isprintable()):
        return None
    code: Any = Code128(text)
    code.validate()
    code.encode()
    # A capital letter is a bar and a small one a space. Its place in the alphabet is its width.
    widths = [ord(letter.lower()) - ord("a") + 1 for letter in code.decompose()]
    modules = sum(widths) + 2 * _QUIET_BARS
    dots = min(_WIDEST, int(room / DOT / modules))
    if dots < _NARROWEST:
        return None
    marks, at, module = [], _QUIET_BARS, dots * DOT
    for index, width in enumerate(widths):
        if index % 2 == 0:
            marks.append(Box(at * module, 0, width * module, height))
        at += width
    return Barcode(modules * module, height, marks)


def qr_code(text: str, wanted: float, room: float) -> Barcode:
    """About `wanted` wide. It grows up to `room` where that keeps its modules three dots wide."""
    code: Any = qrencoder.QRCode(None, qrencoder.QRErrorCorrectLevel.M)
    code.addData(qrencoder.QR8bitByte(text))
    code.version = code.calculate_version()
    code.makeImpl(False, _MASK)
    modules = len(code.modules) + 2 * _QUIET_SQUARES
    side = min(room, max(wanted, 3.001 * DOT * modules))
    module = max(1, int(side / DOT / modules)) * DOT
    marks = [
        Box((_QUIET_SQUARES + first) * module, (_QUIET_SQUARES + row) * module, count * module, module)
        for row, cells in enumerate(code.modules)
        for first, count in _dark_runs(cells)
    ]
    return Barcode(modules * module, modules * module, marks)


def _dark_runs(cells: list[bool]) -> Iterator[tuple[int, int]]:
    at = 0
    for dark, run in groupby(cells):
        count = len(list(run))
        if dark:
            yield at, count
        at += count
