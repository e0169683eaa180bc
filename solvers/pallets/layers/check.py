"""Checks the rules of layers from order and plan alone. It shares no code with the searches."""

import math
from collections.abc import Generator, Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from solvers.core.lengths import as_written, decimal, exact, spell
from solvers.core.order import by_id
from solvers.core.plan import Violation, broken
from solvers.pallets.figures import misstated
from solvers.pallets.layers.rectangles import Rectangle, count_clusters, first_overlap, least_covered
from solvers.pallets.order import PalletBox, PalletOrder
from solvers.pallets.plan import (
    PalletDraftLayer,
    PalletDraftPlacement,
    PalletLayer,
    PalletPlacement,
)

StatedLayer = PalletDraftLayer | PalletLayer
Placements = Sequence[PalletDraftPlacement | PalletPlacement]

_KINDS = ("single_item", "single_family", "residual")
_SHEET_UNDER = Fraction(7, 10)
_ROUNDING = 1e-6


class _Size(NamedTuple):
    length: int
    width: int
    height: int


class _Layer(NamedTuple):
    """The figures of one layer. `level` has the boxes high enough to support, and `faults` point within the layer."""

    names: list[str]
    rectangles: list[Rectangle]
    level: list[Rectangle]
    kind: str
    full_grid: bool
    """Whether it may carry as a single-item layer however little it covers."""
    height: int
    weakest: PalletBox
    strongest: PalletBox
    faults: list[Violation]


