"""The drawings and lists of stored plans."""

import io
import json
import re
from collections import Counter
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pypdf
import pytest

from app.documents.formats import formats_of
from app.documents.isometric import Block, far_first
from app.documents.shapes import WHITE, Outline
from solvers.registry import KINDS
from tests.files.documents import PLANS, csv_rows, flaws, pages, render, stored, texts

EVERY_KIND = pytest.mark.parametrize("kind", PLANS)
STORED_JOBS = sorted(path for kind in KINDS for path in Path(__file__).parents[1].glob(f"service/stored/{kind}*.json"))


def test_every_kind_has_a_stored_plan():
    assert set(KINDS) <= set(PLANS)


@pytest.mark.parametrize("path", STORED_JOBS, ids=lambda path: path.stem)
def test_a_job_stored_by_an_earlier_version_gives_every_format(path):
    old = json.loads(path.read_text())
    job = {"order": old["order"], "plan": old["job"]["plan"]}
    assert all(render(job, name) for name in formats_of(old["job"]["kind"]))


@EVERY_KIND
@pytest.mark.parametrize("prefix", ["", "W" * 180, "a long name " * 15], ids=["short", "wide", "wordy"])
def test_no_text_overlaps_or_leaves_the_page(kind, prefix):
    assert flaws(stored(kind, prefix)) == []


@EVERY_KIND
def test_the_pdf_is_a4_and_keeps_turkish_polish_and_cyrillic(kind):
    reader = pypdf.PdfReader(io.BytesIO(render(stored(kind, "İğşı Łódź Жук 梁"), "pdf")))
    assert [round(side) for side in reader.pages[0].mediabox[2:]] == [595, 842]
    assert "İğşı Łódź Жук [U+6881]" in reader.pages[0].extract_text()


@EVERY_KIND
def test_a_name_stays_text_in_markup(kind):
    job = stored(kind, '</text><script>&"\x00')
    svg = ElementTree.fromstring(render(job, "svg"))
    assert {node.tag.partition("}")[2] for node in svg.iter()} <= {
        "svg",
        "title",
        "rect",
        "g",
        "text",
        "polygon",
        "polyline",
    }
    assert '</text><script>&"[U+0000]' in "".join(svg.itertext())
    assert b"<script" not in render(job, "html")


@EVERY_KIND
@pytest.mark.parametrize("prefix", ["=1+", "@", "-", "a;=1+"])
def test_a_name_is_no_formula_in_csv(kind, prefix):
    cells = [cell for row in csv_rows(stored(kind, prefix)) for cell in row.values()]
    assert any(prefix[-1] in cell for cell in cells)
    assert not any(re.search(r"(^|;)[=+@-]", cell) for cell in cells)


@EVERY_KIND
def test_the_workbook_has_the_csvs_rows_and_no_formula(kind):
    job = stored(kind, "=1+")
    header, *rows = openpyxl.load_workbook(io.BytesIO(render(job, "xlsx")))["plan"].rows
    assert ([cell.value for cell in header], len(rows)) == (list(csv_rows(job)[0]), len(csv_rows(job)))
    assert {cell.data_type for row in rows for cell in row if str(cell.value).startswith("=1+")} == {"s"}


def tally(rows, name, count):
    totals = Counter()
    for row in rows:
        totals[row[name]] += count(row)
    return {key: total for key, total in totals.items() if key}


def test_the_lists_add_up_to_what_was_ordered():
    beams, rebars, precast, pallets = map(stored, ("beams", "rebars", "precast", "pallets"))
    cut = tally(csv_rows(beams), "piece", lambda row: int(row["quantity"]) - int(row["spare"]))
    assert cut == {piece["id"]: piece["quantity"] - piece["on_hand"] for piece in beams["order"]["pieces"]}
    marks = tally(csv_rows(rebars), "mark", lambda row: int(row["quantity"]))
    assert marks == {mark["id"]: mark["quantity"] for mark in rebars["plan"]["marks"]}
    cast = tally(csv_rows(precast), "beam", lambda row: int(row["quantity"]))
    assert cast == {beam["id"]: beam["quantity"] for kind in precast["order"]["beam_types"] for beam in kind["beams"]}
    plates = stored("plates")
    sawn = tally(csv_rows(plates), "piece", lambda row: int(row["plates"]))
    assert sawn == {piece["id"]: piece["quantity"] for piece in plates["order"]["pieces"]}
    assert tally(csv_rows(pallets), "box", lambda _: 1) == {
        box["id"]: box["quantity"] for box in pallets["order"]["boxes"]
    }


def test_a_name_that_looks_like_a_workbooks_own_markup_stays_text():
    job = stored("beams")
    names = ["<r><t>A</t></r>", "<r>&</r>", "{=1+1}", "https://example.com/"]
    cuts = [cut for pattern in job["plan"]["patterns"] for cut in pattern["cuts"]]
    for cut, name in zip(cuts, names, strict=False):
        job["order"]["pieces"].append({"id": name, "length": cut["length"], "quantity": 1})
        cut["piece"] = name
    sheet = openpyxl.load_workbook(io.BytesIO(render(job, "xlsx")))["plan"]
    assert [(cell.value, cell.data_type, cell.hyperlink) for cell in sheet["F"][1:5]] == [
        (name, "s", None) for name in names
    ]


