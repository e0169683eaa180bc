"""Elastic programming (Brown and Graves) for stock that is just enough: it minimises the bars beyond the stock.

Minimising the unmet length finds a complete solution slowly, because a mark that does not fit is dropped whole. Here
every demand is made, so the search sees how near each steel is to its limit.
"""

from collections.abc import Callable
from dataclasses import replace
from itertools import chain

from solvers.algorithms.bars import instance as bars
from solvers.core.steps import Steps, until
from solvers.rebars.construction import greedy_solution, solution_near
from solvers.rebars.solution import Search


def fit_into_stock(search: Search, improve: Callable[[Search], Steps]) -> Steps:
    """Helps a search for the least unmet length, until that has a complete solution or proves that there is none."""
    instance, offered = search.problem, None
    steels = tuple(map(_with_extra_bars, instance.steels))
    elastic = search.on(
        replace(instance, steels=steels, bar_grids=(1.0,) * len(steels), grid=1.0, allowance=0, unmet_cost=0.0)
    )
    if not elastic.offer((yield from greedy_solution(elastic.problem))):
        return  # the marks of some group have no diameter in common
    steps = chain(until(elastic.proved, improve(elastic)), [0.0])  # the last pause passes on the last result
    for work in until(lambda: search.bound > 0, steps):
        yield work
        if elastic.best is not offered:
            offered = elastic.best
            own = [
                {pattern: count for pattern, count in cutting.items() if pattern.stock < len(steel.stock)}
                for steel, cutting in zip(instance.steels, offered.cuttings, strict=True)
            ]
            search.offer((yield from solution_near(instance, offered.lots, own)))
        if elastic.bound > 0:
            search.raise_bound(instance.unmet_cost * min(demand.options[-1].unmet for demand in instance.demands))


def _with_extra_bars(steel: bars.Instance) -> bars.Instance:
    """Makes the steel's own bars free, and adds an endless supply of its longest bar at a cost of 1."""
    extra = replace(max(steel.stock, key=lambda bar: bar.capacity), available=None)
    priced = [*((bar, 0.0) for bar in steel.stock), (extra, 1.0)]
    return replace(steel, stock=tuple(replace(bar.at_flat_cost(cost), price=cost) for bar, cost in priced), grid=1.0)
