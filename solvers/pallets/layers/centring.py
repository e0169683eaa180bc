"""Mirrors and centres a pallet's layers, and gives the load a cost by how far it is from what a loader would like.

Each box costs the share of its base that has no support, and much more below `SHEET_SUPPORT`. Each sheet costs much and
each id a little. The height of the centre of gravity and its distance from the middle count as shares of the pallet's
sizes.
"""

import math

from solvers.core.compiling import inner, lean_kernel, plain
from solvers.core.records import Row
from solvers.pallets.layers.layer import deepest_inset, inset, least_support
from solvers.pallets.layers.records import FLOOR, HUGE, Workspace
from solvers.pallets.layers.stack import list_layers, stack_copy, tables_have_room

SHEET_SUPPORT = 0.7
"""With less support a box needs a sheet under it."""
_COST_OF_SHEET, _COST_OF_ID = 8.0, 0.05
_MIRRORS = 4
_ZERO = plain(0)  # with a literal 0, Numba would compile the functions that take it a second time
# Where a layer may go after it is mirrored: nowhere, as far as the layer below went, or to the middle.
_STAY, _FOLLOW, _CENTRE = range(3)


@lean_kernel
def centre_load(workspace: Workspace, pallet: int) -> float:
    """Centres the pallet's load and returns its cost, which the top layer keeps. Each layer gets its `support`."""
    count = list_layers(workspace.layers, workspace.tops[pallet], workspace.path)
    least = math.inf if count else 0.0
    for moving in range(2 if count else 0):
        top, cost = _restack(workspace, count, moving)
        if cost < least:
            least, workspace.tops[pallet] = cost, top
            workspace.layers[top].cost = cost
    return least


@inner
def _restack(workspace: Workspace, count: int, moving: int) -> tuple[int, float]:
    """Copies the layers on the path, each to where it costs least. The cost is infinite if one has no place."""
    rules, top, shift = workspace.rules, FLOOR, (_ZERO, _ZERO)
    cost = mass = moment_x = moment_y = moment_z = 0.0
    for depth in range(count - 1, -1, -1):
        if not tables_have_room(workspace, depth):
            return top, math.inf
        source, floor = workspace.layers[workspace.path[depth]], workspace.layers[top].total_height
        top = stack_copy(workspace, workspace.path[depth], top)
        layer = workspace.layers[top]
        layer.start, layer.end = workspace.state.blocks, workspace.state.blocks + source.end - source.start
        workspace.state.blocks, mass = layer.end, mass + source.mass
        least, best = math.inf, _ZERO
        for pose in range(_MIRRORS * (_CENTRE + 1) if moving else 1):
            if pose // _MIRRORS == _FOLLOW and (shift == (0, 0) or not rules.min_support):
                continue
            if _pose(workspace, source, layer, pose, shift):
                x, y, _ = _moments(workspace, layer, floor)
                each = _support_cost(workspace, layer) + _off_centre(moment_x + x, moment_y + y, mass)
                if each < least:
                    least, best = each, pose
        if least == math.inf:
            return top, math.inf
        _pose(workspace, source, layer, best, shift)
        shift = _shift_of(workspace, source, layer, best)
        x, y, z = _moments(workspace, layer, floor)
        cost, moment_x, moment_y, moment_z = (
            cost + _support_cost(workspace, layer),
            moment_x + x,
            moment_y + y,
            moment_z + z,
        )
    return top, cost + _off_centre(moment_x, moment_y, mass) + moment_z / max(mass, 1e-9) + _id_cost(workspace, count)


@inner
def _off_centre(moment_x: float, moment_y: float, mass: float) -> float:
    return math.sqrt(moment_x * moment_x + moment_y * moment_y) / max(mass, 1e-9)


