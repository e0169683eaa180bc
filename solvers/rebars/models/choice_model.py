"""The base of the pattern model and the flow models: the choice of options and the limits on stock."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator

from pyscipopt import Model, Variable

from solvers.core.arrays import Integers, integers
from solvers.core.objective import Objective
from solvers.core.scip import Terms, Values, linear
from solvers.rebars.solution import Search, Solution


class ChoiceModel:
    """Variables for the lots of the options (equation 3.21 of Altinpulluk, and 2 of Lemos et al.).

    A subclass adds the bars: their variables go into `uses`, and what they supply must make up for each row's `draws`.
    """

    def __init__(self, model: Model, search: Search) -> None:
        self.model = model
        instance = self.instance = search.problem
        bars = (bar.least_cost for steel in instance.steels for bar in steel.stock)
        self.objective = Objective(model, search, max(instance.unmet_cost * instance.table.unmet.max(), *bars))
        self._lots = [
            self.objective.variable(
                instance.unmet_cost * option.unmet, most if option.bill or instance.allowance else 0
            )
            for option, most in zip(instance.options, instance.table.most.tolist(), strict=True)
        ]
        self.draws: dict[int, Terms] = defaultdict(list)
        self.uses: dict[tuple[int, int], Terms] = defaultdict(list)
        self._bars: dict[tuple[int, int], Variable] = {}
        for option, lots in zip(instance.options, self._lots, strict=True):
            for row, pieces in option.bill:
                self.draws[row].append((lots, -pieces))
        self._cover_demands()
        if instance.allowance:
            self._limit_unmet()

    def _cover_demands(self) -> None:
        for demand, first in zip(self.instance.demands, self.instance.table.first.tolist(), strict=False):
            step = demand.options[-1].lot
            covered = linear((self._lots[first + n], option.lot // step) for n, option in enumerate(demand.options))
            self.model.addCons(covered == demand.quantity // step)

    def _limit_unmet(self) -> None:
        lengths = [option.unmet for option in self.instance.options]
        step = math.gcd(*lengths)
        unmet = linear((lots, length // step) for lots, length in zip(self._lots, lengths, strict=True) if length)
        self.model.addCons(unmet <= self.instance.allowance // step)

    def count_bars(self, whole: bool = True) -> None:
        """Adds a variable for the bars of each stock, which carries their cost. Call it once `uses` is complete."""
        for (steel, stock), terms in self.uses.items():
            own = self.instance.steels[steel]
            bars = self._bars[steel, stock] = self.objective.variable(
                own.stock[stock].least_cost, own.most_bars[stock], whole
            )
            self.model.addCons(linear([*terms, (bars, -1)]) <= 0)
            if whole:
                self.model.chgVarBranchPriority(bars, 1)
                self.model.markDoNotMultaggrVar(bars)

    def chosen(self, values: Values) -> Integers:
        """Reads the lots from one of SCIP's solutions."""
        return integers(map(values, self._lots))

    def start_from(self, solution: Solution, bars: Iterable[tuple[Variable, float]]) -> None:
        """Gives SCIP a first solution. `bars` are the values of the subclass's variables."""
        start = self.model.createSol()
        for variable, value in [*bars, *self._start_values(solution)]:
            self.model.setSolVal(start, variable, value)
        self.model.addSol(start)

    def _start_values(self, solution: Solution) -> Iterator[tuple[Variable, float]]:
        yield from zip(self._lots, solution.lots.tolist(), strict=True)
        used = [
            steel.bars_used(cutting) for steel, cutting in zip(self.instance.steels, solution.cuttings, strict=True)
        ]
        yield from ((variable, used[steel][stock]) for (steel, stock), variable in self._bars.items())
