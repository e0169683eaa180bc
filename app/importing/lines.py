"""From a table to the lines of an order."""

from collections import Counter
from dataclasses import dataclass

from app.importing.arrangements import find_arrangements
from app.importing.columns import Columns
from app.importing.counting import settle_counts
from app.importing.defaults import for_stock
from app.importing.doubts import warn_of_doubts
from app.importing.finder import ColumnFinder
from app.importing.header_words import HEADERS
from app.importing.inference import Inference, infer_columns
from app.importing.numbers import split_bar_size
from app.importing.preview import Previews
from app.importing.quantities import check_quantity_column
from app.importing.row_ranges import RowRanges
from app.importing.schema import Hints
from app.importing.shop_rules import release_misfits
from app.importing.sifting import NOTES, Sifter
from app.importing.table import MOST_FAULTS, Cell, Line, Listing, Row, Table, UnreadableError, as_text, letter
from app.importing.totals import check_total_rows, drop_bare_totals
from app.importing.unread import keep_as_tags, tag_names, warn_of_unread
from app.importing.values import Values, units_named_in
from app.importing.vocabulary import NOTHING, UNLIMITED, Layout, key
from app.importing.worded import AS_THE_MATERIAL
from solvers.core.errors import Fault
from solvers.core.lengths import UnitName
from solvers.core.phrasing import printable

# A dash or `none` under one of these means that the line has no such rule.
_MAY_BE_NONE = ("lap", "group", "start_angle", "end_angle", "max_load", "max_above", "multiplier")


@dataclass(frozen=True)
class Context:
    """What holds for every list of one upload."""

    hints: Hints
    unit: UnitName | None
    """The order's, if it states one."""
    most_lines: int
    defaults: Line
    previews: Previews

    def skip_rows(self, layout: Layout) -> RowRanges:
        return RowRanges(self.hints.stock_skip_rows if layout.name == "stock" else self.hints.skip_rows)

    def defaults_of(self, layout: Layout) -> Line:
        return for_stock(self.defaults) if layout.name == "stock" else self.defaults


def read_lines(table: Table, finder: ColumnFinder, context: Context) -> Listing:
    """Raises `UnreadableError` with the faults of all rows."""
    defaults, listing = context.defaults_of(finder.layout), Listing(table.source)
    columns = _find_columns(table, finder, defaults)
    rows = Sifter(table, columns, finder.layout, listing).part_rows()
    if not rows:
        raise table.source.refusal("no row under the header has a size and a quantity to read")
    noted = {each.row for each in listing.skipped if each.reason in NOTES}
    notes = units_named_in([row for row in table.rows if row.number in noted]) | table.shown_units
    values = Values(listing, columns, rows, notes, context.hints, context.unit)
    listing.warnings += columns.warnings
    rows = _RowReader(table, finder.layout, columns, values, defaults).read(rows, listing)
    if "quantity" not in defaults:
        check_quantity_column(listing, finder, columns, rows)
    drop_bare_totals(listing, rows)
    check_total_rows(listing, columns, table.rows[columns.first :])
    kept = set(listing.rows)
    rows = [row for row in rows if row.number in kept]
    explained = settle_counts(listing, finder, columns, rows, context.unit or "mm")
    warn_of_unread(listing, finder, columns, rows, explained)
    warn_of_doubts(listing, finder, columns, rows, context.unit or "mm", defaults)
    for how, numbers in table.withdrawn.items():
        listing.warn(sorted(kept & numbers), f"{how} in the workbook, but IN the order; delete what is not wanted")
    keep_as_tags(listing, columns, rows)
    _describe(listing, finder, columns, values)
    return listing


def _find_columns(table: Table, finder: ColumnFinder, defaults: Line) -> Columns:
    columns = finder.find(table)
    find_arrangements(Inference(table, finder, columns))
    seen = Inference(table, finder, columns)
    infer_columns(seen)
    release_misfits(seen, defaults)
    given = {*columns.fields, *defaults, columns.matrix_field}
    if missing := [field for field in finder.layout.required if field not in given]:
        header = max(columns.header_rows or table.rows[:1], key=finder.score)
        cause = f"no column is known as {' or '.join(missing)} among: {printable(', '.join(header.texts), 200)}"
        other = "" if "length" in missing else ", or give all rows one in `defaults`"
        raise table.source.refusal(f"{cause}; name it in {finder.hint}{other}", header.number)
    return columns


