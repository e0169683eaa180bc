"""The model of Lemos et al., equations 1 to 5, on a list of patterns, with marks and periods."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator

from pyscipopt import Model, Variable

from solvers.algorithms.bars.instance import Cutting, Pattern
from solvers.core.scip import Values, linear
from solvers.rebars.constraints import Column
from solvers.rebars.model import ChoiceModel, Terms
from solvers.rebars.problem import Schedule, Search


class PatternModel(ChoiceModel):
    """With `whole` the patterns are cut in whole bars. With `whole_counts` at least each stock's total is whole."""

    def __init__(
        self, model: Model, search: Search, columns: Iterable[Column], whole: bool, whole_counts: bool
    ) -> None:
        super().__init__(model, search)
        problem = self.problem
        self.bars: dict[Column, Variable] = {}
        supplies: dict[int, Terms] = defaultdict(list)
        for steel, pattern in dict.fromkeys(columns):
            bars = self.objective.variable(problem.steels[steel].held(pattern.cuts), whole=whole)
            self.bars[steel, pattern] = bars
            self.uses[steel, pattern.stock].append((bars, 1))
            for item, quantity in pattern.cuts:
                supplies[problem.first_row[steel] + item].append((bars, quantity))
        for row, draws in self.draws.items():
            model.addCons(linear(supplies[row] + draws) >= 0)
        self.count_bars(whole_counts)

    def cuttings(self, values: Values) -> list[Cutting]:
        """For each steel, with fractions of bars rounded up."""
        cuttings: list[dict[Pattern, int]] = [{} for _ in self.problem.steels]
        for (steel, pattern), bars in self.bars.items():
            if count := math.ceil(values.unrounded(bars) - 1e-5):
                cuttings[steel][pattern] = count
        return list(cuttings)

    def values(self, schedule: Schedule) -> Iterator[tuple[Variable, float]]:
        """For `start_from`. The schedule's patterns must be among the model's."""
        for steel, cutting in enumerate(schedule.cuttings):
            yield from ((self.bars[steel, p], count) for p, count in cutting.items())


def columns_of(schedule: Schedule) -> list[Column]:
    """The schedule's patterns."""
    return [(steel, pattern) for steel, cutting in enumerate(schedule.cuttings) for pattern in cutting]
