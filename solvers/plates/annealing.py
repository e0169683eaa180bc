"""Kernels that ruin and recreate the layouts of a fixed set of plates, for the most value on them."""

import math
from typing import NamedTuple

from solvers.core.arrays import Floats, Integers
from solvers.core.compiling import inlined, inner, lean_kernel, plain
from solvers.plates.chance import below, uniform
from solvers.plates.spaces import free_remove, slide, split_spaces, tree_insert, tree_remove, tree_spaces

# How much a space's area counts against it, beside the waste that a piece would trap in it.
_ROOM_WEIGHT = 0.03
# Small moves pay best: one or two bites out of each of one or two plates, and little noise in the order of the pieces.
_MOST_BITES = _MOST_PLATES = plain(2)
_SPREAD = 0.35
_TAKEN, _RETURNED = plain(-1), plain(1)


class Floor(NamedTuple):
    """With P plates, row p of `cells` and `size` is plate p, row P + p its backup, and row 2P + p its best state."""

    shapes: Integers
    areas: Floats
    values: Floats
    urgency: Floats
    """Rows of keys by which items take their turn."""
    left: Integers
    plates: Integers
    limits: Integers
    """The least length and width of any shape, the stages, the first axis, and whether cutting is free."""
    cells: Integers
    size: Integers
    spaces: Integers
    space_count: Integers
    measures: Floats
    """For each plate and backup: value, filled area, and the greatest length, width and area of a space."""
    nodes: Integers
    touched: Integers
    """The number of plates that this move has changed, and then those plates."""
    waiting: Integers
    keys: Floats
    rng: Integers


@inner
def _gauge(floor: Floor, plate: int) -> None:
    value = filled = length = width = room = 0.0
    for at in range(floor.size[plate]):
        if floor.cells[plate, at, 0] >= 0:
            value += floor.values[floor.cells[plate, at, 0] >> 1]
            filled += floor.areas[floor.cells[plate, at, 0] >> 1]
    for at in range(floor.space_count[plate]):
        a, b = float(floor.spaces[plate, at, 0]), float(floor.spaces[plate, at, 1])
        length, width, room = max(length, a), max(width, b), max(room, a * b)
    row = floor.measures[plate]
    row[0], row[1], row[2], row[3], row[4] = value, filled, length, width, room


@inner
def _survey(floor: Floor, plate: int) -> None:
    cells, size, spaces, count = floor.cells[plate], floor.size[plate], floor.spaces[plate], 1
    for column in range(spaces.shape[1]):
        spaces[0, column] = floor.plates[plate, column] if column < 2 else 0
    if floor.limits[4]:
        for at in range(size):
            count = split_spaces(spaces, count, cells[at], floor.shapes, floor.limits)
    elif size:
        count = tree_spaces(cells, size, floor.shapes, floor.plates[plate], floor.limits, floor.nodes, spaces)
    floor.space_count[plate] = count if size + 2 <= len(cells) else 0
    _gauge(floor, plate)


@inner
def _copy(floor: Floor, source: int, target: int) -> None:
    floor.size[target] = floor.size[source]
    for at in range(floor.size[source]):
        for column in range(3):
            floor.cells[target, at, column] = floor.cells[source, at, column]
    if target < len(floor.space_count):
        floor.space_count[target] = floor.space_count[source]
        for at in range(floor.space_count[source]):
            for column in range(6):
                floor.spaces[target, at, column] = floor.spaces[source, at, column]
        for column in range(5):
            floor.measures[target, column] = floor.measures[source, column]


@inner
def _tally(floor: Floor, plate: int, change: int) -> None:
    for at in range(floor.size[plate]):
        if floor.cells[plate, at, 0] >= 0:
            floor.left[floor.cells[plate, at, 0] >> 1] += change


@inner
def _touch(floor: Floor, plate: int) -> None:
    for at in range(floor.touched[0]):
        if floor.touched[1 + at] == plate:
            return
    floor.touched[0] += 1
    floor.touched[floor.touched[0]] = plate
    _copy(floor, plate, len(floor.plates) + plate)


