"""The rules for a layer's next block. Contiguity and visibility hold after each block, not only at the end.

A block is kept if its `link` is under ξ. A later box may lower ξ only as far as the layer's `slack` allows.
"""

from solvers.core.compiling import inner
from solvers.pallets.kernels.layers import distance, inset, is_kin, keep_block
from solvers.pallets.kernels.tables import HUGE, MOST_BLOCKS, Row, Table, Yard


@inner
def allowance(yard: Yard, layer: Row, box: Row) -> int:
    """How many more of the box the layer may take, if they find a place."""
    gap = yard.gap
    if box.edge <= layer.slack or layer.end - layer.start >= MOST_BLOCKS - 1:
        return 0
    if gap.carrying and layer.ids and not is_kin(yard.rules, layer, yard.boxes[yard.blocks[layer.start].box], box):
        return 0
    count = min(box.left, gap.most) - box.used
    if box.weight:
        count = min(count, (gap.weight - layer.weight) // box.weight)
    if layer.area + count * box.area > gap.area:
        count = int((gap.area - layer.area) / box.area)
    return int(count)


@inner
def link(rules: Row, blocks: Table, layer: Row, block: Row) -> int:
    """The gap that the block must bridge: to its own boxes or, if it is their first, to the pallet's edge."""
    nearest = HUGE
    for index in range(layer.start, layer.end):
        if blocks[index].box == block.box:
            nearest = min(nearest, distance(blocks[index], block))
    if nearest == HUGE:
        return int(inset(rules, block) * rules.visibility)
    return int(nearest * rules.contiguity)


@inner
def draft(block: Row, index: int, box: Row, turned: bool, corner: tuple[int, int]) -> None:
    """Makes the block one box, whose index and record are given."""
    block.box, block.count = index, 1
    block.dx, block.dy = (box.width, box.length) if turned else (box.length, box.width)
    block.x, block.y = corner
    block.x2, block.y2 = block.x + block.dx, block.y + block.dy


@inner
def keep_draft(yard: Yard, layer: Row) -> None:
    """Adds the block that is drafted at the layer's end, and counts its boxes as used."""
    block = yard.blocks[layer.end]
    layer.slack = max(layer.slack, link(yard.rules, yard.blocks, layer, block))
    yard.boxes[block.box].used += block.count
    keep_block(yard, layer)
