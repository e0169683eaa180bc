"""Column generation over layouts (Gilmore and Gomory, 1965), with a diving heuristic from its LP to whole plates.

The LP's own layouts have a reduced cost of 0, so any layout that annealing makes of one of them for the better is a
new column. Where that finds none, the exact search on one plate is asked, and its bounds give a bound of the order.
"""

from collections.abc import Iterable

import numpy as np

from solvers.core.arrays import Floats, Integers
from solvers.core.steps import Steps, Working, limited, until
from solvers.plates.auto.column_generation.dual_bound import farley_bound
from solvers.plates.auto.column_generation.master import Master, Relaxation
from solvers.plates.auto.column_generation.reduced_cost_fixing import fix_by_reduced_costs
from solvers.plates.auto.column_generation.strip_pricing import strip_layouts
from solvers.plates.auto.ruin_and_recreate.annealer import Annealer, Slot
from solvers.plates.auto.ruin_and_recreate.refitting import can_anneal, emptiest_first
from solvers.plates.layout import NEVER, Layout, within_demand
from solvers.plates.published.greedy import GreedyFiller
from solvers.plates.solution import Search, Solution

_MOST_ITEMS = 260
_MOST_STOCKS_TO_PROVE, _FEW_PIECES = 40, 40
_PROVING_WORK = 200_000
_STARTS_A_ROUND, _STARTS_BESIDE_STRIPS = 60, 10
_MANY_ALIKE = 12
_SMOOTHING = 0.6
_TEMPERATURE, _PRICING_WORK = 0.01, 300.0


