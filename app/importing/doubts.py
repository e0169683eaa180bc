"""Looks over a table that has been read for signs that it means something else."""

import re
from itertools import pairwise

from app.importing.columns import ColumnFinder, Columns
from app.importing.numbers import millimetres
from app.importing.sifting import resembles_total
from app.importing.table import Listing, Row, as_text
from app.importing.vocabulary import HEADERS, LENGTHS, NUMBERING
from solvers.core.lengths import UnitName

_SECTION = ("width", "height", "thickness", "diameter")
_RAW = re.compile("raw|rough|roh|brut|grezz|ruw|surow|заготов")
# In millimetres. A list with no larger size is more likely in metres.
_TINY = 20


def check_quantity_column(listing: Listing, finder: ColumnFinder, columns: Columns, rows: list[Row]) -> None:
    """A quantity under a header that is not known must not turn into one of each."""
    if "quantity" in finder.named or {"quantity", "each", "members"} & set(columns.fields):
        return
    for index in range(max(len(row.cells) for row in rows)):
        texts = [text for row in rows if (text := as_text(row.cell(index)))]
        if texts and all(text[0].isdigit() for text in texts) and _may_count(finder, columns, index, texts):
            message = "no column is known as quantity, and this may be it; "
            message += f"in {finder.hint} name quantity, or set it null"
            raise listing.source.refusal(message, column=columns.name_at(index))
    meaning = "stock has no limit" if finder.layout.name == "stock" else "each row is one part"
    listing.warnings.append(f"there is no quantity column, so {meaning}")


def _may_count(finder: ColumnFinder, columns: Columns, index: int, texts: list[str]) -> bool:
    """`No.` heads the rows' numbers in one list and their quantities in another."""
    if index == columns.fields.get("id") and "id" not in finder.named and columns.header("id").word in NUMBERING:
        numbers = [int(text) for text in texts if text.isdecimal() and len(text) < 10]
        return any(after != before + 1 for before, after in pairwise([0, *numbers]))
    return index not in columns.fields.values()


def warn_of_doubts(listing: Listing, finder: ColumnFinder, columns: Columns, rows: list[Row], unit: UnitName) -> None:
    """`rows` are those of the listing's lines, and `unit` is the order's."""
    worded = [row.number for row in rows if resembles_total(row)]
    listing.warn(worded, "read as a part, though it is worded like a total")
    for field in ("profile", "material", "grade", "thickness", "weight", "period", "cost"):
        blank = [row.number for row, line in zip(rows, listing.lines, strict=True) if field not in line]
        if len(blank) < len(rows):
            listing.warn(blank, f"no {field} is given, though other rows have one; none is taken from the row above")
    largest = max(line[side] for line in listing.lines for side in LENGTHS if side in line)
    if largest * millimetres(unit) < _TINY:
        message = f"every size is under {_TINY} mm; if that is wrong, set `file_unit` or `decimal_mark`"
        listing.warn(listing.rows, message)
    if "weight" in finder.layout.fields and "weight" not in {*columns.fields, *finder.named}:
        listing.warnings.append("there is no weight column, so `max_weight` will not limit a load")
    if columns.fields.keys() & {"each", "members", "quantity"} == {"each"} and "each" not in finder.named:
        listing.warnings.append("no column counts the members, so each row is cut for one")
    if "profile" in finder.layout.fields:
        _warn_of_sections(listing, columns, rows)
    if "grain" in finder.layout.fields:
        _warn_of_panels(listing, finder, columns)


def _warn_of_panels(listing: Listing, finder: ColumnFinder, columns: Columns) -> None:
    length = columns.header("length").word
    for index, header in enumerate(columns.headers):
        if index not in columns.fields.values() and length in _RAW.split(header.word)[:-1]:
            place = listing.source.place(column=columns.name_at(index))
            listing.warnings.append(f"{place}: NOT read; if it is the size to cut, name it in {finder.hint}")
    if length in HEADERS["width"]:
        place = listing.source.place(column=columns.name("length"))
        listing.warnings.append(f"{place}: read as the length, so the grain of a fixed piece runs along it")
    if not {"grain", "rotatable"} & {*columns.fields, *finder.named}:
        listing.warnings.append("no column gives the grain, so every piece may be turned")


def _warn_of_sections(listing: Listing, columns: Columns, rows: list[Row]) -> None:
    """Only the profile keeps bars apart, and a timber list may give the section in other columns."""
    profiles = [line.get("profile") for line in listing.lines]
    for index, header in enumerate(columns.headers):
        if index not in columns.fields.values() and any(header.word in HEADERS[field] for field in _SECTION):
            sections = {(profile, row.cell(index)) for profile, row in zip(profiles, rows, strict=True)}
            if len(sections) > len(set(profiles)):
                place = listing.source.place(column=columns.name_at(index))
                listing.warnings.append(
                    f"{place}: NOT read, so parts that differ in it share bars; give each a profile"
                )
