"""Finds a table's header, and the column that each field has by that header or by a hint."""

import re
from dataclasses import dataclass
from functools import lru_cache

from app.importing.columns import Columns
from app.importing.header_words import HEADERS, TOTAL, WRITTEN_TWICE
from app.importing.headers import (
    LOOSE,
    RATE,
    Header,
    continues_header,
    headers_of,
    is_wordy,
    joined_with_above,
    joined_with_below,
    read_header,
    shape_legs,
)
from app.importing.schema import NamedColumns
from app.importing.table import MOST_COLUMNS, Row, Table, as_text, letter
from app.importing.vocabulary import AMOUNTS, Layout, key
from solvers.core.phrasing import printable, suggestion

HEADER_ROWS = 100

_POSITIONS = {name: index for index in range(MOST_COLUMNS) for name in (letter(index), str(index + 1))}
# Of two columns for one of these the first is read, since the choice cannot spoil a part.
_FIRST_WILL_DO = ("unit", "id")
# Two columns under such a header mean something else by it, so neither is read.
_ONE_OR_NONE = ("group", "lap", "roll", "parent", "depth", "start_angle", "end_angle", "flips")


@lru_cache(maxsize=4096)
def _fields_under(text: str) -> frozenset[str]:
    header = read_header(text)
    return frozenset(field for field in HEADERS if header.rank(field) is not None)


