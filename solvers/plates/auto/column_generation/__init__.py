"""Column generation over layouts (Gilmore and Gomory, 1965), with a diving heuristic from its LP to whole plates.

After each dive from the whole order, further dives cut only the pieces of a few plates anew. With several formats,
the LP is also rounded to whole plates for ruin and recreate.
"""

import numpy as np

from solvers.core.arrays import Floats, Integers
from solvers.core.steps import Steps, Working, limited, until
from solvers.plates.auto.column_generation.dual_bound import farley_bound
from solvers.plates.auto.column_generation.master import Master, Relaxation
from solvers.plates.auto.column_generation.pricing import Pricing, fitted, valid
from solvers.plates.auto.column_generation.reduced_cost_fixing import fix_by_reduced_costs
from solvers.plates.auto.column_generation.rounding import round_and_refit, suits_rounding
from solvers.plates.auto.ruin_and_recreate.refitting import emptiest_first
from solvers.plates.layout import Layout
from solvers.plates.published.greedy import GreedyFiller
from solvers.plates.solution import Search, Solution

MOST_ITEMS = 260
_MOST_STOCKS_TO_PROVE, _FEW_PIECES = 40, 40
_PROVING_WORK, _NEIGHBOURHOOD_WORK = 200_000, 2_000_000
# Times the square of the number of items. A small order has its LP rounded well sooner.
_ROUNDING_WORK = 200
_SMOOTHING = 0.6
# With several formats, the LP needs many rounds more than it needs good columns. So pricing starts with a share of
# its effort, which grows whenever a round adds fewer new columns than a share of those in use.
_FIRST_CARE, _CARE_GROWTH, _PLENTY = 0.03, 2.0, 0.3
_ROOT_ROUNDS, _PART_ROUNDS, _DIVE_ROUNDS = 40, 6, 4
_MOST_POOLED = 6000
# The least and greatest number of plates that are cut anew together.
_FREED = 5, 14
# The share of the LP's plates that one step of a dive fixes.
_QUOTA = 0.15
# The share by which more columns might still lower the LP's value.
_UNFINISHED = 0.002


