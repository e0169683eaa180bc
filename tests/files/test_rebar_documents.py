"""Splices in the drawing and the sheets of a rebar plan."""

import pytest

from app.documents.paper import WIDTH
from app.documents.shapes import Outline
from tests.files.documents import csv_rows, flaws, pages, stored, texts


def spliced_job(segments, name="L1"):
    """The stored job, whose first allocation is taken to be one segment of a lapped mark."""
    job = stored("rebars")
    cut = next(each for each in job["plan"]["allocations"] if each["mark"])
    segments = [cut["length"], *segments]
    length = sum(segments) - 500 * (len(segments) - 1)
    job["order"]["marks"].append(job["order"]["marks"][0] | {"id": name, "length": length, "lap": 500})
    job["plan"]["splices"] = [{"mark": name, "quantity": 2, "segments": segments}]
    cut["mark"] = name
    return job, segments, length


def test_segments_are_drawn_to_scale_and_overlap_by_the_lap():
    job, segments, length = spliced_job([12000, 3000])
    shapes = [shape for shape in pages(job)[0].shapes if isinstance(shape, Outline) and shape.piece == "L1"]
    spans = [(min(x for x, _ in shape.points), max(x for x, _ in shape.points)) for shape in shapes[:3]]
    ends = [x * length / WIDTH for span in spans for x in span]
    assert ends == pytest.approx([0, segments[0], segments[0] - 500, length - 2500, length - 3000, length])
    assert "Spliced marks: for the engineer's approval" in texts(job)
    assert any("L1 is a segment, to be spliced" in text for text in texts(job))


def test_a_splice_of_a_hundred_segments_and_a_long_name_stays_on_the_page():
    assert flaws(spliced_job([11999.125] * 99, "W" * 200)[0]) == []


def test_the_sheet_names_each_segments_splice_and_has_that_column_only_then():
    job, segments, length = spliced_job([12000])
    cells = {(row["mark"] == "L1", row["segment_of"]) for row in csv_rows(job)}
    assert cells == {(False, ""), (True, f"2 × {length:g} from {segments[0]:g} + 12000 with lap 500")}
    assert "segment_of" not in csv_rows(stored("rebars"))[0]
