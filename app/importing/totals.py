"""Finds the totals that no word marks as such."""

import math
from dataclasses import dataclass, field
from typing import Any

from app.importing.sifting import RULE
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

    def equal(self, line: Line, least_rows: int) -> bool:
        if self.rows < least_rows or line.get("quantity", 1) != self.quantity:
            return False
        return all(any(math.isclose(line[side], each) for each in sums) for side, sums in self.sizes.items())


def drop_bare_totals(listing: Listing, rows: list[Row]) -> None:
    """A row without a name whose quantity and sizes are the sums of those above it is a total.

    A part can match by chance, so it takes a rule above the row, an earlier total or two named rows to be sure.
    """
    lines, listing.lines, listing.rows = listing.lines, [], []
    ruled = {each.row + 1 for each in listing.skipped if each.reason == RULE}
    group, overall, totals = _Sums(), _Sums(), list[int]()
    for row, line in zip(rows, lines, strict=True):
        named = bool(listing.lines) and _has_name(listing.lines[-1])
        if _has_name(line) or not any(sums.equal(line, 1 if named else _NAMELESS_ROWS) for sums in (group, overall)):
            listing.add(row.number, line)
            group.add(line)
            overall.add(line)
        elif row.number in ruled or totals or (named and overall.rows > 1):
            listing.skip(row, "it is the sum of the rows above")
            totals.append(row.number)
            group = _Sums()
        else:
            message = "this may be a part, or the sum of the rows above; give it a name, or delete it"
            raise listing.source.refusal(message, row.number)
    listing.warn(totals, "skipped as a total, since it has no name and holds the sums of the rows above")


def _has_name(line: Line) -> bool:
    return any(line.get(name) for name in _NAMES)
