"""What the integer models share: the choice of options, the stock, and the solve."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator

from pyscipopt import Model, Variable

from solvers.core.arrays import Integers, integers
from solvers.core.objective import Objective
from solvers.core.scip import Values, linear
from solvers.rebars.problem import Schedule, Search

Terms = list[tuple[Variable, float]]


class ChoiceModel:
    """Variables for the lots of the options (equation 3.21 of Altinpulluk, and 2 of Lemos et al.).

    A subclass adds the bars: their variables go into `uses`, and what they supply must make up for each row's `draws`.
    """

    def __init__(self, model: Model, search: Search) -> None:
        self.model = model
        problem = self.problem = search.problem
        bars = (bar.least_cost for steel in problem.steels for bar in steel.stock)
        self.objective = Objective(model, search, max(problem.unmet_cost * problem.choices.unmet.max(), *bars))
        self._lots = [
            self.objective.variable(problem.unmet_cost * option.unmet, most if option.bill or problem.allowance else 0)
            for option, most in zip(problem.options, problem.choices.most.tolist(), strict=True)
        ]
        self.draws: dict[int, Terms] = defaultdict(list)
        self.uses: dict[tuple[int, int], Terms] = defaultdict(list)
        self._bars: dict[tuple[int, int], Variable] = {}
        for option, lots in zip(problem.options, self._lots, strict=True):
            for row, pieces in option.bill:
                self.draws[row].append((lots, -pieces))
        self._cover_demands()
        if problem.allowance:
            self._limit_unmet()

    def _cover_demands(self) -> None:
        for demand, first in zip(self.problem.demands, self.problem.choices.first.tolist(), strict=False):
            step = demand.options[-1].lot
            covered = linear((self._lots[first + n], option.lot // step) for n, option in enumerate(demand.options))
            self.model.addCons(covered == demand.quantity // step)

    def _limit_unmet(self) -> None:
        lengths = [option.unmet for option in self.problem.options]
        step = math.gcd(*lengths)
        unmet = linear((lots, length // step) for lots, length in zip(self._lots, lengths, strict=True) if length)
        self.model.addCons(unmet <= self.problem.allowance // step)

    def count_bars(self, whole: bool = True) -> None:
        """The bars of each stock are a variable that carries their cost. Call it once `uses` is complete."""
        for (steel, stock), terms in self.uses.items():
            own = self.problem.steels[steel]
            bars = self._bars[steel, stock] = self.objective.variable(
                own.stock[stock].least_cost, own.most_bars[stock], whole
            )
            self.model.addCons(linear([*terms, (bars, -1)]) <= 0)
            if whole:
                self.model.chgVarBranchPriority(bars, 1)
                self.model.markDoNotMultaggrVar(bars)

    def chosen(self, values: Values) -> Integers:
        """The lots of one solution."""
        return integers(map(values, self._lots))

    def start_from(self, schedule: Schedule, bars: Iterable[tuple[Variable, float]]) -> None:
        """Gives SCIP a first solution. `bars` are the values of the subclass's variables."""
        solution = self.model.createSol()
        for variable, value in [*bars, *self._start_values(schedule)]:
            self.model.setSolVal(solution, variable, value)
        self.model.addSol(solution)

    def _start_values(self, schedule: Schedule) -> Iterator[tuple[Variable, float]]:
        yield from zip(self._lots, schedule.lots.tolist(), strict=True)
        used = [steel.bars_used(cutting) for steel, cutting in zip(self.problem.steels, schedule.cuttings, strict=True)]
        yield from ((variable, used[steel][stock]) for (steel, stock), variable in self._bars.items())
