"""Packing patterns: filling molds with the beams of one type, as a cutting stock problem whose bars are molds."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from solvers.algorithms.bars import instance as bar_engine
from solvers.algorithms.bars.column_generation.pricing import Pricer
from solvers.algorithms.bars.instance import Band, Cutting, Item, Pattern, Stock, as_cuts
from solvers.algorithms.bars.repair import without_surplus
from solvers.algorithms.bars.scope import Scope
from solvers.core.arrays import floats
from solvers.precast.instance import BeamType, Instance
from solvers.precast.solution import castings_by_mold, uncast


def packing_problem(items: Sequence[Item], bins: Iterable[tuple[int, int]]) -> bar_engine.Instance:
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


def bar_problem(instance: Instance, needed: Mapping[int, int], stock: Iterable[tuple[int, int]]) -> bar_engine.Instance:
    """The problem of cutting the bars needed for each mold length from stock, given as (length, number) pairs."""
    return packing_problem([Item(molds.length, needed.get(i, 0)) for i, molds in enumerate(instance.molds)], stock)


def full_patterns(
    problem: bar_engine.Instance, most: int, spare: float = math.inf, maximal: bool = True
) -> list[Pattern] | None:
    """Lists a packing problem's patterns that leave at most `spare` of their bin, or None if they are over `most`.

    With `maximal` it lists only those to which no item can be added (section 4.1).
    """
    ceilings = floats(min(0, spare - each.capacity) for each in problem.stock)
    return Pricer(problem).within(floats(problem.weights), Scope.whole(problem), ceilings, max(0, most), maximal)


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
