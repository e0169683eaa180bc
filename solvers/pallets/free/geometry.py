"""The plane geometry of the checker for free stacking. A rectangle is (x, y, x2, y2), in millionths."""

import math
from collections.abc import Sequence
from itertools import pairwise

Rectangle = tuple[int, int, int, int]
Point = tuple[int, int]

# A point this many millionths outside a hull counts as on it, since the point comes from sums of floats.
_SLACK = 1.0


def union_area(rectangles: Sequence[Rectangle]) -> int:
    """Returns the area that the rectangles cover together, strip by strip along x."""
    distinct, area = sorted(set(rectangles), key=lambda each: each[1]), 0
    for left, right in pairwise(sorted({x for each in distinct for x in (each[0], each[2])})):
        reached = distinct[0][1]
        for x, y, x2, y2 in distinct:
            if x <= left and right <= x2 and y2 > reached:
                area += (right - left) * (y2 - max(y, reached))
                reached = y2
    return area


def is_within_hull(x: float, y: float, rectangles: Sequence[Rectangle]) -> bool:
    """Whether the point lies in the convex hull of the rectangles."""
    for left, front, right, back in rectangles:
        if left <= x <= right and front <= y <= back:
            return True
    corners = sorted({(each[i], each[j]) for each in rectangles for i in (0, 2) for j in (1, 3)})
    sides = [*pairwise(_half_hull(corners)), *pairwise(_half_hull(corners[::-1]))]
    return all(_turn(one, other, (x, y)) >= -_SLACK * math.dist(one, other) for one, other in sides)


def _half_hull(points: Sequence[Point]) -> list[Point]:
    """Returns the corners that the hull passes, turning left, from the first point to the last (Andrew's chain)."""
    chain: list[Point] = []
    for point in points:
        while len(chain) > 1 and _turn(chain[-2], chain[-1], point) <= 0:
            chain.pop()
        chain.append(point)
    return chain


def _turn(one: Point, other: Point, third: tuple[float, float]) -> float:
    """Returns the cross product, which is positive if the third point lies to the left of the line."""
    return (other[0] - one[0]) * (third[1] - one[1]) - (other[1] - one[1]) * (third[0] - one[0])
