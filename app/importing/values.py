"""Reads the cells of a table's rows, once the table as a whole has settled decimal marks and units."""

import re
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from functools import cache
from statistics import median

from app.importing.columns import Columns
from app.importing.header_words import IN_EIGHTHS, UNNAMED_SIZES
from app.importing.numbers import (
    IMPERIAL,
    UNITS,
    Number,
    in_unit,
    is_rounded,
    millimetres,
    plain,
    read_amount,
    read_angle,
    read_count,
    read_length,
    split_bar_size,
)
from app.importing.schema import Hints
from app.importing.table import UNCOMPUTED, Cell, Listing, Row
from app.importing.vocabulary import AMOUNTS, ANGLES, COUNTS, LENGTHS
from app.importing.worded import read_worded
from solvers.core.lengths import UnitName, decimal
from solvers.core.phrasing import printable

_READERS: dict[str, Callable[[Cell], Number]] = {
    **dict.fromkeys(LENGTHS, read_length),
    **dict.fromkeys(COUNTS, read_count),
    **dict.fromkeys(AMOUNTS, read_amount),
    **dict.fromkeys(ANGLES, read_angle),
    "lap": read_length,
    "diameter": lambda cell: read_length(split_bar_size(cell)[1]),
}
# In millimetres. Where 2,400 of a stated unit is within these by one reading only, that is the reading.
_LIKELY = (10, 100_000)
_DIAMETERS = (3, 100)
_TITLE_UNIT = re.compile(r"(?:^|[(\[:=])\s*([^\W\d]+)(?=\s*(?:[)\].,;]|$))|\b(?:in|en|em)\s+([^\W\d]+)\b")
# A column with a number this large is not in metres, so its 1,200 is not 1.2.
_MANY = 100
_IN_DIAMETERS = re.compile(r"(\d{1,3}) ?[x×*]? ?(?:db?|ø|φ)", re.IGNORECASE)
# In a list of feet and inches these are bar numbers, since no metric bar of such a list has them.
_ONLY_EIGHTHS = (3, 4, 5, 7, 9, 11)


