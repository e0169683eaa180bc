"""The model of Lemos et al., equations 1 to 5, on a list of patterns, with marks and periods."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator

from pyscipopt import Model, Variable

from solvers.bars.problem import Cutting, Pattern
from solvers.core.arrays import Integers
from solvers.core.scip import Values, linear
from solvers.rebars.constraints import Column
from solvers.rebars.model import ChoiceModel, Terms
from solvers.rebars.problem import Schedule, Search


class PatternModel(ChoiceModel):
    """Call `add_patterns` once. Steels without a pattern are left out, and their needs must not change."""

    def __init__(
        self, model: Model, search: Search, fixed: Integers | None = None, open_: Iterable[int] | None = None
    ) -> None:
        super().__init__(model, search, fixed, open_)
        self.bars: dict[Column, Variable] = {}
        self._supplies: dict[int, Terms] = defaultdict(list)

    def add_patterns(self, columns: Iterable[Column], whole: bool, whole_counts: bool = True) -> None:
        """Without `whole`, patterns may be cut in fractions, and a piece may stand in for a shorter one."""
        problem = self.problem
        live = set(self.draws) | set(self.fixed_needs.nonzero()[0].tolist())
        for steel, (stock, cuts) in columns:
            first = problem.first_row[steel]
            column = steel, Pattern(stock, tuple(cut for cut in cuts if first + cut[0] in live))
            if column[1].cuts and column not in self.bars:
                bars = self.bars[column] = self.objective.variable(problem.steels[steel].held(column[1].cuts), whole=whole)
                self.uses[steel, stock].append((bars, 1))
                for item, quantity in column[1].cuts:
                    self._supplies[first + item].append((bars, quantity))
        steels = {steel for steel, _ in self.bars}
        rows = sorted(row for row in live if problem.steel_of_row[row] in steels or row in self.draws)
        if not whole and whole_counts:
            self._let_pieces_stand_in(rows)
        for row in rows:
            self.model.addCons(linear(self._supplies[row] + self.draws.get(row, [])) >= int(self.fixed_needs[row]))
        self.count_bars(whole_counts)

    def _let_pieces_stand_in(self, rows: list[int]) -> None:
        """For the next shorter one of their period: that widens what a short list of patterns can do."""
        longer: dict[tuple[int, int], int] = {}
        for row in rows:
            steel = int(self.problem.steel_of_row[row])
            key = steel, self.problem.steels[steel].items[row - self.problem.first_row[steel]].due
            if key in longer:
                shortened = self.objective.variable(0, whole=False)
                self._supplies[longer[key]].append((shortened, -1))
                self._supplies[row].append((shortened, 1))
            longer[key] = row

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
            yield from ((self.bars[steel, p], count) for p, count in cutting.items() if (steel, p) in self.bars)


def columns_of(schedule: Schedule) -> list[Column]:
    """The schedule's patterns."""
    return [(steel, pattern) for steel, cutting in enumerate(schedule.cuttings) for pattern in cutting]
