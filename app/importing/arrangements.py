"""Tables that do not give each field a plain column: sizes in one cell, matrices, and raw sizes in unknown words."""

import re
from collections.abc import Callable

from app.importing import evidence
from app.importing.evidence import mostly, sizes_in
from app.importing.header_words import FINISHED, HEADERS, RAW_RANKS, SIZE_WORDS, is_total
from app.importing.inference import Inference
from app.importing.numbers import figure
from app.importing.table import Cell, Row, as_text
from app.importing.vocabulary import key, keys

# How a header such as `Size (W x D x H)` names the sides, in English, German and French.
_SIDE_LETTERS = re.compile(r"(?<![^\W\d])([lwbhdtp]) ?[x×*] ?([lwbhdtp])(?: ?[x×*] ?([lwbhdtp]))?(?![^\W\d])")
_ANY_LETTERS = re.compile(r"(?<![^\W\d])[^\W\d](?: ?[x×*х] ?[^\W\d]){1,2}(?![^\W\d])")
_PLAIN_DIAMETER = re.compile(r"(?:dia\.? ?)?(\d\d?(?:[.,]\d)?(?: ?mm)?)(?: dia\.?)?", re.IGNORECASE)
_CUT_SIZES = keys("cut, cuts, cut size, cutting size, cut to, zuschnitt, zuschnittmaß, coupe, corte, medida, maß")
_CYRILLIC_SIDES = str.maketrans("дшвгтх", "lwhdtx")
# A raw size is at most this share larger than the finished one.
_OVERSIZE = 0.25


def find_arrangements(seen: Inference) -> None:
    if not seen.rows:
        return
    _find_matrix(seen)
    if all(seen.is_open(side) for side in seen.finder.layout.required if side != "diameter"):
        _find_sizes_in_one_cell(seen)
    if seen.is_open("length") and "width" not in seen.finder.layout.fields and not seen.columns.matrix:
        _find_cut(seen)
    _find_raw_sizes(seen)


def _find_cut(seen: Inference) -> None:
    """`Cut` and `Cut size` head the length only in a list that has no other, and above figures."""
    for at in seen.unread():
        if seen.columns.header_at(at).word in _CUT_SIZES and mostly(figure, seen.texts(at)):
            seen.take("length", at, "since no other column gives one")
            return


def _find_sizes_in_one_cell(seen: Inference) -> None:
    layout, columns = seen.finder.layout, seen.columns
    if "diameter" in layout.fields:
        return
    count = 2 if layout.material == "material" else 3
    free = [*seen.unread(), *(at for name, at in columns.fields.items() if name == "profile")]
    found = [at for at in free if mostly(lambda text: len(sizes_in(text)) in (count, 3), seen.texts(at))]
    found = [at for at in found if not SIZE_WORDS.isdisjoint(columns.header_at(at).words)] or found
    if len(found) != 1:
        return
    at, header = found[0], columns.header_at(found[0])
    letters = _SIDE_LETTERS.search(header.text.casefold().translate(_CYRILLIC_SIDES))
    order = "".join(filter(None, letters.groups())) if letters else ""
    unit = _ANY_LETTERS.sub("", header.note).strip(" ,;")
    columns.headers[at:at + 1] = [header._replace(note=unit)] if at < len(columns.headers) else []  # fmt: skip
    arrange = {"material": _sides_of_panel, "profile": _sides_of_bar}.get(layout.material or "", _sides_of_box)
    names = [*layout.required, *({"material": ["thickness"], "profile": ["profile"]}.get(layout.material or "", []))]
    for position, name in enumerate(names):
        target = "section" if name == "profile" and columns.fields.get(name, at) != at else name
        if name in layout.required or (columns.fields.get(target, at) == at and name not in seen.finder.named):
            columns.fields[target] = at
            columns.picks[target] = _pick(at, position, order, arrange)
            columns.inferred.add(target)
    place = seen.table.source.place(column=columns.name_at(at))
    example = next(row for row in seen.rows if sizes_in(as_text(row.cell(at))))
    read = ", ".join(f"{name} {text}" for name in columns.picks if (text := columns.text(example, name)))
    columns.warnings.append(f"{place}: read as several sizes, so row {example.number} has {read}")


def _pick(
    index: int, position: int, order: str, arrange: Callable[[list[str], str], list[str]]
) -> Callable[[Row], Cell]:
    def pick(row: Row) -> Cell:
        text = as_text(row.cell(index))
        sizes = sizes_in(text)
        sides = arrange(sizes, order if len(order) == len(sizes) else "") if 2 <= len(sizes) <= 3 else []
        return sides[position] if sides else text if position == 0 else ""

    return pick


def _sides_of_box(sizes: list[str], order: str) -> list[str]:
    """Length, width and height. The height is the last unless the header says otherwise."""
    if len(sizes) != 3:
        return []
    height = sizes.pop(order.index("h") if "h" in order else 2)
    level = order.replace("h", "")
    return [*(sizes[::-1] if level[1:] == "l" else sizes), height]