class ColumnGeneration:
    """Dives again and again, each time with more effort, from all the layouts of the last root LP."""

    def __init__(self, search: Search) -> None:
        self._search, self._instance = search, search.problem
        self._annealer = Annealer(search.problem, 1, search.problem.rules.free, search.rng)
        self._filler = GreedyFiller(search.problem, search.problem.values)
        self._pool: list[Layout] = []
        self._effort = 1.0

    def steps(self) -> Steps:
        """Generates columns, dives and tries for a bound, in turn. Ends only if an LP fails."""
        search, instance = self._search, self._instance
        while True:
            chosen = self._chosen()
            kept = search.best - chosen
            demand, supply = instance.left_by(kept)
            if kept and np.count_nonzero(demand) > _MOST_ITEMS:
                demand = instance.tally(chosen.items())[0]
            elif np.count_nonzero(demand) > 2 * _MOST_ITEMS:
                return
            master = Master(search, demand, supply, self._fitted([*chosen, *self._pool], demand, supply))
            relaxation = yield from self._generate(master, int(25 * self._effort**0.5))
            if relaxation is None:
                return
            self._pool = [] if kept else list(relaxation.plates)
            yield from self._dive(master, relaxation, kept)
            if not kept:
                yield from limited(3 * _PROVING_WORK * self._effort, until(search.done, self._prove(master)))
            self._effort = min(self._effort * (1.1 if kept else 1.6), 30)

    def _chosen(self) -> Solution:
        """Chooses all plates, or only some if they hold too many items for an LP."""
        search, items, chosen = self._search, set[int](), Solution()
        if len(self._instance.items) <= _MOST_ITEMS:
            return Solution(search.best)
        for layout in emptiest_first(self._instance, Solution(dict.fromkeys(search.best, 1)), search.rng, 40):
            items.update(self._instance.pieces(layout))
            if len(items) > _MOST_ITEMS // 2 and chosen:
                break
            chosen[layout] = search.best[layout]
        return chosen

    def _fitted(self, layouts: Iterable[Layout], demand: Integers, supply: Integers) -> list[Layout]:
        """Returns the layouts without the pieces that exceed the demand."""
        return [each for layout in layouts if supply[layout.stock] and (each := within_demand(layout, demand)).code]

    def _generate(self, master: Master, rounds: int) -> Working[Relaxation | None]:
        """Adds columns. The prices are smoothed (Wentges, 1997) from prices by area, since early ones swing wildly."""
        instance, relaxation, idle = self._instance, (yield from master.solve()), 0
        if relaxation is None:
            return None
        centre = (
            instance.areas * float(relaxation.prices @ master.demand) / max(1.0, float(instance.areas @ master.demand))
        )
        for _ in range(rounds):
            centre = relaxation.prices + (_SMOOTHING if not idle else 0) * (centre - relaxation.prices)
            found = yield from self._price(master, relaxation, centre)
            useful = [
                each for each in found if instance.worth(each, relaxation.prices) > relaxation.thresholds[each.stock]
            ]
            idle = 0 if master.add(useful) else idle + 1
            if idle > 1:
                break
            relaxation = yield from master.solve()
            if relaxation is None:
                break
        return relaxation

    def _price(self, master: Master, relaxation: Relaxation, prices: Floats) -> Working[list[Layout]]:
        rng, annealer = self._search.rng, self._annealer
        found = yield from self._of_strips(master, prices)
        known = [layout for layout in relaxation.plates if can_anneal(layout)]
        most = int(_STARTS_BESIDE_STRIPS * self._effort) if found else _STARTS_A_ROUND
        starts = [known[index] for index in rng.permutation(len(known))[:most]]
        starts += [Layout(int(stock), ()) for stock in rng.permutation(np.flatnonzero(master.supply))[:6]]
        starts += [layout for layout in found if can_anneal(layout)]
        annealer.set_values(prices)
        typical = float(prices @ master.demand) / max(1, master.demand.sum())
        budget = self._effort**0.5 * max(_PRICING_WORK, 3000 / max(1, len(starts)))
        for start in starts:
            annealer.load([Slot(start)], master.demand)
            _, work = annealer.anneal(budget, _TEMPERATURE * typical)
            found += annealer.solution()
            yield work + 120
        return found

    def _of_strips(self, master: Master, prices: Floats) -> Working[list[Layout]]:
        """Prices by strip knapsacks, which ignore the demand. That costs little where many pieces are alike."""
        instance, found = self._instance, list[Layout]()
        if master.demand.sum() >= _MANY_ALIKE * np.count_nonzero(master.demand):
            for stock in self._search.rng.permutation(np.flatnonzero(master.supply))[:3].tolist():
                for axis in instance.rules.first_axes:
                    found += yield from strip_layouts(instance, stock, prices * (master.demand > 0), axis)
        return self._valid(self._fitted(dict.fromkeys(found), master.demand, master.supply))

    def _valid(self, layouts: list[Layout]) -> list[Layout]:
        """Drops the layouts that break a rule which their search ignores."""
        instance = self._instance
        if instance.has_defects or instance.rules.max_strip < NEVER or not instance.rules.trimming:
            return [layout for layout in layouts if instance.outline(layout).valid]
        return layouts

    def _dive(self, master: Master, first: Relaxation, kept: Solution) -> Steps:
        """Fixes whole plates of the LP, or else its largest shares, and solves for the rest."""
        search, instance, fixed = self._search, self._instance, Solution(kept)
        relaxation: Relaxation | None = first
        demand, supply = master.demand.copy(), master.supply.copy()
        while relaxation and relaxation.plates:
            plates, quota = relaxation.plates, max(1.0, 0.15 * sum(relaxation.plates.values()))
            for layout in sorted(plates, key=lambda each: -plates[each] - 0.1 * search.rng.random()):
                made = instance.pieces(layout)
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
            relaxation = yield from self._generate(master, int(6 * self._effort**0.5))

    def _prove(self, master: Master) -> Steps:
        """Prices exactly while that can raise the bound. If it cannot and the pieces are few, closes the gap."""
        search, instance = self._search, self._instance
        few = instance.demand.sum() <= _FEW_PIECES
        while len(instance.stocks) <= _MOST_STOCKS_TO_PROVE and (relaxation := (yield from master.solve())):
            if not few and search.rounded_up(relaxation.value * (1 - 1e-6) + instance.least_value) <= search.bound:
                return
            prices = np.minimum(relaxation.prices, instance.values) if instance.optional else relaxation.prices
            work = _PROVING_WORK * self._effort / len(instance.stocks) ** 0.5
            capacities, found = yield from farley_bound(search, prices, relaxation.thresholds, work)
            self._pool += (found := self._valid(found))
            if not master.add(found):
                if few or (capacities <= relaxation.thresholds * (1 + 1e-6)).all():
                    yield from fix_by_reduced_costs(search, prices, capacities, self._effort)
                return
            yield from self._generate(master, 5)
