"""Column generation over layouts, and a dive from its LP to whole plates.

The LP's own layouts have a reduced cost of 0, so any layout that annealing makes of one of them for the better is a
new column. Where that finds none, the exact search on one plate is asked, and its bounds give a bound of the order.
"""

from collections.abc import Iterable

import numpy as np

from solvers.core.arrays import Floats, Integers
from solvers.core.steps import Steps, Working, limited, until
from solvers.plates.closing import close
from solvers.plates.greedy import Filler
from solvers.plates.master import Answer, Master
from solvers.plates.problem import Cutting, Layout, Search
from solvers.plates.proving import bound_by_prices
from solvers.plates.rebuilding import emptiest_first
from solvers.plates.strips import strip_layouts
from solvers.plates.trees import trimmed
from solvers.plates.workbench import MOST_CELLS, Workbench

_MOST_ITEMS = 260
_MOST_STOCKS_TO_PROVE, _FEW_PIECES = 40, 40
_PROVING_WORK = 200_000
_STARTS_A_ROUND, _STARTS_BESIDE_STRIPS = 60, 10
_MANY_ALIKE = 12
_SMOOTHING = 0.6
_HEAT, _PRICING_WORK = 0.01, 300.0


class Columns:
    """Dives again and again, each time with more effort, from all the layouts of the last root LP."""

    def __init__(self, search: Search) -> None:
        self._search, self._problem = search, search.problem
        self._bench = Workbench(search.problem, [0], search.problem.rules.free, search.rng)
        self._filler = Filler(search.problem, search.problem.values)
        self._pool: list[Layout] = []
        self._effort = 1.0

    def steps(self) -> Steps:
        """Ends only if an LP fails."""
        search, problem = self._search, self._problem
        while True:
            chosen = self._chosen()
            kept = search.best - chosen
            demand, supply = problem.left_by(kept)
            if kept and np.count_nonzero(demand) > _MOST_ITEMS:
                demand = problem.tally(chosen.items())[0]
            elif np.count_nonzero(demand) > 2 * _MOST_ITEMS:
                return
            master = Master(search, demand, supply, self._fitted([*chosen, *self._pool], demand, supply))
            answer = yield from self._generate(master, int(25 * self._effort**0.5))
            if answer is None:
                return
            self._pool = [] if kept else list(answer.plates)
            yield from self._dive(master, answer, kept)
            if not kept:
                yield from limited(3 * _PROVING_WORK * self._effort, until(search.done, self._prove(master)))
            self._effort = min(self._effort * (1.1 if kept else 1.6), 30)

    def _chosen(self) -> Cutting:
        """All plates, or if they hold too many items for an LP, some."""
        search, items, chosen = self._search, set[int](), Cutting()
        if len(self._problem.items) <= _MOST_ITEMS:
            return Cutting(search.best)
        for layout in emptiest_first(self._problem, Cutting(dict.fromkeys(search.best, 1)), search.rng, 40):
            items.update(self._problem.outline(layout).items)
            if len(items) > _MOST_ITEMS // 2 and chosen:
                break
            chosen[layout] = search.best[layout]
        return chosen

    def _fitted(self, layouts: Iterable[Layout], demand: Integers, supply: Integers) -> list[Layout]:
        """The layouts without the pieces that are not wanted."""
        return [each for layout in layouts if supply[layout.stock] and (each := trimmed(layout, demand)).code]

    def _generate(self, master: Master, rounds: int) -> Working[Answer | None]:
        """Prices are smoothed, starting from prices by area, because an LP of few columns has wild ones."""
        problem, answer, idle = self._problem, (yield from master.solve()), 0
        if answer is None:
            return None
        centre = problem.areas * float(answer.prices @ master.demand) / max(1.0, float(problem.areas @ master.demand))
        for _ in range(rounds):
            centre = answer.prices + (_SMOOTHING if not idle else 0) * (centre - answer.prices)
            found = yield from self._price(master, answer, centre)
            useful = [each for each in found if problem.worth(each, answer.prices) > answer.hurdles[each.stock]]
            idle = 0 if master.add(useful) else idle + 1
            if idle > 1:
                break
            answer = yield from master.solve()
            if answer is None:
                break
        return answer

    def _price(self, master: Master, answer: Answer, prices: Floats) -> Working[list[Layout]]:
        rng, bench = self._search.rng, self._bench
        found = yield from self._of_strips(master, prices)
        known = [layout for layout in answer.plates if len(layout.code) < MOST_CELLS // 2]
        most = int(_STARTS_BESIDE_STRIPS * self._effort) if found else _STARTS_A_ROUND
        starts = [known[index] for index in rng.permutation(len(known))[:most]]
        starts += [Layout(int(stock), ()) for stock in rng.permutation(np.flatnonzero(master.supply))[:6]]
        starts += [layout for layout in found if len(layout.code) < MOST_CELLS // 2]
        bench.value_by(prices)
        typical = float(prices @ master.demand) / max(1, master.demand.sum())
        budget = self._effort**0.5 * max(_PRICING_WORK, 3000 / max(1, len(starts)))
        for start in starts:
            bench.load([start], master.demand)
            _, work = bench.anneal(budget, _HEAT * typical)
            found += bench.layouts()
            yield work + 120
        return found

    def _of_strips(self, master: Master, prices: Floats) -> Working[list[Layout]]:
        """Where many pieces are alike, layouts that ignore the demand lose little by keeping to it."""
        problem, found = self._problem, list[Layout]()
        if master.demand.sum() >= _MANY_ALIKE * np.count_nonzero(master.demand):
            for stock in self._search.rng.permutation(np.flatnonzero(master.supply))[:3].tolist():
                for axis in problem.rules.first_axes:
                    found += yield from strip_layouts(problem, stock, prices * (master.demand > 0), axis)
        return self._fitted(dict.fromkeys(found), master.demand, master.supply)

    def _dive(self, master: Master, first: Answer, kept: Cutting) -> Steps:
        """Fixes whole plates of the LP, or else its largest shares, and solves for the rest."""
        search, problem, fixed = self._search, self._problem, Cutting(kept)
        answer: Answer | None = first
        demand, supply = master.demand.copy(), master.supply.copy()
        while answer and answer.plates:
            plates, quota = answer.plates, max(1.0, 0.15 * sum(answer.plates.values()))
            for layout in sorted(plates, key=lambda each: -plates[each] - 0.1 * search.rng.random()):
                made = problem.outline(layout).items
                count = min(int(plates[layout] + 1e-6) or int(quota > 0), supply[layout.stock])
                if count := int(min(count, *(demand[item] // number for item, number in made.items()))):
                    fixed[layout] += count
                    demand[list(made)] -= count * np.array(list(made.values()))
                    supply[layout.stock] -= count
                    quota -= count
            search.offer(fixed + (yield from self._filler.cut(demand, supply)))
            if not demand.any():
                return
            master = Master(search, demand.copy(), supply.copy(), self._fitted(plates, demand, supply))
            answer = yield from self._generate(master, int(6 * self._effort**0.5))

    def _prove(self, master: Master) -> Steps:
        """Prices exactly while that can raise the bound. If it cannot and the pieces are few, closes the gap."""
        search, problem = self._search, self._problem
        few = problem.demand.sum() <= _FEW_PIECES
        while len(problem.stocks) <= _MOST_STOCKS_TO_PROVE and (answer := (yield from master.solve())):
            if not few and search.rounded_up(answer.value * (1 - 1e-6) + problem.least_value) <= search.bound:
                return
            prices = np.minimum(answer.prices, problem.values) if problem.optional else answer.prices
            work = _PROVING_WORK * self._effort / len(problem.stocks) ** 0.5
            capacities, found = yield from bound_by_prices(search, prices, answer.hurdles, work)
            self._pool += found
            if not master.add(found):
                if few or (capacities <= answer.hurdles * (1 + 1e-6)).all():
                    yield from close(search, prices, capacities, self._effort)
                return
            yield from self._generate(master, 5)
