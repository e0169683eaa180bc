"""What only a workbook has: sheets, formats, formulas, and an archive that may be far larger than it looks."""

import datetime
import io
import zipfile

import openpyxl
import pytest
from openpyxl.styles import Font

from solvers.core.order import Limits
from tests.files.importing import SHEET, imported, parts, refusal, repacked, workbook

BOOK = workbook(Parts=SHEET)


def edited(raw, edit):
    book, file = openpyxl.load_workbook(io.BytesIO(raw)), io.BytesIO()
    edit(book)
    book.save(file)
    return file.getvalue()


def test_two_likely_sheets_need_a_choice():
    book = workbook(First=SHEET, Second=[SHEET[0], ["B", 900, 1]])
    assert "the sheets First, Second may each be the list" in refusal("beams", book)
    assert parts("beams", book, "id", sheet="second") == [("B",)]


def test_dates_and_formulas_without_values_are_refused():
    book = workbook(Parts=[SHEET[0], ["A", datetime.date(2026, 4, 2), 1], ["B", 900, "=2*3"]])
    message = refusal("beams", book)
    assert "sheet Parts, row 2, column B (Length): the date 2026-04-02 is not a number" in message
    assert "row 3, column C (Qty): (formula) has no value" in message


def test_a_formula_without_a_value_does_not_make_stock_unlimited():
    book = workbook(Parts=SHEET, Stock=[["Length", "Qty"], [6000, "=1+1"]])
    assert "sheet Stock, row 2, column B (Qty): (formula) has no value" in refusal("beams", book)
    computed = repacked(book, lambda xml: xml.replace(b"<v />", b"<v>2</v>"), "sheet2")
    assert imported("beams", computed).order["stock"][0]["quantity"] == 2


@pytest.mark.parametrize(
    ("value", "shown", "length"),
    [
        (2.4, '0.00" m"', 2400),
        (240, r"0\ \c\m", 2400),
        (24, r"0\"", 609.6),
        (23.625, "# ?/?", 600.075),
        (2400, "#,##0", 2400),
    ],
)
def test_a_unit_in_a_number_format_is_read(value, shown, length):
    book = workbook(Parts=[SHEET[0], ["A", value, 1]])
    book = edited(book, lambda book: setattr(book["Parts"]["B2"], "number_format", shown))
    assert parts("beams", book, "length") == [(length,)]


def test_what_is_hidden_or_struck_through_is_reported():
    def withdraw(book):
        book["Parts"].row_dimensions[3].hidden = True
        book["Parts"]["B4"].font = Font(strike=True)
        book["Old"].sheet_state = "hidden"

    answer = imported("beams", edited(workbook(Parts=[*SHEET, ["B", 900, 1], ["C", 800, 1]], Old=SHEET), withdraw))
    assert len(answer.order["pieces"]) == 3
    for words in ("row 3: hidden in the workbook", "row 4: struck through", "hidden sheets were not read: Old"):
        assert words in "\n".join(answer.warnings)


@pytest.mark.parametrize(
    ("change", "part", "message"),
    [
        (lambda xml: xml + b" " * 2**26, "sheet1", "the limit is 64 MB"),
        (lambda xml: xml + b"<si/>" * 2_000_000, "sheet1", "too many cells or styles"),
        (lambda xml: xml + b"<xf/>" * 250_000, "styles", "too many cells or styles"),
        (lambda xml: xml + b"<row><c><v>1</v></c></row>" * 61_000, "sheet1", "too many rows"),
        (lambda xml: xml.replace(b'<row r="2"', b'<row r="999999999"'), "sheet1", "past a sheet's end"),
        (lambda xml: b'<!DOCTYPE a [<!ENTITY b "c">]>' + xml, "sheet1", "damaged"),
    ],
    ids=["bytes", "cells", "styles", "rows", "row number", "entities"],
)
def test_a_workbook_past_the_limits_is_refused(change, part, message):
    """What is appended is no longer XML, so these messages show that the refusal came before the parsing."""
    assert message in refusal("beams", repacked(BOOK, change, part))


def test_a_compression_that_cannot_be_bounded_is_refused():
    assert "not an XLSX workbook" in refusal("beams", repacked(BOOK, bytes, method=zipfile.ZIP_BZIP2))


def test_a_text_file_with_too_many_rows_is_refused():
    assert "too many rows" in refusal("beams", "Length\n" + "900\n" * 200, limits=Limits(lines=10))


def test_a_workbook_that_declares_too_few_rows_loses_none():
    book = repacked(BOOK, lambda xml: xml.replace(b'ref="A1:C2"', b'ref="A1:A1"'))
    assert parts("beams", book, "quantity") == [(3,)]
