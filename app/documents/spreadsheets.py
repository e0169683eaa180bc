"""One row for each cut or placement, as CSV and XLSX. No user's text becomes a formula."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from typing import Any

from app.documents.drawing import KindDocuments, Rows, Stored
from app.documents.paper import spelled
from app.documents.tags import with_tags

# Where the list separator is a semicolon, a spreadsheet starts a new cell after one, even within quotation marks.
_FORMULA = re.compile(r"(^|[;\t\r\n])(?=[\s\"]*[=+\-@＝＋－＠])")
_COUNTS = ("bars", "per_bar", "quantity", "spare", "plates", "count", "each")
_SHEET_ROWS = 2**20
_WIDEST_COLUMN = 40


def write_csv(kind: KindDocuments, order: Stored, plan: Stored) -> bytes:
    """With a byte order mark, without which Excel takes UTF-8 for the local code page."""
    file = io.StringIO()
    csv.writer(file).writerows(
        [_FORMULA.sub(r"\1'", cell) if isinstance(cell, str) else spelled(cell) for cell in row]
        for row in with_tags(_with_unmet(kind.rows(order, plan), kind.unmet(plan), plan.unit), order)
    )
    return file.getvalue().encode("utf-8-sig")


def _with_unmet(rows: Rows, unmet: Rows, unit: str) -> Rows:
    """Adds a column `unmet` and a row for each line that is short, if any is. Its counts are 0, so sums still hold."""
    names, *lines = unmet
    if not lines:
        yield from rows
        return
    header = next(rows)
    yield *header, "unmet"
    yield from ((*row, 0) for row in rows)
    for line in lines:
        cells = dict(zip(names, line, strict=True))
        missing = cells["quantity"]
        cells |= {**dict.fromkeys(_COUNTS, 0), "step": "unmet", "unit": unit}
        yield *map(cells.get, header), missing


def write_xlsx(kind: KindDocuments, order: Stored, plan: Stored) -> bytes:
    import xlsxwriter

    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        header, *rows = with_tags(kind.rows(order, plan), order)
        for number, first in enumerate(range(0, max(1, len(rows)), _SHEET_ROWS - 1), 1):
            _add_sheet(book, "plan" if number == 1 else f"plan {number}", header, rows[first : first + _SHEET_ROWS - 1])
        header, *rows = kind.unmet(plan)
        if rows:
            _add_sheet(book, "unmet", header, rows)
        if plan.warnings:
            _add_sheet(book, "warnings", ["warning"], [[warning] for warning in plan.warnings])
    return file.getvalue()


def _add_sheet(book: Any, name: str, header: Sequence[object], rows: Sequence[Sequence[object]]) -> None:
    sheet = book.add_worksheet(name)
    sheet.write_row(0, 0, header, book.add_format({"bold": True, "bottom": 1}))
    for number, row in enumerate(rows, 1):
        for column, cell in enumerate(row):
            # `write` would take text for a formula or a link.
            (sheet.write_string if isinstance(cell, str) else sheet.write)(number, column, cell)
    for column, cells in enumerate(zip(header, *rows[:1000], strict=True)):
        sheet.set_column(column, column, _width(cells))
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(rows), len(header) - 1)


def _width(cells: Iterable[object]) -> int:
    return min(_WIDEST_COLUMN, 4 + max(len(spelled(cell)) for cell in cells))
