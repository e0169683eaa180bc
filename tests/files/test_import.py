"""What the importer reads, and what it refuses to guess."""

import datetime
import io
import random
import zipfile
from contextlib import suppress

import openpyxl
import pytest

from solvers.core.errors import OrderError
from solvers.core.order import Limits
from tests.files.importing import LISTS, imported, parts, refusal, workbook

SHEET = [["Mark", "Length", "Qty"], ["A", 2400, 3]]


@pytest.mark.parametrize(
    ("cell", "millimetres"),
    [
        ("2,4 m", 2400), ("240CM", 2400), ("1 234,5", 1234.5), ("1.234,5", 1234.5), ("1,234.5", 1234.5),
        ("1'234.5", 1234.5), ("1’200", 1200), ("2\u202f400", 2400), ("2,400 mm", 2400), ("2,400 m", 2400),
        ("7' 6 1/2\"", 2298.7), ("7′-6½″", 2298.7), ("7'", 2133.6), ("7 ft 6 in", 2286), ("23 5/8", 600.075),
        ("23-5/8 in", 600.075), ("2.4E+03", 2400), ('="2400"', 2400), ("0.125 m", 125),
    ],
)  # fmt: skip
def test_a_length_as_people_write_it(cell, millimetres):
    assert parts("beams", f"Length;Qty\n{cell};1", "length") == [(millimetres,)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Length;Qty\n1.234;1", "row 2, column A (Length): 1.234 may be 1.234 or 1234; set `decimal_mark`"),
        ("Length (mm);Qty\n12,000;1", "may be 12000 or 12"),
        ("Length (mm);Qty\n2.5;1\n1.250;1", "may be 1.25 or 1250"),
        ("Length;Qty\n900;2.000", "column B (Qty): 2.000 may be 2 or 2000"),
        ("Length;Qty\n12O0;1", "12O0 is not a number"),
        ("Length;Qty\n1200-1400;1", "is not a number"),
        ("Length;Qty\n~ 720 mm;1", "is rounded"),
        ("Length;Qty\n12 kg;1", "is not a length"),
        ("Length;Qty\n-5;1", "is negative"),
        ("Length;Qty\n900;2,5", "is not a whole number"),
        ("Length;Qty\n900;", "the count is empty"),
        ("Mark;Length;Qty\nA;;2", "the length is empty"),
        ("Mark;Length;Qty\nA;900;1\nB;#REF!;2", "row 3, column B (Length): #REF! is not a number"),
        ("Mark,Length,Qty\nA,2,4,3", "4 cells for 3 columns"),
        ("Mark,Length,Qty,Note\nA,2,4,3,\nB,5,1,", "5 cells for 4 columns"),
        ('Mark,Length,Qty\n"A,900,1\nB,800,2\nC",700,3', "row 2: a quotation mark opens here"),
        ("Length;Length;Qty\n900;800;1", "columns A (Length) and B (Length) may each be the length"),
        ("Length;Howmany\n900;4", "column B (Howmany): no column is known as quantity"),
        ("Length (dm);Qty\n9;1", "dm is not mm, cm, m, in or ft"),
        ("Length;Qty\n23 5/8;1\n144;1", "row 3, column A (Length): this length has no unit"),
        ("Length;Qty\n2,4 m;1\n3;1", "may be in mm or, as elsewhere in the file, in m"),
        ("All lengths in cm\nLength;Qty\n240;1", "in cm; set `file_unit`"),
        ("Mark;Total length;Qty\nA;900;1", "no column is known as length among: Mark, Total length, Qty"),
        ("Length;Qty\n900;1\nQty;Length\n2;800", "row 3, column A (Length): Qty is not a number"),
        ("Length;Qty;Enabled\n900;1;maybe", "is neither yes nor no"),
        ("Length;Qty\n", "no row under the header"),
        ("", "the file is empty"),
        ("\x01\x02\x03", "neither text nor an XLSX workbook"),
    ],
)
def test_what_would_take_a_guess_is_refused_with_its_place_and_cause(text, message):
    assert message in refusal("beams", text)


def test_hints_settle_what_the_file_leaves_open():
    assert parts("beams", "Length;Qty\n1.234;1", "length", decimal_mark="comma") == [(1234,)]
    assert parts("beams", "Length;Qty\n23 5/8;1\n24;1", "length", file_unit="in") == [(600.075,), (609.6,)]
    assert parts("beams", "Cut;N\n900;4", "length", "quantity", columns={"length": "cut", "quantity": "B"}) == [
        (900, 4)
    ]
    assert parts("beams", "900;4\n800;2", "length", "quantity", columns={"length": 1, "quantity": 2}) == [
        (900, 4),
        (800, 2),
    ]
    assert parts("beams", "Length;Floor\n900;4", "quantity", columns={"quantity": None}) == [(1,)]
    assert "did you mean length?" in refusal("beams", "Cut\n900", columns={"lenght": "Cut"})