@dataclass(frozen=True)
class ColumnFinder:
    layout: Layout
    named: NamedColumns

    @property
    def hint(self) -> str:
        return self.layout.columns_hint

    def fields_in(self, row: Row) -> set[str]:
        """The fields that the row's cells would name as headers."""
        texts = (cell for cell in row.cells[:MOST_COLUMNS] if isinstance(cell, str) and cell)
        return {field for text in texts for field in _fields_under(text)}.intersection(self.layout.fields)

    def score(self, row: Row) -> int:
        """How well the row serves as a header."""
        found = self.fields_in(row)
        named = {read_header(name).word for name in self.named.values() if name and name.upper() not in _POSITIONS}
        if named:
            named &= {read_header(cell).word for cell in row.cells[:MOST_COLUMNS] if isinstance(cell, str) and cell}
        return len(found) + 2 * len(found.intersection(self.layout.required)) + 3 * len(named)

    def suits(self, table: Table) -> bool:
        """Whether the table has a header with the sizes that are needed."""
        header = max(table.rows[:HEADER_ROWS], key=self.score, default=Row(0, []))
        return self.score(header) >= 3 * len(self.layout.required) - 2 * ("width" in self.layout.required)

    def header_index(self, rows: list[Row]) -> int:
        """-1 if the table has no header."""
        rows = rows[:HEADER_ROWS]
        scores = [self.score(row) for row in rows]
        position = _POSITIONS.get((self.named.get("length") or "").upper())
        if position is not None and max(scores, default=0) <= 2:
            sized = (index for index, row in enumerate(rows) if re.search(r"\d", as_text(row.cell(position))))
            return next(sized, 0) - 1
        complete = [index for index, score in enumerate(scores) if score > 3 * len(self.layout.required)]
        if wordy := [index for index in complete if not any(text[0].isdigit() for text in rows[index].texts)]:
            return wordy[0]
        if any(scores):
            return scores.index(max(scores))
        return next((index for index, row in enumerate(rows) if not is_wordy(row)), 1) - 1 if rows else -1

    def header(self, table: Table) -> Columns:
        """The columns with their headers, and no field yet."""
        start = self.header_index(table.rows)
        if start < 0:
            return Columns([], [], 0)
        row, rows = table.rows[start], [table.rows[start]]
        headers = headers_of(row)
        if start and (above := table.rows[start - 1]).number == row.number - 1:
            joined = joined_with_above(headers, above)
            rows, headers = [above, row] if joined != headers else rows, joined
        for below in table.rows[start + 1 : start + 3]:
            if below.texts == row.texts or not continues_header(headers, below):
                break
            rows, headers, start = [*rows, below], joined_with_below(headers, below), start + 1
        return Columns(headers, rows, start + 1, legs=shape_legs(headers, "diameter" in self.layout.fields))

    def find(self, table: Table) -> Columns:
        """A needed field may still lack its column."""
        if not table.rows:
            raise table.source.refusal("the file is empty")
        if unknown := [field for field in self.named if field not in self.layout.fields]:
            near = suggestion(unknown[0], self.layout.fields) or f"; the fields are {', '.join(self.layout.fields)}"
            raise table.source.refusal(f"{self.hint} names {printable(unknown[0])}, which is no field{near}")
        columns = self.header(table)
        fields = columns.fields
        fields |= {field: self._named(table, columns, name) for field, name in self.named.items() if name}
        for field in self.layout.fields:
            if field not in self.named and (index := self._known(table, columns, field)) is not None:
                fields[field] = index
        if "width" in self.layout.required:
            self._other_sides(table, columns)
        self._check_totals(table, columns)
        return columns

    def _other_sides(self, table: Table, columns: Columns) -> None:
        """A panel or a box may have its sides under `height` and `depth`, and its breadth under `B`."""
        fields = columns.fields
        if "thickness" in self.layout.fields and (height := self._known(table, columns, "height")) is not None:
            fields |= self._height_of_panel(fields, height)
        missing = [side for side in self.layout.required if side not in fields and side not in self.named]
        if len(missing) == 1 and (depth := self._known(table, columns, "depth")) is not None:
            fields[missing[0]] = depth
        elif missing == ["width"]:
            taken = {*fields.values(), *columns.legs}
            breadths = [at for at, header in enumerate(columns.headers) if header.word == "b" and at not in taken]
            if len(breadths) == 1:
                fields["width"] = breadths[0]

    def _height_of_panel(self, fields: dict[str, int], height: int) -> dict[str, int]:
        """Beside two sides a height is the thickness. In width by height, the width runs along x, as a length does."""
        if "length" in fields and "width" in fields:
            return {} if "thickness" in fields or "thickness" in self.named else {"thickness": height}
        if "length" in fields:
            return {"width": height}
        if "width" in fields:
            return {"length": height} if "width" in self.named else {"length": fields["width"], "width": height}
        return {}

    def _check_totals(self, table: Table, columns: Columns) -> None:
        """A rate or a total must not be taken for the figure of one part."""
        top = columns.header_rows[0].number if columns.header_rows else 0
        for field in columns.fields.keys() & {*AMOUNTS, "quantity"} - self.named.keys():
            if RATE.search(note := columns.header(field).note) or (field != "quantity" and "total" in note):
                message = f"this may not be the {field} of one; if it is, name it in {self.hint}, else set {field} null"
                raise table.source.refusal(message, top, columns.name(field))
        above = [row for row in table.rows[: columns.first] if top - 1 <= row.number <= top]
        for field in columns.fields.keys() & {"length", "weight"} - self.named.keys():
            if any(key(as_text(row.cell(columns.fields[field]))) in TOTAL for row in above):
                message = f"the row above makes this a total; name the {field} of one part in {self.hint}"
                raise table.source.refusal(message, top, columns.name(field))

    def _known(self, table: Table, columns: Columns, field: str) -> int | None:
        taken, headers = {*columns.fields.values(), *columns.legs}, columns.headers
        ranks = ((each.rank(field), at) for at, each in enumerate(headers) if at not in taken)
        found = sorted((rank, at) for rank, at in ranks if rank is not None)
        if len(found) < 2 or found[0][0] != found[1][0] or self._first_will_do(field, headers[found[0][1]]):
            return found[0][1] if found else None
        needed = field in (*self.layout.required, "quantity") or "width" in self.layout.required
        if field in _ONE_OR_NONE or (not needed and field == "height") or (found[0][0] >= LOOSE and field == "weight"):
            return None
        both = " and ".join(columns.name_at(at) for _, at in found[:2])
        message = f"columns {both} may each be the {field}; name the right one in {self.hint}"
        raise table.source.refusal(message, columns.header_rows[0].number)

    @staticmethod
    def _first_will_do(field: str, header: Header) -> bool:
        return field in _FIRST_WILL_DO or header.word in WRITTEN_TWICE

    def _named(self, table: Table, columns: Columns, name: str) -> int:
        headers = columns.headers
        same = [index for index, header in enumerate(headers) if header.text.casefold() == name.casefold()]
        alike = same or [index for index, header in enumerate(headers) if header.word == key(name) != ""]
        for row in columns.header_rows if not alike else ():
            alike += [index for index, cell in enumerate(row.cells) if key(as_text(cell)) == key(name) != ""]
        if len(alike) == 1:
            return alike[0]
        if not alike and _POSITIONS.get(name.upper(), MOST_COLUMNS) < max(len(each.cells) for each in table.rows):
            return _POSITIONS[name.upper()]
        near = suggestion(name, [header.text for header in headers])
        cause = "stands twice; give its letter" if alike else f"is no column of the file{near}"
        row_number = columns.header_rows[0].number if columns.header_rows else None
        raise table.source.refusal(f"{printable(name)}, named in {self.hint}, {cause}", row_number)
