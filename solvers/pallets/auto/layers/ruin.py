"""The ruin step: takes a few layers off their pallets, either into the pool or lifted whole."""

from solvers.core.compiling import inner
from solvers.core.random_numbers import random_below, random_fraction
from solvers.core.records import Row
from solvers.pallets.auto.layers.pool import release, release_layer
from solvers.pallets.auto.layers.recreate import refill
from solvers.pallets.layers.layer import close_layer, deepest_inset, keep_block, may_rest, open_layer
from solvers.pallets.layers.records import ACTIVE, FLOOR, LIFTED, LIST_LENGTH, OLD_TOPS, Workspace
from solvers.pallets.layers.stack import REPLACING, fill_opening, list_layers, select_opening, tables_have_room

_MOST_ACTIVE = 12
_MOST_DRAWS = 100
_MOST_RELATED, _MOST_OTHERS = 2, 3
# The chances that a related layer is thinned or lifted and that another is lifted. All the rest go into the pool.
_THIN, _LIFT_RELATED, _LIFT_OTHER = 0.45, 0.12, 0.8
# The chances that a related layer is one of the box's group, or a top layer.
_OF_GROUP, _ON_TOP = 0.5, 0.25


@inner
def ruin(workspace: Workspace, focus: Row) -> None:
    """Removes layers that could take the box in focus or make room for it, and chooses the active pallets."""
    state = workspace.state
    state.active = state.lifted = 0
    for _ in range(1 + int(_MOST_RELATED * random_fraction(state))):
        if _select_related_layer(workspace, focus):
            chance = random_fraction(state)
            if chance >= _THIN or not _thin(workspace):
                _remove(workspace, chance > 1 - _LIFT_RELATED)
    for _ in range(int((_MOST_OTHERS + 1) * random_fraction(state))):
        pallet = random_below(state, state.pallets)
        if random_fraction(state) < 0.5 and state.active:
            pallet = workspace.lists[ACTIVE, random_below(state, state.active)]
        if _select_any_layer(workspace, pallet):
            _remove(workspace, random_fraction(state) < _LIFT_OTHER)
    first = random_below(state, state.pallets)
    for offset in range(min(state.pallets, _MOST_ACTIVE)):
        activate(workspace, (first + offset) % state.pallets)
    for count in range(state.active, 1, -1):
        other = random_below(state, count)
        for row in (ACTIVE, OLD_TOPS):
            entries = workspace.lists[row]
            entries[other], entries[count - 1] = entries[count - 1], entries[other]


@inner
def activate(workspace: Workspace, pallet: int) -> None:
    """Lets the step change the pallet, and notes its top so that the step can be undone."""
    state = workspace.state
    for position in workspace.lists[ACTIVE, : state.active]:
        if position == pallet:
            return
    workspace.lists[ACTIVE, state.active], workspace.lists[OLD_TOPS, state.active] = pallet, workspace.tops[pallet]
    state.active += 1


@inner
def _select_any_layer(workspace: Workspace, pallet: int) -> bool:
    count = list_layers(workspace.layers, workspace.tops[pallet], workspace.path)
    workspace.state.work += 0.05 + 0.005 * count
    if count:
        select_opening(workspace, pallet, random_below(workspace.state, count), REPLACING)
    return count > 0 and tables_have_room(workspace, count)


@inner
def _select_related_layer(workspace: Workspace, focus: Row) -> bool:
    """Selects a random layer: one of the box's group, or a top layer that could hold the box, or any."""
    state, opening, wanted = workspace.state, workspace.opening, random_fraction(workspace.state)
    for draw in range(_MOST_DRAWS):
        if not _select_any_layer(workspace, random_below(state, state.pallets)):
            continue
        layer = workspace.layers[opening.old]
        if wanted > _OF_GROUP + _ON_TOP or draw >= min(4 * state.pallets, _MOST_DRAWS - 1):
            return True
        if wanted > _OF_GROUP:
            below = workspace.layers[opening.below]
            if opening.above == FLOOR and not layer.carries and below.weakest >= focus.strength:
                return True
            continue
        for index in range(layer.start, layer.end):
            if workspace.boxes[workspace.blocks[index].box].group == focus.group:
                return True
    return False


@inner
def _remove(workspace: Workspace, whole: bool) -> None:
    """Empties the opening. Layers above it that lose their support are lifted."""
    opening = workspace.opening
    activate(workspace, opening.pallet)
    _take(workspace, opening.old, whole)
    while opening.depth and not may_rest(workspace, opening.below, workspace.path[opening.depth - 1]):
        opening.depth -= 1
        _take(workspace, workspace.path[opening.depth], True)
    fill_opening(workspace, FLOOR)


@inner
def _take(workspace: Workspace, layer: int, whole: bool) -> None:
    state = workspace.state
    if whole and state.lifted < LIST_LENGTH:
        workspace.lists[LIFTED, state.lifted] = layer
        state.lifted += 1
    else:
        release_layer(workspace, workspace.layers[layer])


@inner
def _thin(workspace: Workspace) -> bool:
    """Takes one id and the blocks that came last out of the opening's layer, and returns whether it is full again.

    The rest stays contiguous, because each block was so when it came and ξ can only grow. It may be hidden, though, if
    the layer has been centred since.
    """
    opening, state, blocks = workspace.opening, workspace.state, workspace.blocks
    activate(workspace, opening.pallet)
    old = workspace.layers[opening.old]
    dropped = blocks[old.start + random_below(state, old.end - old.start)].box
    end = old.end - int((old.end - old.start) * random_fraction(state) * random_fraction(state))
    opening.old = open_layer(workspace)
    base = workspace.layers[opening.old]
    for index in range(old.start, old.end):
        if index < end and blocks[index].box != dropped:
            blocks[base.end] = blocks[index]
            keep_block(workspace, base)
        else:
            release(workspace, blocks[index].box, blocks[index].count)
    base.slack = max(old.slack, deepest_inset(workspace, base))
    close_layer(workspace, base)
    return bool(base.ids and base.slack < base.edge and refill(workspace, opening.old))
