"""Finds a table's header, and the column of each field."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from app.importing.numbers import UNITS
from app.importing.schema import NamedColumns
from app.importing.table import MOST_COLUMNS, Row, Table, as_text, letter
from app.importing.vocabulary import AMOUNTS, HEADERS, TOTAL, Layout, key
from solvers.core.phrasing import printable, suggestion

HEADER_ROWS = 100

_BRACKETED = re.compile(r"(.*?)[(\[]([^()\[\]]*)[)\]]\W*", re.DOTALL)
_SUFFIXED = re.compile(r"(.+?)[\s_,/.-]+(?:(?:in|en|em)\s+)?([^\s_,/.-]+)\.?", re.DOTALL)
_OTHER_UNITS = ("kg", "g", "t", "lb", "lbs", "pcs", "pc", "stk", "szt", "шт", "кг", "eur", "usd", "€", "$", "£")
_RATE = re.compile(r"(/|\b(per|pro|je|por)\s)\s*(m[23²³]?|met(re|er|ro)|ft|foot|kg|t|ton(ne)?|lb|sq.*)$")
_POSITIONS = {name: index for index in range(MOST_COLUMNS) for name in (letter(index), str(index + 1))}


class Header(NamedTuple):
    text: str
    word: str
    note: str
    """What follows the word, in brackets or as a unit."""


@lru_cache(maxsize=4096)
def _header(text: str) -> Header:
    short = " ".join(text[:200].split())
    if bracketed := _BRACKETED.fullmatch(short):
        whole = key(short)
        known = any(whole in words for words in HEADERS.values()) and key(bracketed[2])
        return Header(short, whole, "") if known else Header(short, key(bracketed[1]), bracketed[2].strip().casefold())
    suffixed = None if _RATE.search(short.casefold()) else _SUFFIXED.fullmatch(short)
    if suffixed and (suffixed[2].casefold() in UNITS or suffixed[2].casefold() in _OTHER_UNITS):
        return Header(short, key(suffixed[1]), suffixed[2].casefold())
    return Header(short, key(short), "")


@dataclass(frozen=True)
class Columns:
    headers: list[Header]
    fields: dict[str, int]
    first: int
    """The index of the first row under the header."""

    def name(self, field: str) -> str:
        return self.name_at(self.fields[field])

    def name_at(self, index: int) -> str:
        text = self.headers[index].text if index < len(self.headers) else ""
        return letter(index) + (f" ({printable(text)})" if text else "")

    def header(self, field: str) -> Header:
        index = self.fields[field]
        return self.headers[index] if index < len(self.headers) else _header("")

    def repeats(self, row: Row) -> bool:
        """Whether the row is this header again, as on each page of a report."""
        return all(_header(as_text(row.cell(index))) == self.header(field) for field, index in self.fields.items())


@dataclass(frozen=True)
class ColumnFinder:
    layout: Layout
    named: NamedColumns

    @property
    def hint(self) -> str:
        return "`stock_columns`" if self.layout.name == "stock" else "`columns`"

    def score(self, row: Row) -> int:
        """How well the row serves as a header."""
        words = {_header(cell).word for cell in row.cells[:MOST_COLUMNS] if isinstance(cell, str) and cell}
        named = {_header(name).word for name in self.named.values() if name and name.upper() not in _POSITIONS}
        found = [field for field in self.layout.fields if not words.isdisjoint(HEADERS[field])]
        return len(found) + 2 * len(set(found) & set(self.layout.required)) + 3 * len(words & named)

    def suits(self, table: Table) -> bool:
        """Whether the table has a header with the sizes that are needed."""
        header = max(table.rows[:HEADER_ROWS], key=self.score, default=Row(0, []))
        return self.score(header) >= 3 * len(self.layout.required) - 2 * ("width" in self.layout.required)

    def find(self, table: Table) -> Columns:
        if not table.rows:
            raise table.source.refusal("the file is empty")
        if unknown := [field for field in self.named if field not in self.layout.fields]:
            near = suggestion(unknown[0], self.layout.fields) or f"; the fields are {', '.join(self.layout.fields)}"
            raise table.source.refusal(f"{self.hint} names {printable(unknown[0])}, which is no field{near}")
        start = self._header_index(table)
        row = table.rows[start] if start >= 0 else Row(0, [])
        headers = [_header(as_text(cell)) for cell in row.cells]
        if 0 <= start < len(table.rows) - 1 and _holds_units(below := table.rows[start + 1]):
            notes = [as_text(below.cell(index)).strip("()[] ").casefold() for index in range(len(headers))]
            headers = [each._replace(note=each.note or note) for each, note in zip(headers, notes, strict=True)]
            start += 1
        fields = self._assign(table, row, headers)
        self._check_totals_above(table, row, Columns(headers, fields, 0))
        if missing := [field for field in self.layout.required if field not in fields]:
            seen = printable(", ".join((row if row.texts else table.rows[0]).texts), 200)
            message = f"no column is known as {' or '.join(missing)} among: {seen}; name it in {self.hint}"
            raise table.source.refusal(message, row.number or table.rows[0].number)
        return Columns(headers, fields, start + 1)

    def _check_totals_above(self, table: Table, header: Row, columns: Columns) -> None:
        """A header may take two rows, with `Total` above `Length`."""
        above = next((row for row in table.rows[:HEADER_ROWS] if row.number == header.number - 1), Row(0, []))
        for field in columns.fields.keys() & {"length", "weight"} - self.named.keys():
            if key(as_text(above.cell(columns.fields[field]))) in TOTAL:
                message = f"the row above makes this a total; name the {field} of one part in {self.hint}"
                raise table.source.refusal(message, header.number, columns.name(field))

    def _header_index(self, table: Table) -> int:
        """-1 if the table has no header."""
        rows = table.rows[:HEADER_ROWS]
        position = _POSITIONS.get((self.named.get("length") or "").upper())
        if position is not None and not any(self.score(row) > 2 for row in rows):
            sized = (index for index, row in enumerate(rows) if re.search(r"\d", as_text(row.cell(position))))
            return next(sized, 0) - 1
        scores = [self.score(row) for row in rows]
        complete = [index for index, score in enumerate(scores) if score > 3 * len(self.layout.required)]
        wordy = [index for index in complete if not any(text[0].isdigit() for text in rows[index].texts)]
        return wordy[0] if wordy else scores.index(max(scores))

    def _assign(self, table: Table, row: Row, headers: list[Header]) -> dict[str, int]:
        fields = {field: self._named(table, row, headers, name) for field, name in self.named.items() if name}
        for field in self.layout.fields:
            if field not in self.named and (index := self._known(table, row, headers, field, fields)) is not None:
                fields[field] = index
        if "thickness" in self.layout.fields and (at := self._known(table, row, headers, "height", fields)) is not None:
            fields |= self._height_of_panel(fields, at)
        for field in fields.keys() & {*AMOUNTS, "quantity"} - self.named.keys():
            if _RATE.search(note := headers[fields[field]].note) or (field != "quantity" and "total" in note):
                message = f"this may not be the {field} of one; if it is, name it in {self.hint}, else set {field} null"
                raise table.source.refusal(message, row.number, Columns(headers, fields, 0).name(field))
        return fields

    def _height_of_panel(self, fields: dict[str, int], height: int) -> dict[str, int]:
        """Beside two sides a height is the thickness. In width by height, the width runs along x, as a length does."""
        if "length" in fields and "width" in fields:
            return {} if "thickness" in fields or "thickness" in self.named else {"thickness": height}
        if "length" in fields:
            return {"width": height}
        if "width" in fields:
            return {"length": height} if "width" in self.named else {"length": fields["width"], "width": height}
        return {}

    def _known(self, table: Table, row: Row, headers: list[Header], field: str, taken: dict[str, int]) -> int | None:
        ranks = HEADERS[field]
        found = [(ranks[each.word], at) for at, each in enumerate(headers) if each.word in ranks]
        found = sorted(pair for pair in found if pair[1] not in taken.values())
        if len(found) > 1 and found[0][0] == found[1][0] and field != "unit":
            both = " and ".join(f"{letter(at)} ({printable(headers[at].text)})" for _, at in found[:2])
            message = f"columns {both} may each be the {field}; name the right one in {self.hint}"
            raise table.source.refusal(message, row.number)
        return found[0][1] if found else None

    def _named(self, table: Table, row: Row, headers: list[Header], name: str) -> int:
        same = [index for index, header in enumerate(headers) if header.text.casefold() == name.casefold()]
        alike = same or [index for index, header in enumerate(headers) if header.word == key(name) != ""]
        if len(alike) == 1:
            return alike[0]
        if not alike and _POSITIONS.get(name.upper(), MOST_COLUMNS) < max(len(each.cells) for each in table.rows):
            return _POSITIONS[name.upper()]
        near = suggestion(name, [header.text for header in headers])
        cause = "stands twice; give its letter" if alike else f"is no column of the file{near}"
        raise table.source.refusal(f"{printable(name)}, named in {self.hint}, {cause}", row.number)


def _holds_units(row: Row) -> bool:
    notes = [text.strip("()[] ").casefold() for text in row.texts]
    return any(note in UNITS for note in notes) and all(note in (*UNITS, *_OTHER_UNITS, "-") for note in notes)
