"""The ways to make bars for molds: lists of all of them, and a greedy choice."""

from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import combinations_with_replacement, islice

import numpy as np

from solvers.algorithms.bars.instance import Cuts, Pattern
from solvers.core.arrays import Integers, integers
from solvers.core.steps import Working
from solvers.precast.plant import Plant
from solvers.precast.solution import Splice, Supply, splice_waste, stock_left

NO_BARS = Supply({}, {})
# A greedy step tries so many new stocks and remnants, mold lengths in one pattern, and loads of one bar.
_STOCKS, _LENGTHS, _LOADS = 8, 8, 150


def molds_with_bars(plant: Plant) -> list[int]:
    """The mold lengths for which a bar may be needed and can be made."""
    shortest = min((kind.beams[-1].length for kind in plant.types if kind.bars), default=plant.longest_bar + 1)
    return [index for index, molds in enumerate(plant.molds) if shortest <= molds.length <= plant.longest_bar]


def cutting_patterns(plant: Plant, most_each: int, most: int) -> list[list[Pattern] | None]:
    """For each stock all its patterns (section 4.2), or None if they are over `most_each` or bring the sum over `most`.

    The remnants that a pattern yields follow from its cuts, so they make no further patterns.
    """
    molds, lists = molds_with_bars(plant), []
    for stock in range(len(plant.stock)):
        patterns = _patterns_of(plant, stock, molds, min(most_each, most))
        # A list that was given up has taken time too.
        most -= min(most, most_each) // 4 if patterns is None else len(patterns)
        lists.append(patterns)
    return lists


