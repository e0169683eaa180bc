"""The arithmetic of lapped marks: how many segments reach, and the integer partitions that give their lengths.

A *split* is one choice of the segments' lengths. It is easiest to describe by what each segment lacks of a whole bar:
these *deficits* always add up to the same length, which is less than one bar.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import count, islice
from typing import NamedTuple

Split = tuple[int, ...]
"""The lengths of the segments of one spliced bar, longest first."""


class Lapping(NamedTuple):
    """What every split of one mark must meet. Lengths are in millionths of the order's unit."""

    segments: int
    total: int
    """The sum of the segments, which is the mark's length plus one lap for each joint."""
    shortest: int
    longest: int

    @classmethod
    def of(cls, length: int, lap: int, longest: int) -> "Lapping | None":
        """Uses the fewest segments that reach. Returns None if they cannot each be two laps long."""
        if 2 * lap > longest:
            return None
        segments = -(-(length - lap) // (longest - lap))
        total = length + (segments - 1) * lap
        if total < segments * 2 * lap:
            return None
        return cls(segments, total, max(2 * lap, total - (segments - 1) * longest), longest)

    @property
    def deficit(self) -> int:
        """What the segments together lack of as many whole bars."""
        return self.segments * self.longest - self.total

    @property
    def usual(self) -> Split:
        """The split that a shop would take: whole bars, and the rest."""
        return self.shortened([self.longest] * self.segments)

    def shortened(self, lengths: Iterable[int]) -> Split:
        """Makes a split from lengths that add up to at least the total, by shortening the shortest ones first."""
        split = sorted(lengths)
        excess = sum(split) - self.total
        for index, length in enumerate(split):
            split[index] = max(self.shortest, length - excess)
            excess -= length - split[index]
        return tuple(sorted(split, reverse=True))

    def even(self, step: int) -> Split:
        """The split whose segments are as equal as multiples of `step` can be."""
        each, rest = divmod(self.total // step, self.segments)
        return tuple((each + (index < rest)) * step for index in range(self.segments))


def whole_bar_splits(lapping: Lapping, usable: Sequence[int], most: int) -> list[Split] | None:
    """Lists the splits in which all segments but one are whole bars, if some best plan needs no others.

    `usable` has the lengths that the steel's bars hold, longest first. Returns None if the list has over `most` splits.

    Take a spliced bar of any plan, and call the segment that is cut earliest its rest. Each other segment can grow to
    its whole bar while the rest shrinks by as much, and the pieces that it displaces move into the room that the rest
    gives up. The same bars are used, and no more length is held. This needs the rest to stay two laps long, and it
    needs bars that take any number of pieces.
    """
    if lapping.deficit > lapping.longest - lapping.shortest:
        return None
    deficits = [lapping.longest - length for length in usable if lapping.shortest <= length < lapping.longest]
    found = list(islice(_multisets(deficits, lapping.deficit, lapping.segments - 1), most + 1))
    if len(found) > most:
        return None
    padded = ([*each, lapping.deficit - sum(each), *[0] * (lapping.segments - 1 - len(each))] for each in found)
    return list(dict.fromkeys(tuple(lapping.longest - deficit for deficit in sorted(each)) for each in padded))


def _multisets(values: Sequence[int], room: int, size: int) -> Iterator[tuple[int, ...]]:
    """Lists the choices of up to `size` of the ascending values, with repeats, that add up to at most `room`."""
    yield ()
    for index, value in enumerate(values if size else ()):
        if value > room:
            return
        yield from ((value, *rest) for rest in _multisets(values[index:], room - value, size - 1))


def discretisation(lapping: Lapping, step: int, most: int) -> list[Split]:
    """Lists at most `most` entries that *cover* all splits in whole steps: each split has one with no longer segment.

    The deficits are sorted into the narrowest equal classes that give so few entries, and are rounded up. If there are
    only `most` splits, the entries are those splits, beginning with the usual one.
    """
    largest = lapping.longest - lapping.shortest
    for width in (step * leading * 10**power for power in count() for leading in (1, 2, 3, 4, 5, 6, 8)):
        # The classes of a true split add up to at most this. Smaller sums are covered by the entries that reach it.
        total = min(lapping.deficit // width, lapping.segments * (largest // width))
        if total > 4 * most * lapping.segments and lapping.segments * largest - lapping.deficit > 4 * most * width:
            continue  # far too many partitions to be worth counting
        if len(found := list(islice(_partitions(total, lapping.segments, largest // width), most + 1))) <= most:
            break
    splits = (tuple(lapping.longest - min((k + 1) * width - step, largest) for k in each[::-1]) for each in found)
    return list(dict.fromkeys(splits))


def refined(lapping: Lapping, step: int, entries: list[Split], loose: list[Split], each: int) -> list[Split]:
    """Replaces each of the `loose` entries by about `each` that cover the same splits with longer segments.

    If an entry lacks some length, every split that it covers has one segment that is longer by an equal share of that
    length or more. This is the step of Tuy's polyblock algorithm.
    """
    finer = dict.fromkeys(entry for entry in entries if entry not in loose)
    for first in loose:
        level = [first]
        while len(level) < each and any(sum(entry) < lapping.total for entry in level):
            level = list(dict.fromkeys(child for entry in level for child in _lengthened(lapping, step, entry)))
        finer |= dict.fromkeys(level)
    return list(finer)


def _lengthened(lapping: Lapping, step: int, entry: Split) -> Iterator[Split]:
    share = step * -((sum(entry) - lapping.total) // (step * lapping.segments))
    for index, length in enumerate(entry):
        if length + share <= lapping.longest:
            yield tuple(sorted((*entry[:index], length + share, *entry[index + 1 :]), reverse=True))


def _partitions(total: int, parts: int, largest: int) -> Iterator[tuple[int, ...]]:
    """Lists the ways to write `total` as `parts` descending numbers from 0 to `largest`, the most uneven first."""
    if not total:
        yield (0,) * parts
        return
    for first in range(min(total, largest), (total - 1) // parts, -1):
        yield from ((first, *rest) for rest in _partitions(total - first, parts - 1, first))
