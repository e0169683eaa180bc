"""What the importer reads, and what it refuses to guess."""

import pytest

from tests.files.importing import SHEET, imported, parts, refusal, workbook


@pytest.mark.parametrize(
    ("cell", "millimetres"),
    [
        ("2,4 m", 2400), ("240CM", 2400), ("1 234,5", 1234.5), ("1.234,5", 1234.5), ("1,234.5", 1234.5),
        ("1'234.5", 1234.5), ("1’200", 1200), ("2\u202f400", 2400), ("2,400 mm", 2400), ("2,400 m", 2400),
        ("7' 6 1/2\"", 2298.7), ("7′-6½″", 2298.7), ("7'", 2133.6), ("7 ft 6 in", 2286), ("23 5/8", 600.075),
        ("23-5/8 in", 600.075), ("2.4E+03", 2400), ('="2400"', 2400), ("0.125 m", 125),
        ("~ 720 mm", 720), ("~ 23 5/8\"", 600.075), ("7 1/2 ft.", 2286),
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
        ("Length;Qty\n~ 0,7 m;1", "is rounded"),
        ("Length (m);Qty\n2 1/2;1", "2 1/2 may be in inches or in m"),
        ("Length;Qty\n240;1\nAll lengths in cm", "in cm; set `file_unit`"),
        ("Maße in cm angegeben\nLength;Qty\n240;1", "in cm; set `file_unit`"),
        ("Unit;cm\nLength;Qty\n240;1", "in cm; set `file_unit`"),
        (";;Total\nMark;Qty;Length\nA;2;1800", "column C (Length): the row above makes this a total"),
        ("Length;Qty;Unit\n18;1;dm", "dm is not mm, cm, m, in or ft"),
        ("Length (mm);Qty;Unit\n1800;1;m", "in mm by its header, and in m by its row"),
        ("Length;Qty;Sets\n900;2;5", "this may count one member or all"),
        ("No.;Length\n4;900\n2;800", "column A (No.): no column is known as quantity"),
        ("Profile;Length;Qty\n#N/A;900;1", "#N/A is a spreadsheet's error"),
        ("Length;Qty\n900;4\nStock\n6000;9", "row 3: stock seems to begin here"),
        ("Length;Qty\n1000;1\n2000;1\n3000;1\n6000;3", "row 5: this may be a part, or the sum"),
        ("Mark;Length;Qty\nA;900;2\n;900;2", "row 3: this may be a part, or the sum"),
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
        ("Length;Qty\ndm;\n90;1", "dm is not mm, cm, m, in or ft"),
        ("Length (in);Qty\nmm;\n900;1", "both in and mm is not mm, cm, m, in or ft"),
        ("Length in;Qty\nmillimetreinä;\n900;1", "millimetreinä is not mm, cm, m, in or ft"),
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


@pytest.mark.parametrize(
    "total",
    [
        "Total beams;HEB200;2300;3",
        "Σ;;1400;3",
        "Übertrag;;1400;3",
        ";HEB200;2300;3",
        "Total (m);;2,3;3",
        "---\n;HEB200;2300;3",
    ],
)
def test_a_total_is_no_part_however_it_is_worded(total):
    text = f"Mark;Profile;Length;Qty\nA;HEB200;900;2\nB;HEB200;500;1\n{total}"
    assert parts("beams", text, "id") == [("A",), ("B",)]


def test_a_large_number_in_the_column_settles_a_thousands_mark():
    assert parts("beams", 'Length,Qty\n"1,200",2\n950,1', "length") == [(1200,), (950,)]


def test_sets_multiply_once_the_count_of_one_is_named():
    assert parts("beams", "Length;Qty;Sets\n900;2;5", "quantity", columns={"each": "Qty"}) == [(10,)]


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


def test_a_bare_fraction_takes_its_columns_imperial_unit():
    assert parts("beams", "Length (ft);Qty\n7 1/2;1", "length") == [(2286,)]
    assert "may be in inches or in ft" in refusal("beams", "Length;Qty\n7 1/2;1", order={"unit": "ft"})


@pytest.mark.parametrize(
    ("cell", "diameter", "grade"),
    [
        ("H16", 16, "H"),
        ("D16", 16, None),
        ("fi 12", 12, None),
        ("Ф10", 10, None),
        ("#4", 12.7, None),
        ("20M", 19.5, None),
        ('1/2"', 12.7, None),
    ],
)
def test_a_bar_size_as_people_write_it(cell, diameter, grade):
    assert parts("rebars", f"Bar size;Length;Qty\n{cell};900;1", "diameter", "grade") == [(diameter, grade)]


@pytest.mark.parametrize(
    ("kind", "text", "message"),
    [
        ("rebars", "Bar size;Length;Qty\n17M;900;1", "17M is no bar's diameter"),
        ("rebars", "Diameter;Length (ft);Qty\n5;20;1", "write 5 mm or #5"),
        ("rebars", "Diameter;Length;Qty\n0.5;900;1", "0.5 is no bar's diameter"),
        ("rebars", "Bar size;Length (ft);Qty\n8;20;1", "write 8 mm or #8"),
        ("pallets", "Length;Width;Height;Qty;Weight (total)\n400;300;200;5;60", "may not be the weight of one"),
        ("pallets", "Length;Width;Height;Qty;Weight (kg)\n400;300;200;5;600 g", "another unit than the kg"),
        ("plates", "Length;Width;Qty;Grain\n700;500;1;2", "2 is not length, width, yes or no"),
    ],
)
def test_what_would_mislead_another_kind_is_refused(kind, text, message):
    assert message in refusal(kind, text)


def test_a_price_by_the_metre_is_not_a_bars_cost():
    stock = "Length;Qty;Price (€/m)\n6000;5;7"
    assert "may not be the cost of one" in refusal("beams", "Length;Qty\n900;1", stock=stock)
    answer = imported("beams", "Length;Qty\n900;1", stock, stock_columns={"cost": None})
    assert answer.order["stock"] == [{"id": "1", "length": 6000, "quantity": 5, "tags": {"Price (€/m)": "7"}}]


@pytest.mark.parametrize(
    ("kind", "text", "warning"),
    [
        ("beams", "Length;Qty\n2,4;1", "every size is under 20 mm"),
        ("beams", "Profile;Length;Qty\nHEB200;900;1\n;800;3", "row 3: no profile is given"),
        ("beams", "Width;Length;Qty\n600;900;1\n1400;800;3", "column A (Width): NOT read, so parts that differ"),
        ("plates", "Lunghezza sgrossata;Lunghezza;Larghezza;Qty\n710;700;500;1", "sgrossata): NOT read"),
        ("plates", "Length;Width;Qty\n700;500;1", "every piece may be turned"),
        ("beams", "Mark;Length;Qty\nA;900;2\nB;500;1\nC;1400;3", "row 4: read as a part, though it holds the sums"),
        ("pallets", "Length;Width;Height;Qty\n400;300;200;1", "there is no weight column"),
        ("rebars", "Dia;Length;No. in each\n12;900;4", "no column counts the members"),
        ("plates", "Height;Width;Qty\n700;500;1", "column B (Width): read as the length"),
    ],
)
def test_what_may_mean_something_else_is_read_with_a_warning(kind, text, warning):
    assert any(warning in each for each in imported(kind, text).warnings)


def test_grain_fixes_a_piece_along_the_side_that_it_names():
    text = "Length;Width;Qty;Grain\n700;500;1;length\n700;500;1;W\n700;500;1;no\n700;500;1;"
    free = (700, 500, None)
    assert parts("plates", text, "length", "width", "rotatable") == [(700, 500, False), (500, 700, False), free, free]


def test_thicknesses_share_no_plate_and_letter_case_splits_no_material():
    text = "Material;Length;Width;Height;Qty\nMDF;700;500;19;1\nmdf;700;500;8,0;1"
    stock = "Material;Length;Width;Thickness;Qty\nMdf;2800;2070;19 mm;\nMdf;2800;2070;8 mm;"
    assert parts("plates", text, "material", stock=stock) == [("Mdf 19",), ("Mdf 8",)]
    given = [{"material": name, "length": 2800, "width": 2070} for name in ("mdf 19", "MDF 8")]
    assert parts("plates", text, "material", order={"stock": given}) == [("mdf 19",), ("MDF 8",)]
    assert "row 3: piece 2 is mdf 8" in refusal("plates", text, order={"stock": given[:1]}).replace("MDF", "mdf")


def test_a_panel_is_a_total_only_if_both_its_sides_are_sums():
    assert len(parts("plates", "Label;Length;Width;Qty\nA;300;200;1\nB;400;200;1\n;700;250;2")) == 3
