"""The recreate step: loads the pool and the lifted layers onto the active pallets, which the step may change."""

from solvers.core.compiling import inner, plain
from solvers.core.random_numbers import random_fraction
from solvers.core.records import Row
from solvers.pallets.auto.layers.layer_building import build
from solvers.pallets.auto.layers.pool import group_area, insert_ranked, release_layer
from solvers.pallets.layers.layer import may_rest
from solvers.pallets.layers.records import ACTIVE, FLOOR, LIFTED, SINGLE_FAMILY, SINGLE_ITEM, WAITING, Workspace
from solvers.pallets.layers.stack import INSERTING, REPLACING, fill_opening, select_opening, tables_have_room

# Layers are added and topped up within this many of the top.
_DEEPEST = 12
_NO_SEED, _AT_TOP = plain(-1), plain(0)
# The chances that: the pool goes before the lifted layers; it goes by strength; a group is split into two thinner
# layers; a new layer takes the highest opening that suits it.
_POOL_FIRST, _BY_STRENGTH, _SPLIT, _HIGHEST_OPENING = 0.3, 0.2, 0.3, 0.6
_PUT_BACK_NOISE = 0.5
# A carrying layer is now and then passed over, since it may take the height or weight that a better top layer needs.
_BLINK_RATE = 0.05


@inner
def recreate(workspace: Workspace) -> None:
    """Adds carrying layers, then fills the spaces in existing layers, then adds a top layer to each active pallet."""
    state, active = workspace.state, workspace.lists[ACTIVE, : workspace.state.active]
    pool_first = random_fraction(state) < _POOL_FIRST
    for phase in range(2):
        if pool_first == (phase == 0):
            _add_carrying_layers(workspace)
        else:
            for lifted in workspace.lists[LIFTED, : state.lifted]:
                _put_back(workspace, lifted)
    for pallet in active:
        _top_up(workspace, pallet)
    for pallet in active:
        while workspace.layers[workspace.tops[pallet]].carries:
            select_opening(workspace, pallet, _AT_TOP, INSERTING)
            _set_limits(workspace, _NO_SEED)
            if not build(workspace):
                break


@inner
def _set_limits(workspace: Workspace, seed: int) -> None:
    """Asks for a carrying layer of the group of `seed` in the opening or, without a seed, for any layer."""
    opening = workspace.opening
    opening.seed, opening.carrying, opening.area = seed, seed >= 0, 1e300
    opening.support = workspace.state.support if opening.below != FLOOR else 0.0


@inner
def _put_back(workspace: Workspace, lifted: int) -> None:
    """Puts a lifted layer on a pallet that it fills well, under the less level layers, or else into the pool."""
    layers, rules, layer = workspace.layers, workspace.rules, workspace.layers[lifted]
    chosen, chosen_depth, least = -1, 0, 1e300
    for pallet in workspace.lists[ACTIVE, : workspace.state.active]:
        above, below = FLOOR, workspace.tops[pallet]
        room = rules.height - layers[below].total_height - layer.height
        if room < 0 or layers[below].total_weight + layer.weight > rules.weight:
            continue
        score = room / rules.height + _PUT_BACK_NOISE * random_fraction(workspace.state)
        for depth in range(_DEEPEST):
            if score <= least and may_rest(workspace, below, lifted) and may_rest(workspace, lifted, above):
                chosen, chosen_depth, least = pallet, depth, score
                if (layers[below].level_area, layers[below].mass) >= (layer.level_area, layer.mass):
                    break
            if below == FLOOR:
                break
            above, below = below, layers[below].below
    workspace.state.work += 0.02 * workspace.state.active
    if chosen >= 0 and tables_have_room(workspace, chosen_depth):
        select_opening(workspace, chosen, chosen_depth, INSERTING)
        fill_opening(workspace, lifted)
    else:
        release_layer(workspace, layer)


