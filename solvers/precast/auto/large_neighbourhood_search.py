"""Large neighbourhood search (Shaw): plans a few types and stocks anew, and keeps the rest of the best solution."""

import heapq

from solvers.core.steps import Steps
from solvers.precast.auto.benders_decomposition.benders_cuts import Restrictions
from solvers.precast.auto.benders_decomposition.iterations import BendersDecomposition
from solvers.precast.instance import Instance
from solvers.precast.solution import Search, Solution
from solvers.precast.supply import Supply, stock_of

# The search starts after this much work, within which Benders decomposition solves most instances whole.
_DELAY = 300_000
_TYPES, _STOCKS, _PLENTIFUL = 4, 15, 6
_ITERATIONS = 3


def large_neighbourhood_search(search: Search, benders: BendersDecomposition) -> Steps:
    """Searches random neighbourhoods without end, unless the instance is too small to have any."""
    if len(search.problem.types) <= 2 and len(search.problem.stock) <= 4 * _STOCKS:
        return
    yield max(0, _DELAY - 300 * benders.size())
    while True:
        yield 10_000.0
        for_unmet = not search.casts_the_most() and (search.proved() or search.rng.random() < 0.7)
        restrictions = _around(search, search.best) if search.score else None
        for _ in range(_ITERATIONS):
            if not (restrictions and (yield from benders.iterate(for_unmet, restrictions, 1))):
                break


def _around(search: Search, best: Solution) -> Restrictions:
    types, rng = len(best.castings), search.rng
    free = rng.permutation(types)[: min(types - 1, int(rng.integers(2, _TYPES + 1)))].tolist()
    fixed = {index: castings for index, castings in enumerate(best.castings) if index not in free}
    if len(search.problem.stock) <= 4 * _STOCKS:
        return Restrictions(fixed=fixed)
    stocks = _some_stocks(search, best.supply)
    kept = {way: count for way, count in best.supply.items() if not stocks.issuperset(stock_of(way))}
    return Restrictions(fixed=fixed, stocks=stocks, supply=kept)


def _some_stocks(search: Search, supply: Supply) -> set[int]:
    """Picks the stocks of some patterns and splices in use, some stocks at random, and the most plentiful ones."""
    stock, rng = search.problem.stock, search.rng
    ways = list(map(stock_of, supply))
    used = (each for way in rng.permutation(len(ways))[:_STOCKS].tolist() for each in ways[way])
    return {*used, *rng.permutation(len(stock))[:_STOCKS].tolist(), *plentiful_stocks(search.problem)}


def plentiful_stocks(instance: Instance) -> set[int]:
    """The few stocks that hold the greatest length."""
    held = [bar.available * bar.length for bar in instance.stock]
    return set(heapq.nlargest(_PLENTIFUL, range(len(held)), key=held.__getitem__))
