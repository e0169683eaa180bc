"""Labels: what they say, where they lie on the sheet, and that a reader decodes them."""

import io
import json
import random
from collections import Counter

import pypdf
import pypdfium2
import pytest
import zxingcpp

from app.documents.formats import opened
from app.documents.labels.contents import labels_of
from app.documents.labels.sheets import MOST_LABELS, SHEETS, LabelOptions, LabelRangeError
from tests.files.documents import PLANS, stored

THERMAL_DPI = 203.2


def parts(job):
    return [json.dumps(job[part]).encode() for part in ("order", "plan")]


def labels(job):
    return list(labels_of(*map(opened, parts(job))))


def printed(job, **options):
    return LabelOptions(**options).render(*parts(job))


def words(pdf):
    return [page.extract_text() for page in pypdf.PdfReader(io.BytesIO(pdf)).pages]


def scanned(pdf):
    """Each page's barcodes, as a printer without grey would give them."""
    pictures = (page.render(THERMAL_DPI / 72, no_smoothpath=True).to_pil() for page in pypdfium2.PdfDocument(pdf))
    return [zxingcpp.read_barcodes(each, formats=(zxingcpp.Code128, zxingcpp.QRCode)) for each in pictures]


def beams_named(names, quantity=1, **fields):
    job = stored("beams")
    job["order"]["pieces"] = [job["order"]["pieces"][0] | {"id": name} | fields for name in names]
    cuts = [{"piece": name, "length": 100, "quantity": quantity} for name in names]
    pattern = {"stock": "HEB200-12", "count": 1, "cuts": cuts, "leftover": 0, "remnant": False, "spares": []}
    job["plan"] |= {"patterns": [pattern], "remnants": []}
    return job


@pytest.mark.parametrize("kind", ["beams", "plates", "precast"])
def test_each_piece_and_each_remnant_has_one_label(kind):
    job = stored(kind)
    plan, counts = job["plan"], Counter(label.name for label in labels(job))
    kept = {each["id"]: each["quantity"] for each in plan["remnants"]}
    assert {name: counts.pop(name) for name in kept} == kept
    assert counts.total() == plan["summary"]["beams" if kind == "precast" else "pieces"]
    assert all(label.place for label in labels(job))


def test_beams_come_bar_by_bar_with_the_remnant_last():
    job = beams_named(["A", "B"], quantity=2)
    job["plan"]["patterns"][0] |= {"count": 2, "leftover": 900, "remnant": True}
    job["plan"]["patterns"][0]["spares"] = [{"count": 1, "cuts": [{"piece": "B", "quantity": 1}]}]
    job["plan"]["remnants"] = [
        {"id": name, "profile": "HEB200", "length": 900, "quantity": 2, "parent": parent}
        for name, parent in (("other", "another bar"), ("own", "HEB200-12"))
    ]
    made = labels(job)
    assert [label.name for label in made] == ["A", "A", "B", "B", "own"] * 2 + ["other"] * 2
    assert [index for index, label in enumerate(made) if "SPARE" in label.notes] == [2]
    assert made[5].place == "#1, bar 2 of 2"


@pytest.mark.parametrize(("unit", "length", "text"), [("mm", 1490.552278, "1490.6"), ("in", 100.015625, "100 1/64")])
def test_a_remnant_has_no_more_digits_than_can_be_measured(unit, length, text):
    job = beams_named([])
    job["order"]["unit"] = unit
    job["plan"]["remnants"] = [{"id": "R", "profile": None, "length": length, "quantity": 1}]
    assert f"{text} {unit}" in words(printed(job))[0]


def test_panels_come_as_the_saw_frees_them():
    job = stored("plates")
    job["order"] |= {
        "kerf": 4,
        "pieces": [{"id": name, "length": 100, "width": 50, "quantity": 1, "rotatable": True} for name in "abc"],
    }
    places = {"a": (0, 0), "b": (104, 0), "c": (0, 54)}
    cuts = [(0, 50, 204, 50), (100, 54, 100, 104), (100, 0, 100, 50)]
    job["plan"]["remnants"] = []
    job["plan"]["layouts"][1:] = []
    job["plan"]["layouts"][0] |= {
        "count": 1,
        "placements": [{"piece": name, "x": x, "y": y, "rotated": False} for name, (x, y) in places.items()],
        "cuts": [dict(zip(("x1", "y1", "x2", "y2"), cut, strict=True)) for cut in cuts],
    }
    assert [label.name for label in labels(job)] == ["c", "a", "b"]


def test_the_rest_of_a_roll_is_labelled_first_with_its_defects():
    job = stored("plates")
    roll, layout = job["order"]["stock"][0] | {"length": 50_000, "roll": True}, job["plan"]["layouts"][0]
    job["order"] |= {"stock": [roll], "kerf": 4, "trim": 1}
    rest = roll | {"id": "rest", "parent": roll["id"], "length": 47_197, "quantity": 1, "defects": [{}]}
    job["plan"] |= {"layouts": [layout | {"stock": roll["id"], "count": 1, "length_used": 2800}], "remnants": [rest]}
    first = labels(job)[0]
    assert (first.name, first.place, "1 defect" in first.notes) == ("rest", "#1, roll 1 of 1", True)