class Values:
    def __init__(
        self, listing: Listing, columns: Columns, rows: list[Row], notes: set[str], hints: Hints, unit: UnitName | None
    ) -> None:  # fmt: skip
        """`notes` are the units that titles and number formats name. `unit` is the order's, if it states one."""
        self._listing, self._columns, self._hints = listing, columns, hints
        self._order_unit: UnitName = unit or "mm"
        self._number = cache(lambda field, cell: _READERS[field](cell))
        self._stated = hints.file_unit or unit
        self._suffixes: dict[str, str] = {}
        self.units: dict[str, UnitName] = {}
        numbers = {field: self._numbers(field, rows) for field in columns.fields if field in _READERS}
        sizes = [field for field in LENGTHS if field in numbers]
        for field in sizes:
            self.units[field] = self._header_unit(field) or hints.file_unit or self._order_unit
        for field in (*LENGTHS, "lap"):  # for those that come from `defaults` or a matrix's headers
            self.units.setdefault(field, hints.file_unit or self._order_unit)
        if "lap" in numbers:
            self.units["lap"] = UNITS.get(columns.header("lap").note) or self.units["length"]
        lengths = numbers.get("length", ())
        self._imperial = any((number.suffix or self.units["length"]) in IMPERIAL for _, number in lengths)
        self._marks = {hints.decimal_mark} if hints.decimal_mark else self._decimal_marks(numbers)
        for field in sizes:
            self._check_bare(field, {size: numbers[size] for size in sizes}, notes)
        rounded = [row.number for row in rows if any(is_rounded(columns.cell(row, size)) for size in sizes)]
        listing.warn(rounded, "a size with ~ was rounded by the program that wrote it, and is cut as written")

    def unit_of(self, field: str) -> str | None:
        """Of the column's cells that name none."""
        note = self._columns.header(field).note
        if field == "diameter":
            return UNITS.get(note) or ("1/8 in" if self._columns.header(field).word in IN_EIGHTHS else "mm")
        return (note or None) if field in AMOUNTS else self.units.get(field)

    def read(self, field: str, row: Row, cell: Cell) -> object:
        """Raises `ValueError` with the rest of a sentence about the cell."""
        if cell == UNCOMPUTED:
            raise ValueError("has no value; open the workbook in a spreadsheet and save it")
        if field not in _READERS:
            return read_worded(field, cell, self._columns.header(field).note)
        if field == "lap" and isinstance(cell, str) and (times := _IN_DIAMETERS.fullmatch(cell)):
            diameter = self.read("diameter", row, self._columns.cell(row, "diameter"))
            return in_unit(int(times[1]) * float(str(diameter)), "mm", self._order_unit)
        number = self._number(field, cell)
        value = self._settle(number)
        if value < 0 and field not in ("stackability", *ANGLES):
            raise ValueError("is negative")
        if field in (*LENGTHS, "lap"):
            return in_unit(value, self._unit(field, row, number), self._order_unit)
        if field == "diameter":
            return plain(self._diameter(cell, value, number.suffix))
        if number.suffix and field in AMOUNTS:
            note = self._columns.header(field).note
            usual = self._suffixes.setdefault(
                field, note if field in ("weight", "max_load") and note.isalpha() else number.suffix
            )
            if usual.rstrip("s") != number.suffix.rstrip("s"):
                raise ValueError(f"is in another unit than the {usual} above it")
        return plain(value)

    def _unit(self, field: str, row: Row, number: Number) -> UnitName:
        if not number.suffix and (own := self._row_unit(row)) and own != (self._header_unit(field) or own):
            raise ValueError(f"is in {self.units[field]} by its header, and in {own} by its row; set `unit` null")
        if not number.bare_fraction:
            return UNITS.get(number.suffix) or self._row_unit(row) or self.units[field]
        said = self._row_unit(row) or self._header_unit(field) or self._hints.file_unit
        if said in IMPERIAL or (said is None and self._order_unit != "ft"):
            return said or "in"
        raise ValueError(f"may be in inches or in {said or 'ft'}; write its unit")

    def _diameter(self, cell: Cell, value: Fraction, suffix: str) -> Fraction:
        header = self._columns.header("diameter")
        bare = not suffix and header.note not in UNITS
        if split_bar_size(cell)[0] == "#" or (bare and header.word in IN_EIGHTHS):
            if suffix or not 2 <= value <= 18:
                raise ValueError("is no bar size from #2 to #18; write the diameter, such as 16 mm")
            return value * millimetres("in") / 8
        unnamed = header.word in UNNAMED_SIZES and (value < 6 or self._imperial)
        if bare and not split_bar_size(cell)[0] and (unnamed or (self._imperial and value in _ONLY_EIGHTHS)):
            raise ValueError(f"may be in mm or in eighths of an inch; write {value} mm or #{value}")
        diameter = value * millimetres(UNITS.get(suffix) or UNITS.get(header.note) or "mm")
        if diameter and not _DIAMETERS[0] <= diameter <= _DIAMETERS[1]:
            raise ValueError(
                f"is no bar's diameter from {_DIAMETERS[0]} to {_DIAMETERS[1]} mm; write it as 16 mm or #5"
            )
        return diameter

    def _numbers(self, field: str, rows: list[Row]) -> list[tuple[Row, Number]]:
        found = []
        for row in rows:
            with suppress(ValueError):
                found.append((row, self._number(field, self._columns.cell(row, field))))
        return found

    def _header_unit(self, field: str) -> UnitName | None:
        note = re.sub(r"^(in|en|em) (?=.)|\.$", "", self._columns.header(field).note)
        if field not in self._columns.fields or self._columns.matrix_field == field:
            return None
        if note and note not in UNITS and not self._hints.file_unit:
            message = f"{printable(note)} is not mm, cm, m, in or ft; change the header, or set `file_unit`"
            raise self._listing.source.refusal(message, column=self._columns.name(field))
        return UNITS.get(note)

    def _row_unit(self, row: Row) -> UnitName | None:
        return UNITS.get(self._columns.text(row, "unit").casefold())

    def _decimal_marks(self, numbers: dict[str, list[tuple[Row, Number]]]) -> set[str]:
        """The marks that the cells speak for."""
        marks, by_size = set(), []
        for field, cells in numbers.items():
            large = any(each.point == each.comma and _size(each) >= _MANY and not each.suffix for _, each in cells)
            stated = field in LENGTHS and (large or bool(self._stated or self._header_unit(field)))
            for row, (point, comma, suffix, _) in cells:
                if point is None or comma is None:
                    marks.add("comma" if point is None else "point")
                elif point != comma and field in LENGTHS and (stated or suffix):
                    scale = millimetres(UNITS.get(suffix) or self._row_unit(row) or self.units[field])
                    likely = [_LIKELY[0] <= value * scale <= _LIKELY[1] for value in (point, comma)]
                    if sum(likely) == 1:
                        by_size.append((row.number, "point" if likely[0] else "comma"))
        if by_size and not marks:
            message = f"the decimal mark is taken to be a {by_size[0][1]}, since only that gives a likely size"
            self._listing.warn([row for row, _ in by_size], message)
        return marks | {mark for _, mark in by_size}

    def _settle(self, number: Number) -> Fraction:
        point, comma = number.point, number.comma
        if point is not None and comma is not None:
            if point != comma and len(self._marks) != 1:
                raise ValueError(f"may be {decimal(float(point))} or {decimal(float(comma))}; set `decimal_mark`")
            return point if "point" in self._marks else comma
        if self._hints.decimal_mark == ("point" if point is None else "comma"):
            raise ValueError(f"is not such a number with a decimal {self._hints.decimal_mark}")
        return point or comma or Fraction(0)

    def _check_bare(self, field: str, sizes: dict[str, list[tuple[Row, Number]]], notes: set[str]) -> None:
        """A length without a unit takes the order's, unless the rest of the file speaks against that."""
        bare = [(row, number) for row, number in sizes[field] if not number.suffix and not self._row_unit(row)]
        if not bare or self._header_unit(field) or self._hints.file_unit:
            return
        assumed = self.units[field]
        others = {self._header_unit(size) for size in sizes}
        others |= {UNITS.get(word) for word in notes}
        marked = [number for cells in sizes.values() for _, number in cells if number.suffix]
        others |= _rival_units(assumed, [number for _, number in bare], marked)
        if rivals := sorted(unit for unit in others if unit and unit != assumed):
            message = f"this length has no unit, and may be in {assumed} or, as elsewhere in the file, in {rivals[0]}"
            raise self._listing.source.refusal(
                f"{message}; set `file_unit`", bare[0][0].number, self._columns.name(field)
            )
        if not self._stated:
            place = self._listing.source.place(column=self._columns.name(field))
            self._listing.warnings.append(f"{place}: lengths without a unit were read as {assumed}")


def units_named_in(rows: list[Row]) -> set[str]:
    """The words that may be units in titles such as `All lengths in cm`."""
    return {"".join(word) for row in rows for text in row.texts for word in _TITLE_UNIT.findall(text[:200].lower())}


def _rival_units(assumed: UnitName, bare: list[Number], marked: list[Number]) -> set[UnitName]:
    """The marked cells' units that suit some bare cell as well as the assumed one does."""
    units = {UNITS[number.suffix] for number in marked} - {assumed}
    if not units or assumed in IMPERIAL:
        return units - {"ft"} if assumed == "in" else units
    usual = median(_size(number) * millimetres(UNITS[number.suffix]) for number in marked)
    smallest = min(_size(number) for number in bare)

    def distance(unit: UnitName) -> Fraction:
        ratio = smallest * millimetres(unit) / usual
        return max(ratio, 1 / ratio)

    return {unit for unit in units if unit in IMPERIAL or assumed != "mm" or distance(unit) <= 2 * distance(assumed)}


def _size(number: Number) -> Fraction:
    return abs(number.point or number.comma or Fraction(1))
