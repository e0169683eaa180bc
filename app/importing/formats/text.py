"""Tells which kind of table a text is: separated values, columns lined up with spaces, or pasted lines."""

from itertools import islice

from app.importing.finder import HEADER_ROWS, ColumnFinder
from app.importing.formats.aligned import WIDEST, read_aligned
from app.importing.formats.delimited import fit, read_delimited
from app.importing.formats.pasted import read_pasted
from app.importing.formats.records import Records, filled_lines
from app.importing.headers import is_wordy
from app.importing.table import Row, Table, filled_rows

_SAMPLE = 50_000


def read_text_table(text: str, finder: ColumnFinder, records: Records) -> Table:
    """Separated values win unless another reading makes more sense of the header."""
    separator, score, split_rows = fit(text, finder.score)
    if score <= 3 * len(finder.layout.required) or split_rows < 2:
        sample = [Row(number, [line]) for number, line in islice(filled_lines(text[:_SAMPLE]), 2 * HEADER_ROWS)]
        lined_up = read_aligned(sample, finder.score)
        header = max(lined_up[:HEADER_ROWS], key=finder.score, default=Row(0, []))
        split = sum(len(row.texts) > 1 for row in lined_up)
        is_separated = score > 0 and separator != "\t" and any(separator in cell for cell in header.texts)
        if finder.score(header) > max(score, 2) and split > 1 and not is_separated:
            return _aligned(text, finder, records)
        is_headed = (
            split_rows > 1 and bool(sample) and (score > 0 or (separator in sample[0].texts[0] and is_wordy(sample[0])))
        )
        may_be_pasted = score < 3 and not is_headed and not finder.named.get("length")
        if may_be_pasted and (pasted := read_pasted(records.lines(text), records)):
            return pasted
        has_gaps = 2 * split > len(lined_up) and any("  " in row.texts[0].strip() for row in sample)
        if has_gaps and not score and split_rows < 2:
            return _aligned(text, finder, records)
    return read_delimited(text, separator, records.source, records.most_lines)


def _aligned(text: str, finder: ColumnFinder, records: Records) -> Table:
    lines = records.lines(text)
    if wide := next((row for row in lines if len(row.texts[0]) > WIDEST and row.number not in records.skip), None):
        raise records.source.refusal(f"a line of columns with spaces may have {WIDEST} characters", wide.number)
    rows = read_aligned(lines, finder.score)
    return Table(records.source, filled_rows(rows, records.source, records.most_lines), " ")
