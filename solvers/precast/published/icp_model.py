"""The model ICP of Araújo, Bonates and Prata (section 3.1): a binary variable for each pattern, mold and period.

Periods count in the plant's beats, from 0.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

from pyscipopt import SCIP_PARAMSETTING, Model, Variable  # type: ignore[attr-defined]

from solvers.algorithms.bars.instance import Cuts, Pattern, as_cuts
from solvers.core.scip import Outcome, Terms, Values, linear, minimise
from solvers.precast.castings import as_ordered, casting_limits
from solvers.precast.published.patterns import Patterns, too_large
from solvers.precast.scale import cost_scale, length_scale
from solvers.precast.solution import Casting, Search, Solution, placements, uncast
from solvers.precast.supply import Splice, Supply, splice_waste
from solvers.precast.timetable import last_period

MOST_VARIABLES = 100_000


class Window(NamedTuple):
    """The castings that are fixed. Others start from period `first` on, and from `relaxed` on only in fractions."""

    fixed: frozenset[Casting]
    first: int
    relaxed: int


def periods_to_model(search: Search, patterns: Patterns) -> int:
    """The paper's T, less the periods that no solution as good as the best can use. Refuses too large a model."""
    instance = search.problem
    periods = search.last_period() // instance.time_step
    each = Counter(pattern.stock for _, pattern in patterns.packing)
    size = periods * sum(molds.quantity * (each[mold] + 1) for mold, molds in enumerate(instance.molds))
    if size > MOST_VARIABLES:
        raise too_large(f"the paper's model would have {size:,} variables, and {MOST_VARIABLES:,} are the most")
    return periods


def with_patterns_of(patterns: Patterns, solution: Solution) -> Patterns:
    """Adds the solution's fillings, which need not be maximal, so that the model can start from it."""
    own = ((beam_type, pattern) for beam_type, castings in enumerate(solution.castings) for pattern in castings)
    return patterns._replace(packing=list(dict.fromkeys([*patterns.packing, *own])))


