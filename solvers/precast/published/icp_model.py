"""The integer model ICP of Araújo, Bonates and Prata (section 3.1), with a variable for each pattern, mold and period.

Where that makes too many variables, the molds of one length share theirs, which then count castings. Equal molds can
be swapped, so the plans and the LP bound stay the same. Periods count in the instance's time steps, from 0.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from itertools import product
from typing import NamedTuple

from pyscipopt import SCIP_PARAMSETTING, Variable  # type: ignore[attr-defined]

from solvers.algorithms.bars.instance import Pattern
from solvers.core.grouping import grouped
from solvers.core.objective import Scale
from solvers.core.scip import Terms, Values, linear
from solvers.precast.bounds import least_waste
from solvers.precast.castings import casting_limits
from solvers.precast.models import TimedModel
from solvers.precast.published.patterns import Patterns, solution_of, too_large
from solvers.precast.solution import Casting, Search, Solution, placements, uncast
from solvers.precast.supply import Way, bars_of, cost_of, stock_of

# Up to the first number of variables each mold has its own, as in the paper. Past the second the order is refused.
_MOST_FOR_SINGLE_MOLDS, _MOST_VARIABLES = 20_000, 250_000
# SCIP stops at this many megabytes by its own count, which keeps a long search within the default memory cap.
_MEMORY = 2500


class Dimensions(NamedTuple):
    """What the model's variables range over."""

    packing: Mapping[tuple[int, int], list[Pattern]]
    """The packing patterns of each (beam type, mold length)."""
    ways: list[Way]
    periods: int
    shared: bool
    """Whether the molds of one length share their variables. They all have the number 0 then."""


class Window(NamedTuple):
    """The castings that are fixed. Others start from period `first` on, and from `relaxed` on only in fractions."""

    fixed: Mapping[Casting, int]
    first: int
    relaxed: int


def dimensions_of(search: Search, patterns: Patterns) -> Dimensions:
    """Adds the best solution's patterns, and drops the periods that no solution as good can use."""
    instance, packing = search.problem, defaultdict(list)
    own = ((index, pattern) for index, castings in enumerate(search.best.castings) for pattern in castings)
    for index, pattern in dict.fromkeys([*patterns.packing, *own]):
        packing[index, pattern.stock].append(pattern)
    periods = search.last_period(least_waste(instance, search.allowance)) // instance.time_step
    sizes = [(periods * (len(listed) + 1), instance.molds[mold].quantity) for (_, mold), listed in packing.items()]
    if (size := sum(size for size, _ in sizes)) > _MOST_VARIABLES:
        raise too_large(f"the paper's model would have {size:,} variables, and {_MOST_VARIABLES:,} are the most")
    return Dimensions(packing, patterns.ways, periods, sum(n * molds for n, molds in sizes) > _MOST_FOR_SINGLE_MOLDS)


