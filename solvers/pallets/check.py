"""Recomputes a pallet plan's rules and objective from order and plan alone. Shares no code with the search."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from solvers.core.arrays import Integers
from solvers.core.lengths import as_written, decimal, exact, in_units, spell
from solvers.core.order import by_id
from solvers.core.plan import Verdict, Violation, broken
from solvers.pallets.order import PalletBox, PalletOrder
from solvers.pallets.plan import (
    PalletDraft,
    PalletDraftLayer,
    PalletDraftLoad,
    PalletDraftPlacement,
    PalletDraftUnmet,
    PalletLayer,
    PalletLoad,
    PalletPlacement,
    PalletPlan,
    PalletUnmet,
)
from solvers.pallets.rectangles import clusters, first_overlap, least_covered

Load = PalletDraftLoad | PalletLoad
StatedLayer = PalletDraftLayer | PalletLayer
Placements = Sequence[PalletDraftPlacement | PalletPlacement]

_KINDS = ("single_item", "single_family", "residual")
_SHEET_UNDER = Fraction(7, 10)
_ROUNDING = 1e-6


def check(order: PalletOrder, plan: PalletDraft | PalletPlan) -> Verdict:
    """Every rule that the plan breaks, and its number of pallets."""
    checker = _Checker(order, plan)
    if unknown := list(checker.unknown_boxes()):
        return Verdict(valid=False, violations=unknown, objective=None)
    violations = [*checker.pallets(), *checker.demand()]
    return Verdict(valid=not violations, violations=violations, objective=len(plan.pallets))


class _Layer(NamedTuple):
    """A layer's geometry. `faults` have pointers within the layer."""

    boxes: list[PalletBox]
    rectangles: Integers
    heights: Integers
    kind: str
    weight: int
    faults: list[Violation]

    @property
    def height(self) -> int:
        return int(self.heights.max())


def _layers_of(load: Load) -> Sequence[StatedLayer]:
    return load.layers


def _misstated(at: str, stated: object, **figures: int) -> Iterator[Violation]:
    """The figures are in millionths."""
    for name, figure in figures.items():
        value = getattr(stated, name)
        if value is not None and not math.isclose(value, in_units(figure), rel_tol=1e-12, abs_tol=_ROUNDING / 2):
            yield broken("figure", f"{at}/{name}", f"{name} is {decimal(in_units(figure))}, not {decimal(value)}")


