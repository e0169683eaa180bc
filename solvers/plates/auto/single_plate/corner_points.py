"""The corner-point search of Martello, Pisinger and Vigo (2000), which decides whether some pieces fit one plate.

Every free layout can be built piece by piece in the corners of a staircase, under which nothing more is placed.
"""

from typing import NamedTuple

from solvers.core.arrays import Integers
from solvers.core.compiling import inner, lean_kernel
from solvers.core.records import Row, Table, record

FITS, DOES_NOT_FIT, UNDECIDED = 1, 0, -1
CORNER = record("x y")
LEVEL = record("corners tried shape x y", "area_left")
"""One depth of the search: how many corners its staircase has, how many pairs of a shape and a corner have been tried,
the piece that is placed there, and the area of the pieces that are still to be placed."""
STATE = record("length width depth salt")
"""`salt` keeps the hashes of one search apart from those of earlier ones."""


class Packing(NamedTuple):
    """One search, which can be taken up again."""

    state: Row
    shapes: Integers
    left: Integers
    levels: Table
    staircases: Table
    """The corners at each depth, by rising x and falling y."""
    seen: Integers
    """A hash table of the states that have been entered."""


@inner
def _extend_staircase(packing: Packing, depth: int, right: int, top: int) -> None:
    """Writes the next depth's staircase, which also covers the point (right, top)."""
    old, new, count = packing.staircases[depth], packing.staircases[depth + 1], 0
    for at in range(packing.levels[depth].corners):
        covered = old[at].x < right and old[at].y < top
        for side in range(2 if covered else 1):
            x, y = old[at].x, old[at].y
            if covered:
                x, y = (right, y) if side else (x, top)
            while count and new[count - 1].x >= x and new[count - 1].y >= y:
                count -= 1
            if not count or new[count - 1].y > y:
                new[count].x, new[count].y = x, y
                count += 1
    packing.levels[depth + 1].corners = count


@inner
def _has_room(packing: Packing, depth: int) -> bool:
    """Drops the corners that take no piece. Says whether each piece fits a corner and the area left is enough."""
    state, level, corners, shapes = packing.state, packing.levels[depth], packing.staircases[depth], packing.shapes
    count, placeable, room, ceiling = 0, 0, 0.0, state.width
    for at in range(level.corners):
        x, y, fitting = corners[at].x, corners[at].y, 0
        for shape in range(len(shapes)):
            if x + shapes[shape, 0] <= state.length and y + shapes[shape, 1] <= state.width:
                fitting |= (packing.left[shape >> 1] > 0) << (shape >> 1)
        if fitting:
            corners[count].x, corners[count].y = x, y
            room += float(state.length - x) * (ceiling - y)
            count, placeable, ceiling = count + 1, placeable | fitting, y
    level.corners = count
    for item in range(len(packing.left)):
        if packing.left[item] and not placeable >> item & 1:
            return False
    return bool(room >= level.area_left * (1 - 1e-12))


@inner
def _mixed(key: int, number: int) -> int:
    key = (key + number) * 6364136223846793005
    return key ^ (key >> 29 & 0x7FFFFFFFF)


@inner
def _is_new(packing: Packing, depth: int) -> bool:
    """Says whether these pieces and this staircase are met for the first time, and remembers them."""
    key = packing.state.salt
    for item in range(len(packing.left)):
        key = _mixed(key, packing.left[item])
    for at in range(packing.levels[depth].corners):
        key = _mixed(_mixed(key, packing.staircases[depth, at].x), packing.staircases[depth, at].y)
    slot = key >> 20 & len(packing.seen) - 1
    new, packing.seen[slot] = packing.seen[slot] != key, key
    return bool(new)


@lean_kernel
def pack(packing: Packing, nodes: int) -> tuple[int, int]:
    """Searches on for at most so many nodes. Returns the answer and the nodes that it took."""
    state, levels, shapes, depth, spent = packing.state, packing.levels, packing.shapes, packing.state.depth, 0
    while depth >= 0 and spent < nodes:
        level = levels[depth]
        shape, corner = divmod(level.tried, max(1, level.corners))
        level.tried += 1
        if shape >= len(shapes):
            depth -= 1
            if depth >= 0:
                packing.left[levels[depth].shape >> 1] += 1
            continue
        x, y = packing.staircases[depth, corner].x, packing.staircases[depth, corner].y
        right, top = x + shapes[shape, 0], y + shapes[shape, 1]
        if not packing.left[shape >> 1] or right > state.length or top > state.width:
            continue
        spent, level.shape, level.x, level.y = spent + 1, shape, x, y
        if depth + 2 == len(levels):
            return FITS, spent
        packing.left[shape >> 1] -= 1
        levels[depth + 1].area_left = level.area_left - float(shapes[shape, 0]) * shapes[shape, 1] * (1 + 1e-13)
        _extend_staircase(packing, depth, right, top)
        if _has_room(packing, depth + 1) and _is_new(packing, depth + 1):
            depth += 1
            levels[depth].tried = 0
        else:
            packing.left[shape >> 1] += 1
    state.depth = depth
    return (DOES_NOT_FIT if depth < 0 else UNDECIDED), spent
