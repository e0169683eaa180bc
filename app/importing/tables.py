"""Reads a sheet or a text: leaves out the rows that a hint names, and reads each table in it for what it is."""

from dataclasses import dataclass, replace

from app.importing.finder import ColumnFinder
from app.importing.formats.records import without_skipped
from app.importing.lines import Context, read_lines
from app.importing.splitting import split_tables
from app.importing.table import Listing, Row, Table


@dataclass(frozen=True)
class Tables:
    """What was read, and a table of stock that stood among the parts."""

    listing: Listing
    stock: Table | None = None


def read_tables(table: Table, finder: ColumnFinder, context: Context, wants_stock: bool = False) -> Tables:
    listing, stock = Listing(table.source, warnings=list(table.warnings)), None
    _skip_empty_rows([] if table.is_excerpt else table.rows, listing)
    table = replace(table, rows=without_skipped(table.rows, context.skip_rows(finder.layout), listing))
    context.previews.show_table(table, finder)
    sections = split_tables(table, finder)
    for section, holds in sections:
        if holds == "parts":
            if listing.lines:
                listing.warn([section.rows[0].number], "another table begins here, and was read as parts too")
            else:
                context.previews.show_table(section, finder)
            listing.extend(read_lines(section, finder, context))
        elif holds == "stock" and wants_stock and stock is None:
            stock = replace(section, warnings=[], is_excerpt=True)
            listing.warn([section.rows[0].number], "the table that begins here was read as the stock")
        else:
            _skip_table(section, finder, listing)
    if not listing.lines:
        raise table.source.refusal("the file has only tables of stock")
    listing.skipped.sort(key=lambda skipped: skipped.row)
    return Tables(listing, stock)


def _skip_empty_rows(rows: list[Row], listing: Listing) -> None:
    previous = 0
    for row in rows:
        if (empty := row.number - previous - 1) > 0:
            reason = "it is empty" if empty == 1 else f"it is empty, as are all down to row {row.number - 1}"
            listing.skip(Row(previous + 1, []), reason)
        previous = row.number


def _skip_table(table: Table, finder: ColumnFinder, listing: Listing) -> None:
    for row in table.rows:
        listing.skip(row, "it belongs to another table")
    advice = f"to read it instead, name the other rows in {finder.layout.skip_hint}"
    message = f"another table begins here, down to row {table.rows[-1].number}, and was NOT read; {advice}"
    listing.warn([table.rows[0].number], message)
