"""The two steps of EPMH in Silveira's thesis: a layer by extreme points (4.3.1), and a greedy stack (4.3.2)."""

import math
from typing import NamedTuple

from solvers.core.arrays import Integers
from solvers.core.compiling import inner, lean_kernel
from solvers.core.random_numbers import random_below
from solvers.core.records import Row, Table, record
from solvers.pallets.layers.layer import close_layer, distance, may_rest, open_layer
from solvers.pallets.layers.next_block import boxes_allowed, gap_to_bridge, keep_candidate, set_candidate
from solvers.pallets.layers.records import FLOOR, Workspace
from solvers.pallets.layers.stack import stack_copy
from solvers.pallets.published.epmh.fitness import fitness

POINT = record("x y")
CANDIDATE = record("x y turned", "fitness")
SETTING = record("function points candidates", "epsilon")


class ExtremePoints(NamedTuple):
    """The extreme points of the open layer, and the feasible places of the next box, the fittest first."""

    setting: Row
    points: Table
    candidates: Table


@lean_kernel
def pack_layer(workspace: Workspace, extreme: ExtremePoints, queue: Integers) -> int:
    """Packs a layer. Each id is drawn from the first ε of the queue's untried ids, and is placed while it fits."""
    setting, rules, index = extreme.setting, workspace.rules, open_layer(workspace)
    layer = workspace.layers[index]
    extreme.points[0].x = extreme.points[0].y = 0
    setting.points = 1
    for tried in range(len(queue)):
        _bring_forward(
            queue, tried, tried + random_below(workspace.state, math.ceil(setting.epsilon * (len(queue) - tried)))
        )
        box = workspace.boxes[queue[tried]]
        while layer.area + box.area <= float(rules.length) * rules.width and boxes_allowed(workspace, layer, box) > 0:
            if not _choose_place(workspace, extreme, layer, queue[tried]):
                break
            keep_candidate(workspace, layer)
            _update_points(workspace, extreme, workspace.blocks[layer.start : layer.end])
        box.used = 0
    close_layer(workspace, layer)
    return index


@inner
def _bring_forward(values: Integers, to: int, source: int) -> None:
    value = values[source]
    for index in range(source, to, -1):
        values[index] = values[index - 1]
    values[to] = value


@inner
def _choose_place(workspace: Workspace, extreme: ExtremePoints, layer: Row, index: int) -> bool:
    """Makes the candidate block the box at one of the best ε of its feasible points. Returns whether it has any."""
    setting, box, block = extreme.setting, workspace.boxes[index], workspace.blocks[layer.end]
    setting.candidates = 0
    for turned in range(1 + box.turns):
        for point in extreme.points[: setting.points]:
            set_candidate(block, index, box, turned == 1, (point.x, point.y))
            if _is_feasible(workspace, layer, block):
                _add_candidate(workspace, extreme, layer, turned)
    if not setting.candidates and not box.used and workspace.rules.visibility:
        for turned in range(1 + box.turns):
            for along in range(2):
                set_candidate(block, index, box, turned == 1, (0, 0))
                if _slide_from_far_corner(workspace, layer, block, along):
                    _add_candidate(workspace, extreme, layer, turned)
    if setting.candidates:
        candidate = extreme.candidates[random_below(workspace.state, math.ceil(setting.epsilon * setting.candidates))]
        set_candidate(block, index, box, candidate.turned == 1, (candidate.x, candidate.y))
    workspace.state.work += 0.004 * setting.points * (4 + layer.end - layer.start)
    return bool(setting.candidates > 0)


@inner
def _is_feasible(workspace: Workspace, layer: Row, block: Row) -> bool:
    if min(block.x, block.y) < 0 or block.x2 > workspace.rules.length or block.y2 > workspace.rules.width:
        return False
    for other in range(layer.end - 1, layer.start - 1, -1):
        if distance(block, workspace.blocks[other]) < 0:
            return False
    return bool(gap_to_bridge(workspace.rules, workspace.blocks, layer, block) < min(layer.edge, block.dx, block.dy))


