"""XLSX workbooks, read row by row."""

import re
import warnings
from collections.abc import Iterator
from contextlib import closing
from datetime import date, time, timedelta
from fractions import Fraction
from typing import Any

from app.importing.formats.archive import unpacked
from app.importing.formats.delimited import clean
from app.importing.table import (
    MOST_COLUMNS,
    UNCOMPUTED,
    Cell,
    Row,
    Source,
    Table,
    UnreadableError,
    check_row_count,
    filled_rows,
)
from solvers.core.lengths import decimal
from solvers.core.phrasing import printable

_LAST_ROW = 2**20
_MOST_CELLS = 3_000_000
# A number format such as 0.00 "m" shows a unit that the value lacks.
_SHOWN_UNIT = re.compile(r'"\s*(mm|cm|m|in|ft)\.?\s*"|\\([mc]\\m|m|["\'])(?!\\?[a-z])')
# When it streams a sheet, openpyxl tells neither of these.
_HIDDEN_ROW = re.compile(rb'<row(?=[^<>]* hidden="(?:1|true)")[^<>]*? r="(\d{1,7})"')
_NO_VALUE = re.compile(rb'<c r="([A-Z]+\d+)"(?![^<>]*t="str")[^<>]*><f[^<>]*>(?:[^<]*</f>)?(?:<v ?/>|<v></v>)?</c>')


def read_workbook(raw: bytes, source: Source, most_lines: int) -> list[Table]:
    """The visible sheets."""
    import openpyxl

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            book = openpyxl.load_workbook(unpacked(raw, source), read_only=True, data_only=True, keep_links=False)
            with closing(book):
                reader = _SheetReader(source, most_lines)
                tables = [reader.table(sheet) for sheet in book.worksheets if sheet.sheet_state == "visible"]
                hidden = [sheet.title for sheet in book.worksheets if sheet.sheet_state != "visible"]
    except UnreadableError:
        raise
    except Exception:  # noqa: BLE001 - a damaged workbook fails anywhere in zipfile, expat or openpyxl
        raise source.refusal("this is not an XLSX workbook, or it is damaged; save it as XLSX or CSV") from None
    for table in tables if hidden else ():
        table.warnings.append(f"these hidden sheets were not read: {printable(', '.join(hidden), 300)}")
    return tables


class _SheetReader:
    def __init__(self, source: Source, most_lines: int) -> None:
        self._source, self._most_lines = source, most_lines
        self._cells_left = _MOST_CELLS  # the empty ones within a row included

    def table(self, sheet: Any) -> Table:
        source = Source(self._source.part, sheet.title)
        with sheet._get_source() as part:
            markup = part.read()
        check_row_count(markup.count(b"</v></c></row>") + markup.count(b"</is></c></row>"), source, self._most_lines)
        uncomputed = {name.decode() for name in _NO_VALUE.findall(markup)}
        struck: set[int] = set()
        rows = filled_rows(self._rows(sheet, source, uncomputed, struck), source, self._most_lines)
        hidden = {int(number) for number in _HIDDEN_ROW.findall(markup)}
        return Table(source, rows, withdrawn={"hidden": hidden, "struck through": struck})

    def _rows(self, sheet: Any, source: Source, uncomputed: set[str], struck: set[int]) -> Iterator[Row]:
        """Adds to `struck` the numbers of the rows that have a cell struck through."""
        sheet.reset_dimensions()  # some programs declare too small a range, which would drop rows
        for number, cells in enumerate(sheet.iter_rows(), 1):
            self._cells_left -= max(1, len(cells))
            if self._cells_left < 0 or number > _LAST_ROW:
                raise source.refusal(f"the workbook has more than {_MOST_CELLS:,} cells, or rows past a sheet's end")
            if any(cell.value is not None and cell.has_style and cell.font.strike for cell in cells):
                struck.add(number)
            if cells:
                beyond = [cell for cell in cells[MOST_COLUMNS:] if cell.value is not None]
                yield Row(number, [_cell(cell, uncomputed) for cell in (*cells[:MOST_COLUMNS], *beyond)])


def _cell(cell: Any, uncomputed: set[str]) -> Cell:
    value = cell.value
    if value is None:
        return UNCOMPUTED if uncomputed and getattr(cell, "coordinate", "") in uncomputed else ""
    if isinstance(value, date | time | timedelta):
        return f"the date {value}".removesuffix(" 00:00:00")
    if isinstance(value, bool) or not isinstance(value, int | float):
        return clean(str(value))
    return _as_shown(float(value), cell.number_format)


def _as_shown(value: float, number_format: str) -> Cell:
    """As text where the format adds to the value's meaning: a unit, a fraction of an inch, or a mark's zeros."""
    if shown := _SHOWN_UNIT.search(number_format):
        unit = shown[1] or shown[2].replace("\\", "")
        return f"{decimal(value) if value.is_integer() else format(value, '.6f')} {unit}"
    if "?/" in number_format and value > 0 and not value.is_integer() and (value * 64).is_integer():
        return f"{int(value)} {Fraction(value % 1)}"
    if value.is_integer() and re.fullmatch("00+", number_format):
        return decimal(value).zfill(len(number_format))
    return value
