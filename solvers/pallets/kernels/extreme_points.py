"""The two steps of EPMH in Silveira's thesis: a layer by extreme points (4.3.1), and a greedy stack (4.3.2)."""

import math
from typing import NamedTuple

from solvers.core.arrays import Integers
from solvers.core.compiling import inlined, inner, lean_kernel
from solvers.pallets.kernels.chance import any_below
from solvers.pallets.kernels.drafts import allowance, draft, keep_draft, link
from solvers.pallets.kernels.fitness import fitness
from solvers.pallets.kernels.layers import close_layer, distance, may_rest, open_layer
from solvers.pallets.kernels.stacks import push
from solvers.pallets.kernels.tables import FLOOR, Row, Table, Yard, record

POINT = record("x y")
CHOICE = record("x y turned", "fitness")
SETTING = record("function points choices", "epsilon")


class Corners(NamedTuple):
    """The extreme points of the open layer, and the feasible places of the next box, the fittest first."""

    setting: Row
    points: Table
    choices: Table


@lean_kernel
def pack_layer(yard: Yard, corners: Corners, queue: Integers) -> int:
    """A layer of the queue's boxes. Each id, drawn from the first ε of those not tried, is placed while it fits."""
    setting, rules, index = corners.setting, yard.rules, open_layer(yard)
    layer = yard.layers[index]
    corners.points[0].x = corners.points[0].y = 0
    setting.points = 1
    for tried in range(len(queue)):
        _bring_forward(queue, tried, tried + any_below(yard.state, math.ceil(setting.epsilon * (len(queue) - tried))))
        box = yard.boxes[queue[tried]]
        while layer.area + box.area <= float(rules.length) * rules.width and allowance(yard, layer, box) > 0:
            if not _draft_next(yard, corners, layer, queue[tried]):
                break
            keep_draft(yard, layer)
            _update_points(yard, corners, yard.blocks[layer.start : layer.end])
        box.used = 0
    close_layer(yard, layer)
    return index


@inner
def _bring_forward(values: Integers, to: int, source: int) -> None:
    value = values[source]
    for index in range(source, to, -1):
        values[index] = values[index - 1]
    values[to] = value


@inlined
def _draft_next(yard: Yard, corners: Corners, layer: Row, index: int) -> bool:
    """Drafts the box at one of the best ε of its feasible points, if it has any."""
    setting, box, block = corners.setting, yard.boxes[index], yard.blocks[layer.end]
    setting.choices = 0
    for turned in range(1 + box.turns):
        for point in corners.points[: setting.points]:
            draft(block, index, box, turned == 1, (point.x, point.y))
            if _is_feasible(yard, layer, block):
                _add_choice(yard, corners, layer, turned)
    if not setting.choices and not box.used and yard.rules.visibility:
        for turned in range(1 + box.turns):
            for along in range(2):
                draft(block, index, box, turned == 1, (0, 0))
                if _slide_from_far_corner(yard, layer, block, along):
                    _add_choice(yard, corners, layer, turned)
    if setting.choices:
        choice = corners.choices[any_below(yard.state, math.ceil(setting.epsilon * setting.choices))]
        draft(block, index, box, choice.turned == 1, (choice.x, choice.y))
    yard.state.work += 0.004 * setting.points * (4 + layer.end - layer.start)
    return bool(setting.choices > 0)


@inner
def _is_feasible(yard: Yard, layer: Row, block: Row) -> bool:
    if min(block.x, block.y) < 0 or block.x2 > yard.rules.length or block.y2 > yard.rules.width:
        return False
    for other in range(layer.end - 1, layer.start - 1, -1):
        if distance(block, yard.blocks[other]) < 0:
            return False
    return bool(link(yard.rules, yard.blocks, layer, block) < min(layer.edge, block.dx, block.dy))


@inner
def _add_choice(yard: Yard, corners: Corners, layer: Row, turned: int) -> None:
    """Of equally fit places, that with the least x and then the least y comes first."""
    setting, choices, block = corners.setting, corners.choices, yard.blocks[layer.end]
    own, reach = yard.boxes[block.box].used > 0, min(layer.edge, block.dx, block.dy)
    value, at = fitness(setting.function, yard.blocks[layer.start : layer.end], block, own, reach), setting.choices
    while at and (choices[at - 1].fitness, choices[at - 1].x, choices[at - 1].y) > (value, block.x, block.y):
        choices[at] = choices[at - 1]
        at -= 1
    choices[at].x, choices[at].y, choices[at].turned, choices[at].fitness = block.x, block.y, turned, value
    setting.choices += 1


