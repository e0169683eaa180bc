"""The pattern model with modes (Lemos et al., equations 1 to 5), extended to marks and periods."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator

from pyscipopt import Model, Variable

from solvers.algorithms.bars.instance import Cutting, Pattern
from solvers.core.scip import Terms, Values, linear
from solvers.core.steps import Steps
from solvers.rebars.models.choice_model import ChoiceModel, in_slices
from solvers.rebars.solution import Column, Search, Solution


class PatternModel(ChoiceModel):
    """Has one variable for each of the patterns that it is built with."""

    def __init__(self, model: Model, search: Search) -> None:
        super().__init__(model, search)
        self.bars: dict[Column, Variable] = {}
        self._supplies: dict[int, Terms] = defaultdict(list)

    def build(self, columns: Iterable[Column], whole: bool, whole_counts: bool) -> Steps:
        """With `whole` each pattern cuts whole bars. With `whole_counts` at least each stock's total is whole."""
        yield from self.add_choices()
        yield from in_slices(dict.fromkeys(columns), lambda column: self._add_pattern(column, whole))
        yield from in_slices(self.draws, self._supply_row)
        self.count_bars(whole_counts)

    def _add_pattern(self, column: Column, whole: bool) -> None:
        steel, (stock, cuts) = column
        bars = self.bars[column] = self.objective.variable(self.instance.steels[steel].held(cuts), whole=whole)
        self.uses[steel, stock].append((bars, 1))
        for item, quantity in cuts:
            self._supplies[self.instance.first_row[steel] + item].append((bars, quantity))

    def _supply_row(self, row: int) -> None:
        self.model.addCons(linear(self._supplies[row] + self.draws[row]) >= 0)

    def cuttings(self, values: Values) -> list[Cutting]:
        """Reads each steel's cutting from one of SCIP's solutions, with fractions of bars rounded up."""
        cuttings: list[dict[Pattern, int]] = [{} for _ in self.instance.steels]
        for (steel, pattern), bars in self.bars.items():
            if count := math.ceil(values.unrounded(bars) - 1e-5):
                cuttings[steel][pattern] = count
        return list(cuttings)

    def values(self, solution: Solution) -> Iterator[tuple[Variable, float]]:
        """Gives the variables' values for `start_from`. The solution's patterns must be among the model's."""
        return ((self.bars[column], count) for column, count in solution.bars().items())
