"""Where each field of a line stands in a table."""

from collections.abc import Callable
from dataclasses import dataclass, field

from app.importing.headers import Header, read_header
from app.importing.numbers import figure
from app.importing.table import Cell, Row, as_text, letter
from solvers.core.phrasing import printable


@dataclass
class Columns:
    headers: list[Header]
    header_rows: list[Row]
    first: int
    """The index of the first row under the header."""
    fields: dict[str, int] = field(default_factory=dict)
    picks: dict[str, Callable[[Row], Cell]] = field(default_factory=dict)
    """For a field that is not its column's whole cell, such as one of three sizes, how it is taken from a row."""
    inferred: set[str] = field(default_factory=set)
    """The fields whose column was told from its cells."""
    matrix: dict[int, str] = field(default_factory=dict)
    """The columns that each count the parts of one diameter, profile or length, with that value."""
    matrix_field: str = ""
    legs: set[int] = field(default_factory=set)
    """The columns of a bent shape's legs, which are no field."""
    warnings: list[str] = field(default_factory=list)

    def cell(self, row: Row, name: str) -> Cell:
        """Empty if no column has the field."""
        if name in self.picks:
            return self.picks[name](row)
        return row.cell(self.fields[name]) if name in self.fields else ""

    def text(self, row: Row, name: str) -> str:
        return as_text(self.cell(row, name))

    def name(self, name: str) -> str:
        return self.name_at(self.fields[name])

    def name_at(self, index: int) -> str:
        text = self.header_at(index).text
        return letter(index) + (f" ({printable(text)})" if text else "")

    def header(self, name: str) -> Header:
        return self.header_at(self.fields[name]) if name in self.fields else read_header("")

    def header_at(self, index: int) -> Header:
        return self.headers[index] if index < len(self.headers) else read_header("")

    def unread(self, rows: list[Row]) -> list[int]:
        """The columns that hold something in these rows and give no field."""
        taken = {*self.fields.values(), *self.matrix}
        width = max((len(row.cells) for row in rows), default=0)
        return [at for at in range(width) if at not in taken and any(row.cell(at) != "" for row in rows)]

    def repeats(self, row: Row) -> bool:
        """Whether the row is one of the header's again, as on each page of a report."""
        is_sized = "length" in self.fields and figure(row.cell(self.fields["length"])) is not None
        return not is_sized and any(self._equal(row, header) for header in self.header_rows)

    def _equal(self, row: Row, header: Row) -> bool:
        read = [at for at in self.fields.values() if header.cell(at) != ""]
        rest = (at for at in self.fields.values() if header.cell(at) == "")
        same = (read_header(as_text(row.cell(at))) == read_header(as_text(header.cell(at))) for at in read)
        return bool(read) and all(same) and all(row.cell(at) == "" for at in rest)
