"""Tells a table's parts from the titles, rules, totals and footers among them."""

import re

from app.importing.columns import Columns
from app.importing.table import Listing, Row, Table, as_text
from app.importing.vocabulary import LENGTHS, NO, STOCK_SHEETS, VARYING, key

_TOTALS = (
    r"(?:sub|grand)?[ -]?totals?|totale|totaal|total (?:geral|general|général)|sous-total|sum|suma|soma|somme|summe"
    r"|zwischensumme|gesamt|gesamtsumme|insgesamt|(?:ara |genel )?toplam|razem|итого|всего"
    r"|(?:carried|brought) forward|übertrag|σ"
)
_TOTAL = re.compile(rf"(?:{_TOTALS})\b[\s:.=-]*(?P<after>.*)|(?P<before>.*?)[\s:-]+(?:{_TOTALS}):?")
_TOTAL_OF = re.compile(r"((for|für|de|of|weight|length|pieces|parts|bars|qty|quantity)\b.*)?|[(\d].*")
_FOOTER = re.compile(
    r"\W*((page|seite|p[aá]gina|sayfa|strona|стр)\W*\d+(\s*(of|von|de|sur|z|из|/)\s*\d+)?\W*$|printed\b)"
)
_DASHES = re.compile(r"[-=_*+|—–─\s]+")
_DIGIT = re.compile(r"\d")
RULE = "it is a rule"
_HEADING = "it has no size and no quantity"
_TITLE, _PAGE = "it is above the header", "it is a page's footer"
NOTES = (_TITLE, _HEADING, _PAGE)
"""The reasons of the rows that may say something about the whole list."""
_VARIES = "its length varies"


def sift(table: Table, columns: Columns, listing: Listing) -> list[Row]:
    """The rows that list parts. The others are entered as skipped."""
    rows, names, previous = list[Row](), set[str](), 0
    for index, row in enumerate(table.rows):
        if empty := row.number - previous - 1:
            reason = "it is empty" if empty == 1 else f"it is empty, as are all down to row {row.number - 1}"
            listing.skip(Row(previous + 1, []), reason)
        previous = row.number
        if index < columns.first:
            if not _is_header(row, columns, index):
                listing.skip(row, _TITLE)
        elif why := _why_no_part(row, columns, names):
            if rows and len(row.texts) == 1 and key(row.texts[0]) in STOCK_SHEETS:
                raise table.source.refusal("stock seems to begin here; give it a sheet or file of its own", row.number)
            listing.skip(row, why)
        else:
            rows.append(row)
            names.update(text.casefold() for text in row.texts)
    last = rows[-1].number if rows else 0
    varying = [each.row for each in listing.skipped if each.reason == _VARIES]
    listing.warn(varying, "the length varies, so these parts are NOT in the order; list each length on its own row")
    headings = [each.row for each in listing.skipped if each.reason == _HEADING and each.row < last]
    listing.warn(headings, "skipped as a heading; if it names a material for the rows below, give that a column")
    return rows


def _is_header(row: Row, columns: Columns, index: int) -> bool:
    length = " ".join(as_text(row.cell(columns.fields["length"])).split())
    return index == columns.first - 1 or (index == columns.first - 2 and length == columns.header("length").text != "")


def _why_no_part(row: Row, columns: Columns, names: set[str]) -> str | None:
    texts = [text[:200].casefold() for text in row.texts]
    cells = {field: as_text(row.cell(index)) for field, index in columns.fields.items()}
    figures = [cells[field] for field in (*LENGTHS, "diameter", "quantity", "each") if cells.get(field)]
    whole = all(cells[field][:1].isdigit() for field in LENGTHS if field in cells)
    if all(_DASHES.fullmatch(text) for text in texts):
        return RULE
    if columns.headers and columns.repeats(row):
        return "it repeats the header"
    if _is_total(texts[:1] if whole else texts, names) or (
        whole and _is_total([cells.get("id", "").casefold()], names)
    ):
        return "it is a total"
    if not (whole and len(figures) > 1) and any(_FOOTER.match(text) for text in texts):
        return _PAGE
    if not figures or (len(texts) == 1 and not _DIGIT.match(texts[0].lstrip("~-+.,")) and len(cells) > 1):
        return _HEADING
    if key(cells.get("enabled", "")) in NO:
        return "it is disabled"
    if re.fullmatch(r"0+([.,]0+)?", cells.get("quantity", "")):
        return "its quantity is 0"
    return _VARIES if key(cells["length"]) in VARYING else None


def _is_total(texts: list[str], names: set[str]) -> bool:
    """`Total` and `Total HEB200` are totals; `Total station bracket` is a part."""
    for text in texts:
        if found := _TOTAL.fullmatch(text[:200].strip("*-= ")):
            rest = (found["after"] or found["before"] or "").strip(": ")
            if rest in names or (found["before"] is None and _TOTAL_OF.fullmatch(rest)):
                return True
    return False


def resembles_total(row: Row) -> bool:
    return any(_TOTAL.fullmatch(text[:200].casefold()) for text in row.texts)