def _patterns_of(plant: Plant, stock: int, molds: list[int], most: int) -> list[Pattern] | None:
    """Short bars go first, so a pattern that has no room for one length is done with."""
    rooms: list[tuple[int, Cuts]] = [(plant.stock[stock].length, ())]
    patterns: list[Pattern] = []
    for mold in reversed(molds):
        length = plant.molds[mold].length
        rooms = [(room, cuts) for room, cuts in rooms if room >= length]
        if not rooms:
            break
        fitting = [min(room // length, plant.most_bars) for room, _ in rooms]
        if len(patterns) + sum(fitting) > most:
            return None
        pairs = zip(rooms, fitting, strict=True)
        added = [(room - n * length, ((mold, n), *cuts)) for (room, cuts), top in pairs for n in range(1, top + 1)]
        patterns += [Pattern(stock, cuts) for _, cuts in added]
        rooms += added
    return patterns


def splicing_patterns(plant: Plant, most: int) -> list[Splice] | None:
    """All splices (section 4.3), or None if there are over `most`."""
    overlap, molds = plant.overlap, molds_with_bars(plant)
    if overlap is None or not molds:
        return []
    remnants = [stock for stock, bar in enumerate(plant.stock) if bar.remnant]
    if len(remnants) ** 2 * len(molds) > 20 * most:
        return None
    pairs = (Splice(mold, *pair) for mold in molds for pair in combinations_with_replacement(remnants, 2))
    splices = [splice for splice in pairs if splice_waste(plant, splice) >= overlap]
    return splices if len(splices) <= most else None


class Rack:
    """The stock that is left."""

    def __init__(self, plant: Plant, taken: Supply = NO_BARS) -> None:
        self._plant = plant
        self._left = integers(stock_left(plant, taken))
        self._lengths = integers(bar.length for bar in plant.stock)
        self._remnant = np.array([bar.remnant for bar in plant.stock], bool)

    def take(self, way: Pattern | Splice, needed: Counter[int], most: int) -> int:
        """Uses a way up to `most` times, as far as its stock and the need for its bars go, and lowers both."""
        taken, made = (Counter(way[1:]), [(way.mold, 1)]) if isinstance(way, Splice) else ({way.stock: 1}, way.cuts)
        count = min(most, *(int(self._left[s]) // n for s, n in taken.items()), *(needed[m] // n for m, n in made))
        for stock, number in taken.items():
            self._left[stock] -= count * number
        needed.subtract({mold: count * number for mold, number in made})
        return count

    def shortest(self, length: int) -> Iterator[int]:
        """Some of the stocks that hold this length: the shortest new ones and the shortest remnants."""
        usable = (self._left > 0) & (self._lengths >= length)
        for sort in (self._remnant, ~self._remnant):
            yield from np.flatnonzero(usable & sort)[:_STOCKS].tolist()

    def best_splice(self, mold: int) -> Splice | None:
        """The one with the least waste."""
        if self._plant.overlap is None:
            return None
        stocks: Integers = np.repeat(np.arange(len(self._left)), np.clip(self._left, 0, 2) * self._remnant)
        lengths, needed = self._lengths[stocks], self._plant.molds[mold].length + self._plant.overlap
        partners = np.maximum(np.searchsorted(lengths, needed - lengths), np.arange(len(stocks)) + 1)
        firsts = np.flatnonzero(partners < len(stocks))
        if not len(firsts):
            return None
        first = firsts[np.argmin(lengths[firsts] + lengths[partners[firsts]])]
        return Splice(mold, int(stocks[first]), int(stocks[partners[first]]))


def usable_part(plant: Plant, supply: Supply, needed: Mapping[int, int]) -> Supply:
    """As much of a supply as makes bars that are needed, from stock that there is."""
    rack, left = Rack(plant), Counter(needed)
    cutting = Counter({way: rack.take(way, left, count) for way, count in supply.cutting.items()})
    sound = (pair for pair in supply.splices.items() if splice_waste(plant, pair[0]) >= (plant.overlap or 0))
    return Supply(+cutting, +Counter({way: rack.take(way, left, count) for way, count in sound}))


def make_bars(
    plant: Plant, needed: Mapping[int, int], start: Supply = NO_BARS, frugal: bool = False,
    rng: np.random.Generator | None = None,
) -> Working[Supply]:  # fmt: skip
    """Adds the bars needed to `start` as far as the stock goes, longest first, each in the cheapest way per length.

    With `frugal` a way costs the stock that it takes, not its waste. With `rng` the choices vary.
    """
    rack, left = Rack(plant, start), Counter(dict(sorted(needed.items())))
    cutting, splices = Counter(start.cutting), Counter(start.splices)
    while left := +left:
        mold = next(iter(left))
        ways = list(_ways(plant, rack, left, frugal, rng))
        yield 100.0 + 2 * len(ways) + len(plant.stock) / 20 + len(left) / 10
        if not ways:
            del left[mold]
            continue
        *_, way = min(ways, key=lambda way: way[:2])
        count = rack.take(way, left, int(rng.integers(left[mold])) + 1 if rng else left[mold])
        if isinstance(way, Splice):
            splices[way] += count
        else:
            cutting[way] += count
    return Supply(cutting, splices)


def _ways(
    plant: Plant, rack: Rack, left: Mapping[int, int], frugal: bool, rng: np.random.Generator | None
) -> Iterator[tuple[float, int, Pattern | Splice]]:
    """Ways to make the first of the bars left, each with its cost per length and, to break ties, minus its length."""
    mold = next(iter(left))
    length = plant.molds[mold].length
    for stock in rack.shortest(length):
        for load, cuts in _loads(plant, plant.stock[stock].length, left, rng).items():
            cost = plant.stock[stock].length if frugal else plant.rest(stock, load).cost
            yield cost / load, -load, Pattern(stock, cuts)
    if splice := rack.best_splice(mold):
        waste = splice_waste(plant, splice)
        yield (length + waste if frugal else plant.costs.remnant * waste) / length, -length, splice


def _loads(plant: Plant, capacity: int, left: Mapping[int, int], rng: np.random.Generator | None) -> dict[int, Cuts]:
    """One way to reach each of some loads, with at least one of the first bars left."""
    first = next(iter(left))
    spare = capacity - plant.molds[first].length
    others = (mold for mold in left if mold != first and plant.molds[mold].length <= spare)
    loads: dict[int, Cuts] = {0: ()}
    for mold in [first, *islice(others, _LENGTHS)]:
        length, grown = plant.molds[mold].length, {} if mold == first else loads.copy()
        for load, cuts in loads.items():
            most = min(left[mold], (capacity - load) // length)
            for quantity in range(most, 0, -1 - most * len(loads) // (10 * _LOADS)):
                grown[load + quantity * length] = (*cuts, (mold, quantity))
        kept = sorted(grown, reverse=True)
        if len(kept) > _LOADS:
            step = len(kept) // _LOADS + 1
            kept = kept[: _LOADS // 5] + kept[int(rng.integers(step)) if rng else 0 :: step]
        loads = {load: grown[load] for load in kept}
    return loads