class _RowReader:
    def __init__(self, table: Table, layout: Layout, columns: Columns, values: Values, defaults: Line) -> None:
        self._table, self._layout, self._columns, self._values = table, layout, columns, values
        self._defaults = defaults
        self._member = ""
        self._left_to_material: list[int] = []
        self._faults: list[Fault] = []

    def read(self, rows: list[Row], listing: Listing) -> list[Row]:
        """Adds the lines to the listing, and returns the row of each. A row of a matrix gives several."""
        width = len(self._columns.headers) or Counter(len(row.cells) for row in rows).most_common(1)[0][0]
        shortest, origins = min(len(row.cells) for row in rows), []
        for row in rows:
            if len(self._faults) >= MOST_FAULTS:
                break
            if self._is_shifted(row, width, shortest):
                message = f"it has {len(row.cells)} cells for {width} columns; a value with a "
                self._fault(row, None, message + f"{self._table.separator!r} in it must stand in quotation marks")
                continue
            lines = self._matrix_lines(row) if self._columns.matrix else [self._line(row, {})]
            if not lines:
                listing.skip(row, "it counts no part")
            for line in lines:
                listing.add(row.number, line)
                origins.append(row)
        if self._faults or not origins:
            raise UnreadableError(self._faults or [self._table.source.fault("no row counts a part")])
        listing.warn(self._left_to_material, "the material's grain is not in the list, so the piece may not be turned")
        return origins

    def _is_shifted(self, row: Row, width: int, shortest: int) -> bool:
        if self._table.separator is None or len(row.cells) <= width:
            return False
        return any(row.cells[width:]) or (self._table.separator == "," and len(row.cells) > shortest)

    def _matrix_lines(self, row: Row) -> list[Line]:
        columns = self._columns
        counted = [at for at in columns.matrix if as_text(row.cell(at)).strip("-–0., ")]
        return [
            self._line(row, {columns.matrix_field: (columns.matrix[at], at), "quantity": (row.cell(at), at)})
            for at in counted
        ]

    def _line(self, row: Row, own: dict[str, tuple[Cell, int]]) -> Line:
        """`own` has cells, each with its column, that stand in for those of the row."""
        columns, before = self._columns, len(self._faults)
        cells = {
            field: (columns.cell(row, field), at) for field, at in columns.fields.items() if field != "total"
        } | own
        read = {field: self._value(row, field, *place) for field, place in cells.items()}
        line: Line = {field: value for field, value in read.items() if value is not None}
        if "diameter" in line and "grade" not in line:
            grade = split_bar_size(cells["diameter"][0])[0]
            line |= {"grade": grade} if grade.isalpha() else {}
        turning = {"grain", "rotatable"} if line.keys() & {"grain", "rotatable"} else set()
        line = {field: value for field, value in self._defaults.items() if field not in {*turning, "quantity"}} | line
        if len(self._faults) == before:
            self._count(row, line)
        if "member" in columns.fields:  # a schedule names a member on its first row only
            self._member = line.pop("member", self._member)
            line |= {"id": name} if (name := "/".join(filter(None, [self._member, line.get("id")]))) else {}
        if line.get("rotatable") == AS_THE_MATERIAL:
            self._left_to_material.append(row.number)
        return fixed_by_grain({field: value for field, value in line.items() if field not in ("enabled", "unit")})

    def _value(self, row: Row, field: str, cell: Cell, column: int) -> object:
        text, needed = as_text(cell), field in self._layout.required
        if needed and not text and field not in self._defaults:
            self._fault(row, column, f"the {field} is empty")
        if not text or (field == "quantity" and self._layout.name == "stock" and key(text) in UNLIMITED):
            return None
        if field in _MAY_BE_NONE and key(text) in (*NOTHING, *UNLIMITED):
            return None
        try:
            value = self._values.read(field, row, cell)
        except ValueError as error:
            self._fault(row, column, f"{printable(text)} {error}")
            return None
        if needed and not value:
            self._fault(row, column, f"the {field} is 0")
        return None if field == "lap" and not value else value

    def _count(self, row: Row, line: Line) -> None:
        """Demand is members × bars in each, which a stated total must bear out."""
        fields = self._columns.fields
        if "members" in fields and "each" not in fields and "quantity" in fields:
            if HEADERS["quantity"].get(self._columns.header("quantity").word) == 0:
                line.pop("members", None)
            members = None  # whether they multiply the quantity is for the totals to show
        else:
            members, each = line.pop("members", None if "members" in fields else 1), line.pop("each", None)
            if members is not None and each is not None:
                total = line.setdefault("quantity", members * each)
                if total != members * each and "members" in fields:
                    self._fault(row, fields["quantity"], f"{total} is not {members} members × {each} bars in each")
        if "quantity" not in line and self._layout.name != "stock":
            counting = [field for field in ("quantity", "members", "each") if field in fields]
            empty = [field for field in counting if self._columns.cell(row, field) == ""]
            if empty and "quantity" not in self._defaults:
                self._fault(row, fields[empty[0]], "the count is empty; write it, or 0 to leave the row out")
            line["quantity"] = members if counting and members else self._defaults.get("quantity", 1)

    def _fault(self, row: Row, column: int | None, message: str) -> None:
        name = None if column is None else self._columns.name_at(column)
        self._faults.append(self._table.source.fault(message, row.number, name))


def fixed_by_grain(line: Line) -> Line:
    """In an order the grain runs along a piece's length, so a piece with its grain across has its sides swapped."""
    if isinstance(turn := line.get("rotatable"), str):
        line["rotatable"] = False
        line |= {"grain": False} if turn == "across" and "height" not in line else {}
    if "grain" in line:
        sides = (line.get("length"), line.get("width"))
        line["length"], line["width"] = sides if line.pop("grain") else sides[::-1]
        line["rotatable"] = False
    return line


def _describe(listing: Listing, finder: ColumnFinder, columns: Columns, values: Values) -> None:
    names = tag_names(columns, sorted(set(columns.fields.values())))
    listing.guessed = {field: names[at] for field, at in columns.fields.items() if field not in finder.named}
    listing.inferred = columns.inferred
    for index in range(max([len(columns.headers), *(at + 1 for at in columns.fields.values())])):
        fields = [field for field, at in columns.fields.items() if at == index] + ["quantity"] * (
            index in columns.matrix
        )
        header = columns.header_at(index).text
        for field in fields:
            listing.describe(letter(index), header, field, values.unit_of(field))
        if header and not fields:
            listing.describe(letter(index), header, None, None)
