"""The aggregated model: how many castings of each type go into each mold length, and how their bars are made.

It does not say which beams share a casting, nor which mold takes it. So it is a relaxation, which lessons tighten.
"""

from collections import defaultdict
from typing import NamedTuple

from pyscipopt import Model, Variable

from solvers.algorithms.bars.instance import Cutting, Pattern
from solvers.core.scip import Terms, Values, linear
from solvers.precast.auto.bar_rules import BarRules
from solvers.precast.auto.lessons import Assumptions, Counts, Cover, Lessons
from solvers.precast.auto.time_rules import TimeRules
from solvers.precast.bound import least_makespan
from solvers.precast.castings import casting_limits
from solvers.precast.scale import cost_scale, length_scale
from solvers.precast.search import Search
from solvers.precast.solution import Supply, castings_by_mold, unmet_length


class Proposal(NamedTuple):
    """A solution of the model."""

    counts: list[Counts]
    unmet: list[int]
    makespan: int
    supply: Supply


class CountingModel:
    """Minimises the unmet length if `fuller`, and else the value within the search's allowance."""

    def __init__(self, model: Model, search: Search, lessons: Lessons, assumed: Assumptions, fuller: bool) -> None:
        self._model, self._search, self._fuller = model, search, fuller
        plant = self._plant = search.plant
        self._lengths = length_scale(plant)
        self.scale = self._lengths if fuller else cost_scale(plant)
        self._last = plant.horizon if fuller else search.last_period
        self._castings: list[dict[int, Variable]] = [{} for _ in plant.types]
        self._unmet: list[Variable] = []
        for index in range(len(plant.types)):
            if index in assumed.fixed:
                self._fix_type(index, assumed.fixed[index])
            else:
                self._count_type(index)
                self._cast_the_beams(index, lessons, assumed)
        model.addCons(linear((unmet, 1) for unmet in self._unmet) <= self._lengths(search.allowance))
        self._time = self._end_by_makespan(lessons, assumed)
        self._bars = BarRules(model, plant, lessons, assumed, self._bars_needed(), self._cost)

    def _cost(self, cost: float) -> float:
        return 0.0 if self._fuller else self.scale(cost)

    def _add_unmet(self, least: int, most: int) -> None:
        lengths = self._lengths
        kind = "I" if lengths.whole else "C"
        self._unmet.append(self._model.addVar(vtype=kind, lb=lengths(least), ub=lengths(most), obj=self._fuller))
        self._model.chgVarBranchPriority(self._unmet[-1], -1)

    def _fix_type(self, index: int, castings: Cutting) -> None:
        self._add_unmet(*[unmet_length(self._plant.types[index], castings)] * 2)
        for mold, count in castings_by_mold(castings).items():
            self._castings[index][mold] = self._model.addVar(vtype="I", lb=count, ub=count)

    def _count_type(self, index: int) -> None:
        plant, kind, castings = self._plant, self._plant.types[index], self._castings[index]
        self._add_unmet(0, min(kind.length(), self._search.allowance))
        for mold in plant.molds_for(kind):
            most = min(kind.pieces(), plant.molds[mold].quantity * (self._last // kind.curing))
            castings[mold] = self._model.addVar(vtype="I", ub=most)
        for molds, most in casting_limits(plant, kind):
            self._model.addCons(linear((castings[mold], 1) for mold in molds) <= most)

    def _cast_the_beams(self, index: int, lessons: Lessons, assumed: Assumptions) -> None:
        covers = list(lessons.covers[index])
        if index in assumed.capacity:
            lengths = {mold: float(self._plant.molds[mold].length) for mold in self._castings[index]}
            covers.append(Cover(lengths, assumed.capacity[index]))
        for worth, needed in covers:
            unit = self._lengths.unit
            terms = ((self._castings[index][mold], each / unit) for mold, each in worth.items())
            self._model.addCons(linear([*terms, (self._unmet[index], 1)]) >= needed / unit)
        for counts, unmet in lessons.least_unmet[index].items():
            self._exceed(index, dict(counts), unmet)
        if fillings := lessons.fillings.get(index):
            self._fill_in_fractions(index, fillings)

    def _exceed(self, index: int, counts: dict[int, int], unmet: int) -> None:
        """Some mold length has more castings than `counts`, or at least the length `unmet` is left."""
        ways = [(castings, counts.get(mold, 0) + 1.0) for mold, castings in self._castings[index].items()]
        chosen = []
        for variable, least in [*ways, (self._unmet[index], unmet / self._lengths.unit)]:
            chosen.append(self._model.addVar(vtype="B"))
            self._model.addCons(linear([(variable, 1), (chosen[-1], -least)]) >= 0)
        self._model.addCons(linear((way, 1) for way in chosen) >= 1)

    def _fill_in_fractions(self, index: int, fillings: list[Pattern]) -> None:
        model, kind = self._model, self._plant.types[index]
        left = [model.addVar(vtype="I", ub=beam.demand if self._search.allowance else 0) for beam in kind.beams]
        cast: list[Terms] = [[(unmet, 1)] for unmet in left]
        filled: dict[int, Terms] = {mold: [(castings, -1)] for mold, castings in self._castings[index].items()}
        for mold, beams in fillings:
            share = model.addVar()
            filled[mold].append((share, 1))
            for number, quantity in beams:
                cast[number].append((share, quantity))
        for terms in filled.values():
            model.addCons(linear(terms) <= 0)
        for beam, terms in zip(kind.beams, cast, strict=True):
            model.addCons(linear(terms) >= beam.demand)
        lengths = ((unmet, self._lengths(beam.length)) for unmet, beam in zip(left, kind.beams, strict=True))
        model.addCons(linear([*lengths, (self._unmet[index], -1)]) <= 0)

    def _end_by_makespan(self, lessons: Lessons, assumed: Assumptions) -> TimeRules:
        plant, model = self._plant, self._model
        first = least_makespan(plant, self._search.allowance)
        time = TimeRules(model, plant, first, self._last, self._cost(plant.costs.period * plant.beat))
        groups: dict[int, dict[int, Terms]] = defaultdict(lambda: defaultdict(list))
        for kind, castings in zip(plant.types, self._castings, strict=True):
            for mold, variable in castings.items():
                groups[mold][kind.curing].append((variable, 1))
        for mold, by_curing in groups.items():
            totals = {curing: self._total(terms) for curing, terms in by_curing.items()}
            time.fit_in_sum(plant.molds[mold].quantity, totals, assumed.idle.get(mold, 0))
            if mold in lessons.timed:
                time.fit_exactly(plant.molds[mold].quantity, totals)
        return time

    def _total(self, terms: Terms) -> Variable:
        if len(terms) == 1:
            return terms[0][0]
        total = self._model.addVar(vtype="I")
        self._model.addCons(linear([*terms, (total, -1)]) == 0)
        return total

    def _bars_needed(self) -> dict[int, Terms]:
        needs: dict[int, Terms] = defaultdict(list)
        for kind, castings in zip(self._plant.types, self._castings, strict=True):
            for mold, variable in castings.items() if kind.bars else ():
                needs[mold].append((variable, kind.bars))
        return needs

    def proposal(self, values: Values) -> Proposal:
        """One solution."""
        counts = [tuple((mold, n) for mold, count in own.items() if (n := values(count))) for own in self._castings]
        # Where lengths are too fine to be counted, the model's answer is only good to a fraction of its unit.
        lengths = (values(each) if self._lengths.whole else values.unrounded(each) + 0.01 for each in self._unmet)
        unmet = [min(round(length * self._lengths.unit), self._search.allowance) for length in lengths]
        makespan = values(self._time.makespan) * self._plant.beat
        return Proposal(counts, unmet, makespan, self._bars.supply(values))
