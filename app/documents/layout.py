"""One plate to scale: its pieces and remnants with their labels, and its cuts with their numbers."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import count

from app.documents.drawing import Stored, sides, size
from app.documents.measures import dimension
from app.documents.paper import SMALLEST, WIDTH, Paper
from app.documents.shapes import BLACK, SCRAP, WHITE, Box, Outline, double_arrow, hatched, rectangle
from app.importing.table import letter

_TALLEST = 440
_TAG, _SQUARE = 9, 30
# Where along a cut its number is tried.
_STATIONS = (0.5, 0.3, 0.7, 0.15, 0.85, 0.4, 0.6, 0.07, 0.93, 0.22, 0.78)
# A defect is drawn at least this large, and one that is smaller than its frame gets a frame.
_LEAST_DEFECT, _DEFECT_FRAME = 2.0, 8.0


def length_used(plate: Stored, layout: Stored) -> float:
    """Returns the plate's length, or the length that the layout takes of a roll."""
    length: float = getattr(layout, "length_used", None) or plate.length
    return length


def defects_in(plate: Stored, layout: Stored) -> list[tuple[float, float, float, float]]:
    """Returns (x, y, length, width) of the defects, as far as they lie within the length used."""
    end, defects = length_used(plate, layout), getattr(plate, "defects", ())
    return [(each.x, each.y, min(each.length, end - each.x), each.width) for each in defects if each.x < end]


def drawn_height(plate: Stored, layout: Stored) -> float:
    height: float = min(WIDTH / length_used(plate, layout) * plate.width, _TALLEST)
    return height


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

    def __init__(self, paper: Paper, plate: Stored, layout: Stored, pieces: dict[str, Stored]) -> None:
        self._paper, self._layout, self._pieces = paper, layout, pieces
        height, self._defects = drawn_height(plate, layout), defects_in(plate, layout)
        self._scale = height / plate.width
        self._frame = Box(0, paper.take(height + 18) + 4, length_used(plate, layout) * self._scale, height)
        self._taken = _Taken()
        names = {each.piece.casefold() for each in layout.placements}
        self._free_letters = (each for each in map(letter, count()) if each.casefold() not in names)
        self._next_letter = next(self._free_letters)
        self.letters: dict[str, str] = {}
        """Of the pieces that have room for a letter, but not for their name."""

    def draw_outlines(self) -> None:
        self._paper.add(rectangle(self._frame, SCRAP, 1))
        for each in self._layout.remnants:
            self._paper.add(*hatched(self._box(each.x, each.y, each.length, each.width)))
        self._paper.add(*(rectangle(self._place(each), piece=each.piece) for each in self._layout.placements))
        for cut in self._layout.cuts:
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

    def draw_labels(self) -> list[Stored]:
        """Returns the placements that have no room for one."""
        for each in self._layout.remnants:
            box = self._box(each.x, each.y, each.length, each.width)
            self._label(box, ["remnant", size(each)], [size(each)], backed=True)
        if any(not self._pieces[each.piece].rotatable for each in self._layout.placements):
            self._paper.add(*double_arrow(24, self._frame.y + self._frame.height + 9, 50))
            self._paper.write(0, self._frame.y + self._frame.height + 11.5, "grain", 8)
        return [each for each in self._layout.placements if not self._label_piece(each)]

    def place_numbers(self) -> dict[int, Box]:
        """For each cut that has one, a place on it that is clear of the labels drawn so far and of other cuts."""
        lines, crossings, places = [self._line(cut) for cut in self._layout.cuts], _Taken(), {}
        numbered = _Taken()
        for line in lines:
            crossings.add(line)
        for turn, line in enumerate(lines, 1):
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
        scale = self._scale
        return Box(x * scale, self._frame.y + self._frame.height - (y + width) * scale, length * scale, width * scale)

    def _place(self, placement: Stored) -> Box:
        return self._box(placement.x, placement.y, *sides(self._pieces[placement.piece], placement.rotated))

    def _line(self, cut: Stored) -> Box:
        return self._box(min(cut.x1, cut.x2), min(cut.y1, cut.y2), abs(cut.x2 - cut.x1), abs(cut.y2 - cut.y1))

    def _label(self, box: Box, *choices: list[str], backed: bool = False, turn: bool = True) -> list[Box]:
        boxes = [text.box for text in self._paper.label(box, *choices, backed=backed, turn=turn)]
        for each in boxes:
            self._taken.add(Box(each.x - 1.5, each.y - 0.5, each.width + 3, each.height + 1))
        return boxes

    def _label_piece(self, placement: Stored) -> bool:
        piece, box = self._pieces[placement.piece], self._place(placement)
        sized = " × ".join(map(dimension, sides(piece, placement.rotated)))
        labels = self._label(box, [piece.id, sized], [f"{piece.id}  {sized}"], [piece.id])
        if not labels:
            key = self.letters.get(piece.id, self._next_letter)
            labels = self._label(box, [key, sized], [f"{key}  {sized}"]) or self._label(box, [key], turn=False)
            if labels and piece.id not in self.letters:
                self.letters[piece.id], self._next_letter = key, next(self._free_letters)
        below = max((each.y + each.height for each in labels), default=box.middle[1]) + 1.5
        if not piece.rotatable and box.width > 22 and below + 5 < box.y + box.height:
            self._paper.add(*double_arrow(box.middle[0] - 9, below + 2, 18))
            self._taken.add(Box(box.middle[0] - 9, below, 18, 4))
        return bool(labels)