def test_a_unit_may_stand_under_the_header_or_in_its_own_column():
    assert parts("beams", "Mark;Length;Qty\n;[m];pcs\nA;2,4;1", "length") == [(2400,)]
    assert parts("beams", "Length;Unit;Qty\n2,4;m;1\n90;cm;1", "length") == [(2400,), (900,)]
    assert parts("beams", "Length in m\n2,4\n3", "length") == [(2400,), (3000,)]
    assert "column B (Width): this length has no unit" in refusal("pallets", "Length (cm);Width;Height\n40;30;20")


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("cp1252", "Träger Süd"), ("cp1252", "Viga añadida"), ("cp1250", "Półka główna"), ("cp1254", "Kiriş ağı"),
        ("cp1251", "Балка главная"), ("cp850", "Träger Süd"), ("mac-roman", "Träger Süd"),
    ],
)  # fmt: skip
def test_a_code_page_is_inferred_and_named(encoding, name):
    answer = imported("beams", f"Mark;Length (mm);Qty\n{name};900;1".encode(encoding))
    assert answer.order["pieces"][0]["id"] == name
    assert "is not Unicode and was read as" in answer.warnings[0]


def test_a_part_that_is_named_like_a_total_or_a_footer_stays():
    answer = imported("beams", "Mark;Length (mm);Qty\nTotal station post;900;1\nPage 1;800;2\nSummit;700;1")
    assert [piece["id"] for piece in answer.order["pieces"]] == ["Total station post", "Page 1", "Summit"]
    assert answer.warnings[0] == "row 2: read as a part, though it is worded like a total"


def test_repeated_and_missing_names_become_unique():
    text = "Mark;Length;Qty\nA;900;1\nA;800;1\n;700;1\n3;600;1\nA (2);500;1"
    assert parts("beams", text, "id") == [("A",), ("A (3)",), ("3 (2)",), ("3",), ("A (2)",)]


def test_stock_comes_from_a_file_or_a_sheet_and_joins_that_of_the_order():
    expected = [{"id": "1", "length": 6000, "cost": 42.5}, {"id": "R", "length": 2500}]
    order = {"stock": [{"id": "R", "length": 2500}]}
    book = workbook(Notes=[["hello"]], Parts=SHEET, Stock=[["Length", "Qty", "Price"], [6000, None, 42.5]])
    assert imported("beams", book, order=order).order["stock"] == expected
    assert imported("beams", workbook(Parts=SHEET), "Length;Price\n6 m;42,50 €", order).order["stock"] == expected


def test_a_rule_of_the_kind_names_the_row():
    message = refusal("beams", "Title\nMark;Length;Qty\nA;7000;1", order={"stock": [{"length": 6000}], "kref": 3})
    assert "/file: row 3: piece A is 7000 mm long; the longest stock is 6000 mm" in message
    assert "/order/kref: " in message


def test_two_likely_sheets_need_a_choice():
    book = workbook(First=SHEET, Second=[SHEET[0], ["B", 900, 1]])
    assert "the sheets First, Second may each be the list" in refusal("beams", book)
    assert parts("beams", book, "id", sheet="second") == [("B",)]


def test_a_workbooks_dates_and_formulas_without_values_are_refused():
    book = workbook(Parts=[SHEET[0], ["A", datetime.date(2026, 4, 2), 1], ["B", 900, "=2*3"]])
    message = refusal("beams", book)
    assert "sheet Parts, row 2, column B (Length): the date 2026-04-02 is not a number" in message
    assert "row 3, column C (Qty): the count is empty" in message


def test_a_unit_in_a_number_format_is_read():
    book, file = openpyxl.load_workbook(io.BytesIO(workbook(Parts=[SHEET[0], ["A", 2.4, 1]]))), io.BytesIO()
    book["Parts"]["B2"].number_format = '0.00" m"'
    book.save(file)
    assert parts("beams", file.getvalue(), "length") == [(2400,)]


def repacked(change):
    file = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(workbook(Parts=SHEET))) as old,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if "sheet1" in name else old.read(name), compresslevel=1)
    return file.getvalue()


def test_a_workbook_past_the_limits_is_refused():
    assert "the limit is 64 MB" in refusal("beams", repacked(lambda xml: xml + b" " * 2**26))
    assert "past a sheet's end" in refusal(
        "beams", repacked(lambda xml: xml.replace(b'<row r="2"', b'<row r="999999999"'))
    )
    assert "damaged" in refusal("beams", repacked(lambda xml: b'<!DOCTYPE a [<!ENTITY b "c">]>' + xml))
    assert "too many rows" in refusal("beams", "Length\n" + "900\n" * 200, limits=Limits(lines=10))


def test_a_workbook_that_declares_too_few_rows_loses_none():
    assert parts("beams", repacked(lambda xml: xml.replace(b'ref="A1:C2"', b'ref="A1:A1"')), "quantity") == [(3,)]


def test_a_damaged_file_is_read_or_refused_and_never_crashes():
    draw, read = random.Random(0), 0
    samples = [path.read_bytes() for path in sorted(LISTS.iterdir())] + [workbook(Parts=SHEET)]
    for _ in range(1000):
        raw = bytearray(draw.choice(samples))
        for _ in range(draw.randint(1, 4)):
            at = draw.randrange(len(raw))
            raw[at : at + draw.randint(0, 2)] = draw.choice(
                [b"", b"0", b"9" * 30, b"e99", *(bytes([byte]) for byte in b"\"',.;/\n\0\xff-@#")]
            )
        with suppress(OrderError):
            read += bool(imported(draw.choice(["beams", "rebars"]), bytes(raw)).model_dump_json())
    assert read > 100
