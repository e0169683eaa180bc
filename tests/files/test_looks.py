"""Colours, inch fractions and Letter paper in the drawings."""

import io
import json
from collections import Counter
from xml.etree import ElementTree

import pypdf
import pytest

from app.documents.colours import PALETTE
from app.documents.formats import FORMATS
from app.documents.measures import dimension, lengths_in, readable
from app.documents.shapes import SCRAP
from tests.files.documents import PLANS, csv_rows, render, stored, texts


def coloured(job):
    return [node.attrib for node in ElementTree.fromstring(render(job, "svg")).iter() if "data-line" in node.attrib]


def test_each_copy_of_a_piece_has_the_number_and_the_colour_of_its_line():
    job = stored("plates")
    numbers = {piece["id"]: number for number, piece in enumerate(job["order"]["pieces"])}
    placed = {numbers[each["piece"]] for layout in job["plan"]["layouts"] for each in layout["placements"]}
    assert {(each["data-line"], each["fill"]) for each in coloured(job)} == {(str(n), PALETTE[n]) for n in placed}


def test_beams_of_two_types_that_share_an_id_are_told_apart():
    job = stored("precast")
    names = {beam["id"]: str(n) for kind in job["order"]["beam_types"] for n, beam in enumerate(kind["beams"])}
    before = Counter(each["data-line"] for each in coloured(job))
    job = json.loads(
        json.dumps(job),
        object_hook=lambda row: row | {key: names.get(row[key], row[key]) for key in {"id", "beam"} & {*row}},
    )
    assert Counter(each["data-line"] for each in coloured(job)) == before
    assert len(before) == len(names) > len(set(names.values()))


@pytest.mark.parametrize("kind", PLANS)
def test_every_kind_is_drawn_in_colour(kind):
    job = stored(kind)
    assert len({each["data-line"] for each in coloured(job)}) > 1
    assert any(
        b" rg " in page.get_contents().get_data() for page in pypdf.PdfReader(io.BytesIO(render(job, "pdf"))).pages
    )


def test_in_black_and_white_every_colour_is_clearly_lighter_than_scrap():
    for red, green, blue in (bytes.fromhex(each[1:]) for each in PALETTE):
        assert (0.299 * red + 0.587 * green + 0.114 * blue) / 255 > SCRAP + 0.15


@pytest.mark.parametrize(
    ("length", "text"),
    [(23.625, "23 5/8"), (0.125, "1/8"), (96.0, "96"), (1.015625, "1 1/64"), (-0.5, "-1/2"), (23.6, "23.6"), (0, "0")],
)
def test_inches_are_fractions_where_that_is_exact(length, text):
    with lengths_in("in"):
        assert dimension(length) == text


@pytest.mark.parametrize(
    ("unit", "length", "text"),
    [("mm", 605.464118, "605.5"), ("mm", 3.175, "3.175"), ("in", 23.630127, "23 5/8"), ("in", 23.6, "23.6")],
)
def test_only_a_length_with_endless_decimals_is_rounded_to_the_scale_of_a_saw(unit, length, text):
    with lengths_in(unit):
        assert readable(length) == text


def test_only_a_drawing_in_inches_has_fractions_and_its_costs_stay_decimal():
    job = stored("beams")
    job["order"]["pieces"][0]["length"] = 2300.625
    job["plan"]["patterns"][0]["cuts"][0] |= {"piece": job["order"]["pieces"][0]["id"], "length": 2300.625}
    job["plan"]["summary"]["cost"] = job["plan"]["summary"]["stock_used"][0]["cost"] = 99.5
    assert "2300.625" in texts(job)
    job["plan"]["unit"] = "in"
    assert "2300 5/8" in texts(job)
    assert texts(job).count("99.50") == 2
    assert csv_rows(job)[0]["length"] == "2300.625"


@pytest.mark.parametrize("kind", PLANS)
def test_on_letter_paper_all_text_stays_on_the_page(kind):
    parts = [json.dumps(stored(kind, "a long name " * 9)[part]).encode() for part in ("order", "plan")]
    reader, heights = pypdf.PdfReader(io.BytesIO(FORMATS["pdf"].render(kind, *parts, paper="letter"))), []
    for page in reader.pages:
        assert page.mediabox[2:] == [612, 792]
        page.extract_text(visitor_text=lambda text, frame, at, *_: text.strip() and heights.append(frame[5] + at[5]))
    assert 18 < min(heights) < max(heights) < 792 - 18


@pytest.mark.parametrize("kind", PLANS)
def test_the_csv_lists_what_is_unmet_and_its_sums_stay(kind):
    job = stored(kind)
    whole = csv_rows(job)
    line = dict.fromkeys(["piece", "mark", "box", "beam", "beam_type"], "giant")
    job["plan"]["unmet"] = [line | {"product": None, "length": 9, "quantity": 2}]
    *made, last = csv_rows(job)
    assert "unmet" not in whole[0]
    assert made == [row | {"unmet": "0"} for row in whole]
    assert (last["unmet"], last.get("quantity", "0"), last.get("plates", "0")) == ("2", "0", "0")
    assert "giant" in last.values()
