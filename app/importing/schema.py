"""What a caller may say about a parts list, and what the import answers."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field

from app.importing.row_ranges import checked_ranges
from solvers.core.fields import ANY_CASE, BLANK_IS_NONE, OptionalName, Record
from solvers.core.lengths import UnitName
from solvers.core.plan import Result

Part = Literal["file", "stock"]
NamedColumns = dict[str, OptionalName]
RowRanges = Annotated[Annotated[str, Field(max_length=10_000), AfterValidator(checked_ranges)] | None, BLANK_IS_NONE]


class Hints(Record):
    """What a file does not say about itself."""

    columns: NamedColumns = Field(default_factory=dict)
    """A JSON text that gives fields their column: its header, letter or number, or null for none."""
    stock_columns: NamedColumns = Field(default_factory=dict)
    """As `columns`, for the stock."""
    sheet: OptionalName = None
    """The workbook's sheet that lists the parts."""
    stock_sheet: OptionalName = None
    """The sheet that lists the stock."""
    encoding: OptionalName = None
    """Of a text file that is not Unicode, such as `windows-1250`."""
    decimal_mark: Annotated[Literal["point", "comma"], ANY_CASE] | None = None
    """`point` or `comma`, for a file whose numbers leave it open."""
    file_unit: Annotated[UnitName, ANY_CASE] | None = None
    """Of the lengths that name no unit. Left out, it is the order's."""
    skip_rows: RowRanges = None
    """Rows to leave out, such as `7, 12-15`."""
    stock_skip_rows: RowRanges = None
    """As `skip_rows`, for the stock."""
    defaults: dict[str, Any] = Field(default_factory=dict)
    """A JSON text that gives a value to a field that no column has, such as `{"diameter": 16}`."""


class ColumnReading(Result):
    """How one column was read."""

    file: Part
    sheet: str | None
    column: str
    """Its letter in a spreadsheet, or the field's letter in BVBS."""
    header: str
    field: str | None
    """Null if the column was not read."""
    unit: str | None
    """Of the cells that name none themselves."""


class SkippedRow(Result):
    """A row that gave no line of the order."""

    file: Part
    sheet: str | None
    """Or the file's name, where there are several files."""
    row: int
    text: str
    reason: str


class Preview(Result):
    """The headers and first rows of a list, as they stand in the file. It is empty if the file cannot be opened."""

    sheet: str | None = None
    sheets: list[str] = Field(default_factory=list)
    """All that the workbook shows."""
    header_row: int | None = None
    headers: list[str] = Field(default_factory=list)
    """From column A on. Empty if the list has no header."""
    rows: list[list[str]] = Field(default_factory=list)
    row_numbers: list[int] = Field(default_factory=list)
    """Of `rows`, as `skip_rows` and the messages count them."""


class ImportedOrder(Result):
    """An order, and an account of how it was read."""

    order: dict[str, Any]
    """Ready to post, once it has stock."""
    columns: list[ColumnReading]
    skipped: list[SkippedRow]
    warnings: list[str]
    """What was assumed, and what a person should look at before anything is cut."""
    preview: Preview
    stock_preview: Preview | None
    """Null if no file, sheet or table lists stock."""
