"""The columns that give no field: they become tags, and a warning names those that may matter."""

import re
from collections.abc import Iterable
from itertools import islice

from app.importing import evidence
from app.importing.columns import Columns
from app.importing.finder import ColumnFinder
from app.importing.header_words import DESCRIPTIONS, HEADERS, REMARKS, TOTAL, is_edging, is_remark
from app.importing.headers import OTHER_UNITS, Header
from app.importing.inference import SIDES
from app.importing.measures import beside_total
from app.importing.numbers import figure
from app.importing.quantities import may_multiply, whole_number
from app.importing.table import UNCOMPUTED, Line, Listing, Row, as_text, letter
from app.importing.vocabulary import keys
from solvers.core.fields import LONGEST_TAG, LONGEST_TAG_NAME, MOST_TAGS

_DATE = re.compile(r"(the date )?\d{1,4}([-/.])\d\d?\2\d{2,4}\b.*")
_COUNTING = keys("times, factor, faktor, repeat, repeats, floors, storeys, units, assemblies, off, x")
# Unread, these still do not say what a part is made of.
_BESIDE_THE_STOCK = (
    "id",
    "length",
    "quantity",
    "member",
    "rotatable",
    "grain",
    "start_angle",
    "end_angle",
    "lap",
    "group",
)
_DESCRIBING = keys("desc, beschreibung, omschrijving, opis, popis")
_OF_OTHER_LISTS = ("profile", "width", "diameter")
# These name a part in one list and its stock in another.
_CODES = keys("code, código, item code, article, artikel, sku, ref, reference, referencia, product, product id")
_MOST_WARNINGS, _SAMPLE = 12, 100


def keep_as_tags(listing: Listing, columns: Columns, rows: list[Row]) -> None:
    """A column of which only a part was read, such as a description that names a section, is kept too."""
    whole = {at for field, at in columns.fields.items() if field not in columns.picks and field != "total"}
    partly = [columns.fields[field] for field in columns.picks if field in ("profile", "section", "material")]
    sizes = {columns.fields[field] for field in columns.picks if field == "length"}
    names = tag_names(columns, sorted({*columns.unread(rows), *partly} - whole - sizes))
    crowded, shortened = [], []
    for row, line in zip(rows, listing.lines, strict=True):
        filled = ((name, text) for at, name in names.items() if (text := as_text(row.cell(at))) not in ("", UNCOMPUTED))
        texts = list(islice(filled, MOST_TAGS + 1))
        crowded += [row.number] * (len(texts) > MOST_TAGS)
        shortened += [row.number] * any(len(text) > LONGEST_TAG for _, text in texts)
        for name, text in texts:
            add_tag(line, name, text)
    listing.warn(crowded, f"a line may have {MOST_TAGS} tags, so the unread columns after those were NOT kept")
    listing.warn(shortened, f"a tag may have {LONGEST_TAG} characters, so a longer cell was cut short")


def add_tag(line: Line, name: str, text: str) -> None:
    if text and len(tags := line.setdefault("tags", {})) < MOST_TAGS:
        tags[name] = text if len(text) <= LONGEST_TAG else text[: LONGEST_TAG - 1] + "…"


def tag_names(columns: Columns, indexes: Iterable[int]) -> dict[int, str]:
    """A column's header, with its letter if that header is empty or stands twice."""
    headers = [each.text[: LONGEST_TAG_NAME - 6] for each in columns.headers]
    names = {at: headers[at] if at < len(headers) else "" for at in indexes}
    return {
        at: name if name and headers.count(name) == 1 else f"{name} ({letter(at)})" if name else f"column {letter(at)}"
        for at, name in names.items()
    }


def warn_of_unread(
    listing: Listing, finder: ColumnFinder, columns: Columns, rows: list[Row], explained: set[int]
) -> None:
    """Any column may hold a section, a grade or a multiplier, unless its header or its cells show otherwise."""
    layout, warnings = finder.layout, []
    stock = [
        tuple(line.get(field) for field in (layout.material or "", "diameter", *layout.details))
        for line in listing.lines
    ]
    for at in columns.unread(rows):
        if at in explained or at in columns.legs or _is_in_section(columns, at):
            continue
        texts, place = [as_text(row.cell(at)) for row in rows], listing.source.place(column=columns.name_at(at))
        mixes = bool(layout.material) and _differ(stock, texts) and _may_name_stock(columns, at, texts, listing.lines)
        multiplies = layout.name != "stock" and "multiplier" not in finder.named and _may_be_factor(columns, at, texts)
        if mixes:
            field = f"the {layout.material}{' or a multiplier' * multiplies}"
            advice = f"if it gives {field}, name it in {finder.hint}"
            warnings.append(f"{place}: NOT read, so parts that differ in it share stock; {advice}")
        elif multiplies:
            warnings.append(f"{place}: NOT read; if it multiplies the quantity, name it multiplier in {finder.hint}")
    listing.warnings += warnings[:_MOST_WARNINGS]
    if more := [warning.partition(": NOT read")[0] for warning in warnings[_MOST_WARNINGS:]]:
        listing.warnings.append(f"the same holds for {'; '.join(more)}")
    described = ("id", *(field for field in ("profile", "section") if field in columns.picks))
    for at in {columns.fields[field] for field in described if field in columns.fields and layout.material}:
        if at != columns.fields.get("length"):
            _warn_of_descriptions(listing, columns, at, [as_text(row.cell(at)) for row in rows], stock)


