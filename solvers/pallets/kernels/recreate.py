"""Loads the pool and the lifted layers onto the sites, which are the pallets that the present step may change."""

from solvers.core.compiling import inlined, inner, plain
from solvers.pallets.kernels.building import build
from solvers.pallets.kernels.chance import uniform
from solvers.pallets.kernels.layers import may_rest
from solvers.pallets.kernels.pool import dissolve, group_area, rank
from solvers.pallets.kernels.stacks import INSERTING, REPLACING, aim, has_room, splice
from solvers.pallets.kernels.tables import FLOOR, LIFTED, SINGLE_ITEM, SITES, TURNS, Row, Yard

# Layers are added and topped up within this many of the top.
_DEEPEST = 12
_NO_SEED, _AT_TOP = plain(-1), plain(0)
# The chances that: the pool goes before the lifted layers; it goes by strength; a group is split into two thinner
# layers; a new layer takes the highest gap that suits it.
_POOL_FIRST, _BY_STRENGTH, _SPLIT, _HIGHEST_GAP = 0.3, 0.2, 0.3, 0.6
_PUT_BACK_NOISE = 0.5
# A carrying layer is now and then passed over, since it may take the height or weight that a better top layer needs.
_BLINK = 0.05


@inner
def recreate(yard: Yard) -> None:
    """Carrying layers first, then the spaces in the layers that are there, then a top layer for each site."""
    state, sites = yard.state, yard.lists[SITES, : yard.state.sites]
    pool_first = uniform(state) < _POOL_FIRST
    for phase in range(2):
        if pool_first == (phase == 0):
            _add_carrying_layers(yard)
        else:
            for lifted in yard.lists[LIFTED, : state.lifted]:
                _put_back(yard, lifted)
    for pallet in sites:
        _top_up(yard, pallet)
    for pallet in sites:
        while yard.layers[yard.tops[pallet]].carries:
            aim(yard, pallet, _AT_TOP, INSERTING)
            _set_limits(yard, _NO_SEED)
            if not build(yard):
                break


@inner
def _set_limits(yard: Yard, seed: int) -> None:
    """For a layer in the gap that carries and is of the group of `seed`, or for any layer without a seed."""
    gap = yard.gap
    gap.seed, gap.carrying, gap.area = seed, seed >= 0, 1e300
    gap.support = yard.state.support if gap.below != FLOOR else 0.0


@inner
def _put_back(yard: Yard, lifted: int) -> None:
    """Onto a site that it fills well, under the layers that are less flat; into the pool if there is none."""
    layers, rules, layer = yard.layers, yard.rules, yard.layers[lifted]
    chosen, chosen_depth, least = -1, 0, 1e300
    for pallet in yard.lists[SITES, : yard.state.sites]:
        above, below = FLOOR, yard.tops[pallet]
        room = rules.height - layers[below].total_height - layer.height
        if room < 0 or layers[below].total_weight + layer.weight > rules.weight:
            continue
        score = room / rules.height + _PUT_BACK_NOISE * uniform(yard.state)
        for depth in range(_DEEPEST):
            if score <= least and may_rest(yard, below, lifted) and may_rest(yard, lifted, above):
                chosen, chosen_depth, least = pallet, depth, score
                if (layers[below].flat, layers[below].mass) >= (layer.flat, layer.mass):
                    break
            if below == FLOOR:
                break
            above, below = below, layers[below].below
    yard.state.work += 0.02 * yard.state.sites
    if chosen >= 0 and has_room(yard, chosen_depth):
        aim(yard, chosen, chosen_depth, INSERTING)
        splice(yard, lifted)
    else:
        dissolve(yard, layer)


@inlined
def _add_carrying_layers(yard: Yard) -> None:
    """The dearest boxes first or, where layers must support each other, the strongest."""
    state, boxes, fill, count = yard.state, yard.boxes, yard.rules.carrying_area, 0
    by_strength = uniform(state) < (1 - _BY_STRENGTH if state.support else _BY_STRENGTH)
    for index in yard.pool[: state.pool]:
        box = boxes[index]
        if box.left:
            box.key = box.price * box.left * (0.1 + uniform(state))
            box.key = box.strength + box.key / (1 + box.key) if by_strength else box.key
            count = rank(boxes, yard.lists[TURNS], count, index)
    for index in yard.lists[TURNS, :count]:
        while boxes[index].left and uniform(state) >= _BLINK:
            area = group_area(yard, boxes[index].group)
            if area < fill or not _find_gap(yard, boxes[index], area):
                break
            _set_limits(yard, index)
            # A full layer could leave too little for another that carries.
            if 2 * fill <= area and uniform(state) < _SPLIT:
                yard.gap.area = area - fill
            if not build(yard):
                break


@inner
def _find_gap(yard: Yard, box: Row, area: float) -> bool:
    """Aims at a place where a carrying layer with this box may lie."""
    layers, rules, state = yard.layers, yard.rules, yard.state
    alone, mixed = box.left * box.area >= rules.carrying_area, area > box.left * box.area * (1 + 1e-9)
    chosen, chosen_depth, least = -1, 0, 1e300
    for pallet in yard.lists[SITES, : state.sites]:
        above, below = FLOOR, yard.tops[pallet]
        room = rules.height - layers[below].total_height - box.height
        if room < 0 or layers[below].total_weight + box.weight > rules.weight:
            continue
        for depth in range(_DEEPEST):
            low, high = layers[below], layers[above]
            kind_fits = (alone and low.kind == SINGLE_ITEM) or (mixed and (above == FLOOR or high.kind > SINGLE_ITEM))
            if low.carries and kind_fits and high.strongest <= box.strength <= low.weakest:
                score = room / rules.height + uniform(state) + (depth if state.support else 0)
                if score < least:
                    chosen, chosen_depth, least = pallet, depth, score
                if uniform(state) < _HIGHEST_GAP:
                    break
            if below == FLOOR:
                break
            above, below = below, low.below
    state.work += 0.02 * state.sites
    if chosen >= 0:
        aim(yard, chosen, chosen_depth, INSERTING)
    return chosen >= 0


@inlined
def _top_up(yard: Yard, pallet: int) -> None:
    narrowest = yard.rules.length + yard.rules.width
    for index in yard.pool[: yard.state.pool]:
        if yard.boxes[index].left:
            narrowest = min(narrowest, yard.boxes[index].edge)
    yard.state.work += 0.05 + 0.002 * yard.state.pool
    layer = yard.tops[pallet]
    for depth in range(_DEEPEST):
        if layer == FLOOR:
            return
        if yard.layers[layer].hole >= narrowest:
            aim(yard, pallet, depth, REPLACING)
            refill(yard, layer)
        layer = yard.layers[layer].below


@inlined
def refill(yard: Yard, base: int) -> bool:
    """Puts `base`, with more boxes from the pool, into the gap. Returns whether that worked."""
    gap, layer = yard.gap, yard.layers[base]
    keeps_carrying = gap.above != FLOOR or (layer.carries and uniform(yard.state) < 0.5)
    _set_limits(yard, yard.blocks[layer.start].box if keeps_carrying else _NO_SEED)
    gap.base = base
    return build(yard)
