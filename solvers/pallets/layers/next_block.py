"""The rules for a layer's next block. Contiguity and visibility hold after each block, not only at the end.

A block may join if the gap that it bridges is under ξ. A later, smaller box may lower ξ only as far as the layer's
`slack` allows.
"""

from solvers.core.compiling import inner
from solvers.core.records import Row, Table
from solvers.pallets.layers.layer import distance, facing, inset, is_same_family, keep_block
from solvers.pallets.layers.records import HUGE, MOST_BLOCKS, Workspace


@inner
def boxes_allowed(workspace: Workspace, layer: Row, box: Row) -> int:
    """Returns how many more of the box the layer may take, if they find a place."""
    opening = workspace.opening
    if box.edge <= layer.slack or layer.end - layer.start >= MOST_BLOCKS - 1:
        return 0
    if (
        opening.carrying
        and layer.ids
        and not is_same_family(workspace.rules, layer, workspace.boxes[workspace.blocks[layer.start].box], box)
    ):
        return 0
    count = min(box.left, opening.most) - box.used
    if box.weight:
        count = min(count, (opening.weight - layer.weight) // box.weight)
    if layer.area + count * box.area > opening.area:
        count = int((opening.area - layer.area) / box.area)
    return int(count)


@inner
def gap_to_bridge(rules: Row, blocks: Table, layer: Row, block: Row) -> int:
    """Returns the block's gap to the boxes of its id or, if it is their first, to the pallet's edge."""
    nearest, first = HUGE, True
    for index in range(layer.start, layer.end):
        other = blocks[index]
        if other.box == block.box:
            first = False
            if not rules.strong_contiguity or 2 * facing(other, block) >= min(block.dx, block.dy):
                nearest = min(nearest, distance(other, block))
    return int(inset(rules, block) * rules.visibility if first else nearest * rules.contiguity)


@inner
def set_candidate(block: Row, index: int, box: Row, turned: bool, corner: tuple[int, int]) -> None:
    """Makes the block a single box at the given corner. `index` is the number of the line `box`."""
    block.box, block.count = index, 1
    block.dx, block.dy = (box.width, box.length) if turned else (box.length, box.width)
    block.x, block.y = corner
    block.x2, block.y2 = block.x + block.dx, block.y + block.dy


@inner
def keep_candidate(workspace: Workspace, layer: Row) -> None:
    """Adds the candidate block at the layer's end to the layer, and counts its boxes as used."""
    block = workspace.blocks[layer.end]
    layer.slack = max(layer.slack, gap_to_bridge(workspace.rules, workspace.blocks, layer, block))
    workspace.boxes[block.box].used += block.count
    keep_block(workspace, layer)
