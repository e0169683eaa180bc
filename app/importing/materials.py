"""Settles the names that say which stock a part is cut from."""

import re
from collections import defaultdict
from itertools import accumulate

from app.importing.shop_rules import demote
from app.importing.table import Line, Listing
from app.importing.unread import add_tag
from app.importing.vocabulary import Layout
from solvers.core.phrasing import printable


def settle_materials(layout: Layout, listings: list[Listing], given: list[Line]) -> list[str]:
    """Returns warnings. The parts' listing is the first, and `given` is the stock of the order itself."""
    if (field := layout.material) is None:
        return []
    _release_lone_name(field, listings, given)
    warnings = []
    lines = [line for listing in reversed(listings) for line in listing.lines]
    stocked = [str(line.get(field) or "").strip() for line in given]
    _spell_alike(lines, field, stocked)
    stocked += [line.get(field, "") for listing in listings[1:] for line in listing.lines]
    for position, detail in enumerate(layout.details):
        names = {
            listing.guessed[detail] for listing in listings if detail in listing.inferred and detail in listing.guessed
        }
        split = _split(lines, field, layout.details[position:], set(map(_folded, stocked)), min(names, default=None))
        _spell_alike(lines, field, stocked)
        if joined := printable(", ".join(sorted({line[field] for line in split})), 300):
            warnings.append(f"the {detail} is joined to the {field}, so that unlike parts share no stock: {joined}")
    return warnings


def _release_lone_name(field: str, listings: list[Listing], given: list[Line]) -> None:
    """A name that was only inferred, and that all lines share, does not keep the parts from stock that has none."""
    parts, stock = listings[0].lines, [*given, *(line for listing in listings[1:] for line in listing.lines)]
    for listing, own, others in [(listings[0], parts, stock), *((each, stock, parts) for each in listings[1:])]:
        names = {_folded(str(line.get(field) or "")) for line in own}
        lone = len(names) == 1 and others and not any(line.get(field) for line in others)
        if lone and field in listing.inferred and field in listing.guessed:
            listing.warnings[:] = [each for each in listing.warnings if f": read as the {field}," not in each]
            demote(listing, field)


def _folded(name: str) -> str:
    return " ".join(name.casefold().split())


def _spell_alike(lines: list[Line], field: str, stocked: list[str]) -> None:
    """`heb200` is `HEB200`. The stock's spelling stands, and else the first."""
    spellings, exact = {_folded(name): name for name in reversed(stocked)}, set(stocked)
    for line in lines:
        if field in line and line[field] not in exact:
            line[field] = spellings.setdefault(_folded(line[field]), line[field])


def _split(lines: list[Line], field: str, details: tuple[str, ...], stocked: set[str], tag: str | None) -> list[Line]:
    """Two grades of one profile, or two thicknesses of one material, each get a name. Returns the lines renamed.

    The first of the details is joined. Where it is not, it is kept as the tag of that name, if there is one.
    """
    texts = [line.pop(details[0], "") for line in lines]
    variants = [_variant(details[0], text) for text in texts]
    of_name = defaultdict(set)
    for line, variant in zip(lines, variants, strict=True):
        of_name[line.get(field, "")].add(_folded(variant))
    renamed = []
    for line, text, variant in zip(lines, texts, variants, strict=True):
        name = line.get(field, "")
        later = (_variant(detail, line.get(detail, "")) for detail in details[1:])
        fuller = accumulate([f"{name} {variant}", *later], lambda start, end: f"{start} {end}")
        if variant and (len(of_name[name] - {""}) > 1 or not stocked.isdisjoint(map(_folded, fuller))):
            line[field] = f"{name} {variant}".strip()
            renamed.append(line)
        elif tag:
            add_tag(line, tag, text)
    return renamed


def _variant(detail: str, text: str) -> str:
    """`19,0 mm` and `19` are one thickness, and `s355` and `S355` one grade."""
    text = text.lstrip("~ ")
    if number := re.fullmatch(r"(\d{1,6}(?:[.,]\d{1,6})?) ?(?:mm)?", text, re.IGNORECASE):
        return f"{float(number[1].replace(',', '.')):g}"
    return text if detail == "section" else text.upper()
