"""The Benders master loop: chooses diameters and modes on the cuts so far, and asks the subproblems for new cuts.

The dual prices of a subproblem give a cut: a lower estimate of that steel's cost under every choice of options.
Simulated annealing solves the master: it seeks the choice whose estimates, rounded up to whole bars, are least. Each
steel's pieces thus come to just under a whole number of bars. Since the master is heuristic, no bound follows.
"""

import numpy as np

from solvers.core.arrays import Floats, Integers, floats
from solvers.core.steps import Steps, Working
from solvers.rebars.auto.augmented_lagrangian.relaxation import Relaxation
from solvers.rebars.auto.benders_decomposition.simulated_annealing import BendersCuts, Cooling, anneal
from solvers.rebars.auto.benders_decomposition.subproblem import Subproblem
from solvers.rebars.bounds import material_prices
from solvers.rebars.construction import solution_for
from solvers.rebars.solution import Search

# Each steel keeps this many of its latest cuts.
_CUTS = 48
# Annealing cools from about this share of the dearest bar's cost to that share of the cheapest bar's.
_HOT, _COLD = 0.15, 0.03
_FEWEST_MOVES, _MOST_MOVES = 3000, 150_000
_EFFORT = 30_000


class BendersSearch:
    """Alternates between the master and the subproblems, and cuts the bars for each choice that promises to be best."""

    def __init__(self, search: Search, relaxation: Relaxation) -> None:
        instance = self._instance = search.problem
        self._search, steels = search, range(len(instance.steels))
        self._subproblems = [Subproblem(search, relaxation.pricing, s, relaxation.patterns(s)) for s in steels]
        self._prices = np.repeat(material_prices(instance)[0][:, None], _CUTS, axis=1)
        self._constants = np.zeros((len(steels), _CUTS))
        self._cuts_made = [0] * len(steels)
        self._grid = floats(
            0 if steel.timed else grid for steel, grid in zip(instance.steels, instance.bar_grids, strict=True)
        )
        self._cheapest, self._dearest = min(costs := instance.bar_costs(search.value)), max(costs)

    def steps(self) -> Steps:
        """Runs for ever. Annealing gets more moves while the cuts are accurate, and fewer while new ones are added."""
        search, moves, tried = self._search, _FEWEST_MOVES, set[bytes]()
        yield from self._add_cuts(search.best.lots)
        while True:
            lots, corrected = (yield from self._solve_master(search.best.lots, moves)), False
            if lots.tobytes() not in tried:
                tried.add(lots.tobytes())
                corrected = yield from self._add_cuts(lots)
                if self._estimate(lots) <= search.cutoff:
                    hints = [lp.used for lp in self._subproblems]
                    search.offer((yield from solution_for(search, lots, hints.__getitem__, _EFFORT, search.best)))
            moves = int(np.clip(moves * (0.8 if corrected else 1.4), _FEWEST_MOVES, _MOST_MOVES))

    def _levels(self, lots: Integers) -> Floats:
        """The value of each cut of each steel for these lots."""
        worth = self._instance.needs(lots)[:, None] * self._prices
        return self._constants + np.add.reduceat(worth, self._instance.first_row[:-1])

    def _estimate(self, lots: Integers) -> float:
        level, grid = self._levels(lots).max(axis=1), self._grid
        rounded = np.where(grid > 0, grid * np.ceil(level / np.where(grid > 0, grid, 1) - 1e-6), level)
        return float(rounded.sum() + self._instance.unmet_cost * (self._instance.table.unmet @ lots))

    def _solve_master(self, lots: Integers, moves: int) -> Working[Integers]:
        instance, rng, lots = self._instance, self._search.rng, lots.copy()
        temperature = _HOT * self._dearest * float(np.exp(rng.uniform(-1.3, 1.3)))
        room = instance.allowance - float(instance.table.unmet @ lots)
        cooling = Cooling(
            temperature, min(temperature / 2, _COLD * self._cheapest), moves, float(instance.unmet_cost), room
        )
        cuts = BendersCuts(self._prices, self._levels(lots), instance.steel_of_row, self._grid)
        anneal(instance.table, cuts, lots, cooling, rng)
        yield 300 + 0.7 * moves
        return lots

    def _add_cuts(self, lots: Integers) -> Working[bool]:
        """Solves the subproblems and keeps each violated cut. Returns whether the estimate for these lots rose."""
        before = self._estimate(lots)
        needs, levels = self._instance.needs(lots), self._levels(lots).max(axis=1)
        for steel, lp in enumerate(self._subproblems):
            rows = self._instance.rows(steel)
            if (found := (yield from lp.cut(needs[rows]))) is None:
                continue
            prices, constant = found
            if constant + prices @ needs[rows] > levels[steel] + 1e-6 * self._dearest:
                # The first cut, which is the cost of the bare steel, is never replaced.
                slot = 1 + self._cuts_made[steel] % (_CUTS - 1)
                self._prices[rows, slot], self._constants[steel, slot] = prices, constant
                self._cuts_made[steel] += 1
        return self._estimate(lots) > before + 1e-6 * self._dearest
