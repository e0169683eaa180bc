"""The documents of a pallet plan."""

from collections import Counter
from typing import NamedTuple

from app.documents.drawing import Figures, Rows, Stored, counted, joined, lines_by_id, percent, rounded, sides
from app.documents.isometric import Block, draw_load, far_first
from app.documents.loading_steps import Caption, StepDrawer, caption, steps_of
from app.documents.measures import dimension
from app.documents.paper import HEIGHT, SMALLEST, WIDTH, Paper
from app.documents.shapes import SCRAP, WHITE, Box, rectangle
from app.importing.table import letter
from solvers.core.lengths import decimal

TITLE = "Loading plan"

_GAP, _VIEW, _VIEW_WIDTH, _TALLEST = 14, 200, 180, 480
_TIPPED = {"height": "", "length": "/L", "width": "/W"}
_FREE_KEY = " z is the height at which a box stands, and the boxes of earlier steps are white."
_TIPPED_KEY = " A box marked /L or /W is tipped, with its length or its width upright."


def figures(order: Stored, plan: Stored) -> Figures:
    summary, free = plan.summary, _is_free(order)
    return {
        "Pallets": summary.pallets,
        "Boxes": summary.boxes,
        "Weight": rounded(summary.weight) if summary.weight else None,
        "Volume filled": percent(getattr(summary, "yield")),
        "Rigid sheets": None if free else summary.sheets,
        "Least support": percent(summary.least_support) if free else None,
        "Pallet": f"{dimension(order.pallet.length)} × {dimension(order.pallet.width)}",
        "Overhang allowed": dimension(order.pallet.overhang) if free and order.pallet.overhang else None,
        "Highest load allowed": dimension(order.pallet.max_height),
    }


def unmet(plan: Stored) -> Rows:
    yield "box", "quantity"
    yield from ((each.box, each.quantity) for each in plan.unmet)


def _ranges(numbers: list[int]) -> str:
    """Such as `1–3, 7`."""
    held = set(numbers)
    firsts, lasts = ([number for number in numbers if number + step not in held] for step in (-1, 1))
    return ", ".join(
        str(first) if first == last else f"{first}–{last}" for first, last in zip(firsts, lasts, strict=True)
    )


def _alike(things: list[Stored], keys: list[str]) -> list[tuple[list[int], Stored]]:
    """Each distinct thing, with the numbers of all that equal it."""
    groups: dict[str, tuple[list[int], Stored]] = {}
    for number, (thing, key) in enumerate(zip(things, keys, strict=True), 1):
        groups.setdefault(key, ([], thing))[0].append(number)
    return list(groups.values())


def _is_free(order: Stored) -> bool:
    """Orders that were stored before there was free stacking do not have the field."""
    return getattr(order, "stacking", "layers") == "free"


def draw(paper: Paper, order: Stored, plan: Stored) -> None:
    boxes, free = lines_by_id(order.boxes), _is_free(order)
    tipped = free and any(box.up != ["height"] for box in boxes.values())
    paper.paragraph(
        f"{'Steps' if free else 'Layers'} are seen from above, with the pallet's front at the bottom. In each box the "
        "number is its turn in the loading and the letter is its kind. x runs to the right from the front left corner, "
        "and y to the back." + _FREE_KEY * free + _TIPPED_KEY * tipped
    )
    for numbers, load in _alike(
        plan.pallets, [repr(load.placements if free else load.layers) for load in plan.pallets]
    ):
        placements = load.placements if free else [each for layer in load.layers for each in layer.boxes]
        counts = Counter(each.box for each in placements)
        name = f"Pallet{'s' * (len(numbers) > 1)} {_ranges(numbers)}"
        drawer = _LoadDrawer(paper, order.pallet, boxes, {box: letter(at) for at, box in enumerate(counts)}, name)
        totals = joined(
            counted(counts.total(), "box"),
            counted(len(steps_of(placements)), "step") if free else counted(len(load.layers), "layer"),
            f"height {dimension(load.height)}",
            load.weight and f"weight {decimal(load.weight)}",
        )
        # Each pallet but the first begins a page, so that its sheet can go with it.
        paper.heading(joined(f"{name} of {len(plan.pallets)}", totals), _VIEW if numbers[0] == 1 else HEIGHT)
        if free:
            drawer.draw_free_load(placements, counts)
        else:
            drawer.draw_layered_load(load, counts)


