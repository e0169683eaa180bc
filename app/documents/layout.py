"""One plate, or a section of a roll, to scale: its labelled pieces and remnants, and its numbered cuts."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import count

from app.documents.drawing import Stored, sides, size
from app.documents.measures import dimension
from app.documents.paper import SMALLEST, WIDTH, Paper
from app.documents.sections import Section, length_used
from app.documents.shapes import BLACK, SCRAP, WHITE, Box, Outline, double_arrow, hatched, rectangle
from app.importing.table import letter

_TAG, _SQUARE = 9, 30
# Where along a cut its number is tried.
_STATIONS = (0.5, 0.3, 0.7, 0.15, 0.85, 0.4, 0.6, 0.07, 0.93, 0.22, 0.78)
# A defect is drawn at least this large, and one that is smaller than its frame gets a frame.
_LEAST_DEFECT, _DEFECT_FRAME = 2.0, 8.0


def defects_in(plate: Stored, layout: Stored) -> list[tuple[float, float, float, float]]:
    """Returns (x, y, length, width) of the defects, as far as they lie within the length used."""
    end, defects = length_used(plate, layout), getattr(plate, "defects", ())
    return [(each.x, each.y, min(each.length, end - each.x), each.width) for each in defects if each.x < end]


class Letters:
    """For a layout's pieces that have room for a letter, but not for their name. None is the name of a piece."""

    def __init__(self, layout: Stored) -> None:
        names = {each.piece.casefold() for each in layout.placements}
        self._free = (each for each in map(letter, count()) if each.casefold() not in names)
        self._next = next(self._free)
        self.given: dict[str, str] = {}

    def offer(self, piece: str) -> str:
        return self.given.get(piece, self._next)

    def give(self, piece: str) -> None:
        if piece not in self.given:
            self.given[piece], self._next = self._next, next(self._free)