def test_a_converted_mark_is_named_at_its_pattern():
    assert "C1-03 is converted from Ø14" in " ".join(texts(stored("rebars")))


def test_castings_that_follow_one_another_are_named_by_the_first_and_the_last():
    job = stored("precast")
    first = job["plan"]["castings"][0]
    job["plan"]["castings"] = [first | {"start": start, "end": start + 1} for start in (1, 3, 5, 7, 9, 15)]
    assert "in period 1, 3, …, 9, 15" in " ".join(texts(job))


def test_marks_of_one_length_share_a_cut():
    job = stored("rebars")
    first = next(each for each in job["plan"]["allocations"] if each["mark"] == "B1-01")
    job["plan"]["allocations"].append(first | {"mark": "twin", "quantity": 4})
    first["quantity"] -= 4
    assert "(in all: 20 for B1-01, 4 for twin)" in " ".join(texts(job))
    assert "twin" in " ".join(text for text in texts(job) if "in all" not in text)


def test_the_head_says_what_is_proved_and_warns_in_the_words_of_the_page():
    job = stored("pallets")
    job["plan"] |= {"optimal": True, "warnings": ["set min_support for a_box"]}
    assert texts(job)[1] == "Lengths in mm. No plan in such layers needs fewer pallets."
    assert "Warning: set “Least support of a box” for a_box" in texts(job)
    job = stored("beams")
    job["plan"] |= {"optimal": False, "gap": 0.01201, "unit": "in"}
    assert texts(job)[1] == "Lengths in inches. Within 1.3% of the best possible."


def test_the_head_has_the_limits_of_the_saw_and_the_cost_of_set_ups():
    job = stored("beams")
    job["order"]["max_pieces_per_bar"], job["plan"]["summary"]["setup_cost"] = 7, 12.5
    assert {("Most pieces on a bar", "7"), ("Set-up cost", "12.50")} <= set(pairwise(texts(job)))


def one_pattern(length, quantity):
    job = stored("beams")
    job["order"]["pieces"] = [{"id": "B1", "length": length, "quantity": quantity}]
    cuts = [{"piece": "B1", "length": length, "quantity": quantity}]
    pattern = {"stock": "HEB200-12", "count": 1, "cuts": cuts, "leftover": 0, "remnant": False, "spares": []}
    job["plan"]["patterns"] = [pattern]
    return job


def test_pieces_are_drawn_to_scale_after_trim_and_kerf():
    shapes = [shape for shape in pages(one_pattern(4000, 2))[0].shapes if isinstance(shape, Outline)]
    bar, *pieces = [shape for shape in shapes if shape.fill is not None][-3:]
    edges = [round(12100 * piece.points[corner][0] / bar.points[1][0]) for piece in pieces for corner in (0, 1)]
    assert (edges, pieces[0].fill) == ([10, 4010, 4013, 8013], WHITE)


def test_a_run_of_tiny_pieces_is_one_block_with_its_count():
    job = one_pattern(1, 3000)
    assert len(pages(job)[0].shapes) < 200
    assert "3000 × 1" in texts(job)


@EVERY_KIND
def test_an_empty_plan_says_what_is_not_made(kind):
    job = stored(kind)
    job["plan"] = {name: [] if isinstance(value, list) else value for name, value in job["plan"].items()}
    line = dict.fromkeys(["piece", "mark", "box", "beam", "beam_type"], "giant")
    job["plan"]["unmet"] = [line | {"product": None, "length": 9, "quantity": 2}]
    assert {"NOT in this plan", "giant"} <= set(texts(job))
    assert "unmet" in openpyxl.load_workbook(io.BytesIO(render(job, "xlsx"))).sheetnames


def test_a_very_long_curing_time_takes_few_pages():
    job = stored("precast")
    job["plan"]["castings"][-1]["end"] = 10**9
    assert len(pages(job)) <= 3
    assert flaws(job) == []


def test_boxes_too_small_for_a_label_are_listed():
    job = stored("pallets")
    job["order"]["boxes"][0] |= {"length": 15, "width": 15}
    places = [
        {"box": job["order"]["boxes"][0]["id"], "x": 15 * x, "y": 15 * y, "rotated": False}
        for y in range(20)
        for x in range(40)
    ]
    job["plan"]["pallets"][0]["layers"][0]["boxes"] = places
    assert "800 A: 585, 285" in texts(job)
    assert flaws(job) == []


def test_a_box_is_painted_after_those_that_it_hides():
    back, long, front = Block(0, 5, 0, 2, 2, 1, 1), Block(0, 3, 0, 9, 2, 1, 1), Block(4, 0, 0, 2, 3, 1, 1)
    assert far_first([front, long, back]) == [2, 1, 0]
