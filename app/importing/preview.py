"""The first rows of each list, kept while it is read so that a refusal can show them too."""

import re
from dataclasses import dataclass, field
from itertools import islice

from app.importing.finder import ColumnFinder
from app.importing.schema import Preview
from app.importing.table import Row, Table, as_text
from solvers.core.phrasing import printable

_ROWS, _LONGEST_CELL, _MOST_SHEETS = 20, 100, 100


@dataclass
class Previews:
    parts: Preview = field(default_factory=Preview)
    stock: Preview | None = None

    def show_table(self, table: Table, finder: ColumnFinder, sheets: list[Table] | None = None) -> None:
        columns = finder.header(table)
        rows = table.rows[columns.first :][:_ROWS]
        width = max((len(row.cells) for row in (*columns.header_rows, *rows)), default=0)
        earlier = self.stock if finder.layout.name == "stock" else self.parts
        names = [printable(each.source.sheet or "", _LONGEST_CELL) for each in (sheets or [])[:_MOST_SHEETS]]
        preview = Preview(
            sheet=table.source.sheet,
            sheets=names or (earlier.sheets if earlier and table.source.sheet else []),
            header_row=(columns.header_rows[0].number or None) if columns.header_rows else None,
            headers=[_shown(columns.header_at(at).text) for at in range(width)] if columns.headers else [],
            rows=[_cells(row, width) for row in rows],
            row_numbers=[row.number for row in rows],
        )
        self._keep(preview, finder)

    def show_text(self, text: str, finder: ColumnFinder) -> None:
        """For a text that has no columns, or whose columns are not known yet."""
        lines = enumerate(re.split(r"\r\n|\r|\n", text[:20_000]), 1)
        filled = list(islice(((number, line) for number, line in lines if line.strip()), _ROWS))
        rows = [[printable(line.expandtabs().rstrip(), 2 * _LONGEST_CELL)] for _, line in filled]
        self._keep(Preview(rows=rows, row_numbers=[number for number, _ in filled]), finder)

    def _keep(self, preview: Preview, finder: ColumnFinder) -> None:
        if finder.layout.name == "stock":
            self.stock = preview
        else:
            self.parts = preview


def _cells(row: Row, width: int) -> list[str]:
    return [_shown(as_text(row.cell(at))) for at in range(width)]


def _shown(text: str) -> str:
    return printable(" ".join(text[: 2 * _LONGEST_CELL].split()), _LONGEST_CELL)
