"""The Benders subproblems: pack the beams, schedule the molds and make the bars. Each failure gives a cut."""

from collections import Counter
from collections.abc import Sequence

from solvers.algorithms.bars.instance import Cutting
from solvers.core.steps import Steps, Working
from solvers.precast.auto.benders_decomposition.benders_cuts import BendersCuts, Counts, Restrictions, cut_from_prices
from solvers.precast.auto.benders_decomposition.bin_packing import Depth, Packing, pack, pack_timetable
from solvers.precast.auto.benders_decomposition.master import MasterSolution
from solvers.precast.castings import as_ordered, bar_problem, casting_problem
from solvers.precast.greedy import greedy, timetables_of
from solvers.precast.solution import Search, Solution, bars_needed, castings_by_mold, curing_counts, unmet_length
from solvers.precast.supply import Splice, Supply, Way, bars_made, make_bars, stock_left, supply_cost
from solvers.precast.timetable import Timetable, busy, last_period

# A feasibility cut must cut off a proposal by this share of its size, which is well beyond SCIP's tolerance.
_CLEAR_SHORTFALL = 1e-5
# After this many failures, a type's maximal patterns enter the model if they are few.
_FAILURES_BEFORE_PATTERNS = 3
_WORK_TO_MAKE_BARS = 50_000


