"""DSTV NC1, in which detailing programs send one steel part a file to saws and drills. Only the header is read."""

import codecs
import re
from contextlib import suppress
from dataclasses import replace
from itertools import islice, pairwise
from typing import NamedTuple

from app.importing.formats.records import Records
from app.importing.numbers import in_unit
from app.importing.shop_rules import STEEPEST
from app.importing.table import MOST_FAULTS, Line, Listing, Row, UnreadableError, Upload
from app.importing.unread import add_tag
from app.importing.worded import FLIPS
from solvers.core.errors import Fault
from solvers.core.phrasing import printable

_TEXTS = ("order", "drawing", "phase", "piece", "grade", "quantity", "profile", "code", "length")
_FIGURES = (
    "height", "flange width", "flange thickness", "web thickness", "radius", "weight", "paint",
    "web start", "web end", "flange start", "flange end",
)  # fmt: skip
# By the profile's code: I sections, tubes, rounds, T sections, channels, angles and special sections.
_FLIPS = {
    **dict.fromkeys(("I", "M", "RO", "RU"), FLIPS),
    "T": ("reverse",),
    **dict.fromkeys(("U", "C"), ("reverse_roll",)),
    **dict.fromkeys(("L", "SO"), ()),
}
_PLATE = "B"
_NO_NAME = ("", "-", "NA", "N/A")
_BEGINNING = re.compile(r"(?:[ \t]*(?:\*\*[^\r\n]*)?[\r\n]){0,100}[ \t]*ST[ \t]*[\r\n]")
# A part begins at the top of the file, or after the part before it has ended.
_START = re.compile(r"(?:\A|\n[ \t]*EN[ \t]*\n)(?:[ \t]*(?:\*\*.*)?\n){0,100}[ \t]*ST[ \t]*\n")
_LINE = re.compile(r"([^\r\n]*)(?:\r\n|\r|\n)")
_BLOCK = re.compile(r"[A-Z][A-Z\d]")
_NUMBER = re.compile(r"[-+]?(?:\d{1,9}(?:[.,]\d{0,9})?|[.,]\d{1,9})")
_LONGEST_HEADER = 200


class _Value(NamedTuple):
    row: int
    text: str


def begins_dstv(raw: bytes) -> bool:
    start = raw[:4000].replace(b"\0", b"").lstrip(codecs.BOM_UTF8 + codecs.BOM_UTF16_LE)
    return bool(_BEGINNING.match(start.decode("latin-1")))


def text_of(raw: bytes, encoding: str | None) -> str:
    """The header's few names give too little to infer a code page from, so it is Windows 1252 unless one is named."""
    wide = ["utf-32", "utf-16", "utf-16-be" if raw[:1] == b"\0" else "utf-16-le"] if b"\0" in raw[:100] else []
    for name in filter(None, [*wide, "utf-8", encoding]):
        with suppress(ValueError, LookupError):
            text = raw.decode(name).lstrip("\ufeff")
            if _BEGINNING.match(text[:4000]) and text.encode():
                return text
    return raw.decode("windows-1252", "replace")


def read_dstv(files: list[Upload], records: Records, encoding: str | None) -> Listing:
    """Beams take the bars and plates the plates. The rest is skipped, with a warning."""
    if not records.kind_of_part:
        raise records.source.refusal("this is DSTV NC1, which lists the pieces of a beams or plates order only")
    listing, faults = Listing(records.source), list[Fault]()
    notes: dict[str, list[str]] = {}
    for name, raw in files:
        own = Listing(replace(records.source, member=name or None))
        try:
            _read_file(raw, encoding, replace(records, most_lines=records.most_lines - len(listing.lines)), own)
        except UnreadableError as error:
            faults += error.faults
        if len(faults) >= MOST_FAULTS or len(listing.skipped) > 3 * records.most_lines:
            break
        for note in own.warnings:
            notes.setdefault(note, []).append(name)
        listing.extend(replace(own, warnings=[]))
    if faults or not listing.lines:
        cause = listing.skipped[0].reason if listing.skipped else "it is empty"
        raise UnreadableError(
            faults or [records.source.fault(f"no file has a {records.kind_of_part} to read: {cause}")]
        )
    for note, names in notes.items():
        more = f" (and {len(names) - 1:,} more)" if len(names) > 1 else ""
        listing.warnings.append(f"file {printable(names[0], 100)}{more}: {note}" if names[0] else note)
    for field in dict.fromkeys(field for line in listing.lines for field in line if field != "tags"):
        listing.describe("ST", "the header block", field, "mm" if field in ("length", "width", "height") else None)
    return listing


