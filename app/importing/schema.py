"""What a caller may say about a parts list, and what the import answers."""

from typing import Annotated, Any, Literal

from pydantic import Field

from solvers.core.fields import ANY_CASE, OptionalName, Record
from solvers.core.lengths import UnitName
from solvers.core.plan import Result

Part = Literal["file", "stock"]
NamedColumns = dict[str, OptionalName]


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
    row: int
    text: str
    reason: str


class ImportedOrder(Result):
    """An order, and an account of how it was read."""

    order: dict[str, Any]
    """Ready to post, once it has stock."""
    columns: list[ColumnReading]
    skipped: list[SkippedRow]
    warnings: list[str]
    """What was assumed, and what a person should look at before anything is cut."""
