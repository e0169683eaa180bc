"""Mirrors and centres a pallet's layers, and says how far the load is from what a loader would like.

The cost of a pallet is, for each box, its share without support and much more below `FIRM`; much for each
sheet; the height of the centre of gravity and its distance from the middle, as shares of the pallet's sizes; and a
little for each id.
"""

import math

from solvers.core.compiling import inlined, inner, lean_kernel, plain
from solvers.pallets.kernels.layers import deepest_id, inset, least_support
from solvers.pallets.kernels.stacks import has_room, push, walk
from solvers.pallets.kernels.tables import FLOOR, HUGE, Row, Yard

FIRM = 0.7
"""With less support a box needs a sheet under it."""
_COST_OF_SHEET, _COST_OF_ID = 8.0, 0.05
_MIRRORS, _ZERO = 4, plain(0)
# Where a layer may go after it is mirrored: nowhere, as far as the layer below went, or to the middle.
_STAY, _FOLLOW, _CENTRE = range(3)


@lean_kernel
def settle(yard: Yard, pallet: int) -> float:
    """Returns the pallet's cost, and notes it in the top layer. Each layer gets its least `support`."""
    count = walk(yard.layers, yard.tops[pallet], yard.path)
    least = math.inf if count else 0.0
    for moving in range(2 if count else 0):
        top, cost = _restack(yard, count, moving)
        if cost < least:
            least, yard.tops[pallet] = cost, top
            yard.layers[top].cost = cost
    return least


@inlined
def _restack(yard: Yard, count: int, moving: int) -> tuple[int, float]:
    """Copies the layers on the path from the floor up, each where it costs least. Infinite if one has no place."""
    rules, top, shift = yard.rules, FLOOR, (_ZERO, _ZERO)
    cost = mass = moment_x = moment_y = moment_z = 0.0
    for depth in range(count - 1, -1, -1):
        if not has_room(yard, depth):
            return top, math.inf
        source, floor = yard.layers[yard.path[depth]], yard.layers[top].total_height
        top = push(yard, yard.path[depth], top)
        layer = yard.layers[top]
        layer.start, layer.end = yard.state.blocks, yard.state.blocks + source.end - source.start
        yard.state.blocks, mass = layer.end, mass + source.mass
        least, best = math.inf, _ZERO
        for pose in range(_MIRRORS * (_CENTRE + 1) if moving else 1):
            if pose // _MIRRORS == _FOLLOW and (shift == (0, 0) or not rules.min_support):
                continue
            if _pose(yard, source, layer, pose, shift):
                x, y, _ = _moments(yard, layer, floor)
                each = _support_cost(yard, layer) + _off_centre(moment_x + x, moment_y + y, mass)
                if each < least:
                    least, best = each, pose
        if least == math.inf:
            return top, math.inf
        _pose(yard, source, layer, best, shift)
        shift = _shift_of(yard, source, layer, best)
        x, y, z = _moments(yard, layer, floor)
        cost, moment_x, moment_y, moment_z = cost + _support_cost(yard, layer), moment_x + x, moment_y + y, moment_z + z
    return top, cost + _off_centre(moment_x, moment_y, mass) + moment_z / max(mass, 1e-9) + _id_cost(yard, count)


@inner
def _off_centre(moment_x: float, moment_y: float, mass: float) -> float:
    return math.sqrt(moment_x * moment_x + moment_y * moment_y) / max(mass, 1e-9)


@inner
def _pose(yard: Yard, source: Row, layer: Row, pose: int, shift: tuple[int, int]) -> bool:
    """Writes the source's blocks into the layer, mirrored and moved. Returns whether they are inside and visible."""
    rules, blocks = yard.rules, yard.blocks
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
    yard.state.work += 0.1 + 0.03 * (layer.end - layer.start)
    if pose // _MIRRORS != _CENTRE:
        return pose // _MIRRORS == _STAY or _move(yard, layer, shift[0], shift[1])
    dx, dy, most = (rules.length - x2 - x) // 2, (rules.width - y2 - y) // 2, max(0, layer.edge - 1 - layer.slack)
    # If the middle hides an id, the layer goes only so far along one axis, or both, that it stays at the edge.
    held_x, held_y = max(-most, min(dx, most)), max(-most, min(dy, most))
    for held in range(4):  # noqa: SIM110 - Numba has no any() over a generator
        if _move(yard, layer, held_x if held & 1 else dx, held_y if held & 2 else dy):
            return True
    return False


@inner
def _move(yard: Yard, layer: Row, dx: int, dy: int) -> bool:
    """Moves the layer unless a box would stick out or an id be hidden."""
    blocks, allowed = yard.blocks[layer.start : layer.end], True
    for block in blocks:
        _translate(block, dx, dy)
        allowed = allowed and inset(yard.rules, block) >= 0
    slack = max(layer.slack, deepest_id(yard, layer))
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
def _shift_of(yard: Yard, source: Row, layer: Row, pose: int) -> tuple[int, int]:
    old, new = yard.blocks[source.start], yard.blocks[layer.start]
    dx = new.x - (yard.rules.length - old.x2 if pose & 1 else old.x)
    return dx, new.y - (yard.rules.width - old.y2 if pose & 2 else old.y)


@inner
def _moments(yard: Yard, layer: Row, floor: int) -> tuple[float, float, float]:
    """About the middle of the pallet's deck."""
    rules, x, y, z = yard.rules, 0.0, 0.0, 0.0
    for block in yard.blocks[layer.start : layer.end]:
        box = yard.boxes[block.box]
        mass = block.count * box.mass
        x += mass * (block.x + block.x2 - rules.length) / (2 * rules.length)
        y += mass * (block.y + block.y2 - rules.width) / (2 * rules.width)
        z += mass * (floor + box.height / 2) / rules.height
    return x, y, z


@inner
def _support_cost(yard: Yard, layer: Row) -> float:
    """Takes each box of a block to be as badly off as the worst. Infinite under `min_support`."""
    cost, layer.support = 0.0, 1.0
    if layer.below != FLOOR:
        for block in yard.blocks[layer.start : layer.end]:
            support = least_support(yard, yard.layers[layer.below], block)
            cost += block.count * (1 - support + 4 * max(0.0, FIRM - support))
            layer.support = min(layer.support, support)
    if layer.support < yard.rules.min_support:
        return math.inf
    return cost + (_COST_OF_SHEET if layer.support < FIRM else 0)


@inner
def _id_cost(yard: Yard, count: int) -> float:
    ids = 0
    for mark in range(1, -1, -1):
        for layer in yard.path[:count]:
            for block in yard.blocks[yard.layers[layer].start : yard.layers[layer].end]:
                ids += mark and not yard.boxes[block.box].used
                yard.boxes[block.box].used = mark
    return _COST_OF_ID * ids
