"""Short ways to import a parts list."""

import io
import zipfile
from pathlib import Path

import openpyxl
import pytest

from app.importing.order import import_order
from app.importing.schema import Hints
from app.importing.vocabulary import LAYOUTS
from solvers.core.errors import OrderError
from solvers.core.order import Limits
from solvers.registry import KINDS

LISTS = Path(__file__).with_name("lists")
SHEET = [["Mark", "Length", "Qty"], ["A", 2400, 3]]


def imported(kind, file, stock=None, order=None, limits=None, **hints):
    file, stock = (each.encode() if isinstance(each, str) else each for each in (file, stock))
    file = file.read_bytes() if isinstance(file, Path) else file
    return import_order(KINDS[kind], file, stock, order or {}, Hints(**hints), limits or Limits())


def parts(kind, file, *fields, **options):
    """The fields of each line; with none named, the whole lines."""
    lines = imported(kind, file, **options).order[LAYOUTS[kind][0].name]
    return [tuple(line.get(field) for field in fields) for line in lines] if fields else lines


def refusal(kind, file, **options):
    with pytest.raises(OrderError) as caught:
        imported(kind, file, **options)
    return str(caught.value)


def warned(kind, file, **options):
    return "\n".join(imported(kind, file, **options).warnings)


def skipped(kind, file, **options):
    """The reason of each skipped row, by its number."""
    return {row.row: row.reason for row in imported(kind, file, **options).skipped}


def zipped(files):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as packed:
        for name, content in files.items():
            packed.writestr(name, content)
    return archive.getvalue()


def nc1(
    piece="B1", profile="IPE200", code="I", length="4200.00", sizes=(200, 100, 8.5, 5.6), angles=(0, 0, 0, 0), **own
):
    """A DSTV file. `sizes` are the height, the flange's width and thickness, and the web's thickness."""
    texts = ["77", "D-1", "", piece, own.get("grade", "S235JR"), own.get("quantity", 3), profile, code, length]
    values = [*texts, *(f"{value:.3f}" for value in (*sizes, 12, 22.4, 0.77, *angles)), "", "", "", ""]
    return "ST\n** a comment\n" + "".join(f"  {value}\n" for value in values) + own.get("blocks", "") + "EN\n"


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def repacked(book, change, part="sheet1", method=zipfile.ZIP_DEFLATED):
    """The workbook with `change` applied to the bytes of one part."""
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(book)) as old, zipfile.ZipFile(file, "w") as new:
        for name in old.namelist():
            new.writestr(zipfile.ZipInfo(name), change(old.read(name)) if part in name else old.read(name), method, 1)
    return file.getvalue()
