"""From a table to the lines of an order."""

import math
from collections import Counter
from typing import Any

from app.importing.columns import ColumnFinder, Columns
from app.importing.numbers import UNITS, split_bar_size
from app.importing.schema import Hints
from app.importing.sifting import resembles_total, sift
from app.importing.table import MOST_FAULTS, Listing, Row, Table, UnreadableError, as_text, letter
from app.importing.values import Values
from app.importing.vocabulary import GRAIN, HEADERS, UNLIMITED, key
from solvers.core.errors import Fault
from solvers.core.lengths import UnitName
from solvers.core.phrasing import printable

_NAMES = ("id", "member", "profile", "grade", "material", "family")


def read_lines(table: Table, finder: ColumnFinder, hints: Hints, unit: UnitName | None) -> Listing:
    """Raises `UnreadableError` with the faults of all rows."""
    columns, listing = finder.find(table), Listing(table.source, warnings=list(table.warnings))
    rows = sift(table, columns, listing)
    if not rows:
        raise table.source.refusal("no row under the header has a size and a quantity to read")
    values = Values(listing, columns, rows, table.rows[: max(0, columns.first - 1)], hints, unit)
    reader = _RowReader(table, finder, columns, values, rows)
    for row in rows:
        if len(reader.faults) >= MOST_FAULTS:
            break
        if (line := reader.line(row)) is not None:
            listing.add(row.number, line)
    if reader.faults:
        raise UnreadableError(reader.faults)
    _check_quantity_column(listing, finder, columns, rows)
    _drop_bare_totals(listing, rows)
    read = set(listing.rows)
    doubtful = [row.number for row in rows if row.number in read and resembles_total(row)]
    listing.warn(doubtful, "read as a part, though it is worded like a total")
    _describe(listing, finder, columns, values)
    listing.skipped.sort(key=lambda skipped: skipped.row)
    return listing


class _RowReader:
    def __init__(self, table: Table, finder: ColumnFinder, columns: Columns, values: Values, rows: list[Row]) -> None:
        self._table, self._layout, self._columns, self._values = table, finder.layout, columns, values
        self._width = len(columns.headers) or Counter(len(row.cells) for row in rows).most_common(1)[0][0]
        self._shortest = min(len(row.cells) for row in rows)
        self._member = ""
        self.faults: list[Fault] = []

    def line(self, row: Row) -> dict[str, Any] | None:
        before = len(self.faults)
        if self._is_shifted(row):
            message = f"it has {len(row.cells)} cells for {self._width} columns; a value with a "
            self._fault(row, None, message + f"{self._table.separator!r} in it must stand in quotation marks")
            return None
        line = {field: value for field in self._columns.fields if (value := self._value(row, field)) is not None}
        if len(self.faults) == before:
            self._count(row, line)
        if "diameter" in line and "grade" not in line:
            grade = split_bar_size(row.cell(self._columns.fields["diameter"]))[0]
            line |= {"grade": grade} if grade.isalpha() else {}
        if "member" in self._columns.fields:  # a schedule names a member on its first row only
            self._member = line.pop("member", self._member)
            line["id"] = "/".join(filter(None, [self._member, line.get("id")]))
        line.pop("enabled", None)
        line.pop("unit", None)
        return line if len(self.faults) == before else None

    def _is_shifted(self, row: Row) -> bool:
        if self._table.separator is None or len(row.cells) <= self._width:
            return False
        return any(row.cells[self._width :]) or (self._table.separator == "," and len(row.cells) > self._shortest)

    def _value(self, row: Row, field: str) -> object:
        text = as_text(row.cell(self._columns.fields[field]))
        if field in self._layout.required and not text:
            self._fault(row, field, f"the {field} is empty")
        if not text or (field == "quantity" and self._layout.name == "stock" and key(text) in UNLIMITED):
            return None
        try:
            value = self._values.read(field, row)
        except ValueError as error:
            self._fault(row, field, f"{printable(text)} {error}")
            return None
        if field in self._layout.required and not value:
            self._fault(row, field, f"the {field} is 0")
        return value

    def _count(self, row: Row, line: dict[str, Any]) -> None:
        """Demand is members × bars in each, which a stated total must bear out."""
        fields = self._columns.fields
        members, each = line.pop("members", None if "members" in fields else 1), line.pop("each", None)
        if "members" in fields and "each" not in fields and "quantity" in fields:
            if members not in (1, None) and HEADERS["quantity"].get(self._columns.header("quantity").word) != 0:
                self._fault(row, "quantity", "this may count one member or all; name it `each`, or `members` null")
        elif members is not None and each is not None:
            total = line.setdefault("quantity", members * each)
            if total != members * each and "members" in fields:
                self._fault(row, "quantity", f"{total} is not {members} members × {each} bars in each")
        if "quantity" not in line and self._layout.name != "stock":
            counting = [field for field in ("quantity", "members", "each") if field in fields]
            if empty := [field for field in counting if row.cell(fields[field]) == ""]:
                self._fault(row, empty[0], "the count is empty; write it, or 0 to leave the row out")
            line["quantity"] = members or 1

    def _fault(self, row: Row, field: str | None, message: str) -> None:
        self.faults.append(self._table.source.fault(message, row.number, field and self._columns.name(field)))


