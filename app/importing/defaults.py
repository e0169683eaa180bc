"""The hint `defaults`: values for the fields that a list does not give."""

from app.importing.columns import Columns
from app.importing.schema import Hints
from app.importing.table import Cell, Line, Listing, Row, Source, as_text
from app.importing.values import Values
from app.importing.vocabulary import Layout
from solvers.core.errors import Fault, OrderError
from solvers.core.lengths import UnitName
from solvers.core.phrasing import printable, suggestion

# These say how a table is read, and are no part of a line.
_NOT_OF_A_LINE = ("id", "member", "members", "each", "total", "enabled", "unit")
# Stock must be of what the parts are, so it takes these too.
_OF_STOCK = ("profile", "grade", "material", "thickness", "diameter")


def read_defaults(layout: Layout, hints: Hints, unit: UnitName | None) -> Line:
    """Each value is read as a cell would be. `layout` is that of the parts."""
    values = Values(Listing(Source("file")), Columns([], [], 0), [], set(), hints, unit)
    fields = [field for field in layout.fields if field not in _NOT_OF_A_LINE]
    defaults, faults = Line(), []
    for field, given in hints.defaults.items():
        pointer = f"/defaults/{field}" if field in fields else "/defaults"
        if field not in fields:
            near = suggestion(field, fields) or f"; the fields are {', '.join(fields)}"
            faults.append(Fault(pointer, f"`defaults` names {printable(field)}, which can have none{near}"))
        elif (cell := _as_cell(given)) != "":
            try:
                defaults[field] = values.read(field, Row(0, []), cell)
            except ValueError as error:
                faults.append(Fault(pointer, f"in `defaults`, the {field} {printable(as_text(cell))} {error}"))
    if faults:
        raise OrderError(faults[: len(fields)])
    return {field: value for field, value in defaults.items() if value is not None}


def for_stock(defaults: Line) -> Line:
    return {field: value for field, value in defaults.items() if field in _OF_STOCK}


def _as_cell(given: object) -> Cell:
    if isinstance(given, list):
        return ", ".join(map(str, given)) or "none"
    if isinstance(given, int | float) and not isinstance(given, bool) and abs(given) < 10**15:
        return float(given)
    return "" if given is None else str(given).strip()
