"""What a header says: its word, its unit, and how the rows of a header of two rows go together."""

import re
from functools import lru_cache
from typing import NamedTuple

from app.importing.header_words import FINISHED, HEADERS, NEUTRAL, RAW, TOTAL
from app.importing.numbers import UNITS
from app.importing.table import Row, as_text
from app.importing.vocabulary import OTHER_LENGTH_UNITS, key, words_of

RATE = re.compile(r"(/|\b(per|pro|je|por)\s)\s*(m[23²³]?|met(re|er|ro)|ft|foot|kg|t|ton(ne)?|lb|sq.*)$")
OTHER_UNITS = (
    "kg", "g", "t", "lb", "lbs", "pcs", "pc", "stk", "szt", "шт", "кг", "eur", "usd", "€", "$", "£",
    "m2", "m²", "m3", "m³", "kg/m", "nos", "°", "%",
)  # fmt: skip
LOOSE = 10
"""Added to the rank of a header that is known only without its neutral words."""

_BRACKETED = re.compile(r"(.*?)[(\[（]([^()\[\]]*)[)\]）]\W*", re.DOTALL)
_SUFFIXED = re.compile(r"(.+?)[\s_,/.-]+(?:(?:in|en|em)\s+)?([^\s_,/.-]+)\.?", re.DOTALL)
_PREPOSITION = re.compile(r"\s(in|en|em)$", re.IGNORECASE)
# As in `Length (L)`, these repeat the header and are no unit.
_SYMBOLS = ("l", "w", "h", "b", "d", "x", "y", "z", "a")
_SIZES = ("length", "width", "height", "depth")
_LOOSELY_KNOWN = (*_SIZES, "thickness", "diameter", "quantity", "weight")
_KNOWN = frozenset(word for words in HEADERS.values() for word in words)
_ANY_UNIT = frozenset((*UNITS, *OTHER_UNITS, "-"))
_SHORTEST_RUN = 3


class Header(NamedTuple):
    text: str
    word: str
    note: str
    """What follows the word, in brackets or as a unit."""
    words: tuple[str, ...] = ()
    """The word's parts."""

    def rank(self, field: str) -> int | None:
        """The lower, the surer it is that the column holds the field. None if the header does not say so."""
        ranks = HEADERS[field]
        if self.word in ranks or field not in _LOOSELY_KNOWN or len(self.words) < 2:
            return ranks.get(self.word)
        rest = "".join(word for word in self.words if word not in NEUTRAL)
        return ranks[rest] + LOOSE if rest in ranks and len(rest) > 2 else None

    @property
    def is_known(self) -> bool:
        return self.word in _KNOWN or any(self.rank(field) is not None for field in _LOOSELY_KNOWN)


@lru_cache(maxsize=4096)
def read_header(text: str) -> Header:
    short = " ".join(text[:200].split())
    name, note = short, ""
    if bracketed := _BRACKETED.fullmatch(short):
        if key(short) not in _KNOWN or not key(bracketed[2]):
            name, note = bracketed[1], bracketed[2].strip().casefold()
    elif suffixed := None if RATE.search(short.casefold()) else _SUFFIXED.fullmatch(short):
        unit = suffixed[2].casefold()
        if unit in UNITS or (unit in OTHER_UNITS and key(short) not in _KNOWN):
            name, note = suffixed[1], unit
    return Header(short, key(name), "" if note in _SYMBOLS else note, words_of(name))


def headers_of(row: Row) -> list[Header]:
    return [read_header(as_text(cell)) for cell in row.cells]


def is_wordy(row: Row) -> bool:
    """Whether no cell is a figure, as in a header."""
    return not any(as_text(cell).lstrip("~-+.#")[:1].isdigit() for cell in row.cells)


def holds_units(row: Row) -> bool:
    if not all(cell == "" or (isinstance(cell, str) and _as_note(cell) in _ANY_UNIT) for cell in row.cells):
        return False
    return any(_as_note(text) in UNITS for text in row.texts)


