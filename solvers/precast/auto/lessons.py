"""What the counting model has been taught about the plant, and what it is told to assume."""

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
from solvers.core.steps import Working
from solvers.precast.castings import filling_problem
from solvers.precast.plant import BeamType, Plant
from solvers.precast.solution import Supply
from solvers.precast.supply import NO_BARS, cutting_patterns

Counts = tuple[tuple[int, int], ...]
"""(mold length, castings) for one type."""

_FIRST_PATTERNS_OF_A_STOCK, _MOST_PATTERNS = 300, 30_000


class Cover(NamedTuple):
    """Let each beam be worth at most its length. The unmet length and the castings' worth cover all beams' worth."""

    worth: Mapping[int, float]
    """For each mold length, the most that one casting can be worth."""
    needed: float

    def shortfall(self, counts: Counts) -> float:
        """The length that these castings leave unmet at least."""
        return self.needed - sum(self.worth.get(mold, 0) * count for mold, count in counts)


class Lessons:
    """Only what holds for every solution. A model that obeys it gives a valid bound."""

    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self.covers = [list(_covers_by_length(plant, kind)) for kind in plant.types]
        self.least_unmet: dict[int, dict[Counts, int]] = defaultdict(dict)
        """For each type: with no more castings than these, at least this length is unmet."""
        self.fillings: dict[int, list[Pattern] | None] = {}
        """For some types all maximal patterns, which imply all covers; None if they are too many."""
        self.timed: set[int] = set()
        """The mold lengths for which the sum of the curing times has proved too coarse."""
        self._listed = _FIRST_PATTERNS_OF_A_STOCK
        self.patterns = cutting_patterns(plant, self._listed, _MOST_PATTERNS)

    def list_more_patterns(self) -> bool:
        """Lists the cutting patterns of more stocks. False if that cannot be done."""
        before = self.patterns.count(None)
        while self._listed < _MOST_PATTERNS:
            self._listed *= 10
            patterns = cutting_patterns(self._plant, self._listed, _MOST_PATTERNS)
            if patterns.count(None) < before:
                self.patterns = patterns
                return True
        return False


@dataclass
class Assumptions:
    """What steers the model to counts that can be realised. With any of it the model's bound is void."""

    capacity: dict[int, int] = field(default_factory=dict)
    """For some types, the least that the castings' molds and the unmet beams must measure together."""
    idle: dict[int, int] = field(default_factory=dict)
    """For some mold lengths, the periods that their molds must have to spare together."""
    fixed: dict[int, Cutting] = field(default_factory=dict)
    """For some types, their castings."""
    stocks: set[int] | None = None
    """The only stocks from which the model may take bars, beside those of `supply`."""
    supply: Supply = NO_BARS

    def __bool__(self) -> bool:
        return bool(self.capacity or self.idle or self.fixed) or self.stocks is not None


def _covers_by_length(plant: Plant, kind: BeamType) -> Iterator[Cover]:
    """The beams that are too long for some mold must fit into the longer molds."""
    molds, last = plant.molds_for(kind), None
    lengths = [plant.molds[mold].length for mold in molds]
    for place in range(len(molds), -1, -1):
        needed = kind.length(longer_than=lengths[place] if place < len(molds) else 0)
        if needed and needed != last:
            yield Cover({molds[i]: lengths[i] - lengths[i] % plant.beam_grid for i in range(place)}, needed)
        last = needed


def cover_at(plant: Plant, kind: BeamType, prices: Floats) -> Working[Cover]:
    """The cover in which beams are worth the prices of an LP."""
    problem = filling_problem(plant, kind)
    scope = Scope.whole(problem)
    prices = np.clip(prices, 0, floats(beam.length for beam in kind.beams) / MILLION)
    priced = Pricer(problem).best(prices, scope, np.zeros(len(plant.molds)), np.zeros_like(scope.most))
    yield priced.work
    worth = {mold: max(0.0, -float(priced.least[mold])) * MILLION * (1 + 1e-12) for mold in plant.molds_for(kind)}
    return Cover(worth, float(prices @ scope.demand) * MILLION * (1 - 1e-12))
