"""Builds the best of a few layers from the pool for the yard's gap."""

from solvers.core.compiling import inlined, inner
from solvers.pallets.kernels.chance import uniform
from solvers.pallets.kernels.layers import close_layer, may_rest, open_layer
from solvers.pallets.kernels.packing import fill_slots, fill_spaces
from solvers.pallets.kernels.pool import rank
from solvers.pallets.kernels.spaces import find_spaces, widest_space
from solvers.pallets.kernels.stacks import has_room, splice
from solvers.pallets.kernels.tables import FLOOR, HUGE, PICKS, SINGLE_ITEM, Row, Yard

# With more pallets each layer is rebuilt seldom, so it gets more attempts.
_FEW_PALLETS = 40
# The chances that an attempt: takes only boxes of the seed's stackability, and no higher ones; takes only boxes that
# would all support; ranks boxes by their price and not by price for area; starts from a pattern.
_LIKE_SEED, _LEVEL, _BY_SIZE, _PATTERN_BELOW, _PATTERN_ON_TOP = 0.5, 0.85, 0.7, 0.6, 0.3
_SMALLEST_IN_SLOT = 0.7


@inner
def build(yard: Yard) -> bool:
    """Fills the gap with its `base` layer and boxes from the pool, `seed` first. Returns whether any were added."""
    gap, state, layers = yard.gap, yard.state, yard.layers
    if not has_room(yard, gap.depth):
        return False
    best, highest, attempts = FLOOR, 0.0, 2 if state.pallets <= _FEW_PALLETS else 4
    gap.most = HUGE
    for attempt in range(attempts + 2):
        if (attempt >= attempts and (best or gap.most == HUGE)) or not _pick(yard):
            break
        index = _pack(yard)
        layer, value = layers[index], _take_back(yard)
        if layer.kind == SINGLE_ITEM and layers[gap.below].kind > SINGLE_ITEM and value:
            gap.most = _fewer(yard, layer)
        elif value > highest and _suits(yard, index):
            best, highest = index, value
            continue
        state.layers, state.blocks = index, layer.start
        if not value:
            break
    if best:
        for index in range(layers[best].start + layers[gap.base].end - layers[gap.base].start, layers[best].end):
            yard.boxes[yard.blocks[index].box].left -= yard.blocks[index].count
        splice(yard, best)
    return best != FLOOR


@inner
def _suits(yard: Yard, index: int) -> bool:
    gap = yard.gap
    if gap.carrying and not yard.layers[index].carries:
        return False
    return may_rest(yard, gap.below, index) and may_rest(yard, index, gap.above)


@inner
def _fewer(yard: Yard, layer: Row) -> int:
    """A single-item layer may not lie on a family layer: so many of a box leave room for another, or stay residual."""
    box = yard.boxes[yard.blocks[layer.start].box]
    if yard.gap.carrying or (yard.state.picks > 1 and uniform(yard.state) < 0.5):
        return int(layer.area / box.area + 0.5) - (1 if uniform(yard.state) < 0.5 else 2)
    return int(yard.rules.residual_area / box.area - 1e-9)


@inner
def _take_back(yard: Yard) -> float:
    """Forgets what the last attempt used, and returns its price."""
    value = 0.0
    for index in yard.lists[PICKS, : yard.state.picks]:
        box = yard.boxes[index]
        value += box.used * box.price
        box.used = 0
    return value


@inner
def _pick(yard: Yard) -> bool:
    """Lists the pool's boxes that the gap can take, the dearest first, with some noise."""
    gap, state, boxes = yard.gap, yard.state, yard.boxes
    above, below, base = yard.layers[gap.above], yard.layers[gap.below], yard.layers[gap.base]
    seed, count = boxes[max(gap.seed, 0)], 0
    lowest, highest, weakest, strongest = 0, gap.height, above.strongest, below.weakest
    if gap.carrying and not gap.base:
        if uniform(state) < _LIKE_SEED:
            highest = min(highest, seed.height + yard.rules.tolerance)
            weakest = strongest = seed.strength
        if state.support and uniform(state) < _LEVEL:
            lowest, highest = seed.height - yard.rules.tolerance, seed.height
    alone = gap.above != FLOOR and above.kind == SINGLE_ITEM
    noise, by_size = uniform(state), uniform(state) < _BY_SIZE
    for index in yard.pool[: state.pool]:
        box = boxes[index]
        fits = lowest <= box.height <= highest and weakest <= box.strength <= strongest and box.edge <= base.hole
        if box.left and fits and (not gap.carrying or (index == gap.seed if alone else box.group == seed.group)):
            box.key = box.price / (1.0 if by_size else box.area) * (1 + noise * uniform(state))
            if index == gap.seed and not gap.base:
                box.key = 1e300
            count = rank(boxes, yard.lists[PICKS], count, index)
    state.picks = count
    state.work += 0.05 + 0.004 * state.pool + 0.001 * count * count
    return count > 0


@inlined
def _pack(yard: Yard) -> int:
    """One attempt: the base, or else perhaps the pattern of the first box, and then whatever fits the spaces."""
    gap, state, picks = yard.gap, yard.state, yard.lists[PICKS, : yard.state.picks]
    index = open_layer(yard)
    layer, first = yard.layers[index], yard.boxes[picks[0]]
    gap.along = uniform(state) < 0.5
    if gap.base:
        _copy_base(yard, index)
    elif uniform(state) < (_PATTERN_BELOW if gap.carrying else _PATTERN_ON_TOP):
        slots = yard.slots[first.first_slot : first.last_slot]
        for slot in slots:
            slot.taken = 0
        for pick in picks:
            suits = _SMALLEST_IN_SLOT * first.area <= yard.boxes[pick].area <= first.area
            if suits and layer.end - layer.start < len(slots):
                fill_slots(yard, layer, pick, slots)
    find_spaces(yard, layer)
    for pick in picks:
        fill_spaces(yard, layer, pick)
    layer.hole = widest_space(yard.spaces, state.spaces)
    close_layer(yard, layer)
    return index


@inner
def _copy_base(yard: Yard, index: int) -> None:
    base, start = yard.layers[yard.gap.base], yard.state.blocks
    yard.layers[index] = base
    for block in range(base.start, base.end):
        yard.blocks[yard.state.blocks] = yard.blocks[block]
        yard.state.blocks += 1
    yard.layers[index].start, yard.layers[index].end = start, yard.state.blocks
