"""Mitred pieces as real polygons, which are mirrored, and pushed together until a blade just passes between them."""

import math
from functools import cache
from itertools import pairwise, permutations, product

MIRRORS = {None: (1, 1), "roll": (1, -1), "reverse": (-1, 1), "reverse_roll": (-1, -1)}


def outline(piece, flip=None, height=1):
    """The corners from the bottom left, anticlockwise. The leftmost has x = 0, and the centre line is y = 0."""
    half = (piece.get("height") or height) / 2
    start, end = (half * math.tan(math.radians(piece.get(name, 0))) for name in ("start_angle", "end_angle"))
    middle = piece["length"] - abs(start) - abs(end)
    along, up = MIRRORS[flip]
    corners = [(start, -half), (middle + end, -half), (middle - end, half), (-start, half)]
    corners = [(along * x, up * y) for x, y in corners]
    bottom, top = (sorted(corner for corner in corners if corner[1] == y) for y in (-half, half))
    left = min(x for x, _ in corners)
    return tuple((x - left, y) for x, y in (bottom[0], bottom[1], top[1], top[0]))


def _distance(face, point):
    """How far the point lies to the right of the line through a face, which runs from bottom to top."""
    (x, y), (top_x, top_y) = face
    return ((point[0] - x) * (top_y - y) - (point[1] - y) * (top_x - x)) / math.dist(*face)


@cache
def shift(first, second, kerf):
    """The least x at which the second polygon can lie, so that the cut along each face misses the other piece."""
    low, high = -1e4, 1e4
    for _ in range(60):
        middle = (low + high) / 2
        moved = [(x + middle, y) for x, y in second]
        clear = all(_distance((first[1], first[2]), corner) >= kerf for corner in moved)
        clear &= all(_distance((moved[0], moved[3]), corner) <= -kerf for corner in first)
        low, high = (low, middle) if clear else (middle, high)
    return high


def extents(polygons, kerf):
    """The length that a row of polygons spans, and where a square leftover could start behind it."""
    last, half = polygons[-1], polygons[-1][2][1]
    start = sum(shift(first, second, kerf) for first, second in pairwise(polygons))
    square = ((0, -half), (1, -half), (1, half), (0, half))
    return start + max(x for x, _ in last), start + shift(last, square, kerf)


def all_extents(pieces, kerf):
    """The `extents` of every order and every way of turning these pieces."""
    height = max(piece.get("height", 0) for piece in pieces) or 1
    turns = [frozenset(outline(piece, flip, height) for flip in (None, *piece.get("flips", ()))) for piece in pieces]
    return _all_extents(tuple(turns), kerf)


@cache
def _all_extents(turns, kerf):
    return {extents(row, kerf) for order in set(permutations(turns)) for row in product(*order)}
