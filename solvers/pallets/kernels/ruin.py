"""Takes a few layers off their pallets: into the pool, or lifted whole."""

import numpy as np

from solvers.pallets.kernels.chance import any_below, uniform
from solvers.pallets.kernels.compiling import inlined, inner
from solvers.pallets.kernels.layers import close_layer, keep_block, may_rest, open_layer
from solvers.pallets.kernels.pool import dissolve, release
from solvers.pallets.kernels.recreate import REPLACING, refill
from solvers.pallets.kernels.stacks import aim, has_room, splice, walk
from solvers.pallets.kernels.tables import FLOOR, LIFTED, LIST_LENGTH, OLD_TOPS, SITES, Row, Yard

_SITES = 12
_MOST_DRAWS = 100


@inlined
def ruin(yard: Yard, focus: Row) -> None:
    """Removes layers that could take the box in focus or make room for it, and chooses the step's sites."""
    state = yard.state
    state.sites = state.lifted = 0
    for _ in range(1 + any_below(state, int(yard.tune[15]))):
        if _draw(yard, focus):
            chance = uniform(state)
            if chance < yard.tune[16]:
                _thin(yard)
            else:
                _remove(yard, chance > 1 - yard.tune[17])
    for _ in range(any_below(state, int(yard.tune[18]))):
        pallet = any_below(state, state.pallets)
        if uniform(state) < 0.5 and state.sites:
            pallet = yard.lists[SITES, any_below(state, state.sites)]
        if _aim_at_any(yard, pallet):
            _remove(yard, uniform(state) < yard.tune[19])
    first = any_below(state, state.pallets)
    for offset in range(min(state.pallets, _SITES)):
        enlist(yard, (first + offset) % state.pallets)
    for count in range(state.sites, 1, -1):
        other = any_below(state, count)
        for row in (SITES, OLD_TOPS):
            yard.lists[row, other], yard.lists[row, count - 1] = yard.lists[row, count - 1], yard.lists[row, other]


@inner
def enlist(yard: Yard, pallet: int) -> None:
    """Makes the pallet a site, and notes how to undo what happens to it."""
    state = yard.state
    for site in yard.lists[SITES, : state.sites]:
        if site == pallet:
            return
    yard.lists[SITES, state.sites], yard.lists[OLD_TOPS, state.sites] = pallet, yard.tops[pallet]
    state.sites += 1


@inner
def _aim_at_any(yard: Yard, pallet: int) -> bool:
    count = walk(yard.layers, yard.tops[pallet], yard.path)
    yard.state.work += 0.05 + 0.005 * count
    if count:
        aim(yard, pallet, any_below(yard.state, count), REPLACING)
    return count > 0 and has_room(yard, count)


@inner
def _draw(yard: Yard, focus: Row) -> bool:
    """Aims at a layer of the box's group, or at a top layer that could hold it, or at any."""
    state, gap, wanted = yard.state, yard.gap, uniform(yard.state)
    for draw in range(_MOST_DRAWS):
        if not _aim_at_any(yard, any_below(state, state.pallets)):
            continue
        layer = yard.layers[gap.old]
        if wanted > yard.tune[20] + yard.tune[21] or draw >= min(4 * state.pallets, _MOST_DRAWS - 1):
            return True
        if wanted > yard.tune[20]:
            if gap.above == FLOOR and not layer.carries and yard.layers[gap.below].weakest >= focus.strength:
                return True
            continue
        for index in range(layer.start, layer.end):
            if yard.boxes[yard.blocks[index].box].group == focus.group:
                return True
    return False


@inner
def _remove(yard: Yard, whole: bool) -> None:
    """Empties the gap. Layers above it that lose their support are lifted."""
    gap = yard.gap
    enlist(yard, gap.pallet)
    _take(yard, gap.old, whole)
    while gap.depth and not may_rest(yard, gap.below, yard.path[gap.depth - 1]):
        gap.depth -= 1
        _take(yard, yard.path[gap.depth], gap.depth >= 0)
    splice(yard, np.int64(FLOOR))


@inner
def _take(yard: Yard, layer: int, whole: bool) -> None:
    state = yard.state
    if whole and state.lifted < LIST_LENGTH:
        yard.lists[LIFTED, state.lifted] = layer
        state.lifted += 1
    else:
        dissolve(yard, yard.layers[layer])


@inlined
def _thin(yard: Yard) -> None:
    """Takes one id and the blocks that came last out of the gap's layer, and fills it up again.

    The rest stays contiguous and visible, because each block was so when it came and ξ can only grow.
    """
    gap, state, blocks = yard.gap, yard.state, yard.blocks
    enlist(yard, gap.pallet)
    old = yard.layers[gap.old]
    dropped = blocks[old.start + any_below(state, old.end - old.start)].box
    end = old.end - int((old.end - old.start) * uniform(state) * uniform(state))
    gap.old = open_layer(yard)
    base = yard.layers[gap.old]
    for index in range(old.start, old.end):
        if index < end and blocks[index].box != dropped:
            blocks[base.end] = blocks[index]
            keep_block(yard, base)
        else:
            release(yard, blocks[index].box, blocks[index].count)
    base.slack = old.slack
    close_layer(yard, base)
    if not base.ids or not refill(yard, gap.old):
        _remove(yard, base.ids < 0)
