"""Lines as people type or paste them, such as `4 x 2400`, `2 @ 700x500 Side` and `10 Ø12 2400`."""

import re
from dataclasses import dataclass, field
from itertools import islice

from app.importing.evidence import BAR_SIZE, NAMED_SECTION, section_in
from app.importing.formats.records import Records
from app.importing.numbers import figure
from app.importing.sifting import is_rule, resembles_total
from app.importing.table import MOST_FAULTS, Cell, Row, Table, UnreadableError
from solvers.core.phrasing import printable

_INCHES = r"(?:\d+(?:[.,]\d+)*(?:[ -]\d+/\d+|/\d+| ?[¼-¾⅐-⅞])?)"
_SIZE = rf"(?:\d+ ?['′’](?:[ -]*{_INCHES} ?[\"″”]?)?|{_INCHES}(?: ?(?:mm|cm|m|in|ft)(?![a-wyz])| ?[\"″”])?)"
_BY = r" ?[x×*х] ?"
_CHAIN = re.compile(rf"(?<![\w.,/#-]){_SIZE}(?:{_BY}{_SIZE})*(?![\w/]|[.,-]\d)", re.IGNORECASE)
_TIGHT_PAIR = re.compile(r"(?<![\w.,])\d[\d.,]*(?:[x×*]\d[\d.,]*){1,2}(?![\w.,])", re.IGNORECASE)
_PIECES = r"(?:pcs?|pieces?|stk|stück|szt|шт|nos?|off|ea)\b\.?"
_MARKED_COUNT = re.compile(
    rf"(?:{_BY})?(?<![\w.,])(\d+) ?{_PIECES}(?:{_BY}| ?@| (?:of|at|à)\b)?"
    r"|^(\d+) ?(?:@|(?:of|at|à)\b)|\b(?:qty|quantity)[ :=.]*(\d+)",
    re.IGNORECASE,
)
_BULLET = re.compile(r"^(?:[-•*–] +|\d+[.)] +(?=\d+ ?[x×*@]))")
_LONGEST = 200
# No part is shorter, in millimetres, so a smaller figure beside a larger one is a count.
_SHORTEST = 20


@dataclass
class _Entry:
    row: Row
    figures: list[str] = field(default_factory=list)
    count: str = ""
    steel: str = ""
    """The section or the bar size."""
    name: str = ""

    @property
    def is_plain(self) -> bool:
        """Whether no figure or separator is left over in the name, other than a number at its end, as in `Shelf 2`."""
        is_whole = len(self.row.texts[0].strip()) <= _LONGEST
        return is_whole and not re.search(r"(?<![\w-])\d|[\t;|]", re.sub(r"(?<=[^\W\d]) \d{1,2}$", "", self.name))


def read_pasted(lines: list[Row], records: Records) -> Table | None:
    """None if the text is not such lines. The table's header is made up, and has the row number 0."""
    sides = [side for side in records.layout.required if side != "diameter"]
    entries = [_Entry(row) if row.number in records.skip else _parse(row, records) for row in lines]
    listed = [entry for entry in entries if entry.figures]
    worded = [entry for entry in listed if entry.is_plain and (entry.count or entry.steel or len(entry.figures) > 1)]
    bare = [entry for entry in listed if not entry.name and "," not in entry.figures[0]]
    if not listed or 2 * len(worded) < len(listed) > len(bare):
        return None
    _take_counts(listed, len(sides), records)
    columns = {"quantity": any(entry.count for entry in listed), **dict.fromkeys(sides, True)}
    columns["thickness"] = any(len(entry.figures) > len(sides) for entry in listed)
    columns["diameter" if "diameter" in records.layout.required else "profile"] = any(entry.steel for entry in listed)
    columns["name"] = True
    header: list[Cell] = [name for name, used in columns.items() if used]
    rows = [Row(entry.row.number, _cells(entry, len(sides), columns)) for entry in entries]
    first = zip(header, _cells(listed[0], len(sides), columns), strict=True)
    example = printable(", ".join(f"{name} {cell}" for name, cell in first if cell), 200)
    warning = f"{records.source.place(listed[0].row.number)}: read as {example}"
    return Table(records.source, [Row(0, header), *rows], warnings=[warning])


def _cells(entry: _Entry, sides: int, columns: dict[str, bool]) -> list[Cell]:
    if not entry.figures:
        return [*[""] * (sum(columns.values()) - 1), entry.row.texts[0].strip()]
    sizes = list(entry.figures)
    thickness = sizes.pop(min(range(len(sizes)), key=lambda at: figure(sizes[at]) or 0)) if len(sizes) > sides else ""
    cells = [entry.count or "1", *sizes, thickness, entry.steel, entry.name]
    return [cell for cell, used in zip(cells, columns.values(), strict=True) if used]


