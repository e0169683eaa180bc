"""What the integer models share: the rules on demand, stock and unmet length, and the solve."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from pyscipopt import Model, Variable

from solvers.algorithms.bars.instance import Cutting
from solvers.algorithms.bars.repair import without_surplus
from solvers.algorithms.bars.scope import Scope
from solvers.algorithms.bars.solution import Search
from solvers.core.objective import Objective
from solvers.core.scip import Outcome, Values, linear

ColumnT = TypeVar("ColumnT")


class BarModel(ABC):
    """A subclass adds variables, says what they make and which bars they use, and then calls `add_rules`."""

    def __init__(self, model: Model, search: Search, scope: Scope, covering: bool) -> None:
        """With `covering` more pieces than needed may be made; they are taken out afterwards."""
        self.model, self.search, self.scope, self.covering = model, search, scope, covering
        problem = self.problem = search.problem
        unmet = problem.unmet_cost * max(item.length for item in problem.items)
        dearest = max(problem.setup_cost, unmet, *(bar.greatest_cost for bar in problem.stock))
        self.objective = Objective(model, search, dearest)
        self.makes: list[list[tuple[Variable, float]]] = [[] for _ in problem.items]
        self.uses: list[list[tuple[Variable, float]]] = [[] for _ in problem.stock]
        self.complete = True
        """False if the run had no time left to build the model, which then finds and proves nothing."""
        self._started = search.tracker.run.seconds
        self._bars: dict[int, Variable] = {}
        self._unmet: dict[int, Variable] = {}

    @abstractmethod
    def cutting(self, values: Values) -> Cutting:
        """Reads the cutting from one of SCIP's solutions."""

    @abstractmethod
    def values(self, cutting: Cutting) -> Iterable[tuple[Variable, int]]:
        """Gives the values that the variables have in a cutting."""

    def in_time(self, columns: Iterable[ColumnT]) -> Iterator[ColumnT]:
        """Yields the columns for as long as the run has the time to load the model into SCIP and to free it again.

        Neither can be interrupted, and together they take about as long as the building.
        """
        run = self.search.tracker.run
        for number, column in enumerate(columns, 1):
            if number % 500 == 0 and run.remaining < run.seconds - self._started:
                self.complete = False
            if not self.complete:
                return
            yield column

    def add_rules(self) -> None:
        """Adds the constraints that all models share. Call it once all variables are there."""
        if not self.complete:
            return
        self._limit_unmet()
        self._meet_demand()
        self._count_bars()

    def _limit_unmet(self) -> None:
        problem = self.problem
        if not problem.allowance:
            return
        items = problem.items[: problem.required]
        for index, item in enumerate(items):
            self._unmet[index] = self.objective.variable(problem.unmet_cost * item.length, item.demand)
            self.makes[index].append((self._unmet[index], 1))
        step = math.gcd(*(item.length for item in items))
        unmet = linear((variable, items[index].length // step) for index, variable in self._unmet.items())
        self.model.addCons(unmet <= problem.allowance // step)

    def _meet_demand(self) -> None:
        for item, terms, demand in zip(self.problem.items, self.makes, self.scope.demand.tolist(), strict=True):
            made = linear(terms)
            self.model.addCons(made <= demand if item.spare else made >= demand if self.covering else made == demand)

    def _count_bars(self) -> None:
        """Makes the number of bars of each stock a variable, and the first to branch on."""
        for stock, terms in enumerate(self.uses):
            fewest, most = int(self.scope.fewest[stock]), int(self.scope.most[stock])
            if terms or fewest:
                bars = self._bars[stock] = self.model.addVar(vtype="I", lb=fewest, ub=most)
                self.model.addCons(linear([*terms, (bars, -1)]) == 0)
                if most > 1:
                    self.model.chgVarBranchPriority(bars, 1)
                    self.model.markDoNotMultaggrVar(bars)

    def start_from(self, cutting: Cutting) -> None:
        """Gives SCIP a first solution."""
        if not self.complete:
            return
        solution, used, uncut = self.model.createSol(), self.problem.bars_used(cutting), self.problem.uncut(cutting)
        counted = [(bars, used[stock]) for stock, bars in self._bars.items()]
        counted += [(unmet, uncut[item]) for item, unmet in self._unmet.items()]
        for variable, value in [*self.values(cutting), *counted]:
            self.model.setSolVal(solution, variable, value)
        self.model.addSol(solution)

    def solve(
        self, cutoff: float = math.inf, on_bound: Callable[[float], None] | None = None, seconds: float = math.inf
    ) -> Outcome:
        """Offers the search each cutting of a value up to `cutoff`. The outcome's bound is in the problem's terms."""

        def offer(values: Values) -> None:
            self.search.offer(without_surplus(self.problem, self.cutting(values)))

        if not self.complete:
            return Outcome(-math.inf, False, 0.0)
        joints = self.problem.joints
        if joints and (not joints.exact or self.problem.cheaper_when_fuller):
            # The model knows one sequence of each pattern's mitres, which is then not proved to be the best.
            return self.objective.minimise(offer, cutoff, None, seconds)._replace(bound=-math.inf)
        return self.objective.minimise(offer, cutoff, on_bound, seconds)
