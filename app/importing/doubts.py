"""Looks over a table that has been read for signs that it means something else."""

from app.importing.columns import Columns
from app.importing.finder import ColumnFinder
from app.importing.numbers import figure, millimetres
from app.importing.sifting import resembles_total
from app.importing.table import Line, Listing, Row
from app.importing.vocabulary import HORIZONTAL, LENGTHS, VERTICAL, key
from solvers.core.lengths import UnitName

# In millimetres. A list with no larger size is more likely in metres.
_TINY = 20
_WEIGHT_UNITS = {"kg": "kg", "kgs": "kg", "кг": "kg", "g": "g", "t": "t", "lb": "lb", "lbs": "lb", "oz": "oz"}


def warn_of_doubts(
    listing: Listing, finder: ColumnFinder, columns: Columns, rows: list[Row], unit: UnitName, defaults: Line
) -> None:
    """`rows` are those of the listing's lines, and `unit` is the order's."""
    worded = [row.number for row in rows if resembles_total(row)]
    listing.warn(worded, "read as a part, though it is worded like a total")
    for field in ("profile", "section", "material", "grade", "thickness", "weight", "period", "cost"):
        blank = [row.number for row, line in zip(rows, listing.lines, strict=True) if field not in line]
        if len(blank) < len(rows):
            listing.warn(blank, f"no {field} is given, though other rows have one; none is taken from the row above")
    largest = max(line[side] for line in listing.lines for side in LENGTHS if side in line)
    if largest * millimetres(unit) < _TINY:
        message = f"every size is under {_TINY} mm; if that is wrong, set `file_unit` or `decimal_mark`"
        listing.warn(listing.rows, message)
    given = {*columns.fields, *finder.named, *defaults}
    if "weight" in finder.layout.fields and "weight" not in given:
        listing.warnings.append("there is no weight column, so `max_weight` will not limit a load")
    _check_weight_units(listing, finder, columns, rows)
    if columns.fields.keys() & {"each", "members", "quantity"} == {"each"} and "each" not in finder.named:
        listing.warnings.append("no column counts the members, so each row is cut for one")
    if "grain" in finder.layout.fields:
        _warn_of_panels(listing, columns, rows, given)
    elif "width" not in finder.layout.fields and "length" not in finder.named:
        _check_length_is_of_one(listing, finder, columns, rows)


def _check_weight_units(listing: Listing, finder: ColumnFinder, columns: Columns, rows: list[Row]) -> None:
    """An order's weights have no unit and are not converted, so a load limit holds only if all have the same one."""
    units = {field: unit for field in ("weight", "max_load") if (unit := _weight_unit(columns, rows, field))}
    if len(set(units.values())) > 1:
        message = (
            f"this is in {units['max_load']}, and the weight in {units['weight']}; write both in one unit,"
            f" or set max_load null in {finder.hint}"
        )
        raise listing.source.refusal(message, rows[0].number, columns.name("max_load"))
    for field, unit in list(units.items())[:1]:
        if unit != "kg":
            place = listing.source.place(column=columns.name(field))
            listing.warnings.append(f"{place}: weights stay in {unit}, so give the pallet's `max_weight` in {unit} too")


def _weight_unit(columns: Columns, rows: list[Row], field: str) -> str | None:
    """The unit that the header or the first filled cell names."""
    header = columns.header(field)
    cell = next(filter(None, (columns.text(row, field) for row in rows)), "")
    said = (header.note, header.word, cell.lstrip("0123456789.,' ").casefold())
    return next((_WEIGHT_UNITS[text] for text in said if text in _WEIGHT_UNITS), None)


def _warn_of_panels(listing: Listing, columns: Columns, rows: list[Row], given: set[str]) -> None:
    if columns.header("length").rank("width") is not None:
        place = listing.source.place(column=columns.name("length"))
        listing.warnings.append(f"{place}: read as the length, so the grain of a fixed piece runs along it")
    if not {"grain", "rotatable"} & given:
        listing.warnings.append("no column gives the grain, so every piece may be turned")
    for field in ("grain", "rotatable"):
        if any(key(columns.text(row, field)) in HORIZONTAL + VERTICAL for row in rows):
            place = listing.source.place(column=columns.name(field))
            listing.warnings.append(f"{place}: horizontal is read as along the length, and vertical as along the width")


def _check_length_is_of_one(listing: Listing, finder: ColumnFinder, columns: Columns, rows: list[Row]) -> None:
    """If the length is another column times the quantity, it is that of all the row's parts."""
    lengths = [figure(columns.cell(row, "length")) or 0 for row in rows]
    counts = [line.get("quantity", 1) for line in listing.lines]
    if "length" not in columns.fields or len(rows) < 2 or len(set(counts)) < 2:
        return
    for at in columns.unread(rows):
        products = ((figure(row.cell(at)) or 0) * count for row, count in zip(rows, counts, strict=True))
        if all(abs(product - length) < 0.001 * length for product, length in zip(products, lengths, strict=True)):
            message = (
                f"this is column {columns.name_at(at)} times the quantity; name the length of one part in {finder.hint}"
            )
            raise listing.source.refusal(message, rows[0].number, columns.name("length"))
