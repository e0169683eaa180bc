"""Each known layout, from a file of our own making, and however that file is saved."""

import csv
import io
import re

import pytest

from tests.files.importing import LISTS, imported, parts, refusal, workbook

BAR = ("id", "grade", "diameter", "quantity", "length")
PANEL = ("id", "material", "length", "width", "quantity", "rotatable")
LAYOUTS = {
    "opencutlist.csv": ("plates", ";", PANEL, [
        ("Side", "Oak 19", 730, 570, 2, None), ("Shelf", "Oak 19", 572.5, 530, 3, None),
        ("Back", "Oak 8", 1210, 606, 1, None),
    ]),
    "opencutlist-de.csv": ("plates", ";", PANEL, [
        ("Tür", "Eiche", 726, 606, 2, None), ("Boden", "Eiche", 572, 570, 1, None),
    ]),
    "cutlist-optimizer.csv": ("plates", ",", PANEL, [
        ("side", "Birch", 720, 560, 4, None), ("rail", "Birch", 562.5, 100, 6, None),
    ]),
    "opcut.csv": ("plates", ",", PANEL, [("door", None, 716, 596, 2, False), ("shelf", None, 561, 520, 5, True)]),
    "tekla.csv": ("beams", ";", ("profile", "quantity", "length"), [
        ("HEB200", 4, 5980), ("HEB200", 2, 2950), ("IPE160 S235JR", 8, 1350), ("IPE160 S355JR", 3, 5200),
    ]),
    "revit.tsv": ("rebars", "\t", BAR, [("1", None, 12, 18, 2400), ("2", None, 16, 6, 5150)]),
    "bs8666.csv": ("rebars", ",", BAR, [
        ("Beam 1/01", "H", 16, 12, 5150), ("Beam 1/02", "H", 10, 60, 1175), ("Beam 2/01", "H", 20, 4, 6300),
    ]),
    "german.csv": ("rebars", ";", BAR, [("1", None, 12, 24, 7400), ("2", None, 8, 1250, 1185)]),
    "brazilian.csv": ("rebars", ";", BAR, [("N1", None, 12.5, 4, 6150), ("N3", None, 5, 42, 980)]),
    "spanish.csv": ("rebars", ",", BAR, [("V1", None, 12.7, 10, 3500), ("V2", None, 15.875, 6, 5850)]),
    "turkish.csv": ("rebars", ";", BAR, [("Kiriş-1", None, 14, 8, 6200), ("Döşeme-ığ", None, 10, 40, 3450)]),
    "boxes.csv": ("pallets", ",", ("id", "length", "width", "height", "weight", "quantity", "family", "rotatable"), [
        ("water", 280, 190, 330, 9.2, 50, "drinks", True), ("eggs", 600, 320, 225, 12, 2, None, False),
    ]),
}  # fmt: skip


def saved(rows, separator, encoding="utf-8", **dialect):
    file = io.StringIO()
    csv.writer(file, delimiter=separator, **dialect).writerows(rows)
    return file.getvalue().encode(encoding)


def variants(rows):
    for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"):
        yield saved(rows, "\t", encoding)
    for separator in ",;|":
        yield saved(rows, separator)
    yield saved(rows, ",", quoting=csv.QUOTE_ALL, lineterminator="\r")
    yield b"sep=;\r\n" + saved(rows, ";")
    yield saved([["Parts list, hall 2"], [], *(each for row in rows for each in (row, [""] * len(row)))], ";")
    yield saved([["", *(f" {cell}\xa0" for cell in row), ""] for row in rows], ";")
    yield workbook(
        List=[
            ["Parts list"],
            [],
            *([int(cell) if cell.isdigit() and cell[0] != "0" else cell for cell in row] for row in rows),
        ]
    )


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_layout_gives_its_parts_however_it_is_saved(name):
    kind, separator, fields, expected = LAYOUTS[name]
    assert parts(kind, LISTS / name, *fields) == expected
    rows = list(csv.reader((LISTS / name).read_text("utf-8-sig").splitlines(), delimiter=separator))
    for variant in variants(rows):
        assert parts(kind, variant, *fields) == expected, variant


@pytest.mark.parametrize("name", LAYOUTS)
@pytest.mark.parametrize("case", [str.upper, str.lower])
def test_letter_case_changes_no_figure(name, case):
    kind, text = LAYOUTS[name][0], (LISTS / name).read_text("utf-8")
    figures = ("length", "width", "height", "diameter", "quantity", "rotatable")
    assert parts(kind, case(text), *figures) == parts(kind, text, *figures)


@pytest.mark.parametrize("name", LAYOUTS)
def test_the_other_decimal_and_thousands_marks_change_no_figure(name):
    kind, separator, fields, expected = LAYOUTS[name]
    rows = csv.reader((LISTS / name).read_text("utf-8-sig").splitlines(), delimiter=separator)
    swap = str.maketrans(".,", ",.")
    swapped = [[cell.translate(swap) if re.match(r"\d", cell) else cell for cell in row] for row in rows]
    assert parts(kind, saved(swapped, ";"), *fields) == expected