def _upright_side(box: Stored, placement: Stored) -> str:
    """Returns the side of a freely stacked box that stands upright. Of equal sides, it names one that is allowed."""
    sides_up = sorted(box.up, key=lambda side: side != "height")
    return str(min(sides_up, key=lambda side: abs(getattr(box, side) - placement.height)))


class _LoadDrawer(NamedTuple):
    paper: Paper
    pallet: Stored
    boxes: dict[str, Stored]
    letters: dict[str, str]
    """Of the kinds of box on this pallet."""
    name: str

    def draw_layered_load(self, load: Stored, counts: Counter[str]) -> None:
        layers = list(map(self._blocks, load.layers))
        middles = [layer[0].z + max(block.height for block in layer) / 2 for layer in layers]
        self._draw_contents(counts, [layer[index] for layer in layers for index in far_first(layer)], middles)
        self._draw_layers(load)

    def draw_free_load(self, placements: list[Stored], counts: Counter[str]) -> None:
        blocks, labels = [], []
        for turn, each in enumerate(placements, 1):
            blocks.append(Block(each.x, each.y, each.z, each.length, each.width, each.height, WHITE, each.box))
            labels.append(f"{turn} {self.letters[each.box]}{_TIPPED[_upright_side(self.boxes[each.box], each)]}")
        painting = far_first(blocks)
        self._draw_contents(counts, [blocks[index] for index in painting], [])
        StepDrawer(self.paper, self.pallet, self.name, blocks, labels, painting, self.letters).draw()

    def _draw_contents(self, counts: Counter[str], blocks: list[Block], middles: list[float]) -> None:
        lines = [(self.letters[name], self.boxes[name], count) for name, count in counts.items()]
        header = ("Kind", "Box", "Quantity", "Length", "Width", "Height", "Weight")
        rows = [
            (key, box.id, count, box.length, box.width, box.height, decimal(box.weight) if box.weight else None)
            for key, box, count in lines
        ]
        with self.paper.beside(_VIEW_WIDTH, _VIEW) as frame:
            deck = self.pallet.length, self.pallet.width, getattr(self.pallet, "overhang", 0)
            draw_load(self.paper, frame, deck, blocks, middles)
            self.paper.table(None, header, rows, WIDTH - _VIEW_WIDTH)

    def _blocks(self, layer: Stored) -> list[Block]:
        blocks = []
        for each in layer.boxes:
            box = self.boxes[each.box]
            blocks.append(Block(each.x, each.y, layer.z, *sides(box, each.rotated), box.height, WHITE, box.id))
        return blocks

    def _scale(self, across: int) -> float:
        scale: float = min(
            (WIDTH - _GAP * (across - 1)) / across / self.pallet.length, _TALLEST / across / self.pallet.width
        )
        return scale

    def _across(self, load: Stored) -> int:
        """As many layers side by side as leave room for the labels."""
        label = self.paper.measure(f"{max(len(layer.boxes) for layer in load.layers)} W", SMALLEST, bold=True) + 4
        sizes = [sorted((self.boxes[name].length, self.boxes[name].width)) for name in self.letters]
        for across in (3, 2):
            if all(short * self._scale(across) >= 9 and long * self._scale(across) >= label for short, long in sizes):
                return across
        return 1

    def _draw_layers(self, load: Stored) -> None:
        paper, across = self.paper, self._across(load)
        layers = _alike(load.layers, [repr((layer.boxes, layer.needs_sheet)) for layer in load.layers])
        room, height = (WIDTH - _GAP * (across - 1)) / across, self.pallet.width * self._scale(across)
        for first in range(0, len(layers), across):
            row = layers[first : first + across]
            titles = [self._caption(numbers, layer, room) for numbers, layer in row]
            head = max(title.height for title in titles)
            paper.skip(6)
            top, unlabelled = paper.take(head + height + 3), []
            for index, ((numbers, layer), title) in enumerate(zip(row, titles, strict=True)):
                left = index * (room + _GAP)
                title.draw(paper, left, top)
                unlabelled.append((numbers, self._draw_layer(layer, left, top + head, self._scale(across))))
            for numbers, places in unlabelled:
                paper.grid(f"{self.name}, layer {_ranges(numbers)}: boxes too small to label, at x, y", places)

    def _caption(self, numbers: list[int], layer: Stored, room: float) -> Caption:
        count = counted(len(layer.boxes), "box") + " each" * (len(numbers) > 1)
        words = [f"{self.name}, layer{'s' * (len(numbers) > 1)} {_ranges(numbers)}: {count}"]
        words += ["RIGID SHEET UNDERNEATH"] if layer.needs_sheet else []
        return caption(self.paper, words, (each.box for each in layer.boxes), self.letters, room)

    def _draw_layer(self, layer: Stored, left: float, top: float, scale: float) -> list[str]:
        """Returns the places of the boxes that have no room for a label."""
        deck = Box(left, top, self.pallet.length * scale, self.pallet.width * scale)
        self.paper.add(rectangle(deck, SCRAP, 1))
        unlabelled = []
        for turn, (each, block) in enumerate(zip(layer.boxes, self._blocks(layer), strict=True), 1):
            box = Box(
                left + block.x * scale,
                top + deck.height - (block.y + block.width) * scale,
                block.length * scale,
                block.width * scale,
            )
            self.paper.add(rectangle(box, block.shade, piece=block.piece))
            kind = self.letters[each.box]
            choices = [str(turn), kind], [f"{turn} {kind}"]
            if not (self.paper.label(box, *choices) or self.paper.label(box, *choices, turn=True)):
                unlabelled.append(f"{turn} {kind}: {dimension(each.x)}, {dimension(each.y)}{' turned' * each.rotated}")
        return unlabelled


