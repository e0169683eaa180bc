"""Sequential value correction (Mukhacheva and Zalgaller, 1993), for orders of very many sizes.

Plates are filled one after another for the most weight. Pieces that ended up on wasteful plates weigh more in the next
pass, so that they are cut early, while there are still many others to go with them.
"""

import numpy as np

from solvers.core.arrays import Floats, Integers
from solvers.core.steps import Steps, Working
from solvers.plates.auto.strip_search.filler import StripFiller
from solvers.plates.layout import Layout
from solvers.plates.published.greedy import GreedyFiller
from solvers.plates.solution import Search, Solution

# Large pieces are harder to place, so weights start from the area to this power.
_POWER = 1.01
_CORRECTION, _NOISE = 0.5, 0.003
# The first pass takes about this share of the time limit, within the least and the greatest work for a layout.
_FIRST_PASS, _LEAST_WORK, _MOST_WORK = 0.15, 300.0, 6000.0
_MOST_REDONE = 0.3
_MOST_FILLERS, _STOCKS_TRIED = 16, 3


class ValueCorrection:
    """Makes one pass over the whole order, and then passes over the worst plates together with some others."""

    def __init__(self, search: Search) -> None:
        self._search, self._instance = search, search.problem
        instance = search.problem
        self._base = instance.values * (instance.areas / instance.areas.mean()) ** (_POWER - 1)
        self._weights = self._base.copy()
        self._fillers: dict[tuple[int, int], StripFiller] = {}
        self._greedy = GreedyFiller(instance, instance.values)
        self._by_price = np.lexsort((-instance.plate_areas, instance.costs / instance.plate_areas))
        seconds = _FIRST_PASS * search.tracker.run.time_limit * search.share
        self._work = float(np.clip(1e6 * seconds / max(1, len(search.best)), _LEAST_WORK, _MOST_WORK))

    def steps(self) -> Steps:
        """Searches without end. It keeps its own solution, which may cost as much as the best but be packed tighter."""
        search, instance = self._search, self._instance
        current = yield from self._pass(Solution())
        while True:
            score = search.offer(current)
            if score is None or (search.score and score[:2] > search.score[:2]):
                current = search.best if search.rng.random() < 0.3 else current
            yield 500.0 + 10 * len(current)
            candidate = yield from self._pass(self._tight_part(current))
            if self._rank(candidate) <= self._rank(current) or instance.score(current) is None:
                current = candidate

    def _rank(self, solution: Solution) -> tuple[float, float, float]:
        """Orders solutions by the value that they leave uncut, their cost, and how empty their emptiest plate is."""
        instance = self._instance
        left, supply = instance.left_by(solution)
        emptiest = min(map(instance.fill, solution), default=0)
        return float(left @ instance.values), -float(supply @ instance.costs), emptiest

    def _tight_part(self, solution: Solution) -> Solution:
        """Keeps all but a random number of the layouts. The emptier a layout is, the more likely it goes."""
        rng, layouts = self._search.rng, list(solution)
        waste = np.array([1.001 - self._instance.fill(layout) for layout in layouts])
        count = int(min(len(layouts), 3 + len(layouts) * _MOST_REDONE * rng.random() ** 2))
        order = np.argsort(rng.exponential(size=len(layouts)) / waste**2)
        return Solution({layouts[index]: solution[layouts[index]] for index in sorted(order[count:].tolist())})

    def _pass(self, kept: Solution) -> Working[Solution]:
        """Cuts the pieces that the kept plates leave, and corrects their weights."""
        instance, solution = self._instance, Solution(kept)
        left, supply = instance.left_by(kept)
        wanted, charged = left.copy(), np.zeros(len(left))
        while left.any() and (layout := (yield from self._best_layout(left, supply))):
            items, numbers = np.array(list(instance.pieces(layout).items())).T
            solution[layout] += (count := instance.cut_repeatedly(layout, left, supply))
            charged[items] += count * numbers / (max(0.8, instance.fill(layout)) if left.any() else 1)
        self._correct(charged + 1.25 * left, wanted)
        return solution + (yield from self._greedy.cut(left, supply))

    def _correct(self, charged: Floats, wanted: Integers) -> None:
        cut, demand = np.flatnonzero(wanted), self._instance.demand
        target = self._base[cut] * charged[cut] / wanted[cut]
        self._weights[cut] += _CORRECTION * np.sqrt(wanted[cut] / demand[cut]) * (target - self._weights[cut])

    def _best_layout(self, left: Integers, supply: Integers) -> Working[Layout | None]:
        """Fills a few stocks, the cheapest per area among them, and returns the layout of most weight for its cost."""
        instance, rng = self._instance, self._search.rng
        stocks = self._by_price[supply[self._by_price] > 0]
        tried = [*stocks[:1], *rng.permutation(stocks[1 : _MOST_FILLERS // 2])[: _STOCKS_TRIED - 1]]
        best, most = None, (0.0, 0.0)
        for stock in map(int, tried):
            filler = self._filler(stock, int(rng.choice(instance.rules.first_axes)))
            if filler.start(self._weights, left):
                yield 250 + len(left) / 5 + filler.anneal(self._work / len(tried), 0.0, _NOISE)
                cost = instance.costs[stock]
                merit = filler.best / cost if cost else np.inf, filler.best / instance.plate_areas[stock]
                best, most = (filler, merit) if filler.best and merit > most else (best, most)
        return best.layout() if best else None

    def _filler(self, stock: int, axis: int) -> StripFiller:
        if (stock, axis) not in self._fillers:
            if len(self._fillers) >= _MOST_FILLERS:
                del self._fillers[next(iter(self._fillers))]
            self._fillers[stock, axis] = StripFiller(self._instance, stock, axis, self._search.rng)
        return self._fillers[stock, axis]