def continues_header(headers: list[Header], below: Row) -> bool:
    """Whether the row under a header is its second row, and neither a part nor a heading."""
    if holds_units(below):
        return True
    if not is_wordy(below) or not any(map(key, below.texts)):
        return False
    pairs = [(headers[at], text) for at in range(len(headers)) if (text := as_text(below.cell(at)))]
    if any(_PREPOSITION.search(top.text) for top, _ in pairs):
        return True
    if any(key(text) in OTHER_LENGTH_UNITS or (_as_note(text) in UNITS and top.is_known) for top, text in pairs):
        return True
    named = [text for top, text in pairs if _whole(top.text, text).is_known or read_header(text).is_known]
    return len(named) > 1 or any(top.text and _whole(top.text, text).is_known for top, text in pairs)


def joined_with_below(headers: list[Header], below: Row) -> list[Header]:
    """A header that spans several columns stands only above the first of them."""
    joined, span = [], ""
    for at in range(max(len(headers), len(below.cells))):
        top, bottom = headers[at] if at < len(headers) else read_header(""), as_text(below.cell(at))
        span = top.text or (span if bottom else "")
        joined.append(_joined(top, span, bottom))
    return joined


def joined_with_above(headers: list[Header], above: Row) -> list[Header]:
    """The row above may as well be a title, so it counts only where it makes a header say more."""
    if not is_wordy(above) or any(_as_note(text) in UNITS for text in above.texts):
        return headers
    joined, span = [], ""
    for at, bottom in enumerate(headers):
        top = as_text(above.cell(at))
        spans = read_header(span).note in UNITS or key(span) in (*RAW, *FINISHED)
        span = top or (span if bottom.text and spans else "")
        if not bottom.text or _as_note(bottom.text) in UNITS:
            joined.append(_joined(read_header(top), top, bottom.text) if len(above.texts) > 1 else bottom)
            continue
        whole, is_twin = _whole(span, bottom.text), sum(each.word == bottom.word for each in headers) > 1
        is_figure = any(whole.rank(field) is not None for field in (*_LOOSELY_KNOWN, "members", "each"))
        says_more = (is_figure and (whole.word in _KNOWN or not bottom.is_known)) or (key(span) in TOTAL and is_twin)
        is_size = len(above.texts) > 1 and any(bottom.rank(side) is not None for side in _SIZES)
        joined.append(whole if span and says_more else _with_unit_of(span, bottom) if is_size else bottom)
    return joined


def _with_unit_of(span: str, header: Header) -> Header:
    """`Size (cm)` gives its unit to the headers under it."""
    unit = read_header(span).note
    return header._replace(note=header.note or (unit if unit in UNITS else ""))


def _joined(top: Header, span: str, bottom: str) -> Header:
    note = _as_note(bottom)
    if not bottom:
        return top
    if _PREPOSITION.search(top.text) and not _whole(top.text, bottom).note:
        return read_header(f"{_PREPOSITION.sub('', top.text)} ({note})")
    if (note in _ANY_UNIT or key(note) in OTHER_LENGTH_UNITS) and top.text and not _PREPOSITION.search(top.text):
        clash = top.note in UNITS and note in UNITS and UNITS[top.note] != UNITS[note]
        return top._replace(note=f"both {top.note} and {note}" if clash else top.note or note.strip("-"))
    whole, own = _whole(span, bottom), read_header(bottom)
    if whole.is_known or not {*words_of(span), *own.words}.isdisjoint(TOTAL):
        return whole
    if own.is_known:
        return _with_unit_of(span, own)
    return top if top.is_known else whole


def _whole(top: str, bottom: str) -> Header:
    return read_header(f"{top} {bottom}".strip())


def _as_note(text: str) -> str:
    return text.strip("()[] ").casefold()


def shape_legs(headers: list[Header], is_bent: bool) -> set[int]:
    """The columns under a run of letters, such as A, B, C, D, which are the legs of a bent shape.

    A list of bent bars may skip capitals, as in A, B, D, R. After such a gap, L is still the length.
    """
    runs: list[list[int]] = []
    for at, header in enumerate(headers):
        if len(header.word) != 1 or not re.match(r"[A-Za-z]\b", header.text):
            continue
        step = ord(header.text[0]) - ord(headers[at - 1].text[0]) if runs and runs[-1][-1] == at - 1 else 0
        if step == 1 or (is_bent and 0 < step < 26 and header.text[0].isupper() and header.word != "l"):
            runs[-1].append(at)
        else:
            runs.append([at])
    return {at for run in runs if len(run) >= _SHORTEST_RUN and headers[run[0]].word in "abc" for at in run}
