"""BVBS, the format in which detailing programs send bars to the bending shop."""

import re
from typing import Any

from app.importing.formats.records import Records, without_skipped
from app.importing.numbers import millimetres
from app.importing.table import MOST_FAULTS, Listing, UnreadableError
from solvers.core.lengths import UnitName
from solvers.core.phrasing import printable

_BARS = ("BF2D", "BF3D", "BFWE")
_NOT_BARS = {"BFMA": "a mesh", "BFGT": "a lattice girder", "BFAU": "a spacer"}
_FIELDS = {"p": "id", "l": "length", "n": "quantity", "d": "diameter", "g": "grade"}
_START = re.compile(rf"^[ \t]*({'|'.join([*_BARS, *_NOT_BARS])})@", re.MULTILINE)
_CHECKSUM = re.compile(r"(.*@C)(\d{1,3})@?")
_NUMBER = re.compile(r"\d{1,9}([.,]\d{1,9})?")
# The checksum counts bytes, and a file may have been saved in another encoding since it was written.
_ENCODINGS = ("utf-8", "cp1252", "cp1250", "cp1254", "cp1251", "cp850", "mac-roman")


def is_bvbs(text: str) -> bool:
    return bool(_START.search(text[:10_000]))


def read_bvbs(text: str, records: Records) -> Listing:
    source, unit = records.source, records.unit
    if records.layout.name != "marks":
        raise source.refusal("this is BVBS, which lists the marks of a rebars order only")
    listing, faults, unchecked = Listing(source), [], []
    rows = without_skipped(records.lines(text), records.skip, listing)
    requested = len(listing.skipped)
    for row in rows:
        record = row.texts[0].strip()
        group = record.partition("@")[0]
        try:
            if group in _NOT_BARS:
                listing.skip(row, f"{group} is {_NOT_BARS[group]}, not a bar")
            elif "@" not in record:
                listing.skip(row, "it is no BVBS record")
            else:
                unchecked += [] if _verify(record) else [row.number]
                listing.add(row.number, _bar(record, unit))
        except ValueError as error:
            faults.append(source.fault(str(error), row.number))
    if faults or not listing.lines:
        raise UnreadableError(faults[:MOST_FAULTS] or [source.fault("the file lists no bars")])
    for name, field in _FIELDS.items():
        listing.describe(name, f"H block, {name}", field, "mm" if name in "ld" else None)
    listing.warnings.append("each bar is cut to the length in its header block; none is worked out from its bends")
    listing.warn(unchecked, "the record has no checksum")
    listing.warn([each.row for each in listing.skipped[requested:]], "this is no bar, so it is NOT in the order")
    return listing


def _verify(record: str) -> bool:
    """Whether the record has a checksum. A wrong one raises."""
    if not (found := _CHECKSUM.fullmatch(record)):
        if not record.endswith("@") or re.search(r"@C", record):
            raise ValueError("the record is cut short, or runs on after its checksum")
        return False
    sums = [96 - sum(found[1].encode(encoding, "ignore")) % 32 for encoding in _ENCODINGS if _holds(found[1], encoding)]
    if int(found[2]) not in sums:
        raise ValueError(f"the checksum is {found[2]} and should be {sums[0]}, so the record is damaged or was edited")
    return True


def _holds(text: str, encoding: str) -> bool:
    return text.encode(encoding, "ignore").decode(encoding) == text


def _header_block(record: str) -> dict[str, str]:
    group, *parts = record.split("@")
    if group not in _BARS or any(part.endswith(_BARS) for part in parts if part[:1] == "B"):
        raise ValueError(f"{printable(group)} is no BVBS record type, or the line holds several records")
    block = ""
    header: dict[str, str] = {}
    for part in parts:
        block, field = (part[0], part[1:]) if part[:1].isupper() else (block, part)
        if (
            block == "H"
            and field[:1] in _FIELDS
            and header.setdefault(field[0], field[1:].strip()) != field[1:].strip()
        ):
            raise ValueError(f"the header block has the field {field[0]} twice")
    return header


def _bar(record: str, unit: UnitName) -> dict[str, Any]:
    header = _header_block(record)
    for name in "lnd":
        if not _NUMBER.fullmatch(header.get(name, "")):
            raise ValueError(f"field {name}, the {_FIELDS[name]}, is {printable(header.get(name) or 'missing')}")
    length, count, diameter = (float(header[name].replace(",", ".")) for name in "lnd")
    if not header["n"].isdigit():
        raise ValueError(f"field n, the quantity, is {header['n']}, which is not a whole number")
    names = {_FIELDS[name]: header[name] for name in "pg" if header.get(name)}
    return names | {"length": round(length / millimetres(unit), 6), "quantity": int(count), "diameter": diameter}
