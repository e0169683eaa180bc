"""The integer pattern model of Gilmore and Gomory (equations 3 to 5 of Gracia et al.), with set-ups."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

from pyscipopt import Model, Variable

from solvers.algorithms.bars.instance import Cutting, Instance, Pattern, as_cutting
from solvers.algorithms.bars.models.base import BarModel
from solvers.algorithms.bars.scope import Scope
from solvers.algorithms.bars.solution import Search
from solvers.core.scip import Values, linear


def maximal_suffice(problem: Instance) -> bool:
    """Tells whether a model needs only the patterns to which no piece can be added. Surplus is dropped afterwards."""
    return problem.flat and not problem.setup_cost and not problem.joints


class PatternModel(BarModel):
    """One variable for the number of bars cut by each pattern."""

    def __init__(
        self, model: Model, search: Search, scope: Scope, patterns: Iterable[Pattern], count_setups: bool = False
    ) -> None:
        super().__init__(model, search, scope, covering=maximal_suffice(search.problem) and not count_setups)
        self.bars: dict[Pattern, Variable] = {}
        self.setups: dict[Pattern, Variable] = {}
        self._most: dict[Pattern, int] = {}
        demand, stock = scope.demand.tolist(), scope.most.tolist()
        for pattern in self.in_time(dict.fromkeys(patterns)):
            repeats = [-(-demand[item] // n) if self.covering else demand[item] // n for item, n in pattern.cuts]
            self._most[pattern] = min(stock[pattern.stock], (max if self.covering else min)(repeats))
            variable = self.bars[pattern] = self.objective.variable(self.problem.cost(pattern), self._most[pattern])
            self.uses[pattern.stock].append((variable, 1))
            for item, quantity in pattern.cuts:
                self.makes[item].append((variable, quantity))
        if count_setups or self.problem.setup_cost:
            self._set_up_before_cutting()
        self.add_rules()

    def _set_up_before_cutting(self) -> None:
        sharing: dict[Pattern, list[Pattern]] = defaultdict(list)
        for pattern in self.in_time(self.bars):
            sharing[self.problem.setup(pattern)].append(pattern)
        needs: dict[int, dict[Pattern, None]] = defaultdict(dict)
        for setup, patterns in self.in_time(sharing.items()):
            used = self.setups[setup] = self.objective.variable(self.problem.setup_cost, 1)
            for pattern in patterns:
                self.model.addCons(linear([(self.bars[pattern], 1), (used, -self._most[pattern])]) <= 0)
                for item, _ in pattern.cuts:
                    needs[item][setup] = None
        for item, setups in needs.items() if self.complete else ():
            if item < self.problem.required and not self.problem.allowance:
                self.model.addCons(linear((self.setups[setup], 1) for setup in setups) >= 1)

    def cutting(self, values: Values) -> Cutting:
        """Reads the cutting from one of SCIP's solutions."""
        return as_cutting((pattern, values(variable)) for pattern, variable in self.bars.items())

    def values(self, cutting: Cutting) -> Iterator[tuple[Variable, int]]:
        """Gives the variables' values for a cutting, whose patterns must be among the model's."""
        yield from ((self.bars[pattern], count) for pattern, count in cutting.items())
        if self.setups:
            yield from ((self.setups[setup], 1) for setup in Counter(map(self.problem.setup, cutting)))