@inner
def _add_candidate(workspace: Workspace, extreme: ExtremePoints, layer: Row, turned: int) -> None:
    """Inserts the place into the sorted candidates. Ties go to the least x and then the least y."""
    setting, candidates, block = extreme.setting, extreme.candidates, workspace.blocks[layer.end]
    own, reach = workspace.boxes[block.box].used > 0, min(layer.edge, block.dx, block.dy)
    value, at = (
        fitness(setting.function, workspace.blocks[layer.start : layer.end], block, own, reach),
        setting.candidates,
    )
    while at and (candidates[at - 1].fitness, candidates[at - 1].x, candidates[at - 1].y) > (value, block.x, block.y):
        candidates[at] = candidates[at - 1]
        at -= 1
    candidates[at].x, candidates[at].y, candidates[at].turned, candidates[at].fitness = block.x, block.y, turned, value
    setting.candidates += 1


@inner
def _slide_from_far_corner(workspace: Workspace, layer: Row, block: Row, along: int) -> bool:
    """Slides the block along a far edge to the first free place, which is the extra point for visibility."""
    block.x2, block.y2 = workspace.rules.length, workspace.rules.width
    moved = True
    while moved:
        block.x, block.y, moved = block.x2 - block.dx, block.y2 - block.dy, False
        for other in workspace.blocks[layer.start : layer.end]:
            if not moved and distance(block, other) < 0:
                block.x2, block.y2 = (other.x, block.y2) if along else (block.x2, other.y)
                moved = True
    return _is_feasible(workspace, layer, block)


@inner
def _update_points(workspace: Workspace, extreme: ExtremePoints, placed: Table) -> None:
    """Adds the last box's projections, those of earlier boxes onto it, and four points around it for contiguity."""
    setting, points, last = extreme.setting, extreme.points, placed[len(placed) - 1]
    kept = 0
    for point in points[: setting.points]:
        if not _covers(last, point.x, point.y):
            points[kept] = point
            kept += 1
    setting.points = kept
    for other in placed:
        if other.x >= last.x and (other.x == last.x or other.x >= last.x2) and last.y <= other.y2 <= last.y2:
            _add_point(workspace.rules, extreme, placed, _projected(placed, other.x, other.y2, True), other.y2)
        if other.y >= last.y and (other.y == last.y or other.y >= last.y2) and last.x <= other.x2 <= last.x2:
            _add_point(workspace.rules, extreme, placed, other.x2, _projected(placed, other.x2, other.y, False))
    for x, y in ((last.x, last.y2), (last.x2, last.y), (last.x - last.dx, last.y), (last.x, last.y - last.dy)):
        _add_point(workspace.rules, extreme, placed, x, y)


@inner
def _covers(block: Row, x: int, y: int) -> bool:
    return bool(block.x <= x < block.x2 and block.y <= y < block.y2)


@inner
def _projected(placed: Table, x: int, y: int, leftwards: bool) -> int:
    """Returns where a point that moves to the left, or to the front, meets a box or the edge."""
    stop = 0
    for other in placed:
        if leftwards and other.x2 <= x and other.y <= y < other.y2:
            stop = max(stop, other.x2)
        elif not leftwards and other.y2 <= y and other.x <= x < other.x2:
            stop = max(stop, other.y2)
    return stop


@inner
def _add_point(rules: Row, extreme: ExtremePoints, placed: Table, x: int, y: int) -> None:
    setting, points = extreme.setting, extreme.points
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
def stack_greedily(workspace: Workspace, waiting: Integers, lowest: int) -> int:
    """Loads one pallet with layers in their sequence, under the first if that is residual.

    They move to the front of `waiting`, and their number is returned. No layer is lower than `lowest`.
    """
    layers, top = workspace.layers, FLOOR
    cover = FLOOR if layers[waiting[0]].carries else waiting[0]
    height, weight = workspace.rules.height - layers[cover].height, workspace.rules.weight - layers[cover].weight
    taken = int(cover != FLOOR)
    for index in range(taken, len(waiting)):
        if layers[top].total_height + lowest > height:
            break
        layer = layers[waiting[index]]
        fits = layers[top].total_height + layer.height <= height and layers[top].total_weight + layer.weight <= weight
        if (
            layer.carries
            and fits
            and may_rest(workspace, top, waiting[index])
            and may_rest(workspace, waiting[index], cover)
        ):
            top = stack_copy(workspace, waiting[index], top)
            _bring_forward(waiting, taken, index)
            taken += 1
    workspace.tops[workspace.state.pallets] = top if cover == FLOOR else stack_copy(workspace, cover, top)
    workspace.state.pallets += 1
    return taken
