"""From a table to the lines of an order."""

from collections import Counter
from typing import Any

from app.importing.columns import ColumnFinder, Columns
from app.importing.doubts import check_quantity_column, warn_of_doubts
from app.importing.numbers import split_bar_size
from app.importing.schema import Hints
from app.importing.sifting import NOTES, sift
from app.importing.table import MOST_FAULTS, Listing, Row, Table, UnreadableError, as_text, letter
from app.importing.totals import drop_bare_totals
from app.importing.values import Values
from app.importing.vocabulary import HEADERS, UNLIMITED, key
from solvers.core.errors import Fault
from solvers.core.lengths import UnitName
from solvers.core.phrasing import printable


def read_lines(table: Table, finder: ColumnFinder, hints: Hints, unit: UnitName | None) -> Listing:
    """Raises `UnreadableError` with the faults of all rows."""
    columns, listing = finder.find(table), Listing(table.source, warnings=list(table.warnings))
    rows = sift(table, columns, listing)
    if not rows:
        raise table.source.refusal("no row under the header has a size and a quantity to read")
    noted = {each.row for each in listing.skipped if each.reason in NOTES}
    notes = [row for row in table.rows if row.number in noted]
    values = Values(listing, columns, rows, notes, hints, unit)
    reader = _RowReader(table, finder, columns, values, rows)
    for row in rows:
        if len(reader.faults) >= MOST_FAULTS:
            break
        if (line := reader.line(row)) is not None:
            listing.add(row.number, line)
    if reader.faults:
        raise UnreadableError(reader.faults)
    check_quantity_column(listing, finder, columns, rows)
    drop_bare_totals(listing, rows)
    read = set(listing.rows)
    warn_of_doubts(listing, finder, columns, [row for row in rows if row.number in read], unit or "mm")
    for how, numbers in table.withdrawn.items():
        listing.warn(sorted(read & numbers), f"{how} in the workbook, but IN the order; delete what is not wanted")
    _describe(listing, columns, values)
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
        cells = {field: self._value(row, field) for field in self._columns.fields}
        line: dict[str, Any] = {field: value for field, value in cells.items() if value is not None}
        if len(self.faults) == before:
            self._count(row, line)
        if "diameter" in line and "grade" not in line:
            grade = split_bar_size(row.cell(self._columns.fields["diameter"]))[0]
            line |= {"grade": grade} if grade.isalpha() else {}
        if "member" in self._columns.fields:  # a schedule names a member on its first row only
            self._member = line.pop("member", self._member)
            line |= {"id": name} if (name := "/".join(filter(None, [self._member, line.get("id")]))) else {}
        if "grain" in line:  # it runs along the piece's length in an order
            sides = (line.get("length"), line.get("width"))
            line["length"], line["width"] = sides if line.pop("grain") else sides[::-1]
            line["rotatable"] = False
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


def _describe(listing: Listing, columns: Columns, values: Values) -> None:
    fields = {index: field for field, index in columns.fields.items()}
    for index in range(max(len(columns.headers), max(fields) + 1)):
        field = fields.get(index)
        header = columns.headers[index] if index < len(columns.headers) else None
        unit = values.unit_of(field) if field else None
        if field or (header and header.text):
            listing.describe(letter(index), header.text if header else "", field, unit)
