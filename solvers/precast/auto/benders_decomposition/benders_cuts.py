"""Benders cuts, which hold for every solution, and restrictions, which only steer the master problem."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from solvers.algorithms.bars.column_generation.pricing import Pricer
from solvers.algorithms.bars.instance import Cutting, Pattern
from solvers.algorithms.bars.scope import Scope
from solvers.core.arrays import Floats, floats
from solvers.core.lengths import MILLION
from solvers.core.steps import Steps, Working
from solvers.precast.bounds import spare_molds, spare_stock
from solvers.precast.castings import bar_problem, casting_problem, full_patterns
from solvers.precast.instance import BeamType, Instance
from solvers.precast.supply import Supply, cutting_patterns

Counts = tuple[tuple[int, int], ...]
"""The (mold length, number of castings) pairs of one type."""

_FIRST_PATTERNS_OF_A_STOCK, _MOST_PATTERNS = 300, 30_000
_MOST_PATTERNS_OF_A_TYPE, _MOST_PATTERNS_OF_ALL_TYPES = 1500, 6000


class FeasibilityCut(NamedTuple):
    """A cut from prices: the worth of a type's castings, plus its unmet length, is at least that of all its beams.

    It holds for any prices that make no beam worth more than its length.
    """

    worth: Mapping[int, float]
    """For each mold length, the most that one casting can be worth."""
    needed: float

    def shortfall(self, counts: Counts) -> float:
        """A lower bound on the length that these castings leave unmet."""
        return self.needed - sum(self.worth.get(mold, 0) * count for mold, count in counts)


class BendersCuts:
    """All that the subproblems have proved. A master problem that obeys nothing else gives a valid bound."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self.feasibility = [list(_cuts_by_length(instance, beam_type)) for beam_type in instance.types]
        self.no_goods: dict[int, dict[Counts, int]] = defaultdict(dict)
        """The no-good cuts of each type: with no more castings than these, at least this length is unmet."""
        self.packing_patterns: dict[int, list[Pattern] | None] = {}
        """All maximal patterns of some types, which imply all their feasibility cuts. None if they are too many."""
        self.timed: set[int] = set()
        """The mold lengths for which the sum of the curing times has proved too coarse."""
        self._listed = _FIRST_PATTERNS_OF_A_STOCK
        self.cutting_patterns = cutting_patterns(instance, self._listed, _MOST_PATTERNS)

    def list_more_patterns(self) -> bool:
        """Lists the cutting patterns of more stocks. False if that cannot be done."""
        before = self.cutting_patterns.count(None)
        while self._listed < _MOST_PATTERNS:
            self._listed *= 10
            patterns = cutting_patterns(self._instance, self._listed, _MOST_PATTERNS)
            patterns = [new if old is None else old for old, new in zip(self.cutting_patterns, patterns, strict=True)]
            if patterns.count(None) < before:
                self.cutting_patterns = patterns
                return True
        return False

    def list_packing_patterns(self, index: int, unmet: int) -> Steps:
        """Lists a type's maximal patterns if they are few. They serve every solution that leaves at most `unmet`."""
        if index not in self.packing_patterns:
            listed = sum(len(own or ()) for own in self.packing_patterns.values())
            most = min(_MOST_PATTERNS_OF_A_TYPE, _MOST_PATTERNS_OF_ALL_TYPES - listed)
            problem = casting_problem(self._instance, self._instance.types[index])
            self.packing_patterns[index] = full_patterns(problem, most, self._spare_room(index, unmet))
            yield 2000.0 + 2 * most

    def list_tight_patterns(self) -> Steps:
        """Where time or stock is just enough to cast everything, few patterns are full enough. Lists those."""
        instance, spare = self._instance, spare_stock(self._instance, 0)
        for index in range(len(instance.types)):
            if self._spare_room(index, 0) < instance.molds[-1].length:
                yield from self.list_packing_patterns(index, 0)
        needed = dict.fromkeys(range(len(instance.molds)), instance.most_bars)
        for stock, bar in enumerate(instance.stock):
            if self.cutting_patterns[stock] is None and spare < instance.molds[-1].length:
                problem = bar_problem(instance, needed, [(bar.length, 1)])
                found = full_patterns(problem, _FIRST_PATTERNS_OF_A_STOCK, spare, maximal=False)
                self.cutting_patterns[stock] = found and [Pattern(stock, cuts) for _, cuts in found]
                yield 2000.0

    def _spare_room(self, index: int, unmet: int) -> int:
        """The most that one casting of a type can leave empty. Empty room takes mold time, and bars that span it."""
        beam_type = self._instance.types[index]
        room = spare_molds(self._instance, unmet) // beam_type.curing
        return min(room, spare_stock(self._instance, unmet) // beam_type.bars) if beam_type.bars else room


@dataclass
class Restrictions:
    """Constraints that steer the master to solutions that can be built. Under any of them its bound is void."""

    capacity: dict[int, int] = field(default_factory=dict)
    """For some types, the least that the castings' molds and the unmet beams must measure together."""
    idle: dict[int, int] = field(default_factory=dict)
    """For some mold lengths, the periods that their molds must have to spare together."""
    fixed: dict[int, Cutting] = field(default_factory=dict)
    """The castings of the types that are kept as they are."""
    stocks: set[int] | None = None
    """The only stocks from which the model may take bars, beside those of `supply`."""
    supply: Supply = field(default_factory=dict)
    bars_later: bool = False
    """Whether the model limits only the bars' total length. Unlike the others this relaxes it, so its bound holds."""

    def __bool__(self) -> bool:
        return bool(self.capacity or self.idle or self.fixed) or self.stocks is not None


def _cuts_by_length(instance: Instance, beam_type: BeamType) -> Iterator[FeasibilityCut]:
    """Yields the first cuts: the beams that are too long for some mold must fit into the longer molds."""
    molds, last = instance.molds_for(beam_type), None
    lengths = [instance.molds[mold].length for mold in molds]
    for place in range(len(molds), -1, -1):
        needed = beam_type.length(longer_than=lengths[place] if place < len(molds) else 0)
        if needed and needed != last:
            yield FeasibilityCut({molds[i]: lengths[i] - lengths[i] % instance.beam_grid for i in range(place)}, needed)
        last = needed


def cut_from_prices(instance: Instance, beam_type: BeamType, prices: Floats) -> Working[FeasibilityCut]:
    """Builds the feasibility cut in which the beams are worth the dual prices of a packing LP."""
    problem = casting_problem(instance, beam_type)
    scope = Scope.whole(problem)
    prices = np.clip(prices, 0, floats(beam.length for beam in beam_type.beams) / MILLION)
    priced = Pricer(problem).best(prices, scope, np.zeros(len(instance.molds)), np.zeros_like(scope.most))
    yield priced.work
    most = np.maximum(0.0, -priced.least) * MILLION * (1 + 1e-12)
    worth = {mold: float(most[mold]) for mold in instance.molds_for(beam_type)}
    return FeasibilityCut(worth, float(prices @ scope.demand) * MILLION * (1 - 1e-12))
