"""Turns the counting model's proposals into solutions, and their failures into lessons."""

from collections import Counter
from collections.abc import Sequence

from solvers.algorithms.bars.instance import Cutting
from solvers.core.steps import Steps, Working
from solvers.precast.auto.counting import Proposal
from solvers.precast.auto.fitting import Depth, Fit, fit, fit_timetable
from solvers.precast.auto.lessons import Assumptions, Counts, Lessons, cover_at
from solvers.precast.castings import as_ordered, filling_problem, maximal_patterns
from solvers.precast.greedy import greedy, timetables_of
from solvers.precast.search import Search
from solvers.precast.solution import (
    Solution,
    Supply,
    bars_made,
    bars_needed,
    castings_by_mold,
    curing_counts,
    supply_cost,
    unmet_length,
)
from solvers.precast.supply import make_bars
from solvers.precast.timetable import Timetable, busy, last_period

# A cover must cut off a proposal by this share of its size, which is well beyond SCIP's tolerance.
_CLEAR_SHORTFALL = 1e-5
# After this many failures, a type's maximal patterns enter the model if they are few.
_FAILURES_BEFORE_FILLINGS, _MOST_FILLINGS, _MOST_FILLINGS_IN_ALL = 3, 1500, 6000
_WORK_TO_MAKE_BARS = 50_000