def _sides_of_panel(sizes: list[str], order: str) -> list[str]:
    """Length, width and thickness, which is the smallest of three."""
    thinnest = min(range(3), key=lambda at: figure(sizes[at]) or 0) if len(sizes) == 3 else None
    sides = [size for at, size in enumerate(sizes) if at != thinnest]
    level = "".join(letter for at, letter in enumerate(order) if at != thinnest)
    return [*(sides[::-1] if level[1:] == "l" else sides), "" if thinnest is None else sizes[thinnest]]


def _sides_of_bar(sizes: list[str], order: str) -> list[str]:
    """The length and the section. The length is the last unless the header or a larger first size says otherwise."""
    if len(sizes) != 3:
        return []
    first, _, last = (figure(size) or 0 for size in sizes)
    one_unit = len({re.sub(r"[\d\s.,/]", "", size) for size in sizes}) == 1
    length = sizes.pop(order.index("l") if "l" in order else 0 if one_unit and first > last else 2)
    return [length, "x".join(re.sub(r"\s*mm$", "", size) for size in sizes)]


def _find_matrix(seen: Inference) -> None:
    """In a matrix the headers are diameters, profiles or lengths, and the cells count the parts of each."""
    columns = seen.columns
    free = [at for at in range(len(columns.headers)) if at not in columns.fields.values()]
    for field, value_in in (("diameter", _diameter_in), ("profile", _profile_in), ("length", _length_in)):
        values = {at: value for at in free if (value := value_in(columns.headers[at].text))}
        others = all(name in columns.fields for name in seen.finder.layout.required if name != field)
        if len(values) < 2 or not seen.is_open(field) or not others or "width" in seen.finder.layout.fields:
            continue
        if field == "length" and not columns.fields.keys() & {"diameter", "profile"}:
            continue
        if _counts_parts(seen, values):
            columns.matrix, columns.matrix_field = values, field
        elif field == "diameter" and all(sum(_filled(row, at) for at in values) < 2 for row in seen.rows):
            why = "like those beside it: each row has the diameter of the column that it fills"
            seen.take(field, min(values), why, _filled_header(values))
        return


def _filled(row: Row, index: int) -> bool:
    return bool(as_text(row.cell(index)).strip("-–0., "))


def _filled_header(values: dict[int, str]) -> Callable[[Row], Cell]:
    return lambda row: next((value for at, value in values.items() if _filled(row, at)), "")


def _counts_parts(seen: Inference, values: dict[int, str]) -> bool:
    """Beside a quantity, or under a word for a total, such cells may be lengths or weights instead."""
    columns = seen.columns
    above = [text for row in seen.table.rows[: columns.first][-2:] for text in map(as_text, row.cells[min(values) :])]
    if any(is_total(key(text)) or key(text) in HEADERS["weight"] for text in above[: len(values)]):
        return False
    if "quantity" not in columns.fields:
        return True
    sums = (sum(figure(as_text(row.cell(at))) or 0 for at in values) for row in seen.rows)
    return all(each == figure(columns.text(row, "quantity")) for each, row in zip(sums, seen.rows, strict=True))


def _diameter_in(header: str) -> str:
    plain = _PLAIN_DIAMETER.fullmatch(header)
    return header if evidence.is_bar_size(header) else plain[1] if plain else ""


def _profile_in(header: str) -> str:
    return header if header and evidence.section_in(header) == header else ""


def _length_in(header: str) -> str:
    return header if figure(header) else ""


def _find_raw_sizes(seen: Inference) -> None:
    """OpenCutList writes the raw sizes first, under such headers as `Length - raw`, in whichever language."""
    columns = seen.columns
    sides = [side for side in ("length", "width") if side in columns.fields and side not in seen.finder.named]
    twins = {side: at for side in sides if (at := _larger_twin(seen, side)) is not None}
    paired = len(twins) == 2 and max(twins.values()) < min(columns.fields[side] for side in twins)
    paired &= all(
        columns.header_at(at).text.startswith(f"{columns.header(side).text} - ") for side, at in twins.items()
    )
    for side, at in twins.items():
        if paired:
            seen.take(side, at, f"since it seems to be the raw size of column {columns.name(side)}")
        else:
            place = seen.table.source.place(column=columns.name_at(at))
            columns.warnings.append(f"{place}: NOT read; if it is the size to cut, name it in {seen.finder.hint}")


def _larger_twin(seen: Inference, side: str) -> int | None:
    """An unread column whose cells are the side's and a little more."""
    header = seen.columns.header(side)
    if header.rank(side) in RAW_RANKS or side in seen.columns.picks:
        return None
    own = [figure(text) or 0 for text in seen.texts(seen.columns.fields[side])]
    for at in seen.unread():
        other = seen.columns.header_at(at)
        if is_total(other.word) is not None or not set(other.words).isdisjoint(FINISHED):
            continue
        pairs = [(raw, size) for text, size in zip(seen.texts(at), own, strict=True) if (raw := figure(text))]
        alike = any(len(word) > 2 and word in other.word for word in header.words)
        larger = all(size <= raw <= size * (1 + _OVERSIZE) for raw, size in pairs)
        if larger and any(raw > size for raw, size in pairs) and (alike or len(pairs) > 1):
            return at
    return None
