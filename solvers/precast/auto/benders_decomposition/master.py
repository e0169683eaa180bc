"""The Benders master problem: how many castings of each type go into each mold length, and how their bars are made.

It does not say which beams share a casting, nor which mold takes it. So it is a relaxation, which the cuts tighten.
"""

from collections import defaultdict
from typing import NamedTuple

from pyscipopt import Variable

from solvers.algorithms.bars.instance import Cutting, Pattern
from solvers.core.objective import Scale
from solvers.core.scip import Terms, Values, linear
from solvers.precast.auto.benders_decomposition.benders_cuts import BendersCuts, Counts, FeasibilityCut, Restrictions
from solvers.precast.auto.benders_decomposition.master_bars import BarConstraints
from solvers.precast.auto.benders_decomposition.master_makespan import MakespanConstraints
from solvers.precast.bounds import least_makespan
from solvers.precast.castings import casting_limits
from solvers.precast.models import TimedModel
from solvers.precast.solution import Search, castings_by_mold, unmet_length
from solvers.precast.supply import Supply


class MasterSolution(NamedTuple):
    """A solution of the master problem. `counts` and `unmet` have one entry for each beam type."""

    counts: list[Counts]
    unmet: list[int]
    makespan: int
    supply: Supply


class Master:
    """Minimises the unmet length, or the cost within the search's allowance, as the model says."""

    def __init__(self, model: TimedModel, search: Search, cuts: BendersCuts, restrictions: Restrictions) -> None:
        self._model, self._scip, self._search = model, model.scip, search
        instance = self._instance = search.problem
        self._lengths = Scale(instance.beam_grid, instance.total_length)
        self._last = instance.horizon if model.for_unmet else search.last_period()
        self._castings: list[dict[int, Variable]] = [{} for _ in instance.types]
        self._unmet: list[Variable] = []
        for index in range(len(instance.types)):
            if index in restrictions.fixed:
                self._fix_type(index, restrictions.fixed[index])
            else:
                self._count_type(index)
                self._cast_the_beams(index, cuts, restrictions)
        self._scip.addCons(linear((unmet, 1) for unmet in self._unmet) <= self._lengths(search.allowance))
        self._time = self._end_by_makespan(cuts, restrictions)
        self._bars = BarConstraints(model, search, cuts, restrictions, self._bars_needed())

    def _add_unmet(self, least: int, most: int) -> None:
        lengths, vtype = self._lengths, "I" if self._lengths.whole else "C"
        self._unmet.append(self._scip.addVar("", vtype, lengths(least), lengths(most), obj=self._model.for_unmet))
        self._scip.chgVarBranchPriority(self._unmet[-1], -1)

    def _fix_type(self, index: int, castings: Cutting) -> None:
        self._add_unmet(*[unmet_length(self._instance.types[index], castings)] * 2)
        for mold, count in castings_by_mold(castings).items():
            self._castings[index][mold] = self._scip.addVar(vtype="I", lb=count, ub=count)

    def _count_type(self, index: int) -> None:
        instance, beam_type, castings = self._instance, self._instance.types[index], self._castings[index]
        self._add_unmet(0, min(beam_type.length(), self._search.allowance))
        for mold in instance.molds_for(beam_type):
            most = min(beam_type.pieces(), instance.molds[mold].quantity * (self._last // beam_type.curing))
            castings[mold] = self._model.variable(most=most)
        for molds, most in casting_limits(instance, beam_type):
            self._scip.addCons(linear((castings[mold], 1) for mold in molds) <= most)

    def _cast_the_beams(self, index: int, cuts: BendersCuts, restrictions: Restrictions) -> None:
        feasibility_cuts = list(cuts.feasibility[index])
        if index in restrictions.capacity:
            lengths = {mold: float(self._instance.molds[mold].length) for mold in self._castings[index]}
            feasibility_cuts.append(FeasibilityCut(lengths, restrictions.capacity[index]))
        for worth, needed in feasibility_cuts:
            unit = self._lengths.unit
            terms = ((self._castings[index][mold], each / unit) for mold, each in worth.items())
            self._scip.addCons(linear([*terms, (self._unmet[index], 1)]) >= needed / unit)
        for counts, unmet in cuts.no_goods[index].items():
            self._add_no_good_cut(index, dict(counts), unmet)
        if packing_patterns := cuts.packing_patterns.get(index):
            self._pack_by_patterns(index, packing_patterns)

    def _add_no_good_cut(self, index: int, counts: dict[int, int], unmet: int) -> None:
        """Requires more castings than `counts` in some mold length, or else an unmet length of at least `unmet`."""
        ways = [(castings, counts.get(mold, 0) + 1.0) for mold, castings in self._castings[index].items()]
        chosen = []
        for variable, least in [*ways, (self._unmet[index], unmet / self._lengths.unit)]:
            chosen.append(self._model.variable(most=1))
            self._scip.addCons(linear([(variable, 1), (chosen[-1], -least)]) >= 0)
        self._scip.addCons(linear((way, 1) for way in chosen) >= 1)

    def _pack_by_patterns(self, index: int, packing_patterns: list[Pattern]) -> None:
        model, beam_type = self._scip, self._instance.types[index]
        left = [model.addVar(vtype="I", ub=beam.demand if self._search.allowance else 0) for beam in beam_type.beams]
        cast: list[Terms] = [[(unmet, 1)] for unmet in left]
        filled: dict[int, Terms] = {mold: [(castings, -1)] for mold, castings in self._castings[index].items()}
        for mold, beams in packing_patterns:
            share = model.addVar()
            filled[mold].append((share, 1))
            for number, quantity in beams:
                cast[number].append((share, quantity))
        for terms in filled.values():
            model.addCons(linear(terms) <= 0)
        for beam, terms in zip(beam_type.beams, cast, strict=True):
            model.addCons(linear(terms) >= beam.demand)
        lengths = ((unmet, self._lengths(beam.length)) for unmet, beam in zip(left, beam_type.beams, strict=True))
        model.addCons(linear([*lengths, (self._unmet[index], -1)]) <= 0)

    def _end_by_makespan(self, cuts: BendersCuts, restrictions: Restrictions) -> MakespanConstraints:
        instance, model = self._instance, self._model
        first = least_makespan(instance, self._search.allowance)
        time = MakespanConstraints(model, instance, first, self._last)
        groups: dict[int, dict[int, Terms]] = defaultdict(lambda: defaultdict(list))
        for beam_type, castings in zip(instance.types, self._castings, strict=True):
            for mold, variable in castings.items():
                groups[mold][beam_type.curing].append((variable, 1))
        for mold, by_curing in groups.items():
            totals = {curing: self._total(terms) for curing, terms in by_curing.items()}
            time.fit_in_sum(instance.molds[mold].quantity, totals, restrictions.idle.get(mold, 0))
            if mold in cuts.timed:
                time.fit_exactly(instance.molds[mold].quantity, totals)
        return time

    def _total(self, terms: Terms) -> Variable:
        if len(terms) == 1:
            return terms[0][0]
        total = self._model.variable()
        self._scip.addCons(linear([*terms, (total, -1)]) == 0)
        return total

    def _bars_needed(self) -> dict[int, Terms]:
        needs: dict[int, Terms] = defaultdict(list)
        for beam_type, castings in zip(self._instance.types, self._castings, strict=True):
            for mold, variable in castings.items() if beam_type.bars else ():
                needs[mold].append((variable, beam_type.bars))
        return needs

    def proposal(self, values: Values) -> MasterSolution:
        """Reads one of SCIP's solutions."""
        counts = [tuple((mold, n) for mold, count in own.items() if (n := values(count))) for own in self._castings]
        # Where lengths are too fine to be counted, the model's answer is only good to a fraction of its unit.
        lengths = (values(each) if self._lengths.whole else values.unrounded(each) + 0.01 for each in self._unmet)
        unmet = [min(round(length * self._lengths.unit), self._search.allowance) for length in lengths]
        makespan = values(self._time.makespan) * self._instance.time_step
        return MasterSolution(counts, unmet, makespan, self._bars.supply(values))