@inlined
def _ruin(floor: Floor, plate: int) -> None:
    _touch(floor, plate)
    _tally(floor, plate, _RETURNED)
    cells, size, rng = floor.cells[plate], floor.size[plate], floor.rng
    for _ in range(1 + below(rng, _MOST_BITES)):
        if size and floor.limits[4]:
            size = free_remove(cells, size, floor.shapes, floor.plates[plate], rng)
        elif size:
            size = tree_remove(cells, size, below(rng, size - (uniform(rng) < 0.8)))
    if floor.limits[4]:
        axis = below(rng, 2)
        for turn in range(below(rng, 3)):
            slide(cells, size, floor.shapes, floor.plates[plate], axis ^ turn, uniform(rng) < 0.5)
    floor.size[plate] = size
    _tally(floor, plate, _TAKEN)
    _survey(floor, plate)


@inner
def _misfit(space: Integers, length: int, width: int, free: int) -> float:
    """The area that a piece leaves trapped beside it."""
    if free:
        return min(float(space[0] - length) * width, float(space[1] - width) * length)
    along, across = (width, length) if space[3] else (length, width)
    return float(space[5] - across) * along if across <= space[5] else float(across - space[5]) * space[4]


@inner
def _place(floor: Floor, item: int, noise: float) -> bool:
    """Puts one piece into the space that suits it best, if there is any."""
    least, plate, where, shape = math.inf, -1, 0, 0
    for candidate in range(len(floor.plates)):
        if floor.measures[candidate, 4] < floor.areas[item]:
            continue
        for turned in range(2 * item, 2 * item + 2):
            length, width = floor.shapes[turned, 0], floor.shapes[turned, 1]
            if length > floor.measures[candidate, 2] or width > floor.measures[candidate, 3]:
                continue
            for at in range(floor.space_count[candidate]):
                space = floor.spaces[candidate, at]
                if length <= space[0] and width <= space[1]:
                    misfit = _misfit(space, length, width, floor.limits[4]) + _ROOM_WEIGHT * space[0] * space[1]
                    misfit *= 1 + noise * uniform(floor.rng)
                    if misfit < least:
                        least, plate, where, shape = misfit, candidate, at, turned
    if plate >= 0:
        _insert(floor, plate, floor.spaces[plate, where], shape)
    return plate >= 0


@inlined
def _insert(floor: Floor, plate: int, space: Integers, shape: int) -> None:
    _touch(floor, plate)
    cells, size = floor.cells[plate], floor.size[plate]
    floor.left[shape >> 1] -= 1
    if not floor.limits[4]:
        cells[size, 0] = shape
        floor.size[plate] = tree_insert(cells, size, shape, space) if size else 1
        _survey(floor, plate)
        return
    cells[size, 0], floor.size[plate] = shape, size + 1
    for axis in range(2):
        # Towards the nearer edge of the plate, which keeps the room in the middle whole.
        far = floor.plates[plate, axis] - space[2 + axis] - space[axis] < space[2 + axis]
        cells[size, 1 + axis] = space[2 + axis] + far * (space[axis] - floor.shapes[shape, axis])
    count = split_spaces(floor.spaces[plate], floor.space_count[plate], cells[size], floor.shapes, floor.limits)
    floor.space_count[plate] = count if size + 3 <= len(cells) else 0
    _gauge(floor, plate)


