"""The columns and the NC1 angles that give a line the rules of a shop."""

import pytest

from tests.files.importing import imported, nc1, parts, refusal, warned

MITRE = ("start_angle", "end_angle", "height", "flips")
BOXES = (
    "Length;Width;Height;Up;Max load (kg);Max above\n400;300;200;length, H;12,5;0\n400;300;200;;-;\n300;300;200;any;0;2"
)


@pytest.mark.parametrize(
    ("code", "flips"),
    [
        *((code, ["roll", "reverse", "reverse_roll"]) for code in ("I", "M", "RO", "RU")),
        ("T", ["reverse"]),
        ("U", ["reverse_roll"]),
        ("C", ["reverse_roll"]),
        ("L", []),
        ("SO", []),
    ],
)
def test_an_nc1_files_web_angles_are_mitres_and_its_code_gives_the_flips(code, flips):
    assert parts("beams", nc1(code=code, angles=(-29.2, 45, 0, 0)), *MITRE) == [(-29.2, 45, 200, flips)]


def test_a_flange_angle_squares_only_its_own_end():
    assert parts("beams", nc1(angles=(30, 45, 0, 10)), *MITRE[:3], order={"unit": "cm"}) == [(30, None, 20)]


def test_mitres_come_from_columns():
    text = "Length;Start angle;End angle;Height (cm);Flips\n90 cm;45°;-22,5;6;roll, reverse_roll\n80 cm;;-;6;none"
    assert parts("beams", text, *MITRE) == [(45, -22.5, 60, ["roll", "reverse_roll"]), (None, None, 60, [])]
    assert parts("beams", "Length;Start angle\n900;45", *MITRE, defaults={"height": 60, "flips": ["roll"]}) == [
        (45, None, 60, ["roll"])
    ]
    assert "twirl is not a list of roll" in refusal("beams", text.replace("none", "twirl"))


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("Length;Qty;Start angle;Height\n900;1;90;60\n800;1;45;60", "so the list counts them in another way"),
        ("Length;Qty;Start angle\n900;1;30\n800;1;45", "mitres need the section's `height`"),
    ],
)
def test_angles_that_cannot_be_honoured_stay_tags_and_the_ends_square(text, warning):
    [_, piece] = parts("beams", text)
    assert (piece.keys() & set(MITRE), piece["tags"]["Start angle"]) == (set(), "45")
    assert warning in warned("beams", text)


def test_a_height_without_angles_is_no_field():
    assert parts("beams", "Profile;Length;Qty;Height\nIPE200;900;1;tall", "height") == [(None,)]


def test_groups_and_laps_come_from_columns():
    text = "Dia;Length (m);Qty;Group;Lap\n16;15;1;Slab;0,8\n16;14;1;Slab;40d\n12;3;1;;0"
    assert parts("rebars", text, "group", "lap") == [("Slab", 800), ("Slab", 640), (None, None)]


def test_a_group_of_several_diameters_and_a_lap_of_yes_or_no_are_tags():
    text = "Dia;Length;Qty;Group;Lap\n16;900;1;Slab;yes\n12;800;1;Slab;no"
    assert parts("rebars", text, "group", "lap", "tags")[0] == (None, None, {"Lap": "yes", "Group": "Slab"})
    assert "group" in refusal("rebars", text, columns={"group": "Group"})


def test_the_rules_of_a_free_load_come_from_columns_and_choose_free_stacking():
    answer = imported("pallets", BOXES)
    assert [tuple(map(box.get, ("up", "max_load", "max_above"))) for box in answer.order["boxes"]] == [
        (["length", "height"], 12.5, 0), (None, None, None), (["length", "width", "height"], 0, 2),
    ]  # fmt: skip
    assert answer.order["stacking"] == "free"


@pytest.mark.parametrize("order", [{"stacking": "layers"}, {"options": {"method": "greedy"}}])
def test_in_layers_those_rules_are_tags_with_a_warning(order):
    assert parts("pallets", BOXES, "max_load", "tags", order=order)[0][1]["Max load (kg)"] == "12.5"
    assert "Max load (kg) does NOT bind a load in layers" in warned("pallets", BOXES, order=order)


def test_stock_may_be_a_roll_but_a_rolls_number_is_a_tag():
    def first(cell):
        return imported("plates", "Length;Width\n700;500", f"Length;Width;Qty;Roll\n9000;1000;1;{cell}").order["stock"][
            0
        ]

    assert (first("yes")["roll"], first("R-17")["tags"]) == (True, {"Roll": "R-17"})


@pytest.mark.parametrize(("header", "cell", "unit"), [("Weight (lbs)", "20", "lb"), ("Weight", "850 g", "g")])
def test_weights_that_are_not_in_kilograms_are_warned_of(header, cell, unit):
    assert f"`max_weight` in {unit}" in warned("pallets", f"L,W,H,Qty,{header}\n400,300,200,2,{cell}\n")
    assert "max_weight" not in warned("pallets", "L,W,H,Qty,Weight (kg)\n400,300,200,2,20\n")


def test_a_load_limit_in_another_unit_than_the_weight_is_refused():
    listed = "L,W,H,Qty,Weight (kg),Max load (lb)\n400,300,200,2,20,100\n"
    assert "column F (Max load (lb)): this is in lb, and the weight in kg" in refusal("pallets", listed)