class _Checker:
    def __init__(self, order: PalletOrder, plan: PalletDraft | PalletPlan) -> None:
        self.order = order
        self.loads: Sequence[Load] = plan.pallets
        self.unmet: Sequence[PalletDraftUnmet | PalletUnmet] | None = plan.unmet
        self.boxes = by_id(order.boxes)
        self.sizes = {
            name: (exact(box.length), exact(box.width), exact(box.height), exact(box.weight), number)
            for number, (name, box) in enumerate(self.boxes.items())
        }
        self.deck = exact(order.pallet.length), exact(order.pallet.width)
        self.least_fill = as_written(order.min_fill) * math.prod(self.deck)
        self.min_support = as_written(order.min_support)
        self.loaded = Counter(each.box for load in self.loads for layer in load.layers for each in layer.boxes)
        # Large plans repeat their layers, so each distinct layer and each distinct pair is worked out once.
        self.layers: dict[object, _Layer] = {}
        self.supports: dict[tuple[int, int], tuple[int, Fraction]] = {}

    def unknown_boxes(self) -> Iterator[Violation]:
        lists: list[tuple[str, Placements | Sequence[PalletDraftUnmet | PalletUnmet]]] = [("/unmet", self.unmet or [])]
        if self.loaded.keys() - self.boxes.keys():
            for number, load in enumerate(self.loads):
                lists += [(f"/pallets/{number}/layers/{at}/boxes", x.boxes) for at, x in enumerate(_layers_of(load))]
        for at, entries in lists:
            for index, name in enumerate([entry.box for entry in entries]):
                if name not in self.boxes:
                    yield broken("unknown_box", f"{at}/{index}/box", f"the order has no box {name}")

    def pallets(self) -> Iterator[Violation]:
        most = self.order.pallet.quantity
        if most is not None and len(self.loads) > most:
            yield broken("pallet_quantity", "/pallets", f"{len(self.loads)} pallets are loaded; there are {most}")
        for number, load in enumerate(self.loads):
            at = f"/pallets/{number}"
            empty = [index for index, layer in enumerate(_layers_of(load)) if not layer.boxes]
            yield from (broken("empty_layer", f"{at}/layers/{index}", "the layer holds no boxes") for index in empty)
            if not load.layers:
                yield broken("empty_pallet", f"{at}/layers", "the pallet holds no layers")
            elif not empty:
                yield from self.pallet(at, load)

    def pallet(self, at: str, load: Load) -> Iterator[Violation]:
        layers, pallet, z = [self.layer(each.boxes) for each in load.layers], self.order.pallet, 0
        for index, (stated, layer) in enumerate(zip(_layers_of(load), layers, strict=True)):
            here = f"{at}/layers/{index}"
            yield from (broken(fault.rule, here + fault.pointer, fault.message) for fault in layer.faults)
            yield from _misstated(here, stated, z=z, height=layer.height)
            if stated.kind not in (None, layer.kind):
                yield broken("figure", f"{here}/kind", f"the layer is {layer.kind}, not {stated.kind}")
            yield from self.support(here, stated, layers[index - 1] if index else None, layer)
            z += layer.height
        for index, (lower, upper) in enumerate(pairwise(layers), 1):
            yield from self.sequence(f"{at}/layers/{index}", lower, upper)
        weight = sum(layer.weight for layer in layers)
        yield from _misstated(at, load, height=z, weight=weight)
        if z > exact(pallet.max_height):
            high, most = (spell(height, self.order.unit) for height in (z, exact(pallet.max_height)))
            yield broken("max_height", at, f"the load is {high} high; it may be {most}")
        if pallet.max_weight is not None and weight > exact(pallet.max_weight):
            heavy, most = decimal(in_units(weight)), decimal(pallet.max_weight)
            yield broken("max_weight", at, f"the load weighs {heavy}; it may weigh {most}")

    def layer(self, placements: Placements) -> _Layer:
        key = tuple((each.box, each.x, each.y, each.rotated) for each in placements)
        if key not in self.layers:
            boxes = [self.boxes[name] for name, *_ in key]
            sizes = np.array([self.sizes[name] for name, *_ in key], np.int64)
            corners = np.array([(exact(x), exact(y), rotated) for _, x, y, rotated in key], np.int64)
            sides = np.where(corners[:, 2:], sizes[:, 1::-1], sizes[:, :2])
            rectangles = np.hstack([corners[:, :2], corners[:, :2] + sides])
            faults = [
                broken("rotation", f"/boxes/{index}/rotated", f"box {box.id} may not be rotated")
                for index, box in enumerate(boxes)
                if not box.rotatable and placements[index].rotated
            ]
            faults += self.layout(boxes, rectangles, sizes[:, 4], int(sides.min()))
            weight = sum(sizes[:, 3].tolist())
            self.layers[key] = _Layer(boxes, rectangles, sizes[:, 2], self.kind(boxes), weight, faults)
        return self.layers[key]

    def kind(self, boxes: list[PalletBox]) -> str:
        counts = Counter(box.id for box in boxes)
        covered = sum(count * self.sizes[name][0] * self.sizes[name][1] for name, count in counts.items())
        families, heights = {self.boxes[name].family for name in counts}, [self.sizes[name][2] for name in counts]
        uneven = None in families and max(heights) - min(heights) > exact(self.order.height_tolerance)
        if covered < self.least_fill or len(families) > 1 or uneven:
            return "residual"
        return "single_item" if len(counts) == 1 else "single_family"

    def layout(self, boxes: list[PalletBox], rectangles: Integers, labels: Integers, xi: int) -> Iterator[Violation]:
        insets = np.minimum(rectangles[:, :2], self.deck - rectangles[:, 2:]).min(axis=1)
        for index in np.flatnonzero(insets < 0):
            yield broken("overhang", f"/boxes/{index}", f"box {boxes[index].id} sticks out over the pallet's edge")
        if overlap := first_overlap(rectangles):
            one, other = overlap
            yield broken("overlap", f"/boxes/{other}", f"box {boxes[other].id} overlaps a box {boxes[one].id}")
            return
        near = spell(xi, self.order.unit)
        if self.order.contiguity:
            for name, count in Counter(boxes[index].id for index in clusters(rectangles, labels, xi)).items():
                if count > 1:
                    yield broken("contiguity", "", f"the boxes {name} lie in {count} groups, {near} or more apart")
        if self.order.visibility:
            seen = {boxes[index].id for index in np.flatnonzero(insets < xi).tolist()}
            for name in dict.fromkeys(box.id for box in boxes if box.id not in seen):
                yield broken("visibility", "", f"no box {name} is under {near} from an edge of the pallet")

    def sequence(self, at: str, lower: _Layer, upper: _Layer) -> Iterator[Violation]:
        if lower.kind == "residual":
            yield broken("residual_layer", at, "it lies on a residual layer: one of mixed families, or under min_fill")
        elif _KINDS.index(lower.kind) > _KINDS.index(upper.kind):
            yield broken("layer_order", at, "a single-item layer lies on a single-family layer")
        weakest = min(lower.boxes, key=lambda box: box.stackability)
        strongest = max(upper.boxes, key=lambda box: box.stackability)
        if strongest.stackability > weakest.stackability:
            yield broken("stackability", at, f"box {strongest.id} lies above box {weakest.id}, of lower stackability")

    def support(self, at: str, stated: StatedLayer, lower: _Layer | None, upper: _Layer) -> Iterator[Violation]:
        index, share = 0, Fraction(1)
        if lower is not None:
            if any(fault.rule == "overlap" for fault in (*lower.faults, *upper.faults)):
                return
            if (key := (id(lower), id(upper))) not in self.supports:
                level = lower.heights >= lower.height - exact(self.order.height_tolerance)
                self.supports[key] = least_covered(upper.rectangles, lower.rectangles[level])
            index, share = self.supports[key]
        rests = f"box {upper.boxes[index].id} has {decimal(100 * float(share))}% support"
        if share < self.min_support:
            yield broken("support", f"{at}/boxes/{index}", f"{rests}; {decimal(100 * self.order.min_support)}% is needed")
        if stated.least_support is not None and abs(stated.least_support - share) > _ROUNDING:
            yield broken("figure", f"{at}/least_support", rests)
        if stated.needs_sheet not in (None, share < _SHEET_UNDER) and not 0 < abs(share - _SHEET_UNDER) < 1e-12:
            yield broken("figure", f"{at}/needs_sheet", rests)

    def demand(self) -> Iterator[Violation]:
        listed = Counter[str]()
        for entry in self.unmet or []:
            listed[entry.box] += entry.quantity
        for name, box in self.boxes.items():
            short = box.quantity - self.loaded[name]
            if short < 0 or (short and not self.order.allow_unmet):
                message = f"box {name}: {self.loaded[name]} are loaded, {box.quantity} are ordered"
                yield broken("surplus" if short < 0 else "demand", "/pallets", message)
            elif self.unmet is not None and listed[name] != short:
                yield broken("unmet", "/unmet", f"box {name}: {short} are unmet, {listed[name]} are listed")
