"""Plans a few types and a few stocks anew, and keeps the rest of the best solution."""

import heapq
from collections import Counter

from solvers.core.steps import Steps
from solvers.precast.auto.lessons import Assumptions
from solvers.precast.auto.rounds import Rounds
from solvers.precast.plant import Plant
from solvers.precast.search import Search
from solvers.precast.solution import Solution, Supply

# Most plants are solved whole within this work.
_DELAY = 300_000
_TYPES, _STOCKS, _PLENTIFUL = 4, 15, 6
_ROUNDS = 3


def neighbourhoods(search: Search, rounds: Rounds) -> Steps:
    """Goes on for ever, unless the plant is too small to have parts."""
    if len(search.plant.types) <= 2 and len(search.plant.stock) <= 4 * _STOCKS:
        return
    yield max(0, _DELAY - 300 * rounds.size())
    while True:
        yield 10_000.0
        fuller = not search.fullest() and (search.cheapest() or search.rng.random() < 0.7)
        assumed = _around(search, search.best) if search.best else None
        for _ in range(_ROUNDS):
            if not (assumed and (yield from rounds.one(fuller, assumed, 1))):
                break


def _around(search: Search, best: Solution) -> Assumptions:
    types, rng = len(best.castings), search.rng
    free = rng.permutation(types)[: min(types - 1, int(rng.integers(2, _TYPES + 1)))].tolist()
    fixed = {index: castings for index, castings in enumerate(best.castings) if index not in free}
    if len(search.plant.stock) <= 4 * _STOCKS:
        return Assumptions(fixed=fixed)
    stocks = _some_stocks(search, best.supply)
    cutting = Counter({way: count for way, count in best.supply.cutting.items() if way.stock not in stocks})
    splices = Counter({way: count for way, count in best.supply.splices.items() if not stocks >= set(way[1:])})
    return Assumptions(fixed=fixed, stocks=stocks, supply=Supply(cutting, splices))


def _some_stocks(search: Search, supply: Supply) -> set[int]:
    """Those of some patterns and splices in use, some others, and those of which there is most."""
    stock, rng = search.plant.stock, search.rng
    ways = [(way.stock,) for way in supply.cutting] + [way[1:] for way in supply.splices]
    used = (each for way in rng.permutation(len(ways))[:_STOCKS].tolist() for each in ways[way])
    return {*used, *rng.permutation(len(stock))[:_STOCKS].tolist(), *plentiful_stocks(search.plant)}


def plentiful_stocks(plant: Plant) -> set[int]:
    """The few stocks that hold the greatest length."""
    held = [bar.available * bar.length for bar in plant.stock]
    return set(heapq.nlargest(_PLENTIFUL, range(len(held)), key=held.__getitem__))
