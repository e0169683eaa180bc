"""Maximal rectangles: the free room on a plate or layer, kept as all the largest empty rectangles (Jylänki, 2010).

A rectangle is any record with the fields `x`, `y`, `x2` and `y2`, its near and far corners. The free rectangles
overlap one another, and a piece fits somewhere exactly if it fits in one of them.
"""

from solvers.core.compiling import inner
from solvers.core.records import Row, Table, record

RECTANGLE = record("x y x2 y2")


@inner
def split_rectangles(free: Table, count: int, taken: Row, least_x: int, least_y: int) -> int:
    """Takes a rectangle out of the first `count` free ones, and returns their new count.

    Each free rectangle that it overlaps is replaced by the parts on its four sides. A part is dropped if it is shorter
    than `least_x` or narrower than `least_y`, if it lies inside another, or if the table is full.
    """
    kept, end = 0, count
    for index in range(count):
        old = free[index]
        if old.x2 <= taken.x or taken.x2 <= old.x or old.y2 <= taken.y or taken.y2 <= old.y:
            free[kept] = old
            kept += 1
        elif end + 4 <= len(free):
            for side in range(4):
                free[end] = old
                part = free[end]
                _keep_side(part, taken, side)
                if part.x2 - part.x >= least_x and part.y2 - part.y >= least_y:
                    end += 1
    for index in range(count, end):
        if not (_lies_within(free[index], free, 0, kept) or _lies_within(free[index], free, index + 1, end)):
            free[kept] = free[index]
            kept += 1
    return kept


@inner
def _keep_side(part: Row, taken: Row, side: int) -> None:
    """Shrinks the part to what lies on one side of the taken rectangle."""
    if side == 0:
        part.x2 = taken.x
    elif side == 1:
        part.x = taken.x2
    elif side == 2:
        part.y2 = taken.y
    else:
        part.y = taken.y2


@inner
def _lies_within(part: Row, free: Table, start: int, end: int) -> bool:
    """Whether one of the rectangles from `start` up to `end` contains the part."""
    for index in range(start, end):
        other = free[index]
        # One branch in place of four is faster here, since each comparison is hard to predict.
        if (other.x <= part.x) & (other.y <= part.y) & (part.x2 <= other.x2) & (part.y2 <= other.y2):
            return True
    return False
