"""What the integer models share: the choice of options, the stock, and the solve."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np
from pyscipopt import Model, Variable

from solvers.core.arrays import Integers
from solvers.core.objective import Objective
from solvers.core.scip import Values, linear
from solvers.rebars.problem import Schedule, Search

Terms = list[tuple[Variable, float]]


class ChoiceModel:
    """Variables for the lots of the `open` options (equations 3.21 and 2 of the papers); all other lots are `fixed`.

    A subclass adds the bars: their variables go into `uses`, and what they supply must cover `draws` and `fixed_needs`.
    """

    def __init__(self, model: Model, search: Search, fixed: Integers | None = None, open_: Iterable[int] | None = None) -> None:
        self.model, self.search = model, search
        problem = self.problem = search.problem
        choices = problem.choices
        dearest = max(
            problem.unmet_cost * float(choices.unmet.max()), *(b.least_cost for s in problem.steels for b in s.stock)
        )
        self.objective = Objective(model, search, dearest)
        self.lots = {
            option: self.objective.variable(problem.unmet_cost * choices.unmet[option], int(choices.most[option]))
            for option in (range(len(choices.most)) if open_ is None else open_)
            if problem.allowance or not choices.unmet[option]
        }
        self.fixed = np.zeros_like(choices.most) if fixed is None else fixed.copy()
        self.fixed[list(self.lots)] = 0
        self.fixed_needs = problem.needs(self.fixed)
        self.draws: dict[int, Terms] = defaultdict(list)
        self.uses: dict[tuple[int, int], Terms] = defaultdict(list)
        self._bars: dict[tuple[int, int], Variable] = {}
        for option, lots in self.lots.items():
            for row, pieces in problem.options[option].bill:
                self.draws[row].append((lots, -pieces))
        self._cover_demands()
        self._limit_unmet()

    def _cover_demands(self) -> None:
        problem, first = self.problem, self.problem.choices.first
        for demand in sorted({int(problem.choices.demand[option]) for option in self.lots}):
            own = range(first[demand], first[demand + 1])
            step = min(problem.options[option].lot for option in own)
            left = problem.demands[demand].quantity - sum(self.fixed[o] * problem.options[o].lot for o in own)
            covered = linear((self.lots[o], problem.options[o].lot // step) for o in own if o in self.lots)
            self.model.addCons(covered == int(left) // step)

    def _limit_unmet(self) -> None:
        options = self.problem.options
        if unmet := [(lots, options[option].unmet) for option, lots in self.lots.items() if options[option].unmet]:
            left = self.problem.allowance - sum(o.unmet * n for o, n in zip(options, self.fixed.tolist(), strict=True))
            step = math.gcd(*(length for _, length in unmet))
            self.model.addCons(linear((lots, length // step) for lots, length in unmet) <= left // step)

    def count_bars(self, whole: bool = True) -> None:
        """The bars of each stock are a variable that carries their cost. Call it once `uses` is complete."""
        for (steel, stock), terms in self.uses.items():
            own = self.problem.steels[steel]
            bars = self._bars[steel, stock] = self.objective.variable(own.stock[stock].least_cost, own.most_bars[stock], whole)
            self.model.addCons(linear([*terms, (bars, -1)]) <= 0)
            if whole:
                self.model.chgVarBranchPriority(bars, 1)
                self.model.markDoNotMultaggrVar(bars)

    def chosen(self, values: Values) -> Integers:
        """The lots of one solution."""
        lots = self.fixed.copy()
        lots[list(self.lots)] = [values(variable) for variable in self.lots.values()]
        return lots

    def start_from(self, schedule: Schedule, bars: Iterable[tuple[Variable, float]]) -> None:
        """Gives SCIP a first solution. `bars` are the values of the subclass's variables."""
        solution = self.model.createSol()
        for variable, value in [*bars, *self._start_values(schedule)]:
            self.model.setSolVal(solution, variable, value)
        self.model.addSol(solution)

    def _start_values(self, schedule: Schedule) -> Iterator[tuple[Variable, float]]:
        yield from ((variable, int(schedule.lots[option])) for option, variable in self.lots.items())
        used = [steel.bars_used(cutting) for steel, cutting in zip(self.problem.steels, schedule.cuttings, strict=True)]
        yield from ((variable, used[steel][stock]) for (steel, stock), variable in self._bars.items())
