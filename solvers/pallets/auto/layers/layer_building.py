"""Builds a few randomised layers from the pool for the selected opening, and keeps the dearest."""

from solvers.core.compiling import inner
from solvers.core.random_numbers import random_below, random_fraction
from solvers.core.records import Row
from solvers.pallets.auto.layers.placement import cut_spaces, fill_slots, fill_spaces
from solvers.pallets.auto.layers.pool import insert_ranked
from solvers.pallets.layers.layer import close_layer, may_rest, open_layer
from solvers.pallets.layers.records import ANY_TURN, FLOOR, HUGE, PICKS, SINGLE_ITEM, Workspace
from solvers.pallets.layers.stack import fill_opening, tables_have_room

# With more pallets each layer is rebuilt seldom, so it gets more attempts.
_FEW_PALLETS = 40
# The chances that an attempt: takes only boxes of the seed's stackability, and no higher ones; takes only boxes that
# would all support; ranks boxes by their price and not by price for area; starts from a pattern.
_LIKE_SEED, _LEVEL, _BY_SIZE, _PATTERN_BELOW, _PATTERN_ON_TOP = 0.5, 0.85, 0.7, 0.6, 0.3
_SMALLEST_IN_SLOT = 0.7


@inner
def build(workspace: Workspace) -> bool:
    """Fills the opening with its `base` layer and boxes from the pool, `seed` first. Returns whether any were added."""
    opening, state, layers = workspace.opening, workspace.state, workspace.layers
    if not tables_have_room(workspace, opening.depth):
        return False
    best, highest, attempts = FLOOR, 0.0, 2 if state.pallets <= _FEW_PALLETS else 4
    opening.most = HUGE
    for attempt in range(attempts + 2):
        if (attempt >= attempts and (best or opening.most == HUGE)) or not _pick(workspace):
            break
        index = _pack(workspace)
        layer, value = layers[index], _take_back(workspace)
        if layer.kind == SINGLE_ITEM and layers[opening.below].kind > SINGLE_ITEM and value:
            opening.most = _count_below_single_item(workspace, layer)
        elif value > highest and _suits(workspace, index):
            best, highest = index, value
            continue
        state.layers, state.blocks = index, layer.start
        if not value:
            break
    if best:
        base = layers[opening.base]
        for index in range(layers[best].start + base.end - base.start, layers[best].end):
            workspace.boxes[workspace.blocks[index].box].left -= workspace.blocks[index].count
        fill_opening(workspace, best)
    return best != FLOOR


@inner
def _suits(workspace: Workspace, index: int) -> bool:
    opening = workspace.opening
    if opening.carrying and not workspace.layers[index].carries:
        return False
    return may_rest(workspace, opening.below, index) and may_rest(workspace, index, opening.above)


@inner
def _count_below_single_item(workspace: Workspace, layer: Row) -> int:
    """Returns a count of the box at which the layer is not single-item, since that may not lie on a family layer.

    The count either leaves room for another box or keeps the layer under min_fill.
    """
    box = workspace.boxes[workspace.blocks[layer.start].box]
    if workspace.opening.carrying or (workspace.state.picks > 1 and random_fraction(workspace.state) < 0.5):
        return int(layer.area / box.area + 0.5) - (1 if random_fraction(workspace.state) < 0.5 else 2)
    return int(workspace.rules.residual_area / box.area - 1e-9)


@inner
def _take_back(workspace: Workspace) -> float:
    """Clears the counts of the boxes that the last attempt used, and returns their price."""
    value = 0.0
    for index in workspace.lists[PICKS, : workspace.state.picks]:
        box = workspace.boxes[index]
        value += box.used * box.price
        box.used = 0
    return value


