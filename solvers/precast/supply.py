"""Cutting and overlapping patterns, which make the bars: lists of all of them, and a greedy choice among them."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import combinations_with_replacement, islice
from typing import NamedTuple

import numpy as np

from solvers.algorithms.bars.instance import Cuts, Pattern
from solvers.core.arrays import Integers, integers
from solvers.core.steps import Working
from solvers.precast.instance import Instance

# A greedy step tries so many new stocks and remnants, mold lengths in one pattern, and loads of one bar.
_STOCKS, _LENGTHS, _LOADS = 8, 8, 150


class Splice(NamedTuple):
    """One bar for a mold length, spliced from a remnant of the stock `first` and one of the stock `second`."""

    mold: int
    first: int
    second: int


Way = Pattern | Splice
"""A way to make bars: a splice, or a cutting pattern whose items are the mold lengths."""
Supply = Mapping[Way, int]
"""How the bars are made: the number of times that each way is used."""
NO_BARS: Supply = {}


def bars_of(way: Way) -> Cuts:
    """The (mold length, quantity) bars that one use of the way makes."""
    return ((way.mold, 1),) if isinstance(way, Splice) else way.cuts


def stock_of(way: Way) -> Mapping[int, int]:
    """The number of bars of each stock that one use of the way takes."""
    if isinstance(way, Splice):
        return {way.first: 2} if way.first == way.second else {way.first: 1, way.second: 1}
    return {way.stock: 1}


def cost_of(instance: Instance, way: Way) -> float:
    """The weighted waste of one use of the way."""
    if isinstance(way, Splice):
        return instance.costs.remnant * splice_waste(instance, way)
    return instance.rest(way.stock, instance.load(way.cuts)).cost


def bars_made(supply: Supply) -> Counter[int]:
    """Counts the bars that a supply makes, by mold length."""
    made = Counter[int]()
    for way, count in supply.items():
        for mold, quantity in bars_of(way):
            made[mold] += count * quantity
    return made


def stock_left(instance: Instance, supply: Supply) -> list[int]:
    """The number of bars of each stock that the supply leaves."""
    left = [bar.available for bar in instance.stock]
    for way, count in supply.items():
        for stock, taken in stock_of(way).items():
            left[stock] -= count * taken
    return left


def splice_waste(instance: Instance, splice: Splice) -> int:
    """The waste of a splice, which is all that its two remnants have beyond the bar."""
    mold, first, second = splice
    return instance.stock[first].length + instance.stock[second].length - instance.molds[mold].length


def supply_cost(instance: Instance, supply: Supply) -> float:
    """The weighted waste of a supply, which is the last three terms of the objective."""
    return math.fsum(count * cost_of(instance, way) for way, count in supply.items())


def molds_with_bars(instance: Instance) -> list[int]:
    """The mold lengths for which a bar may be needed and can be made."""
    beams = (beam_type.beams[-1].length for beam_type in instance.types if beam_type.bars)
    shortest = min(beams, default=math.inf)
    return [index for index, molds in enumerate(instance.molds) if shortest <= molds.length <= instance.longest_bar]


def cutting_patterns(instance: Instance, most_each: int, most: int) -> list[list[Pattern] | None]:
    """Lists each stock's patterns (section 4.2), or None where they are over `most_each` or bring the sum over `most`.

    The remnants that a pattern yields follow from its cuts, so they make no further patterns.
    """
    molds, lists = molds_with_bars(instance), []
    for stock in range(len(instance.stock)):
        patterns = _patterns_of(instance, stock, molds, min(most_each, most))
        # A list that was given up has taken time too.
        most -= min(most, most_each) // 4 if patterns is None else len(patterns)
        lists.append(patterns)
    return lists


def _patterns_of(instance: Instance, stock: int, molds: list[int], most: int) -> list[Pattern] | None:
    """Adds the mold lengths shortest first, so a pattern that has no room for one length has none for the rest."""
    rooms: list[tuple[int, Cuts]] = [(instance.stock[stock].length, ())]
    patterns: list[Pattern] = []
    for mold in reversed(molds):
        length = instance.molds[mold].length
        rooms = [(room, cuts) for room, cuts in rooms if room >= length]
        if not rooms:
            break
        fitting = [min(room // length, instance.most_bars) for room, _ in rooms]
        if len(patterns) + sum(fitting) > most:
            return None
        pairs = zip(rooms, fitting, strict=True)
        added = [(room - n * length, ((mold, n), *cuts)) for (room, cuts), top in pairs for n in range(1, top + 1)]
        patterns += [Pattern(stock, cuts) for _, cuts in added]
        rooms += added
    return patterns


def splicing_patterns(instance: Instance, most: int) -> list[Splice] | None:
    """All splices (section 4.3), or None if there are over `most`."""
    overlap, molds = instance.overlap, molds_with_bars(instance)
    if overlap is None or not molds:
        return []
    remnants = [stock for stock, bar in enumerate(instance.stock) if bar.remnant]
    if len(remnants) ** 2 * len(molds) > 20 * most:
        return None
    pairs = (Splice(mold, *pair) for mold in molds for pair in combinations_with_replacement(remnants, 2))
    splices = [splice for splice in pairs if splice_waste(instance, splice) >= overlap]
    return splices if len(splices) <= most else None


class StockLeft:
    """The stock that is left while a supply is being built."""

    def __init__(self, instance: Instance, taken: Supply = NO_BARS) -> None:
        self._instance = instance
        self._left = integers(stock_left(instance, taken))
        self._lengths = integers(bar.length for bar in instance.stock)
        self._remnant = np.array([bar.remnant for bar in instance.stock], bool)

    def take(self, way: Way, needed: Counter[int], most: int) -> int:
        """Uses a pattern or splice up to `most` times, as far as stock and `needed` go, and returns how often."""
        taken, made = stock_of(way), bars_of(way)
        count = min(most, *(int(self._left[s]) // n for s, n in taken.items()), *(needed[m] // n for m, n in made))
        for stock, number in taken.items():
            self._left[stock] -= count * number
        needed.subtract({mold: count * number for mold, number in made})
        return count

    def shortest(self, length: int) -> Iterator[int]:
        """Yields the few shortest remnants and the few shortest new stocks that hold this length."""
        usable = (self._left > 0) & (self._lengths >= length)
        for sort in (self._remnant, ~self._remnant):
            yield from np.flatnonzero(usable & sort)[:_STOCKS].tolist()

    def best_splice(self, mold: int) -> Splice | None:
        """The splice with the least waste for this mold length, or None if no two remnants are long enough."""
        if self._instance.overlap is None:
            return None
        stocks: Integers = np.repeat(np.arange(len(self._left)), np.clip(self._left, 0, 2) * self._remnant)
        lengths, needed = self._lengths[stocks], self._instance.molds[mold].length + self._instance.overlap
        partners = np.maximum(np.searchsorted(lengths, needed - lengths), np.arange(len(stocks)) + 1)
        firsts = np.flatnonzero(partners < len(stocks))
        if not len(firsts):
            return None
        first = firsts[np.argmin(lengths[firsts] + lengths[partners[firsts]])]
        return Splice(mold, int(stocks[first]), int(stocks[partners[first]]))


def usable_part(instance: Instance, supply: Supply, needed: Mapping[int, int]) -> Supply:
    """The part of a supply that makes bars that are needed and stays within the stock."""
    available, left, overlap = StockLeft(instance), Counter(needed), instance.overlap or 0
    sound = (way for way in supply if isinstance(way, Pattern) or splice_waste(instance, way) >= overlap)
    return +Counter({way: available.take(way, left, supply[way]) for way in sound})


def make_bars(
    instance: Instance, needed: Mapping[int, int], start: Supply = NO_BARS, frugal: bool = False,
    rng: np.random.Generator | None = None,
) -> Working[Supply]:  # fmt: skip
    """Adds the bars needed to `start` as far as the stock goes, longest first, each in the cheapest way per length.

    With `frugal` a way costs the stock that it takes, not its waste. With `rng` the choices vary.
    """
    available, left = StockLeft(instance, start), Counter(dict(sorted(needed.items())))
    supply = Counter(start)
    while left := +left:
        mold = next(iter(left))
        ways = list(_ways(instance, available, left, frugal, rng))
        yield 100.0 + 2 * len(ways) + len(instance.stock) / 20 + len(left) / 10
        if not ways:
            del left[mold]
            continue
        *_, way = min(ways, key=lambda way: way[:2])
        supply[way] += available.take(way, left, int(rng.integers(left[mold])) + 1 if rng else left[mold])
    return supply


def _ways(
    instance: Instance, available: StockLeft, left: Mapping[int, int], frugal: bool, rng: np.random.Generator | None
) -> Iterator[tuple[float, int, Way]]:
    """Yields (cost per length, minus the length made, pattern or splice) for ways to make the first bar in `left`."""
    mold = next(iter(left))
    length = instance.molds[mold].length
    for stock in available.shortest(length):
        for load, cuts in _loads(instance, instance.stock[stock].length, left, rng).items():
            cost = instance.stock[stock].length if frugal else instance.rest(stock, load).cost
            yield cost / load, -load, Pattern(stock, cuts)
    if splice := available.best_splice(mold):
        waste = splice_waste(instance, splice)
        yield (length + waste if frugal else instance.costs.remnant * waste) / length, -length, splice


def _loads(
    instance: Instance, capacity: int, left: Mapping[int, int], rng: np.random.Generator | None
) -> dict[int, Cuts]:
    """Maps some total lengths within `capacity` to cuts that reach them. Each holds the first bar in `left`."""
    first = next(iter(left))
    spare = capacity - instance.molds[first].length
    others = (mold for mold in left if mold != first and instance.molds[mold].length <= spare)
    loads: dict[int, Cuts] = {0: ()}
    for mold in [first, *islice(others, _LENGTHS)]:
        length, grown = instance.molds[mold].length, {} if mold == first else loads.copy()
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
