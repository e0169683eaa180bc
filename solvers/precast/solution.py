"""A solution, its score, and the search state that keeps the best solution and the bounds."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from solvers.algorithms.bars.instance import Cutting, Pattern
from solvers.core.search import Score, SearchState, without_noise
from solvers.core.steps import Steps
from solvers.precast.bounds import least_unmet, least_value
from solvers.precast.instance import BeamType, Instance
from solvers.precast.supply import Supply, bars_made, stock_left, supply_cost
from solvers.precast.timetable import Timetable, last_period


class Solution(NamedTuple):
    """A whole plan, in the instance's numbering."""

    castings: Sequence[Cutting]
    """The castings of each beam type. A pattern's stock is the mold length, and its items are the type's beams."""
    timetables: Sequence[Timetable]
    """The timetable of each mold length."""
    supply: Supply

    def score(self, instance: Instance) -> Score | None:
        """None if the solution leaves out beams that it may not, passes the horizon or lacks bars."""
        castings, timetables, supply = self
        unmet = sum(map(unmet_length, instance.types, castings))
        makespan = max(map(last_period, timetables), default=0)
        supplied = bars_made(supply) == bars_needed(instance, castings)
        if (unmet and not instance.allow_unmet) or makespan > instance.horizon or not supplied:
            return None
        if min(stock_left(instance, supply), default=0) < 0:
            return None
        value = without_noise(instance.costs.period * makespan + supply_cost(instance, supply))
        # Ties go to the shorter makespan, and then to fewer castings.
        return Score(unmet, value, makespan, sum(sum(own.values()) for own in castings))


class Casting(NamedTuple):
    """One casting in its place. The pattern names the mold length, and `number` one of its molds, from 0."""

    beam_type: int
    pattern: Pattern
    number: int
    start: int
    """The number of periods before the casting starts."""


class Search(SearchState[Instance, Solution]):
    """One search pursues two objectives in turn: the least unmet length, and the least cost for that length."""

    fallback: Solution | None = None
    """A solution that is offered only if the method ends without one."""

    @property
    def allowance(self) -> int:
        """The length that a better solution may leave unmet."""
        return self.score.unmet if self.score else self.problem.total_length * self.problem.allow_unmet

    def last_period(self, least_waste: float = 0.0) -> int:
        """The longest makespan of a solution that is as cheap as the best, if its waste costs at least this much."""
        period, horizon = self.problem.costs.period, self.problem.horizon
        return int(min(horizon, (self.value * (1 + 1e-9) - least_waste) / period)) if period else horizon

    def infeasible(self) -> bool:
        """Whether it is proved that there is no solution."""
        return self.unmet_bound > 0 and not self.problem.allow_unmet

    def casts_the_most(self) -> bool:
        """Whether there is a solution, and it is proved that none casts more."""
        return self.score is not None and self.score.unmet <= self.unmet_bound

    def done(self) -> bool:
        """Whether nothing is left to prove, or the plan is as good as the order asks."""
        return self.infeasible() or (self.casts_the_most() and self.proved()) or self.tracker.content

    def offer(self, solution: Solution) -> Score | None:
        """A solution that casts more becomes the best even if it costs more, and then the bound rises too."""
        before = self.score.unmet if self.score else math.inf
        score = super().offer(solution)
        if self.problem.allow_unmet and score and score.unmet < before:
            self.value = score.value
            self.raise_bound(least_value(self.problem, score.unmet))
        return score

    def raise_bound(self, bound: float) -> None:
        """An infinite bound, while there is no solution, proves that not everything can be cast."""
        if min(bound, self.value) == math.inf:
            self.raise_unmet_bound(1)
        super().raise_bound(bound)

    def raise_unmet_bound(self, unmet: int) -> None:
        """Rounds the bound up to a length that beams can have together."""
        if unmet > 0:
            super().raise_unmet_bound(-(-unmet // self.problem.beam_grid) * self.problem.beam_grid)

    def run(self, method: Steps) -> None:
        """Takes the bound of equation 3.17, and then the method's steps until they or the run end."""
        self.raise_unmet_bound(least_unmet(self.problem))
        if not self.problem.allow_unmet and not self.infeasible():
            self.raise_bound(least_value(self.problem))
        if not self.infeasible():
            self.tracker.follow(method)
        if self.fallback and not self.score:
            self.offer(self.fallback)
            self.tracker.beat_start = False


def castings_by_mold(castings: Cutting) -> Counter[int]:
    """Counts one type's castings by mold length."""
    counts = Counter[int]()
    for pattern, count in castings.items():
        counts[pattern.stock] += count
    return counts


def uncast(beam_type: BeamType, castings: Cutting) -> list[int]:
    """For each of the type's beams, its demand less what is cast."""
    left = [beam.demand for beam in beam_type.beams]
    for (_, beams), count in castings.items():
        for beam, quantity in beams:
            left[beam] -= quantity * count
    return left


def unmet_length(beam_type: BeamType, castings: Cutting) -> int:
    """The total length of the type's beams that are not cast."""
    return sum(beam.length * left for beam, left in zip(beam_type.beams, uncast(beam_type, castings), strict=True))


def curing_counts(instance: Instance, castings: Sequence[Cutting]) -> list[Counter[int]]:
    """For each mold length, the number of castings of each curing time."""
    counts = [Counter[int]() for _ in instance.molds]
    for beam_type, own in zip(instance.types, castings, strict=True):
        for pattern, count in own.items():
            counts[pattern.stock][beam_type.curing] += count
    return counts


def placements(instance: Instance, solution: Solution) -> Iterator[Casting]:
    """Gives each casting a place in the timetables."""
    waiting: dict[tuple[int, int], list[tuple[int, Pattern]]] = defaultdict(list)
    for beam_type, castings in enumerate(solution.castings):
        for pattern, count in sorted(castings.items()):
            waiting[pattern.stock, instance.types[beam_type].curing] += [(beam_type, pattern)] * count
    queues = {key: iter(own) for key, own in waiting.items()}
    for mold, timetable in enumerate(solution.timetables):
        work = (jobs for jobs, molds in sorted(timetable.items(), reverse=True) if jobs for _ in range(molds))
        for number, jobs in enumerate(work):
            start = 0
            for curing in (curing for curing, castings in jobs for _ in range(castings)):
                yield Casting(*next(queues[mold, curing]), number, start)
                start += curing


def bars_needed(instance: Instance, castings: Sequence[Cutting]) -> Counter[int]:
    """Counts the bars that the castings need, by mold length."""
    needed = Counter[int]()
    for beam_type, own in zip(instance.types, castings, strict=True):
        for pattern, count in own.items():
            needed[pattern.stock] += count * beam_type.bars
    return +needed