class LayerChecker:
    """Checks the pallets of one order, one at a time."""

    def __init__(self, order: PalletOrder) -> None:
        self.order = order
        self.boxes = by_id(order.boxes)
        self.sizes = {name: _Size(*map(exact, (box.length, box.width, box.height))) for name, box in self.boxes.items()}
        self.deck = exact(order.pallet.length), exact(order.pallet.width)
        self.least_fill = math.ceil(as_written(order.carrying_fill) * math.prod(self.deck))
        self.min_support = as_written(order.min_support)
        # Large plans repeat their layers, so each distinct layer and each distinct pair is worked out once.
        self.layers: dict[object, _Layer] = {}
        self.supports: dict[tuple[int, int], tuple[int, Fraction]] = {}

    def __call__(self, at: str, layers: Sequence[StatedLayer]) -> Generator[Violation, None, int | None]:
        """Yields the rules that one pallet's layers break. Returns the load's height, or None if a layer is empty."""
        empty = [index for index, layer in enumerate(layers) if not layer.boxes]
        yield from (broken("empty_layer", f"{at}/layers/{index}", "the layer holds no boxes") for index in empty)
        return None if empty else (yield from self.pallet(at, layers))

    def pallet(self, at: str, stack: Sequence[StatedLayer]) -> Generator[Violation, None, int]:
        layers, z = [self.layer(each.boxes) for each in stack], 0
        kinds = ["single_item" if layer.full_grid else layer.kind for layer in layers[:-1]] + [layers[-1].kind]
        for index, (stated, layer) in enumerate(zip(stack, layers, strict=True)):
            here = f"{at}/layers/{index}"
            yield from (broken(fault.rule, here + fault.pointer, fault.message) for fault in layer.faults)
            yield from misstated(here, stated, z=z, height=layer.height)
            if stated.kind not in (None, kinds[index]):
                yield broken("figure", f"{here}/kind", f"the layer is {kinds[index]}, not {stated.kind}")
            yield from self.support(here, stated, layers[index - 1] if index else None, layer)
            z += layer.height
        for index, (lower, upper) in enumerate(pairwise(layers), 1):
            yield from self.sequence(f"{at}/layers/{index}", lower, upper, (kinds[index - 1], kinds[index]))
        return z

    def layer(self, placements: Placements) -> _Layer:
        key = tuple([(each.box, each.x, each.y, each.rotated) for each in placements])
        if key not in self.layers:
            self.layers[key] = self.new_layer(key)
        return self.layers[key]

    def new_layer(self, placements: Sequence[tuple[str, float, float, bool]]) -> _Layer:
        names, rectangles, faults = [each[0] for each in placements], [], []
        groups: dict[str, list[Rectangle]] = {name: [] for name in names}
        for index, (name, left, front, rotated) in enumerate(placements):
            dx, dy, _ = self.sizes[name]
            if rotated:
                dx, dy = dy, dx
                if not self.boxes[name].rotatable:
                    faults.append(broken("rotation", f"/boxes/{index}/rotated", f"box {name} may not be rotated"))
            x, y = exact(left), exact(front)
            rectangles.append((x, y, x + dx, y + dy, index))
            groups[name].append(rectangles[-1])
        faults += self.layout(names, rectangles, groups)
        height = max(self.sizes[name].height for name in groups)
        lowest = height - exact(self.order.height_tolerance)
        level = [each for name, group in groups.items() if self.sizes[name].height >= lowest for each in group]
        boxes = sorted((self.boxes[name] for name in groups), key=lambda box: box.stackability)
        kind = self.kind(groups, len(level) == len(names))
        full_grid = self.order.min_fill is None and len(groups) == 1 and len(names) >= self.grid_count(names[0])
        return _Layer(names, rectangles, level, kind, full_grid, height, boxes[0], boxes[-1], faults)

    def grid_count(self, name: str) -> int:
        (length, width), (one, other, _) = self.deck, self.sizes[name]
        return max((length // one) * (width // other), (length // other) * (width // one) * self.boxes[name].rotatable)

    def kind(self, groups: dict[str, list[Rectangle]], level: bool) -> str:
        covered = sum(len(group) * self.sizes[name].length * self.sizes[name].width for name, group in groups.items())
        families = {self.boxes[name].family for name in groups}
        if covered < self.least_fill or len(families) > 1 or (None in families and not level):
            return "residual"
        return "single_item" if len(groups) == 1 else "single_family"

    def layout(
        self, names: list[str], rectangles: list[Rectangle], groups: dict[str, list[Rectangle]]
    ) -> Iterator[Violation]:
        length, width = self.deck
        insets = [min(x, y, length - x2, width - y2) for x, y, x2, y2, _ in rectangles]
        for index in [index for index, inset in enumerate(insets) if inset < 0]:
            yield broken("overhang", f"/boxes/{index}", f"box {names[index]} sticks out over the pallet's edge")
        if overlap := first_overlap(rectangles):
            one, other = sorted(overlap)
            yield broken("overlap", f"/boxes/{other}", f"box {names[other]} overlaps a box {names[one]}")
            return
        yield from self.grouping(groups, dict(zip(rectangles, insets, strict=True)))

    def grouping(self, groups: dict[str, list[Rectangle]], insets: dict[Rectangle, int]) -> Iterator[Violation]:
        order = self.order
        xi = min(min(self.sizes[name][:2]) for name in groups)
        near = f"under {spell(xi, order.unit)}"
        if order.max_gap is not None and exact(order.max_gap) < xi:
            xi, near = exact(order.max_gap) + 1, f"at most {spell(exact(order.max_gap), order.unit)}"
        facing = " and face each other by half an edge" * order.strong_contiguity
        for name, group in groups.items():
            if order.contiguity and len(group) > 1 and (count := count_clusters(group, xi, bool(facing))) > 1:
                message = f"the boxes {name} lie in {count} groups; neighbours are {near} apart{facing}"
                yield broken("contiguity", "", message)
            if order.visibility and min(map(insets.__getitem__, group)) >= xi:
                yield broken("visibility", "", f"no box {name} is {near} from an edge of the pallet")

    def sequence(self, at: str, lower: _Layer, upper: _Layer, kinds: tuple[str, str]) -> Iterator[Violation]:
        if kinds[0] == "residual":
            yield broken("residual_layer", at, "it lies on a residual layer: one of mixed families, or under min_fill")
        elif _KINDS.index(kinds[0]) > _KINDS.index(kinds[1]):
            yield broken("layer_order", at, "a single-item layer lies on a single-family layer")
        weakest, strongest = lower.weakest, upper.strongest
        if strongest.stackability > weakest.stackability:
            yield broken("stackability", at, f"box {strongest.id} lies above box {weakest.id}, of lower stackability")
        elif self.order.strict_stackability and strongest.stackability == weakest.stackability and kinds == _KINDS[:2]:
            message = f"a single-family layer with box {strongest.id} lies on box {weakest.id}, of equal stackability"
            yield broken("stackability", at, message)

    def support(self, at: str, stated: StatedLayer, lower: _Layer | None, upper: _Layer) -> Iterator[Violation]:
        index, share = 0, Fraction(1)
        if lower is not None:
            if any(fault.rule == "overlap" for fault in (*lower.faults, *upper.faults)):
                return
            if (key := (id(lower), id(upper))) not in self.supports:
                self.supports[key] = least_covered(upper.rectangles, lower.level)
            index, share = self.supports[key]
        rests = f"box {upper.names[index]} has {decimal(100 * float(share))}% support"
        if share < self.min_support:
            yield broken(
                "support", f"{at}/boxes/{index}", f"{rests}; {decimal(100 * self.order.min_support)}% is needed"
            )
        if stated.least_support is not None and abs(stated.least_support - float(share)) > _ROUNDING:
            yield broken("figure", f"{at}/least_support", rests)
        if stated.needs_sheet not in (None, share < _SHEET_UNDER) and abs(share - _SHEET_UNDER) > 1e-12:
            yield broken("figure", f"{at}/needs_sheet", rests)