class Realiser:
    """Remembers the packings that it has found, since most types are proposed alike again."""

    def __init__(self, search: Search, lessons: Lessons) -> None:
        self._search, self._plant, self._lessons = search, search.plant, lessons
        self._known: list[dict[Counts, tuple[int, Cutting]]] = [{} for _ in search.plant.types]
        self._failures = Counter[int]()
        self._changes = 0

    def realise(self, proposal: Proposal, assumed: Assumptions, budget: float) -> Working[bool]:
        """Offers the proposal as it stands or else a greedy completion of it. Returns whether anything was learnt."""
        plant, packed, fits, before = self._plant, [], True, self._changes
        for index, kind in enumerate(plant.types):
            castings = assumed.fixed.get(index)
            if castings is None:
                castings = yield from self._pack(index, proposal, assumed, budget)
                fits &= unmet_length(kind, castings) <= proposal.unmet[index]
            packed.append(castings)
        solution = (yield from self._as_proposed(packed, proposal, assumed, budget)) if fits else None
        if not (solution and self._search.offer(solution) and solution.castings == packed):
            self._search.offer((yield from greedy(plant, packed, proposal.supply)))
        return self._changes > before

    def round_off(self, proposal: Proposal, budget: float, depth: Depth) -> Steps:
        """Offers a greedy solution near a proposal that was rounded from fractions. Learns only covers."""
        packed = []
        for index, kind in enumerate(self._plant.types):
            problem = filling_problem(self._plant, kind, dict(proposal.counts[index]))
            found = yield from fit(self._search, problem, proposal.unmet[index], budget, depth)
            yield from self._add_cover(index, proposal, found)
            packed.append(found.cutting)
        self._search.offer((yield from greedy(self._plant, packed, proposal.supply)))

    def _as_proposed(
        self, packed: Sequence[Cutting], proposal: Proposal, assumed: Assumptions, budget: float
    ) -> Working[Solution]:
        """With all castings proposed, even if the beams fit into fewer, wherever that takes bars."""
        filled = [
            as_ordered(self._plant, kind, own, dict(counts)) if kind.bars else own
            for kind, own, counts in zip(self._plant.types, packed, proposal.counts, strict=True)
        ]
        timetables = yield from self._schedule(filled, proposal.makespan, assumed, budget)
        return Solution(filled, timetables, (yield from self._supply(filled, proposal.supply, budget)))

    def _pack(self, index: int, proposal: Proposal, assumed: Assumptions, budget: float) -> Working[Cutting]:
        kind, known = self._plant.types[index], self._known[index]
        counts, allowed = dict(proposal.counts[index]), proposal.unmet[index]
        if self._search.best:
            self._remember(index, self._search.best.castings[index])
        for used, (unmet, castings) in known.items():
            if unmet <= allowed and all(count <= counts.get(mold, 0) for mold, count in used):
                return castings
        found = yield from fit(self._search, filling_problem(self._plant, kind, counts), allowed, budget)
        self._remember(index, found.cutting)
        if found.unmet > allowed:
            yield from self._learn(index, proposal, found, assumed)
        return found.cutting

    def _remember(self, index: int, castings: Cutting) -> None:
        used = tuple(sorted(castings_by_mold(castings).items()))
        unmet = unmet_length(self._plant.types[index], castings)
        if used not in self._known[index] or unmet < self._known[index][used][0]:
            self._known[index][used] = unmet, castings

    def _learn(self, index: int, proposal: Proposal, found: Fit, assumed: Assumptions) -> Steps:
        """Rules out the type's counts: by a cover, else by the engine's proof, else by assuming the loss it had."""
        plant, lessons, counts, allowed = self._plant, self._lessons, proposal.counts[index], proposal.unmet[index]
        capacity = plant.load(counts) + found.unmet
        if not (yield from self._add_cover(index, proposal, found)):
            if found.least_unmet > max(allowed, lessons.least_unmet[index].get(counts, 0)):
                lessons.least_unmet[index][counts] = found.least_unmet
            elif capacity > assumed.capacity.get(index, 0):
                assumed.capacity[index] = capacity
            else:
                return
        self._changes += 1
        self._failures[index] += 1
        if self._failures[index] == _FAILURES_BEFORE_FILLINGS:
            listed = sum(len(fillings or ()) for fillings in lessons.fillings.values())
            most = min(_MOST_FILLINGS, _MOST_FILLINGS_IN_ALL - listed)
            lessons.fillings[index] = maximal_patterns(plant, plant.types[index], most)
            yield 2000.0 + 2 * most

    def _add_cover(self, index: int, proposal: Proposal, found: Fit) -> Working[bool]:
        """Learns the cover from the packing's prices if that rules out the proposal."""
        if found.prices is None:
            return False
        cover = yield from cover_at(self._plant, self._plant.types[index], found.prices)
        clear = cover.shortfall(proposal.counts[index]) > proposal.unmet[index] + _CLEAR_SHORTFALL * cover.needed
        if clear:
            self._lessons.covers[index].append(cover)
        return clear

    def _schedule(
        self, castings: Sequence[Cutting], makespan: int, assumed: Assumptions, budget: float
    ) -> Working[list[Timetable]]:
        plant, timetables = self._plant, timetables_of(self._plant, castings)
        for mold, counts in enumerate(curing_counts(plant, castings)):
            if last_period(timetables[mold]) <= makespan:
                continue
            molds = plant.molds[mold].quantity
            if timetable := (yield from fit_timetable(self._search, molds, counts, makespan, budget)):
                timetables[mold] = timetable
                continue
            if mold not in self._lessons.timed:
                self._lessons.timed.add(mold)
            else:
                assumed.idle[mold] = molds * makespan - busy(tuple(counts.items())) + plant.beat
            self._changes += 1
        return timetables

    def _supply(self, castings: Sequence[Cutting], listed: Supply, budget: float) -> Working[Supply]:
        """Adds the bars that the model took from pooled stock, in the cheapest of some greedy ways."""
        plant = self._plant
        needed = bars_needed(plant, castings)
        if not (pooled := needed - bars_made(listed)):
            return listed
        best = listed
        for attempt in range(2 + int(budget / _WORK_TO_MAKE_BARS)):
            rng = self._search.rng if attempt > 1 else None
            supply = yield from make_bars(plant, pooled, listed, frugal=attempt % 8 == 1, rng=rng)
            best = min(best, supply, key=lambda way: (bars_made(way) != needed, supply_cost(plant, way)))
        self._changes += self._lessons.list_more_patterns()
        return best
