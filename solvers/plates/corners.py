"""A kernel that decides whether some pieces fit one plate in any free layout.

It is the corner-point search of Martello, Pisinger and Vigo (2000): every layout can be built piece by piece in the
corners of a staircase, under which nothing more is placed.
"""

from typing import NamedTuple

from solvers.core.arrays import Floats, Integers
from solvers.core.compiling import inner, lean_kernel

FITS, CANNOT, UNDECIDED = 1, 0, -1


class Puzzle(NamedTuple):
    """Rows of `stairs`, `steps`, `tried` and `placed` belong to the depths of the search."""

    plate: Integers
    shapes: Integers
    left: Integers
    stairs: Integers
    """Corners (x, y), by rising x and falling y."""
    steps: Integers
    tried: Integers
    placed: Integers
    """(shape, x, y)"""
    rest: Floats
    """The area of the pieces left."""
    seen: Integers
    """Hashes of the states that this call has entered."""


@inner
def _climb(puzzle: Puzzle, depth: int, right: int, top: int) -> None:
    """Writes the next depth's staircase, which also covers the point (right, top)."""
    old, new, count = puzzle.stairs[depth], puzzle.stairs[depth + 1], 0
    for at in range(puzzle.steps[depth]):
        x, y = old[at, 0], old[at, 1]
        for side in range(1 + (x < right and y < top)):
            u, v = x, y
            if x < right and y < top:
                u, v = (right, y) if side else (x, top)
            while count and new[count - 1, 0] >= u and new[count - 1, 1] >= v:
                count -= 1
            if not count or new[count - 1, 1] > v:
                new[count, 0], new[count, 1] = u, v
                count += 1
    puzzle.steps[depth + 1] = count


@inner
def _has_room(puzzle: Puzzle, depth: int) -> bool:
    """Drops the corners that take no piece. Every piece must fit one, and the area above the stairs must do."""
    stairs, shapes, count, housed, room = puzzle.stairs[depth], puzzle.shapes, 0, 0, 0.0
    ceiling = puzzle.plate[1]
    for at in range(puzzle.steps[depth]):
        x, y, fitting = stairs[at, 0], stairs[at, 1], 0
        for shape in range(len(shapes)):
            if x + shapes[shape, 0] <= puzzle.plate[0] and y + shapes[shape, 1] <= puzzle.plate[1]:
                fitting |= (puzzle.left[shape >> 1] > 0) << (shape >> 1)
        if fitting:
            stairs[count, 0], stairs[count, 1] = x, y
            room += float(puzzle.plate[0] - x) * (ceiling - y)
            count, housed, ceiling = count + 1, housed | fitting, y
    puzzle.steps[depth] = count
    for item in range(len(puzzle.left)):
        if puzzle.left[item] and not housed >> item & 1:
            return False
    return bool(room >= puzzle.rest[depth] * (1 - 1e-12))


@inner
def _is_fresh(puzzle: Puzzle, depth: int, salt: int) -> bool:
    key = salt
    for at in range(2 * puzzle.steps[depth] + len(puzzle.left)):
        entry = at - len(puzzle.left)
        key += puzzle.left[at] if entry < 0 else puzzle.stairs[depth, entry >> 1, entry & 1]
        key *= 6364136223846793005
        key ^= key >> 29 & 0x7FFFFFFFF
    slot = key >> 20 & len(puzzle.seen) - 1
    fresh, puzzle.seen[slot] = puzzle.seen[slot] != key, key
    return bool(fresh)


@lean_kernel
def pack(puzzle: Puzzle, nodes: int, salt: int) -> tuple[int, int]:
    """Goes on for so many nodes from the depth in `tried[-1]`. Returns the answer and the nodes that it took."""
    depth, shapes, spent = puzzle.tried[-1], puzzle.shapes, 0
    while depth >= 0 and spent < nodes:
        shape, corner = divmod(puzzle.tried[depth], max(1, puzzle.steps[depth]))
        puzzle.tried[depth] += 1
        if shape >= len(shapes):
            depth -= 1
            if depth >= 0:
                puzzle.left[puzzle.placed[depth, 0] >> 1] += 1
            continue
        x, y = puzzle.stairs[depth, corner, 0], puzzle.stairs[depth, corner, 1]
        right, top = x + shapes[shape, 0], y + shapes[shape, 1]
        if not puzzle.left[shape >> 1] or right > puzzle.plate[0] or top > puzzle.plate[1]:
            continue
        spent += 1
        puzzle.placed[depth, 0], puzzle.placed[depth, 1], puzzle.placed[depth, 2] = shape, x, y
        if depth + 1 == len(puzzle.placed):
            return FITS, spent
        puzzle.left[shape >> 1] -= 1
        puzzle.rest[depth + 1] = puzzle.rest[depth] - float(shapes[shape, 0]) * shapes[shape, 1] * (1 + 1e-13)
        _climb(puzzle, depth, right, top)
        if _has_room(puzzle, depth + 1) and _is_fresh(puzzle, depth + 1, salt):
            depth += 1
            puzzle.tried[depth] = 0
        else:
            puzzle.left[shape >> 1] += 1
    puzzle.tried[-1] = depth
    return (CANNOT if depth < 0 else UNDECIDED), spent
