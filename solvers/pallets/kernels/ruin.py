"""Takes a few layers off their pallets: into the pool, or lifted whole."""

from solvers.core.compiling import inlined, inner
from solvers.pallets.kernels.chance import any_below, uniform
from solvers.pallets.kernels.layers import close_layer, deepest_id, keep_block, may_rest, open_layer
from solvers.pallets.kernels.pool import dissolve, release
from solvers.pallets.kernels.recreate import refill
from solvers.pallets.kernels.stacks import REPLACING, aim, has_room, splice, walk
from solvers.pallets.kernels.tables import FLOOR, LIFTED, LIST_LENGTH, OLD_TOPS, SITES, Row, Yard

_SITES = 12
_MOST_DRAWS = 100
_MOST_RELATED, _MOST_OTHERS = 2, 3
# The chances that a related layer is thinned or lifted and that another is lifted. All the rest go into the pool.
_THIN, _LIFT_RELATED, _LIFT_OTHER = 0.45, 0.12, 0.8
# The chances that a related layer is one of the box's group, or a top layer.
_OF_GROUP, _ON_TOP = 0.5, 0.25


@inlined
def ruin(yard: Yard, focus: Row) -> None:
    """Removes layers that could take the box in focus or make room for it, and chooses the step's sites."""
    state = yard.state
    state.sites = state.lifted = 0
    for _ in range(1 + int(_MOST_RELATED * uniform(state))):
        if _draw(yard, focus):
            chance = uniform(state)
            if chance >= _THIN or not _thin(yard):
                _remove(yard, chance > 1 - _LIFT_RELATED)
    for _ in range(int((_MOST_OTHERS + 1) * uniform(state))):
        pallet = any_below(state, state.pallets)
        if uniform(state) < 0.5 and state.sites:
            pallet = yard.lists[SITES, any_below(state, state.sites)]
        if _aim_at_any(yard, pallet):
            _remove(yard, uniform(state) < _LIFT_OTHER)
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
        if wanted > _OF_GROUP + _ON_TOP or draw >= min(4 * state.pallets, _MOST_DRAWS - 1):
            return True
        if wanted > _OF_GROUP:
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
        _take(yard, yard.path[gap.depth], True)
    splice(yard, FLOOR)


@inner
def _take(yard: Yard, layer: int, whole: bool) -> None:
    state = yard.state
    if whole and state.lifted < LIST_LENGTH:
        yard.lists[LIFTED, state.lifted] = layer
        state.lifted += 1
    else:
        dissolve(yard, yard.layers[layer])


@inlined
def _thin(yard: Yard) -> bool:
    """Takes one id and the blocks that came last out of the gap's layer, and returns whether it is full again.

    The rest stays contiguous, because each block was so when it came and ξ can only grow. It may be hidden, though, if
    the layer has been centred since.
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
    base.slack = max(old.slack, deepest_id(yard, base))
    close_layer(yard, base)
    return bool(base.ids and base.slack < base.edge and refill(yard, gap.old))
