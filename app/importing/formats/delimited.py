"""CSV and TSV, with whichever separator makes sense of the header."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice

from app.importing.finder import HEADER_ROWS
from app.importing.table import Cell, Row, Source, Table, UnreadableError, filled_rows

Scorer = Callable[[Row], int]

_SEPARATORS = "\t;,|"
_DECLARED = re.compile(r'"?sep=([^\r\n"])', re.IGNORECASE)
_INVISIBLE = re.compile("[\u200b-\u200f\u202a-\u202e\u2060\xad]")
# How a spreadsheet is told to keep a value as text.
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')
# As in a Markdown table.
_STRESSED = re.compile(r"(\*\*|`)([^*`\s](?:[^*`]*[^*`\s])?)\1")
_SAMPLE = 50_000


def clean(text: str) -> str:
    """Without what cannot be seen in a spreadsheet."""
    text = text.strip() if text.isascii() else _INVISIBLE.sub("", text).strip()
    if text[:1] in "*`" and (stressed := _STRESSED.fullmatch(text)):
        return stressed[2]
    return kept[1].strip() if text.startswith("=") and (kept := _KEPT_AS_TEXT.fullmatch(text)) else text


def fit(text: str, score: Scorer) -> tuple[str, int, int]:
    """The separator that suits the text best, its header's score, and how many of the first rows it splits."""
    declared = _DECLARED.match(text)
    fits = {separator: _fit(text, separator, score) for separator in (declared[1] if declared else _SEPARATORS)}
    best = max(fits, key=fits.__getitem__)
    return best, *fits[best]


def read_delimited(text: str, separator: str, source: Source, most_lines: int) -> Table:
    return Table(source, filled_rows(_rows(text, separator, source), source, most_lines), separator)


def header_score(text: str, score: Scorer) -> int:
    return max(_fit(text, separator, score)[0] for separator in _SEPARATORS)


def _fit(text: str, separator: str, score: Scorer) -> tuple[int, int]:
    """The best header's score, and for a file without one, how many rows the separator splits."""
    rows: list[Row] = []
    with suppress(UnreadableError):
        rows.extend(islice((row for row in _rows(text[:_SAMPLE], separator, Source("file")) if row.texts), HEADER_ROWS))
    best = max(rows, key=score, default=Row(0, []))
    if score(best) and len(best.cells) == 1:
        return score(best), 0  # one column, whose commas are decimal marks
    return score(best), sum(len(row.cells) > 1 for row in rows)


def _rows(text: str, separator: str, source: Source) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    number = 0
    try:
        for number, cells in enumerate(reader, 1):
            if not any(cells):
                continue
            if any(_swallows_rows(cell, separator, len(cells)) for cell in cells):
                raise source.refusal("a quotation mark opens here and takes the next rows into one cell", number)
            cleaned: list[Cell] = [clean(cell) for cell in cells]
            yield Row(number, cleaned)
    except csv.Error:
        raise source.refusal("a cell is far too long; a quotation mark may be left open", number + 1) from None


def _swallows_rows(cell: str, separator: str, columns: int) -> bool:
    """Rows that are joined by a stray quotation mark leave a whole row's separators in the cell."""
    if "\n" not in cell and "\r" not in cell:
        return False
    return cell.count(separator) >= max(1, columns - 1)