class BendersSubproblems:
    """Builds solutions from the master's. It remembers its packings, since most types get the same counts again."""

    def __init__(self, search: Search, cuts: BendersCuts) -> None:
        self._search, self._instance, self._cuts = search, search.problem, cuts
        self._known: list[dict[Counts, tuple[int, Cutting]]] = [{} for _ in search.problem.types]
        self._failures = Counter[int]()
        self._changes = 0

    def solve(self, proposal: MasterSolution, restrictions: Restrictions, budget: float) -> Working[bool]:
        """Offers the proposal, or a greedy completion if it fails. Returns whether the master was tightened."""
        instance, packed, fits, before = self._instance, [], True, self._changes
        for index, beam_type in enumerate(instance.types):
            castings = restrictions.fixed.get(index)
            if castings is None:
                castings = yield from self._pack(index, proposal, restrictions, budget)
                fits &= unmet_length(beam_type, castings) <= proposal.unmet[index]
            packed.append(castings)
        solution = (yield from self._as_proposed(packed, proposal, restrictions, budget)) if fits else None
        if not (solution and self._search.offer(solution) and solution.castings == packed):
            self._search.offer((yield from greedy(instance, packed, proposal.supply)))
        return self._changes > before

    def round_off(self, proposal: MasterSolution, budget: float, depth: Depth) -> Steps:
        """Offers a greedy solution near a proposal that was rounded from the LP. It adds only feasibility cuts."""
        packed = []
        for index, beam_type in enumerate(self._instance.types):
            problem = casting_problem(self._instance, beam_type, dict(proposal.counts[index]))
            found = yield from pack(self._search, problem, proposal.unmet[index], budget, depth)
            yield from self._add_feasibility_cut(index, proposal, found)
            packed.append(found.cutting)
        self._search.offer((yield from greedy(self._instance, packed, proposal.supply)))

    def _as_proposed(
        self, packed: Sequence[Cutting], proposal: MasterSolution, restrictions: Restrictions, budget: float
    ) -> Working[Solution]:
        """Builds the proposal. A type that needs bars gets all its proposed castings, even if its beams fit fewer."""
        filled = [
            as_ordered(self._instance, beam_type, own, dict(counts)) if beam_type.bars else own
            for beam_type, own, counts in zip(self._instance.types, packed, proposal.counts, strict=True)
        ]
        timetables = yield from self._schedule(filled, proposal.makespan, restrictions, budget)
        return Solution(filled, timetables, (yield from self._supply(filled, proposal.supply, restrictions, budget)))

    def _pack(
        self, index: int, proposal: MasterSolution, restrictions: Restrictions, budget: float
    ) -> Working[Cutting]:
        beam_type, known = self._instance.types[index], self._known[index]
        counts, allowed = dict(proposal.counts[index]), proposal.unmet[index]
        if self._search.score:
            self._remember(index, self._search.best.castings[index])
        for used, (unmet, castings) in known.items():
            if unmet <= allowed and all(count <= counts.get(mold, 0) for mold, count in used):
                return castings
        found = yield from pack(self._search, casting_problem(self._instance, beam_type, counts), allowed, budget)
        self._remember(index, found.cutting)
        if found.unmet > allowed:
            yield from self._cut_off(index, proposal, found, restrictions)
        return found.cutting

    def _remember(self, index: int, castings: Cutting) -> None:
        used = tuple(sorted(castings_by_mold(castings).items()))
        unmet = unmet_length(self._instance.types[index], castings)
        if used not in self._known[index] or unmet < self._known[index][used][0]:
            self._known[index][used] = unmet, castings

    def _cut_off(self, index: int, proposal: MasterSolution, found: Packing, restrictions: Restrictions) -> Steps:
        """Rules out the type's counts by a feasibility cut, else by a no-good cut, else by a restriction."""
        instance, cuts, counts, allowed = (self._instance, self._cuts, proposal.counts[index], proposal.unmet[index])
        capacity = instance.load(counts) + found.unmet
        if not (yield from self._add_feasibility_cut(index, proposal, found)):
            if found.least_unmet > max(allowed, cuts.no_goods[index].get(counts, 0)):
                cuts.no_goods[index][counts] = found.least_unmet
            elif capacity > restrictions.capacity.get(index, 0):
                restrictions.capacity[index] = capacity
            else:
                return
        self._changes += 1
        self._failures[index] += 1
        if self._failures[index] == _FAILURES_BEFORE_PATTERNS:
            yield from cuts.list_packing_patterns(index, self._search.allowance)

    def _add_feasibility_cut(self, index: int, proposal: MasterSolution, found: Packing) -> Working[bool]:
        """Adds the cut from the packing's dual prices if that rules out the proposal, and returns whether it does."""
        if found.prices is None:
            return False
        cut = yield from cut_from_prices(self._instance, self._instance.types[index], found.prices)
        clear = cut.shortfall(proposal.counts[index]) > proposal.unmet[index] + _CLEAR_SHORTFALL * cut.needed
        if clear:
            self._cuts.feasibility[index].append(cut)
        return clear

    def _schedule(
        self, castings: Sequence[Cutting], makespan: int, restrictions: Restrictions, budget: float
    ) -> Working[list[Timetable]]:
        instance, timetables = self._instance, timetables_of(self._instance, castings)
        for mold, counts in enumerate(curing_counts(instance, castings)):
            if last_period(timetables[mold]) <= makespan:
                continue
            molds = instance.molds[mold].quantity
            if timetable := (yield from pack_timetable(self._search, molds, counts, makespan, budget)):
                timetables[mold] = timetable
                continue
            if mold not in self._cuts.timed:
                self._cuts.timed.add(mold)
            else:
                restrictions.idle[mold] = molds * makespan - busy(tuple(counts.items())) + instance.time_step
            self._changes += 1
        return timetables

    def _supply(
        self, castings: Sequence[Cutting], listed: Supply, restrictions: Restrictions, budget: float
    ) -> Working[Supply]:
        """Adds the bars that the master took from pooled stock, by the cheapest of several greedy attempts."""
        instance = self._instance
        needed = bars_needed(instance, castings)
        if not (pooled := needed - bars_made(listed)):
            return listed
        best = listed
        for attempt in range(2 + int(budget / _WORK_TO_MAKE_BARS)):
            rng = self._search.rng if attempt > 1 else None
            supply = yield from make_bars(instance, pooled, listed, frugal=attempt % 8 == 1, rng=rng)
            best = min(best, supply, key=lambda way: (bars_made(way) != needed, supply_cost(instance, way)))
        if bars_made(best) != needed and not self._search.casts_the_most():
            best = yield from self._pack_bars(needed, listed, budget)
        if not restrictions.bars_later:
            self._changes += self._cuts.list_more_patterns()
        return best

    def _pack_bars(self, needed: Counter[int], listed: Supply, budget: float) -> Working[Supply]:
        """Keeps the splices, and has the bar engine fit the other bars into the stock, whatever their waste costs."""
        instance = self._instance
        splices = Counter[Way]({way: count for way, count in listed.items() if isinstance(way, Splice)})
        stock = zip((bar.length for bar in instance.stock), stock_left(instance, splices), strict=True)
        found = yield from pack(self._search, bar_problem(instance, needed - bars_made(splices), stock), 0, budget)
        return splices + Counter(found.cutting)
