"""Packing patterns: filling molds with the beams of one type, as a cutting stock problem whose bars are molds."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from solvers.algorithms.bars import instance as bar_engine
from solvers.algorithms.bars.column_generation.pricing import Pricer
from solvers.algorithms.bars.instance import Band, Cutting, Item, Pattern, Stock, as_cuts
from solvers.algorithms.bars.repair import without_surplus
from solvers.algorithms.bars.scope import Scope
from solvers.precast.instance import BeamType, Instance
from solvers.precast.solution import castings_by_mold, uncast


def packing_problem(items: Sequence[Item], bins: Sequence[tuple[int, int]]) -> bar_engine.Instance:
    """The problem of packing the greatest length of the items into bins, given as (capacity, number) pairs."""
    stock = tuple(Stock(size, size, number, float(size), (Band(0, size, 0.0),)) for size, number in bins)
    return replace(bar_engine.Instance(tuple(items), ()).for_the_most(), stock=stock)


def casting_problem(
    instance: Instance, beam_type: BeamType, counts: Mapping[int, int] | None = None
) -> bar_engine.Instance:
    """The problem of packing a type's beams into `counts` castings of each mold length, by default into any number."""
    counts = dict.fromkeys(instance.molds_for(beam_type), beam_type.pieces()) if counts is None else counts
    return packing_problem(
        beam_type.beams, [(molds.length, counts.get(i, 0)) for i, molds in enumerate(instance.molds)]
    )


def maximal_patterns(instance: Instance, beam_type: BeamType, most: int) -> list[Pattern] | None:
    """The packing patterns to which no ordered beam can be added (section 4.1), or None if they are over `most`."""
    problem = casting_problem(instance, beam_type)
    return Pricer(problem).every(Scope.whole(problem), max(0, most), maximal=True)


def casting_limits(instance: Instance, beam_type: BeamType) -> Iterator[tuple[list[int], int]]:
    """Yields (mold lengths, most castings in them). Within all limits each casting can get a beam (Hall's theorem)."""
    molds, last = instance.molds_for(beam_type), None
    for place, mold in enumerate(molds):
        if (pieces := beam_type.pieces(instance.molds[mold].length)) != last:
            yield molds[place:], pieces
        last = pieces


def as_ordered(
    instance: Instance, beam_type: BeamType, castings: Cutting, counts: Mapping[int, int] | None = None
) -> Cutting:
    """Takes out surplus beams, and moves others so that there are `counts` castings, by default as many as before.

    An added casting can lower the objective, as its bars may come from what would be waste. It must hold a beam.
    """
    counts = castings_by_mold(castings) if counts is None else counts
    surplus = min(uncast(beam_type, castings)) < 0
    result = Counter(without_surplus(casting_problem(instance, beam_type), castings) if surplus else castings)
    for mold in sorted(counts, reverse=True):
        empty = counts[mold] - castings_by_mold(result)[mold]
        while empty > 0 and (moved := _move_beams(instance, beam_type, result, mold, empty)):
            empty -= moved
    return result


def _move_beams(instance: Instance, beam_type: BeamType, castings: Counter[Pattern], mold: int, most: int) -> int:
    """Gives up to `most` empty castings one beam each, and returns how many got one.

    The beam is one that is not cast yet, one that shares a casting, or one that is alone in a longer mold.
    """
    length = instance.molds[mold].length
    for beam, left in enumerate(uncast(beam_type, castings)):
        if left and beam_type.beams[beam].length <= length:
            castings[Pattern(mold, ((beam, 1),))] += min(most, left)
            return min(most, left)
    fitting = [pattern for pattern in castings if beam_type.beams[pattern.cuts[-1][0]].length <= length]
    sources = [pattern for pattern in fitting if sum(quantity for _, quantity in pattern.cuts) > 1]
    sources += [pattern for pattern in fitting if pattern.stock < mold]
    if not sources:
        return 0
    source = sources[0]
    beam, moved = source.cuts[-1][0], min(most, castings[source])
    castings[Pattern(mold, ((beam, 1),))] += moved
    if rest := as_cuts([*source.cuts, (beam, -1)]):
        castings[Pattern(source.stock, rest)] += moved
    castings[source] -= moved
    if not castings[source]:
        del castings[source]
    return moved
