"""Pasted lines, columns lined up with spaces, KISS, East Asian code pages, and the formats that are only named."""

import pytest

from solvers.core.order import Limits
from tests.files.importing import imported, parts, refusal, skipped, warned, zipped

KISS = """KISS,1.1,Example
H,77,Shed,,01/02/26,10:00:00,F
*
D,7,A,B1,B1,3,W,8X18,A992,4200.00,PAINT,BEAM
L,Holes,4,20.64,9.53
D,7,A,B1,p1,6,PL,1/2X12,A36,304.80,,
D,7,A,B1,,24,HS,3/4X2,A325,50.80,,
D,7,A,B2,B2,1,W,W8X18,A36,900.5,,
D,7,A,B2,p2,2,PL,1X8,A36,200,,
"""
REPORT = """\
 PART LIST FOR CONTRACT 77                          Page: 1
 ----------------------------------------------------------
 Part mark  Qty Profile        Grade   Cut length   Weight
 ----------------------------------------------------------
 p1           2 TUBE 40x40x3   S235JR       2 400      7.9
 p12         10 L50x5                       11900     44.9
              1 L50x5          S235JR         800      3.0
 ----------------------------------------------------------
 Total for 13 members:                     124600    467.8
"""


@pytest.mark.parametrize(
    ("kind", "text", "lines"),
    [
        ("beams", "4 x 2400\n2x1150\n3 × 0,9 m\n5 @ 700", [(4, 2400), (2, 1150), (3, 900), (5, 700)]),
        ("beams", "- 1200 x 2 pcs\n- 30 pcs of 25\n1. 4 x 900", [(2, 1200), (30, 25), (4, 900)]),
        ("beams", "4 x 8' 6\"\n2 x 23 5/8", [(4, 2590.8), (2, 600.075)]),
        ("beams", "2400 x 4\n900 x 30\n1,2 m x 50", [(4, 2400), (30, 900), (50, 1200)]),
        ("beams", "4 x 2400\n600 x 450", [(4, 2400), (600, 450)]),
        ("beams", "2400\n1150", [(1, 2400), (1, 1150)]),
        ("beams", "4 x 2400 IPE200\n2 x HEA160 1150", [(4, 2400, "IPE200"), (2, 1150, "HEA160")]),
        ("beams", "4 x 45x145 x 2400\n2 x 900 90x90", [(4, 2400, "45x145"), (2, 900, "90x90")]),
        ("beams", "IPE200\n4 x 2400\nHEA160\n2 x 900\nTotal 6", [(4, 2400, "IPE200"), (2, 900, "HEA160")]),
        ("rebars", "10 x Ø12 x 2400\n6T10 1200", [(10, 2400, 12), (6, 1200, 10)]),
        ("plates", "2 x 700 x 500 Side\n700x400 x 3\n600 x 300", [(2, 700, 500), (3, 700, 400), (1, 600, 300)]),
        ("pallets", "12 x 400x300x200\n600 x 400 x 150 x 4", [(12, 400, 300, 200), (4, 600, 400, 150)]),
    ],
)
def test_pasted_lines(kind, text, lines):
    read = parts(kind, text, "quantity", "length", "width", "height", "diameter", "profile")
    assert [tuple(filter(None, line)) for line in read] == lines


@pytest.mark.parametrize(
    ("kind", "text", "message"),
    [
        ("beams", "2400 x 40", "row 1: 2400 x 40 does not show which figure is the quantity"),
        ("beams", "4 x 2400\n900 x 2\n600 x 450", "row 3: 600 x 450 does not show"),
        ("plates", "700 x 500 x 2", "does not show which figure is the quantity"),
        ("beams", "4 x 2400\nJob 77", "row 2: Job 77 is not of the form 4 x 2400"),
        ("beams", "4 x 2400\n3 x 2 400", "row 2: 3 x 2 400 is not of the form"),
        ("beams", "4 x 2400\n4 x 900, 2 x 1150", "row 2: 4 x 900, 2 x 1150 is not of the form"),
        ("beams", "4 x 2400\n2 x 12O0", "row 2"),
        ("beams", "2400,4\n1150,2", "no column is known as length"),
    ],
)
def test_a_pasted_line_that_would_take_a_guess_is_refused(kind, text, message):
    assert message in refusal(kind, text)


def test_separated_values_under_unknown_headers_are_no_pasted_lines():
    assert "column B (Montako): no column is known as quantity" in refusal("pallets", "Koko,Montako\n4x3x2,12\n6x4x1,4")


def test_pasted_lines_take_hints():
    assert parts("rebars", "Job 77\n4 x 2400", "diameter", skip_rows="1", defaults={"diameter": 16}) == [(16,)]


def test_columns_that_are_lined_up_keep_their_gaps_and_their_spaces():
    assert parts("beams", REPORT, "id", "quantity", "profile", "length") == [
        ("p1", 2, "TUBE 40x40x3", 2400), ("p12", 10, "L50x5", 11900), ("3", 1, "L50x5", 800),
    ]  # fmt: skip
    assert set(skipped("beams", REPORT)) == {1, 2, 4, 8, 9}