def _warn_of_descriptions(
    listing: Listing, columns: Columns, index: int, names: list[str], stock: list[tuple[object, ...]]
) -> None:
    """A part's name may say what it is made of. Beside one section, unknown words may be a tube and an angle."""
    first = listing.lines[0]
    # In a weldment's list the description is the section, in whichever words.
    is_section = columns.header_at(index).word.startswith(_DESCRIBING) and first.keys().isdisjoint(_OF_OTHER_LISTS)
    terms = [name if is_section or evidence.names_section(name) else evidence.stock_terms(name) for name in names]
    said = [(each, term) for each, term in zip(stock, terms, strict=True) if term]
    if _differ([each for each, _ in said], [term for _, term in said]):
        place = listing.source.place(column=columns.name_at(index))
        listing.warnings.append(f"{place}: parts share stock, though their names may speak of different materials")


def _is_in_section(columns: Columns, index: int) -> bool:
    """Whether the column is one of the sides that were joined into the profile."""
    headers = [columns.header(field) for field in ("profile", "section") if field in columns.picks]
    return all(
        any(header.rank(side) is not None for header in group for side in SIDES)
        for group in (headers, [columns.header_at(index)])
    )


def _differ(stock: list[tuple[object, ...]], texts: list[str]) -> bool:
    """Whether two lines that are cut from the same stock have different texts."""
    first: dict[tuple[object, ...], str] = {}
    pairs = ((first.setdefault(each, text), text) for each, text in zip(stock, texts, strict=True))
    return any(one != other and one.casefold().split() != other.casefold().split() for one, other in pairs)


def _may_name_stock(columns: Columns, index: int, texts: list[str], lines: list[Line]) -> bool:
    header, filled = columns.header_at(index), list(islice(filter(None, texts), _SAMPLE))
    name = next((lines[0][field] for field in ("profile", "material", "diameter") if field in lines[0]), None)
    if _cells_name_stock(header, filled, lines[0], name is None):
        return True
    if is_remark(header.words) or header.note in OTHER_UNITS or not set(header.words).isdisjoint(TOTAL):
        return False
    if header.word in DESCRIPTIONS:
        return name is None or ("profile" in lines[0] and evidence.is_material(name))
    if header.word in _CODES:
        return name is None or len(set(texts)) < len(texts)
    other_side = "width" in lines[0] and header.rank("width") is not None
    if other_side or any(header.rank(field) is not None for field in _BESIDE_THE_STOCK):
        return False
    is_dated = all(map(_DATE.fullmatch, filled))
    return not (is_dated or _numbers_rows(texts) or _follows_size(texts[:_SAMPLE], lines[:_SAMPLE]))


def _cells_name_stock(header: Header, texts: list[str], line: Line, is_nameless: bool) -> bool:
    """Whether the cells speak of stock, be the header what it may."""
    if evidence.mostly(lambda text: evidence.is_named_section(text) or evidence.is_grade(text), texts):
        return True
    if is_edging(header.words):
        return False
    if line.keys().isdisjoint(("width", "diameter")) and any(map(evidence.section_in, texts)):
        return True
    return evidence.mostly(evidence.stock_terms, texts) or (is_nameless and any(map(evidence.names_material, texts)))


def _numbers_rows(texts: list[str]) -> bool:
    return all(text == str(number) for number, text in enumerate(texts, 1))


def _follows_size(texts: list[str], lines: list[Line]) -> bool:
    """Whether the figures are in proportion to the parts' sizes, as weights and areas are."""
    figures = [figure(text) for text in texts]
    if not all(figures) or len(lines) < 3:
        return False
    sizes = [line["length"] * line.get("width", 1) for line in lines]
    for counts in ([1] * len(lines), [line.get("quantity") or 1 for line in lines]):
        ratios = [(each or 0) / size / count for each, size, count in zip(figures, sizes, counts, strict=True)]
        if max(ratios) <= 1.03 * min(ratios):
            return True
    return False


def _may_be_factor(columns: Columns, index: int, texts: list[str]) -> bool:
    header = columns.header_at(index)
    factors = [whole_number(text) for text in set(texts) if text]
    if not all(factors) or not 1 < max(factors, default=0) <= 200 or (index == 0 and _numbers_rows(texts)):
        return False
    if beside_total(columns.header("quantity")) is not None:
        return False
    if header.word in _COUNTING:
        return True
    is_count = header.word in HEADERS["quantity"] or header.word in HEADERS["each"] or header.word in TOTAL
    return may_multiply(header) and REMARKS.isdisjoint(header.words) and not is_count