def test_each_bundle_of_rebars_says_how_many_it_holds_and_whether_they_are_converted():
    job = stored("rebars")
    made = [label for label in labels(job) if "REMNANT" not in label.notes]
    assert Counter((label.name, int(label.sizes.split()[0])) for label in made) == Counter(
        (each["mark"] or each["product"], each["quantity"]) for each in job["plan"]["allocations"]
    )
    assert "converted from Ø14" in next(label.notes for label in made if label.name == "C1-03")


def test_each_pallet_has_a_label_with_its_boxes():
    job = stored("pallets")
    made = labels(job)
    assert [label.code for label in made] == [
        f"{job['order']['reference']}/{n + 1}" for n in range(len(job["plan"]["pallets"]))
    ]
    listed = [int(note.split()[0]) for label in made for note in label.notes if " × " in note]
    assert sum(listed) == job["plan"]["summary"]["boxes"]


def test_a_label_has_the_sizes_in_fractions_the_material_the_reference_and_the_tags():
    job = beams_named(["Łata 7"], length=23.625, tags={"Room": "Hall"})
    job["order"] |= {"unit": "in", "reference": "Job 12"}
    job["order"]["stock"] = [line | {"tags": {"Heat": "H42"}} for line in job["order"]["stock"]]
    [text] = words(printed(job))
    assert all(part in text for part in ("Łata 7", "23 5/8 in", "HEB200", "Job 12", "Room: Hall", "Heat: H42"))


@pytest.mark.parametrize("sheet", SHEETS)
def test_a_reader_finds_each_barcode_on_its_own_label(sheet):
    paper = SHEETS[sheet]
    names = ["Side left", "Çelik Жук 梁", "x" * 60, *(f"P{number}" for number in range(paper.columns * paper.rows - 2))]
    pages = scanned(printed(beams_named(names), sheet=sheet))
    found = {code.text: (number, code.position) for number, codes in enumerate(pages) for code in codes}
    assert sorted(found) == sorted(names)
    for index, name in enumerate(names):
        page, place = divmod(index, paper.columns * paper.rows)
        box, (number, position) = paper.place(place), found[name]
        for corner in (position.top_left, position.bottom_right):
            x, y = corner.x * 72 / THERMAL_DPI, corner.y * 72 / THERMAL_DPI
            assert (number, box.x < x < box.x + box.width, box.y < y < box.y + box.height) == (page, True, True)


@pytest.mark.parametrize(("barcode", "symbology"), [("code128", zxingcpp.Code128), ("qr", zxingcpp.QRCode)])
def test_names_of_digits_and_letters_decode_as_they_are(barcode, symbology):
    draw = random.Random(1)
    names = sorted({"".join(draw.choices("0123456789" * 3 + "aZ-/ \\(", k=draw.randint(1, 11))) for _ in range(80)})
    pages = scanned(printed(beams_named(names), sheet="roll-62x29", barcode=barcode))
    assert [[(code.text, code.format) for code in codes] for codes in pages] == [[(name, symbology)] for name in names]


@pytest.mark.parametrize("sheet", ["letter-30", "a4-21", "roll-4x6"])
@pytest.mark.parametrize("name", ["W" * 200, "a long name " * 3, "1"])
def test_long_texts_stay_on_their_label_and_off_the_barcode(sheet, name):
    pdf = printed(beams_named([name], tags={f"Tag {n}": "some words " * 20 for n in range(30)}), sheet=sheet)
    page, box = pypdfium2.PdfDocument(pdf)[0], SHEETS[sheet].place(0)
    bounds = {kind: [each.get_bounds() for each in page.get_objects([kind])] for kind in (1, 2)}
    texts, [bars] = bounds[1], bounds[2]
    for index, (left, bottom, right, top) in enumerate(texts):
        assert box.x < left < right < box.x + box.width
        assert box.y < page.get_height() - top < page.get_height() - bottom < box.y + box.height
        for other in [bars, *texts[:index]]:
            assert right < other[0] or other[2] < left or top < other[1] + 0.5 or other[3] < bottom + 0.5
    assert "…" in words(pdf)[0]


def test_avery_sheets_have_their_published_margins():
    corners = {name: SHEETS[name].place(0)[:2] for name in ("letter-30", "letter-10", "a4-21")}
    assert corners["letter-30"] == pytest.approx((0.1875 * 72, 36))
    assert corners["letter-10"] == pytest.approx((0.156 * 72, 36), abs=0.1)
    assert corners["a4-21"] == pytest.approx((21.2, 43.9), abs=1)


def test_used_places_are_skipped_and_a_range_keeps_its_numbers():
    pages = words(printed(beams_named([f"P{number}x" for number in range(1, 31)]), numbers="17 - 19", skip=20))
    assert [[word for word in page.split() if word.endswith("x")] for page in pages] == [["P17x"], ["P18x", "P19x"]]
    assert pages[0].split()[-1] == "17"


def test_too_many_labels_are_refused_with_a_range_that_works():
    job = beams_named(["A"], quantity=MOST_LABELS + 1)
    with pytest.raises(LabelRangeError, match="such as 1-10000"):
        printed(job)
    assert len(words(printed(job, numbers="10001-20000"))) == 1
    with pytest.raises(LabelRangeError, match="no label with the number 10002"):
        printed(job, numbers="10002")


@pytest.mark.parametrize("kind", PLANS)
def test_every_kind_prints_its_labels(kind):
    job = stored(kind)
    [codes] = scanned(printed(job, sheet="roll-100x50", numbers="1"))
    assert [code.text for code in codes] == [labels(job)[0].code]
