"""Rows of totals: finds those that no word marks as such, and holds the others against the lines."""

import math
from collections import Counter
from dataclasses import dataclass, field
from itertools import islice

from app.importing.columns import Columns
from app.importing.numbers import readings
from app.importing.sifting import RULE, TOTAL, resembles_total
from app.importing.table import Line, Listing, Row
from app.importing.vocabulary import LENGTHS

_NAMES = ("id", "profile", "grade", "material", "family")
_GROUPING = ("profile", "grade", "material", "diameter", "thickness")
# Where no row has a name, so many must add up before that is more than chance.
_NAMELESS_ROWS = 3
# A subtotal is compared with the sums since this many earlier headings and totals.
_MOST_BREAKS = 20
# And with the sums of this many materials.
_MOST_GROUPS = 500


@dataclass
class _Sums:
    rows: int = 0
    quantity: int = 0
    sizes: dict[str, tuple[float, float]] = field(default_factory=dict)
    """For each size its sum over the rows, and over the pieces."""

    def add(self, line: Line) -> None:
        quantity = line.get("quantity", 1)
        self.rows += 1
        self.quantity += quantity
        for side in line.keys() & LENGTHS:
            by_row, by_piece = self.sizes.get(side, (0, 0))
            self.sizes[side] = by_row + line[side], by_piece + line[side] * quantity

    def equal(self, line: Line) -> bool:
        if line.get("quantity", 1) != self.quantity:
            return False
        return all(any(math.isclose(line.get(side, 0), each) for each in sums) for side, sums in self.sizes.items())


def drop_bare_totals(listing: Listing, rows: list[Row]) -> None:
    """A row whose quantity and sizes are the sums of those above it is a total, if more than that speaks for it."""
    lines, listing.lines, listing.places = listing.lines, [], []
    ruled = {each.row + 1 for each in listing.skipped if each.reason == RULE}
    group, overall, totals, alike = _Sums(), _Sums(), list[int](), []
    for row, line in zip(rows, lines, strict=True):
        summed = next((sums.rows for sums in (group, overall) if sums.equal(line)), 0)
        if summed and _is_total(listing, row, line, summed, row.number in ruled, bool(totals)):
            listing.skip(row, "it is the sum of the rows above")
            totals.append(row.number)
            group = _Sums()
            continue
        alike += [row.number] * (summed > 1)
        listing.add(row.number, line)
        group.add(line)
        overall.add(line)
    listing.warn(totals, "skipped as a total, since it holds the sums of the rows above")
    listing.warn(alike, "read as a part, though it holds the sums of the rows above")


def _is_total(listing: Listing, row: Row, line: Line, summed: int, ruled: bool, after_total: bool) -> bool:
    """For a row that equals the sums of `summed` rows. Raises if a part is as likely."""
    if resembles_total(row) or (ruled and summed > 1 and "id" not in line):
        return True
    # A total lacks a name that the parts have.
    above = listing.lines[-1]
    unnamed = "id" not in line and any(name in above and name not in line for name in _NAMES)
    if unnamed and (summed > 1 or ruled or after_total):
        return True
    if unnamed or (summed >= _NAMELESS_ROWS and line.keys().isdisjoint(_NAMES)):
        message = "this may be a part, or the sum of the rows above; give it a name, or delete it"
        raise listing.source.refusal(message, row.number)
    return False


def check_total_rows(listing: Listing, columns: Columns, rows: list[Row]) -> None:
    """A total's count is that of the parts or the rows since some earlier break, or else rows are missing."""
    skipped = {each.row: each.reason for each in listing.skipped}
    if TOTAL not in skipped.values():
        return
    pieces, lines, starts, off = 0, 0, {(0, 0)}, []
    by_value = Counter[tuple[str, str]]()
    for row in rows:
        stated = readings(columns.cell(row, "quantity"))[0]
        if skipped.get(row.number) != TOTAL:
            count = round(stated[0]) if stated and row.number not in skipped else 0
            pieces, lines = pieces + count, lines + (row.number not in skipped)
            by_value.update({(name, columns.text(row, name)): count for name in _GROUPING})
        elif stated and not any(_is_sum(value, pieces, lines, starts, by_value) for value in stated):
            off.append(row.number)
        if row.number in skipped:
            starts = {(0, 0), (pieces, lines), *sorted(starts)[-_MOST_BREAKS:]}
    listing.warn(off, "the total's quantity is not the sum of the rows that were read; rows may be missing")


def _is_sum(
    value: float, pieces: int, lines: int, starts: set[tuple[int, int]], by_value: Counter[tuple[str, str]]
) -> bool:
    of_groups = list(islice(by_value.values(), _MOST_GROUPS))
    return value in of_groups or any(value in (pieces - start[0], lines - start[1]) for start in starts)