@inner
def _pick(workspace: Workspace) -> bool:
    """Lists the pool's boxes that the opening can take, the dearest first, with some noise."""
    opening, state, boxes = workspace.opening, workspace.state, workspace.boxes
    layers = workspace.layers
    above, below, base = layers[opening.above], layers[opening.below], layers[opening.base]
    seed, count = boxes[max(opening.seed, 0)], 0
    lowest, highest, weakest, strongest = 0, opening.height, above.strongest, below.weakest
    if opening.carrying and not opening.base:
        if random_fraction(state) < _LIKE_SEED:
            highest = min(highest, seed.height + workspace.rules.tolerance)
            weakest = strongest = seed.strength
        if state.support and random_fraction(state) < _LEVEL:
            lowest, highest = seed.height - workspace.rules.tolerance, seed.height
    alone = opening.above != FLOOR and above.kind == SINGLE_ITEM
    if workspace.rules.strict_stackability:  # a family layer may be barred here, where a single-item layer is not
        alone = alone or (below.kind == SINGLE_ITEM and below.weakest == seed.strength)
    if seed.grid_area < workspace.rules.carrying_area and seed.left * seed.area >= seed.grid_area:
        alone = alone or random_fraction(state) < 0.5  # another box beside a thin grid could keep it from carrying
    noise, by_size = random_fraction(state), random_fraction(state) < _BY_SIZE
    for index in workspace.pool[: state.pool]:
        box = boxes[index]
        fits = lowest <= box.height <= highest and weakest <= box.strength <= strongest
        belongs = not opening.carrying or (index == opening.seed if alone else box.group == seed.group)
        if box.left and fits and belongs and box.edge <= base.widest_space:
            box.key = box.price / (1.0 if by_size else box.area) * (1 + noise * random_fraction(state))
            if index == opening.seed and not opening.base:
                box.key = 1e300
            count = insert_ranked(boxes, workspace.lists[PICKS], count, index)
    state.picks = count
    state.work += 0.05 + 0.004 * state.pool + 0.001 * count * count
    return count > 0


@inner
def _pack(workspace: Workspace) -> int:
    """Makes one attempt: the base or the first box's pattern, and then whatever fits the spaces. Returns the layer."""
    opening, state, picks = workspace.opening, workspace.state, workspace.lists[PICKS, : workspace.state.picks]
    index = open_layer(workspace)
    layer, first = workspace.layers[index], workspace.boxes[picks[0]]
    opening.along, opening.turn = random_fraction(state) < 0.5, ANY_TURN
    plain, most = random_fraction(state) < state.plain_rate, opening.most
    if opening.base:
        _copy_base(workspace, index)
    elif not plain and random_fraction(state) < (_PATTERN_BELOW if opening.carrying else _PATTERN_ON_TOP):
        slots = workspace.slots[first.first_slot : first.last_slot]
        for slot in slots:
            slot.taken = 0
        for pick in picks:
            suits = _SMALLEST_IN_SLOT * first.area <= workspace.boxes[pick].area <= first.area
            if suits and layer.end - layer.start < len(slots):
                fill_slots(workspace, layer, pick, slots)
    deck, state.spaces = workspace.spaces[0], 1
    deck.x, deck.y, deck.x2, deck.y2 = 0, 0, workspace.rules.length, workspace.rules.width
    for block in range(layer.start, layer.end):
        cut_spaces(workspace, workspace.blocks[block])
    for pick in picks:
        if plain:
            _draw_plain_rows(workspace, workspace.boxes[pick])
        fill_spaces(workspace, layer, pick)
        opening.most = most
    layer.widest_space = 0
    for space in workspace.spaces[: state.spaces]:
        layer.widest_space = max(layer.widest_space, min(space.x2 - space.x, space.y2 - space.y))
    close_layer(workspace, layer)
    return index


@inner
def _draw_plain_rows(workspace: Workspace, box: Row) -> None:
    """Fixes the box's turn, and perhaps its count, at random.

    The fullest layer of one box is not always the one that leaves room for the next, or that supports the layer above.
    """
    opening, state, rules = workspace.opening, workspace.state, workspace.rules
    opening.turn = random_below(state, 2)
    if random_fraction(state) < 0.5:
        fitting = min(box.left, int(float(rules.length) * rules.width / box.area))
        opening.most = min(opening.most, 1 + random_below(state, fitting))


@inner
def _copy_base(workspace: Workspace, index: int) -> None:
    base, start = workspace.layers[workspace.opening.base], workspace.state.blocks
    workspace.layers[index] = base
    for block in range(base.start, base.end):
        workspace.blocks[workspace.state.blocks] = workspace.blocks[block]
        workspace.state.blocks += 1
    workspace.layers[index].start, workspace.layers[index].end = start, workspace.state.blocks