class _Taken:
    """Boxes, filed by the squares of a coarse grid."""

    def __init__(self) -> None:
        self._squares: dict[tuple[int, int], list[Box]] = defaultdict(list)

    def _near(self, box: Box) -> Iterator[list[Box]]:
        for column in range(int(box.x // _SQUARE), int((box.x + box.width) // _SQUARE) + 1):
            for row in range(int(box.y // _SQUARE), int((box.y + box.height) // _SQUARE) + 1):
                yield self._squares[column, row]

    def add(self, box: Box) -> None:
        for square in self._near(box):
            square.append(box)

    def meets(self, box: Box, beside: Box | None = None) -> bool:
        return any(other is not beside and box.meets(other) for square in self._near(box) for other in square)


class PlateView:
    """Takes its room on the paper when it is made."""

    def __init__(
        self, paper: Paper, plate: Stored, layout: Stored, pieces: dict[str, Stored], section: Section
    ) -> None:
        self._paper, self._pieces, self._section = paper, pieces, section
        (start, end, scale), holds = section, section.holds
        self._placements = [p for p in layout.placements if holds(p.x, sides(pieces[p.piece], p.rotated)[0])]
        self._remnants = [each for each in layout.remnants if holds(each.x, each.length)]
        self._defects = [each for each in defects_in(plate, layout) if holds(each[0], each[2])]
        self._frame = Box(0, paper.take(plate.width * scale + 18) + 4, (end - start) * scale, plate.width * scale)
        self._taken = _Taken()
        self.cuts = {
            turn: cut for turn, cut in enumerate(layout.cuts, 1) if holds(min(cut.x1, cut.x2), abs(cut.x2 - cut.x1))
        }
        if start or end < length_used(plate, layout):
            span = f"x from {dimension(start)} to {dimension(end)}"
            paper.write(max(self._frame.width, WIDTH / 2), self._frame.y + self._frame.height + 11.5, span, 8, align=1)

    def draw_outlines(self) -> None:
        self._paper.add(rectangle(self._frame, SCRAP, 1))
        for each in self._remnants:
            self._paper.add(*hatched(self._box(each.x, each.y, each.length, each.width)))
        self._paper.add(*(rectangle(self._place(each), piece=each.piece) for each in self._placements))
        for cut in self.cuts.values():
            x, y, width, height = self._line(cut)
            self._paper.add(Outline(((x, y), (x + width, y + height)), pen=1.2 if cut.stage == 1 else 0.7))
        for defect in self._defects:
            self._draw_defect(self._box(*defect))

    def _draw_defect(self, box: Box) -> None:
        (x, y), width, height = box.middle, max(box.width, _LEAST_DEFECT), max(box.height, _LEAST_DEFECT)
        self._paper.add(rectangle(Box(x - width / 2, y - height / 2, width, height), BLACK))
        self._taken.add(Box(x - width / 2, y - height / 2, width, height))
        if max(width, height) < _DEFECT_FRAME:
            reach = _DEFECT_FRAME / 2 + 1
            self._paper.add(Outline(((x - reach, y), (x, y - reach), (x + reach, y), (x, y + reach), (x - reach, y))))
            self._taken.add(Box(x - reach, y - reach, 2 * reach, 2 * reach))

    def draw_labels(self, letters: Letters) -> list[Stored]:
        """Returns the placements that had room for one."""
        for each in self._remnants:
            box = self._box(each.x, each.y, each.length, each.width)
            self._label(box, ["remnant", size(each)], [size(each)], backed=True)
        if any(not self._pieces[each.piece].rotatable for each in self._placements):
            self._paper.add(*double_arrow(24, self._frame.y + self._frame.height + 9, 50))
            self._paper.write(0, self._frame.y + self._frame.height + 11.5, "grain", 8)
        return [each for each in self._placements if self._label_piece(each, letters)]

    def place_numbers(self) -> dict[int, Box]:
        """For each cut that has one, a place on it that is clear of the labels drawn so far and of other cuts."""
        lines, crossings, places = {turn: self._line(cut) for turn, cut in self.cuts.items()}, _Taken(), {}
        numbered = _Taken()
        for line in lines.values():
            crossings.add(line)
        for turn, line in lines.items():
            width = self._paper.measure(str(turn), SMALLEST, bold=True) + 3
            middles = ((line.x + line.width * at, line.y + line.height * at) for at in _STATIONS)
            tags = (Box(x - width / 2, y - _TAG / 2, width, _TAG) for x, y in middles)
            clear = (tag for tag in tags if not self._taken.meets(tag) and not numbered.meets(tag))
            free = (tag for tag in clear if not crossings.meets(tag, beside=line))
            if tag := next(free, None):
                places[turn] = tag
                numbered.add(tag)
        return places

    def draw_numbers(self, places: dict[int, Box]) -> None:
        for turn, tag in places.items():
            self._paper.add(rectangle(tag, WHITE, 0.6))
            self._paper.write(tag.middle[0], tag.y + 6.8, str(turn), SMALLEST, bold=True, align=0.5)

    def _box(self, x: float, y: float, length: float, width: float) -> Box:
        """As far as it lies within the section. A cut that shaves the plate's edge may begin before that."""
        start, end, scale = self._section
        left, right = max(x, start) if start else x, min(x + length, end)
        top = self._frame.y + self._frame.height - (y + width) * scale
        return Box((left - start) * scale, top, (right - left) * scale, width * scale)

    def _place(self, placement: Stored) -> Box:
        return self._box(placement.x, placement.y, *sides(self._pieces[placement.piece], placement.rotated))

    def _line(self, cut: Stored) -> Box:
        return self._box(min(cut.x1, cut.x2), min(cut.y1, cut.y2), abs(cut.x2 - cut.x1), abs(cut.y2 - cut.y1))

    def _label(self, box: Box, *choices: list[str], backed: bool = False, turn: bool = True) -> list[Box]:
        boxes = [text.box for text in self._paper.label(box, *choices, backed=backed, turn=turn)]
        for each in boxes:
            self._taken.add(Box(each.x - 1.5, each.y - 0.5, each.width + 3, each.height + 1))
        return boxes

    def _label_piece(self, placement: Stored, letters: Letters) -> bool:
        piece, box = self._pieces[placement.piece], self._place(placement)
        sized = " × ".join(map(dimension, sides(piece, placement.rotated)))
        labels = self._label(box, [piece.id, sized], [f"{piece.id}  {sized}"], [piece.id])
        if not labels:
            key = letters.offer(piece.id)
            labels = self._label(box, [key, sized], [f"{key}  {sized}"]) or self._label(box, [key], turn=False)
            if labels:
                letters.give(piece.id)
        below = max((each.y + each.height for each in labels), default=box.middle[1]) + 1.5
        if not piece.rotatable and box.width > 22 and below + 5 < box.y + box.height:
            self._paper.add(*double_arrow(box.middle[0] - 9, below + 2, 18))
            self._taken.add(Box(box.middle[0] - 9, below, 18, 4))
        return bool(labels)
