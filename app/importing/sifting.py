"""Tells a table's parts from the titles, rules, totals, hardware and footers among them."""

import re

from app.importing.columns import Columns
from app.importing.evidence import is_bar_size, is_hardware, mostly, names_hardware, section_in
from app.importing.headers import holds_units
from app.importing.numbers import figure
from app.importing.table import Listing, Row, Table, as_text
from app.importing.vocabulary import LENGTHS, NO, NOTHING, STOCK_SHEETS, VARYING, Layout, key, keys, words_of

_TOTALS = (
    r"(?:sub|grand)?[ -]?totals?|totale|totaal|total (?:geral|general|général)|sous-total|sum|suma|soma|somme|summe"
    r"|zwischensumme|gesamt|gesamtsumme|insgesamt|(?:ara |genel )?toplam|razem|итого|всего"
    r"|(?:carried|brought) forward|übertrag|σ|subtotaal|totalt|summa|celkem|összesen|ukupno|разом|yhteensä|[合小总]计"
    r"|[合小]計|[합소]계"
)
_TOTAL = re.compile(rf"(?:{_TOTALS})\b[\s:.=-]*(?P<after>.*)|(?P<before>.*?)[\s:-]+(?:{_TOTALS}):?")
_TOTAL_OF = re.compile(r"((for|für|pour|para|voor|de|of|weight|length|pieces|parts|bars|qty|quantity)\b.*)?|[(\d].*")
_FOOTER = re.compile(
    r"\W*((page|seite|p[aá]gina|sayfa|strona|стр)\W*\d+(\s*(of|von|de|sur|z|из|/)\s*\d+)?\W*$|printed\b)"
)
_SUMMARIES = keys(
    "summary, recap, zusammenfassung, übersicht, résumé, récapitulatif, resumen, resumo, riepilogo, podsumowanie,"
    "samenvatting, overzicht, özet, сводка"
)
_DASHES = re.compile(r"[-=_*+|—–─:\s]+")
_DIGIT = re.compile(r"\d")
RULE, TOTAL = "it is a rule", "it is a total"
_HEADING = "it has no size and no quantity"
_TITLE, _PAGE = "it is above the header", "it is a page's footer"
_COUNTED_HEADING = "it is a heading, with a quantity and no size"
NOTES = (_TITLE, _HEADING, _PAGE, _COUNTED_HEADING)
"""The reasons of the rows that may say something about the whole list."""
_VARIES, _HARDWARE, _SIZELESS = "its length varies", "it is hardware", "it has no size"
# A row without a size is compared with so many parts above it, and so many such rows are.
_SUMMED_PARTS, _MOST_SUMS = 1000, 200
_SUMMARY, _SUM = "it belongs to a summary", "it has no size, and its quantity is that of the rows above"
_WARNINGS = {
    _VARIES: "the length varies, so these parts are NOT in the order; list each length on its own row",
    _HARDWARE: "skipped as hardware, so it is NOT in the order",
    _SIZELESS: "it has a quantity and no size, so it is NOT in the order; a heading's quantity multiplies nothing",
    _SUM: "skipped as a total, since it has no size and holds the quantity of the rows above",
    _COUNTED_HEADING: "skipped as a heading; if it is a part, give it its size",
    _SUMMARY: "skipped as a summary of the rows above",
}


def is_rule(row: Row) -> bool:
    return all(cell == "" or _DASHES.fullmatch(as_text(cell)[:2000]) for cell in row.cells)


def heads_summary(row: Row) -> bool:
    return len(row.texts) == 1 and any(word in _SUMMARIES for word in words_of(row.texts[0]))


def resembles_total(row: Row) -> bool:
    return any(_TOTAL.fullmatch(text[:200].casefold()) for text in row.texts if not text.isdigit())


