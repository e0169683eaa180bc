"""Layers on pallets: finding a place in a stack, changing it, and copying all stacks."""

from solvers.core.arrays import Integers
from solvers.core.compiling import inner, lean_kernel, plain
from solvers.pallets.kernels.layers import close_layer, keep_block, open_layer
from solvers.pallets.kernels.tables import FLOOR, MOST_BLOCKS, Loading, Table, Yard

INSERTING, REPLACING = plain(0), plain(1)
_SPARE_LAYERS = 16


@lean_kernel
def walk(layers: Table, top: int, path: Integers) -> int:
    """Lists a stack's layers from the top down, and then the floor. Returns their number."""
    count = 0
    while top != FLOOR:
        path[count] = top
        top, count = layers[top].below, count + 1
    path[count] = FLOOR
    return count


@inner
def push(yard: Yard, layer: int, onto: int) -> int:
    """A copy of the layer, lying on `onto`."""
    layers, index = yard.layers, yard.state.layers
    layers[index] = layers[layer]
    copy = layers[index]
    copy.below = onto
    copy.total_height = layers[onto].total_height + copy.height
    copy.total_weight = layers[onto].total_weight + copy.weight
    yard.state.layers += 1
    return int(index)


@inner
def has_room(yard: Yard, layers: int) -> bool:
    """Whether the tables can take some attempts at a layer, and copies of so many others."""
    state = yard.state
    free_layers, free_blocks = len(yard.layers) - state.layers, len(yard.blocks) - state.blocks
    return bool(free_layers > layers + _SPARE_LAYERS and free_blocks > _SPARE_LAYERS * MOST_BLOCKS)


@inner
def aim(yard: Yard, pallet: int, depth: int, replacing: int) -> None:
    """Points the gap under the pallet's top `depth` layers; with `REPLACING`, the next layer is in it."""
    gap, layers, top = yard.gap, yard.layers, yard.tops[pallet]
    gap.pallet, gap.depth, gap.above, gap.below = pallet, depth, FLOOR, top
    for index in range(depth):
        yard.path[index] = gap.above = gap.below
        gap.below = layers[gap.below].below
    gap.old = gap.base = FLOOR
    if replacing:
        gap.old, gap.below = gap.below, layers[gap.below].below
    gap.height = yard.rules.height - layers[top].total_height + layers[gap.old].height
    gap.weight = yard.rules.weight - layers[top].total_weight + layers[gap.old].weight


@inner
def splice(yard: Yard, layer: int) -> None:
    """Puts the layer into the gap that was aimed at last, or closes the gap if it is `FLOOR`."""
    gap = yard.gap
    top = gap.below if layer == FLOOR else push(yard, layer, gap.below)
    for index in range(gap.depth - 1, -1, -1):
        top = push(yard, yard.path[index], top)
    yard.tops[gap.pallet] = top
    yard.state.work += 0.02 * gap.depth


@lean_kernel
def copy_stacks(yard: Yard, copy: Loading, sizes: Integers) -> None:
    """Copies the pallets that are loaded, and gives the used lengths of the copy's three tables."""
    blocks, layers, pallets = 0, 1, 0
    copy.layers[FLOOR] = yard.layers[FLOOR]
    for top in yard.tops[: yard.state.pallets]:
        below = FLOOR
        for depth in range(walk(yard.layers, top, yard.path) - 1, -1, -1):
            layer = yard.layers[yard.path[depth]]
            copy.layers[layers] = layer
            twin = copy.layers[layers]
            twin.below, twin.start = below, blocks
            for index in range(layer.start, layer.end):
                copy.blocks[blocks] = yard.blocks[index]
                blocks += 1
            twin.end, below, layers = blocks, layers, layers + 1
        if below != FLOOR:
            copy.tops[pallets] = below
            pallets += 1
    sizes[0], sizes[1], sizes[2] = blocks, layers, pallets


@lean_kernel
def add_layer(yard: Yard, blocks: Table) -> int:
    """Makes a layer of the blocks, on no pallet yet."""
    index = open_layer(yard)
    layer = yard.layers[index]
    for block in blocks:
        yard.blocks[layer.end] = block
        keep_block(yard, layer)
    close_layer(yard, layer)
    return index


@lean_kernel
def add_pallet(yard: Yard, layers: Integers) -> None:
    """Stacks the layers, from the floor up, on a new pallet."""
    top = FLOOR
    for layer in layers:
        top = push(yard, layer, top)
    yard.tops[yard.state.pallets] = top
    yard.state.pallets += 1
