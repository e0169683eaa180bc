"""The documents of a plate plan."""

from collections import Counter
from collections.abc import Iterator

from app.documents.drawing import (
    Figures,
    Rows,
    Stored,
    costs,
    counted,
    draw_key,
    joined,
    lines_by_id,
    percent,
    price,
    rounded,
    size,
)
from app.documents.fence import fence_settings
from app.documents.layout import Letters, PlateView, defects_in
from app.documents.measures import dimension
from app.documents.paper import Paper
from app.documents.sections import Section, sections_of

TITLE = "Plate cutting plan"

_LAYOUTS = (
    "x runs to the right and y up, from the lower left corner of the untrimmed plate. Sizes in the drawing are x by y."
)
_GRAIN = " An arrow marks a piece whose grain must run along the plate."
_CUTS = (
    " Boxed numbers are the cuts in sawing order, after trimming. Set the fence from the left or lower edge of the "
    "part being cut; the blade runs beyond that measure. A cut that has no room for its number is in the list only."
)
_DEFECTS = " A black mark is a defect; a small one is drawn larger than it is, inside a diamond."
_ROLLS = (
    " A roll is drawn as far as it is used. Cut that length off first. A long one is drawn in sections, and a piece "
    "may run on from one into the next."
)
# Where labels take the room of more than this share of the cuts' numbers, the cuts get their own drawing.
_UNNUMBERED = 0.1


def figures(order: Stored, plan: Stored) -> Figures:
    summary, rolls = plan.summary, sum(layout.count for layout in _on_rolls(plan))
    return {
        "Plates": summary.plates - rolls or (None if rolls else 0),
        "Rolls": rolls or None,
        "Pieces": summary.pieces,
        **costs(order, summary),
        "Value": rounded(summary.value) if order.objective == "value" else None,
        "Yield": percent(getattr(summary, "yield")),
        "Remnants": summary.remnants,
        "Cuts": summary.cuts or None,
        "Length of cuts": dimension(summary.cut_length) if summary.cuts else None,
        "Length of trim cuts": dimension(trims) if (trims := getattr(summary, "trim_cut_length", 0)) else None,
        "Most stages": order.stages,
        "Widest strip": dimension(widest) if (widest := getattr(order, "max_strip", None)) else None,
        "Trimming after the last stage": None if getattr(order, "trimming", True) or not order.stages else "none",
        "Kerf": dimension(order.kerf),
        "Trim at each edge": dimension(order.trim),
    }


def _on_rolls(plan: Stored) -> list[Stored]:
    return [layout for layout in plan.layouts if getattr(layout, "length_used", None)]


def unmet(plan: Stored) -> Rows:
    yield "piece", "quantity"
    yield from ((each.piece, each.quantity) for each in plan.unmet)


def layout_title(number: int, layout: Stored, plate: Stored) -> str:
    source = f"#{number}  ·  {counted(layout.count, 'plate')} of {size(plate)}"
    if used := getattr(layout, "length_used", None):
        source = f"#{number}  ·  {dimension(used)} from {counted(layout.count, 'roll')} of {size(plate)}"
    return joined(source, plate.material, f"stock {plate.id}", plate.remnant and "remnant, not trimmed")


def draw(paper: Paper, order: Stored, plan: Stored) -> None:
    stock, pieces = lines_by_id(order.stock), lines_by_id(order.pieces)
    _draw_stock(paper, order, plan)
    paper.skip(8)
    draw_key(paper)
    notes = _GRAIN * any(not piece.rotatable for piece in pieces.values())
    notes += _CUTS * (order.cutting == "guillotine")
    notes += _DEFECTS * any(defects_in(stock[layout.stock], layout) for layout in plan.layouts)
    notes += _ROLLS * bool(_on_rolls(plan))
    paper.paragraph(_LAYOUTS + notes, 8)
    for number, layout in enumerate(plan.layouts, 1):
        plate = stock[layout.stock]
        lists = min(60 + 3 * len(layout.cuts or layout.placements), 110 if number == 1 else 250)
        sections = sections_of(plate, layout, pieces)
        paper.heading(layout_title(number, layout, plate), plate.width * sections[0].scale + lists)
        _draw_layout(paper, f"#{number}", plate, layout, pieces, sections)
        title = f"{counted(len(layout.cuts), 'cut')} of #{number}, with the stage in brackets"
        paper.grid(title, list(_cut_words(order, plate, layout)))
        spots = [
            f"{dimension(a)} × {dimension(b)} at {dimension(x)}, {dimension(y)}"
            for x, y, a, b in defects_in(plate, layout)
        ]
        paper.grid(f"Defects in #{number}, by their lower left corner", spots)
    kept = [
        (each.id, each.material, size(each) + " roll" * getattr(each, "roll", False), each.quantity)
        for each in plan.remnants
    ]
    paper.table("Remnants to keep", ("Remnant", "Material", "Size", "Quantity"), kept)


