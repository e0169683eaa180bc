"""What only a workbook has: sheets, formats, formulas, and an archive that may be far larger than it looks."""

import datetime
import io
import re
import zipfile

import openpyxl
import pytest
import xlsxwriter
from openpyxl.styles import Font

from solvers.core.order import Limits
from tests.files.importing import LISTS, SHEET, imported, parts, refusal, repacked, skipped, warned, workbook, zipped

BOOK = workbook(Parts=SHEET)
ODS_NAMES = ("office", "table", "text", "number")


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


def never_calculated(rows):
    """XlsxWriter stores 0 for each formula that is given no value, and asks for a calculation on loading."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
    return file.getvalue()


def with_prefix(xml):
    return re.sub(rb"<(/?)(?=\w)", rb"<\1x:", xml).replace(b"xmlns=", b"xmlns:x=")


@pytest.mark.parametrize("change", [bytes, with_prefix])
def test_the_zero_of_a_formula_that_was_never_calculated_is_no_quantity(change):
    book = repacked(never_calculated([*SHEET, ["B", 900, "=6*8"]]), change)
    assert "row 3, column C (Qty): (formula) has no value" in refusal("beams", book)
    calculated = repacked(book, lambda xml: xml.replace(b'fullCalcOnLoad="1"', b""), "workbook.xml")
    assert skipped("beams", calculated) == {3: "its quantity is 0"}


def test_hidden_rows_are_found_under_a_namespace_prefix():
    book = edited(BOOK, lambda book: setattr(book["Parts"].row_dimensions[2], "hidden", True))
    assert "row 2: hidden in the workbook" in warned("beams", repacked(book, with_prefix))


def ods(rows, styles=""):
    """`rows` is the XML of the rows under a header of Length and Qty."""
    spaces = " ".join(f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ODS_NAMES)
    header = ods_row(*(f'office:value-type="string"><text:p>{name}</text:p' for name in ("Length", "Qty")))
    sheet = f'<office:spreadsheet><table:table table:name="Parts">{header}{rows}</table:table></office:spreadsheet>'
    content = f"<office:document-content {spaces}>{styles}<office:body>{sheet}</office:body></office:document-content>"
    media_type = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": media_type, "content.xml": content, "META-INF/manifest.xml": "<manifest/>"})


def ods_row(*cells, row=""):
    inner = "".join(f"<table:table-cell {cell}></table:table-cell>" for cell in cells)
    return f"<table:table-row {row}>{inner}</table:table-row>"


def number(value):
    return f'office:value-type="float" office:value="{value}"'


def test_an_ods_workbook_with_repeated_and_hidden_rows():
    rows = ods_row(number(1.234), number(3), row='table:number-rows-repeated="2"')
    rows += ods_row(number(900), number(1), row='table:visibility="collapse"')
    book = ods(rows + ods_row('table:number-columns-repeated="1024"', row='table:number-rows-repeated="1048570"'))
    assert parts("beams", book, "length", "quantity") == [(1.234, 3), (1.234, 3), (900, 1)]
    assert "sheet Parts, row 4: hidden in the workbook" in warned("beams", book)


def test_an_xls_workbook_with_its_stock_and_what_it_hides():
    answer = imported("beams", LISTS / "beams.xls")
    assert [(piece["id"], piece["length"]) for piece in answer.order["pieces"]] == [("Träger", 2400), ("B2", 1250)]
    assert answer.order["stock"] == [{"id": "1", "length": 6000, "profile": "IPE200"}]
    for words in ("sheet Parts, row 5: hidden in the workbook", "hidden sheets were not read: Old"):
        assert words in "\n".join(answer.warnings)


@pytest.mark.parametrize(
    ("book", "message"),
    [
        (LISTS / "centimetres.xls", "in cm; set `file_unit`"),
        (ods(ods_row(number(240), number(1)), "<number:text> cm</number:text>"), "in cm; set `file_unit`"),
        (ods(ods_row(number(900), 'table:formula="of:=6*8"')), "row 2, column B (Qty): (formula) has no value"),
        (ods(ods_row(number(900), number(1), row='table:number-rows-repeated="70000"')), "too many rows"),
        (
            ods(ods_row(number(9) + ' table:number-columns-repeated="16000"', row='table:number-rows-repeated="6000"')),
            "the workbook",
        ),
        (LISTS / "far-corner.xls", "the workbook"),
        ((LISTS / "beams.xls").read_bytes()[:2000], "damaged"),
        (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "has a password"),
    ],
    ids=["xls unit", "ods unit", "formula", "rows", "ods cells", "xls cells", "damaged", "password"],
)
def test_an_xls_or_ods_workbook_that_is_doubtful_or_too_large_is_refused(book, message):
    assert message in refusal("beams", book)
