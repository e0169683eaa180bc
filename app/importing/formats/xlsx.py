"""XLSX workbooks, read row by row."""

import re
import warnings
from collections.abc import Iterator
from contextlib import closing
from datetime import date, time, timedelta
from fractions import Fraction
from typing import Any

from app.importing.formats.archive import DAMAGED, unpacked
from app.importing.formats.delimited import clean
from app.importing.formats.markup import SheetFacts, xlsx_facts
from app.importing.table import (
    MOST_CELLS,
    MOST_COLUMNS,
    UNCOMPUTED,
    Cell,
    Row,
    Source,
    Table,
    UnreadableError,
    check_row_count,
    filled_rows,
    hidden_sheets_warning,
)
from solvers.core.lengths import decimal

_LAST_ROW = 2**20
# A number format such as 0.00 "m" shows a unit that the value lacks.
_SHOWN_UNIT = re.compile(r'"\s*(mm|cm|m|in|ft)\.?\s*"|\\([mc]\\m|m|["\'])(?!\\?[a-z])')
# When it streams a sheet, openpyxl tells of neither hidden rows nor formulas, so a sheet with one is looked through.
_HIDDEN_OR_FORMULA = re.compile(rb"""hidden ?= ?["'](?:1|true)|[<:]f[ />]|\A\xff\xfe|\A\xfe\xff""")
_FILLED_ROW = re.compile(rb"</(?:\w+:)?(?:v|is)></(?:\w+:)?c></(?:\w+:)?row>")
_CALCULATE_ON_LOAD = re.compile(rb"""fullCalcOnLoad ?= ?["'](?:1|true)""")


def read_xlsx(raw: bytes, source: Source, most_lines: int) -> list[Table]:
    """The visible sheets."""
    import openpyxl

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            plain = unpacked(raw, source)
            never_calculated = bool(_CALCULATE_ON_LOAD.search(plain.getbuffer()))
            book = openpyxl.load_workbook(plain, read_only=True, data_only=True, keep_links=False)
            with closing(book):
                reader = _SheetReader(source, most_lines, never_calculated)
                tables = [reader.table(sheet) for sheet in book.worksheets if sheet.sheet_state == "visible"]
                hidden = [sheet.title for sheet in book.worksheets if sheet.sheet_state != "visible"]
    except UnreadableError:
        raise
    except Exception:  # noqa: BLE001 - a damaged workbook fails anywhere in zipfile, expat or openpyxl
        raise source.refusal(DAMAGED) from None
    for table in tables:
        table.warnings += hidden_sheets_warning(hidden)
    return tables


class _SheetReader:
    def __init__(self, source: Source, most_lines: int, never_calculated: bool) -> None:
        self._source, self._most_lines, self._never_calculated = source, most_lines, never_calculated
        self._cells_left = MOST_CELLS

    def table(self, sheet: Any) -> Table:
        source = Source(self._source.part, sheet.title, self._source.member)
        with sheet._get_source() as part:
            markup = part.read()
        check_row_count(sum(1 for _ in _FILLED_ROW.finditer(markup)), source, self._most_lines)
        facts, struck = SheetFacts(set(), set()), set[int]()
        if _HIDDEN_OR_FORMULA.search(markup):
            facts = xlsx_facts(markup, self._never_calculated)
        rows = filled_rows(self._rows(sheet, source, facts.uncomputed, struck), source, self._most_lines)
        return Table(source, rows, withdrawn={"hidden": facts.hidden_rows, "struck through": struck})

    def _rows(self, sheet: Any, source: Source, uncomputed: set[tuple[int, int]], struck: set[int]) -> Iterator[Row]:
        """Adds to `struck` the numbers of the rows that have a cell struck through."""
        sheet.reset_dimensions()  # some programs declare too small a range, which would drop rows
        for number, cells in enumerate(sheet.iter_rows(), 1):
            self._cells_left -= max(1, len(cells))
            if self._cells_left < 0 or number > _LAST_ROW:
                raise source.refusal(f"the workbook has more than {MOST_CELLS:,} cells, or rows past a sheet's end")
            if any(cell.value is not None and cell.has_style and cell.font.strike for cell in cells):
                struck.add(number)
            if cells:
                beyond = [cell for cell in cells[MOST_COLUMNS:] if cell.value is not None]
                shown = enumerate((*cells[:MOST_COLUMNS], *beyond))
                yield Row(number, [UNCOMPUTED if (number, at) in uncomputed else _cell(cell) for at, cell in shown])


def _cell(cell: Any) -> Cell:
    value = cell.value
    if value is None:
        return ""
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