@inner
def _add_carrying_layers(workspace: Workspace) -> None:
    """Builds carrying layers for the dearest boxes first or, where support is needed, for the strongest."""
    state, boxes, fill, count = workspace.state, workspace.boxes, workspace.rules.carrying_area, 0
    by_strength = random_fraction(state) < (1 - _BY_STRENGTH if state.support else _BY_STRENGTH)
    for index in workspace.pool[: state.pool]:
        box = boxes[index]
        if box.left:
            box.key = box.price * box.left * (0.1 + random_fraction(state))
            box.key = box.strength + box.key / (1 + box.key) if by_strength else box.key
            count = insert_ranked(boxes, workspace.lists[WAITING], count, index)
    for index in workspace.lists[WAITING, :count]:
        while boxes[index].left and random_fraction(state) >= _BLINK_RATE:
            area = group_area(workspace, boxes[index].group)
            full_grid = boxes[index].left * boxes[index].area >= boxes[index].grid_area
            if (area < fill and not full_grid) or not _find_opening(workspace, boxes[index], area):
                break
            _set_limits(workspace, index)
            # A full layer could leave too little for another that carries.
            if 2 * fill <= area and random_fraction(state) < _SPLIT:
                workspace.opening.area = area - fill
            if not build(workspace):
                break


@inner
def _find_opening(workspace: Workspace, box: Row, area: float) -> bool:
    """Selects an opening where a carrying layer with this box may lie. Returns whether there is one."""
    layers, rules, state = workspace.layers, workspace.rules, workspace.state
    alone = box.left * box.area >= min(rules.carrying_area, box.grid_area)
    mixed = area > box.left * box.area * (1 + 1e-9) and area >= rules.carrying_area
    chosen, chosen_depth, least = -1, 0, 1e300
    for pallet in workspace.lists[ACTIVE, : state.active]:
        above, below = FLOOR, workspace.tops[pallet]
        room = rules.height - layers[below].total_height - box.height
        if room < 0 or layers[below].total_weight + box.weight > rules.weight:
            continue
        for depth in range(_DEEPEST):
            low, high = layers[below], layers[above]
            strict, on_single = rules.strict_stackability, low.kind == SINGLE_ITEM
            as_single = on_single and not (strict and high.kind == SINGLE_FAMILY and high.strongest == box.strength)
            as_family = (above == FLOOR or high.kind > SINGLE_ITEM) and not (
                strict and on_single and low.weakest == box.strength
            )
            kind_fits = (alone and as_single) or (mixed and as_family)
            if low.carries and kind_fits and high.strongest <= box.strength <= low.weakest:
                score = room / rules.height + random_fraction(state) + (depth if state.support else 0)
                if score < least:
                    chosen, chosen_depth, least = pallet, depth, score
                if random_fraction(state) < _HIGHEST_OPENING:
                    break
            if below == FLOOR:
                break
            above, below = below, low.below
    state.work += 0.02 * state.active
    if chosen >= 0:
        select_opening(workspace, chosen, chosen_depth, INSERTING)
    return chosen >= 0


@inner
def _top_up(workspace: Workspace, pallet: int) -> None:
    narrowest = workspace.rules.length + workspace.rules.width
    for index in workspace.pool[: workspace.state.pool]:
        if workspace.boxes[index].left:
            narrowest = min(narrowest, workspace.boxes[index].edge)
    workspace.state.work += 0.05 + 0.002 * workspace.state.pool
    layer = workspace.tops[pallet]
    for depth in range(_DEEPEST):
        if layer == FLOOR:
            return
        if workspace.layers[layer].widest_space >= narrowest:
            select_opening(workspace, pallet, depth, REPLACING)
            refill(workspace, layer)
        layer = workspace.layers[layer].below


@inner
def refill(workspace: Workspace, base: int) -> bool:
    """Puts `base`, with more boxes from the pool, into the opening. Returns whether that worked."""
    opening, layer = workspace.opening, workspace.layers[base]
    keeps_carrying = opening.above != FLOOR or (layer.carries and random_fraction(workspace.state) < 0.5)
    _set_limits(workspace, workspace.blocks[layer.start].box if keeps_carrying else _NO_SEED)
    opening.base = base
    return build(workspace)
