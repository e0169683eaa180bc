"""Tells from a table's cells the columns that its headers leave open."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from app.importing import evidence
from app.importing.columns import Columns
from app.importing.evidence import mostly
from app.importing.finder import ColumnFinder
from app.importing.header_words import (
    COLOUR_WORDS,
    GRADE_WORDS,
    HEADERS,
    MATERIAL_WORDS,
    NUMBERING,
    is_remark,
)
from app.importing.headers import is_wordy
from app.importing.numbers import figure
from app.importing.table import Cell, Row, Table, as_text
from app.importing.vocabulary import keys

_SAMPLE = 100
SIDES = ("thickness", "width", "height", "depth", "diameter", "side")
_BARS = keys("bar, rebar, type, bar type, steel, stab, barra, ferro")
# A beam's side is no larger, in millimetres or in any coarser unit.
_LARGEST_SIDE = 400


@dataclass(frozen=True)
class Inference:
    table: Table
    finder: ColumnFinder
    columns: Columns

    @cached_property
    def rows(self) -> list[Row]:
        """The rows that seem to list parts."""
        rows = [row for row in self.table.rows[self.columns.first :] if not self.columns.repeats(row)]
        if "length" in self.columns.fields:
            return [row for row in rows if self.columns.text(row, "length").lstrip("~ .")[:1].isdigit()]
        return [row for row in rows if not is_wordy(row)]

    def texts(self, index: int) -> list[str]:
        return [as_text(row.cell(index)) for row in self.rows[:_SAMPLE]]

    def unread(self) -> list[int]:
        return [at for at in self.columns.unread(self.rows[:_SAMPLE]) if at not in self.columns.legs]

    def is_open(self, field: str) -> bool:
        return field in self.finder.layout.fields and field not in {*self.columns.fields, *self.finder.named}

    def take(self, field: str, index: int, why: str, pick: Callable[[Row], Cell] | None = None) -> None:
        self.columns.fields[field] = index
        self.columns.inferred.add(field)
        if pick:
            self.columns.picks[field] = pick
        place = self.table.source.place(column=self.columns.name_at(index))
        self.columns.warnings.append(f"{place}: read as the {field}, {why}")

    def showing(self, test: Callable[[str], object], despite_header: bool = False) -> int | None:
        """The first unread column whose cells mostly pass the test."""
        for at in self.unread():
            if (despite_header or not is_remark(self.columns.header_at(at).words)) and mostly(test, self.texts(at)):
                return at
        return None

    def headed(self, words: frozenset[str] | set[str]) -> int | None:
        """The first unread column of names that has one of the words in its header."""
        for at in self.unread():
            header = self.columns.header_at(at)
            said = header.word in words or not words.isdisjoint(header.words)
            if said and not is_remark(header.words) and mostly(_is_name, self.texts(at)):
                return at
        return None


def infer_columns(seen: Inference) -> None:
    layout = seen.finder.layout
    if not seen.rows:
        return
    if "diameter" in layout.fields:
        _find_diameter(seen)
    if layout.material == "profile" and "profile" not in seen.finder.named:
        _find_section(seen)
    if layout.material == "material" and "material" not in seen.finder.named:
        _find_material(seen)
    if layout.material and "grade" not in {*seen.columns.fields, *seen.finder.named}:
        _find_grade(seen)
    if seen.is_open("quantity") and not {"members", "each"} & seen.columns.fields.keys() and not seen.columns.matrix:
        _find_quantity(seen)


def _is_name(text: str) -> bool:
    """A colour such as #ff8800 is one to draw with."""
    return any(char.isalpha() for char in text) and not text.startswith("#")


def _find_diameter(seen: Inference) -> None:
    """`D` and `Size` may head something else, so they yield to a column of bar sizes."""
    columns = seen.columns
    vague = columns.header("diameter").word in ("d", "ds", "size") and "diameter" not in seen.finder.named
    if vague and mostly(evidence.is_bar_size, seen.texts(columns.fields["diameter"])):
        return
    sized = [
        at
        for at in seen.unread()
        if columns.header_at(at).word in _BARS and mostly(evidence.is_diameter, seen.texts(at))
    ]
    at = seen.showing(evidence.is_bar_size)
    at = next(iter(sized), None) if at is None else at
    if (seen.is_open("diameter") or vague) and at is not None:
        seen.take("diameter", at, "since its cells are bar sizes")
    elif seen.is_open("diameter") and not columns.matrix:
        _from_headings(seen, "diameter", lambda text: (found := evidence.BAR_SIZE.search(text)) and found[0])


def _find_section(seen: Inference) -> None:
    columns = seen.columns
    profiles = seen.texts(columns.fields["profile"]) if "profile" in columns.fields else []
    if columns.matrix_field == "profile" or "profile" in columns.picks:
        return
    if mostly(evidence.section_in, profiles):
        if (at := seen.showing(evidence.is_shape)) is not None and not mostly(evidence.is_named_section, profiles):
            seen.take("section", at, "since its cells are shapes")
        return
    graded = mostly(evidence.is_grade, profiles) and seen.is_open("grade")
    found = _section_column(seen)
    if found and graded:
        columns.fields["grade"] = columns.fields.pop("profile")
    if found:
        seen.take("section" if "profile" in columns.fields else "profile", *found)
    elif not profiles and not _from_headings(seen, "profile", evidence.stock_terms):
        _find_material(seen)