def test_every_row_of_a_report_is_a_part_or_has_its_reason():
    answer = imported("beams", LISTS / "tekla.csv")
    assert {row.row: row.reason for row in answer.skipped} == {
        **dict.fromkeys([1, 2, 3], "it is above the header"),
        **dict.fromkeys([5, 8, 16], "it is a rule"),
        9: "it is the sum of the rows above",
        **dict.fromkeys([10, 18], "it is a page's footer"),
        11: "it is empty",
        12: "it repeats the header",
        **dict.fromkeys([15, 17], "it is a total"),
    }
    assert [(each.column, each.field, each.unit) for each in answer.columns] == [
        ("A", "profile", None), ("B", "grade", None), ("C", "quantity", None), ("D", "length", "mm"), ("E", None, None),
    ]  # fmt: skip


def test_a_disabled_row_and_a_rounded_size_are_reported():
    skipped = imported("plates", LISTS / "cutlist-optimizer.csv").skipped
    assert [(row.row, row.reason) for row in skipped] == [(3, "it is disabled")]
    assert "row 3: a size with ~ was rounded" in imported("plates", LISTS / "opencutlist.csv").warnings[0]


def test_a_varying_length_is_skipped_with_a_warning():
    answer = imported("rebars", LISTS / "brazilian.csv")
    assert [(row.row, row.reason) for row in answer.skipped] == [(3, "its length varies")]
    assert "row 3: the length varies" in answer.warnings[0]


def test_members_multiply_and_a_total_must_agree():
    header = "Bar mark,Type and size,No. of mbrs,No. of bars in each,Length of each bar"
    assert parts("rebars", f"{header}\n01,H16,3,4,5150", "quantity") == [(12,)]
    assert "11 is not 3 members × 4 bars" in refusal("rebars", f"{header},Total no.\n01,H16,3,4,5150,11")
    assert "row 2, column C (No. of mbrs): the count is empty" in refusal("rebars", f"{header}\n01,H16,,4,5150")


def test_a_bvbs_record_is_cut_to_its_headers_length():
    record = "BF2D@HjDEMO@r7@ia@p3@l2500@n18@e3.945@d16@gB500B@s64@v@Gl500@w90@l2000@w0@C69@"
    for encoding in ("ascii", "utf-8-sig", "utf-16"):
        assert parts("rebars", f"{record}\r\n".encode(encoding), *BAR) == [("3", "B500B", 16, 18, 2500)]
    assert "this is BVBS" in refusal("beams", record)


def test_bvbs_gives_bars_and_reports_the_rest():
    answer = imported("rebars", LISTS / "bars.abs", order={"unit": "m"})
    assert [tuple(mark[field] for field in BAR) for mark in answer.order["marks"]] == [
        ("3", "B500B", 16, 14, 2.75),
        ("4", "B500A", 10, 40, 1.18),
    ]
    assert [(row.row, row.reason) for row in answer.skipped] == [(2, "BFMA is a mesh, not a bar")]
    assert "length in its header block" in answer.warnings[0]


@pytest.mark.parametrize(
    ("record", "message"),
    [
        ((LISTS / "bars.abs").read_text().replace("l2750", "l2760"), "row 1: the checksum is"),
        ("BF2D@Hp3@l2500@n18@d1", "cut short"),
        ("BF2D@Hp3@n18@d16@Gl500@w90@", "field l, the length, is missing"),
        ("BF2D@Hp3@l2500@n1.5@d16@", "not a whole number"),
        ("BF2D@Hp3@l2500@l900@n1@d16@", "field l twice"),
        ("BF2D@Hp3@l2500@n1@d16@BF2D@Hp3@l2500@n1@d16@", "several records"),
    ],
)
def test_a_damaged_bvbs_record_is_refused(record, message):
    assert message in refusal("rebars", record)


@pytest.mark.parametrize(
    ("kind", "listed", "expected"),
    [
        ("pallets", "Kartons;L;B;H\n4;600;400;300\n", (600, 400, 4)),
        ("plates", "Anz.;Fertigmaß L;Fertigmaß B;Zuschnitt L;Zuschnitt B\n2;720;560;724;564\n", (724, 564, 2)),
        ("rebars", "Ø;Qté;Longueur développée (m)\n10;24;2,35\n", (2350, None, 24)),
        ("rebars", "Ø;Cant.;Long. (cm);Veces\n12;8;350;3\n", (3500, None, 24)),
    ],
)
def test_short_and_foreign_headers_give_the_sizes_and_the_quantity(kind, listed, expected):
    assert parts(kind, listed, "length", "width", "quantity") == [expected]
