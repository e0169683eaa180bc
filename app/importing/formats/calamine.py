"""XLS, XLSB and ODS workbooks, which calamine reads in a process of its own.

calamine lays out a sheet's whole rectangle, so a few bytes can ask for gigabytes, and it aborts when memory runs out.
The process has a cap on both memory and time.
"""

import io
import json
import re
import struct
import subprocess
import sys
import zipfile
from pathlib import Path

from app.importing.formats.archive import ZIP, unpacked
from app.importing.formats.delimited import clean
from app.importing.formats.markup import SheetFacts, ods_facts
from app.importing.table import (
    MOST_CELLS,
    UNCOMPUTED,
    Cell,
    Row,
    Source,
    Table,
    filled_rows,
    hidden_sheets_warning,
    most_rows,
)

OLD_OFFICE = b"\xd0\xcf\x11\xe0"
MOST_MB, MOST_SECONDS = 400, 20

_WORKER = str(Path(__file__).with_name("calamine_process.py"))
_UNIT = rb"(mm|cm|m|in|ft)"
_ODS_UNIT = re.compile(rb"<number:text>\s*" + _UNIT + rb"\.?\s*</number:text>")
_ODS_HIDES = re.compile(rb':visibility="|:formula="')
_XLS_UNIT = re.compile(rb'[0#](?:\\? )?(?:" ?' + _UNIT + rb'\.?"|\\([mc]\\m|m)(?!\\?[a-z]))')
# In BIFF8 a sheet begins with the first of these records, and the second describes a row.
_XLS_SHEET_OR_ROW = re.compile(rb"\x09\x08\x10\x00\x00\x06\x10\x00|\x08\x02\x10\x00(?=(.{14}))", re.DOTALL)
_XLS_HIDDEN = 0x20
_LIMITS = f"{MOST_MB} MB and {MOST_SECONDS} s"
_REFUSALS = {
    "password": "the workbook has a password; save it without one",
    "damaged": "this is not an XLS or ODS workbook, or it is damaged; save it as XLSX or CSV",
    "cells": f"the workbook has more than {MOST_CELLS:,} cells, or too much text; copy the list into a new one",
    "capped": f"the workbook is too large or damaged: it cannot be read within the limit of {_LIMITS}",
}


def read_with_calamine(raw: bytes, source: Source, most_lines: int) -> list[Table]:
    """The visible sheets."""
    if raw.startswith(ZIP):
        raw = unpacked(raw, source).getvalue()
    elif "EncryptedPackage".encode("utf-16-le") in raw:
        raise source.refusal(_REFUSALS["password"])
    sheets, hidden = _run_worker(raw, source, most_lines)
    facts, units = _facts(raw, source, [*sheets], most_lines)
    tables = []
    for name, rows in sheets.items():
        own, found = Source(source.part, name, source.member), facts.get(name, SheetFacts(set(), set()))
        if rows is not None:
            filled = filled_rows(_rows(rows, found), own, most_lines)
            warnings = hidden_sheets_warning(hidden)
            tables.append(Table(own, filled, None, warnings, {"hidden": found.hidden_rows}, shown_units=units))
    return tables


Sheets = dict[str, list[tuple[int, list[Cell]]] | None]


def _run_worker(raw: bytes, source: Source, most_lines: int) -> tuple[Sheets, list[str]]:
    """Each worksheet's rows, None for a hidden one, and the names of those."""
    limits = [MOST_MB, MOST_SECONDS, MOST_CELLS, most_rows(most_lines)]
    command = [sys.executable, "-P", _WORKER, *map(str, limits)]
    try:
        done = subprocess.run(command, input=raw, capture_output=True, timeout=3 * MOST_SECONDS, check=True)
    except (subprocess.CalledProcessError, subprocess.TimeoutExpired):
        raise source.refusal(_REFUSALS["capped"]) from None
    answer = json.loads(done.stdout)
    if isinstance(answer, str):
        raise source.refusal(_REFUSALS[answer])
    return answer, [name for name, rows in answer.items() if rows is None]


def _rows(rows: list[tuple[int, list[Cell]]], facts: SheetFacts) -> list[Row]:
    read = {number: [clean(cell) if isinstance(cell, str) else float(cell) for cell in cells] for number, cells in rows}
    for number, column in facts.uncomputed:
        if (cells := read.get(number)) is not None and column < 1000:
            cells += [""] * (column + 1 - len(cells))
            cells[column] = cells[column] or UNCOMPUTED
    return [Row(number, cells) for number, cells in read.items()]


def _facts(raw: bytes, source: Source, names: list[str], most_lines: int) -> tuple[dict[str, SheetFacts], set[str]]:
    """What calamine does not tell: hidden rows and formulas by sheet, and the units that number formats show."""
    if not raw.startswith(ZIP):
        found = _XLS_UNIT.findall(raw.replace(b"\0", b""))
        units = {b"".join(groups).replace(b"\\", b"").decode() for groups in found}
        return dict(zip(names, _hidden_in_xls(raw), strict=False)), units
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        content, styles = (
            archive.read(name) if name in archive.NameToInfo else b"" for name in ("content.xml", "styles.xml")
        )
    units = {unit.decode() for part in (content, styles) for unit in _ODS_UNIT.findall(part)}
    try:
        return ods_facts(content, most_rows(most_lines)) if _ODS_HIDES.search(content) else {}, units
    except (SyntaxError, ValueError):
        raise source.refusal(_REFUSALS["damaged"]) from None


def _hidden_in_xls(raw: bytes) -> list[SheetFacts]:
    sheets: list[SheetFacts] = []
    for record in _XLS_SHEET_OR_ROW.finditer(raw):
        if record[1] is None:
            sheets.append(SheetFacts(set(), set()))
        elif sheets and record[1][12] & _XLS_HIDDEN:
            sheets[-1].hidden_rows.add(struct.unpack_from("<H", record[1])[0] + 1)
    return sheets
