"""Looks through a sheet's XML for what the libraries that read its cells do not tell."""

import io
from collections.abc import Iterator
from functools import reduce
from typing import NamedTuple

from defusedxml.ElementTree import iterparse

Attributes = dict[str, str]


class SheetFacts(NamedTuple):
    hidden_rows: set[int]
    uncomputed: set[tuple[int, int]]
    """The row's number and the column's index of each formula that has no value."""


def xlsx_facts(markup: bytes, never_calculated: bool) -> SheetFacts:
    """A program that cannot calculate stores 0 for each formula, and asks for a calculation on loading."""
    facts, row, column = SheetFacts(set(), set()), 0, 0
    has_formula, value = False, ""
    for event, name, attributes, text in _elements(markup):
        if event == "start" and name == "row":
            row, column = int(float(attributes.get("r", row + 1))), 0
            if attributes.get("hidden") in ("1", "true"):
                facts.hidden_rows.add(row)
        elif event == "end" and name in ("f", "v"):
            has_formula, value = (True, value) if name == "f" else (has_formula, text.strip())
        elif event == "end" and name == "c":
            column = _column_number(attributes["r"]) if "r" in attributes else column + 1
            missing = not value and attributes.get("t") not in ("str", "inlineStr")
            if has_formula and (missing or (never_calculated and value in ("0", "0.0"))):
                facts.uncomputed.add((row, column - 1))
            has_formula, value = False, ""
    return facts


def _column_number(reference: str) -> int:
    """2 for `B7`."""
    return reduce(lambda number, letter: 26 * number + ord(letter) - 64, filter(str.isalpha, reference[:4].upper()), 0)


def ods_facts(markup: bytes, most_rows: int) -> dict[str, SheetFacts]:
    """By the sheet's name. A run of rows counts only up to `most_rows`, since a sheet with more is refused anyway."""
    sheets: dict[str, SheetFacts] = {}
    facts, row, column, room = SheetFacts(set(), set()), 1, 0, most_rows
    for event, name, attributes, _ in _elements(markup):
        if event == "start" and name == "table":
            facts, row = sheets.setdefault(attributes.get("name", ""), SheetFacts(set(), set())), 1
        elif event == "start" and name in ("table-cell", "covered-table-cell"):
            if "formula" in attributes and "value-type" not in attributes:
                facts.uncomputed.add((row, column))
            column += int(attributes.get("number-columns-repeated", 1))
        elif event == "end" and name == "table-row":
            count = int(attributes.get("number-rows-repeated", 1))
            if attributes.get("visibility") in ("collapse", "filter") and 0 < count <= room:
                facts.hidden_rows.update(range(row, row + count))
                room -= count
            row, column = row + count, 0
    return sheets


def _elements(markup: bytes) -> Iterator[tuple[str, str, Attributes, str]]:
    """Each element's start and end, with names that have no namespace, whichever prefix the file gave that."""
    for event, element in iterparse(io.BytesIO(markup), ("start", "end")):
        attributes = {name.rpartition("}")[2]: value for name, value in element.attrib.items()}
        yield event, element.tag.rpartition("}")[2], attributes, element.text or ""
        if event == "end":
            element.clear()