class IcpModel:
    """Each method that adds constraints is named after their rule and cites their equations."""

    def __init__(self, model: TimedModel, search: Search, dimensions: Dimensions, window: Window) -> None:
        instance = self._instance = search.problem
        self._model, self._search, self._dimensions, self._window = model, search, dimensions, window
        self._curing = [beam_type.curing // instance.time_step for beam_type in instance.types]
        self._sizes = [molds.quantity if dimensions.shared else 1 for molds in instance.molds]
        self._castings: dict[Casting, Variable] = {}
        """The paper's x."""
        self._started: dict[tuple[int, int, int, int], Variable] = {}
        """The sum of x over the patterns, for each (beam type, mold length, mold number, period)."""
        self._held: dict[tuple[int, int, int], Variable] = {}
        """The number of molds in use, for each (mold length, mold number, period)."""
        self._unmet: dict[tuple[int, int], Variable] = {}
        cost, periods = instance.costs.period * instance.time_step, range(dimensions.periods)
        self._working = [model.variable(cost, 1, period < window.relaxed) for period in periods]
        self._bars = [(way, model.variable(cost_of(instance, way), instance.most_bars)) for way in dimensions.ways]
        self._choose_patterns()
        self._keep_the_fixed_castings()
        self._hold_molds_without_pause()
        self._meet_demand()
        self._leave_no_casting_empty()
        self._make_the_bars_needed()

    def _taken(self, castings: Mapping[Casting, int]) -> Counter[tuple[int, int, int]]:
        """Counts the molds that these castings hold, for each (mold length, mold number, period)."""
        taken = Counter[tuple[int, int, int]]()
        for (index, pattern, number, start), count in castings.items():
            for period in range(start, start + self._curing[index]):
                taken[pattern.stock, number, period] += count
        return taken

    def _choose_patterns(self) -> None:
        """Equation 3.12. The relaxed periods share one variable for each pattern, which leaves their LP the same."""
        (fixed, first, relaxed), taken = self._window, self._taken(self._window.fixed)
        kept = grouped(fixed, lambda each: (each.beam_type, each.pattern.stock, each.number, each.start))
        for (index, mold), patterns in self._dimensions.packing.items():
            later, size = [], self._sizes[mold]
            starts = range(self._dimensions.periods - self._curing[index] + 1)
            for number, start in product(range(self._instance.molds[mold].quantity // size), starts):
                slot, free = (index, mold, number, start), start >= first and taken[mold, number, start] < size
                if listed := patterns if free else [casting.pattern for casting in kept.get(slot, ())]:
                    self._started[slot] = self._model.variable(0, size, start < relaxed)
                    if start < relaxed:
                        self._share([self._started[slot]], index, listed, number, start)
                    else:
                        later.append(self._started[slot])
            if later:
                self._share(later, index, patterns, 0, relaxed)

    def _keep_the_fixed_castings(self) -> None:
        for casting, count in self._window.fixed.items():
            self._model.scip.chgVarLb(self._castings[casting], count)
            if casting.start < self._window.first:
                self._model.scip.chgVarUb(self._castings[casting], count)

    def _share(self, started: list[Variable], index: int, patterns: list[Pattern], number: int, start: int) -> None:
        """Requires each of the started castings to have one of the patterns."""
        whole, terms = start < self._window.relaxed, [(variable, -1) for variable in started]
        for pattern in patterns:
            variable = self._model.variable(0, self._sizes[pattern.stock] if whole else None, whole)
            self._castings[Casting(index, pattern, number, start)] = variable
            terms.append((variable, 1))
        self._model.scip.addCons(linear(terms) == 0)

    def _hold_molds_without_pause(self) -> None:
        """Equations 3.2 and 3.4 to 3.8: a casting holds its mold while it cures, and an idle mold stays idle."""
        scip, changes = self._model.scip, defaultdict[tuple[int, int, int], Terms](list)
        for (index, mold, number, start), variable in self._started.items():
            changes[mold, number, start].append((variable, 1))
            changes[mold, number, start + self._curing[index]].append((variable, -1))
        molds = list(dict.fromkeys(slot[:2] for slot in changes))
        total = sum(each.quantity for each in self._instance.molds)
        for period, working in enumerate(self._working):
            for mold, number in molds:
                held = self._held[mold, number, period] = self._model.variable(0, self._sizes[mold], whole=False)
                rise = [(held, 1), (self._held[mold, number, period - 1], -1)] if period else [(held, 1)]
                scip.addCons(linear(rise) == linear(changes[mold, number, period]))
                if period:
                    scip.addCons(linear(rise) <= 0)
            scip.addCons(linear([*((self._held[*mold, period], 1) for mold in molds), (working, -total)]) <= 0)

    def _meet_demand(self) -> None:
        """Equation 3.3, less as much unmet length as the best solution leaves."""
        instance, allowance, cast = self._instance, self._search.allowance, defaultdict(list)
        for casting, variable in self._castings.items():
            for number, quantity in casting.pattern.cuts:
                cast[casting.beam_type, number].append((variable, quantity))
        lengths, unmet = Scale(instance.beam_grid, instance.total_length), []
        for index, beam_type in enumerate(instance.types):
            for number, beam in enumerate(beam_type.beams):
                left = self._unmet[index, number] = self._model.variable(0, min(beam.demand, allowance // beam.length))
                self._model.scip.addCons(linear([*cast[index, number], (left, 1)]) >= beam.demand)
                unmet.append((left, lengths(beam.length)))
        self._model.scip.addCons(linear(unmet) <= lengths(allowance))

    def _leave_no_casting_empty(self) -> None:
        """This rule is not in the paper, which casts surplus beams."""
        counts = grouped(self._started, lambda slot: slot[:2])
        for index, beam_type in enumerate(self._instance.types):
            for molds, most in casting_limits(self._instance, beam_type):
                slots = (slot for mold in molds for slot in counts.get((index, mold), ()))
                self._model.scip.addCons(linear((self._started[slot], 1) for slot in slots) <= most)

    def _make_the_bars_needed(self) -> None:
        """Equations 3.9 to 3.11: exactly the bars that the castings need are made, within the stock."""
        instance, used, balance = self._instance, defaultdict(list), defaultdict(list)
        for way, variable in self._bars:
            for stock, taken in stock_of(way).items():
                used[stock].append((variable, taken))
            for mold, quantity in bars_of(way):
                balance[mold].append((variable, quantity))
        for (index, mold, _, _), variable in self._started.items():
            balance[mold].append((variable, -instance.types[index].bars))
        for stock, terms in used.items():
            self._model.scip.addCons(linear(terms) <= min(instance.stock[stock].available, 2 * instance.most_bars))
        for terms in balance.values():
            self._model.scip.addCons(linear(terms) == 0)

    def _start_from(self, solution: Solution) -> bool:
        """Gives SCIP a first solution if it agrees with the window, and returns whether it does."""
        shared, step = self._dimensions.shared, self._instance.time_step
        placed = placements(self._instance, solution)
        castings = Counter(Casting(*each[:2], 0 if shared else each.number, each.start // step) for each in placed)
        first = self._model.scip.createSol()
        try:
            for variable, value in self._values(solution, castings):
                first[variable] += value
        except KeyError:
            return False
        fixed = self._window.fixed.items()
        return all(castings[casting] >= count for casting, count in fixed) and self._model.scip.addSol(first)

    def _values(self, solution: Solution, castings: Mapping[Casting, int]) -> Iterator[tuple[Variable, int]]:
        """Yields what the solution adds to each variable. Raises KeyError if the window has none for a casting."""
        relaxed, taken = self._window.relaxed, self._taken(castings)
        for casting, count in castings.items():
            index, pattern, number, start = casting
            yield self._started[index, pattern.stock, number, start], count
            yield self._castings[casting if start < relaxed else Casting(index, pattern, 0, relaxed)], count
        yield from ((self._held[slot], count) for slot, count in taken.items())
        yield from ((self._working[period], 1) for period in {period for *_, period in taken})
        for index, left in enumerate(map(uncast, self._instance.types, solution.castings)):
            yield from ((self._unmet[index, beam], number) for beam, number in enumerate(left))
        yield from ((variable, solution.supply.get(way, 0)) for way, variable in self._bars)

    def solve(self, start: Solution, stall_nodes: int = -1) -> Mapping[Casting, int] | None:
        """Offers the search each solution that is whole, and returns the best one's castings before `relaxed`.

        Once SCIP has a solution, it ends after `stall_nodes` nodes without a better one.
        """
        scip, search = self._model.scip, self._search

        def on_solution(values: Values) -> None:
            sequence = [(casting.beam_type, casting.pattern, count) for casting, count in self._chosen(values)]
            supply = {way: count for way, variable in self._bars if (count := values(variable))}
            search.offer(solution_of(self._instance, sequence, supply))
            scip.setParam("limits/stallnodes", stall_nodes)

        # On these many alike variables, presolving, cuts and strong branching take far more time than they save.
        scip.setPresolve(SCIP_PARAMSETTING.OFF)
        scip.setSeparating(SCIP_PARAMSETTING.OFF)
        scip.setParams({"misc/usesymmetry": 0, "branching/pscost/priority": 100_000, "limits/memory": _MEMORY})
        scip.setParam("limits/stallnodes", stall_nodes if self._start_from(start) else -1)
        # Only while no period is fixed is the model a relaxation, whose bound is valid.
        valid = not (self._window.fixed or self._window.first)
        outcome = self._model.solve(on_solution, on_bound=search.raise_bound if valid else None)
        if valid:
            search.raise_bound(outcome.bound)
        return dict(self._chosen(Values(scip))) if scip.getNSols() else None

    def _chosen(self, values: Values) -> Iterator[tuple[Casting, int]]:
        """Yields a solution's castings before `relaxed` with their counts, in the order of their starts."""
        used = (slot for slot, count in self._started.items() if slot[-1] < self._window.relaxed and values(count))
        for index, mold, number, start in sorted(used, key=lambda slot: slot[-1]):
            castings = (Casting(index, each, number, start) for each in self._dimensions.packing[index, mold])
            counts = ((each, values(self._castings[each])) for each in castings if each in self._castings)
            yield from ((casting, count) for casting, count in counts if count)
