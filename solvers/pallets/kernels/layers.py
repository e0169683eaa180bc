"""One layer: its figures, its kind, and whether it may rest on another."""

from solvers.core.compiling import inner, lean_kernel
from solvers.pallets.kernels.tables import (
    FLOOR,
    HUGE,
    NO_FAMILY,
    RESIDUAL,
    SINGLE_FAMILY,
    SINGLE_ITEM,
    Row,
    Table,
    Yard,
)


@inner
def open_layer(yard: Yard) -> int:
    """A new empty layer. Its next block is drafted in `blocks[layer.end]`."""
    state = yard.state
    layer = yard.layers[state.layers]
    layer.start = layer.end = state.blocks
    layer.height = layer.weight = layer.strongest = layer.slack = layer.ids = 0
    layer.lowest = layer.weakest = layer.edge = layer.hole = HUGE
    layer.area = layer.mass = 0.0
    layer.kin = 1
    state.layers += 1
    return int(state.layers - 1)


@inner
def keep_block(yard: Yard, layer: Row) -> None:
    """Makes the drafted block a part of the layer."""
    blocks = yard.blocks
    block = blocks[layer.end]
    box = yard.boxes[block.box]
    layer.ids += not holds(blocks, layer, block.box)
    if layer.end > layer.start:
        layer.kin = layer.kin and is_kin(yard.rules, layer, yard.boxes[blocks[layer.start].box], box)
    layer.height, layer.lowest = max(layer.height, box.height), min(layer.lowest, box.height)
    layer.strongest, layer.weakest = max(layer.strongest, box.strength), min(layer.weakest, box.strength)
    layer.edge = min(layer.edge, box.edge)
    layer.weight += block.count * box.weight
    layer.area += block.count * box.area
    layer.mass += block.count * box.mass
    layer.end += 1
    yard.state.blocks = layer.end


@inner
def holds(blocks: Table, layer: Row, box: int) -> bool:
    """Whether the layer has a block of this box."""
    index = layer.end - 1
    while index >= layer.start and blocks[index].box != box:
        index -= 1
    return bool(index >= layer.start)


@inner
def is_kin(rules: Row, layer: Row, first: Row, box: Row) -> bool:
    """Whether the box is of one family with a layer of one family, whose first box is given."""
    spread = max(layer.height, box.height) - min(layer.lowest, box.height)
    return bool(box.family == first.family and (box.family != NO_FAMILY or spread <= rules.tolerance))


@inner
def close_layer(yard: Yard, layer: Row) -> None:
    """Classifies the layer."""
    rules = yard.rules
    layer.carries = layer.kin and layer.area >= rules.carrying_area
    layer.kind = SINGLE_ITEM if layer.ids == 1 else SINGLE_FAMILY
    if not layer.kin or layer.area < rules.residual_area:
        layer.kind = RESIDUAL
    layer.flat = 0.0
    for index in range(layer.start, layer.end):
        box = yard.boxes[yard.blocks[index].box]
        if layer.height - box.height <= rules.tolerance:
            layer.flat += yard.blocks[index].count * box.area


@inner
def distance(one: Row, other: Row) -> int:
    """The larger of two rectangles' gaps along x and y; negative where they overlap."""
    return int(max(one.x - other.x2, other.x - one.x2, one.y - other.y2, other.y - one.y2))


@inner
def inset(rules: Row, place: Row) -> int:
    """A rectangle's distance from the nearest edge of the pallet."""
    return int(min(place.x, place.y, rules.length - place.x2, rules.width - place.y2))


@inner
def deepest_id(yard: Yard, layer: Row) -> int:
    """How far the worst-placed id is from the pallet's edge; 0 if visibility is not asked for."""
    boxes, blocks, deepest = yard.boxes, yard.blocks, 0
    for index in range(layer.start, layer.end):
        boxes[blocks[index].box].used = HUGE
    for index in range(layer.start, layer.end):
        box = boxes[blocks[index].box]
        box.used = min(box.used, inset(yard.rules, blocks[index]))
    for index in range(layer.start, layer.end):
        box = boxes[blocks[index].box]
        deepest, box.used = max(deepest, box.used), 0
    return int(deepest * yard.rules.visibility)


@inner
def least_support(yard: Yard, lower: Row, block: Row) -> float:
    """The least share of the base of one of the block's boxes that rests on the lower layer."""
    blocks, boxes, least = yard.blocks, yard.boxes, 1.0
    level = lower.height - yard.rules.tolerance
    for x in range(block.x, block.x2, block.dx):
        for y in range(block.y, block.y2, block.dy):
            area = 0.0
            for index in range(lower.start, lower.end):
                under = blocks[index]
                across = min(x + block.dx, under.x2) - max(x, under.x)
                along = min(y + block.dy, under.y2) - max(y, under.y)
                if across > 0 and along > 0 and boxes[under.box].height >= level:
                    area += float(across) * along
            least = min(least, area / (float(block.dx) * block.dy))
    yard.state.work += 0.002 * block.count * (lower.end - lower.start)
    return least


@inner
def is_supported(yard: Yard, lower: Row, upper: Row) -> bool:
    """Whether every box of the upper layer has the support that the order asks for."""
    if yard.rules.min_support > 0 and lower.end > lower.start:
        for index in range(upper.start, upper.end):
            if least_support(yard, lower, yard.blocks[index]) < yard.rules.min_support:
                return False
    return True


@lean_kernel
def may_rest(yard: Yard, lower: int, upper: int) -> bool:
    """Whether kinds, stackability and support let `upper` lie directly on `lower`."""
    if lower == FLOOR or upper == FLOOR:
        return True
    low, high = yard.layers[lower], yard.layers[upper]
    in_order = low.carries and low.kind <= high.kind and low.weakest >= high.strongest
    return bool(in_order and is_supported(yard, low, high))
