"""Tags on an order's lines: what is accepted, and how they reach the sheets."""

import io
import json

import openpyxl
import pytest

from solvers.core.errors import OrderError
from solvers.core.order import Limits
from solvers.core.reading import read_json
from solvers.registry import KINDS
from tests.files.documents import PLANS, csv_rows, render, stored


def beams(tags):
    return KINDS["beams"].read_order({"stock": [{"length": 9}], "pieces": [{"length": 1, "tags": tags}]}, Limits())


def with_ids_as_tags(node):
    """Gives every line, however deep, its own id as a tag."""
    for child in node.values() if isinstance(node, dict) else node if isinstance(node, list) else ():
        with_ids_as_tags(child)
    if isinstance(node, dict) and "id" in node:
        node["tags"] = {"Own id": node["id"]}


def test_tags_are_texts_and_leave_the_order_frozen():
    order = beams({"Heat": 4711, "Room": " Hall ", "Edge": None})
    assert order.pieces[0].tags == {"Heat": "4711", "Room": "Hall"}
    assert hash(order) == hash(beams({"Room": "Hall", "Heat": "4711"}))
    assert "tags" not in order.model_dump()["stock"][0]


@pytest.mark.parametrize(
    ("tags", "message"),
    [
        ({str(number): "x" for number in range(31)}, "tags has 31 entries; a line may have 30 tags"),
        ({"Room": "x" * 501}, "tags.Room is longer than 500 characters"),
        ({" ": "x"}, "must have names of 1 to 100 characters"),
        ({"Room": ["Hall"]}, "must be text"),
        (["Hall"], "must be a JSON object"),
    ],
)
def test_tags_must_be_a_small_map_of_texts(tags, message):
    with pytest.raises(OrderError, match=message):
        beams(tags)


def test_tags_do_not_count_as_lines():
    def order(lines):
        return json.dumps({"pieces": [{"length": 1, "tags": {"a": "b"}}] * lines}).encode()

    assert len(read_json(order(100), 100)["pieces"]) == 100
    with pytest.raises(OrderError, match="more than 100 lines"):
        read_json(order(120), 100)


@pytest.mark.parametrize("kind", PLANS)
def test_each_row_has_the_tags_of_the_lines_that_it_names(kind):
    job = stored(kind)
    plain = csv_rows(job)
    with_ids_as_tags(job["order"])
    rows = csv_rows(job)
    added = [name for name in rows[0] if name not in plain[0]]
    assert added
    assert all(row[name] == row[name.removesuffix(": Own id")] for row in rows for name in added)
    named = plain[0].keys() & {"piece", "mark", "box", "beam", "stock"}
    assert {f"{name}: Own id" for name in named if any(row[name] for row in plain)} <= set(added)
    header = next(openpyxl.load_workbook(io.BytesIO(render(job, "xlsx"))).active.values)
    assert list(header) == list(rows[0])


def test_a_tag_is_no_formula_and_many_names_share_a_column():
    job = stored("beams")
    job["order"]["pieces"][0]["tags"] = {"=A1": "=1+1"} | {f"n{number}": "x" for number in range(29)}
    for number, piece in enumerate(job["order"]["pieces"][1:3]):
        piece["tags"] = {f"{number} {name}": "y" for name in range(30)}
    rows = csv_rows(job)
    assert "'=1+1" in {row["piece: =A1"] for row in rows}
    assert any(row["piece: other tags"].startswith("1 0: y, 1 1: y") for row in rows)