def _parse(row: Row, records: Records) -> _Entry:
    """A line without a size, such as a heading, has no figures."""
    entry, text = _Entry(row), _BULLET.sub("", row.texts[0][:_LONGEST].strip().replace("\xa0", " "))
    if is_rule(row) or resembles_total(Row(0, [text])):
        return entry
    text = re.sub(r"\s*\t\s*(?=[x×*@]\s)|(?<=\s[x×*@])\s+| +", " ", text)
    if steel := _steel_in(text, records):
        entry.steel, before = steel[0], re.sub(rf"(?:{_BY}|[ -]+)$", "", text[: steel.start()])
        after = re.sub(rf"^(?:{_BY}|[ @-]+)(?:l ?= ?)?", "", text[steel.end() :], flags=re.IGNORECASE)
        text = f"{before} x {after}" if before[-1:].isdigit() and after[:1].isdigit() else f"{before} {after}".strip()
    if counted := _MARKED_COUNT.search(text):
        entry.count, text = (
            "".join(filter(None, counted.groups())),
            f"{text[: counted.start()]} {text[counted.end() :]}",
        )
    if chain := max(_CHAIN.finditer(text), key=lambda found: len(re.findall(_BY, found[0])), default=None):
        entry.figures = re.split(_BY, chain[0], flags=re.IGNORECASE)
        entry.name = f"{text[: chain.start()]} {text[chain.end() :]}".strip(" ,:-–=()")
        spaced = [" " in each for each in re.findall(_BY, chain[0], re.IGNORECASE)]
        if not entry.count and len(spaced) > 1 and spaced.count(True) == 1 and (spaced[0] or spaced[-1]):
            entry.count = entry.figures.pop(0 if spaced[0] else -1)  # as in 700x500 x 2
    return entry


def _steel_in(text: str, records: Records) -> re.Match[str] | None:
    if "diameter" in records.layout.required:
        return BAR_SIZE.search(text)
    if records.layout.material != "profile":
        return None
    named = next((found for found in NAMED_SECTION.finditer(text) if found[0][0] not in "xX"), None)
    pairs = [found for found in _TIGHT_PAIR.finditer(text) if section_in(found[0])]
    others = len(pairs) == 1 and _CHAIN.search(f"{text[: pairs[0].start()]};{text[pairs[0].end() :]}")
    return named or (pairs[0] if others and re.search(r"\d ?[x×*@] | [x×*@] ?\d|\d ?" + _PIECES, text) else None)


def _take_counts(listed: list[_Entry], sides: int, records: Records) -> None:
    """Takes each line's count from its figures. A line that leaves its place open follows the others."""
    unmarked = [entry for entry in listed if not entry.count and len(entry.figures) > sides]
    ends = [_count_end(entry.figures, sides, records) for entry in unmarked]
    usual, faults = set(ends) - {None}, []
    for entry, own in zip(unmarked, ends, strict=True):
        if own is not None or len(usual) == 1:
            entry.count = entry.figures.pop(min(filter(None, usual), default=0) if own is None else own)
        else:
            faults.append((entry, "does not show which figure is the quantity; mark that, as in `4 pcs`"))
    most = sides + (records.layout.material == "material")
    form = " x ".join(["4", *["2400", "600", "400"][:sides]])
    for entry in listed if not faults else ():
        labelled = entry.name and not entry.count and not entry.steel and len(entry.figures) == 1
        if labelled or not entry.is_plain or not sides <= len(entry.figures) <= most:
            faults.append((entry, f"is not of the form {form}; mend it, or name its row in {records.layout.skip_hint}"))
    if faults:
        said = ((f"{printable(entry.row.texts[0].strip())} {why}", entry.row.number) for entry, why in faults)
        raise UnreadableError(records.source.fault(*each) for each in islice(said, MOST_FAULTS))


def _count_end(figures: list[str], sides: int, records: Records) -> int | None:
    """0 if the count is the first figure, as is the custom, and -1 if it is the last.

    None if the line leaves that open. A panel's last figure may as well be its thickness.
    """
    first, last = (int(each) if each.isdecimal() else None for each in (figures[0], figures[-1]))
    sizes = [figure(each) or 0 for each in figures]
    if first is not None and (last is None or first < min(sizes[1 : sides + 1])):
        is_panel_with_unit = last is None and sides > 1 and first >= min(sizes[1:])
        return None if is_panel_with_unit else 0
    if last is None or (records.layout.material == "material" and len(figures) == sides + 1):
        return None
    return -1 if first is None or (records.unit == "mm" and last < _SHORTEST and 10 * last <= first) else None
