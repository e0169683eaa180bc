"""The sheets and rolls that labels are printed on, and what a caller may ask for."""

import re
from typing import Annotated, Literal, NamedTuple

from pydantic import BaseModel, ConfigDict, Field, field_validator

from app.documents.shapes import Box

MOST_LABELS = 10_000
"""In one file."""

_MM, _INCH = 72 / 25.4, 72.0
_A4, _LETTER = (210 * _MM, 297 * _MM), (8.5 * _INCH, 11 * _INCH)


class Sheet(NamedTuple):
    """A grid of labels in the middle of a page. Lengths are points, and only the columns have gaps between them."""

    title: str
    page: tuple[float, float]
    label: tuple[float, float]
    columns: int = 1
    rows: int = 1
    gap: float = 0

    def place(self, index: int) -> Box:
        """Of a page's label, counted from 0 along each row."""
        (width, height), (row, column) = self.label, divmod(index, self.columns)
        left = (self.page[0] - self.columns * (width + self.gap) + self.gap) / 2
        top = (self.page[1] - self.rows * height) / 2
        return Box(left + column * (width + self.gap), top + row * height, width, height)


def _roll(title: str, width: float, height: float) -> Sheet:
    return Sheet(f"Thermal printer, {title}", (width, height), (width, height))


SHEETS = {
    "a4-21": Sheet("A4, 21 of 63.5 × 38.1 mm (Avery L7160)", _A4, (63.5 * _MM, 38.1 * _MM), 3, 7, 2.5 * _MM),
    "a4-24": Sheet("A4, 24 of 70 × 37 mm (Avery 3474)", _A4, (70 * _MM, 37 * _MM), 3, 8),
    "a4-14": Sheet("A4, 14 of 99.1 × 38.1 mm (Avery L7163)", _A4, (99.1 * _MM, 38.1 * _MM), 2, 7, 2.5 * _MM),
    "a4-8": Sheet("A4, 8 of 99.1 × 67.7 mm (Avery L7165)", _A4, (99.1 * _MM, 67.7 * _MM), 2, 4, 2.5 * _MM),
    "letter-30": Sheet("Letter, 30 of 2 5/8 × 1 in (Avery 5160)", _LETTER, (2.625 * _INCH, _INCH), 3, 10, _INCH / 8),
    "letter-10": Sheet("Letter, 10 of 4 × 2 in (Avery 5163)", _LETTER, (4 * _INCH, 2 * _INCH), 2, 5, _INCH * 3 / 16),
    "roll-62x29": _roll("62 × 29 mm", 62 * _MM, 29 * _MM),
    "roll-100x50": _roll("100 × 50 mm", 100 * _MM, 50 * _MM),
    "roll-4x2": _roll("4 × 2 in", 4 * _INCH, 2 * _INCH),
    "roll-4x6": _roll("4 × 6 in", 4 * _INCH, 6 * _INCH),
}


class LabelOptions(BaseModel):
    """How to print a plan's labels."""

    model_config = ConfigDict(frozen=True, use_attribute_docstrings=True)

    sheet: Literal[*SHEETS] = "a4-21"  # type: ignore[valid-type]
    """The paper and its number of labels, or a roll with one label a page."""
    barcode: Literal["code128", "qr"] = "code128"
    """An id that is too long for Code 128, or is not ASCII, gets a QR code in any case."""
    numbers: str | None = None
    """Only the label with this number, or those in a range such as `1-500`."""
    skip: Annotated[int, Field(ge=0, le=100)] = 0
    """The places on the first sheet that are already used."""

    @field_validator("numbers")
    @classmethod
    def _is_range(cls, text: str | None) -> str | None:
        if not text or not text.strip():
            return None
        found = re.fullmatch(r" *([1-9][0-9]{0,8}) *(?:[-–] *([0-9]{1,9}) *)?", text)
        if not found or int(found[2] or found[1]) < int(found[1]):
            raise ValueError("must be a label's number or a rising range, such as 17 or 1-500")
        return f"{found[1]}-{found[2] or found[1]}"

    @property
    def span(self) -> tuple[int, int | None]:
        """The first number and the last."""
        if self.numbers is None:
            return 1, None
        first, last = self.numbers.split("-")
        return int(first), int(last)

    def render(self, order: bytes, plan: bytes) -> bytes:
        """The labels of a stored order and plan, as a PDF. Raises `LabelRangeError`."""
        from app.documents.labels.printing import write_labels  # the fonts are loaded only where labels are made

        return write_labels(order, plan, self)


class LabelRangeError(Exception):
    """The numbers that were asked for give no labels, or too many for one file."""