def rows(order: Stored, plan: Stored) -> Rows:
    return _free_rows(order, plan) if _is_free(order) else _layer_rows(order, plan)


def _free_rows(order: Stored, plan: Stored) -> Rows:
    """Length, width and height are the extents along x, y and z, and `up` names the box's side that is upright."""
    boxes = lines_by_id(order.boxes)
    yield "pallet", "step", "turn", "box", "x", "y", "z", "length", "width", "height", "up", "weight", "unit"
    for number, load in enumerate(plan.pallets, 1):
        for step, indices in enumerate(steps_of(load.placements), 1):
            for index in indices:
                each = load.placements[index]
                box = boxes[each.box]
                yield (
                    number, step, index + 1, box.id, each.x, each.y, each.z, each.length, each.width, each.height,
                    _upright_side(box, each), box.weight, plan.unit,
                )  # fmt: skip


def _layer_rows(order: Stored, plan: Stored) -> Rows:
    boxes = lines_by_id(order.boxes)
    yield (
        "pallet", "layer", "turn", "box", "x", "y", "z", "rotated", "length", "width", "height", "weight",
        "needs_sheet", "unit",
    )  # fmt: skip
    for number, load in enumerate(plan.pallets, 1):
        for level, layer in enumerate(load.layers, 1):
            for turn, each in enumerate(layer.boxes, 1):
                box = boxes[each.box]
                yield (
                    number, level, turn, box.id, each.x, each.y, layer.z, each.rotated, box.length, box.width,
                    box.height, box.weight, layer.needs_sheet, plan.unit,
                )  # fmt: skip
