"""Which unread columns may count parts, and the refusal of a list whose quantity may be among them."""

import re
from itertools import pairwise

from app.importing.columns import Columns
from app.importing.evidence import sizes_in
from app.importing.finder import ColumnFinder
from app.importing.header_words import NUMBERING, OTHER_FIGURES, is_remark
from app.importing.headers import RATE, Header
from app.importing.numbers import UNITS, readings
from app.importing.table import Listing, Row, as_text


def whole_number(cell: str | float) -> int:
    """0 if the cell is no whole number above 0."""
    values, suffix = readings(cell)
    return (
        int(values[0]) if len(values) == 1 and values[0].is_integer() and values[0] > 0 and suffix in ("", "x") else 0
    )


def may_multiply(header: Header) -> bool:
    """Not under a size, a weight, a price or a name."""
    known = header.is_known and all(header.rank(field) is None for field in ("quantity", "members", "each"))
    is_label = "id" in header.words or (
        header.words[-1:] in (("no",), ("nr",), ("number",)) and is_remark(header.words)
    )
    if is_label or header.note in UNITS or header.word in ("x", "y", "z"):
        return False
    return not known and OTHER_FIGURES.isdisjoint(header.words) and not RATE.search(header.text.casefold())


def check_quantity_column(listing: Listing, finder: ColumnFinder, columns: Columns, rows: list[Row]) -> None:
    """A quantity under a header that is not known must not turn into one of each."""
    if "quantity" in finder.named or {"quantity", "each", "members"} & set(columns.fields) or columns.matrix:
        return
    for index in range(max(len(row.cells) for row in rows)):
        texts = [text for row in rows if (text := as_text(row.cell(index)))]
        if texts and all(map(_may_be_count, texts)) and _may_count(finder, columns, index, texts):
            message = "no column is known as quantity, and this may be it; "
            message += f"in {finder.hint} name quantity, or set it null"
            raise listing.source.refusal(message, column=columns.name_at(index))
    meaning = "stock has no limit" if finder.layout.name == "stock" else "each row is one part"
    listing.warnings.append(f"there is no quantity column, so {meaning}")


def _may_be_count(text: str) -> bool:
    values, suffix = readings(text)
    if values:
        return suffix not in UNITS and any(value.is_integer() for value in values)
    return text[0].isdigit() and not sizes_in(text) and not re.match(r"\d+[-/.:]\d", text)


def _may_count(finder: ColumnFinder, columns: Columns, index: int, texts: list[str]) -> bool:
    """`No.` heads the rows' numbers in one list and their quantities in another."""
    header = columns.header_at(index)
    is_id = index == columns.fields.get("id") and "id" not in finder.named
    if header.word in NUMBERING and (is_id or index == 0):
        numbers = [int(text) for text in texts if text.isdecimal() and len(text) < 10]
        return any(after != before + 1 for before, after in pairwise([0, *numbers]))
    free = index not in {*columns.fields.values(), *columns.legs}
    return free and (header.word in NUMBERING or may_multiply(header))