class IcpModel:
    """Each method that adds rules is named after them and cites their equations."""

    def __init__(self, model: Model, search: Search, patterns: Patterns, periods: int, window: Window) -> None:
        instance = self._instance = search.problem
        self._model, self._search, self._window, self._periods = model, search, window, periods
        self.scale = cost_scale(instance)
        self._time_steps = [beam_type.curing // instance.time_step for beam_type in instance.types]
        self._starts = {casting: self._variable(casting) for casting in self._castings(patterns)}
        cost = self.scale(instance.costs.period * instance.time_step)
        self._working = [model.addVar(vtype=self._kind(period), ub=1, obj=cost) for period in range(periods)]
        self._curing: dict[tuple[int, int, int], Variable] = {}
        self._unmet: dict[tuple[int, int], Variable] = {}
        self._cut = {p: self._bars(instance.rest(p.stock, instance.load(p.cuts)).cost) for p in patterns.cutting}
        self._spliced = {
            s: self._bars(instance.costs.remnant * splice_waste(instance, s)) for s in patterns.overlapping
        }
        self._work_without_pause(self._hold_while_curing())
        self._meet_demand()
        self._leave_no_casting_empty()
        self._keep_within_stock()
        self._make_the_bars_needed()

    def _castings(self, patterns: Patterns) -> Iterator[Casting]:
        fixed = self._window.fixed
        held = {
            (c.pattern.stock, c.number, c.start + time_step)
            for c in fixed
            for time_step in range(self._time_steps[c.beam_type])
        }
        yield from sorted(fixed)
        for beam_type, pattern in patterns.packing:
            for number in range(self._instance.molds[pattern.stock].quantity):
                starts = range(self._window.first, self._periods - self._time_steps[beam_type] + 1)
                yield from (
                    Casting(beam_type, pattern, number, s) for s in starts if (pattern.stock, number, s) not in held
                )

    def _kind(self, period: int) -> str:
        return "B" if period < self._window.relaxed else "C"

    def _variable(self, casting: Casting) -> Variable:
        return self._model.addVar(vtype=self._kind(casting.start), lb=int(casting in self._window.fixed), ub=1)

    def _bars(self, cost: float) -> Variable:
        return self._model.addVar(vtype="I", ub=self._instance.most_bars, obj=self.scale(cost))

    def _hold_while_curing(self) -> dict[tuple[int, int, int], Terms]:
        """3.4 to 3.6, as one equation for each mold and period. Returns what can occupy the mold then."""
        occupying: dict[tuple[int, int, int], Terms] = defaultdict(list)
        running: dict[tuple[int, int, int], Terms] = defaultdict(list)
        for (beam_type, pattern, number, start), variable in self._starts.items():
            occupying[pattern.stock, number, start].append((variable, 1))
            for period in range(start + 1, start + self._time_steps[beam_type]):
                running[pattern.stock, number, period].append((variable, 1))
        for slot, terms in running.items():
            self._curing[slot] = self._model.addVar(ub=1)
            self._model.addCons(linear([*terms, (self._curing[slot], -1)]) == 0)
            occupying[slot].append((self._curing[slot], 1))
        return occupying

    def _work_without_pause(self, occupying: dict[tuple[int, int, int], Terms]) -> None:
        """3.2, 3.8 and 3.7."""
        in_period: list[Terms] = [[] for _ in self._working]
        for (mold, number, period), terms in occupying.items():
            self._model.addCons(linear(terms) <= 1)
            in_period[period] += terms
            if period:
                before = ((variable, -1) for variable, _ in occupying.get((mold, number, period - 1), ()))
                self._model.addCons(linear([*terms, *before]) <= 0)
        molds = sum(molds.quantity for molds in self._instance.molds)
        for terms, working in zip(in_period, self._working, strict=True):
            self._model.addCons(linear([*terms, (working, -molds)]) <= 0)

    def _meet_demand(self) -> None:
        """3.3, less as much unmet length as the best solution leaves."""
        instance, model, allowance = self._instance, self._model, self._search.allowance
        cast: dict[tuple[int, int], Terms] = defaultdict(list)
        for casting, variable in self._starts.items():
            for number, quantity in casting.pattern.cuts:
                cast[casting.beam_type, number].append((variable, quantity))
        lengths, unmet = length_scale(instance), []
        for index, beam_type in enumerate(instance.types):
            for number, beam in enumerate(beam_type.beams):
                left = model.addVar(vtype="I", ub=min(beam.demand, allowance // beam.length))
                model.addCons(linear([*cast[index, number], (left, 1)]) >= beam.demand)
                unmet.append((left, lengths(beam.length)))
                self._unmet[index, number] = left
        model.addCons(linear(unmet) <= lengths(allowance))

    def _leave_no_casting_empty(self) -> None:
        """Not in the paper, which casts surplus beams."""
        counts: dict[tuple[int, int], Terms] = defaultdict(list)
        for casting, variable in self._starts.items():
            counts[casting.beam_type, casting.pattern.stock].append((variable, 1))
        for index, beam_type in enumerate(self._instance.types):
            for molds, most in casting_limits(self._instance, beam_type):
                if most < self._periods * sum(self._instance.molds[mold].quantity for mold in molds):
                    self._model.addCons(linear(term for mold in molds for term in counts[index, mold]) <= most)

    def _keep_within_stock(self) -> None:
        """3.9 and 3.10."""
        used: dict[int, Terms] = defaultdict(list)
        for pattern, variable in self._cut.items():
            used[pattern.stock].append((variable, 1))
        for splice, variable in self._spliced.items():
            for stock, taken in Counter(splice[1:]).items():
                used[stock].append((variable, taken))
        for stock, terms in used.items():
            self._model.addCons(
                linear(terms) <= min(self._instance.stock[stock].available, 2 * self._instance.most_bars)
            )

    def _make_the_bars_needed(self) -> None:
        """3.11."""
        balance: dict[int, Terms] = defaultdict(list)
        for pattern, variable in self._cut.items():
            for mold, quantity in pattern.cuts:
                balance[mold].append((variable, quantity))
        for splice, variable in self._spliced.items():
            balance[splice.mold].append((variable, 1))
        for (beam_type, pattern, _, _), variable in self._starts.items():
            if bars := self._instance.types[beam_type].bars:
                balance[pattern.stock].append((variable, -bars))
        for terms in balance.values():
            self._model.addCons(linear(terms) == 0)

    def start_from(self, solution: Solution) -> None:
        """Gives SCIP a first solution, if it agrees with the window."""
        time_step = self._instance.time_step
        castings = [
            casting._replace(start=casting.start // time_step) for casting in placements(self._instance, solution)
        ]
        if not (self._window.fixed <= set(castings) <= self._starts.keys()):
            return
        values = [(self._starts[casting], 1) for casting in castings]
        for beam_type, pattern, number, start in castings:
            values += [
                (self._curing[pattern.stock, number, start + n], 1) for n in range(1, self._time_steps[beam_type])
            ]
        makespan = max(map(last_period, solution.timetables)) // time_step
        values += [(working, 1) for working in self._working[:makespan]]
        for beam_type, left in enumerate(map(uncast, self._instance.types, solution.castings)):
            values += [(self._unmet[beam_type, beam], number) for beam, number in enumerate(left)]
        values += [(self._cut[pattern], count) for pattern, count in solution.supply.cutting.items()]
        values += [(self._spliced[splice], count) for splice, count in solution.supply.splices.items()]
        first = self._model.createSol()
        for variable, value in values:
            self._model.setSolVal(first, variable, value)
        self._model.addSol(first)

    def solve(self, on_bound: Callable[[float], None] | None) -> tuple[Outcome, list[Casting] | None]:
        """Offers the search each solution that is whole. Returns the best solution's castings before `relaxed`."""
        chosen = None

        def on_solution(values: Values) -> None:
            nonlocal chosen
            whole = (pair for pair in self._starts.items() if pair[0].start < self._window.relaxed)
            chosen = [casting for casting, variable in whole if values(variable)]
            self._search.offer(self._solution(chosen, values))

        def scaled(bound: float) -> None:
            if on_bound:
                on_bound(bound * self.scale.unit)

        # On these many alike binaries, presolving, cuts and strong branching take far more time than they save.
        self._model.setPresolve(SCIP_PARAMSETTING.OFF)
        self._model.setSeparating(SCIP_PARAMSETTING.OFF)
        self._model.setParams({"misc/usesymmetry": 0, "branching/pscost/priority": 100_000})
        return minimise(self._model, self._search.tracker, on_solution, scaled), chosen

    def _solution(self, chosen: list[Casting], values: Values) -> Solution:
        instance = self._instance
        castings = [Counter[Pattern]() for _ in instance.types]
        jobs: list[list[list[tuple[int, int]]]] = [[[] for _ in range(molds.quantity)] for molds in instance.molds]
        for beam_type, pattern, number, _ in chosen:
            castings[beam_type][pattern] += 1
            jobs[pattern.stock][number].append((instance.types[beam_type].curing, 1))
        cutting = {pattern: count for pattern, variable in self._cut.items() if (count := values(variable))}
        splices: dict[Splice, int] = {s: count for s, variable in self._spliced.items() if (count := values(variable))}
        return Solution(
            [as_ordered(instance, beam_type, own) for beam_type, own in zip(instance.types, castings, strict=True)],
            [Counter[Cuts](map(as_cuts, molds)) for molds in jobs],
            Supply(cutting, splices),
        )
