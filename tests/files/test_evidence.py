"""What the cells show under headers that the importer does not know: sections, grades, diameters and totals."""

import pytest

from tests.files.importing import imported, parts, refusal, warned


@pytest.mark.parametrize(
    ("cells", "profiles"),
    [
        (("IPE200", "HEA 160"), ["IPE200", "HEA 160"]),
        (("45x145", "90×90"), ["45x145", "90×90"]),
        (("W8X18", "L3x3x1/4"), ["W8X18", "L3x3x1/4"]),
        (("Tube", "Angle"), ["Tube", "Angle"]),
        (("Leg, tube 40x40x3", "Brace, angle 40x40x3"), ["tube 40x40x3", "angle 40x40x3"]),
    ],
)
def test_a_section_is_known_under_any_header(cells, profiles):
    text = "Mark;Tyyppi;Length;Qty\nA;{};850;4\nB;{};1200;2".format(*cells)
    assert [profile for (profile,) in parts("beams", text, "profile")] == profiles
    assert "column B (Tyyppi): read as the profile" in warned("beams", text)


@pytest.mark.parametrize(
    ("kind", "text", "names"),
    [
        ("beams", "Profile;Laatu;Length\nIPE200;S235JR;900\nIPE200;S355J2;800", ["IPE200 S235JR", "IPE200 S355J2"]),
        ("beams", "Material;Type;Length\nS355;IPE200;900\nS355;HEA160;800", ["IPE200", "HEA160"]),
        ("beams", "Material;Mitta;Length\nPine;45x145;900\nPine;45x195;800", ["Pine 45x145", "Pine 45x195"]),
        ("beams", "Shape;Size;Length\nTube;40x40x3;900\nAngle;40x40x3;800", ["40x40x3 Tube", "40x40x3 Angle"]),
        ("beams", "B;H;Length\n45;145;900\n45;195;800", ["45x145", "45x195"]),
        ("beams", "Part;Length\nTube 40x40;900\nAngle 40x40;800", ["Tube 40x40", "Angle 40x40"]),
        ("beams", "Notes;Length\nIPE200;900\nHEA160;800", ["IPE200", "HEA160"]),
        ("beams", "Mark;Length\n45x145\nA;900\n90x90\nB;800", ["45x145", "90x90"]),
        ("beams", "IPE200\nMark;Length\nA;900\n\nHEA160\nMark;Length\nB;800", ["IPE200", "HEA160"]),
        ("plates", "Levy;Length;Width\nOak;700;500\nMDF 18;600;500", ["Oak", "MDF 18"]),
        ("plates", "Material;Laatu;Length;Width\nSteel;S235;700;500\nSteel;S355;600;500", ["Steel S235", "Steel S355"]),
        ("plates", "Name;Length;Width\nOak 18 mm\nA;700;500\nMDF\nB;600;500", ["Oak 18 mm", "MDF"]),
        ("rebars", "Laatu;Dia;Length\nB500A;12;900\nB500B;12;800", ["B500A", "B500B"]),
    ],
)
def test_parts_of_unlike_stock_are_kept_apart(kind, text, names):
    field = {"beams": "profile", "plates": "material", "rebars": "grade"}[kind]
    assert [name for (name,) in parts(kind, text, field)] == names


@pytest.mark.parametrize(
    ("kind", "header", "cells"),
    [
        ("beams", "Art", ("Vierkant", "Rundstab")),
        ("beams", "Tyyppi", ("Putki 40x40x3", "Kulma 40x40x3")),
        ("beams", "Profile ID", ("P100", "P200")),
        ("beams", "Order type", ("A", "B")),
        ("beams", "Finish", ("Anodised", "Mill")),
        ("beams", "Code", ("P100", "P200")),
        ("beams", "Notes", ("in oak, please", "urgent")),
        ("beams", "Remarks", ("from 45x145", "")),
        ("plates", "Sorte", ("Ahorn", "Esche")),
        ("plates", "T", ("18", "8")),
        ("rebars", "Type", ("H", "R")),
    ],
)
def test_an_unread_column_in_which_parts_of_one_stock_differ_is_named(kind, header, cells):
    second = {"beams": "Weight", "plates": "Width", "rebars": "Dia"}[kind]
    text = f"Mark;{header};Length;{second};Qty\nA;{cells[0]};850;12;4\nB;{cells[1]};1200;12;2"
    assert f"column B ({header}): NOT read, so parts that differ in it share stock" in warned(kind, text)
    assert "share stock" not in warned(kind, text.replace(f"B;{cells[1]};", f"B;{cells[0]};"))


