"""Lists that are more than one header over plain rows, and the hints and the preview that get a person further."""

import csv

import pytest

from app.importing.vocabulary import LAYOUTS
from tests.files.importing import LISTS, imported, parts, refusal, skipped, warned, workbook

AWKWARD = list(csv.DictReader((LISTS / "awkward" / "expected.csv").read_text().splitlines()))


@pytest.mark.parametrize("case", AWKWARD, ids=lambda case: case["file"])
def test_an_awkward_list_is_read_without_hints(case):
    """A part in expected.csv is its quantity and its sides, longest first, or its length and diameter."""
    lines = imported(case["kind"], LISTS / "awkward" / case["file"]).order[LAYOUTS[case["kind"]][0].name]
    sizes = (sorted((line[name] for name in LAYOUTS[case["kind"]][0].required), reverse=True) for line in lines)
    read = [[line["quantity"], *each] for line, each in zip(lines, sizes, strict=True)]
    assert read == [[float(figure) for figure in part.split()] for part in case["parts"].split(";")]
    assert lines[0]["id"].startswith(case["first_id"])
    names = {line.get("profile", line.get("material")) for line in lines}
    assert len(names) == int(case["groups"] or len(names))


@pytest.mark.parametrize(
    ("kind", "text", "sizes"),
    [
        ("plates", "Part;Finished;;Cut;;Qty\n;Length;Width;Length;Width;\nSide;700;500;710;510;2", (710, 510)),
        ("plates", "Part;Size (cm);;Qty\n;Length;Width;\nSide;71;51;2", (710, 510)),
        ("beams", "Mark;Qty;Length;\n;;each;total\nA;2;710;1420", (710, None)),
        ("beams", "Mark;Qty;Total;Cut\n;;Length;Length\nA;2;1420;710", (710, None)),
        ("beams", "Mark;Qty;Length in\n;;Zentimetern\nA;2;71", (710, None)),
        ("beams", "Mark;Qty;Length;Area\n;Stück;cm;m²\nA;2;71;0,3", (710, None)),
        ("rebars", "Mark;No. of;No. in;Bar;Cut\n;members;each;size;length\nA;1;2;H16;710", (710, None)),
        ("beams", "cutsize;repetition\n710;2", (710, None)),
        ("beams", "| Part | Qty | Cut length |\n|:--|--:|--:|\n| `A` | 2 | **710** |", (710, None)),
    ],
)
def test_a_header_may_take_two_rows_or_other_words(kind, text, sizes):
    assert parts(kind, text, "quantity", "length", "width") == [(2, *sizes)]


@pytest.mark.parametrize(
    ("kind", "header", "cell", "read"),
    [
        ("pallets", "LxBxH", "400*300*200", (400, 300, 200, None)),
        ("pallets", "Dims (H x W x D cm)", "20x40x30", (400, 300, 200, None)),
        ("pallets", "Size", "40 x 30 x 20 cm", (400, 300, 200, None)),
        ("plates", "Maße", "18x700x500", (700, 500, None, None)),
        ("plates", "Size (W x L)", "50 cm x 70 cm", (700, 500, None, None)),
        ("plates", "Розміри (Д×Ш×Т)", "700×500×18", (700, 500, None, None)),
        ("beams", "Size", "45x145x2400", (2400, None, None, "45x145")),
        ("beams", "Size", "2400 x 45 x 145", (2400, None, None, "45x145")),
    ],
)
def test_several_sizes_may_share_a_cell(kind, header, cell, read):
    assert parts(kind, f"Name;{header};Qty\nA;{cell};2", "length", "width", "height", "profile") == [read]


def test_a_cell_with_too_few_sizes_is_refused_and_thicknesses_in_cells_split():
    assert "row 4, column A (Size): 400x300 is not" in refusal("pallets", "Size;Qty\n4x3x2;1\n5x3x2;1\n400x300;1")
    assert parts("plates", "Size;Qty\n700x500x18;1\n700x500x8;1", "material") == [("18",), ("8",)]


@pytest.mark.parametrize(
    "text",
    [
        "Length;8;12 mm;Total\n4200;2;6;8\n1800;-;1;1\nTotal;2;7;9",
        "Length;Ø8;Ø12;Total qty\n4200;2;6;8\n1800;0;1;1",
        "Dia;4200;1800\n8;2;\n12;6;1",
        "Qty;Length (m);Ø8;Ø12\n2;4,2;8,4;\n6;4,2;;25,2\n1;1,8;;1,8",
    ],
)
def test_a_matrix_of_lengths_by_diameters(text):
    assert parts("rebars", text, "length", "diameter", "quantity") == [(4200, 8, 2), (4200, 12, 6), (1800, 12, 1)]


