"""Rows of cells, whichever format they came from, and the faults found in them."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from app.importing.schema import ColumnReading, Part, SkippedRow
from solvers.core.errors import Fault, OrderError
from solvers.core.lengths import decimal
from solvers.core.phrasing import printable

Cell = str | float
"""A float is a workbook's own number, which has no decimal mark to be guessed."""

Line = dict[str, Any]
"""A line of the order in the making."""

MOST_COLUMNS = 256
MOST_CELLS = 3_000_000
"""Of a workbook, the empty ones within its rows included."""
MOST_FAULTS = 200
UNCOMPUTED = "(formula)"
"""Stands for a formula whose value the workbook does not hold."""
# Titles, rules and subtotals are rows too.
_ROWS_PER_LINE, _SPARE_ROWS = 3, 100


class UnreadableError(OrderError):
    """The file cannot be read without guessing."""


def as_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else decimal(cell)


def letter(column: int) -> str:
    """A spreadsheet's name for the column with this index."""
    return (letter(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


class Upload(NamedTuple):
    """One of several files that list the parts together."""

    name: str
    content: bytes


class Row(NamedTuple):
    number: int
    cells: list[Cell]

    def cell(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def texts(self) -> list[str]:
        """Of the cells that are not empty."""
        return [cell if isinstance(cell, str) else decimal(cell) for cell in self.cells if cell != ""]


@dataclass(frozen=True)
class Source:
    """The upload's part, and the sheet in it."""

    part: Part
    sheet: str | None = None
    member: str | None = None
    """The file's name, where the part is several files or a ZIP file."""

    def place(self, row: int | None = None, column: str | None = None) -> str:
        names = ["the stock file"] if self.part == "stock" else []
        names += [f"sheet {printable(self.sheet)}"] if self.sheet else []
        names += [f"file {printable(self.member, 100)}"] if self.member else []
        names += [f"row {row}"] if row else []
        return ", ".join([*names, f"column {column}"] if column else names)

    def fault(self, message: str, row: int | None = None, column: str | None = None) -> Fault:
        place = self.place(row, column)
        return Fault(f"/{self.part}", f"{place}: {message}" if place else message)

    def refusal(self, message: str, row: int | None = None, column: str | None = None) -> UnreadableError:
        return UnreadableError([self.fault(message, row, column)])


@dataclass
class Table:
    source: Source
    rows: list[Row]
    """The empty ones are left out."""
    separator: str | None = None
    warnings: list[str] = field(default_factory=list)
    withdrawn: dict[str, set[int]] = field(default_factory=dict)
    """The rows that a workbook shows as if they did not count, by how it shows them."""
    is_excerpt: bool = False
    """Whether the rows are taken from a larger table, in which the empty ones are already accounted for."""
    shown_units: set[str] = field(default_factory=set)
    """The units that a workbook's number formats show, where it is not known on which cells."""


def hidden_sheets_warning(names: list[str]) -> list[str]:
    return [f"these hidden sheets were not read: {printable(', '.join(names), 300)}"] if names else []


def most_rows(most_lines: int) -> int:
    return most_lines * _ROWS_PER_LINE + _SPARE_ROWS


def check_row_count(count: int, source: Source, most_lines: int) -> None:
    if count > most_rows(most_lines):
        raise source.refusal(f"the file has too many rows; an order may have {most_lines:,} lines")


def filled_rows(rows: Iterable[Row], source: Source, most_lines: int) -> list[Row]:
    """Ends the reading as soon as the file is known to be too large."""
    filled: list[Row] = []
    for row in rows:
        if not any(cell != "" for cell in row.cells):
            continue
        check_row_count(len(filled) + 1, source, most_lines)
        if any(cell != "" for cell in row.cells[MOST_COLUMNS:]):
            raise source.refusal(f"a row may have {MOST_COLUMNS} columns", row.number)
        del row.cells[MOST_COLUMNS:]
        filled.append(row)
    return filled


@dataclass
class Listing:
    """The lines that a file or a table gave, and the account of the rest."""

    source: Source
    lines: list[Line] = field(default_factory=list)
    places: list[tuple[Source, int]] = field(default_factory=list)
    """The row in which each line stood."""
    columns: list[ColumnReading] = field(default_factory=list)
    skipped: list[SkippedRow] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    guessed: dict[str, str] = field(default_factory=dict)
    """For each field that no hint named and that may yet turn out to be a tag, that tag's name."""
    inferred: set[str] = field(default_factory=set)
    """The fields that were told from the cells."""

    @property
    def rows(self) -> list[int]:
        return [row for _, row in self.places]

    def add(self, row: int, line: Line) -> None:
        self.places.append((self.source, row))
        self.lines.append(line)

    def extend(self, other: "Listing") -> None:
        self.lines += other.lines
        self.places += other.places
        self.columns += [column for column in other.columns if column not in self.columns[: 2 * MOST_COLUMNS]]
        self.skipped += other.skipped
        self.warnings += other.warnings
        self.guessed |= other.guessed
        self.inferred |= other.inferred

    def skip(self, row: Row, reason: str) -> None:
        text, part, sheet = printable(" | ".join(row.texts), 120), self.source.part, self.source.sheet
        skipped = SkippedRow(file=part, sheet=sheet or self.source.member, row=row.number, text=text, reason=reason)
        self.skipped.append(skipped)

    def skipped_for(self, reason: str) -> list[int]:
        return [each.row for each in self.skipped if each.reason == reason]

    def describe(self, column: str, header: str, name: str | None, unit: str | None) -> None:
        part, sheet = self.source.part, self.source.sheet
        self.columns.append(ColumnReading(file=part, sheet=sheet, column=column, header=header, field=name, unit=unit))

    def warn(self, rows: list[int], message: str) -> None:
        """One warning for all these rows, if there are any."""
        if rows:
            more = f" (and {len(rows) - 1:,} more)" if len(rows) > 1 else ""
            self.warnings.append(f"{self.source.place(rows[0])}{more}: {message}")
