"""Text whose columns are lined up with spaces, as in Tekla's reports."""

import re
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from itertools import groupby, pairwise

from app.importing.finder import HEADER_ROWS
from app.importing.formats.delimited import clean
from app.importing.header_words import HEADERS
from app.importing.headers import read_header
from app.importing.sifting import is_rule, resembles_total
from app.importing.table import Cell, Row

WIDEST = 400
"""Of a line, in characters. No printed report is wider."""

_WORD = re.compile(r"\S+")
_PHRASE = re.compile(r"\S+(?: \S+)*")
_SAMPLE = 500
_LONGEST_HEADER = 5  # words
# A few lines, such as a note or an overlong name, may run through the gap between two columns.
_STRAY_SHARE = 0.1


@dataclass
class _Column:
    start: int
    end: int
    header: str
    has_cells: bool


def read_aligned(lines: list[Row], score: Callable[[Row], int]) -> list[Row]:
    """The lines split into cells. Those above the header stay whole."""
    texts = [line.texts[0][:WIDEST].expandtabs().replace("\xa0", " ").replace("\f", "") for line in lines]
    scores = [max(score(Row(0, [*form.findall(text)])) for form in (_PHRASE, _WORD)) for text in texts[:HEADER_ROWS]]
    first = scores.index(max(scores)) if any(scores) else -1
    header = texts[first] if first >= 0 else ""
    body = [text for text in texts[first + 1 :] if _is_part(text)][:_SAMPLE]
    columns = _columns(header, body)
    split = _by_position(columns) if _is_lined_up(columns, header, body) else _by_count(header)
    rows = [Row(line.number, [clean(text)]) for line, text in zip(lines[: max(0, first)], texts, strict=False)]
    for line, text in zip(lines[len(rows) :], texts[len(rows) :], strict=True):
        whole = is_rule(line) or (len(_PHRASE.findall(text)) == 1 and not _is_part(text) and text != header)
        rows.append(Row(line.number, [clean(text)] if whole else split(text)))
    return rows


def _is_part(text: str) -> bool:
    """Whether a line has a figure and something more, and is no total."""
    words = text.split()
    if len(words) < 2 or not any(word[0].isdigit() for word in words):
        return False
    return not resembles_total(Row(0, [*_PHRASE.findall(text)])) and not re.match(r"\W*page\b", text, re.IGNORECASE)


def _columns(header: str, body: list[str]) -> list[_Column]:
    """The runs of positions that the header or the lines fill, with those joined that are one column."""
    most = max((len(_PHRASE.findall(text)) for text in body), default=0)
    body = [text for text in body if most == 1 or len(_PHRASE.findall(text)) > 1]
    filled = Counter(at for text in body for word in _WORD.finditer(text) for at in range(*word.span()))
    cells = {at for at, count in filled.items() if count > _STRAY_SHARE * len(body)}
    gaps = _gaps_between_known(header)
    cuts = {min(gap, key=filled.__getitem__) for gap in gaps if cells.issuperset(gap)}
    used = sorted((cells | {at for word in _WORD.finditer(header) for at in range(*word.span())}) - cuts)
    columns: list[_Column] = []
    for _, run in groupby(enumerate(used), lambda pair: pair[1] - pair[0]):
        positions = [at for _, at in run]
        start, end = positions[0], positions[-1] + 1
        column = _Column(start, end, header[start:end].strip(), not cells.isdisjoint(positions))
        if columns and start - 1 not in cuts and _belong_together(columns[-1], column):
            last = columns[-1]
            columns[-1] = _Column(last.start, end, header[last.start : end].strip(), last.has_cells or column.has_cells)
        else:
            columns.append(column)
    return columns


def _gaps_between_known(header: str) -> list[range]:
    """Two known headers are two columns, even where a line that is out of step runs through the gap between them."""
    words, spans = list(_WORD.finditer(header)), list[tuple[int, int, bool]]()
    while words:
        phrases = (header[words[0].start() : word.end()] for word in words[:_LONGEST_HEADER])
        known = [count for count, phrase in enumerate(phrases, 1) if "  " not in phrase and _is_known(phrase, count)]
        count = max(known, default=1)
        spans.append((words[0].start(), words[count - 1].end(), bool(known)))
        del words[:count]
    return [range(left[1], right[0]) for left, right in pairwise(spans) if left[2] and right[2]]


def _is_known(phrase: str, words: int) -> bool:
    """`Part length` is one header only by a neutral word, and may as well be two."""
    header = read_header(phrase)
    return header.is_known and (words == 1 or any(header.word in known for known in HEADERS.values()))


def _belong_together(left: _Column, right: _Column) -> bool:
    whole = [bool(each.header) and each.has_cells for each in (left, right)]
    if not any(whole) and bool(left.header) != bool(right.header):
        return True  # a header may stand a little to one side of its cells
    if right.start - left.end > 1:
        return False
    if not all(whole):
        return not (read_header(left.header).is_known and read_header(right.header).is_known) or _is_one(left, right)
    return _is_one(left, right)


def _is_one(left: _Column, right: _Column) -> bool:
    """Whether two headers are the words of one, as in `Cut length` and `Length (mm)`."""
    whole, both = (
        read_header(f"{left.header} {right.header}"),
        all(read_header(each.header).is_known for each in (left, right)),
    )
    return whole.is_known and (not both or any(whole.word in words for words in HEADERS.values()))


def _is_lined_up(columns: list[_Column], header: str, body: list[str]) -> bool:
    """Text that was typed with one space between its values has no columns to go by."""
    if not header or len(_PHRASE.findall(header)) == 1:
        return not header or (len({len(text.split()) for text in [header, *body]}) > 1 and len(columns) > 1)
    counts = {len(_PHRASE.findall(text)) for text in [header, *body]}
    return len(counts) > 1 or len(columns) > counts.pop()


def _by_count(header: str) -> Callable[[str], list[Cell]]:
    form = _PHRASE if len(_PHRASE.findall(header)) > 1 else _WORD
    return lambda text: [clean(cell) for cell in form.findall(text)]


def _by_position(columns: list[_Column]) -> Callable[[str], list[Cell]]:
    starts = [column.start for column in columns]

    def nearest(start: int, end: int) -> int:
        near = range(max(0, bisect_right(starts, start) - 1), min(len(columns), bisect_left(starts, end) + 1))
        return max(near, key=lambda at: min(end, columns[at].end) - max(start, columns[at].start))

    def split(text: str) -> list[Cell]:
        cells = [""] * len(columns)
        for word in _WORD.finditer(text) if columns else ():
            cells[nearest(*word.span())] += f" {word[0]}"
        return [clean(cell) for cell in cells]

    return split
