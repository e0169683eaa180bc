"""Simulated annealing over ruin and recreate moves, for the most value on a fixed set of plates, as kernels."""

import math

from solvers.core.compiling import inlined, inner, lean_kernel
from solvers.core.random_numbers import random_below, random_fraction
from solvers.core.records import Row
from solvers.plates.auto.ruin_and_recreate.plate_updates import (
    avoids_defects,
    copy_plate,
    find_spaces,
    insert,
    ruin,
    undo,
)
from solvers.plates.auto.ruin_and_recreate.workspace import Workspace

# How much a space's area counts against it, beside the waste that a piece would trap in it.
_ROOM_WEIGHT = 0.03
# Small moves pay best: they ruin one or two plates, and put little noise into the order of the pieces.
_MOST_RUINED, _ORDER_NOISE = 2, 0.35


@inner
def _trapped_area(space: Row, length: int, width: int, free: int) -> float:
    """Estimates the waste that a piece leaves beside it in a space."""
    if free:
        return min(float(space.x2 - space.x - length) * width, float(space.y2 - space.y - width) * length)
    along, across = (width, length) if space.axis else (length, width)
    if across <= space.across:
        return float(space.across - across) * along
    return float(across - space.across) * float(space.along)


@inner
def _place(work: Workspace, item: int, noise: float) -> bool:
    """Puts one piece into the space that fits it best. Returns False if it fits none."""
    least, best_plate, best_space, best_shape = math.inf, -1, 0, 0
    for index in range(work.state.plates):
        plate = work.plates[index]
        if plate.largest_area < work.items[item].area or plate.copies > work.items[item].left:
            continue
        for shape in range(2 * item, 2 * item + 2):
            length, width = work.shapes[shape, 0], work.shapes[shape, 1]
            if length > plate.largest[0] or width > plate.largest[1]:
                continue
            for at in range(plate.spaces):
                space = work.spaces[index, at]
                if length <= space.x2 - space.x and width <= space.y2 - space.y:
                    if space.exact and work.shapes[shape, 1 - space.axis] != space.across:
                        continue
                    misfit = _trapped_area(space, length, width, work.state.free)
                    misfit += _ROOM_WEIGHT * (space.x2 - space.x) * (space.y2 - space.y)
                    misfit *= 1 + noise * random_fraction(work.state)
                    if misfit < least:
                        least, best_plate, best_space, best_shape = misfit, index, at, shape
    if best_plate >= 0:
        insert(work, best_plate, work.spaces[best_plate, best_space], best_shape)
    return best_plate >= 0


@inner
def _filter_waiting(work: Workspace, count: int) -> int:
    """Keeps the waiting items that may still fit somewhere, with the highest priority first. Returns how many."""
    length, width, area = 0, 0, 0.0
    for index in range(work.state.plates):
        plate = work.plates[index]
        length, width, area = max(length, plate.largest[0]), max(width, plate.largest[1]), max(area, plate.largest_area)
    kept, shapes, waiting = 0, work.shapes, work.waiting
    for at in range(count):
        index = waiting[at]
        item = work.items[index]
        if item.area > area or item.left <= 0 or item.value <= 0:
            continue
        if (shapes[2 * index, 0] <= length and shapes[2 * index, 1] <= width) or (
            shapes[2 * index + 1, 0] <= length and shapes[2 * index + 1, 1] <= width
        ):
            waiting[kept] = index
            if item.priority > work.items[waiting[0]].priority:
                waiting[kept], waiting[0] = waiting[0], index
            kept += 1
    return kept


@inlined
def _recreate(work: Workspace) -> int:
    """Places pieces by best fit, in an order with some noise, until none fits. Returns about how many steps it took."""
    state, items, count, alone = work.state, work.items, 0, work.state.plates == 1
    priorities, noise = work.priorities[random_below(state, len(work.priorities))], 3 * random_fraction(state) ** 2
    # A plate on its own has no other to trade pieces with, so its variety must come from noise.
    spread = random_fraction(state) * (1.0 if alone else _ORDER_NOISE)
    for item in range(len(items)):
        if items[item].left > 0:
            work.waiting[count], items[item].priority = item, priorities[item] * (1 - spread * random_fraction(state))
            count += 1
    steps, count = count + len(items) // 4, _filter_waiting(work, count)
    if count and random_fraction(state) < (0.3 if alone else 0.03):
        _place(work, work.waiting[random_below(state, count)], noise)
        count = _filter_waiting(work, count)
    while count:
        item = work.waiting[0]
        steps += 20 + count + 2 * state.plates
        if not _place(work, item, noise):
            count -= 1
            work.waiting[0] = work.waiting[count]
        else:
            steps += 5 * work.plates[work.changed[state.changed - 1]].cells
            if random_fraction(state) < 0.3:
                items[item].priority = priorities[item] * (1 - spread * random_fraction(state))
        count = _filter_waiting(work, count)
    return steps


@inner
def _gain(work: Workspace, fill_reward: float) -> tuple[float, float]:
    """Returns the move's gain in value, and that gain plus a reward for making full plates fuller."""
    gain = unevenness = 0.0
    for at in range(work.state.changed):
        now, before = work.plates[work.changed[at]], work.plates[work.state.plates + work.changed[at]]
        gain += now.value - before.value
        unevenness += (now.filled**2 - before.filled**2) / now.sides[0] / now.sides[1]
    return gain, gain + fill_reward * unevenness


@inlined
def _settle(work: Workspace, record: float, temperature: float, fill_reward: float) -> float:
    """Keeps the move by the Metropolis rule, or if it gains more than `record`, and else undoes it. Returns its gain.

    Defects are looked at only if the move would be kept. Pieces that cannot avoid them are taken off again.
    """
    least, arranged = temperature * math.log(random_fraction(work.state) + 1e-12), 0
    while True:
        gain, merit = _gain(work, fill_reward)
        if gain <= record and merit < least:
            undo(work)
            return 0.0
        while arranged < work.state.changed and avoids_defects(work, work.changed[arranged]):
            arranged += 1
        if arranged == work.state.changed:
            return gain


@lean_kernel
def anneal(work: Workspace, budget: float, temperature: float, fill_reward: float, best: float) -> tuple[float, float]:
    """Makes moves for `budget` microseconds or until no piece is left, and records each state worth more than `best`.

    Returns the best value and the work done.
    """
    state, plates, value, spent = work.state, work.plates, 0.0, 0.0
    for index in range(state.plates):
        find_spaces(work, index)
        while not avoids_defects(work, index):
            spent += 1
        value += plates[index].value
    while spent < budget:
        state.changed = 0
        for _ in range(1 + random_below(state, min(state.plates, _MOST_RUINED))):
            index, other = random_below(state, state.plates), random_below(state, state.plates)
            if plates[index].largest_area <= plates[other].largest_area and random_fraction(state) < 0.5:
                index = other
            spent += 0.2 + plates[index].cells * (0.15 if state.free else 0.02)
            ruin(work, index)
        spent += 0.003 * _recreate(work)
        value += _settle(work, best * (1 + 1e-12) - value, temperature, fill_reward)
        spent, state.effort = spent + 0.05 * state.effort, 0
        if value > best * (1 + 1e-12):
            best = value
            for index in range(state.plates):
                copy_plate(work, index, 2 * state.plates + index)
            if _all_placed(work):
                break
    return best, spent


@inner
def _all_placed(work: Workspace) -> bool:
    left = 0
    for item in range(len(work.items)):
        left += work.items[item].left
    return left == 0