@inner
def _sift(floor: Floor, count: int) -> int:
    """Keeps the waiting items that may still fit somewhere, and moves the most urgent to the front."""
    length = width = room = 0.0
    for plate in range(len(floor.plates)):
        row = floor.measures[plate]
        length, width, room = max(length, row[2]), max(width, row[3]), max(room, row[4])
    kept, shapes, waiting = 0, floor.shapes, floor.waiting
    for at in range(count):
        item = waiting[at]
        if floor.areas[item] > room or floor.left[item] <= 0 or floor.values[item] <= 0:
            continue
        if (shapes[2 * item, 0] <= length and shapes[2 * item, 1] <= width) or (
            shapes[2 * item + 1, 0] <= length and shapes[2 * item + 1, 1] <= width
        ):
            waiting[kept] = item
            if floor.keys[item] > floor.keys[waiting[0]]:
                waiting[kept], waiting[0] = waiting[0], item
            kept += 1
    return kept


@inlined
def _recreate(floor: Floor) -> int:
    """Returns about how much work that took."""
    rng, count, alone = floor.rng, 0, len(floor.plates) == 1
    urgency, noise = floor.urgency[below(rng, len(floor.urgency))], 3 * uniform(rng) ** 2
    # A plate on its own has no other to trade pieces with, so its variety must come from chance.
    spread = uniform(rng) * (1.0 if alone else _SPREAD)
    for item in range(len(floor.left)):
        if floor.left[item] > 0:
            floor.waiting[count], floor.keys[item] = item, urgency[item] * (1 - spread * uniform(rng))
            count += 1
    work, count = count + len(floor.left) // 4, _sift(floor, count)
    if count and uniform(rng) < (0.3 if alone else 0.03):
        _place(floor, floor.waiting[below(rng, count)], noise)
        count = _sift(floor, count)
    while count:
        item = floor.waiting[0]
        work += 20 + count + 2 * len(floor.plates)
        if not _place(floor, item, noise):
            count -= 1
            floor.waiting[0] = floor.waiting[count]
        else:
            work += 5 * floor.size[floor.touched[floor.touched[0]]]
            if uniform(rng) < 0.3:
                floor.keys[item] = urgency[item] * (1 - spread * uniform(rng))
        count = _sift(floor, count)
    return work


@inner
def _change(floor: Floor, packing: float) -> tuple[float, float]:
    """The move's gain in value, and that with a reward for making full plates fuller."""
    gain = evening = 0.0
    for plate in floor.touched[1 : 1 + floor.touched[0]]:
        now, before = floor.measures[plate], floor.measures[len(floor.plates) + plate]
        gain += now[0] - before[0]
        evening += (now[1] ** 2 - before[1] ** 2) / floor.plates[plate, 0] / floor.plates[plate, 1]
    return gain, gain + packing * evening


@lean_kernel
def anneal(floor: Floor, budget: float, heat: float, packing: float, best: float) -> tuple[float, float]:
    """Makes moves for `budget` microseconds or until no piece is left. Records each state worth more than `best`.

    `left` must be right for the plates' cells. Returns the best value and the work done.
    """
    plates, rng, value, work = len(floor.plates), floor.rng, 0.0, 0.0
    for plate in range(plates):
        _survey(floor, plate)
        value += floor.measures[plate, 0]
    while work < budget:
        floor.touched[0] = 0
        for _ in range(1 + below(rng, min(plates, _MOST_PLATES))):
            plate, other = below(rng, plates), below(rng, plates)
            plate = plate if floor.measures[plate, 4] > floor.measures[other, 4] or uniform(rng) < 0.5 else other
            work += 0.2 + floor.size[plate] * (0.15 if floor.limits[4] else 0.02)
            _ruin(floor, plate)
        work += 0.003 * _recreate(floor)
        gain, merit = _change(floor, packing)
        if value + gain > best * (1 + 1e-12) or merit >= heat * math.log(uniform(rng) + 1e-12):
            value += gain
        else:
            for plate in floor.touched[1 : 1 + floor.touched[0]]:
                _tally(floor, plate, _RETURNED)
                _copy(floor, plates + plate, plate)
                _tally(floor, plate, _TAKEN)
        if value > best * (1 + 1e-12):
            best = value
            for plate in range(plates):
                _copy(floor, plate, 2 * plates + plate)
            if not floor.left.any():
                break
    return best, work
