"""One layer: its figures, its kind, and whether it may rest on another."""

from solvers.core.compiling import inner, lean_kernel
from solvers.core.records import Row, Table
from solvers.pallets.layers.records import FLOOR, HUGE, NO_FAMILY, RESIDUAL, SINGLE_FAMILY, SINGLE_ITEM, Workspace


@inner
def open_layer(workspace: Workspace) -> int:
    """Starts an empty layer and returns its index. The candidate for its next block is `blocks[layer.end]`."""
    state = workspace.state
    layer = workspace.layers[state.layers]
    layer.start = layer.end = state.blocks
    layer.height = layer.weight = layer.strongest = layer.slack = layer.ids = 0
    layer.lowest = layer.weakest = layer.widest_space = HUGE
    layer.edge = workspace.rules.xi
    layer.area = layer.mass = 0.0
    layer.one_family = 1
    state.layers += 1
    return int(state.layers - 1)


@inner
def keep_block(workspace: Workspace, layer: Row) -> None:
    """Makes the candidate block a part of the layer."""
    blocks = workspace.blocks
    block = blocks[layer.end]
    box = workspace.boxes[block.box]
    layer.ids += not holds(blocks, layer, block.box)
    if layer.end > layer.start:
        layer.one_family = layer.one_family and is_same_family(
            workspace.rules, layer, workspace.boxes[blocks[layer.start].box], box
        )
    layer.height, layer.lowest = max(layer.height, box.height), min(layer.lowest, box.height)
    layer.strongest, layer.weakest = max(layer.strongest, box.strength), min(layer.weakest, box.strength)
    layer.edge = min(layer.edge, box.edge)
    layer.weight += block.count * box.weight
    layer.area += block.count * box.area
    layer.mass += block.count * box.mass
    layer.end += 1
    workspace.state.blocks = layer.end


@inner
def holds(blocks: Table, layer: Row, box: int) -> bool:
    """Whether the layer has a block of this box."""
    index = layer.end - 1
    while index >= layer.start and blocks[index].box != box:
        index -= 1
    return bool(index >= layer.start)


@inner
def is_same_family(rules: Row, layer: Row, first: Row, box: Row) -> bool:
    """Whether the box belongs to the family of a layer that has only one. `first` is any box of that layer."""
    spread = max(layer.height, box.height) - min(layer.lowest, box.height)
    return bool(box.family == first.family and (box.family != NO_FAMILY or spread <= rules.tolerance))


@inner
def close_layer(workspace: Workspace, layer: Row) -> None:
    """Works out the finished layer's kind, whether it carries, and its level area."""
    rules = workspace.rules
    layer.carries = layer.one_family and layer.area >= rules.carrying_area
    layer.kind = SINGLE_ITEM if layer.ids == 1 else SINGLE_FAMILY
    if not layer.one_family or layer.area < rules.residual_area:
        layer.kind = RESIDUAL
    # On a family layer a full grid under min_fill stays residual, because a single-item layer may not lie there.
    is_grid = layer.ids == 1 and layer.area >= workspace.boxes[workspace.blocks[layer.start].box].grid_area
    if is_grid and workspace.opening.on_single:
        layer.kind, layer.carries = SINGLE_ITEM, 1
    layer.level_area = 0.0
    for index in range(layer.start, layer.end):
        box = workspace.boxes[workspace.blocks[index].box]
        if layer.height - box.height <= rules.tolerance:
            layer.level_area += workspace.blocks[index].count * box.area


@inner
def distance(one: Row, other: Row) -> int:
    """Returns the larger of two rectangles' gaps along x and y, which is negative if they overlap."""
    return int(max(one.x - other.x2, other.x - one.x2, one.y - other.y2, other.y - one.y2))


@inner
def facing(one: Row, other: Row) -> int:
    """Returns the length over which two rectangles face each other, which is negative if they lie diagonally."""
    return int(max(min(one.x2, other.x2) - max(one.x, other.x), min(one.y2, other.y2) - max(one.y, other.y)))


@inner
def inset(rules: Row, place: Row) -> int:
    """Returns a rectangle's distance from the nearest edge of the pallet."""
    return int(min(place.x, place.y, rules.length - place.x2, rules.width - place.y2))


@inner
def deepest_inset(workspace: Workspace, layer: Row) -> int:
    """Returns how far the worst-placed id is from the pallet's edge, or 0 if visibility is not asked for."""
    boxes, blocks, deepest = workspace.boxes, workspace.blocks, 0
    for index in range(layer.start, layer.end):
        boxes[blocks[index].box].used = HUGE
    for index in range(layer.start, layer.end):
        box = boxes[blocks[index].box]
        box.used = min(box.used, inset(workspace.rules, blocks[index]))
    for index in range(layer.start, layer.end):
        box = boxes[blocks[index].box]
        deepest, box.used = max(deepest, box.used), 0
    return int(deepest * workspace.rules.visibility)


@inner
def least_support(workspace: Workspace, lower: Row, block: Row) -> float:
    """Returns the supported share of the base of the block's worst-supported box."""
    blocks, boxes, least = workspace.blocks, workspace.boxes, 1.0
    level = lower.height - workspace.rules.tolerance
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
    workspace.state.work += 0.002 * block.count * (lower.end - lower.start)
    return least


@inner
def is_supported(workspace: Workspace, lower: Row, upper: Row) -> bool:
    """Whether every box of the upper layer has the support that the order asks for."""
    if workspace.rules.min_support > 0 and lower.end > lower.start:
        for index in range(upper.start, upper.end):
            if least_support(workspace, lower, workspace.blocks[index]) < workspace.rules.min_support:
                return False
    return True


@lean_kernel
def may_rest(workspace: Workspace, lower: int, upper: int) -> bool:
    """Whether kinds, stackability and support let `upper` lie directly on `lower`."""
    if lower == FLOOR or upper == FLOOR:
        return True
    low, high = workspace.layers[lower], workspace.layers[upper]
    margin = workspace.rules.strict_stackability and low.kind == SINGLE_ITEM and high.kind == SINGLE_FAMILY
    in_order = low.carries and low.kind <= high.kind and low.weakest >= high.strongest + margin
    return bool(in_order and is_supported(workspace, low, high))
