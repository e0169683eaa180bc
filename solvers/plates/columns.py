"""Column generation over layouts, and a dive from its LP to whole plates.

The LP's own layouts have a reduced cost of 0, so any layout that annealing makes of one of them for the better is a
new column. Where that finds none, the exact search on one plate is asked, and its bounds give a bound of the order.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from solvers.core.arrays import Floats, Integers
from solvers.core.lp import LinearProgram
from solvers.core.steps import Steps, Working, limited, until
from solvers.plates.bounds import least_cost
from solvers.plates.greedy import Filler
from solvers.plates.one_plate import by_guillotine
from solvers.plates.quest import Quest
from solvers.plates.problem import Cutting, Layout, Problem, Search
from solvers.plates.rebuilding import emptiest_first, left_by
from solvers.plates.subsets import Subsets
from solvers.plates.trees import without
from solvers.plates.workbench import MOST_CELLS, Workbench

_MOST_ITEMS = 260
_MOST_STOCKS_TO_PROVE = 8
_STARTS_A_ROUND = 60
_SMOOTHING = 0.6
_GAIN = 1e-6


class _Answer(NamedTuple):
    """The LP's optimum, in the problem's units."""

    value: float
    plates: dict[Layout, float]
    prices: Floats
    hurdles: Floats
    """For each stock, what a layout must be worth at these prices to be of use."""


class _Master:
    """Covers a demand from a supply. A piece may stay uncut, for its value or else for a penalty."""

    def __init__(self, search: Search, demand: Integers, supply: Integers, layouts: Iterable[Layout]) -> None:
        problem = search.problem
        self._search, self.demand, self.supply = search, demand, supply
        self._unit = float((problem.values if problem.optional else problem.costs).max()) or 1.0
        self._items = np.flatnonzero(demand)
        self._row = {item: row for row, item in enumerate(self._items.tolist())}
        rows = len(self._items)
        self._lp = LinearProgram(rows + len(supply))
        self._lp.bound_rows(np.r_[demand[self._items], -np.inf * np.ones(len(supply))], np.r_[[np.inf] * rows, supply])
        penalties = problem.values[self._items] / self._unit if problem.optional else np.full(rows, 4.0)
        self._lp.add_columns(penalties.tolist(), [[(row, 1.0)] for row in range(rows)])
        self.layouts: dict[Layout, None] = {}
        self.add(layouts)

    def add(self, layouts: Iterable[Layout]) -> int:
        problem, new = self._search.problem, [layout for layout in dict.fromkeys(layouts) if layout not in self.layouts]
        columns = [
            [(self._row[item], float(n)) for item, n in problem.outline(layout).items.items()]
            + [(len(self._row) + layout.stock, 1.0)]
            for layout in new
        ]
        if new:
            self._lp.add_columns([problem.costs[layout.stock] / self._unit for layout in new], columns)
        self.layouts |= dict.fromkeys(new)
        return len(new)

    def solve(self) -> Working[_Answer | None]:
        optimum, rows = self._lp.solve(self._search.tracker.run.remaining), len(self._row)
        if optimum is None:
            return None
        yield 300.0 + 2 * len(self.layouts) + optimum.pivots * (5 + rows / 5 + len(self.layouts) / 100)
        prices = np.zeros(len(self.demand))
        prices[self._items] = np.maximum(optimum.duals[:rows], 0) * self._unit
        plates = {layout: x for layout, x in zip(self.layouts, optimum.primal[rows:].tolist(), strict=True) if x > 1e-6}
        hurdles = self._search.problem.costs - optimum.duals[rows:] * self._unit
        return _Answer(optimum.value * self._unit, plates, prices, hurdles + _GAIN * self._unit)


def _worth(problem: Problem, layout: Layout, prices: Floats) -> float:
    return float(sum(prices[item] * number for item, number in problem.outline(layout).items.items()))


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
            demand, supply = left_by(problem, kept)
            if kept and np.count_nonzero(demand) > _MOST_ITEMS:
                demand = problem.tally(chosen.items())[0]
            elif np.count_nonzero(demand) > 2 * _MOST_ITEMS:
                return
            master = _Master(search, demand, supply, self._fitted([*chosen, *self._pool], demand, supply))
            answer = yield from self._generate(master, int(25 * self._effort**0.5))
            if answer is None:
                return
            self._pool = [] if kept else list(answer.plates)
            yield from self._dive(master, answer, kept)
            if not kept and not problem.allowance:
                yield from limited(300_000 * self._effort, until(search.done, self._prove(master)))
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
        fitted, wanted = [], demand.tolist()
        for layout in layouts:
            surplus = {i: n - wanted[i] for i, n in self._problem.outline(layout).items.items() if n > wanted[i]}
            fitted.append(without(layout, surplus) if surplus else layout)
        return [layout for layout in fitted if layout.code and supply[layout.stock]]

    def _generate(self, master: _Master, rounds: int) -> Working[_Answer | None]:
        """Prices are smoothed, starting from prices by area, because an LP of few columns has wild ones."""
        problem, answer, idle = self._problem, (yield from master.solve()), 0
        if answer is None:
            return None
        centre = problem.areas * (answer.prices @ master.demand) / max(1.0, problem.areas @ master.demand)
        for _ in range(rounds):
            centre = answer.prices + (_SMOOTHING if not idle else 0) * (centre - answer.prices)
            found = yield from self._price(master, answer, centre)
            useful = [each for each in found if _worth(problem, each, answer.prices) > answer.hurdles[each.stock]]
            idle = 0 if master.add(useful) else idle + 1
            if idle > 1:
                break
            answer = yield from master.solve()
            if answer is None:
                break
        return answer

    def _price(self, master: _Master, answer: _Answer, prices: Floats) -> Working[list[Layout]]:
        rng, bench, found = self._search.rng, self._bench, []
        known = [layout for layout in answer.plates if len(layout.code) < MOST_CELLS // 2]
        starts = [known[index] for index in rng.permutation(len(known))[:_STARTS_A_ROUND]]
        starts += [Layout(int(stock), ()) for stock in rng.permutation(np.flatnonzero(master.supply))[:6]]
        bench.value_by(prices)
        typical = float(prices @ master.demand) / max(1, master.demand.sum())
        budget = self._effort**0.5 * max(300.0, 3000 / max(1, len(starts)))
        for start in starts:
            bench.load([start], master.demand)
            _, work = bench.anneal(budget, 0.01 * typical)
            found += bench.layouts()
            yield work + 120
        return found

    def _dive(self, master: _Master, first: _Answer, kept: Cutting) -> Steps:
        """Fixes whole plates of the LP, or else its largest shares, and solves for the rest."""
        search, problem, fixed = self._search, self._problem, Cutting(kept)
        answer: _Answer | None = first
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
            master = _Master(search, demand.copy(), supply.copy(), self._fitted(plates, demand, supply))
            answer = yield from self._generate(master, int(6 * self._effort**0.5))

    def _prove(self, master: _Master) -> Steps:
        """Any prices, with a bound on what each plate can hold at them, bound the order (Farley, 1990)."""
        search, problem = self._search, self._problem
        while len(problem.stocks) <= _MOST_STOCKS_TO_PROVE and (answer := (yield from master.solve())):
            whole = float(problem.offset - problem.optional * sum(i.value * i.quantity for i in problem.items))
            if search.rounded_up(answer.value * (1 - 1e-6) + whole) <= search.bound:
                return
            found: list[Layout] = []
            prices = np.minimum(answer.prices, problem.values) if problem.optional else answer.prices
            capacities = np.zeros(len(problem.stocks))
            for stock in range(len(problem.stocks)):
                quest = Quest(problem, stock, prices, problem.demand, 0.0, found.append)
                quest.value = float(answer.hurdles[stock])
                exact = Subsets(quest).steps() if problem.rules.free else by_guillotine(quest)
                yield from limited(200_000 * self._effort / len(problem.stocks), exact)
                capacities[stock] = min(max(quest.bound, quest.value + quest.step), prices @ quest.demand)
            if problem.optional:
                search.raise_gain_bound((problem.values - prices) @ problem.demand + capacities @ problem.supply)
            else:
                search.raise_bound(least_cost(problem, prices, capacities))
            self._pool += found
            if not master.add(found):
                return
            yield from self._generate(master, 5)
