"""The drawing and the lists of a freely stacked load."""

import io

import openpyxl

from app.documents.isometric import Block, far_first
from tests.files.documents import csv_rows, flaws, render, stored, texts
from tests.solvers.pallets.free.orders import free
from tests.solvers.pallets.orders import PALLETS, box


def job_of(order, *places):
    """A stored job with the given places, each (box, x, y, z, length, width, height)."""
    job = stored("pallets")
    placements = [dict(zip(("box", "x", "y", "z", "length", "width", "height"), each, strict=True)) for each in places]
    job["plan"]["pallets"] = [job["plan"]["pallets"][0] | {"layers": [], "placements": placements}]
    return job | {"order": PALLETS.read_order(order).model_dump(mode="json")}


ORDER = free(
    1200, 800, 2000, box("=tall", 600, 400, 900, up=["height", "length"]), box("low", 600, 400, 300, 3), overhang=20
)
PLACES = [
    ("low", -20, 0, 0, 600, 400, 300),
    ("=tall", 580, 0, 0, 400, 900, 600),
    ("low", -20, 0, 300, 600, 400, 300),
    ("low", 0, 400, 0, 600, 400, 300),
]


def test_a_new_step_begins_with_each_box_that_lies_above_one_of_the_present_step():
    found = texts(job_of(ORDER, *PLACES))
    assert {"Pallet 1, step 1: boxes 1–2", "Pallet 1, step 2: boxes 3–4", "2 B/L", "z 300", "Overhang allowed"} <= set(
        found
    )
    assert flaws(job_of(ORDER, *PLACES)) == []


def test_each_step_says_what_to_pick():
    found = texts(job_of(ORDER, *PLACES))
    picks = [found[found.index(f"Pallet 1, step {step}") + 1] for step in ("1: boxes 1–2", "2: boxes 3–4")]
    assert picks == ["1 × low (A)  ·  1 × =tall (B)", "2 × low (A)"]


def test_the_lists_give_each_box_its_step_its_extents_and_its_upright_side():
    job = job_of(ORDER, *PLACES)
    columns = ("step", "turn", "box", "x", "z", "width", "up")
    assert [tuple(row[name] for name in columns) for row in csv_rows(job)[:3]] == [
        ("1", "1", "low", "-20", "0", "400", "height"),
        ("1", "2", "'=tall", "580", "0", "900", "length"),
        ("2", "3", "low", "-20", "300", "400", "height"),
    ]
    sheet = openpyxl.load_workbook(io.BytesIO(render(job, "xlsx")))["plan"]
    assert [cell.value for cell in sheet[3]][3:7] == ["=tall", 580, 0, 0]


def test_boxes_too_small_for_a_label_are_listed():
    places = [("pin", 15 * x, 15 * y, z, 15, 15, 50) for z in (0, 50) for y in range(10) for x in range(20)]
    job = job_of(free(1200, 800, 100, box("pin", 15, 15, 50, 400)), *places)
    assert "400 A: 285, 135, 50; 15 × 15 × 50" in texts(job)
    assert flaws(job) == []


def test_a_tall_box_in_front_is_painted_after_a_later_box_behind_it():
    tall, low, upper = Block(0, 0, 0, 2, 2, 9, 1), Block(0, 2, 0, 2, 2, 1, 1), Block(0, 2, 1, 2, 2, 1, 1)
    assert far_first([tall, upper, low]) == [2, 1, 0]
