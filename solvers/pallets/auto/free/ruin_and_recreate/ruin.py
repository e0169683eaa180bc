"""The ruin step: takes some boxes out of a pallet's placements, or moves them as a whole.

What remains is lowered onto the pile again. So boxes sink into the room that is freed, and those that then break a rule
go into the pool too.
"""

from solvers.core.compiling import inner
from solvers.core.random_numbers import random_below, random_fraction
from solvers.core.records import Table
from solvers.pallets.free.records import UNLIMITED, Pile

_REMOVED = -1
"""Marks a placement, in place of its number of supports."""
# The chances that a step pulls out one box from under others, takes the highest boxes, or takes those around one box.
# The other steps take a few boxes anywhere. All but the first kind also take the boxes above.
_ONE_ONLY, _HIGHEST, _AROUND_ONE = 0.04, 0.36, 0.3


@inner
def ruin(pile: Pile, placed: Table, most: int) -> int:
    """Removes boxes in one of several ways. The rest move to the front, and their number is returned."""
    if not len(placed):
        return 0
    way, closed = random_fraction(pile.state), True
    size = 1 + int(min(len(placed), most) * random_fraction(pile.state) ** 2)
    if way < _ONE_ONLY:
        placed[random_below(pile.state, len(placed))].supports, closed = _REMOVED, False
    elif way < _ONE_ONLY + _HIGHEST:
        _mark_highest(pile, placed, size)
    elif way < _ONE_ONLY + _HIGHEST + _AROUND_ONE:
        _mark_around(pile, placed, size)
    else:
        for _ in range(1 + random_below(pile.state, 3)):
            placed[_high_box(pile, placed)].supports = _REMOVED
    if closed:
        _mark_above(placed)
    kept = 0
    for index in range(len(placed)):
        placed[kept] = placed[index]
        kept += placed[kept].supports != _REMOVED
    pile.state.work += 0.2 + 0.03 * len(placed)
    return kept


@inner
def _high_box(pile: Pile, placed: Table) -> int:
    """Draws a box, with a preference for high ones that grows with the size of the load."""
    chosen = random_below(pile.state, len(placed))
    for _ in range(random_below(pile.state, 2 + len(placed) // 16)):
        other = random_below(pile.state, len(placed))
        chosen = other if placed[other].top > placed[chosen].top else chosen
    return chosen


@inner
def _mark_highest(pile: Pile, placed: Table, size: int) -> None:
    """Marks the boxes that reach highest, measured against a plane that may slope."""
    slope_x, slope_y = 2 * random_fraction(pile.state) - 1, 2 * random_fraction(pile.state) - 1
    steepness = random_fraction(pile.state) ** 2
    for each in placed:
        each.support = each.top + steepness * (slope_x * (each.x + each.x2) + slope_y * (each.y + each.y2))
    _mark_greatest(placed, size)


@inner
def _mark_around(pile: Pile, placed: Table, size: int) -> None:
    """Marks the boxes that are nearest to one box."""
    seed = placed[_high_box(pile, placed)]
    for each in placed:
        along_x, along_y = abs(each.x + each.x2 - seed.x - seed.x2), abs(each.y + each.y2 - seed.y - seed.y2)
        each.support = -(along_x + along_y + 4 * max(0, seed.z - each.z))
    _mark_greatest(placed, 1 + size // 2)


@inner
def _mark_greatest(placed: Table, size: int) -> None:
    """Marks the boxes with the greatest keys, which the caller has put in place of their `support`."""
    for _ in range(size):
        chosen, greatest = 0, -1e300
        for index, each in enumerate(placed):
            if each.supports != _REMOVED and each.support > greatest:
                chosen, greatest = index, each.support
        placed[chosen].supports = _REMOVED


@inner
def _mark_above(placed: Table) -> None:
    """Marks each box that lies above a marked one."""
    for index, gone in enumerate(placed):
        if gone.supports == _REMOVED:
            for each in placed[index + 1 :]:
                if (each.x < gone.x2) & (gone.x < each.x2) & (each.y < gone.y2) & (gone.y < each.y2):
                    each.supports = _REMOVED


@inner
def rearrange(pile: Pile, placed: Table, scratch: Table) -> None:
    """Moves boxes without taking any out: mirrors the upper ones, puts them under the lower ones, or swaps two."""
    way, level = random_below(pile.state, 3), placed[random_below(pile.state, len(placed))].z
    if way == 0:
        _mirror_from(placed, level, 1 + random_below(pile.state, 3))
    elif way == 1:
        floor, count = placed[random_below(pile.state, len(placed))].z * random_below(pile.state, 2), 0
        for part in range(3):
            for each in placed:
                if part == (0 if each.z < min(floor, level) else 1 if each.z >= max(floor, level) else 2):
                    scratch[count] = each
                    count += 1
        for index in range(count):
            placed[index] = scratch[index]
    else:
        _swap_alike(pile, placed)


@inner
def _mirror_from(placed: Table, level: int, axes: int) -> None:
    """Mirrors the boxes from this height up within their bounding box, which makes equal layers bind each other."""
    x, y, x2, y2 = UNLIMITED, UNLIMITED, -UNLIMITED, -UNLIMITED
    for each in placed:
        if each.z >= level:
            x, y, x2, y2 = min(x, each.x), min(y, each.y), max(x2, each.x2), max(y2, each.y2)
    for each in placed:
        if each.z >= level and axes & 1:
            each.x, each.x2 = x + x2 - each.x2, x + x2 - each.x
        if each.z >= level and axes & 2:
            each.y, each.y2 = y + y2 - each.y2, y + y2 - each.y


@inner
def _swap_alike(pile: Pile, placed: Table) -> None:
    """Swaps a box with a lighter one of the same extents that stands lower, if there is one."""
    one = placed[random_below(pile.state, len(placed))]
    extents = one.x2 - one.x, one.y2 - one.y, one.top - one.z
    for other in placed:
        lighter = pile.boxes[other.box].mass < pile.boxes[one.box].mass
        if lighter and other.z < one.z and (other.x2 - other.x, other.y2 - other.y, other.top - other.z) == extents:
            one.box, other.box = other.box, one.box
            return
