"""Finds the totals that no word marks as such."""

import math
from dataclasses import dataclass, field
from typing import Any

from app.importing.sifting import RULE, resembles_total
from app.importing.table import Listing, Row
from app.importing.vocabulary import LENGTHS

Line = dict[str, Any]

_NAMES = ("id", "profile", "grade", "material", "family")
# Where no row has a name, so many must add up before that is more than chance.
_NAMELESS_ROWS = 3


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
        return all(any(math.isclose(line[side], each) for each in sums) for side, sums in self.sizes.items())


def drop_bare_totals(listing: Listing, rows: list[Row]) -> None:
    """A row whose quantity and sizes are the sums of those above it is a total, if more than that speaks for it."""
    lines, listing.lines, listing.rows = listing.lines, [], []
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