@inner
def _slide_from_far_corner(yard: Yard, layer: Row, block: Row, along: int) -> bool:
    """The points for visibility: the first free place along the far edge that runs along x, or along y."""
    block.x2, block.y2 = yard.rules.length, yard.rules.width
    moved = True
    while moved:
        block.x, block.y, moved = block.x2 - block.dx, block.y2 - block.dy, False
        for other in yard.blocks[layer.start : layer.end]:
            if not moved and distance(block, other) < 0:
                block.x2, block.y2 = (other.x, block.y2) if along else (block.x2, other.y)
                moved = True
    return _is_feasible(yard, layer, block)


@inner
def _update_points(yard: Yard, corners: Corners, placed: Table) -> None:
    """After a box: its projections, those of earlier boxes onto it, and the four points around it for contiguity."""
    setting, points, last = corners.setting, corners.points, placed[len(placed) - 1]
    kept = 0
    for point in points[: setting.points]:
        if not _covers(last, point.x, point.y):
            points[kept] = point
            kept += 1
    setting.points = kept
    for other in placed:
        if other.x >= last.x and (other.x == last.x or other.x >= last.x2) and last.y <= other.y2 <= last.y2:
            _add_point(yard.rules, corners, placed, _projected(placed, other.x, other.y2, True), other.y2)
        if other.y >= last.y and (other.y == last.y or other.y >= last.y2) and last.x <= other.x2 <= last.x2:
            _add_point(yard.rules, corners, placed, other.x2, _projected(placed, other.x2, other.y, False))
    for x, y in ((last.x, last.y2), (last.x2, last.y), (last.x - last.dx, last.y), (last.x, last.y - last.dy)):
        _add_point(yard.rules, corners, placed, x, y)


@inner
def _covers(block: Row, x: int, y: int) -> bool:
    return bool(block.x <= x < block.x2 and block.y <= y < block.y2)


@inner
def _projected(placed: Table, x: int, y: int, leftwards: bool) -> int:
    """Where a point that moves to the left, or to the front, meets a box or the edge."""
    stop = 0
    for other in placed:
        if leftwards and other.x2 <= x and other.y <= y < other.y2:
            stop = max(stop, other.x2)
        elif not leftwards and other.y2 <= y and other.x <= x < other.x2:
            stop = max(stop, other.y2)
    return stop


@inner
def _add_point(rules: Row, corners: Corners, placed: Table, x: int, y: int) -> None:
    setting, points = corners.setting, corners.points
    if min(x, y) < 0 or x + rules.edge > rules.length or y + rules.edge > rules.width or setting.points == len(points):
        return
    for point in points[: setting.points]:
        if point.x == x and point.y == y:
            return
    for other in placed:
        if _covers(other, x, y):
            return
    points[setting.points].x, points[setting.points].y = x, y
    setting.points += 1


@lean_kernel
def stack_greedily(yard: Yard, waiting: Integers, lowest: int) -> int:
    """Loads one pallet with layers in their sequence, under the first if that is residual.

    They move to the front of `waiting`, and their number is returned. No layer is lower than `lowest`.
    """
    layers, top = yard.layers, FLOOR
    cover = FLOOR if layers[waiting[0]].carries else waiting[0]
    height, weight = yard.rules.height - layers[cover].height, yard.rules.weight - layers[cover].weight
    taken = int(cover != FLOOR)
    for index in range(taken, len(waiting)):
        if layers[top].total_height + lowest > height:
            break
        layer = layers[waiting[index]]
        fits = layers[top].total_height + layer.height <= height and layers[top].total_weight + layer.weight <= weight
        if layer.carries and fits and may_rest(yard, top, waiting[index]) and may_rest(yard, waiting[index], cover):
            top = push(yard, waiting[index], top)
            _bring_forward(waiting, taken, index)
            taken += 1
    yard.tops[yard.state.pallets] = top if cover == FLOOR else push(yard, cover, top)
    yard.state.pallets += 1
    return taken