def _section_column(seen: Inference) -> tuple[int, str, Callable[[Row], Cell] | None] | None:
    columns = seen.columns
    if (at := seen.showing(evidence.is_named_section, despite_header=True)) is not None:
        return at, "since its cells are sections", None
    if (at := seen.showing(lambda text: evidence.section_in(text) == text)) is not None:
        return at, "since its cells are sections", None
    described = [at for at in seen.unread() if not is_remark(columns.header_at(at).words)]
    described += [columns.fields["id"]] if "id" in columns.fields else []
    for at in (at for at in described if mostly(evidence.names_section, seen.texts(at))):
        terms = {evidence.stock_terms(as_text(row.cell(at))).casefold() for row in seen.rows}
        if len(terms - {""}) > 1:
            return at, "by the sections that its cells name", _terms_in(at)
    if (at := seen.showing(evidence.is_shape)) is not None and not _side_columns(seen):
        return at, "since its cells are shapes", None
    return _section_from_sides(seen)


def _terms_in(index: int) -> Callable[[Row], Cell]:
    return lambda row: evidence.stock_terms(as_text(row.cell(index)))


def _side_columns(seen: Inference) -> list[int]:
    """The columns such as `Width` and `Height` that give a bar's section."""
    free = sorted({*seen.unread(), *(at for name, at in seen.columns.fields.items() if name == "height")})
    sides = [at for at in free if any(seen.columns.header_at(at).rank(side) is not None for side in SIDES)]
    small = (
        mostly(lambda text: 0 < (figure(text) or 0) <= _LARGEST_SIDE, filter(None, seen.texts(at))) for at in sides
    )
    return sides if all(small) else []


def _section_from_sides(seen: Inference) -> tuple[int, str, Callable[[Row], Cell]] | None:
    """Such columns name the profile only where the rows differ in them, since stock may well go without a name."""
    columns, sides = seen.columns, _side_columns(seen)
    for side in ("thickness", "width"):  # of a raw and a finished side, the raw one
        same = sorted((rank, at) for at in sides if (rank := columns.header_at(at).rank(side)) is not None)
        sides = [at for at in sides if at not in [other for _, other in same[1:]]]
    if columns.header("profile").word not in ("", "material", "materialname"):
        return None

    def section(row: Row) -> Cell:
        return "x".join(filter(None, (re.sub(r"\s*mm$", "", as_text(row.cell(at))) for at in sides)))

    if len({section(row) for row in seen.rows} - {""}) < 2:
        return None
    others = "".join(f" by column {columns.name_at(at)}" for at in sides[1:])
    return sides[0], f"as this size{others}, in which the rows differ", section


def _find_material(seen: Inference) -> None:
    field = seen.finder.layout.material or ""
    if field in seen.columns.fields:
        return
    if (at := seen.headed({*MATERIAL_WORDS, *HEADERS["material"]} - GRADE_WORDS)) is not None:
        seen.take(field, at, "by its header")
    elif (at := seen.showing(evidence.is_material)) is not None and all(seen.texts(at)):
        seen.take(field, at, "since its cells are materials")
    elif field == "material" and (at := seen.headed(COLOUR_WORDS)) is not None and all(seen.texts(at)):
        seen.take(field, at, "since no other column gives one")
    elif field == "material":
        _from_headings(seen, field, lambda text: text.strip(": ") if evidence.is_material(text) else "")


def _find_grade(seen: Inference) -> None:
    if (at := seen.showing(evidence.is_grade)) is not None:
        seen.take("grade", at, "since its cells are grades")
    elif (at := seen.headed(GRADE_WORDS)) is not None:
        seen.take("grade", at, "by its header")


def _find_quantity(seen: Inference) -> None:
    """`No.` beside another name of the part counts it, unless it leads the row or numbers the rows."""
    columns = seen.columns
    for at in seen.unread():
        texts = seen.texts(at)
        numbered = texts == [str(number) for number in range(1, len(texts) + 1)]
        led = any(other < at for other in columns.fields.values()) and "id" in columns.fields
        if columns.header_at(at).word in NUMBERING and all(map(str.isdecimal, texts)) and led and not numbered:
            seen.take("quantity", at, "since no other column counts the parts")
            return


def _from_headings(seen: Inference, field: str, value_in: Callable[[str], str | None]) -> bool:
    """Takes the field from headings such as `IPE200`, if each part stands under one and they differ."""
    values: dict[int, Cell] = {}
    parts, current, index = {row.number for row in seen.rows}, "", 0
    for row in seen.table.rows:
        if row.number in parts and len(row.texts) > 1:
            values[row.number] = current
        elif len(row.texts) == 1 and (value := value_in(row.texts[0][:200])) and "total" not in row.texts[0].lower():
            current, index = value, next(at for at, cell in enumerate(row.cells) if cell != "")
    if not values or not all(values.values()) or (len(set(values.values())) < 2 and field != "diameter"):
        return False
    seen.columns.fields[field] = index
    seen.columns.inferred.add(field)
    seen.columns.picks[field] = lambda row: values.get(row.number, "")
    seen.columns.warnings.append(f"{seen.table.source.place(min(values))}: each part's {field} is that of its heading")
    return True