class ColumnGeneration:
    """Dives again and again, each time with more effort. It keeps the layouts that it has found in a pool."""

    def __init__(self, search: Search) -> None:
        self._search, self._instance = search, search.problem
        self._pricing = Pricing(search.problem, search.rng)
        self._filler = GreedyFiller(search.problem, search.problem.values)
        self._pool: dict[Layout, int] = {}
        """Each layout with a bit for each of its items."""
        self._basis: list[Layout] = []
        self._effort = 1.0

    def steps(self) -> Steps:
        """Generates columns, dives and tries for a bound, in turn. Ends only if an LP fails."""
        search, instance = self._search, self._instance
        while True:
            chosen = self._chosen()
            kept = search.best - chosen
            demand, supply = instance.left_by(kept)
            if kept and np.count_nonzero(demand) > MOST_ITEMS:
                demand = instance.tally(chosen.items())[0]
            elif np.count_nonzero(demand) > 2 * MOST_ITEMS:
                return
            master = Master(search, demand, supply, fitted([*chosen, *self._basis], demand, supply))
            if (root := (yield from self._generate(master, int(_ROOT_ROUNDS * self._effort**0.5)))) is None:
                return
            self._basis = [] if kept else list(root.plates)
            if rounds := not kept and suits_rounding(search):
                work = _ROUNDING_WORK * self._effort * min(len(instance.items), 100) ** 2
                yield from limited(work, self._round(master, root))
                root = (yield from master.solve()) or root
                self._basis = list(root.plates)
            yield from self._dive(master, root, kept)
            if not kept:
                yield from limited(3 * _PROVING_WORK * self._effort, until(search.done, self._prove(master)))
                yield from limited(_NEIGHBOURHOOD_WORK * self._effort / (2 if rounds else 1), self._dive_on_parts(root))
            self._effort = min(self._effort * (1.1 if kept else 1.6), 30)

    def _round(self, master: Master, relaxation: Relaxation | None) -> Steps:
        """Rounds the LP again and again. The plates of each attempt become columns, so the LP keeps changing."""
        search = self._search
        while relaxation and search.rounded_up(relaxation.value * (1 - _UNFINISHED)) <= search.cutoff:
            master.add((yield from round_and_refit(search, relaxation, self._effort**0.5)))
            relaxation = yield from self._generate(master, 1)

    def _chosen(self) -> Solution:
        """Chooses all plates, or only some if they hold too many items for an LP."""
        search, items, chosen = self._search, set[int](), Solution()
        if len(self._instance.items) <= MOST_ITEMS:
            return Solution(search.best)
        for layout in emptiest_first(self._instance, Solution(dict.fromkeys(search.best, 1)), search.rng, 40):
            items.update(self._instance.pieces(layout))
            if len(items) > MOST_ITEMS // 2 and chosen:
                break
            chosen[layout] = search.best[layout]
        return chosen

    def _master(self, demand: Integers, supply: Integers, starts: list[Layout]) -> Master:
        """Makes an LP from some layouts, and from those in the pool whose items are all still wanted."""
        unwanted = sum(1 << item for item in np.flatnonzero(demand == 0).tolist())
        pooled = [layout for layout, items in self._pool.items() if not items & unwanted]
        pooled = pooled[-10 * int(np.count_nonzero(demand)) :]
        return Master(self._search, demand.copy(), supply.copy(), fitted([*starts, *pooled], demand, supply))

    def _generate(self, master: Master, rounds: int) -> Working[Relaxation | None]:
        """Adds columns. The prices are smoothed (Wentges, 1997) from prices by area, since early ones swing wildly."""
        instance, relaxation, idle = self._instance, (yield from master.solve()), 0
        if relaxation is None:
            return None
        centre = self._by_area(relaxation.prices, master.demand)
        care = _FIRST_CARE if len(instance.stocks) > 1 else 1.0
        for _ in range(rounds):
            prices, thresholds = relaxation.prices, relaxation.thresholds
            centre = prices + (_SMOOTHING if not idle else 0) * (centre - prices)
            found = yield from self._pricing.layouts(master, relaxation, centre, care * self._effort)
            new = master.add(each for each in found if instance.worth(each, prices) > thresholds[each.stock])
            self._pool |= {layout: sum(1 << item for item in instance.pieces(layout)) for layout in new}
            idle = 0 if new or care < 1 else idle + 1
            if len(new) < _PLENTY * len(relaxation.plates):
                care = min(1.0, care * _CARE_GROWTH) if new else 1.0
            if idle > 1 or (relaxation := (yield from master.solve())) is None:
                break
        if len(self._pool) > _MOST_POOLED:
            self._pool = dict(list(self._pool.items())[_MOST_POOLED // 2 :])
        return relaxation

    def _by_area(self, prices: Floats, demand: Integers) -> Floats:
        areas = self._instance.areas
        return areas * float(prices @ demand) / max(1.0, float(areas @ demand))

    def _dive(self, master: Master, first: Relaxation, kept: Solution) -> Steps:
        """Fixes whole plates of the LP, or else its largest shares, and solves for the rest."""
        search, instance, fixed = self._search, self._instance, Solution(kept)
        relaxation: Relaxation | None = first
        demand, supply = master.demand.copy(), master.supply.copy()
        while relaxation and relaxation.plates and self._has_promise(fixed, relaxation):
            plates, quota = relaxation.plates, max(1.0, _QUOTA * sum(relaxation.plates.values()))
            for layout in sorted(plates, key=lambda each: -plates[each] - 0.1 * search.rng.random()):
                most = int(plates[layout] + 1e-6) or int(quota > 0)
                if count := most and instance.cut_repeatedly(layout, demand, supply, most):
                    fixed[layout] += count
                    quota -= count
            search.offer(fixed + (yield from self._filler.cut(demand, supply)))
            if not demand.any():
                return
            master = self._master(demand, supply, list(plates))
            relaxation = yield from self._generate(master, int(_DIVE_ROUNDS * self._effort**0.5))

    def _has_promise(self, fixed: Solution, relaxation: Relaxation) -> bool:
        """Says whether the fixed plates and the LP for the rest come near to beating the best solution."""
        if self._instance.optional:
            return True
        spent = sum(self._instance.costs[layout.stock] * count for layout, count in fixed.items())
        return bool(spent + relaxation.value * (1 - _UNFINISHED) <= self._search.cutoff)

    def _dive_on_parts(self, root: Relaxation) -> Steps:
        """Cuts the pieces of a few plates anew. Plates of a high reduced cost are the most likely to be chosen."""
        search, instance, rng = self._search, self._instance, self._search.rng
        while not instance.optional and len(search.best) > _FREED[0] and search.rounded_up(root.value) <= search.cutoff:
            layouts = list(search.best)
            losses = np.array([root.thresholds[it.stock] - instance.worth(it, root.prices) for it in layouts]).clip(0)
            order = np.argsort(rng.exponential(size=len(layouts)) / (losses + losses.mean() / 2 + 1e-300))
            freed = Solution([layouts[index] for index in order[: rng.integers(*_FREED)].tolist()])
            kept = search.best - freed
            master = self._master(*instance.left_by(kept), list(freed))
            if (relaxation := (yield from self._generate(master, _PART_ROUNDS))) is None:
                return
            yield from self._dive(master, relaxation, kept)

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
            self._basis += (found := valid(instance, found))
            if not master.add(found):
                if few or (capacities <= relaxation.thresholds * (1 + 1e-6)).all():
                    yield from fix_by_reduced_costs(search, prices, capacities, self._effort)
                return
            yield from self._generate(master, 5)
