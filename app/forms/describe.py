"""Joins the schema of a kind's order to the shop's words, so that the page needs no list of fields of its own."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from app.documents.formats import formats_of
from app.forms.words import CHOICES, COLUMNS, LIST_COLUMNS, LISTS, SETTINGS, Word
from app.importing.vocabulary import LAYOUTS, Layout
from solvers.core.kind import Kind

Schema = dict[str, Any]
Description = dict[str, Any]

_SETTINGS = {key: word for words in SETTINGS.values() for key, word in words.items()}
_SECTIONS = {key: section for section, words in SETTINGS.items() for key in words}
_TYPES = {"boolean": "switch", "number": "number", "integer": "number", "string": "text", "object": "tags"}


class _Field(NamedTuple):
    path: str
    schema: Schema
    required: bool


def describe_kind(kind: Kind) -> Description:
    """Raises `KeyError` with the path of a field that has no word."""
    schema = kind.order.model_json_schema()
    fields = list(_fields(_resolved(schema, schema["$defs"]), into_lists=False))
    lists = {field.path: field.schema["items"] for field in fields if _holds_lines(field.schema)}
    layouts = {layout.name: layout for layout in LAYOUTS.get(kind.name, ()) if layout}
    settings = _in_words([field for field in fields if field.path not in lists], _SETTINGS, kind.name)
    return {
        "name": kind.name,
        "lists": [_list(name, lists[name], layouts.get(name), kind) for name in sorted(lists, key=_rank)],
        "settings": [field | {"section": _SECTIONS[key]} for key, field in settings],
        "formats": list(formats_of(kind.name)),
    }


def _rank(name: str) -> int:
    return {each: rank for rank, each in enumerate(LISTS)}[name]


def _resolved(schema: Schema, definitions: dict[str, Schema]) -> Schema:
    """The schema without its references, and without the choice of null."""
    for choice in schema.get("anyOf", ()):
        if choice.get("type") != "null":
            schema = choice | schema
    if "$ref" in schema:
        schema = definitions[schema["$ref"].rpartition("/")[2]] | schema
    inner = {name: _resolved(each, definitions) for name, each in schema.get("properties", {}).items()}
    items = _resolved(schema["items"], definitions) if "items" in schema else {}
    return schema | {"properties": inner, "items": items}


def _holds_lines(schema: Schema) -> bool:
    return "id" in schema["items"].get("properties", ())


def _fields(record: Schema, into_lists: bool, prefix: str = "") -> Iterator[_Field]:
    """The record's fields, with those of the records in it. A list of lines in a line gives more columns."""
    for name, schema in record["properties"].items():
        if schema["properties"]:
            yield from _fields(schema, into_lists, f"{prefix}{name}/")
        elif into_lists and _holds_lines(schema):
            yield from _fields(schema["items"], into_lists, f"{prefix}{name}/")
        else:
            yield _Field(prefix + name, schema, name in record.get("required", ()))


def _in_words(fields: list[_Field], words: dict[str, Word], owner: str) -> list[tuple[str, Description]]:
    """Each field with its key in `words`, in that table's sequence."""
    keyed = {}
    for field in fields:
        keys = [f"{owner}:{field.path}", field.path, *[field.path.rpartition("/")[2]] * (words is COLUMNS)]
        keyed[field.path] = next((key for key in keys if key in words), field.path)
    ranks = {key: rank for rank, key in enumerate(words)}
    ordered = sorted(fields, key=lambda field: ranks[keyed[field.path]])
    return [(keyed[field.path], _field(field, words[keyed[field.path]])) for field in ordered]


def _field(field: _Field, word: Word) -> Description:
    path, schema, items = field.path, field.schema, field.schema["items"]
    values = schema.get("enum") or items.get("enum") or ()
    if values:
        control = "some" if items else "choice"
    elif items:
        control = "records" if items["properties"] else "numbers"
    else:
        control = _TYPES[schema["type"]]
    return word._asdict() | {
        "path": path,
        "type": control,
        "required": field.required,
        "default": schema.get("default"),
        "choices": {value: CHOICES.get(path, {}).get(value, value.replace("_", " ").capitalize()) for value in values},
        "parts": list(items.get("properties", ())),
    }


def _list(name: str, line: Schema, layout: Layout | None, kind: Kind) -> Description:
    columns = [column for _, column in _in_words(list(_fields(line, into_lists=True)), COLUMNS, name)]
    columns.sort(key=lambda column: column["path"].count("/"))
    names = {key: word.name for key, word in COLUMNS.items()} | {each["path"]: each["name"] for each in columns}
    return LISTS[name]._asdict() | {
        "path": name,
        "demand": name in kind.order.demand_lists,
        "columns": columns,
        "readable": layout and {field: (LIST_COLUMNS | names)[field] for field in layout.fields},
    }
