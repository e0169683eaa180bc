"""Chooses options so that each steel's pieces come to just under a whole number of bars.

Any feasible prices of a steel's rows give a lower estimate of its cost, for every choice of options. Annealing seeks
the choice whose estimates, rounded up to whole bars, are least. The steels' LPs then judge that choice, and their
prices correct the estimates: a cutting-plane method whose master is a heuristic.
"""

import numpy as np

from solvers.algorithms.bars.instance import Pattern
from solvers.core.arrays import Floats, Integers, floats
from solvers.core.lp import LinearProgram
from solvers.core.steps import Steps, Working
from solvers.rebars.annealing import Cooling, Estimates, anneal
from solvers.rebars.cutting import schedule_for
from solvers.rebars.prices import Market, material_prices
from solvers.rebars.problem import Search
from solvers.rebars.relaxation import Relaxation

_LISTS = 48
# A run starts at about this share of the dearest bar's cost, and ends at that share of the cheapest's.
_HOT, _COLD = 0.15, 0.03
_FEWEST_MOVES, _MOST_MOVES = 3000, 150_000
_EFFORT = 30_000
# Every row is given this much more to cut, so that those which need nothing get a true price too.
_TRACE = 1e-4
_ARTIFICIAL = 20


class _SteelLp:
    """The pattern LP of one steel, for needs that change."""

    def __init__(self, search: Search, market: Market, steel: int, patterns: list[Pattern]) -> None:
        self._own, self._run = search.problem.steels[steel], search.tracker.run
        self._pricer, self._scope = market.pricers[steel], market.scopes[steel]
        self._items = len(self._own.items)
        self._lp = LinearProgram(self._items + len(self._own.stock))
        dear = _ARTIFICIAL * max(
            search.problem.unmet_cost * self._own.items[0].length, *(bar.least_cost for bar in self._own.stock)
        )
        self._lp.add_columns([dear or 1.0] * self._items, [[(item, 1)] for item in range(self._items)])
        self._patterns: dict[Pattern, None] = {}
        self._add(patterns)
        self.used: list[Pattern] = []

    def _add(self, patterns: list[Pattern]) -> bool:
        fresh = [pattern for pattern in dict.fromkeys(patterns) if pattern not in self._patterns]
        if fresh:
            self._patterns |= dict.fromkeys(fresh)
            self._lp.add_columns(
                list(map(self._own.cost, fresh)), [[*cuts, (self._items + stock, -1)] for stock, cuts in fresh]
            )
        return bool(fresh)

    def prices(self, needs: Integers) -> Working[tuple[Floats, float] | None]:
        """The rows' prices, and the constant that the limits on stock add to the estimate."""
        limits = floats(np.inf if bar.available is None else bar.available for bar in self._own.stock)
        limits -= np.minimum(0.5, 0.01 * limits)  # room for rounding the LP's bars to whole ones
        self._lp.bound_rows(np.append(needs + _TRACE, -limits), np.full(self._items + len(limits), np.inf))
        while optimum := self._lp.solve(self._run.remaining):
            prices, rents = np.maximum(optimum.duals[: self._items], 0), optimum.duals[self._items :]
            priced = self._pricer.best(prices, self._scope, -rents - 1e-7 * prices.max(), np.full(len(rents), 20))
            yield 300 + len(self._patterns) / 3 + optimum.pivots * (5 + self._items / 8) + priced.work
            if (priced.least + rents).min() > -1e-7 * prices.max() or not self._add(priced.patterns):
                known = list(self._patterns)
                self.used = [
                    known[column]
                    for column in np.flatnonzero(optimum.primal[self._items : self._items + len(known)] > 1e-3)
                ]
                return prices, -float(rents @ np.where(np.isfinite(limits), limits, 0))
        return None


class Estimator:
    """Each steel keeps its latest lists of prices."""

    def __init__(self, search: Search, relaxation: Relaxation) -> None:
        problem = self._problem = search.problem
        self._search, steels = search, range(len(problem.steels))
        self._lps = [_SteelLp(search, relaxation.market, s, relaxation.patterns(s)) for s in steels]
        self._prices = np.repeat(material_prices(problem)[:, None], _LISTS, axis=1)
        self._constants = np.zeros((len(steels), _LISTS))
        self._lists = [0] * len(steels)
        self._grid = floats(
            0 if steel.timed else grid for steel, grid in zip(problem.steels, problem.bar_grids, strict=True)
        )
        bars = [bar.least_cost for steel in problem.steels for bar in steel.stock if bar.least_cost]
        self._dearest = max(bars, default=problem.unmet_cost * problem.steels[0].stock[0].capacity) or 1.0
        self._cheapest = min(bars, default=self._dearest)

    def steps(self) -> Steps:
        """Never ends. Runs get longer while the estimates hold, and shorter while they are corrected."""
        search, moves, tried = self._search, _FEWEST_MOVES, set[bytes]()
        yield from self._judge(search.best.lots)
        while True:
            lots, corrected = (yield from self._annealed(search.best.lots, moves)), False
            if lots.tobytes() not in tried:
                tried.add(lots.tobytes())
                corrected = yield from self._judge(lots)
                if self._value(lots) <= search.cutoff:
                    hints = [lp.used for lp in self._lps]
                    search.offer((yield from schedule_for(search, lots, hints.__getitem__, _EFFORT, search.best)))
            moves = int(np.clip(moves * (0.8 if corrected else 1.4), _FEWEST_MOVES, _MOST_MOVES))

    def _levels(self, lots: Integers) -> Floats:
        worth = self._problem.needs(lots)[:, None] * self._prices
        return self._constants + np.add.reduceat(worth, self._problem.first_row[:-1])

    def _value(self, lots: Integers) -> float:
        level, grid = self._levels(lots).max(axis=1), self._grid
        rounded = np.where(grid > 0, grid * np.ceil(level / np.where(grid > 0, grid, 1) - 1e-6), level)
        return float(rounded.sum() + self._problem.unmet_cost * (self._problem.choices.unmet @ lots))

    def _annealed(self, lots: Integers, moves: int) -> Working[Integers]:
        problem, rng, lots = self._problem, self._search.rng, lots.copy()
        hot = _HOT * self._dearest * float(np.exp(rng.uniform(-1.3, 1.3)))
        room = problem.allowance - float(problem.choices.unmet @ lots)
        cooling = Cooling(hot, min(hot / 2, _COLD * self._cheapest), moves, float(problem.unmet_cost), room)
        estimates = Estimates(self._prices, self._levels(lots), problem.steel_of_row, self._grid)
        anneal(problem.choices, estimates, lots, cooling, rng)
        yield 300 + 0.7 * moves
        return lots

    def _judge(self, lots: Integers) -> Working[bool]:
        """Solves each steel's LP, and keeps its prices if they raise the estimate. Returns whether the value rose."""
        hoped = self._value(lots)
        needs, levels = self._problem.needs(lots), self._levels(lots).max(axis=1)
        for steel, lp in enumerate(self._lps):
            rows = self._problem.rows(steel)
            if (found := (yield from lp.prices(needs[rows]))) is None:
                continue
            prices, constant = found
            if constant + prices @ needs[rows] > levels[steel] + 1e-6 * self._dearest:
                # The first list, at the steel's bare cost, stays.
                slot = 1 + self._lists[steel] % (_LISTS - 1)
                self._prices[rows, slot], self._constants[steel, slot] = prices, constant
                self._lists[steel] += 1
        return self._value(lots) > hoped + 1e-6 * self._dearest
