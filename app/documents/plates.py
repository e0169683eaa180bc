"""The documents of a plate plan."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from app.documents.drawing import Figures, Rows, Stored, counted, draw_key, joined, lines_by_id, percent, price, sides
from app.documents.paper import SMALLEST, WIDTH, Paper
from app.documents.shapes import BLACK, SCRAP, WHITE, Box, Outline, double_arrow, hatched, rectangle
from solvers.core.lengths import decimal

TITLE = "Plate cutting plan"

_TALLEST = 440
_TAG = 9
# Where along a cut its number is tried.
_STATIONS = (0.5, 0.3, 0.7, 0.15, 0.85, 0.4, 0.6, 0.07, 0.93, 0.22, 0.78)


def figures(order: Stored, plan: Stored) -> Figures:
    summary = plan.summary
    return {
        "Plates": summary.plates,
        "Pieces": summary.pieces,
        "Cost": price(order.stock, summary.cost),
        "Value": summary.value if order.objective == "value" else None,
        "Yield": percent(getattr(summary, "yield")),
        "Remnants": summary.remnants,
        "Cuts": summary.cuts or None,
        "Kerf": decimal(order.kerf),
        "Trim at each edge": decimal(order.trim),
    }


def unmet(plan: Stored) -> Rows:
    yield "piece", "quantity"
    yield from ((each.piece, each.quantity) for each in plan.unmet)


def size(line: Stored) -> str:
    return f"{decimal(line.length)} × {decimal(line.width)}"


def layout_title(number: int, layout: Stored, plate: Stored) -> str:
    source = f"#{number}   {counted(layout.count, 'plate')} of {size(plate)}"
    return joined(source, plate.material, f"stock {plate.id}", plate.remnant and "remnant, not trimmed")


def draw(paper: Paper, order: Stored, plan: Stored) -> None:
    stock, pieces = lines_by_id(order.stock), lines_by_id(order.pieces)
    used = [
        (use.stock, use.material, size(use), use.count, price(order.stock, use.cost)) for use in plan.summary.stock_used
    ]
    paper.table("To buy or take from stock", ("Stock", "Material", "Size", "Plates", "Cost"), used)
    paper.skip(8)
    draw_key(paper, "piece")
    paper.paragraph(
        "x runs to the right and y up, from the lower left corner of the untrimmed plate. Sizes in the drawing are x by "
        "y. An arrow marks a piece whose grain must run along the plate. Boxed numbers are the cuts in sawing order, "
        "after trimming; the blade runs on the side of greater x or y.",
        8,
    )
    for number, layout in enumerate(plan.layouts, 1):
        plate = stock[layout.stock]
        scale = min(WIDTH / plate.length, _TALLEST / plate.width)
        paper.heading(layout_title(number, layout, plate), plate.width * scale + 70)
        frame = Box(0, paper.take(plate.width * scale + 16) + 2, plate.length * scale, plate.width * scale)
        _LayoutDrawer(paper, frame, scale, pieces, _Taken()).draw(number, layout)
    kept = [(each.id, each.material, size(each), each.quantity) for each in plan.remnants]
    paper.table("Remnants to keep", ("Remnant", "Material", "Size", "Quantity"), kept)


class _Taken:
    """Boxes, filed by the squares of a coarse grid."""

    def __init__(self) -> None:
        self._squares: dict[tuple[int, int], list[Box]] = defaultdict(list)

    def _near(self, box: Box) -> Iterator[list[Box]]:
        for column in range(int(box.x // 30), int((box.x + box.width) // 30) + 1):
            for row in range(int(box.y // 30), int((box.y + box.height) // 30) + 1):
                yield self._squares[column, row]

    def add(self, box: Box) -> None:
        for square in self._near(box):
            square.append(box)

    def meets(self, box: Box, beside: Box | None = None) -> bool:
        return any(other is not beside and box.meets(other) for square in self._near(box) for other in square)


class _LayoutDrawer(NamedTuple):
    paper: Paper
    frame: Box
    scale: float
    pieces: dict[str, Stored]
    taken: _Taken

    def _box(self, x: float, y: float, length: float, width: float) -> Box:
        scale = self.scale
        return Box(x * scale, self.frame.y + self.frame.height - (y + width) * scale, length * scale, width * scale)

    def draw(self, number: int, layout: Stored) -> None:
        paper, counts = self.paper, Counter(each.piece for each in layout.placements)
        paper.add(rectangle(self.frame, SCRAP, 1))
        for each in layout.remnants:
            box = self._box(each.x, each.y, each.length, each.width)
            paper.add(*hatched(box))
            self._label(box, ["remnant", size(each)], [size(each)], backed=True)
        places = [(each, self._draw_piece(each)) for each in layout.placements]
        self._draw_cuts(layout.cuts)
        if any(not self.pieces[name].rotatable for name in counts):
            paper.add(*double_arrow(24, self.frame.y + self.frame.height + 7, 50))
            paper.write(0, self.frame.y + self.frame.height + 9.5, "grain", 8)
        listed = [
            f"{count} × {name} ({size(self.pieces[name])}{'' if self.pieces[name].rotatable else ', grain'})"
            for name, count in counts.items()
        ]
        self._list(f"Pieces from each plate of #{number}, length by width", listed)
        # Without cuts, only the coordinates say where a piece lies.
        loose = [each for each, labelled in places if not labelled or not layout.cuts]
        corners = [f"{each.piece}: {decimal(each.x)}, {decimal(each.y)}{' turned' * each.rotated}" for each in loose]
        self._list(
            f"{'Pieces too small to label' if layout.cuts else 'Pieces'} in #{number}: x, y of the lower left corner",
            corners,
        )
        self._list(
            f"Cuts of #{number}, with their stage", [_cut_words(turn, cut) for turn, cut in enumerate(layout.cuts, 1)]
        )

    def _list(self, title: str, items: list[str]) -> None:
        if items:
            self.paper.skip(3)
            self.paper.keep(32)
            self.paper.paragraph(title, 8, bold=True)
            self.paper.grid(items)

    def _label(self, box: Box, *choices: list[str], backed: bool = False) -> list[Box]:
        boxes = [text.box for text in self.paper.label(box, *choices, backed=backed, turn=True)]
        for each in boxes:
            self.taken.add(Box(each.x - 1.5, each.y - 0.5, each.width + 3, each.height + 1))
        return boxes

    def _draw_piece(self, placement: Stored) -> bool:
        """Whether it has room for its name."""
        piece = self.pieces[placement.piece]
        along, across = sides(piece, placement.rotated)
        box, sized = self._box(placement.x, placement.y, along, across), f"{decimal(along)} × {decimal(across)}"
        self.paper.add(rectangle(box, WHITE))
        labels = self._label(box, [piece.id, sized], [f"{piece.id}  {sized}"], [piece.id])
        below = max((label.y + label.height for label in labels), default=box.middle[1]) + 1.5
        if not piece.rotatable and box.width > 22 and below + 5 < box.y + box.height:
            self.paper.add(*double_arrow(box.middle[0] - 9, below + 2, 18))
            self.taken.add(Box(box.middle[0] - 9, below, 18, 4))
        return bool(labels)

    def _draw_cuts(self, cuts: list[Stored]) -> None:
        """A number that finds no free place on its cut is left to the list."""
        lines = [
            self._box(min(cut.x1, cut.x2), min(cut.y1, cut.y2), abs(cut.x2 - cut.x1), abs(cut.y2 - cut.y1))
            for cut in cuts
        ]
        for cut, line in zip(cuts, lines, strict=True):
            ends = ((line.x, line.y), (line.x + line.width, line.y + line.height))
            self.paper.add(Outline(ends, pen=1.2 if cut.stage == 1 else 0.7, shade=BLACK))
        crossings = _Taken()
        for line in lines:
            crossings.add(line)
        for turn, line in enumerate(lines, 1):
            width = self.paper.measure(str(turn), SMALLEST, bold=True) + 3
            tags = [
                Box(line.x + line.width * at - width / 2, line.y + line.height * at - _TAG / 2, width, _TAG)
                for at in _STATIONS
            ]
            free = (tag for tag in tags if not self.taken.meets(tag) and not crossings.meets(tag, beside=line))
            if tag := next(free, None):
                self.paper.add(rectangle(tag, WHITE, 0.6))
                self.paper.write(tag.middle[0], tag.y + 6.8, str(turn), SMALLEST, bold=True, align=0.5)
                self.taken.add(tag)


def _cut_words(turn: int, cut: Stored) -> str:
    at, span = ("x", ("y", cut.y1, cut.y2)) if cut.x1 == cut.x2 else ("y", ("x", cut.x1, cut.x2))
    position = decimal(cut.x1 if at == "x" else cut.y1)
    return f"{turn}.  {at} = {position}, {span[0]} {decimal(span[1])}–{decimal(span[2])}  [{cut.stage}]"


def rows(order: Stored, plan: Stored) -> Rows:
    stock, pieces = lines_by_id(order.stock), lines_by_id(order.pieces)
    yield (
        "layout", "stock", "material", "stock_length", "stock_width", "plates", "piece", "length", "width", "x", "y",
        "rotated", "unit",
    )  # fmt: skip
    for number, layout in enumerate(plan.layouts, 1):
        plate = stock[layout.stock]
        for each in layout.placements:
            piece = pieces[each.piece]
            yield (
                number, plate.id, plate.material, plate.length, plate.width, layout.count, piece.id, piece.length,
                piece.width, each.x, each.y, each.rotated, plan.unit,
            )  # fmt: skip
