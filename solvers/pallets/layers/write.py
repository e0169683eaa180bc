"""Writes a solution with layers as a plan."""

import math
from collections import Counter
from functools import lru_cache
from typing import NamedTuple

from solvers.core.lengths import as_written, exact, in_units
from solvers.core.steps import finish
from solvers.pallets.instance import Instance
from solvers.pallets.layers.centring import SHEET_SUPPORT
from solvers.pallets.layers.records import HUGE
from solvers.pallets.layers.workspace import centre_loads, loading_of, new_workspace, set_loading
from solvers.pallets.plan import LayerKind, PalletLayer, PalletLoad, PalletPlacement, PalletPlan, PalletPoint
from solvers.pallets.solution import Solution
from solvers.pallets.write import in_a_sentence, plan_of

# A plan gets a warning if its pallets use less than this share of both their room and their weight limit.
_MOSTLY_EMPTY = 0.5


class _Block(NamedTuple):
    box: int
    boxes: int
    x: int
    y: int
    x2: int
    y2: int
    dx: int
    dy: int


class LayerWriter:
    """Writes the plans of one instance. Loads that the search has not centred are centred first."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.lengths: list[int] = instance.boxes["length"].tolist()
        self.heights: list[int] = instance.boxes["height"].tolist()
        self.weights = [exact(box.weight) for box in instance.lines]
        self.deck = int(instance.rules["length"]) * int(instance.rules["width"])
        self.least_fill = math.ceil(as_written(instance.order.carrying_fill) * self.deck)
        # A large plan has the same box in the same place on many pallets, and most of it stays from plan to plan.
        self.placement = lru_cache(instance.count)(self._placement)

    def __call__(self, solution: Solution) -> PalletPlan:
        instance, loading = self.instance, solution.loading
        if solution.preferences == (HUGE,):
            workspace = new_workspace(instance)
            set_loading(workspace, loading)
            finish(centre_loads(workspace))
            loading = loading_of(workspace)
        blocks = [_Block(*row) for row in loading.blocks.tolist()]
        layers = loading.layers[["start", "end", "one_family", "support"]].tolist()
        tops = loading.tops.tolist()
        pallets = [
            self.load(blocks, layers[first + 1 : last + 1]) for first, last in zip([0, *tops], tops, strict=False)
        ]
        warnings = [*_sheet_warning(pallets), *_emptiness_warning(instance, pallets, solution)]
        least_support = min((layer.least_support for pallet in pallets for layer in pallet.layers), default=1.0)
        return plan_of(instance, solution, pallets, least_support, warnings)

    def load(self, blocks: list[_Block], stack: list[tuple[int, int, int, float]]) -> PalletLoad:
        instance, layers, z = self.instance, [], 0
        weight = sum(block.boxes * self.weights[block.box] for block in blocks[stack[0][0] : stack[-1][1]])
        masses = self.weights if weight else instance.volumes
        mass = moment_x = moment_y = moment_z = 0
        for level, (start, end, one_family, support) in enumerate(stack, 1):
            own = blocks[start:end]
            layers.append(self.layer(own, z, bool(one_family), support, level < len(stack)))
            for block in own:
                each = block.boxes * masses[block.box]
                mass += each
                moment_x += each * (block.x + block.x2) * instance.length_step
                moment_y += each * (block.y + block.y2) * instance.length_step
                moment_z += each * (2 * z + self.heights[block.box]) * instance.height_step
            z += max(self.heights[block.box] for block in own)
        x, y, up = (in_units(moment // (2 * mass)) for moment in (moment_x, moment_y, moment_z))
        centre = PalletPoint(x=x, y=y, z=up)
        return PalletLoad(
            height=in_units(z * instance.height_step), weight=in_units(weight), center_of_gravity=centre, layers=layers
        )

    def layer(self, blocks: list[_Block], z: int, one_family: bool, support: float, carries: bool) -> PalletLayer:
        covered = sum(block.boxes * block.dx * block.dy for block in blocks)
        kind: LayerKind = "single_item" if len({block.box for block in blocks}) == 1 else "single_family"
        return PalletLayer(
            kind=kind if carries or (one_family and covered >= self.least_fill) else "residual",
            z=in_units(z * self.instance.height_step),
            height=in_units(max(self.heights[block.box] for block in blocks) * self.instance.height_step),
            fill=round(covered / self.deck, 6),
            least_support=round(min(1.0, support), 6),
            needs_sheet=support < SHEET_SUPPORT,
            boxes=self.placements(blocks),
        )

    def placements(self, blocks: list[_Block]) -> list[PalletPlacement]:
        """Lists the boxes in loading order: id after id, so that each is fetched once, and away from the origin."""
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
        name, grid = self.instance.lines[box].id, self.instance.length_step
        return PalletPlacement(box=name, x=in_units(x * grid), y=in_units(y * grid), rotated=rotated)


def _sheet_warning(pallets: list[PalletLoad]) -> list[str]:
    places = [
        f"pallet {number}, layer {level}"
        for number, pallet in enumerate(pallets, 1)
        for level, layer in enumerate(pallet.layers, 1)
        if layer.needs_sheet
    ]
    advice = "Put a rigid sheet under each such layer, or set min_support."
    return (
        [f"A box has under {SHEET_SUPPORT:.0%} of its base supported in {in_a_sentence(places)}. {advice}"]
        if places
        else []
    )


def _emptiness_warning(instance: Instance, pallets: list[PalletLoad], solution: Solution) -> list[str]:
    """Names the layer rule that most often ends a load, if the pallets are mostly empty and have height left."""
    worth = float(solution.loaded @ instance.boxes["worth"])
    if len(pallets) < 2 or worth >= _MOSTLY_EMPTY * len(pallets):
        return []
    room = instance.order.pallet.max_height - min(box.height for box in instance.lines)
    lines = {box.id: index for index, box in enumerate(instance.lines)}
    tops = [pallet.layers[-1] for pallet in pallets if pallet.height <= room]
    rules = Counter(_ending_rule(instance, [lines[each.box] for each in top.boxes], top) for top in tops)
    if rules.total() < 2 or not (rule := rules.most_common(1)[0][0]):
        return []
    return [f"The pallets are mostly empty because {rule}. With stacking: free the boxes may need fewer pallets."]


def _ending_rule(instance: Instance, lines: list[int], top: PalletLayer) -> str:
    """Returns the rule that keeps further layers off a top layer with boxes of these lines, if there is one."""
    order, boxes, one_id = instance.order, instance.boxes[lines], len(set(lines)) == 1
    if top.kind != "residual" or (one_id and boxes["area"].sum() >= boxes["grid_area"][0]):
        if boxes["strength"].min() < instance.boxes["strength"].max():
            return "no layer may lie on a box of lower stackability"
        return "each box needs min_support from the layer below" if order.min_support else ""
    if one_id:
        return f"a layer under min_fill ({order.carrying_fill:.0%} of the deck) carries nothing"
    return "a layer carries only if it reaches min_fill with boxes of one family or, without a family, of one height"
