"""The checker's geometry. A rectangle is (x, y, x2, y2, its index in the layer), in millionths."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

Rectangle = tuple[int, int, int, int, int]

_PAIRS_AT_ONCE = 1000


def with_neighbours(
    some: Sequence[Rectangle], others: Sequence[Rectangle], reach: int
) -> Iterator[tuple[Rectangle, list[Rectangle]]]:
    """Yields each of `some` with the others whose gaps to it along x and y are both under `reach`.

    A large set is halved across its longer side, so that the time follows the number of pairs that are close.
    """
    if len(some) == 1 or len(some) * len(others) <= _PAIRS_AT_ONCE:
        for own in some:
            yield own, _close_to(own, others, reach)
        return
    xs, ys, *_ = zip(*some, strict=True)
    axis = int(max(ys) - min(ys) > max(xs) - min(xs))
    ordered = sorted(some, key=lambda rectangle: rectangle[axis])
    for half in (ordered[: len(some) // 2], ordered[len(some) // 2 :]):
        x, y, x2, y2, _ = zip(*half, strict=True)
        yield from with_neighbours(half, _close_to((min(x), min(y), max(x2), max(y2), 0), others, reach), reach)


def _close_to(own: Rectangle, others: Sequence[Rectangle], reach: int) -> list[Rectangle]:
    x, y, x2, y2 = own[0] - reach, own[1] - reach, own[2] + reach, own[3] + reach
    return [each for each in others if each[0] < x2 and x < each[2] and each[1] < y2 and y < each[3]]


def first_overlap(rectangles: Sequence[Rectangle]) -> tuple[int, int] | None:
    """Returns the indices of two rectangles that overlap, if any do."""
    for own, near in with_neighbours(rectangles, rectangles, 0):
        if len(near) > 1:
            return own[4], next(each[4] for each in near if each is not own)
    return None


def _face_by_half(one: Rectangle, other: Rectangle) -> bool:
    """Whether two equal boxes face each other over at least half of their shorter edge."""
    shared = max(min(one[axis + 2], other[axis + 2]) - max(one[axis], other[axis]) for axis in (0, 1))
    return 2 * shared >= min(one[2] - one[0], one[3] - one[1])


def count_clusters(rectangles: Sequence[Rectangle], reach: int, facing: bool) -> int:
    """Counts the sets of rectangles that are connected through neighbours, which with `facing` must face each other."""
    unseen, count = dict(with_neighbours(rectangles, rectangles, reach)), 0
    if facing:
        unseen = {own: [each for each in near if _face_by_half(own, each)] for own, near in unseen.items()}
    while unseen:
        reached, count = unseen.popitem()[1], count + 1
        while reached:
            reached += unseen.pop(reached.pop(), ())
    return count


def least_covered(upper: Sequence[Rectangle], lower: Sequence[Rectangle]) -> tuple[int, Fraction]:
    """Returns the upper rectangle that the lower ones cover least, and that share. The lower must not overlap."""
    worst, least, whole = 0, 1, 1
    for (x, y, x2, y2, index), under in with_neighbours(upper, lower, 0):
        covered, area = 0, (x2 - x) * (y2 - y)
        for left, front, right, back, _ in under:
            covered += (min(x2, right) - max(x, left)) * (min(y2, back) - max(y, front))
        if covered * whole < least * area:
            worst, least, whole = index, covered, area
    return worst, Fraction(least, whole)
