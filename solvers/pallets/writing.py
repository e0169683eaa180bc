"""Writes a loading as a plan."""

import math
from collections import Counter
from functools import lru_cache
from typing import NamedTuple

from solvers.core.lengths import as_written, exact, in_units
from solvers.core.phrasing import listed
from solvers.pallets.kernels.settling import FIRM
from solvers.pallets.kernels.tables import Loading
from solvers.pallets.plan import (
    LayerKind,
    PalletLayer,
    PalletLoad,
    PalletPlacement,
    PalletPlan,
    PalletPoint,
    PalletSummary,
    PalletUnmet,
)
from solvers.pallets.problem import Problem


class _Block(NamedTuple):
    box: int
    boxes: int
    x: int
    y: int
    x2: int
    y2: int
    dx: int
    dy: int


class PlanWriter:
    """Takes loadings whose pallets are settled."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.lengths: list[int] = problem.boxes["length"].tolist()
        self.heights: list[int] = problem.boxes["height"].tolist()
        self.weights = [exact(box.weight) for box in problem.lines]
        self.deck = int(problem.rules["length"]) * int(problem.rules["width"])
        self.least_fill = math.ceil(as_written(problem.order.min_fill) * self.deck)
        # A large plan has the same box in the same place on many pallets, and most of it stays from plan to plan.
        self.placement = lru_cache(problem.count)(self._placement)

    def __call__(self, loading: Loading, warnings: list[str]) -> PalletPlan:
        problem, order = self.problem, self.problem.order
        blocks = [_Block(*row) for row in loading.blocks.tolist()]
        layers = loading.layers[["start", "end", "kin", "support"]].tolist()
        tops = loading.tops.tolist()
        pallets = [
            self.load(blocks, layers[first + 1 : last + 1]) for first, last in zip([0, *tops], tops, strict=False)
        ]
        loaded = Counter[str]()
        for block in blocks:
            loaded[problem.lines[block.box].id] += block.boxes
        short = ((box.id, box.quantity - loaded[box.id]) for box in order.boxes if box.quantity)
        return PalletPlan(
            unit=order.unit,
            method=order.options.method,
            summary=self.summary(pallets, blocks),
            pallets=pallets,
            unmet=[PalletUnmet(box=name, quantity=count) for name, count in short if count],
            warnings=[*_sheet_warning(pallets), *self.misfit_warning(), *warnings],
        )

    def load(self, blocks: list[_Block], stack: list[tuple[int, int, int, float]]) -> PalletLoad:
        problem, layers, z = self.problem, [], 0
        weight = sum(block.boxes * self.weights[block.box] for block in blocks[stack[0][0] : stack[-1][1]])
        masses = self.weights if weight else problem.volumes
        mass = moment_x = moment_y = moment_z = 0
        for start, end, kin, support in stack:
            own = blocks[start:end]
            layers.append(self.layer(own, z, bool(kin), support))
            for block in own:
                each = block.boxes * masses[block.box]
                mass += each
                moment_x += each * (block.x + block.x2) * problem.grid
                moment_y += each * (block.y + block.y2) * problem.grid
                moment_z += each * (2 * z + self.heights[block.box]) * problem.rise
            z += max(self.heights[block.box] for block in own)
        x, y, up = (in_units(moment // (2 * mass)) for moment in (moment_x, moment_y, moment_z))
        centre = PalletPoint(x=x, y=y, z=up)
        return PalletLoad(
            height=in_units(z * problem.rise), weight=in_units(weight), center_of_gravity=centre, layers=layers
        )

    def layer(self, blocks: list[_Block], z: int, kin: bool, support: float) -> PalletLayer:
        covered = sum(block.boxes * block.dx * block.dy for block in blocks)
        kind: LayerKind = "single_item" if len({block.box for block in blocks}) == 1 else "single_family"
        return PalletLayer(
            kind=kind if kin and covered >= self.least_fill else "residual",
            z=in_units(z * self.problem.rise),
            height=in_units(max(self.heights[block.box] for block in blocks) * self.problem.rise),
            fill=round(covered / self.deck, 6),
            least_support=round(min(1.0, support), 6),
            needs_sheet=support < FIRM,
            boxes=self.placements(blocks),
        )

    def placements(self, blocks: list[_Block]) -> list[PalletPlacement]:
        """The loading order: one id after another, so that each is fetched once, and away from the origin."""
        places: dict[int, list[tuple[int, int, bool]]] = {}
        for box, _, left, front, right, back, dx, dy in blocks:
            rotated = dx != self.lengths[box]
            places.setdefault(box, []).extend(
                (y, x, rotated) for y in range(front, back, dy) for x in range(left, right, dx)
            )
        return [
            self.placement(box, *place)
            for box in sorted(places, key=lambda box: min(places[box]))
            for place in sorted(places[box])
        ]

    def _placement(self, box: int, y: int, x: int, rotated: bool) -> PalletPlacement:
        name, grid = self.problem.lines[box].id, self.problem.grid
        return PalletPlacement(box=name, x=in_units(x * grid), y=in_units(y * grid), rotated=rotated)

    def summary(self, pallets: list[PalletLoad], blocks: list[_Block]) -> PalletSummary:
        layers = [layer for pallet in pallets for layer in pallet.layers]
        volume = sum(block.boxes * self.problem.volumes[block.box] for block in blocks)
        room = len(pallets) * self.deck * int(self.problem.rules["height"])
        return PalletSummary(
            pallets=len(pallets),
            boxes=sum(block.boxes for block in blocks),
            weight=in_units(sum(block.boxes * self.weights[block.box] for block in blocks)),
            yield_=round(volume / max(1, room), 6),
            layers=len(layers),
            residual_layers=sum(layer.kind == "residual" for layer in layers),
            sheets=sum(layer.needs_sheet for layer in layers),
            least_support=min((layer.least_support for layer in layers), default=1.0),
        )

    def misfit_warning(self) -> list[str]:
        order = self.problem.order
        if not order.allow_unmet:
            return []
        reasons = [message for box in order.boxes if box.quantity for _, message in order.misfits(box)]
        return [f"Some boxes fit no pallet: {_listed(reasons)}."] if reasons else []


def _sheet_warning(pallets: list[PalletLoad]) -> list[str]:
    places = [
        f"pallet {number}, layer {level}"
        for number, pallet in enumerate(pallets, 1)
        for level, layer in enumerate(pallet.layers, 1)
        if layer.needs_sheet
    ]
    advice = "Put a rigid sheet under each such layer, or set min_support."
    return [f"A box has under {FIRM:.0%} of its base supported in {_listed(places)}. {advice}"] if places else []


def _listed(parts: list[str]) -> str:
    return listed(parts, "; ", "; and ")
