"""Settles the names that say which stock a part is cut from."""

import re
from collections import defaultdict
from typing import Any

from app.importing.table import Listing
from app.importing.vocabulary import Layout
from solvers.core.phrasing import printable

Line = dict[str, Any]


def settle_materials(layout: Layout, listings: list[Listing], given: list[Line]) -> list[str]:
    """Returns warnings. The parts' listing is the first, and `given` is the stock of the order itself."""
    if layout.material is None:
        return []
    field, detail = layout.material
    lines = [line for listing in reversed(listings) for line in listing.lines]
    stocked = [str(line.get(field) or "").strip() for line in given]
    _spell_alike(lines, field, stocked)
    if detail is None:
        return []
    stocked += [line.get(field, "") for listing in listings[1:] for line in listing.lines]
    split = _split(lines, field, detail, set(map(_folded, stocked)))
    _spell_alike(lines, field, stocked)
    names = printable(", ".join(sorted({line[field] for line in split})), 300)
    return [f"the {detail} is joined to the {field}, so that unlike parts share no stock: {names}"] if split else []


def _folded(name: str) -> str:
    return " ".join(name.casefold().split())


def _spell_alike(lines: list[Line], field: str, stocked: list[str]) -> None:
    """`heb200` is `HEB200`. The stock's spelling stands, and else the first."""
    spellings, exact = {_folded(name): name for name in reversed(stocked)}, set(stocked)
    for line in lines:
        if field in line and line[field] not in exact:
            line[field] = spellings.setdefault(_folded(line[field]), line[field])


def _split(lines: list[Line], field: str, detail: str, stocked: set[str]) -> list[Line]:
    """Two grades of one profile, or two thicknesses of one material, each get a name. Returns the lines renamed."""
    variants = [_variant(line.pop(detail, "")) for line in lines]
    of_name = defaultdict(set)
    for line, variant in zip(lines, variants, strict=True):
        of_name[line.get(field, "")].add(variant)
    renamed = []
    for line, variant in zip(lines, variants, strict=True):
        name = line.get(field, "")
        full = f"{name} {variant}".strip()
        if variant and (len(of_name[name] - {""}) > 1 or _folded(full) in stocked):
            line[field] = full
            renamed.append(line)
    return renamed


def _variant(text: str) -> str:
    """`19,0 mm` and `19` are one thickness, and `s355` and `S355` one grade."""
    text = text.lstrip("~ ")
    if number := re.fullmatch(r"(\d{1,6}(?:[.,]\d{1,6})?) ?(?:mm)?", text, re.IGNORECASE):
        return f"{float(number[1].replace(',', '.')):g}"
    return text.upper()
