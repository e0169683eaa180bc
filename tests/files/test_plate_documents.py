"""What only plates have: labels in a layout, fence settings and DXF."""

import io
from itertools import pairwise

import ezdxf
import pytest

from app.documents.paper import WIDTH
from app.documents.shapes import Outline
from tests.files.documents import flaws, pages, render, stored, texts


def one_layout(length, width, columns, rows, name="side"):
    """A grid of equal pieces with a kerf of 4 and a trim of 10, sawn into strips first."""
    job = stored("plates")
    job["order"]["pieces"] = [job["order"]["pieces"][0] | {"id": name, "length": length, "width": width}]
    xs, ys = ([10 + (side + 4) * index for index in range(count)] for side, count in ((length, columns), (width, rows)))
    cuts = [{"stage": 1, "x1": 10, "y1": y + width, "x2": 2790, "y2": y + width} for y in ys]
    cuts += [{"stage": 2, "x1": x + length, "y1": y, "x2": x + length, "y2": y + width} for y in ys for x in xs]
    placements = [{"piece": name, "x": x, "y": y, "rotated": False} for y in ys for x in xs]
    job["plan"]["layouts"] = [{"stock": "oak-19", "count": 1, "placements": placements, "cuts": cuts, "remnants": []}]
    return job


def dxf(job):
    return ezdxf.read(io.StringIO(render(job, "dxf").decode()))


def test_the_fence_is_measured_from_the_edge_that_the_last_cut_left():
    words = texts(one_layout(720, 560, 2, 2))
    assert "2.  fence 560:  y = 1134, x 10–2790  [1]" in words
    assert "6.  fence 720:  x = 1454, y 574–1134  [2]" in words


def test_every_cut_of_a_real_plan_has_a_fence_setting():
    job = stored("plates")
    assert sum(" fence " in text and text[0].isdigit() for text in texts(job)) == sum(
        len(layout["cuts"]) for layout in job["plan"]["layouts"]
    )


def test_a_piece_without_room_for_its_name_gets_a_letter():
    words = texts(one_layout(300, 200, 3, 2, "cabinet 12 / drawer 3 / left side"))
    assert words.count("A") == 6
    assert "A = 6 × cabinet 12 / drawer 3 / left side (300 × 200, grain)" in words


def test_cuts_get_their_own_drawing_only_where_labels_take_their_numbers_room():
    assert "#1  ·  its cuts" in texts(one_layout(200, 80, 10, 10, "gusset"))
    assert "#1  ·  its cuts" not in texts(one_layout(720, 560, 2, 2))


def test_pieces_too_small_for_a_letter_are_listed():
    job = one_layout(30, 30, 30, 20)
    assert {"side: 996, 656", "620 cuts of #1, with the stage in brackets, continued"} <= set(texts(job))
    assert flaws(job) == []


def test_the_dxf_has_parts_and_cuts_full_size_on_their_own_layers():
    document = dxf(one_layout(720, 560, 2, 1))
    parts, cuts = (document.modelspace().query(f'*[layer=="{layer}"]') for layer in ("PARTS", "CUTS"))
    assert list(parts[1].vertices()) == [(734, 10), (1454, 10), (1454, 570), (734, 570)]
    assert [(cut.dxf.start.x, cut.dxf.end.x) for cut in cuts] == [(10, 2790), (730, 730), (1454, 1454)]
    assert (len(parts), parts[0].closed, document.units) == (2, True, ezdxf.units.MM)
    assert not document.audit().has_errors


def test_the_dxfs_layouts_lie_apart():
    job = stored("plates")
    plates = [[y for _, y in each.vertices()] for each in dxf(job).modelspace().query('*[layer=="PLATES"]')]
    assert len(plates) == len(job["plan"]["layouts"])
    assert all(max(below) < min(above) for below, above in pairwise(plates))


def test_a_name_stays_text_in_dxf():
    space = dxf(one_layout(720, 560, 1, 1, "Łış Жук\n0\nEOF %%c ^J \\U+0041")).modelspace()
    assert space.query("TEXT")[-1].dxf.text == "Łış Жук 0 EOF %%%%%%c ^ J \\U+005CU+0041"


def on_a_flawed_roll():
    job = one_layout(720, 560, 2, 1)
    defects = [{"x": x, "y": 900, "length": 30, "width": 3} for x in (500, 2790, 9000)]
    job["order"]["stock"] = [job["order"]["stock"][0] | {"length": 50_000, "roll": True, "defects": defects}]
    job["plan"]["layouts"][0]["length_used"] = 2800
    return job


def test_a_roll_is_drawn_as_far_as_it_is_used_with_the_defects_there():
    words = texts(job := on_a_flawed_roll())
    assert any("2800 from 1 roll of 50000 × 2070" in text for text in words)
    assert {"Rolls", "Length used"} <= set(words)
    assert [text for text in words if " × 3 at " in text] == ["30 × 3 at 500, 900", "10 × 3 at 2790, 900"]
    assert "1.  fence 560:  y = 570, x 10–2790  [1]" in words
    assert flaws(job) == []


@pytest.mark.parametrize(("length", "first_end", "parts"), [(2000, 8022, 10), (9000, 8280, 20)])
def test_a_long_roll_is_drawn_in_sections_that_end_between_pieces_where_they_can(length, first_end, parts):
    job, used = one_layout(length, 560, 10, 1), 10 * (length + 4) + 16
    job["order"]["stock"] = [job["order"]["stock"][0] | {"length": 200_000, "roll": True}]
    job["plan"]["layouts"][0]["length_used"] = used
    shapes = (shape for page in pages(job) for shape in page.shapes if isinstance(shape, Outline))
    spans = [(shape.points[0][0], shape.points[1][0]) for shape in shapes if shape.piece == "side"]
    assert f"x from 0 to {first_end}" in texts(job)
    assert (len(spans), max(right for _, right in spans) < WIDTH + 0.01) == (parts, True)
    assert sum(right - left for left, right in spans) == pytest.approx(10 * length * WIDTH / (4 * 2070))
    assert {str(turn) for turn in range(1, 12)} <= set(texts(job))
    assert flaws(job) == []


def test_the_dxf_has_the_length_used_and_a_layer_of_defects():
    space = dxf(on_a_flawed_roll()).modelspace()
    [plate], defects = (space.query(f'*[layer=="{layer}"]') for layer in ("PLATES", "DEFECTS"))
    assert (list(plate.vertices())[2], len(defects)) == ((2800, 2070), 2)
    assert list(defects[0].vertices())[2] == (530, 903)
