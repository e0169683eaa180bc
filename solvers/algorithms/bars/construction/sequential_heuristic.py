"""The sequential heuristic procedure (Haessler): it makes one good pattern at a time and repeats it."""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby

import numpy as np

from solvers.algorithms.bars.construction.kernels import CUT, BarsLeft, PiecesLeft, cut_patterns
from solvers.algorithms.bars.instance import Cutting, Instance, Pattern
from solvers.algorithms.bars.repair import with_spares
from solvers.algorithms.bars.scope import Scope
from solvers.core.arrays import floats, integers
from solvers.core.steps import Working

_NODES_PER_SLICE = 1_000_000


def construct(
    problem: Instance, start: Cutting | None = None, effort: int = 0, prices: Sequence[float] | None = None,
    setup_cost: float = 0.0,
) -> Working[Cutting]:  # fmt: skip
    """Completes `start` as far as the stock goes, pattern by pattern, each repeated as often as it can be.

    With no `effort` this is first-fit decreasing: each bar is opened for the longest piece left, on the stock
    whose fill costs least per length at `prices`.
    """
    scope = Scope.whole(problem).after(start or {})
    items = np.flatnonzero(scope.demand[: problem.required])
    pieces = PiecesLeft(items, integers(problem.weights)[items], scope.demand[items], integers([len(items)]))
    capacity = integers(bar.capacity for bar in problem.stock)
    price = floats(prices or (bar.price for bar in problem.stock))
    orders = np.array([np.lexsort((price, capacity)), np.lexsort((-capacity, price / capacity))])
    bars = BarsLeft(capacity, price, scope.most, orders, problem.places)
    cutting = Counter(start)
    rows = np.empty(2 * len(items) + 256, CUT)
    while pieces.size[0]:
        written, nodes = cut_patterns(pieces, bars, effort, float(setup_cost), _NODES_PER_SLICE, rows)
        for (_, stock, count), cuts in groupby(rows[:written].tolist(), key=lambda row: row[:3]):
            cutting[Pattern(stock, tuple((item, quantity) for *_, item, quantity in cuts))] += count
        yield 100 + nodes / 40 + 4 * written
    return with_spares(problem, cutting)
