"""The page's forms cover every field of every order, and its examples are valid orders."""

import json
from importlib.resources import files

import pytest

from app.forms import words
from app.forms.describe import describe_kind
from solvers.registry import KINDS


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_every_field_of_an_order_has_a_word_of_the_shop(kind):
    """A `KeyError` here names a field that needs a line in `app/forms/words.py`."""
    form = describe_kind(kind)
    assert {each["path"].split("/")[0] for each in form["lists"] + form["settings"]} == set(kind.order.model_fields)
    for fields in (form["settings"], *(each["columns"] for each in form["lists"])):
        names = [field["name"] for field in fields if field["type"] != "tags"]
        assert not any("_" in name for name in names)
        assert all(field["when"][0] in {each["path"] for each in form["settings"]} for field in fields if field["when"])


@pytest.mark.parametrize(("table", "field"), [(words.COLUMNS, "on_hand"), (words.LIST_COLUMNS, "enabled")])
def test_a_field_without_a_word_is_named(monkeypatch, table, field):
    monkeypatch.delitem(table, field)
    with pytest.raises(KeyError, match=field):
        describe_kind(KINDS["beams"])


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_the_example_is_a_valid_order(kind):
    order = json.loads((files("app") / "page" / "examples" / f"{kind.name}.json").read_text(encoding="utf-8"))
    assert kind.read_order(order).reference