def _draw_stock(paper: Paper, order: Stored, plan: Stored) -> None:
    unrolled = dict[str, float]()
    for layout in _on_rolls(plan):
        unrolled[layout.stock] = unrolled.get(layout.stock, 0.0) + layout.count * layout.length_used
    used = [
        (use.stock, use.material, size(use), use.count, unrolled.get(use.stock), price(order.stock, use.cost))
        for use in plan.summary.stock_used
    ]
    paper.table("To buy or take from stock", ("Stock", "Material", "Size", "Quantity", "Length used", "Cost"), used)


def _draw_layout(
    paper: Paper, name: str, plate: Stored, layout: Stored, pieces: dict[str, Stored], sections: list[Section]
) -> None:
    letters, labelled, crowded = Letters(layout), set[int](), []
    for section in sections:
        view = PlateView(paper, plate, layout, pieces, section)
        view.draw_outlines()
        possible = len(view.place_numbers())
        labelled.update(map(id, view.draw_labels(letters)))
        if possible - len(numbers := view.place_numbers()) > _UNNUMBERED * len(view.cuts):
            crowded.append(section)
        else:
            view.draw_numbers(numbers)
    unlabelled = [each for each in layout.placements if id(each) not in labelled]
    counts = Counter(each.piece for each in layout.placements)
    listed = [_piece_words(pieces[piece], count, letters.given.get(piece)) for piece, count in counts.items()]
    paper.grid(f"Pieces from each plate of {name}, length by width", listed)
    # Without cuts, only the coordinates say where a piece lies.
    what, loose = ("Pieces too small to label", unlabelled) if layout.cuts else ("Pieces", layout.placements)
    corners = [f"{each.piece}: {dimension(each.x)}, {dimension(each.y)}{' turned' * each.rotated}" for each in loose]
    paper.grid(f"{what} in {name}: x, y of the lower left corner", corners)
    if crowded:
        paper.heading(f"{name}  ·  its cuts", plate.width * crowded[0].scale + 18)
    for section in crowded:
        view = PlateView(paper, plate, layout, pieces, section)
        view.draw_outlines()
        view.draw_numbers(view.place_numbers())


def _piece_words(piece: Stored, count: int, letter: str | None) -> str:
    words = f"{count} × {piece.id} ({size(piece)}{'' if piece.rotatable else ', grain'})"
    return f"{letter} = {words}" if letter else words


def _cut_words(order: Stored, plate: Stored, layout: Stored) -> Iterator[str]:
    for turn, (cut, fence) in enumerate(zip(layout.cuts, fence_settings(order, plate, layout), strict=True), 1):
        x, y = ("–".join(map(dimension, sorted({*ends}))) for ends in ((cut.x1, cut.x2), (cut.y1, cut.y2)))
        place = f"x = {x}, y {y}" if cut.x1 == cut.x2 else f"y = {y}, x {x}"
        yield f"{turn}.  {'' if fence is None else f'fence {dimension(fence)}:  '}{place}  [{cut.stage}]"


def rows(order: Stored, plan: Stored) -> Rows:
    stock, pieces = lines_by_id(order.stock), lines_by_id(order.pieces)
    # Plans without rolls keep the columns that programs already read.
    rolls = bool(_on_rolls(plan))
    yield (
        "layout", "stock", "material", "stock_length", "stock_width", "plates", "piece", "length", "width", "x", "y",
        "rotated", "unit", *["length_used"] * rolls,
    )  # fmt: skip
    for number, layout in enumerate(plan.layouts, 1):
        plate = stock[layout.stock]
        for each in layout.placements:
            piece = pieces[each.piece]
            yield (
                number, plate.id, plate.material, plate.length, plate.width, layout.count, piece.id, piece.length,
                piece.width, each.x, each.y, each.rotated, plan.unit, *([layout.length_used] if rolls else ()),
            )  # fmt: skip
