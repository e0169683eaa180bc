"""Filling molds with the beams of one type, which is a cutting problem whose bars are the molds."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from solvers.algorithms.bars.column_generation.pricing import Pricer
from solvers.algorithms.bars.instance import Band, Cutting, Instance, Item, Pattern, Stock, as_cuts
from solvers.algorithms.bars.repair import without_surplus
from solvers.algorithms.bars.scope import Scope
from solvers.precast.plant import BeamType, Plant
from solvers.precast.solution import castings_by_mold, uncast


def packing_problem(items: Sequence[Item], bins: Sequence[tuple[int, int]]) -> Instance:
    """Leave the least length of the items out of these (capacity, number) bins."""
    stock = tuple(Stock(size, size, number, float(size), (Band(0, size, 0.0),)) for size, number in bins)
    return replace(Instance(tuple(items), ()).for_the_most(), stock=stock)


def filling_problem(plant: Plant, kind: BeamType, counts: Mapping[int, int] | None = None) -> Instance:
    """For so many castings in each mold length; left out, for any number in the molds that suit the type."""
    counts = dict.fromkeys(plant.molds_for(kind), kind.pieces()) if counts is None else counts
    return packing_problem(kind.beams, [(molds.length, counts.get(i, 0)) for i, molds in enumerate(plant.molds)])


def maximal_patterns(plant: Plant, kind: BeamType, most: int) -> list[Pattern] | None:
    """The fillings to which no ordered beam can be added (section 4.1), or None if there are over `most`."""
    problem = filling_problem(plant, kind)
    return Pricer(problem).every(Scope.whole(problem), max(0, most), maximal=True)


def casting_limits(plant: Plant, kind: BeamType) -> Iterator[tuple[list[int], int]]:
    """(mold lengths, most castings in them). Within these limits, each casting can be given a beam (Hall's theorem)."""
    molds, last = plant.molds_for(kind), None
    for place, mold in enumerate(molds):
        if (pieces := kind.pieces(plant.molds[mold].length)) != last:
            yield molds[place:], pieces
        last = pieces


def as_ordered(plant: Plant, kind: BeamType, castings: Cutting, counts: Mapping[int, int] | None = None) -> Cutting:
    """Takes out surplus beams, and moves others so that there are `counts` castings, by default as many as before.

    An added casting can lower the objective, as its bars may come from what would be waste. It must hold a beam.
    """
    counts = castings_by_mold(castings) if counts is None else counts
    surplus = min(uncast(kind, castings)) < 0
    result = Counter(without_surplus(filling_problem(plant, kind), castings) if surplus else castings)
    for mold in sorted(counts, reverse=True):
        empty = counts[mold] - castings_by_mold(result)[mold]
        while empty > 0 and (moved := _move_beams(plant, kind, result, mold, empty)):
            empty -= moved
    return result


def _move_beams(plant: Plant, kind: BeamType, castings: Counter[Pattern], mold: int, most: int) -> int:
    """Gives up to `most` empty castings a beam each: one that is not cast, has company or is alone in a longer mold."""
    length = plant.molds[mold].length
    for beam, left in enumerate(uncast(kind, castings)):
        if left and kind.beams[beam].length <= length:
            castings[Pattern(mold, ((beam, 1),))] += min(most, left)
            return min(most, left)
    fitting = [pattern for pattern in castings if kind.beams[pattern.cuts[-1][0]].length <= length]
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
