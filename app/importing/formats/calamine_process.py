"""A program that reads a workbook from standard input and prints its sheets as JSON, or one word for why it cannot.

It imports nothing of Offcut, so that it starts at once and the cap on memory is left to the workbook.
"""

import io
import json
import math
import resource
import sys
from contextlib import suppress
from datetime import date, time, timedelta

from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

Rows = list[tuple[int, list[str | float]]]

_MOST_CHARACTERS = 2**25


class TooLargeError(Exception):
    """The workbook has too many cells or too much text."""


def read_sheets(raw: bytes, most_cells: int, most_rows: int) -> dict[str, Rows | None]:
    """A hidden sheet has None. A sheet with too many rows has one more than is allowed, which the caller refuses."""
    book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
    sheets: dict[str, Rows | None] = {}
    characters = 0
    for each in (each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet):
        if each.visible != SheetVisibleEnum.Visible:
            sheets[each.name] = None
            continue
        sheet = book.get_sheet_by_name(each.name)
        most_cells -= math.prod(index + 1 for index in sheet.end) if sheet.end else 0
        if most_cells < 0:
            raise TooLargeError
        sheets[each.name] = rows = _rows(sheet, most_rows)
        characters += sum(len(cell) for _, cells in rows for cell in cells if isinstance(cell, str))
        if characters > _MOST_CHARACTERS:
            raise TooLargeError
    return sheets


def _rows(sheet: CalamineSheet, most_rows: int) -> Rows:
    rows: Rows = []
    for number, values in enumerate(sheet.to_python(skip_empty_area=False), 1):
        while values and values[-1] == "":
            values.pop()
        if values and len(rows) <= most_rows:
            rows.append((number, [_cell(value) for value in values]))
    return rows


def _cell(value: object) -> str | float:
    if isinstance(value, date | time | timedelta):
        return f"the date {value}".removesuffix(" 00:00:00")
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    return value if isinstance(value, int | float) and is_number and math.isfinite(value) else str(value)


def main() -> None:
    megabytes, seconds, most_cells, most_rows = map(int, sys.argv[1:])
    for limit, most in (
        (resource.RLIMIT_AS, megabytes * 2**20),
        (resource.RLIMIT_CPU, seconds),
        (resource.RLIMIT_CORE, 0),
    ):
        with suppress(ValueError, OSError):  # macOS has no cap on memory, and a lower cap may be in force
            resource.setrlimit(limit, (most, most))
    answer: object
    try:
        answer = read_sheets(sys.stdin.buffer.read(), most_cells, most_rows)
    except PasswordError:
        answer = "password"
    except TooLargeError:
        answer = "cells"
    except MemoryError:
        answer = "capped"
    except BaseException:  # noqa: BLE001 - calamine panics on some damaged files, and a panic is no Exception
        answer = "damaged"
    json.dump(answer, sys.stdout)


if __name__ == "__main__":
    main()
