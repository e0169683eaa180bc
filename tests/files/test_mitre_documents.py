"""The drawing, the saw list and the sheet of a plan with mitres."""

import pytest

from app.documents.shapes import Outline
from solvers.registry import KINDS
from tests.files.documents import csv_rows, flaws, pages, texts

SIDE = {"id": "side", "length": 1000, "quantity": 2, "start_angle": 45, "end_angle": -45, "height": 100}
ORDER = {
    "trim": 10,
    "grip": 200,
    "min_remnant": 100,
    "stock": [{"id": "tube", "length": 3000}],
    "pieces": [SIDE | {"flips": ["roll"]}, {"id": "post", "length": 500, "quantity": 3}],
}


def job(order=ORDER, repeats=1):
    """Two sides that share a cut and then a post, and a second bar with only posts."""

    def cut(piece, quantity=1, flip=None):
        return {"piece": piece, "length": 1000 if piece == "side" else 500, "quantity": quantity, "flip": flip}

    rows = [[cut("side"), cut("side", flip="roll")] * repeats + [cut("post")], [cut("post", 2)]]
    patterns = [
        {"stock": "tube", "count": 1, "cuts": cuts, "leftover": leftover, "remnant": True, "spares": []}
        for cuts, leftover in zip(rows, (580, 1980), strict=True)
    ]
    summary = dict.fromkeys(("bars", "pieces", "cost", "yield", "scrap", "remnants"), 1) | {"stock_used": []}
    plan = {"kind": "beams", "unit": "mm", "optimal": True, "gap": 0, "summary": summary, "patterns": patterns}
    plan |= {"warnings": [], "unmet": [], "remnants": []}
    return {"order": KINDS["beams"].read_order(order).model_dump(), "plan": plan}


def test_the_saw_list_has_each_cut_once_with_its_position_and_angle():
    assert [text for text in texts(job()) if " at " in text and text[0].isdigit()] == [
        "1)  60 at +45°: starts side",
        "2)  960 at -45°: ends side, starts side, rolled",
        "3)  1860 at +45°: ends side",
        "4)  1910 at 0°: starts post",
        "5)  2410 at 0°: ends post",
    ]


def test_a_remnant_behind_a_mitre_gets_a_square_cut():
    ending_in_a_mitre = job()
    ending_in_a_mitre["plan"]["patterns"][0]["cuts"].pop()
    assert "4)  1910 at 0°: starts the remnant" in texts(ending_in_a_mitre)


def test_the_pieces_are_drawn_with_their_slants_and_meet_at_a_shared_cut():
    [page] = pages(job())
    first, second = (shape.points for shape in page.shapes if isinstance(shape, Outline) and shape.piece == "side")
    scale = (first[1][0] - first[0][0]) / 1000
    assert [x / scale for x, _ in first] == pytest.approx([10, 1010, 910, 110])
    assert (second[0], second[3]) == (first[1], first[2])


def test_the_sheet_has_a_row_for_each_piece_of_a_bar_with_mitres():
    names = ("piece", "per_bar", "flip", "start_position", "start_angle", "end_position", "end_angle", "shared_cut")
    assert [[row[name] for name in names] for row in csv_rows(job())] == [
        ["side", "1", "", "60", "45", "960", "-45", "no"],
        ["side", "1", "roll", "960", "-45", "1860", "45", "yes"],
        ["post", "1", "", "1910", "0", "2410", "0", "no"],
        ["post", "2", "", "", "", "", "", ""],
    ]


def test_no_text_overlaps_on_a_crowded_bar():
    assert flaws(job()) == []
    assert flaws(job(ORDER | {"stock": [{"id": "tube", "length": 120_000}]}, repeats=60)) == []