@pytest.mark.parametrize(
    "text",
    [
        "Name;Length\nTrubka 40x40x3;850\nÚhelník 40x40x3;1200",
        "Description;Length\nJäkl;850\nRura;1200",
        "Puu;Length\n2x4 SPF;850\n2x4 PT;1200\n2x6 SPF;900",
    ],
)
def test_names_that_may_be_of_different_stock_get_a_warning(text):
    assert f"column A ({text.partition(';')[0]}): parts share stock" in warned("beams", text)


def test_a_mark_with_a_slash_is_no_section():
    assert parts("beams", "Mark;Length\n12/14;900\n12/15;800", "profile") == [(None,)] * 2


def test_remarks_become_tags_and_raise_no_doubt():
    text = "Name;Length (mm);Width (mm);Qty;Grain;Edge L1;Room;\nA;700;500;2;no;Oak 1x22;Hall;x\nB;700;400;1;no;;Bath;x"
    answer = imported("plates", text, order={"stock": [{"length": 2800, "width": 2070}]})
    assert [piece["tags"] for piece in answer.order["pieces"]] == [
        {"Edge L1": "Oak 1x22", "Room": "Hall", "column H": "x"},
        {"Room": "Bath", "column H": "x"},
    ]
    assert answer.warnings == []


def test_tags_past_the_limits_are_cut_with_a_warning():
    text = ";".join(["Length", "Qty", *(f"Note {n}" for n in range(31))]) + "\n900;1" + f";{'a' * 501}" * 31
    answer = imported("beams", text)
    assert [len(text) for text in answer.order["pieces"][0]["tags"].values()] == [500] * 30
    assert [words in "".join(answer.warnings) for words in ("may have 30 tags", "cut short")] == [True, True]


def test_one_inferred_profile_still_fits_stock_that_names_none():
    text = "Type;Length;Qty\nIPE200;900;2"
    assert parts("beams", text, "profile", "tags", order={"stock": [{"length": 6000}]}) == [(None, {"Type": "IPE200"})]
    assert parts("beams", text, "profile", order={"stock": [{"length": 6000, "profile": "IPE200"}]}) == [("IPE200",)]


def test_a_hint_turns_the_inference_off():
    assert parts("beams", "Type;Length\nIPE200;900\nHEA160;800", "profile", columns={"profile": None}) == [(None,)] * 2


def test_the_key_of_a_title_is_not_joined_to_the_header_below():
    assert parts("beams", "Material;Oak\nName;Length\nPost;900", "id", "profile") == [("Post", None)]


@pytest.mark.parametrize("legs", ["A,B,C,D", "a,b,c,d", "B,C,D,E", "A,B,D,R", "A (mm),B (mm),C (mm),D (mm)"])
def test_a_shapes_leg_is_no_diameter(legs):
    assert "no column is known as diameter" in refusal("rebars", f"Qty,Length,{legs}\n40,1400,10,40,20,12")
    assert parts("rebars", f"Qty,Length,{legs},Koko\n40,1400,10,40,20,12,Ø8", "diameter") == [(8,)]


def test_a_d_apart_from_the_legs_is_the_diameter():
    assert parts("rebars", "Anzahl;d;Länge;a;b;c\n4;12;2500;1000;1000;500", "diameter") == [(12,)]
    assert parts("rebars", "Qty;Dia;A;B;C;L\n4;12;1000;1000;500;2500", "length") == [(2500,)]
    assert parts("rebars", "Qty;Bar;Length;D\n4;12;900;20", "diameter") == [(12,)]


@pytest.mark.parametrize(
    ("factor", "total", "totals"),
    [
        ("Kerroin", "Yhteensä (m)", (90, 48)),
        ("Floors", "Gesamtlänge", (90000, 48000)),
        ("Sets", "Total length", (9000, 4800)),
        ("Elems", "Total bars", (60, 24)),
        ("Elems", "Total weight (kg)", (142.1, 118.4)),
        ("Multiplier", "Total qty", (60, 24)),
        ("Multiplier", "Notes", ("", "")),
    ],
)
def test_totals_find_the_multiplier(factor, total, totals):
    text = f"Mark;{factor};Qty;Dia;Length;{total}\nF1;6;10;16;1500;{totals[0]}\nF2;3;8;20;2000;{totals[1]}"
    assert parts("rebars", text, "quantity") == [(60,), (24,)]