class Sifter:
    """Enters the rows that list no part as skipped."""

    def __init__(self, table: Table, columns: Columns, layout: Layout, listing: Listing) -> None:
        self._table, self._columns, self._layout, self._listing = table, columns, layout, listing
        self._sides = [side for side in LENGTHS if side in layout.required and side in columns.fields]
        self._body = table.rows[columns.first :]
        self._types = [at for at, each in enumerate(columns.headers) if re.search("typ|tip|categor|тип", each.word)]
        sized = [row for row in self._body if any(figure(columns.cell(row, side)) for side in self._sides)]
        self._last_sized = sized[-1].number if sized else 0
        self._materials = {columns.text(row, layout.material or "").casefold() for row in sized} - {""}
        self._parts: list[Row] = []
        self._names: set[str] = set()
        self._sums_tried = 0
        self._in_summary = self._has_counted_headings = False

    def part_rows(self) -> list[Row]:
        for row in self._table.rows[: self._columns.first]:
            if row not in self._columns.header_rows:
                self._listing.skip(row, _TITLE)
        for row in self._body:
            if why := self._why_no_part(row):
                self._check_no_stock_begins(row)
                self._listing.skip(row, why)
            else:
                self._parts.append(row)
                self._names.update(text.casefold() for text in row.texts)
        for reason, warning in _WARNINGS.items():
            self._listing.warn(self._listing.skipped_for(reason), warning)
        last = self._parts[-1].number if self._parts else 0
        headings = [row for row in self._listing.skipped_for(_HEADING) if row < last]
        if self._layout.material not in self._columns.picks:
            self._listing.warn(
                headings, "skipped as a heading; if it names a material for the rows below, give that a column"
            )
        return self._parts

    def _check_no_stock_begins(self, row: Row) -> None:
        if self._parts and self._layout.name != "stock" and len(row.texts) == 1 and key(row.texts[0]) in STOCK_SHEETS:
            message = "stock seems to begin here; give it a header, or a sheet or file of its own"
            raise self._table.source.refusal(message, row.number)

    def _why_no_part(self, row: Row) -> str | None:
        columns = self._columns
        if is_rule(row):
            return RULE
        if columns.repeats(row) or holds_units(row):
            self._in_summary = False
            return "it repeats the header"
        if why := self._why_no_figures(row):
            self._in_summary = bool(self._parts) and heads_summary(row) if why == _HEADING else self._in_summary
            return why
        if self._in_summary:
            return _SUMMARY
        if key(columns.text(row, "enabled")) in NO:
            return "it is disabled"
        if re.fullmatch(r"0+([.,]0+)?", columns.text(row, "quantity")):
            return "its quantity is 0"
        if any(is_hardware(as_text(row.cell(at))) for at in self._types):
            return _HARDWARE
        sizes = [columns.text(row, side) for side in self._sides]
        if sizes and all(text and key(text) in NOTHING for text in sizes):
            # A dash says that the size was not forgotten, which is believed of a row that is of no stock.
            return self._why_sizeless(row) or (None if self._names_stock(row) else _SIZELESS)
        if sizes and not any(text.strip("0") for text in sizes):
            return self._why_sizeless(row)
        return _VARIES if key(columns.text(row, "length")) in VARYING else None

    def _why_no_figures(self, row: Row) -> str | None:
        """Totals and footers may hold numbers, but not a part's."""
        texts = [text[:200].casefold() for text in row.texts]
        cells = {field: self._columns.text(row, field) for field in self._columns.fields}
        own = [field for field in (*self._sides, "diameter", "quantity", "each") if field not in self._columns.picks]
        figures = [cells[field] for field in {*own, *self._sides} if cells.get(field)]
        figures += [text for at in self._columns.matrix if (text := as_text(row.cell(at)))]
        whole = bool(self._sides) and all(cells[side][:1].isdigit() for side in self._sides)
        if _is_total(texts[:1] if whole else texts, self._names):
            return TOTAL
        if _is_total([cells.get("id", "").casefold()], self._names) if whole else self._is_sizeless_total(row, cells):
            return TOTAL
        if not (whole and len(figures) > 1) and any(_FOOTER.match(text) for text in texts):
            return _PAGE
        alone = len(texts) == 1 and len(cells) > 1
        if not figures or (alone and (not _DIGIT.match(texts[0].lstrip("~-+.,")) or self._is_named_by(texts[0]))):
            return _HEADING
        return None

    def _is_sizeless_total(self, row: Row, cells: dict[str, str]) -> bool:
        return bool(self._sides) and not any(cells[side] for side in self._sides) and resembles_total(row)

    def _is_named_by(self, text: str) -> bool:
        """Whether a heading such as `45x145` gave the rows below it their profile."""
        return bool(section_in(text)) and "profile" in self._columns.picks and "length" not in self._columns.picks

    def _why_sizeless(self, row: Row) -> str | None:
        """None for a part whose sizes were forgotten, which is then refused."""
        columns, material = self._columns, self._columns.text(row, self._layout.material or "")
        if any(names_hardware(text) for text in row.texts):
            return _HARDWARE
        named = any(not figure(text) and text != material for text in row.texts)
        if not (named and self._names_stock(row)) and self._is_sum(row, named):
            return _SUM
        if not named or self._names_stock(row) or columns.text(row, "thickness"):
            return None
        if row.number < self._last_sized and self._is_heading(row):
            self._has_counted_headings = True
            if figure(columns.cell(row, "quantity")) == 1:
                return _COUNTED_HEADING
            message = "this may be a heading whose quantity multiplies the rows below it; give those rows their totals"
            raise self._table.source.refusal(f"{message}, and name this one in {self._layout.skip_hint}", row.number)
        foreign = mostly(section_in, self._materials) if material else bool(self._materials)
        return _SIZELESS if len(self._sides) > 1 or foreign else None

    def _names_stock(self, row: Row) -> bool:
        """Whether the row has a section, a diameter or the material of another part."""
        material = self._columns.text(row, self._layout.material or "")
        is_bar = self._columns.matrix or self._columns.text(row, "diameter") or section_in(material)
        return bool(is_bar) or material.casefold() in self._materials

    def _is_heading(self, row: Row) -> bool:
        """A name and a quantity alone head the first part; in a list that begins so, all such rows are headings."""
        wordy = any(len(word) > 2 and word.isalpha() for text in row.texts for word in words_of(text))
        return len(row.texts) == 2 and wordy and (self._has_counted_headings or not self._parts)

    def _is_sum(self, row: Row, named: bool) -> bool:
        """Whether a row without a size holds the count of the parts above, or of those that are like it."""
        self._sums_tried += 1
        if self._sums_tried > _MOST_SUMS:
            return False
        columns, stated = self._columns, figure(self._columns.cell(row, "quantity"))
        shared = [field for field in columns.fields if field not in ("quantity", "id") and columns.text(row, field)]
        alike = [
            part
            for part in self._parts[-_SUMMED_PARTS:]
            if all(columns.cell(part, n) == columns.cell(row, n) for n in shared)
        ]
        total = 0.0
        for count, part in enumerate(reversed(alike), 1):
            total += figure(columns.cell(part, "quantity")) or 0
            if total == stated and (count > 1 or (len(alike) == 1 and not named)):
                return True
        return False


def _is_total(texts: list[str], names: set[str]) -> bool:
    """`Total` and `Total HEB200` are totals; `Total station bracket` is a part."""
    for text in texts:
        if found := _TOTAL.fullmatch(text[:200].strip("*-= ")):
            rest = (found["after"] or found["before"] or "").strip(": ")
            is_stock = is_bar_size(rest) or (bool(rest) and section_in(rest) == rest)
            if is_stock or rest in names or (found["before"] is None and _TOTAL_OF.fullmatch(rest)):
                return True
    return False
