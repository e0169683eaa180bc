"""A freely stacked load in steps. In a step no box lies above another, so one view from above shows them all."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from app.documents.drawing import Stored
from app.documents.isometric import Block, View
from app.documents.measures import dimension
from app.documents.paper import LEADING, SMALLEST, WIDTH, Paper
from app.documents.shapes import RULE, SCRAP, WHITE, Box, rectangle

_GAP, _TALLEST, _LOWEST_ROW = 14, 420, 110
# The plan view takes this share of a step's width, and the view from the corner the rest.
_PLAN_SHARE = 0.66
# A fuller load shows only the step before under each step, and has no views from the corner.
_MOST_SHOWN = 300
_SLACK = 1e-7
_CAPTION, _MOST_PICK_LINES = 8, 8


def steps_of(placements: Sequence[Stored]) -> list[range]:
    """Splits the placements, which are in loading order, into steps."""
    starts, lowest_top = [0], float("inf")
    for index, each in enumerate(placements):
        if each.z + _SLACK >= lowest_top and any(_overlaps(each, placements[at]) for at in range(starts[-1], index)):
            starts.append(index)
            lowest_top = float("inf")
        lowest_top = min(lowest_top, each.z + each.height)
    return [range(start, end) for start, end in zip(starts, [*starts[1:], len(placements)], strict=True)]


def _overlaps(one: Stored, other: Stored) -> bool:
    across = min(one.x + one.length, other.x + other.length) - max(one.x, other.x)
    return bool(min(across, min(one.y + one.width, other.y + other.width) - max(one.y, other.y)) > _SLACK)


class Caption(NamedTuple):
    """Heads a step or a layer, and says what to pick for it."""

    title: list[str]
    picks: list[str]

    @property
    def height(self) -> float:
        return (len(self.title) + len(self.picks)) * _CAPTION * LEADING + 3

    def draw(self, paper: Paper, left: float, top: float) -> None:
        for line, text in enumerate(self.title + self.picks):
            paper.write(left, top + _CAPTION * (1 + line * LEADING), text, _CAPTION, bold=line < len(self.title))


def caption(paper: Paper, titles: list[str], boxes: Iterable[str], letters: Mapping[str, str], room: float) -> Caption:
    """A list of picks that would crowd out the drawing is left out, since the pallet's table has the names too."""
    words = [f"{count} × {box} ({letters[box]})" for box, count in Counter(boxes).items()]
    picks = paper.wrapped(words, room, _CAPTION, joint="  ·  ")
    title = [line for text in titles for line in paper.wrapped([text], room, _CAPTION, bold=True)]
    return Caption(title, picks if len(picks) <= _MOST_PICK_LINES else [])


class StepDrawer(NamedTuple):
    """Draws the steps of one load. `blocks` and `labels` are in loading order; `painting` has the farthest first."""

    paper: Paper
    pallet: Stored
    name: str
    blocks: list[Block]
    labels: list[str]
    painting: list[int]
    letters: Mapping[str, str]

    def draw(self) -> None:
        paper, across, steps = self.paper, self._across(), steps_of(self.blocks)
        room, scale = _room(across), self._scale(across)
        height = max(_LOWEST_ROW, (self.pallet.width + 2 * self.pallet.overhang) * scale)
        for first in range(0, len(steps), across):
            numbers = range(first, min(first + across, len(steps)))
            titles = [self._caption(number + 1, steps[number], room) for number in numbers]
            head = max(title.height for title in titles)
            paper.skip(6)
            top, unlabelled = paper.take(head + height + 3), {}
            for number, title in zip(numbers, titles, strict=True):
                frame = Box((number - first) * (room + _GAP), top + head, room, height)
                title.draw(paper, frame.x, top)
                shown = 0 if len(self.blocks) <= _MOST_SHOWN else steps[max(0, number - 1)].start
                unlabelled[number + 1] = self._draw_plan_view(frame, scale, shown, steps[number])
                self._draw_corner_view(frame, steps[number])
            for number, places in unlabelled.items():
                paper.grid(
                    f"{self.name}, step {number}: boxes too small to label, at x, y, z, with their extents", places
                )

    def _caption(self, number: int, step: range, room: float) -> Caption:
        turns = f"box {step.stop}" if len(step) == 1 else f"boxes {step.start + 1}–{step.stop}"
        boxes = (str(self.blocks[index].piece) for index in step)
        return caption(self.paper, [f"{self.name}, step {number}: {turns}"], boxes, self.letters, room)

    def _scale(self, across: int) -> float:
        length, width = (side + 2 * self.pallet.overhang for side in (self.pallet.length, self.pallet.width))
        return float(min(_PLAN_SHARE * _room(across) / length, _TALLEST / across / width))

    def _across(self) -> int:
        """Returns how many steps stand side by side: two if that leaves room for the labels."""
        label = self.paper.measure(max(self.labels, key=len), SMALLEST, bold=True) + 4
        sizes, scale = {tuple(sorted((block.length, block.width))) for block in self.blocks}, self._scale(2)
        return 2 if all(short * scale >= 9 and long * scale >= label for short, long in sizes) else 1

    def _draw_plan_view(self, frame: Box, scale: float, shown: int, step: range) -> list[str]:
        """Draws the step over the boxes from `shown` on. Returns the places of those that have no room for a label."""
        paper, pallet, unlabelled = self.paper, self.pallet, []
        left, bottom = frame.x + pallet.overhang * scale, frame.y + (pallet.width + pallet.overhang) * scale

        def outline(x: float, y: float, length: float, width: float) -> Box:
            return Box(left + x * scale, bottom - (y + width) * scale, length * scale, width * scale)

        paper.add(rectangle(outline(0, 0, pallet.length, pallet.width), SCRAP, 1))
        for block in self.blocks[shown : step.start]:
            paper.add(rectangle(outline(block.x, block.y, block.length, block.width), WHITE, 0.3)._replace(shade=RULE))
        for index in step:
            (x, y, z, length, width, height, shade, piece), label = self.blocks[index], self.labels[index]
            box = outline(x, y, length, width)
            paper.add(rectangle(box, shade, 0.7, piece=piece))
            choices = [label, f"z {dimension(z)}"], [label], label.split()
            if not (paper.label(box, choices[0]) or paper.label(box, *choices, turn=True)):
                place, extents = (
                    ", ".join(map(dimension, (x, y, z))),
                    " × ".join(map(dimension, (length, width, height))),
                )
                unlabelled.append(f"{label}: {place}; {extents}")
        return unlabelled

    def _draw_corner_view(self, frame: Box, step: range) -> None:
        if len(self.blocks) <= _MOST_SHOWN:
            pallet, height = self.pallet, max(block.z + block.height for block in self.blocks)
            left = _PLAN_SHARE * frame.width + 6
            view = View(
                frame._replace(x=frame.x + left, width=frame.width - left),
                pallet.length,
                pallet.width,
                height,
                pallet.overhang,
            )
            loaded = ((index, self.blocks[index]) for index in self.painting if index < step.stop)
            view.draw(
                self.paper,
                (each if index in step else each._replace(shade=WHITE, piece=None) for index, each in loaded),
            )


def _room(across: int) -> float:
    return (WIDTH - _GAP * (across - 1)) / across
