"""XLSX workbooks, read row by row."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from datetime import date, time, timedelta
from typing import Any

from app.importing.delimited import clean
from app.importing.table import MOST_COLUMNS, Cell, Row, Source, Table, UnreadableError, filled_rows

MOST_UNPACKED_MB = 64
_MOST_ENTRIES = 2000
_LAST_ROW = 2**20
_MOST_CELLS = 3_000_000
# A number format such as 0.00 "m" shows a unit that the value lacks.
_SHOWN_UNIT = re.compile(r'"\s*(mm|cm|m|in|ft)\s*"|\\([mc]\\m|m)(?!\\?[a-z])')


def read_workbook(raw: bytes, source: Source, most_lines: int) -> list[Table]:
    """The visible sheets."""
    import openpyxl

    try:
        _check_size(raw, source)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True, keep_links=False)
            with closing(book):
                budget = [_MOST_CELLS]
                sheets = [(sheet, Source(source.part, sheet.title)) for sheet in book.worksheets]
                return [
                    Table(place, filled_rows(_rows(sheet, place, budget), place, most_lines))
                    for sheet, place in sheets
                    if sheet.sheet_state == "visible"
                ]
    except UnreadableError:
        raise
    except Exception:  # noqa: BLE001 - a damaged workbook fails anywhere in zipfile, expat or openpyxl
        raise source.refusal("this is not an XLSX workbook, or it is damaged; save it as XLSX or CSV") from None


def _check_size(raw: bytes, source: Source) -> None:
    """zipfile gives no more bytes than an entry declares, so the declared sizes bind."""
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        entries = archive.infolist()
    size = sum(entry.file_size for entry in entries) / 2**20
    if size > MOST_UNPACKED_MB:
        raise source.refusal(f"the workbook unpacks to {size:,.0f} MB; the limit is {MOST_UNPACKED_MB} MB")
    if len(entries) > _MOST_ENTRIES:
        raise source.refusal(f"the workbook has {len(entries):,} parts; the limit is {_MOST_ENTRIES:,}")


def _rows(sheet: Any, source: Source, budget: list[int]) -> Iterator[Row]:
    """`budget` holds the number of cells that the workbook may still have, the empty ones within a row included."""
    sheet.reset_dimensions()  # some programs declare too small a range, which would drop rows
    for number, cells in enumerate(sheet.iter_rows(), 1):
        budget[0] -= max(1, len(cells))
        if budget[0] < 0 or number > _LAST_ROW:
            raise source.refusal(f"the workbook has more than {_MOST_CELLS:,} cells, or rows past a sheet's end")
        if cells:
            beyond = [cell for cell in cells[MOST_COLUMNS:] if cell.value is not None]
            yield Row(number, [_cell(cell) for cell in (*cells[:MOST_COLUMNS], *beyond)])


def _cell(cell: Any) -> Cell:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, date | time | timedelta):
        return f"the date {value}".removesuffix(" 00:00:00")
    if isinstance(value, bool) or not isinstance(value, int | float):
        return clean(str(value))
    if shown := _SHOWN_UNIT.search(cell.number_format):
        unit = shown[1] or shown[2].replace("\\", "")
        return f"{value:.6f} {unit}"
    return float(value)
