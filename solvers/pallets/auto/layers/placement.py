"""Places boxes in the layer that is being built: in the slots of a pattern, or in rows in its maximal rectangles."""

from solvers.algorithms.maximal_rectangles import split_rectangles
from solvers.core.compiling import inner
from solvers.core.random_numbers import random_below, random_fraction
from solvers.core.records import Row, Table
from solvers.pallets.layers.layer import distance, inset, least_support
from solvers.pallets.layers.next_block import boxes_allowed, gap_to_bridge, keep_candidate, set_candidate
from solvers.pallets.layers.records import MOST_BLOCKS, Workspace

_CORNERS = 4
# Up to this many boxes are laid row by row, so that each row may turn another way.
_ROW_BY_ROW = 40
_SHORT_ROWS = 0.1
# A place's score is its distance from the front, in box widths, and these weights of what else counts.
_WASTE, _NOISE, _FAR_ANCHOR, _SIDEWAYS = 2.0, 0.4, 0.5, 0.05


@inner
def _is_supported(workspace: Workspace, block: Row) -> bool:
    opening = workspace.opening
    return bool(
        opening.support == 0 or least_support(workspace, workspace.layers[opening.below], block) >= opening.support
    )


@inner
def fill_slots(workspace: Workspace, layer: Row, index: int, slots: Table) -> None:
    """Puts the box into free slots of a pattern. Inner slots go first, which leaves the edge to later boxes."""
    box, rules, blocks = workspace.boxes[index], workspace.rules, workspace.blocks
    reach = min(layer.edge, box.edge)
    for slot in slots:
        slot.near = not rules.visibility or inset(rules, slot) < reach
    for _ in range(min(boxes_allowed(workspace, layer, box), MOST_BLOCKS - 1 - layer.end + layer.start)):
        block, placed = blocks[layer.end], False
        while not placed:
            chosen = _next_slot(rules, slots, reach)
            if chosen < 0:
                return
            slot = slots[chosen]
            slot.near = 0
            turned = box.length > slot.x2 - slot.x or box.width > slot.y2 - slot.y
            set_candidate(block, index, box, turned, (slot.x, slot.y))
            fits = block.x2 <= slot.x2 and block.y2 <= slot.y2 and (box.turns or not turned)
            placed = fits and gap_to_bridge(rules, blocks, layer, block) < reach and _is_supported(workspace, block)
            slot.taken = placed
        first = not box.used
        keep_candidate(workspace, layer)
        for slot in slots:
            slot.near = (slot.near and not first) or not rules.contiguity or distance(slot, block) < reach
        workspace.state.work += 0.03 + 0.005 * len(slots)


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


@inner
def cut_spaces(workspace: Workspace, block: Row) -> None:
    """Takes the block out of the layer's maximal empty rectangles."""
    state, edge = workspace.state, workspace.rules.edge
    state.spaces = split_rectangles(workspace.spaces, state.spaces, block, edge, edge)
    state.work += 0.03 + 0.012 * state.spaces


@inner
def fill_spaces(workspace: Workspace, layer: Row, index: int) -> None:
    """Puts the box into the layer's spaces, a row or a block at a time, until none is left or fits."""
    state, box = workspace.state, workspace.boxes[index]
    while state.spaces:
        count = boxes_allowed(workspace, layer, box)
        chosen = _best_place(workspace, layer, index, count) if count > 0 else -1
        if chosen < 0:
            return
        block, space = workspace.blocks[layer.end], workspace.spaces[chosen]
        shortened = random_fraction(state) < _SHORT_ROWS
        _grow(
            workspace,
            block,
            space,
            workspace.opening.along,
            1 + random_below(state, min(count, 4)) if shortened else count,
        )
        if not shortened:
            _grow(workspace, block, space, 1 - workspace.opening.along, count - _ROW_BY_ROW)
        keep_candidate(workspace, layer)
        cut_spaces(workspace, block)


@inner
def _best_place(workspace: Workspace, layer: Row, index: int, count: int) -> int:
    """Makes the candidate one box that lies far to the front and whose row wastes least. Returns its space, or -1."""
    opening, box, blocks, state = workspace.opening, workspace.boxes[index], workspace.blocks, workspace.state
    trial, lower = blocks[layer.end + 1], workspace.layers[opening.below]
    anchors = _CORNERS + (lower.end - lower.start if opening.support else 0)
    chosen, least, reach = -1, 1e300, min(layer.edge, box.edge)
    for number in range(state.spaces):
        space = workspace.spaces[number]
        for turned in range(1 + box.turns):
            set_candidate(trial, index, box, turned == 1, (space.x, space.y))
            if trial.x2 > space.x2 or trial.y2 > space.y2 or (box.turns and opening.turn == 1 - turned):
                continue
            waste = _WASTE * _waste(space, trial, opening.along, count) + _NOISE * random_fraction(state)
            for anchor in range(anchors):
                _anchor(trial, space, anchor, blocks[lower.start + max(0, anchor - _CORNERS)])
                first, second = (trial.y, trial.x) if opening.along else (trial.x, trial.y)
                score = (first + _SIDEWAYS * second) / box.edge + waste + _FAR_ANCHOR * (anchor > 0)
                if (
                    score < least
                    and gap_to_bridge(workspace.rules, blocks, layer, trial) < reach
                    and _is_supported(workspace, trial)
                ):
                    chosen, least = number, score
                    blocks[layer.end] = trial
            state.work += 0.04 + 0.005 * anchors
    state.work += 0.03 + 0.005 * state.spaces
    return chosen


@inner
def _waste(space: Row, block: Row, along: int, count: int) -> float:
    """Returns what a row of such boxes leaves unused beside and behind it, as shares of the space's sides."""
    row, depth, step, thick = space.y2 - space.y, space.x2 - space.x, block.dy, block.dx
    if along:
        row, depth, step, thick = depth, row, thick, step
    beside = row % step if (count + 1) * step > row else min((row - count * step) % step, (row - count * step) % thick)
    return float(beside / row + min((depth - thick) % step, depth % thick) / depth)


@inner
def _anchor(block: Row, space: Row, anchor: int, under: Row) -> None:
    """Moves the box to corner number `anchor` of the space. Higher numbers move it towards the corner of `under`."""
    last_x, last_y = space.x2 - block.dx, space.y2 - block.dy
    if anchor < _CORNERS:
        block.x, block.y = last_x if anchor & 1 else space.x, last_y if anchor & 2 else space.y
    else:
        block.x, block.y = min(max(under.x, space.x), last_x), min(max(under.y, space.y), last_y)
    block.x2, block.y2 = block.x + block.dx, block.y + block.dy


@inner
def _grow(workspace: Workspace, block: Row, space: Row, along: int, most: int) -> None:
    """Adds strips along x or y, on whichever side has room, while the block has at most `most` boxes."""
    strip = workspace.blocks[workspace.state.blocks + 1]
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
            if not inside or not _is_supported(workspace, strip):
                break
            block.x, block.y = min(block.x, strip.x), min(block.y, strip.y)
            block.x2, block.y2 = max(block.x2, strip.x2), max(block.y2, strip.y2)
            block.count += each