def _check_quantity_column(listing: Listing, finder: ColumnFinder, columns: Columns, rows: list[Row]) -> None:
    """A quantity under a header that is not known must not turn into one of each."""
    if "quantity" in finder.named or {"quantity", "each", "members"} & set(columns.fields):
        return
    for index in range(max(len(row.cells) for row in rows)):
        texts = [text for row in rows if (text := as_text(row.cell(index)))]
        if index not in columns.fields.values() and texts and all(text[0].isdigit() for text in texts):
            header = f" ({printable(columns.headers[index].text)})" if index < len(columns.headers) else ""
            message = (
                f"no column is known as quantity, and this may be it; in {finder.hint} name quantity, or set it null"
            )
            raise listing.source.refusal(message, column=letter(index) + header)
    meaning = "stock has no limit" if finder.layout.name == "stock" else "each row is one part"
    listing.warnings.append(f"there is no quantity column, so {meaning}")


def _drop_bare_totals(listing: Listing, rows: list[Row]) -> None:
    """A row without a name whose quantity and length are the sums of those above it is a total."""
    lines, listing.lines, listing.rows = listing.lines, [], []
    zero = (0, 0, 0.0, 0.0)
    group, overall, totals = zero, zero, []
    for row, line in zip(rows, lines, strict=True):
        quantity, length = line.get("quantity", 1), line["length"]
        named = listing.lines and any(listing.lines[-1].get(field) for field in _NAMES)
        if not any(line.get(field) for field in _NAMES) and any(
            count >= (1 if named else 3) and quantity == pieces and any(math.isclose(length, each) for each in lengths)
            for count, pieces, *lengths in (group, overall)
        ):
            listing.skip(row, "it is the sum of the rows above")
            totals.append(row.number)
            group = zero
            continue
        listing.add(row.number, line)
        group, overall = ((n + 1, q + quantity, a + length, b + length * quantity) for n, q, a, b in (group, overall))
    listing.warn(totals, "skipped as a total, since it has no name and holds the sums of the rows above")


def _describe(listing: Listing, finder: ColumnFinder, columns: Columns, values: Values) -> None:
    fields = {index: field for field, index in columns.fields.items()}
    for index in range(max(len(columns.headers), max(fields) + 1)):
        field = fields.get(index)
        header = columns.headers[index] if index < len(columns.headers) else None
        unit = values.units.get(field or "")
        if field == "diameter":
            unit = UNITS.get(columns.header(field).note, "mm")
        if field or (header and header.text):
            listing.describe(letter(index), header.text if header else "", field, unit)
        if header and not field and header.word in GRAIN and "material" in finder.layout.fields:
            listing.warnings.append(
                f"column {letter(index)} ({header.text}) was NOT read; only `rotatable` keeps grain"
            )
