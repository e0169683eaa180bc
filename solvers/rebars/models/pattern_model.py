"""The pattern model with modes (Lemos et al., equations 1 to 5), extended to marks and periods."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator

from pyscipopt import Model, Variable

from solvers.algorithms.bars.instance import Cutting, Pattern
from solvers.core.scip import Terms, Values, linear
from solvers.rebars.models.choice_model import ChoiceModel
from solvers.rebars.solution import Column, Search, Solution


class PatternModel(ChoiceModel):
    """Has one variable for each of the given patterns.

    With `whole` each pattern cuts a whole number of bars. With `whole_counts` at least each stock's total is whole.
    """

    def __init__(
        self, model: Model, search: Search, columns: Iterable[Column], whole: bool, whole_counts: bool
    ) -> None:
        super().__init__(model, search)
        instance = self.instance
        self.bars: dict[Column, Variable] = {}
        supplies: dict[int, Terms] = defaultdict(list)
        for steel, pattern in dict.fromkeys(columns):
            bars = self.objective.variable(instance.steels[steel].held(pattern.cuts), whole=whole)
            self.bars[steel, pattern] = bars
            self.uses[steel, pattern.stock].append((bars, 1))
            for item, quantity in pattern.cuts:
                supplies[instance.first_row[steel] + item].append((bars, quantity))
        for row, draws in self.draws.items():
            model.addCons(linear(supplies[row] + draws) >= 0)
        self.count_bars(whole_counts)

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
