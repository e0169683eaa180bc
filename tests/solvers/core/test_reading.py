"""Orders as ERP systems send them, and the faults of those that cannot be accepted."""

import json

import pytest

from solvers import OrderError
from solvers.core.order import Limits
from solvers.core.reading import MalformedJson, read_json
from solvers.registry import KINDS
from tests.solvers.beams.orders import order_of

read = KINDS["beams"].read_order


def faults(data, **limits):
    with pytest.raises(OrderError) as refusal:
        read(data, Limits(**limits))
    return dict(refusal.value.faults)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_any_unicode_encoding_is_read(encoding):
    assert read_json('{"reference": "Çelik"}'.encode(encoding)) == {"reference": "Çelik"}


@pytest.mark.parametrize(
    ("raw", "cause"),
    [
        (b'{"kerf": 3,}', "line 1, column"),
        ('{"a": "Träger"}'.encode("cp1252"), "not UTF-8"),
        (b'{"kerf": 3, "kerf": 0}', "kerf stands twice"),
        (b"[" * 200_000, "nested too deeply"),
        (b"1" * 5000, "too many digits"),
    ],
    ids=range(5),
)
def test_malformed_json_names_its_cause(raw, cause):
    with pytest.raises(MalformedJson, match=cause):
        read_json(raw)


def test_loose_types_give_the_same_order():
    loose = {
        "unit": " MM", "objective": "Scrap", "reference": 17, "kerf": "2.5", "trim": None,
        "options": {"method": "EXACT"},
        "stock": [{"id": 4.0, "length": "100", "quantity": None, "remnant": "true", "profile": ""}],
        "pieces": [{"id": None, "length": 0.1 + 0.2, "quantity": "3"}, {"id": " ", "length": 5, "quantity": 2.0}],
    }  # fmt: skip
    strict = {
        "objective": "scrap", "reference": "17", "kerf": 2.5, "options": {"method": "exact"},
        "stock": [{"id": "4", "length": 100, "remnant": True}],
        "pieces": [{"id": "1", "length": 0.3, "quantity": 3}, {"id": "2", "length": 5, "quantity": 2}],
    }  # fmt: skip
    understood = read(loose).model_dump_json()
    assert understood == read(strict).model_dump_json() == read(json.loads(understood)).model_dump_json()


@pytest.mark.parametrize(
    ("fields", "pointer", "sentence"),
    [
        ({"kref": 3}, "/kref", "kref is not a known field; did you mean kerf?"),
        ({"kref": None}, "/kref", "did you mean kerf?"),
        ({"time_limit": 3}, "/time_limit", "belongs inside options"),
        ({"a/b": 1}, "/a~1b", "not a known field"),
        ({"kerf": "2,5"}, "/kerf", 'decimal point and no unit or thousands mark, not "2,5"'),
        ({"kerf": True}, "/kerf", "not true or false"),
        ({"kerf": float("nan")}, "/kerf", "must be a number"),
        ({"kerf": -1}, "/kerf", "must be at least 0, not -1"),
        ({"unit": "yd"}, "/unit", "'mm', 'cm', 'm', 'in' or 'ft'"),
        ({"reference": "\ud800"}, "/reference", "broken character"),
        ({"webhook_url": "ftp://erp.test"}, "/webhook_url", "http or https"),
        ({"options": {"time_limit": 3601}}, "/options/time_limit", "at most 3,600"),
        ({"pieces": []}, "/pieces", "no pieces"),
        ({"pieces": [{"id": "B7"}]}, "/pieces/0/length", "piece B7: length is missing"),
        ({"pieces": [{"length": 1e-9}]}, "/pieces/0/length", "more than 0"),
        (
            {"pieces": [{"length": 5, "quantity": 1.5}]},
            "/pieces/0/quantity",
            "piece on line 1: quantity must be a whole",
        ),
        ({"pieces": [{"id": 2, "length": 5}, {"length": 5}]}, "/pieces/1/id", "has the id 2 too"),
        ({"pieces": [{"length": 5, "profile": "IPE"}]}, "/pieces/0/profile", "no such bar is in stock"),
        ({"stock": [{"length": 100, "quantity": 0}]}, "/pieces/0", "no bars in stock"),
        ({"stock": [{"length": 100, "profile": "IPE"}]}, "/pieces/0/profile", "has no profile"),
    ],
)
def test_a_fault_names_its_place_and_cause(fields, pointer, sentence):
    [(found_at, message)] = faults(order_of([100], [50]) | fields).items()
    assert found_at == pointer
    assert sentence in message


def test_faults_of_form_and_of_the_shop_are_listed_together():
    order = order_of([96], [{"lenght": 5}, {"id": "B7", "length": 96}, 97], unit="in", trim=0.5, options={"gap": 2})
    found = faults(order)
    assert found.pop("/pieces/1/length") == "piece B7 is 96 in long; the longest stock leaves 95 in after trim"
    assert found.pop("/pieces/2/length").startswith("piece 3 is 97 in long")
    assert set(found) == {"/options/gap", "/pieces/0/length", "/pieces/0/lenght"}


def test_a_line_with_quantity_0_is_not_judged():
    assert read(order_of([100, (0, 0)], [50, {"id": "1", "length": 999, "quantity": 0, "profile": "none"}]))


def test_limits_are_refused():
    assert "more than 2 lines" in faults(order_of([100], [50, 40]), lines=2)[""]
    assert "the limit is 9" in faults(order_of([100], [(50, 10)]), pieces=9)["/pieces"]
    with pytest.raises(OrderError, match="more than 5 lines"):
        read_json(b"[" + b"{}," * 100 + b"the rest is never read", most_lines=5)


@pytest.mark.parametrize("entry", [{}, 0, dict.fromkeys(map(str, range(41)))], ids=["empty", "number", "huge"])
def test_the_search_for_faults_ends_at_20000(entry):
    with pytest.raises(OrderError) as error:
        KINDS["beams"].read_draft({"patterns": [entry] * 100_000})
    assert error.value.faults[20_000:] == [("", "there are more faults than these 20,000")]
    assert error.value.__context__.error_count() <= 20_002