@pytest.mark.parametrize(
    ("kind", "text", "message"),
    [
        ("beams", "Qty;Length;Total length (m)\n10;1500;15\n8;2000;48", "row 3, column C (Total length (m)): 48 is"),
        ("beams", "Qty;Length;Total (m)\n10;150;15", "15 is not the length of the row's 10 parts, which is 1.5"),
        ("beams", "Qty;Length;Total\n10;1500;90\n8;2000;48", "90 is not the length"),
        ("beams", "Qty;Length;Summa summarum [m]\n10;1500;90\n8;2000;48", "90 is not the length"),
        ("beams", "Qty;Length;Yy\n10;1500;15\n8;2000;16\n3;900;5,4", "row 4, column C (Yy): 5,4 is not the length"),
        ("beams", "Qty;Length;Total pcs\n10;1500;60", "60 is not the quantity"),
        ("beams", "Xx;Qty;Length;Yy\n6;10;1500;90\n3;8;2000;48", "by column D (Yy) this may multiply the quantity"),
        ("beams", "Xx;Length;Qty\n900;1800;2\n500;1500;3", "this is column A (Xx) times the quantity"),
        ("beams", "Sets;Qty;Length;Layer\n5;2;900;2", "this may count one member or all"),
        ("plates", "Qty;Length;Width;Total area\n2;1000;500;3", "3 is not the area"),
    ],
)
def test_totals_that_speak_against_the_lines_are_refused(kind, text, message):
    assert message in refusal(kind, text)


@pytest.mark.parametrize(
    "text",
    [
        "Qty;Length;Gesamtlänge\n10;1500;15,0\n8;2010;16,1",
        "Qty;Length;Total length (m)\n10;1500;15\n8;2010;31,08",
        "Qty;Length;Total length (m)\n10;1500;31\n8;2010;",
        "Qty;Length;Price;Total\n10;1500;3;30\n8;2010;4;32",
        "Qty;Length;kg/m;Total weight\n10;1500;3;45\n8;2010;4;64,32",
        "Qty;Length;Stock length\n10;600;6000\n8;250;6000",
        "Qty;Length;Multiplier\n10;1500;1,05\n8;2010;1,05",
        "Qty;Length;Sets;Total length\n10;1500;3;15000\n8;2010;2;16080",
    ],
)
def test_figures_that_agree_or_mean_something_else_change_no_quantity(text):
    assert parts("beams", text, "quantity") == [(10,), (8,)]


def test_small_numbers_that_equal_some_quantities_are_no_totals():
    assert len(parts("beams", "Qty;Length;Bundle\n2;2900;2\n3;1530;3\n7;670;2")) == 3


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("Qty;Length;Total length (m)\n16;1250;20.8", "20.8 is not the length of the row's 16 parts, which is 20;"),
        ("Qty;Length;Total length\n2;1800;1800", "equals the length, which was read as that of one part"),
        ("Qty;Length;Kerroin\n2;1800;3\n4;900;3", "column C (Kerroin): NOT read; if it multiplies the quantity"),
        ("Mark;Qty;Length\nA;2;1800\nB;3;900\nTotal;9;", "row 4: the total's quantity is not the sum"),
    ],
)
def test_a_doubt_about_the_quantities_gets_a_warning(text, warning):
    assert warning in warned("beams", text)


def test_totals_are_not_checked_when_a_hint_says_that_there_are_none():
    assert parts("beams", "Qty;Length;Total length\n10;1500;90", "quantity", columns={"total": None}) == [(10,)]


@pytest.mark.parametrize(
    "header",
    [
        "Lengte - onbewerkt;Breedte - onbewerkt;Lengte;Breedte",
        "Hrubá délka;Hrubá šířka;Délka;Šířka",
        "Longitud - cruda;Ancho - crudo;Longitud;Anchura",
        "Hosszúság - nyers;Szélesség - nyers;Hosszúság;Szélesség",
        "Lunghezza - grezzo;Larghezza - grezzo;Lunghezza;Larghezza",
        "Comprimento - Bruto;Largura - Bruta;Comprimento;Largura",
        "Длина - пильная;Ширина - пильная;Пильная длина;Ширина",
        "Довжина - пильна;Ширина - пильна;Довжина - фактична;Ширина - фактична",
        "Dužina komada;Širina komada;Dostupna dužina;Dostupna širina",
        "Chiều dài - thô;Chiều rộng - thô;Chiều dài;Chiều rộng",
        "长度 - 原始;宽度 - 原始;长度;宽度",
        "الطول - أولي;العرض - أولي;الطول;العرض",
        "אורך חיתוך;רוחב חיתוך;אורך חיתוך;רוחב חיתוך",
        "Over Length;Over Width;Finish Length;Finish Width",
        "Pituus - raaka;Leveys - raaka;Pituus;Leveys",
    ],
)
def test_raw_sizes_win_over_finished_ones(header):
    assert parts("plates", f"Qty;{header}\n2;710 mm;510 mm;700 mm;500 mm", "length", "width") == [(710, 510)]
