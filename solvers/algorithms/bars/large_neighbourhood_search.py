"""Large neighbourhood search (Shaw): takes a few bars apart and solves their pieces as a problem of their own."""

from collections import Counter
from collections.abc import Callable

import numpy as np

from solvers.algorithms.bars.bounds import Duals
from solvers.algorithms.bars.instance import Cutting, Pattern
from solvers.algorithms.bars.scope import Part, Scope
from solvers.algorithms.bars.solution import Method, Search
from solvers.core.arrays import Floats, floats, integers
from solvers.core.search import Score
from solvers.core.steps import Steps, limited, until

_WORK_PER_PART = 40_000
_MOST_STOCK = 30


class LargeNeighbourhoodSearch:
    """Parts grow while `method` proves them within its budget, and shrink when it does not."""

    def __init__(self, search: Search, method: Method, duals: Callable[[], Duals]) -> None:
        self._search, self._method, self._duals = search, method, duals
        self._size = 4.0 if search.problem.setup_cost else 10.0
        self._seen: tuple[Score | None, Duals] | None = None
        self._cutting: Cutting = {}
        self._patterns: list[Pattern] = []
        self._excess: Floats = np.zeros(0)
        self._idle = Scope.whole(search.problem)

    def steps(self) -> Steps:
        """Solves one part after another. The steps never end."""
        search = self._search
        while True:
            yield self._rate_patterns()
            before, freed = self._cutting, self._choose()
            part = Part(search.problem, self._scope(freed))
            if not part.problem.required or not part.problem.stock:
                continue
            inner = search.on(part.problem)
            start = inner.offer(part.inward(freed))
            yield from limited(_WORK_PER_PART, until(inner.proved, self._method(inner)))
            self._size = min(max(3.0, self._size * (1.05 if inner.proved() else 0.93)), len(self._patterns) + 1)
            if inner.score != start:
                search.offer(Counter(before) - Counter(freed) + Counter(part.outward(inner.best)))
                yield 10.0 * len(before)

    def _rate_patterns(self) -> float:
        """Notes each pattern's excess over the LP's prices, which is what it could save. Returns the work."""
        search, problem = self._search, self._search.problem
        duals = self._duals()
        if self._seen and self._seen[0] is search.score and self._seen[1] is duals:
            return 500.0 + len(self._patterns) / 10
        self._seen, self._cutting, self._patterns = (search.score, duals), search.best, list(search.best)
        prices, least = duals.prices.tolist(), duals.least.tolist()
        self._excess = floats(
            problem.cost(p) - least[p.stock] - sum(prices[item] * n for item, n in p.cuts) + problem.setup_cost / count
            for p, count in search.best.items()
        ).clip(0)
        self._idle = Scope.whole(problem).after(search.best)
        return 500.0 + 12 * len(self._patterns)

    def _choose(self) -> Cutting:
        """Draws the bars to take apart. Half of a pattern's chance comes from its excess, and half is even."""
        search, count = self._search, len(self._patterns)
        if not count:
            return {}
        chances = 1 / count + self._excess / (self._excess.sum() or 1.0)
        chosen = search.rng.choice(count, min(count, int(self._size)), replace=False, p=chances / chances.sum())
        # A set-up is saved only if all bars of its pattern go.
        most = search.problem.pieces if search.problem.setup_cost or search.rng.random() < 0.2 else 2
        return {self._patterns[index]: min(most, self._cutting[self._patterns[index]]) for index in chosen}

    def _scope(self, freed: Cutting) -> Scope:
        """Returns the scope of the freed pieces and bars, the unmet pieces, and some of the idle stock."""
        problem, most = self._search.problem, self._idle.most.copy()
        spare = np.flatnonzero(most)
        if len(spare) > _MOST_STOCK:
            plenty = most[spare] > len(freed)
            most[spare[np.argsort(plenty + self._search.rng.random(len(spare)))[:-_MOST_STOCK]]] = 0
        demand = integers(item.demand for item in problem.items) - problem.uncut(freed) + self._idle.demand
        return Scope(demand, np.zeros_like(most), most + problem.bars_used(freed))