def _read_file(raw: bytes, encoding: str | None, records: Records, listing: Listing) -> None:
    if not begins_dstv(raw):
        listing.skip(Row(1, []), "it is no DSTV NC1 file")
        listing.warnings.append("this is no DSTV NC1 file, and was NOT read")
        return
    text, row, position = text_of(raw, encoding).replace("\r\n", "\n").replace("\r", "\n"), 1, 0
    starts = list(islice(_START.finditer(text), max(0, records.most_lines) + 1))
    if not starts:
        raise listing.source.refusal("the text of this NC1 file is damaged, or in an unknown encoding")
    if len(starts) > records.most_lines:
        raise listing.source.refusal("the files have more parts than an order may have lines")
    for start, following in zip(starts, [*starts[1:], None], strict=True):
        row, position = row + text.count("\n", position, start.end()), start.end()
        part = text[position : following.end() if following else None]
        if "\nST\n" in part[:-4]:
            raise listing.source.refusal("another part begins before this one has ended with EN", row - 1)
        _Part(part, row, records, listing).read()


class _Part:
    def __init__(self, text: str, first_row: int, records: Records, listing: Listing) -> None:
        self._text, self._records, self._listing, self._row = text, records, listing, first_row - 1
        lines = (found[1] for found in islice(_LINE.finditer(text[:20_000] + "\n"), _LONGEST_HEADER))
        values = [_Value(row, line.strip()) for row, line in enumerate(lines, first_row) if line.lstrip()[:2] != "**"]
        ends = (at for at, value in enumerate(values) if at >= len(_TEXTS) and _BLOCK.fullmatch(value.text))
        self._values = dict(zip((*_TEXTS, *_FIGURES), values[: next(ends, None)], strict=False))
        if len(self._values) < len(_TEXTS) or not re.search(r"^[ \t]*EN\b", text, re.MULTILINE):
            raise listing.source.refusal(
                "the file is cut short: its header or its last line, EN, is missing", self._row
            )

    def read(self) -> None:
        code = self._values["code"].text.upper()
        if code not in (*_FLIPS, _PLATE):
            raise self._refusal(
                "code", f"is none of {', '.join([*_FLIPS, _PLATE])}; a line of the header may be missing"
            )
        quantity = self._figure("quantity")
        if not quantity.is_integer() or quantity < 0:
            raise self._refusal("quantity", "is not a whole number")
        summary = Row(self._row, [self._values[name].text for name in ("piece", "profile", "quantity", "length")])
        if self._row in self._records.skip:
            self._listing.skip(summary, "it was left out on request")
        elif not quantity:
            self._listing.skip(summary, "its quantity is 0")
        elif (code == _PLATE) != (self._records.kind_of_part == "plate"):
            kind = "plate; import it as plates" if code == _PLATE else "bar; import it as beams"
            self._listing.skip(summary, f"it is a {kind}")
            self._listing.warnings.append(f"NOT in the order, since it is a {kind}")
        else:
            self._listing.add(self._row, self._line(code, int(quantity)))

    def _line(self, code: str, quantity: int) -> Line:
        names = {
            field: self._values[name].text
            for field, name in (("id", "piece"), ("grade", "grade"), ("profile", "profile"))
        }
        line: Line = {field: " ".join(text.split()) for field, text in names.items() if text not in _NO_NAME}
        line |= {"quantity": quantity, "length": self._in_unit(self._length())}
        for name in ("order", "drawing", "phase"):
            add_tag(line, name, "" if self._values[name].text in _NO_NAME else self._values[name].text)
        if code != _PLATE:
            return line | self._mitres(code)
        add_tag(line, "profile", line.pop("profile", ""))
        thickness, width = self._figure("web thickness"), self._figure("height")
        if width <= thickness:  # some programs give the plate's width as the flange's
            width = max(width, self._figure("flange width"))
        if not width or not thickness:
            raise self._refusal("code", "is a plate's, but the header gives no width or no web thickness")
        line |= {"material": line.pop("grade")} if "grade" in line else {}
        return line | {"width": self._in_unit(width), "thickness": f"{thickness:g}"}

    def _length(self) -> float:
        """The line may go on with a comma and the saw length. Where the two differ, the longer one is safe."""
        text = self._values["length"].text
        decimal_comma = "." not in text and any(
            "," in self._values[name].text for name in _FIGURES if name in self._values
        )
        lengths = [
            self._figure("length", part) for part in ([text] if decimal_comma else text.split(",", 1)) if part.strip()
        ]
        if not lengths or min(lengths) < 0 or not lengths[0] or 0 < min(lengths) < max(lengths) / 2:
            raise self._refusal("length", "is not a length in mm, or one with its saw length")
        if len(set(filter(None, lengths))) > 1:
            self._listing.warnings.append("the length and the saw length differ, and the longer one is planned")
        return max(lengths)

    def _mitres(self, code: str) -> Line:
        """An end with an angle across the flange has no one plane with the web's, so it is planned square."""
        angles, notes = {}, self._listing.warnings
        for end in ("start", "end"):
            web, flange = self._figure(f"web {end}"), self._figure(f"flange {end}")
            if flange or abs(web) > STEEPEST or (web and self._figure("height") <= 0):
                cause = "has a flange angle" if flange else f"is more than {STEEPEST}° from square or has no height"
                notes.append(f"an end {cause}, so it is planned square at the part's full length")
            elif web:
                angles[f"{end}_angle"] = web
        if not any(self._figure(name) for name in _FIGURES[-4:]) and self._has_slanted_outline():
            notes.append("the header says square, but the outline is slanted; it is planned square at its full length")
        return angles | {"height": self._in_unit(self._figure("height")), "flips": list(_FLIPS[code])} if angles else {}

    def _has_slanted_outline(self) -> bool:
        """Whether an outer contour, the block AK, has an edge that runs aslant over half the section or more."""
        least = min(filter(None, [self._figure("height"), self._figure("flange width")]), default=0) / 2
        for block in islice(re.finditer(r"^AK *\n((?:[ \t].*\n){1,200})", self._text, re.MULTILINE), 8):
            figures = (re.findall(r"-?\d{1,9}\.\d+", line[:200]) for line in block[1].splitlines())
            points = [(float(each[0]), float(each[1])) for each in figures if len(each) > 1]
            if any(abs(x - u) > 1 and abs(y - v) > least > 0 for (x, y), (u, v) in pairwise(points)):
                return True
        return False

    def _figure(self, name: str, part: str | None = None) -> float:
        """0 for a value that is blank, or after the header's end."""
        text = (self._values.get(name, _Value(0, "")).text if part is None else part).strip()
        if text and not _NUMBER.fullmatch(text):
            raise self._refusal(name, "is not a number")
        if not text and name == "quantity":
            raise self._refusal(name, "is missing")
        return float(text.replace(",", ".") or 0)

    def _in_unit(self, millimetres: float) -> float:
        return in_unit(millimetres, "mm", self._records.unit)

    def _refusal(self, name: str, complaint: str) -> UnreadableError:
        row, text = self._values[name]
        return self._listing.source.refusal(" ".join(filter(None, [f"the {name}", printable(text), complaint])), row)