def test_a_matrix_holds_only_counts():
    assert "row 2, column C (D12): 2,5 is not a whole number" in refusal("rebars", "Length;D10;D12\n900;1;2,5")
    assert "no column is known as" in refusal("rebars", ";Total length;\nLength (m);Ø8;Ø10\n2,5;10;\n3;;6")
    assert skipped("beams", "Length;IPE200;HEA160\n900;1;2\n800;0;0") == {3: "it counts no part"}


def test_headings_subtotals_and_hardware_are_skipped_each_with_its_reason():
    text = "Mark;Profile;Length;Qty\nFrame north;;;1\nA;IPE200;900;2\nX1;M16x40;;12\nB;IPE200;700;3\nTotaal frame;;;5"
    assert parts("beams", text, "id") == [("A",), ("B",)]
    assert skipped("beams", text) == {
        2: "it is a heading, with a quantity and no size",
        4: "it is hardware",
        6: "it is a total",
    }


@pytest.mark.parametrize(
    "rows",
    [
        "Subtotal Ø12;;5;4200",
        "Teilsumme;;5;",
        "\nDia;Total length;Weight\n12;4,2;3,7",
    ],
)
def test_a_schedules_subtotals_and_summary_are_no_marks(rows):
    assert parts("rebars", f"Mark;Dia;Qty;Length\nA;12;2;900\nB;12;3;800\n{rows}", "id") == [("A",), ("B",)]


def test_a_beam_lists_row_with_neither_profile_nor_length_is_skipped_with_a_warning():
    text = "Mark;Profile;Qty;Length\nA;IPE200;2;900\nKulmarauta;;8;\nB;IPE200;3;800"
    assert "row 3: it has a quantity and no size, so it is NOT in the order" in warned("beams", text)


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("Sarana;;;4;;", "it has no size"),
        ("Sanding;n/a;n/a;1;18;", "it has no size"),
        ("Hinge;35;20;4;;Hardware", "it is hardware"),
        (";;;3;18;", "it has no size, and its quantity is that of the rows above"),
        ("Summary;;;;;\nOak;1400;800;3;18;", "it belongs to a summary"),
    ],
)
def test_a_row_that_is_no_panel_is_skipped(row, reason):
    text = f"Name;Length;Width;Qty;Thickness;Material type\nSide;700;500;2;18;\nTop;700;300;1;18;\n{row}"
    assert parts("plates", text, "id") == [("Side",), ("Top",)]
    assert list(skipped("plates", text).values())[-1] == reason


@pytest.mark.parametrize(
    ("kind", "text", "message"),
    [
        ("plates", "Name;Length;Width;Qty\nBase unit;;;3\nSide;700;500;2", "row 2: this may be a heading whose"),
        ("plates", "Name;Length;Width;Qty;Material\nA;700;500;2;Oak\nB;;;1;Oak", "row 3, column B (Length): the len"),
        ("beams", "Profile;Length;Qty\nIPE200;900;2\nIPE200;n/a;4", "row 3, column B (Length): n/a is not a number"),
        ("beams", "Mark;Length;Qty\nA;900;2\nRafter;;4", "row 3, column B (Length): the length is empty"),
    ],
)
def test_a_row_without_sizes_that_may_matter_is_refused(kind, text, message):
    assert message in refusal(kind, text)


def test_a_second_table_with_the_same_fields_is_read_by_its_own_header():
    text = "Length (mm);Qty\n900;1\nQty;Length (cm)\n2;80"
    assert parts("beams", text, "length", "quantity") == [(900, 1), (800, 2)]


@pytest.mark.parametrize("second", ["Beslag;Antal;Pris\nHängsel;4;20", "Placed parts\nName;Length;Qty\nA;900;2"])
def test_another_table_is_skipped_with_a_warning(second):
    text = f"Name;Length;Qty\nA;900;2\n\n{second}"
    assert parts("beams", text, "id") == [("A",)]
    assert "row 4: another table begins here" in warned("beams", text)
    assert set(skipped("beams", text)) == set(range(3, text.count("\n") + 2))


