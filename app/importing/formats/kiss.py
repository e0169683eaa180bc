"""KISS, the bill of materials that American detailing programs send to fabricators. Only its D lines list parts."""

import re
from typing import NamedTuple

from app.importing.formats.records import Records, without_skipped
from app.importing.numbers import UNITS, in_unit, read_length
from app.importing.table import MOST_FAULTS, Line, Listing, Row, UnreadableError, letter
from app.importing.unread import add_tag
from solvers.core.lengths import UnitName, decimal
from solvers.core.phrasing import printable

_START = re.compile(r"[\s*\"]*KISS\"?[ \t]*[,\r\n]", re.IGNORECASE)
_NUMBER = re.compile(r"\d{1,9}(\.\d{0,9})?")
_PLATE = "PL"
_FASTENERS = {
    "HS": "a bolt", "AB": "an anchor bolt", "MB": "a bolt", "WS": "a stud", "NU": "a nut", "WA": "a washer",
}  # fmt: skip
_NOT_PARTS = "it is no D line, so it lists no part"
# A plate's size that is in the other unit than the header says gives a plate outside these, in millimetres.
_THICKEST, _NARROWEST = 200, 20


class _Detail(NamedTuple):
    """A D line's fields after the D. The length is in millimetres, and the quantity is the total."""

    drawing: str
    revision: str
    assembly: str
    part: str
    quantity: str
    type: str
    size: str
    grade: str
    length: str
    finish: str = ""
    notes: str = ""


def is_kiss(text: str) -> bool:
    return bool(_START.match(text[:1000]))


def read_kiss(text: str, records: Records) -> Listing:
    """Beams take the bars and plates the plates. The rest is skipped, with a warning."""
    source, wanted = records.source, records.kind_of_part
    if not wanted:
        raise source.refusal("this is KISS, which lists the pieces of a beams or plates order only")
    listing, faults, size_unit = Listing(source), [], None
    for row in without_skipped(records.lines(text), records.skip, listing):
        # A size such as 1/2"X12" has its marks in no quotation, so this is not CSV.
        record, *fields = (re.sub(r'^"(.*)"$', r"\1", field.strip()) for field in row.texts[0].split(",", 12))
        if record.upper() == "H":
            size_unit = _unit_of_sizes(fields)
        try:
            _read_line(row, fields if record.upper() == "D" else None, size_unit, records, listing)
        except ValueError as error:
            faults.append(source.fault(str(error), row.number))
    if faults or not listing.lines:
        other = "plates" if wanted == "bar" else "beams"
        raise UnreadableError(faults[:MOST_FAULTS] or [source.fault(f"the file lists no {wanted}; try it as {other}")])
    for reason in dict.fromkeys(each.reason for each in listing.skipped if each.reason.startswith("it is a")):
        listing.warn(listing.skipped_for(reason), f"NOT in the order, since {reason}")
    read = {"part": "id", "quantity": "quantity", "length": "length"}
    read |= (
        {"type": "profile", "size": "profile", "grade": "grade"}
        if wanted == "bar"
        else {"size": "width", "grade": "material"}
    )
    for index, name in enumerate(_Detail._fields, 1):
        listing.describe(letter(index), f"D line, {name}", read.get(name), "mm" if name == "length" else None)
    return listing


def _unit_of_sizes(header: list[str]) -> UnitName | None:
    """The H line's sixth field says whether the job is metric."""
    flag = header[5].upper() if len(header) > 5 else ""
    return "mm" if flag == "T" else "in" if flag == "F" else None


def _read_line(
    row: Row, fields: list[str] | None, size_unit: UnitName | None, records: Records, listing: Listing
) -> None:
    if fields is None:
        return listing.skip(row, _NOT_PARTS)
    if len(fields) < 9:
        raise ValueError("the D line is cut short before its length")
    detail = _Detail(*fields[:11])
    shape = detail.type.upper()
    if shape in _FASTENERS:
        return listing.skip(row, f"it is {_FASTENERS[shape]}")
    if (shape == _PLATE) != (records.kind_of_part == "plate"):
        return listing.skip(
            row, "it is a plate; import it as plates" if shape == _PLATE else "it is a bar; import it as beams"
        )
    if not detail.quantity.isascii() or not detail.quantity.isdigit() or len(detail.quantity) > 9:
        raise ValueError(f"field F, the quantity, is {printable(detail.quantity) or 'missing'}, not a whole number")
    if not int(detail.quantity):
        return listing.skip(row, "its quantity is 0")
    if not _NUMBER.fullmatch(detail.length) or not float(detail.length):
        length = printable(detail.length) or "missing"
        raise ValueError(f"field J, the length, is {length}, not a length in mm; mend it, or name it in `skip_rows`")
    if "." not in detail.length and detail.finish.isdecimal() and len(fields) > len(_Detail._fields):
        raise ValueError("field J, the length, seems to have a decimal comma, where KISS has a point")
    return listing.add(row.number, _part(detail, size_unit, records.unit))


def _part(detail: _Detail, size_unit: UnitName | None, unit: UnitName) -> Line:
    line: Line = {"quantity": int(detail.quantity), "length": in_unit(float(detail.length), "mm", unit)}
    names = {"id": detail.part or detail.assembly}
    if detail.type.upper() == _PLATE:
        thickness, width = _plate_size(detail.size, size_unit)
        names |= {"material": detail.grade, "thickness": decimal(round(thickness, 3))}
        line["width"] = in_unit(width, "mm", unit)
    else:
        profile = detail.size if detail.size.upper().startswith(detail.type.upper()) else detail.type + detail.size
        names |= {"profile": profile, "grade": detail.grade}
    for name in ("drawing", "revision", "assembly", "finish", "notes"):
        add_tag(line, name, getattr(detail, name))
    return line | {field: text for field, text in names.items() if text}


def _plate_size(size: str, unit: UnitName | None) -> tuple[float, float]:
    """The thickness and the width in millimetres. A fraction or an inch mark outweighs the header."""
    complaint = f"field H, the plate's size, is {printable(size) or 'missing'}"
    try:
        sides = [read_length(side.strip()) for side in re.split("[x*×]", size.casefold().removeprefix("pl"))]
    except ValueError:
        sides = []
    if len(sides) != 2 or not all(side.point and side.point > 0 for side in sides):
        raise ValueError(f"{complaint}, not a thickness by a width")
    marked = next((UNITS[side.suffix] for side in sides if side.suffix), None)
    likely = []
    for each in [marked or unit] if marked or unit else ["mm", "in"]:
        thickness, width = sorted(in_unit(side.point or 0, UNITS[side.suffix or each or ""], "mm") for side in sides)
        likely += [(thickness, width)] if marked or (thickness <= _THICKEST and width >= _NARROWEST) else []
    if len(likely) == 1:
        return likely[0]
    raise ValueError(f"{complaint}, which may be in inches or in mm; write its unit, or mend the H line's metric field")
