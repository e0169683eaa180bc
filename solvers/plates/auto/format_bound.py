"""A bound for formats at different prices: column generation over dual feasible functions for each format.

Each stock gets its own mix of dual feasible weightings, and an item's price is its least weight on any stock that it
fits. No layout is then worth more than the sum of its stock's mix, whatever the mix, so the bound does not rest on the
LP's tolerances. The LP only seeks the mixes that give the highest bound.
"""

import numpy as np

from solvers.core.arrays import Floats, Integers
from solvers.core.lp import LinearProgram
from solvers.core.steps import Steps
from solvers.plates.bounds import MARGIN, dual_feasible_weights, least_cost
from solvers.plates.instance import Instance
from solvers.plates.solution import Search

_MOST_STOCKS, _MOST_PAIRS = 40, 3000
_ROUNDS, _NEW_PER_STOCK = 25, 3


def bound_formats(search: Search) -> Steps:
    """Raises the bound on the cost of the plates, if there are several stocks and not too many."""
    instance = search.problem
    items, stocks = len(instance.items), len(instance.stocks)
    if not 1 < stocks <= _MOST_STOCKS or items * stocks > _MOST_PAIRS:
        return
    fitting, weights = [], []
    for plate in instance.plates:
        fitting.append(np.flatnonzero((instance.shapes <= plate).all(1).reshape(-1, 2).any(1)))
        weights.append(dual_feasible_weights(instance.shapes, *plate.tolist())[:, fitting[-1]])
        yield 1000.0 + weights[-1].size / 30
    starts = np.cumsum([stocks, *map(len, fitting)])
    lp, chosen = _new_lp(search, fitting, starts), list[tuple[int, int]]()
    new = [(stock, 0) for stock in range(stocks)]
    for _ in range(_ROUNDS):
        columns = [
            [(s, 1.0), *((starts[s] + at, -w) for at, w in enumerate(weights[s][k].tolist()) if w)] for s, k in new
        ]
        lp.add_columns([0.0] * len(new), columns)
        chosen += new
        if (optimum := lp.solve(search.tracker.run.remaining)) is None:
            return
        mixes = [np.zeros(len(each)) for each in weights]
        for (stock, weighting), amount in zip(chosen, optimum.primal[items + stocks :].clip(0), strict=True):
            mixes[stock][weighting] += amount
        search.raise_bound(_proved(instance, fitting, weights, mixes))
        yield 3000.0 + optimum.pivots * (10 + starts[-1] / 10) + starts[-1] * 20
        if not (new := _violated(weights, starts, -optimum.duals)):
            return


def _new_lp(search: Search, fitting: list[Integers], starts: Integers) -> LinearProgram:
    """Maximises the worth of the demand, less a surcharge on each plate of a stock whose mix exceeds its cost.

    There is a row for each stock's mix, and one for each item on each stock that it fits.
    """
    instance, lp = search.problem, LinearProgram(int(starts[-1]))
    upper = np.zeros(starts[-1])
    upper[: len(fitting)] = instance.costs / (max(instance.costs[layout.stock] for layout in search.best) or 1.0)
    lp.bound_rows(np.full(len(upper), -np.inf), upper)
    rows: list[list[tuple[int, float]]] = [[] for _ in instance.items]
    for start, items in zip(starts.tolist(), fitting, strict=False):
        for row, item in enumerate(items.tolist(), start):
            rows[item].append((row, 1.0))
    lp.add_columns((-instance.demand).tolist(), rows)
    lp.add_columns(instance.supply.tolist(), [[(stock, -1.0)] for stock in range(len(fitting))])
    return lp


def _proved(instance: Instance, fitting: list[Integers], weights: list[Floats], mixes: list[Floats]) -> float:
    prices = np.full(len(instance.items), np.inf)
    for items, rows, mix in zip(fitting, weights, mixes, strict=True):
        prices[items] = np.minimum(prices[items], mix @ rows)
    bound = least_cost(instance, prices, np.array([mix.sum() for mix in mixes]) * (1 + MARGIN))
    return bound if bound < np.inf else 0.0


def _violated(weights: list[Floats], starts: Integers, amounts: Floats) -> list[tuple[int, int]]:
    """Finds the weightings under which the pieces that the LP gives to a stock outweigh its plates."""
    found = []
    for stock, rows in enumerate(weights):
        excess = rows @ amounts[starts[stock] : starts[stock + 1]] - amounts[stock] * (1 + 1e-4) - 1e-6
        found += [(stock, k) for k in np.argsort(-excess)[:_NEW_PER_STOCK].tolist() if excess[k] > 0]
    return found