@inner
def _pose(workspace: Workspace, source: Row, layer: Row, pose: int, shift: tuple[int, int]) -> bool:
    """Writes the source's blocks into the layer, mirrored and moved. Returns whether they are inside and visible."""
    rules, blocks = workspace.rules, workspace.blocks
    x, y, x2, y2 = HUGE, HUGE, 0, 0
    for index in range(layer.start, layer.end):
        blocks[index] = blocks[source.start + index - layer.start]
        block = blocks[index]
        if pose & 1:
            block.x, block.x2 = rules.length - block.x2, rules.length - block.x
        if pose & 2:
            block.y, block.y2 = rules.width - block.y2, rules.width - block.y
        x, y, x2, y2 = min(x, block.x), min(y, block.y), max(x2, block.x2), max(y2, block.y2)
    layer.slack = source.slack
    workspace.state.work += 0.1 + 0.03 * (layer.end - layer.start)
    if pose // _MIRRORS != _CENTRE:
        return pose // _MIRRORS == _STAY or _move(workspace, layer, shift[0], shift[1])
    dx, dy, most = (rules.length - x2 - x) // 2, (rules.width - y2 - y) // 2, max(0, layer.edge - 1 - layer.slack)
    # If the middle hides an id, the layer goes only so far along one axis, or both, that it stays at the edge.
    held_x, held_y = max(-most, min(dx, most)), max(-most, min(dy, most))
    for held in range(4):  # noqa: SIM110 - Numba has no any() over a generator
        if _move(workspace, layer, held_x if held & 1 else dx, held_y if held & 2 else dy):
            return True
    return False


@inner
def _move(workspace: Workspace, layer: Row, dx: int, dy: int) -> bool:
    """Moves the layer unless a box would stick out or an id be hidden."""
    blocks, allowed = workspace.blocks[layer.start : layer.end], True
    for block in blocks:
        _translate(block, dx, dy)
        allowed = allowed and inset(workspace.rules, block) >= 0
    slack = max(layer.slack, deepest_inset(workspace, layer))
    if allowed and slack < layer.edge:
        layer.slack = slack
        return True
    for block in blocks:
        _translate(block, -dx, -dy)
    return False


@inner
def _translate(block: Row, dx: int, dy: int) -> None:
    block.x, block.x2, block.y, block.y2 = block.x + dx, block.x2 + dx, block.y + dy, block.y2 + dy


@inner
def _shift_of(workspace: Workspace, source: Row, layer: Row, pose: int) -> tuple[int, int]:
    old, new = workspace.blocks[source.start], workspace.blocks[layer.start]
    dx = new.x - (workspace.rules.length - old.x2 if pose & 1 else old.x)
    return dx, new.y - (workspace.rules.width - old.y2 if pose & 2 else old.y)


@inner
def _moments(workspace: Workspace, layer: Row, floor: int) -> tuple[float, float, float]:
    """Returns the layer's moments about the middle of the deck, with lengths as shares of the pallet's sizes."""
    rules, x, y, z = workspace.rules, 0.0, 0.0, 0.0
    for block in workspace.blocks[layer.start : layer.end]:
        box = workspace.boxes[block.box]
        mass = block.count * box.mass
        x += mass * (block.x + block.x2 - rules.length) / (2 * rules.length)
        y += mass * (block.y + block.y2 - rules.width) / (2 * rules.width)
        z += mass * (floor + box.height / 2) / rules.height
    return x, y, z


@inner
def _support_cost(workspace: Workspace, layer: Row) -> float:
    """Returns the cost of the layer's poor support, taking each box of a block to be as badly off as the worst."""
    cost, layer.support = 0.0, 1.0
    if layer.below != FLOOR:
        for block in workspace.blocks[layer.start : layer.end]:
            support = least_support(workspace, workspace.layers[layer.below], block)
            cost += block.count * (1 - support + 4 * max(0.0, SHEET_SUPPORT - support))
            layer.support = min(layer.support, support)
    if layer.support < workspace.rules.min_support:
        return math.inf
    return cost + (_COST_OF_SHEET if layer.support < SHEET_SUPPORT else 0)


@inner
def _id_cost(workspace: Workspace, count: int) -> float:
    ids = 0
    for mark in range(1, -1, -1):
        for layer in workspace.path[:count]:
            for block in workspace.blocks[workspace.layers[layer].start : workspace.layers[layer].end]:
                ids += mark and not workspace.boxes[block.box].used
                workspace.boxes[block.box].used = mark
    return _COST_OF_ID * ids
