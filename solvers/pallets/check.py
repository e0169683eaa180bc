"""Recomputes a pallet plan's rules and objective from order and plan alone. Shares no code with the search."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from solvers.core.lengths import as_written, decimal, exact, in_units, spell
from solvers.core.order import by_id
from solvers.core.plan import Verdict, Violation, broken
from solvers.pallets.layers.rectangles import Rectangle, count_clusters, first_overlap, least_covered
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

Load = PalletDraftLoad | PalletLoad
StatedLayer = PalletDraftLayer | PalletLayer
Placements = Sequence[PalletDraftPlacement | PalletPlacement]

_KINDS = ("single_item", "single_family", "residual")
_SHEET_UNDER = Fraction(7, 10)
_ROUNDING = 1e-6


def check(order: PalletOrder, plan: PalletDraft | PalletPlan) -> Verdict:
    """Returns every rule that the plan breaks, and its number of pallets."""
    checker = _Checker(order, plan)
    if unknown := list(checker.unknown_boxes()):
        return Verdict(valid=False, violations=unknown, objective=None)
    violations = [*checker.pallets(), *checker.demand()]
    return Verdict(valid=not violations, violations=violations, objective=len(plan.pallets))


class _Size(NamedTuple):
    length: int
    width: int
    height: int
    weight: int


class _Layer(NamedTuple):
    """The figures of one layer. `level` has the boxes high enough to support, and `faults` point within the layer."""

    names: list[str]
    rectangles: list[Rectangle]
    level: list[Rectangle]
    kind: str
    full_grid: bool
    """Whether it may carry as a single-item layer however little it covers."""
    height: int
    weight: int
    weakest: PalletBox
    strongest: PalletBox
    faults: list[Violation]


def _layers_of(load: Load) -> Sequence[StatedLayer]:
    return load.layers


def _misstated(at: str, stated: object, **figures: int) -> Iterator[Violation]:
    """Names each stated figure that differs from the true one, which is given in millionths."""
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
            name: _Size(*map(exact, (box.length, box.width, box.height, box.weight)))
            for name, box in self.boxes.items()
        }
        self.deck = exact(order.pallet.length), exact(order.pallet.width)
        self.least_fill = math.ceil(as_written(order.carrying_fill) * math.prod(self.deck))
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
        kinds = ["single_item" if layer.full_grid else layer.kind for layer in layers[:-1]] + [layers[-1].kind]
        for index, (stated, layer) in enumerate(zip(_layers_of(load), layers, strict=True)):
            here = f"{at}/layers/{index}"
            yield from (broken(fault.rule, here + fault.pointer, fault.message) for fault in layer.faults)
            yield from _misstated(here, stated, z=z, height=layer.height)
            if stated.kind not in (None, kinds[index]):
                yield broken("figure", f"{here}/kind", f"the layer is {kinds[index]}, not {stated.kind}")
            yield from self.support(here, stated, layers[index - 1] if index else None, layer)
            z += layer.height
        for index, (lower, upper) in enumerate(pairwise(layers), 1):
            yield from self.sequence(f"{at}/layers/{index}", lower, upper, (kinds[index - 1], kinds[index]))
        weight = sum(layer.weight for layer in layers)
        yield from _misstated(at, load, height=z, weight=weight)
        if z > exact(pallet.max_height):
            high, most = (spell(height, self.order.unit) for height in (z, exact(pallet.max_height)))
            yield broken("max_height", at, f"the load is {high} high; it may be {most}")
        if pallet.max_weight is not None and weight > exact(pallet.max_weight):
            heavy, most = decimal(in_units(weight)), decimal(pallet.max_weight)
            yield broken("max_weight", at, f"the load weighs {heavy}; it may weigh {most}")

    def layer(self, placements: Placements) -> _Layer:
        key = tuple([(each.box, each.x, each.y, each.rotated) for each in placements])
        if key not in self.layers:
            self.layers[key] = self.new_layer(key)
        return self.layers[key]

    def new_layer(self, placements: Sequence[tuple[str, float, float, bool]]) -> _Layer:
        names, rectangles, faults = [each[0] for each in placements], [], []
        groups: dict[str, list[Rectangle]] = {name: [] for name in names}
        for index, (name, left, front, rotated) in enumerate(placements):
            dx, dy, _, _ = self.sizes[name]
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
        weight = sum(len(group) * self.sizes[name].weight for name, group in groups.items())
        boxes = sorted((self.boxes[name] for name in groups), key=lambda box: box.stackability)
        kind = self.kind(groups, len(level) == len(names))
        full_grid = self.order.min_fill is None and len(groups) == 1 and len(names) >= self.grid_count(names[0])
        return _Layer(names, rectangles, level, kind, full_grid, height, weight, boxes[0], boxes[-1], faults)

    def grid_count(self, name: str) -> int:
        (length, width), (one, other, _, _) = self.deck, self.sizes[name]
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