@pytest.mark.parametrize("text", ["{0}\nStock\n{1}", "[STOCK]\n{1}\n\n[PARTS]\n{0}"])
def test_a_table_of_stock_may_stand_above_or_below_the_parts(text):
    order = imported("beams", text.format("Length;Qty\n900;4", "Length;Qty\n6000;9")).order
    assert [[(line["length"], line["quantity"]) for line in order[name]] for name in ("pieces", "stock")] == [
        [(900, 4)],
        [(6000, 9)],
    ]


@pytest.mark.parametrize(
    ("cell", "read"),
    [
        ("along length (up the door)", (700, 500, False)),
        ("across the length", (500, 700, False)),
        ("h", (700, 500, False)),
        ("vertical", (500, 700, False)),
        ("n/a", (700, 500, None)),
    ],
)
def test_the_grain_in_other_words(cell, read):
    assert parts("plates", f"Length;Width;Grain\n700;500;{cell}", "length", "width", "rotatable") == [read]


def test_copies_of_a_part_that_turn_differently_are_refused():
    assert "L,W is neither yes nor no" in refusal("plates", "Length;Width;Qty;Rotation\n700;500;2;L,W")


def test_skip_rows_leaves_out_rows_of_the_parts_and_of_the_stock():
    text, stock = "Mark;Length;Qty\nA;900;2\nB;x;1\nC;800;1\nD;?;1\nE;?;1", "Length\n6000\nsoon;;"
    answer = imported("beams", text, stock, skip_rows="3, 5-6, 40", stock_skip_rows="[3]")
    assert [piece["id"] for piece in answer.order["pieces"]] == ["A", "C"]
    assert [(row.file, row.row) for row in answer.skipped] == [("file", 3), ("file", 5), ("file", 6), ("stock", 3)]
    assert "row 40: named to be left out, but the list ends at row 6" in answer.warnings


def test_skip_rows_can_choose_the_second_table():
    text = "Name;Length;Qty\nA;900;2\n\nLength;Qty\n800;5"
    assert parts("beams", text, "length", skip_rows="1-2") == [(800,)]


@pytest.mark.parametrize("rows", ["0", "7-3", "seven", "1-", "9" * 30])
def test_skip_rows_must_be_rows(rows):
    with pytest.raises(ValueError, match="such as 7, 12-15"):
        imported("beams", "Length\n900", skip_rows=rows)


def test_defaults_fill_what_no_column_or_cell_gives():
    defaults = {"diameter": "#5", "grade": "B500B", "quantity": 4}
    answer = imported("rebars", "Length;Grade\n900;\n800;B500A", "Length;Grade\n6000;\n6000;B500A", defaults=defaults)
    read = [(mark["diameter"], mark["grade"], mark["quantity"]) for mark in answer.order["marks"]]
    assert read == [(15.875, "B500B", 4), (15.875, "B500A", 4)]
    assert answer.order["stock"][0] == {"id": "1", "length": 6000, "diameter": 15.875, "grade": "B500B"}
    boxes = parts(
        "pallets", "Length;Width\n40;30", "height", "rotatable", defaults={"height": "0.2 m", "rotatable": False}
    )
    assert boxes == [(200, False)]
    assert parts("pallets", "Length;Width\n40;30", "height", defaults={"height": 20}, file_unit="cm") == [(200,)]


@pytest.mark.parametrize(
    ("defaults", "message"),
    [
        ({"diametre": 16}, "did you mean diameter?"),
        ({"diameter": 400}, "/defaults/diameter: in `defaults`, the diameter 400 is no bar's diameter"),
        ({"diameter": {"a": 1}}, "is not a number"),
        ({}, "or give all rows one in `defaults`"),
    ],
)
def test_a_faulty_or_missing_default_is_named(defaults, message):
    assert message in refusal("rebars", "Length\n900", defaults=defaults)


def test_the_preview_shows_the_header_and_the_rows_under_it():
    answer = imported("beams", workbook(Parts=[["Hall"], ["Length", "Qty"], [900, 2]], Stock=[["Length"], [6000]]))
    assert answer.preview.model_dump() == {
        "sheet": "Parts", "sheets": ["Parts", "Stock"], "header_row": 2, "headers": ["Length", "Qty"],
        "rows": [["900", "2"]], "row_numbers": [3],
    }  # fmt: skip
    assert answer.stock_preview.rows == [["6000"]]
