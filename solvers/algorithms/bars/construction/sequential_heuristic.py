"""The sequential heuristic procedure (Haessler): it makes one good pattern at a time and repeats it."""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby

import numpy as np

from solvers.algorithms.bars.construction.kernels import CUT, BarsLeft, PiecesLeft, cut_patterns
from solvers.algorithms.bars.instance import Cutting, Instance, Pattern
from solvers.algorithms.bars.mitres.construction import MitreConstruction
from solvers.algorithms.bars.repair import with_spares
from solvers.algorithms.bars.scope import Scope
from solvers.core.arrays import Floats, floats, integers
from solvers.core.steps import Working

_NODES_PER_SLICE = 1_000_000
# With more items than this, the quickest construction leaves mitred pieces unnested.
_MOST_MITRED_ITEMS = 1500


def construct(
    problem: Instance, start: Cutting | None = None, effort: int = 0, prices: Sequence[float] | None = None,
    setup_cost: float = 0.0,
) -> Working[Cutting]:  # fmt: skip
    """Completes `start` as far as the stock goes, pattern by pattern, each repeated as often as it can be.

    With no `effort` this is first-fit decreasing: each bar is opened for the longest piece left, on the stock
    whose fill costs least per length at `prices`.
    """
    scope = Scope.whole(problem).after(start or {})
    price = floats(prices or (bar.price for bar in problem.stock))
    if problem.joints and (effort or np.count_nonzero(scope.demand) <= _MOST_MITRED_ITEMS):
        cutting = yield from MitreConstruction(problem, scope, price, effort, setup_cost).cutting()
    else:
        cutting = yield from _end_to_end(problem, scope, price, effort, setup_cost)
    return with_spares(problem, Counter(start) + cutting)


def _end_to_end(
    problem: Instance, scope: Scope, price: Floats, effort: int, setup_cost: float
) -> Working[Counter[Pattern]]:
    """Cuts with the kernels for square ends. Mitred pieces get so much room that any sequence of them fits."""
    capacity = integers(bar.capacity for bar in problem.stock)
    weights = integers(problem.loosest_weights)
    items = np.flatnonzero(scope.demand[: problem.required])
    if problem.joints:
        longest = capacity[scope.most > 0].max(initial=0)
        alone = integers(item.length + problem.kerf for item in problem.items)
        weights = np.maximum(alone, np.minimum(weights, longest))
        items = items[np.argsort(-weights[items], kind="stable")]
    pieces = PiecesLeft(items, weights[items], scope.demand[items], integers([len(items)]))
    orders = np.array([np.lexsort((price, capacity)), np.lexsort((-capacity, price / capacity))])
    bars = BarsLeft(capacity, price, scope.most, orders, problem.places)
    cutting, rows = Counter[Pattern](), np.empty(2 * len(items) + 256, CUT)
    while pieces.size[0]:
        written, nodes = cut_patterns(pieces, bars, effort, float(setup_cost), _NODES_PER_SLICE, rows)
        for (_, stock, count), cuts in groupby(rows[:written].tolist(), key=lambda row: row[:3]):
            cutting[Pattern(stock, tuple(sorted((item, quantity) for *_, item, quantity in cuts)))] += count
        yield 100 + nodes / 40 + 4 * written
    return cutting
