"""Layers on pallets: finding a place in a stack, changing it, and copying all stacks."""

from solvers.core.arrays import Integers
from solvers.core.compiling import inner, lean_kernel, plain
from solvers.core.records import Table
from solvers.pallets.layers.layer import close_layer, keep_block, open_layer
from solvers.pallets.layers.records import FLOOR, MOST_BLOCKS, SINGLE_ITEM, Loading, Workspace

INSERTING, REPLACING = plain(0), plain(1)
_SPARE_LAYERS = 16


@lean_kernel
def list_layers(layers: Table, top: int, path: Integers) -> int:
    """Lists a stack's layers from the top down, and then the floor. Returns their number."""
    count = 0
    while top != FLOOR:
        path[count] = top
        top, count = layers[top].below, count + 1
    path[count] = FLOOR
    return count


@inner
def stack_copy(workspace: Workspace, layer: int, onto: int) -> int:
    """Puts a copy of the layer on the layer `onto`, and returns the copy."""
    layers, index = workspace.layers, workspace.state.layers
    layers[index] = layers[layer]
    copy = layers[index]
    copy.below = onto
    copy.total_height = layers[onto].total_height + copy.height
    copy.total_weight = layers[onto].total_weight + copy.weight
    workspace.state.layers += 1
    return int(index)


@inner
def tables_have_room(workspace: Workspace, layers: int) -> bool:
    """Whether the tables can take some attempts at a layer, and copies of so many others."""
    state = workspace.state
    free_layers, free_blocks = len(workspace.layers) - state.layers, len(workspace.blocks) - state.blocks
    return bool(free_layers > layers + _SPARE_LAYERS and free_blocks > _SPARE_LAYERS * MOST_BLOCKS)


@inner
def select_opening(workspace: Workspace, pallet: int, depth: int, replacing: int) -> None:
    """Selects the opening under the pallet's top `depth` layers. With `REPLACING` it includes the next layer."""
    opening, layers, top = workspace.opening, workspace.layers, workspace.tops[pallet]
    opening.pallet, opening.depth, opening.above, opening.below = pallet, depth, FLOOR, top
    for index in range(depth):
        workspace.path[index] = opening.above = opening.below
        opening.below = layers[opening.below].below
    opening.old = opening.base = FLOOR
    if replacing:
        opening.old, opening.below = opening.below, layers[opening.below].below
    opening.on_single = layers[opening.below].kind == SINGLE_ITEM
    opening.height = workspace.rules.height - layers[top].total_height + layers[opening.old].height
    opening.weight = workspace.rules.weight - layers[top].total_weight + layers[opening.old].weight


@inner
def fill_opening(workspace: Workspace, layer: int) -> None:
    """Puts the layer into the selected opening, or closes the opening if the layer is `FLOOR`."""
    opening = workspace.opening
    top = opening.below if layer == FLOOR else stack_copy(workspace, layer, opening.below)
    for index in range(opening.depth - 1, -1, -1):
        top = stack_copy(workspace, workspace.path[index], top)
    workspace.tops[opening.pallet] = top
    workspace.state.work += 0.02 * opening.depth


@lean_kernel
def copy_stacks(workspace: Workspace, copy: Loading) -> tuple[int, int, int]:
    """Copies the loaded pallets, and returns the used lengths of the copy's three tables."""
    blocks, layers, pallets = 0, 1, 0
    copy.layers[FLOOR] = workspace.layers[FLOOR]
    for top in workspace.tops[: workspace.state.pallets]:
        below = FLOOR
        for depth in range(list_layers(workspace.layers, top, workspace.path) - 1, -1, -1):
            layer = workspace.layers[workspace.path[depth]]
            copy.layers[layers] = layer
            twin = copy.layers[layers]
            twin.below, twin.start = below, blocks
            for index in range(layer.start, layer.end):
                copy.blocks[blocks] = workspace.blocks[index]
                blocks += 1
            twin.end, below, layers = blocks, layers, layers + 1
        if below != FLOOR:
            copy.tops[pallets] = below
            pallets += 1
    return blocks, layers, pallets


@lean_kernel
def add_layer(workspace: Workspace, blocks: Table) -> int:
    """Makes a layer of the blocks, on no pallet yet."""
    index = open_layer(workspace)
    layer = workspace.layers[index]
    for block in blocks:
        workspace.blocks[layer.end] = block
        keep_block(workspace, layer)
    close_layer(workspace, layer)
    return index


@lean_kernel
def add_pallet(workspace: Workspace, layers: Integers) -> None:
    """Stacks the layers, from the floor up, on a new pallet."""
    top = FLOOR
    for layer in layers:
        top = stack_copy(workspace, layer, top)
    workspace.tops[workspace.state.pallets] = top
    workspace.state.pallets += 1