def test_a_line_that_is_out_of_step_joins_no_columns():
    shifted = REPORT.replace(" p1 ", " p1x ")
    assert parts("beams", shifted, "quantity", "profile", "length") == parts(
        "beams", REPORT, "quantity", "profile", "length"
    )


@pytest.mark.parametrize(
    "text", ["Mark Length Qty\nA 2400 3\nB12 900 10", "Mark  Length  Qty\nA  2400  3\nB12  900  10"]
)
def test_values_with_spaces_between_them_need_not_line_up(text):
    assert parts("beams", text, "id", "length", "quantity") == [("A", 2400, 3), ("B12", 900, 10)]


def test_lined_up_columns_without_a_header_are_named_by_letter():
    assert parts("beams", " 4   2400\n12    900", "quantity", columns={"quantity": "A", "length": "B"}) == [(4,), (12,)]


def test_kiss_gives_beams_its_bars_and_plates_its_plates():
    assert parts("beams", KISS, "id", "quantity", "profile", "length") == [
        ("B1", 3, "W8X18 A992", 4200), ("B2", 1, "W8X18 A36", 900.5),
    ]  # fmt: skip
    assert parts("plates", KISS, "id", "quantity", "material", "length", "width", order={"unit": "in"}) == [
        ("p1", 6, "A36 12.7", 12, 12), ("p2", 2, "A36 25.4", 7.874016, 8),
    ]  # fmt: skip
    assert set(skipped("beams", KISS)) == {1, 2, 3, 5, 6, 7, 9}
    assert "row 7: NOT in the order, since it is a bolt" in warned("beams", KISS)
    assert parts("beams", KISS)[0]["tags"]["finish"] == "PAINT"


@pytest.mark.parametrize(
    ("kind", "text", "message"),
    [
        ("beams", KISS.replace("4200.00", ""), "row 4: field J, the length, is missing"),
        ("beams", KISS.replace("4200.00", "4200,50"), "row 4: field J, the length, seems to have a decimal comma"),
        ("beams", KISS.replace("B1,3,", "B1,3.5,"), "row 4: field F, the quantity, is 3.5"),
        ("beams", KISS + "D,7,A,B3", "row 10: the D line is cut short"),
        ("plates", KISS.replace(",F\n", ",T\n"), "row 9: field H, the plate's size, is 1X8, which may be in inches"),
        ("rebars", KISS, "this is KISS"),
    ],
)
def test_a_doubtful_kiss_line_is_refused(kind, text, message):
    assert message in refusal(kind, text)


@pytest.mark.parametrize(
    ("encoding", "header", "name"),
    [
        ("gbk", "名称,长度,数量", "立柱"),
        ("cp949", "품명,길이,수량", "기둥"),
        ("cp932", "品名,長さ,数量", "柱"),
        ("gbk", "Name,Length,Qty", "主梁支撑"),
        ("cp949", "Name,Length,Qty", "기둥 보강 철근 상부 하부"),
        ("cp932", "Name,Length,Qty", "大梁ブレース"),
        ("cp1251", "Name,Length,Qty", "Брус"),
        ("cp1252", "Name,Length,Qty", "POSIÇÃO"),
    ],
)
def test_an_east_asian_code_page_is_told_from_the_others(encoding, header, name):
    assert parts("beams", f"{header}\n{name},900,2".encode(encoding), "id", "length") == [(name, 900)]


@pytest.mark.parametrize(("encoding", "name"), [("cp949", "기둥"), ("gbk", "门"), ("gbk", "侧板")])
def test_a_few_east_asian_letters_that_read_two_ways_are_named(encoding, name):
    raw = f"Name,Length,Qty\n{name},900,2".encode(encoding)
    assert f"{name},900,2 ({encoding})" in refusal("beams", raw)
    assert parts("beams", raw, "id", encoding=encoding) == [(name,)]


@pytest.mark.parametrize(
    ("file", "name"),
    [
        (b"%PDF-1.7\n", "a PDF"),
        ("ISO-10303-21;\nHEADER;\nFILE_SCHEMA(('IFC2X3'));", "an IFC model"),
        ("HEADER,1.14,Kitchen,0,0,1\nJOBS,1,Kitchen\nPARTS_REQ,1,1,Side,1,700,500,2", "PTX"),
        ("  0\nSECTION\n  2\nHEADER", "a DXF drawing"),
        ("<html><table><tr><td>Length", "an HTML page"),
        ('{"pieces": []}', "JSON"),
        (b"\x89PNG\r\n", "a picture"),
        (zipped({"word/document.xml": "<a/>", "[Content_Types].xml": "<a/>"}), "a Word document"),
    ],
    ids=lambda value: value if len(value) < 16 else "file",
)
def test_a_format_that_is_not_read_is_named(file, name):
    assert f"this is {name}" in refusal("plates", file)


@pytest.mark.parametrize("text", ["4 x 900\n" * 200, "Length  Qty\n" + "   900    4\n" * 200, KISS + "*\n" * 200])
def test_the_limit_on_rows_binds_each_text_format(text):
    assert "too many rows" in refusal("beams", text, limits=Limits(lines=10))


def test_a_single_list_may_come_in_a_zip_file():
    assert imported("beams", zipped({"a/list.csv": "Length\n900"})).order["pieces"][0]["length"] == 900
