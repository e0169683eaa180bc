"""What the readers of text formats share: the lines of a text, and the limits and hints that bind them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from app.importing.row_ranges import RowRanges
from app.importing.table import Listing, Row, Source, check_row_count
from app.importing.vocabulary import Layout
from solvers.core.lengths import UnitName


@dataclass(frozen=True)
class Records:
    source: Source
    layout: Layout
    unit: UnitName
    """The order's."""
    most_lines: int
    skip: RowRanges

    def lines(self, text: str) -> list[Row]:
        """Each line that is not blank, as a row of one cell."""
        rows: list[Row] = []
        for number, line in filled_lines(text):
            check_row_count(len(rows) + 1, self.source, self.most_lines)
            rows.append(Row(number, [line.rstrip()]))
        return rows

    @property
    def kind_of_part(self) -> str:
        """`bar` for beams, `plate` for plates, and nothing for any other list."""
        return {"profile": "bar", "material": "plate"}.get(self.layout.material or "", "") * (
            self.layout.name != "stock"
        )


def filled_lines(text: str) -> Iterator[tuple[int, str]]:
    """With their numbers. A run of blank lines is passed over in one step, however long it is."""
    number, position = 1, 0
    for found in re.finditer(r"\S[^\r\n]*", text):
        gap = text[position : found.start()]
        number += gap.count("\n") + gap.count("\r") - gap.count("\r\n")
        position = found.end()
        yield number, gap[max(gap.rfind("\n"), gap.rfind("\r")) + 1 :] + found[0]


def without_skipped(rows: list[Row], skip: RowRanges, listing: Listing) -> list[Row]:
    """Enters the rows that the hint names as skipped."""
    for row in rows:
        if row.number in skip:
            listing.skip(row, "it was left out on request")
    if rows and (beyond := [first for first in skip.firsts if first > rows[-1].number]):
        listing.warn(beyond, f"named to be left out, but the list ends at row {rows[-1].number}")
    return [row for row in rows if row.number not in skip or not row.number]
