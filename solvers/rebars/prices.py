"""Prices of the rows: the patterns that they favour, and the bound that they prove."""

import math
from typing import NamedTuple

import numpy as np

from solvers.algorithms.bars.column_generation.pricing import Pricer
from solvers.algorithms.bars.scope import Scope
from solvers.core.arrays import Floats, floats
from solvers.core.steps import Working
from solvers.rebars.constraints import Column, Constraints
from solvers.rebars.problem import Problem

_MARGIN = 1e-11


class Quote(NamedTuple):
    """What a set of prices proves.

    A schedule costs at least `bound`, plus for each of its bars the pattern's cost less its pieces' `prices` less the
    stock's `least`.
    """

    bound: float
    prices: Floats
    least: list[Floats]
    """For each steel and stock."""


class Market:
    """Prices the patterns of all the steels of a problem."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.pricers = [Pricer(steel) for steel in problem.steels]
        self.scopes = [Scope.whole(steel) for steel in problem.steels]

    def ask(self, constraints: Constraints, prices: Floats, each: int) -> Working[tuple[Quote, list[Column]]]:
        """The bound from these prices of all constraints, and up to about `each` patterns a stock that gain at them."""
        least, found = [], []
        for steel, (scope, rents) in enumerate(zip(self.scopes, constraints.rents(prices), strict=True)):
            own = prices[self.problem.rows(steel)]
            priced = self.pricers[steel].best(own, scope, -rents, np.minimum(scope.most + 1, each))
            least.append(priced.least)
            found += [(steel, pattern) for pattern in priced.patterns]
            yield priced.work
        return quote(self.problem, prices[: constraints.rows], least, float(prices[-1])), found

    def within(self, quoted: Quote, excess: float, most: int) -> list[Column] | None:
        """All patterns that a schedule up to `excess` above the bound can need; None if there are over `most`."""
        found: list[Column] = []
        for steel, (pricer, scope) in enumerate(zip(self.pricers, self.scopes, strict=True)):
            prices, ceiling = quoted.prices[self.problem.rows(steel)], quoted.least[steel] + excess
            patterns = pricer.within(prices, scope, ceiling, most - len(found), self.problem.steels[steel].flat)
            if patterns is None:
                return None
            found += [(steel, pattern) for pattern in patterns]
        return found


def quote(problem: Problem, prices: Floats, least: list[Floats], unmet_price: float = 0.0) -> Quote:
    """The Lagrangian bound of prices that are at least 0, given each stock's least reduced cost.

    A steel's prices are scaled down until no bar of unlimited stock gains, as in Farley's bound.
    """
    prices, scaled, bars = prices.copy(), [], 0.0
    for index, steel in enumerate(problem.steels):
        costs, most = floats(bar.least_cost for bar in steel.stock), np.array(steel.most_bars)
        reduced = np.minimum(least[index], costs)
        gaining = (most == steel.pieces) & (reduced < 0) & (costs > 0)
        scale = float((costs[gaining] / (costs[gaining] - reduced[gaining])).min(initial=1.0)) * (1 - _MARGIN)
        prices[problem.rows(index)] *= scale
        scaled.append((1 - scale) * costs + scale * reduced)
        bars += float(np.minimum(scaled[-1], 0) @ most)
    choices = problem.choices
    unmet = choices.unmet * (problem.unmet_cost + unmet_price) if problem.allowance else choices.unmet * 0
    whole = (problem.bill_values(prices) + unmet) * choices.most
    if not problem.allowance:
        whole[choices.first[1:] - 1] = math.inf
    demands = float(np.minimum.reduceat(whole, choices.first[:-1]).sum())
    return Quote(demands * (1 - _MARGIN) + (bars - unmet_price * problem.allowance) * (1 + _MARGIN), prices, scaled)


def material_prices(problem: Problem) -> Floats:
    """Each piece at its share of the steel's cheapest bar."""
    rates = [min(bar.least_cost / bar.capacity for bar in steel.stock) for steel in problem.steels]
    return np.concatenate([rate * floats(steel.weights) for rate, steel in zip(rates, problem.steels, strict=True)])


def material_bound(problem: Problem) -> float:
    """The bound from the steel in the pieces, with no waste."""
    least = [np.zeros(len(steel.stock)) for steel in problem.steels]
    prices, choices = material_prices(problem), problem.choices
    # The allowance goes to the demands that are dearest for their length, so each such rate is a price to try.
    firsts, lasts = choices.first[:-1], choices.first[1:] - 1
    rates = np.sort((problem.bill_values(prices) * choices.most)[firsts] / (choices.unmet * choices.most)[lasts])
    tried = [0.0, *rates[:: -1 - len(rates) // 8].tolist()] if problem.allowance else [0.0]
    return max(quote(problem, prices, least, max(0.0, rate - problem.unmet_cost)).bound for rate in tried)
