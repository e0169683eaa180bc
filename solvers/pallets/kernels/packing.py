"""Places boxes in the layer that is being built for the yard's gap: in a pattern's slots, or in rows."""

from solvers.core.compiling import inlined, inner
from solvers.pallets.kernels.chance import any_below, uniform
from solvers.pallets.kernels.drafts import allowance, draft, keep_draft, link
from solvers.pallets.kernels.layers import distance, inset, least_support
from solvers.pallets.kernels.spaces import cut_spaces
from solvers.pallets.kernels.tables import MOST_BLOCKS, Row, Table, Yard

_CORNERS = 4
# Up to this many boxes are laid row by row, so that each row may turn another way.
_ROW_BY_ROW = 40
_SHORT_ROWS = 0.1
# A place's score is its distance from the front, in box widths, and these weights of what else counts.
_WASTE, _NOISE, _FAR_ANCHOR, _SIDEWAYS = 2.0, 0.4, 0.5, 0.05


@inner
def _is_held(yard: Yard, block: Row) -> bool:
    gap = yard.gap
    return bool(gap.support == 0 or least_support(yard, yard.layers[gap.below], block) >= gap.support)


@inner
def fill_slots(yard: Yard, layer: Row, index: int, slots: Table) -> None:
    """Puts the box into free slots of a pattern. Inner slots go first, which leaves the edge to later boxes."""
    box, rules, blocks = yard.boxes[index], yard.rules, yard.blocks
    reach = min(layer.edge, box.edge)
    for slot in slots:
        slot.near = not rules.visibility or inset(rules, slot) < reach
    for _ in range(min(allowance(yard, layer, box), MOST_BLOCKS - 1 - layer.end + layer.start)):
        block, placed = blocks[layer.end], False
        while not placed:
            chosen = _next_slot(rules, slots, reach)
            if chosen < 0:
                return
            slot = slots[chosen]
            slot.near = 0
            turned = box.length > slot.x2 - slot.x or box.width > slot.y2 - slot.y
            draft(block, index, box, turned, (slot.x, slot.y))
            fits = block.x2 <= slot.x2 and block.y2 <= slot.y2 and (box.turns or not turned)
            placed = fits and link(rules, blocks, layer, block) < reach and _is_held(yard, block)
            slot.taken = placed
        first = not box.used
        keep_draft(yard, layer)
        for slot in slots:
            slot.near = (slot.near and not first) or not rules.contiguity or distance(slot, block) < reach
        yard.state.work += 0.03 + 0.005 * len(slots)


@inner
def _next_slot(rules: Row, slots: Table, reach: int) -> int:
    chosen = -1
    for index in range(len(slots)):
        if slots[index].near and not slots[index].taken:
            if inset(rules, slots[index]) >= reach:
                return index
            if chosen < 0:
                chosen = index
    return chosen


@inlined
def fill_spaces(yard: Yard, layer: Row, index: int) -> None:
    """Puts the box into the layer's spaces, a row or a block at a time, until none is left or fits."""
    state, box = yard.state, yard.boxes[index]
    while state.spaces:
        count = allowance(yard, layer, box)
        chosen = _best_place(yard, layer, index, count) if count > 0 else -1
        if chosen < 0:
            return
        block, space = yard.blocks[layer.end], yard.spaces[chosen]
        shortened = uniform(state) < _SHORT_ROWS
        _grow(yard, block, space, yard.gap.along, 1 + any_below(state, min(count, 4)) if shortened else count)
        if not shortened:
            _grow(yard, block, space, 1 - yard.gap.along, count - _ROW_BY_ROW)
        keep_draft(yard, layer)
        cut_spaces(yard.spaces, state, block, yard.rules.edge)


@inner
def _best_place(yard: Yard, layer: Row, index: int, count: int) -> int:
    """Drafts one box where it lies farthest to the front and its row wastes least. Returns its space, or -1."""
    gap, box, blocks, state = yard.gap, yard.boxes[index], yard.blocks, yard.state
    trial, lower = blocks[layer.end + 1], yard.layers[gap.below]
    anchors = _CORNERS + (lower.end - lower.start if gap.support else 0)
    chosen, least, reach = -1, 1e300, min(layer.edge, box.edge)
    for number in range(state.spaces):
        space = yard.spaces[number]
        for turned in range(1 + box.turns):
            draft(trial, index, box, turned == 1, (space.x, space.y))
            if trial.x2 > space.x2 or trial.y2 > space.y2:
                continue
            waste = _WASTE * _waste(space, trial, gap.along, count) + _NOISE * uniform(state)
            for anchor in range(anchors):
                _anchor(trial, space, anchor, blocks[lower.start + max(0, anchor - _CORNERS)])
                first, second = (trial.y, trial.x) if gap.along else (trial.x, trial.y)
                score = (first + _SIDEWAYS * second) / box.edge + waste + _FAR_ANCHOR * (anchor > 0)
                if score < least and link(yard.rules, blocks, layer, trial) < reach and _is_held(yard, trial):
                    chosen, least = number, score
                    blocks[layer.end] = trial
            state.work += 0.04 + 0.005 * anchors
    state.work += 0.03 + 0.005 * state.spaces
    return chosen


@inner
def _waste(space: Row, block: Row, along: int, count: int) -> float:
    """What a row of such boxes leaves unused beside and behind it, as shares of the space's sides."""
    row, depth, step, thick = space.y2 - space.y, space.x2 - space.x, block.dy, block.dx
    if along:
        row, depth, step, thick = depth, row, thick, step
    beside = row % step if (count + 1) * step > row else min((row - count * step) % step, (row - count * step) % thick)
    return float(beside / row + min((depth - thick) % step, depth % thick) / depth)


@inner
def _anchor(block: Row, space: Row, anchor: int, under: Row) -> None:
    """Moves the box to a corner of the space or, after those, as near as it gets to the corner of `under`."""
    last_x, last_y = space.x2 - block.dx, space.y2 - block.dy
    if anchor < _CORNERS:
        block.x, block.y = last_x if anchor & 1 else space.x, last_y if anchor & 2 else space.y
    else:
        block.x, block.y = min(max(under.x, space.x), last_x), min(max(under.y, space.y), last_y)
    block.x2, block.y2 = block.x + block.dx, block.y + block.dy


@inner
def _grow(yard: Yard, block: Row, space: Row, along: int, most: int) -> None:
    """Adds strips along x or y, on whichever side has room, while the block has at most `most` boxes."""
    strip = yard.blocks[yard.state.blocks + 1]
    dx, dy = (block.dx, 0) if along else (0, block.dy)
    each = block.count
    for side in range(2):
        while block.count + each <= most:
            strip.dx, strip.dy, strip.count = block.dx, block.dy, each
            if side:
                strip.x, strip.y = block.x - dx, block.y - dy
                strip.x2, strip.y2 = (block.x, block.y2) if along else (block.x2, block.y)
            else:
                strip.x, strip.y = (block.x2, block.y) if along else (block.x, block.y2)
                strip.x2, strip.y2 = block.x2 + dx, block.y2 + dy
            inside = space.x <= strip.x and space.y <= strip.y and strip.x2 <= space.x2 and strip.y2 <= space.y2
            if not inside or not _is_held(yard, strip):
                break
            block.x, block.y = min(block.x, strip.x), min(block.y, strip.y)
            block.x2, block.y2 = max(block.x2, strip.x2), max(block.y2, strip.y2)
            block.count += each
