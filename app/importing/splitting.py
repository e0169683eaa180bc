"""Splits a sheet or a text into the tables that stand one below the other in it."""

from dataclasses import replace
from typing import Literal, NamedTuple

from app.importing.finder import ColumnFinder
from app.importing.headers import headers_of, holds_units, is_wordy
from app.importing.sifting import heads_summary, is_rule, resembles_total
from app.importing.table import Row, Table
from app.importing.vocabulary import STOCK_SHEETS, key, keys, words_of

# A table under one of these words shows a plan that was made before, or what was left by it.
_RESULTS = keys("placed, unplaced, placements, layout, layouts, patterns, offcuts, waste")
_MOST_TABLES = 200


Holding = Literal["parts", "stock", "other"]


class Section(NamedTuple):
    table: Table
    holds: Holding


def split_tables(table: Table, finder: ColumnFinder) -> list[Section]:
    """A later table lists parts too if it has the fields of the first one."""
    headers = _header_indexes(table, finder)
    if len(headers) < 2:
        return [Section(table, "parts")]
    starts = [0, *(_with_title(table.rows, index) for index in headers[1:])]
    sections, fields = [], None
    for start, header, end in zip(starts, headers, [*starts[1:], len(table.rows)], strict=True):
        own, titles = finder.fields_in(table.rows[header]), table.rows[start:header]
        holds: Holding = "other"
        if finder.layout.name != "stock" and _title_kind(titles) == "stock":
            holds = "stock"
        elif fields is None or (own == fields and _title_kind(titles) != "other"):
            holds, fields = "parts", own
        sections.append(Section(replace(table, rows=table.rows[start:end]), holds))
    return sections


def _header_indexes(table: Table, finder: ColumnFinder) -> list[int]:
    rows, first = table.rows, finder.header_index(table.rows)
    if first < 0 or not finder.score(rows[first]):
        return []
    found, has_body = [first], False
    for index in range(first + 1, len(rows)):
        if not is_wordy(rows[index]):
            has_body = True
        elif has_body and _begins_table(rows, index, found[-1], finder):
            found.append(index)
            has_body = False
        if len(found) > _MOST_TABLES:
            raise table.source.refusal(f"more than {_MOST_TABLES} tables stand below each other", rows[index].number)
    return found


def _begins_table(rows: list[Row], index: int, current: int, finder: ColumnFinder) -> bool:
    row, header = rows[index], rows[current]
    titles = rows[_with_title(rows, index) : index]
    if len(row.texts) < min(2, len(header.texts)) or is_rule(row) or holds_units(row) or not finder.fields_in(row):
        return False
    if any(_same(row, other) for other in rows[max(0, current - 1) : current + 2]):
        earlier = rows[_with_title(rows, current) : current]
        is_retitled = bool(titles) and _title_kind(titles) != _title_kind(earlier)
        return _same(row, header) and is_retitled
    known = finder.fields_in(row)
    if len(known) > 1 and not known.isdisjoint((*finder.layout.required, "quantity")):
        return True
    apart = bool(titles) or rows[index - 1].number < row.number - 1
    is_header = "quantity" in known or (len(row.texts) > 2 and not known.isdisjoint(finder.layout.required))
    return apart and is_header and not resembles_total(Row(0, [row.texts[0]]))


def _title_kind(titles: list[Row]) -> Holding:
    return "stock" if any(map(_heads_stock, titles)) else "other" if any(map(_heads_other_table, titles)) else "parts"


def _same(row: Row, other: Row) -> bool:
    """Whether two rows have the same headers in the same columns."""
    headers = [[(at, key(each.text)) for at, each in enumerate(headers_of(one)) if each.text] for one in (row, other)]
    return headers[0] == headers[1]


def _with_title(rows: list[Row], header: int) -> int:
    """The index at which the titles and rules above a header begin."""
    start = header
    while start and header - start < 3 and (is_rule(rows[start - 1]) or _is_title(rows[start - 1])):
        start -= 1
    return start


def _is_title(row: Row) -> bool:
    return len(row.texts) == 1 and is_wordy(row)


def _heads_stock(row: Row) -> bool:
    return len(row.texts) == 1 and key(row.texts[0]) in STOCK_SHEETS


def _heads_other_table(row: Row) -> bool:
    return heads_summary(row) or (len(row.texts) == 1 and any(word in _RESULTS for word in words_of(row.texts[0])))
