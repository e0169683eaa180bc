"""The base of the pattern model and the flow models: the choice of options and the limits on stock."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from pyscipopt import Model, Variable

from solvers.algorithms.bars import instance as bars
from solvers.core.arrays import Integers, integers
from solvers.core.objective import Objective
from solvers.core.scip import Terms, Values, linear
from solvers.core.steps import Steps
from solvers.rebars.instance import Demand
from solvers.rebars.solution import Search, Solution

ThingT = TypeVar("ThingT")
_SLICE = 1000


def in_slices(things: Iterable[ThingT], add: Callable[[ThingT], object]) -> Steps:
    """Adds each thing to a model, and pauses often, so that building a large model obeys the time limit."""
    for count, thing in enumerate(things, 1):
        add(thing)
        if count % _SLICE == 0:
            yield 10.0 * _SLICE


def _dearest(steel: bars.Instance) -> float:
    """The most that one bar of the steel can cost, or the holding of the pieces that are cut from it."""
    periods = [item.due for item in steel.items]
    holding = max(item.holding / item.length for item in steel.items) * (max(periods) - min(periods))
    return max(max(bar.least_cost, holding * bar.capacity) for bar in steel.stock)


class ChoiceModel:
    """Variables for the lots of the options (equations 3.21 and 3.27 of Altinpulluk, and 2 of Lemos et al.).

    A subclass adds the bars: their variables go into `uses`, and what they supply must make up for each row's `draws`.
    """

    def __init__(self, model: Model, search: Search) -> None:
        self.model = model
        instance = self.instance = search.problem
        dearest = max(instance.unmet_cost * instance.table.unmet.max(), *map(_dearest, instance.steels))
        self.objective = Objective(model, search, dearest)
        self._lots: list[Variable] = []
        self.draws: dict[int, Terms] = defaultdict(list)
        self.uses: dict[tuple[int, int], Terms] = defaultdict(list)
        self._bars: dict[tuple[int, int], Variable] = {}

    def add_choices(self) -> Steps:
        """Adds the options' variables and their rules. Call it first."""
        yield from in_slices(self.instance.demands, self._cover_demand)
        for tie in self.instance.ties:
            for option in tie[1:]:
                self.model.addCons(self._lots[option] == self._lots[tie[0]])
        if self.instance.allowance:
            self._limit_unmet()

    def _cover_demand(self, demand: Demand) -> None:
        step, covered = demand.options[-1].lot, Terms()
        for option in demand.options:
            most = demand.quantity // option.lot if option.bill or self.instance.allowance else 0
            lots = self.objective.variable(self.instance.unmet_cost * option.unmet, most)
            self._lots.append(lots)
            covered.append((lots, option.lot // step))
            for row, pieces in option.bill:
                self.draws[row].append((lots, -pieces))
        self.model.addCons(linear(covered) == demand.quantity // step)

    def _limit_unmet(self) -> None:
        lengths = [option.unmet for option in self.instance.options]
        step = math.gcd(*lengths)
        unmet = linear((lots, length // step) for lots, length in zip(self._lots, lengths, strict=True) if length)
        self.model.addCons(unmet <= self.instance.allowance // step)

    def count_bars(self, whole: bool = True) -> None:
        """Adds a variable for the bars of each stock, which carries their cost. Call it once `uses` is complete."""
        for (steel, stock), terms in self.uses.items():
            own = self.instance.steels[steel]
            used = self._bars[steel, stock] = self.objective.variable(
                own.stock[stock].least_cost, own.most_bars[stock], whole
            )
            self.model.addCons(linear([*terms, (used, -1)]) <= 0)
            if whole:
                self.model.chgVarBranchPriority(used, 1)
                self.model.markDoNotMultaggrVar(used)

    def chosen(self, values: Values) -> Integers:
        """Reads the lots from one of SCIP's solutions."""
        return integers(map(values, self._lots))

    def start_from(self, solution: Solution, values: Iterable[tuple[Variable, float]]) -> None:
        """Gives SCIP a first solution. `values` are those of the subclass's variables."""
        start = self.model.createSol()
        for variable, value in [*values, *self._start_values(solution)]:
            self.model.setSolVal(start, variable, value)
        self.model.addSol(start)

    def _start_values(self, solution: Solution) -> Iterator[tuple[Variable, float]]:
        yield from zip(self._lots, solution.lots.tolist(), strict=True)
        used = [
            steel.bars_used(cutting) for steel, cutting in zip(self.instance.steels, solution.cuttings, strict=True)
        ]
        yield from ((variable, used[steel][stock]) for (steel, stock), variable in self._bars.items())
