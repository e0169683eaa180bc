"""SCIP's proofs against exact arithmetic, on covering problems whose costs run from 0.001 to ten million."""

import math
import random
from functools import cache
from types import SimpleNamespace

import pytest

from solvers.core.objective import Objective
from solvers.core.run import Run
from solvers.core.scip import keep_short, linear, new_model
from solvers.core.search import Score, SearchState
from solvers.core.tracker import Tracker

DEAR = 10**10  # all costs here are in thousandths


def covering(rng, prices, step):
    """The demand, the columns with their costs, and the least cost by dynamic programming."""
    demand = tuple(rng.randint(1, 4) for _ in range(4))
    columns = [[rng.choice([0, 0, 1, 1, 2, 3]) or int(row == n) for row in range(4)] for n in range(18)]
    costs = [rng.choice(prices[: 1 if n < 4 else None]) + step * rng.randint(0, 4) for n in range(18)]

    @cache
    def least(left):
        if not any(left):
            return 0
        row = next(row for row, need in enumerate(left) if need)
        rests = (tuple(max(0, need - made) for need, made in zip(left, column, strict=True)) for column in columns)
        return min(cost + least(rest) for cost, rest in zip(costs, rests, strict=True) if rest[row] < left[row])

    return demand, columns, costs, least(demand)


def solved(seed, prices, step):
    """The search after SCIP has tried to beat a solution that is one step too dear, and the true optimum."""
    demand, columns, costs, optimum = covering(random.Random(seed), prices, step)
    problem = SimpleNamespace(grid=step / 1000, score=lambda cost: Score(0, cost / 1000))
    search = SearchState(problem, Tracker(Run(3600), 0, None, None), None)
    search.offer(optimum + step)
    with new_model(seed) as model:
        if seed % 2:
            keep_short(model, 100_000)
        objective = Objective(model, search, max(costs) / 1000)
        counts = [objective.variable(cost / 1000) for cost in costs]
        for row, need in enumerate(demand):
            model.addCons(linear((count, column[row]) for count, column in zip(counts, columns, strict=True)) >= need)

        def offer(values):
            search.offer(sum(values(count) * cost for count, cost in zip(counts, costs, strict=True)))

        search.raise_bound(objective.minimise(offer, search.cutoff if seed % 3 else math.inf).bound)
    return search, optimum


@pytest.mark.parametrize(
    ("prices", "step"), [((10_000, 5000, DEAR), 1), ((10_000, 5000, DEAR), 10), ((DEAR, DEAR // 2), 10)]
)
def test_a_cent_is_found_and_proved_beside_a_price_of_ten_million(prices, step):
    for seed in range(20):
        search, optimum = solved(seed, prices, step)
        assert (search.best, search.proved()) == (optimum, True)


def test_no_bound_passes_the_optimum_where_a_step_is_too_fine_to_prove():
    for seed in range(40):
        search, optimum = solved(seed, (DEAR, DEAR // 2), 1)
        assert round(search.bound * 1000) <= optimum
        assert not search.proved() or search.best == optimum
