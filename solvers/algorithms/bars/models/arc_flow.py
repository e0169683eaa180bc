"""The arc-flow model of Valério de Carvalho: a bar is a path through the loads, with one arc for each piece."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from pyscipopt import Model, Variable

from solvers.algorithms.bars.bounds import Duals
from solvers.algorithms.bars.instance import UNLIMITED, Cutting, Instance, Pattern, as_cuts
from solvers.algorithms.bars.models.base import BarModel
from solvers.algorithms.bars.scope import Scope
from solvers.algorithms.bars.solution import Search
from solvers.core.arrays import Floats, Integers
from solvers.core.scip import Values, linear

# Building stops when the layers hold this many arcs, or this many loads have been scanned.
_MOST_ARCS = 3_000_000
_MOST_SCANNED = 60_000_000


class Graph(NamedTuple):
    """Each row of `arcs` is (load before, item), and each row of `exits` is (final load, stock)."""

    arcs: Integers
    exits: Integers

    @property
    def size(self) -> int:
        """The number of variables in the graph's model."""
        return len(self.arcs) + len(self.exits)


def layers(
    weights: Sequence[int], counts: Sequence[int], capacity: int, horizon: int | None = None
) -> tuple[list[tuple[int, Integers]], Integers] | None:
    """Builds the graph in layers, one for each copy of each item. Returns None if it would be too large.

    The result is the layers, each as (item, loads that it may follow), and all loads that are reached.
    Pieces come longest first. A load past `horizon` is not followed further, and not listed.
    """
    horizon = capacity if horizon is None else horizon
    found, loads, arcs, scanned = [], np.zeros(1, np.int64), 0, 0
    for item, (weight, count) in enumerate(zip(weights, counts, strict=True)):
        tails = loads
        for _ in range(min(count, capacity // weight)):
            tails = tails[tails <= min(capacity - weight, horizon - 1)]
            if not len(tails):
                break
            found.append((item, tails))
            arcs, tails = arcs + len(tails), tails[tails <= horizon - weight] + weight
            merged = np.sort(np.concatenate([loads, tails]), kind="stable")
            loads = merged[np.append(True, merged[1:] != merged[:-1])]
            scanned += len(merged) + 10_000
            if arcs > _MOST_ARCS or scanned > _MOST_SCANNED:
                return None
    return found, loads


class Network:
    """The graph of all patterns of a scope, pieces in order of length, and the least excess through each arc.

    A pattern's excess is what it adds to the duals' bound. `complete` is false if the graph is too large to build.
    """

    def __init__(self, problem: Instance, scope: Scope, duals: Duals) -> None:
        self._problem, self._duals = problem, duals
        self._stock = np.flatnonzero(scope.most).tolist()
        capacity = max((problem.stock[stock].capacity for stock in self._stock), default=0)
        by_load_alone = not problem.setup_cost and not problem.timed and problem.required == len(problem.items)
        by_load_alone &= problem.places == UNLIMITED and not problem.joints
        found = layers(problem.weights, scope.demand.tolist(), capacity) if by_load_alone else None
        self._layers, self._loads = found or ([], np.zeros(1, np.int64))
        self.complete = bool(self._layers) and len(self._loads) * len(self._stock) <= _MOST_ARCS
        self.work = 1000.0 + len(self._layers) * (100 + len(self._loads) / 20)
        if by_load_alone and not found:
            self.work += 50_000
        if self.complete:
            self._measure()

    def _measure(self) -> None:
        loads, prices, weights = self._loads, self._duals.prices, self._problem.weights
        ends = [(np.searchsorted(loads, t), np.searchsorted(loads, t + weights[item])) for item, t in self._layers]
        earned, before = np.where(loads == 0, 0.0, -np.inf), []
        for (item, _), (tails, heads) in zip(self._layers, ends, strict=True):
            before.append(earned[tails] + prices[item])
            earned[heads] = np.maximum(earned[heads], before[-1])
        paying = np.array([self._costs(stock) - self._duals.least[stock] for stock in self._stock])
        self._exit_excess = paying - earned
        to_pay = paying.min(axis=0)
        through: dict[int, list[tuple[Integers, Floats]]] = defaultdict(list)
        for (item, own), (tails, heads), gained in zip(self._layers[::-1], ends[::-1], before[::-1], strict=True):
            through[item].append((own, to_pay[heads] - gained))
            to_pay[tails] = np.minimum(to_pay[tails], to_pay[heads] - prices[item])
        self._through = through

    def _costs(self, stock: int) -> Floats:
        loads, costs = self._loads, np.full(len(self._loads), np.inf)
        for low, high, cost, rate in self._problem.stock[stock].bands:
            inside = (max(1, low) <= loads) & (loads <= min(high, self._problem.stock[stock].capacity))
            costs[inside] = np.minimum(costs[inside], cost + rate * (high - loads[inside]))
        return costs

    def within(self, excess: float = math.inf) -> Graph:
        """Returns the arcs of all patterns that add at most `excess` to the bound."""
        limit = min(excess + 1e-9 * (1 + float(np.abs(self._duals.prices).max())), 1e300)
        arcs = []
        for item, layers in self._through.items():
            tails = np.unique(np.concatenate([own[through <= limit] for own, through in layers]))
            arcs.append(np.column_stack([tails, np.full(len(tails), item)]))
        stock, node = np.nonzero(self._exit_excess <= limit)
        return Graph(np.concatenate(arcs), np.column_stack([self._loads[node], np.array(self._stock)[stock]]))


class ArcFlowModel(BarModel):
    """One variable for the number of bars that take each arc or exit."""

    def __init__(self, model: Model, search: Search, scope: Scope, graph: Graph) -> None:
        problem = search.problem
        super().__init__(model, search, scope, covering=False)
        self._arcs: dict[tuple[int, int], Variable] = {}
        self._exits: dict[tuple[int, int], Variable] = {}
        self.covering = problem.flat
        balance: dict[int, list[tuple[Variable, float]]] = defaultdict(list)
        for load, item in self.in_time(graph.arcs.tolist()):
            arc = self._arcs[load, item] = self.objective.variable(
                0, problem.pieces if self.covering else int(scope.demand[item])
            )
            self.makes[item].append((arc, 1))
            balance[load].append((arc, -1))
            balance[load + problem.weights[item]].append((arc, 1))
        for load, stock in self.in_time(graph.exits.tolist()):
            bars = self._exits[load, stock] = self.objective.variable(
                problem.stock[stock].cost(load), int(scope.most[stock])
            )
            self.uses[stock].append((bars, 1))
            balance[load].append((bars, -1))
        for load, terms in self.in_time(balance.items()):
            if load:
                model.addCons(linear(terms) == 0)
        self.add_rules()

    def cutting(self, values: Values) -> Cutting:
        """Splits the flow into paths, each followed backwards from its exit."""
        entering: dict[int, dict[int, int]] = defaultdict(dict)
        for (load, item), arc in self._arcs.items():
            if flow := values(arc):
                entering[load + self.problem.weights[item]][item] = flow
        cutting = Counter[Pattern]()
        for (end, stock), bars in self._exits.items():
            left = values(bars)
            while left > 0 and (path := self._path_to(end, entering)):
                count = min(left, *(entering[load][item] for load, item in path))
                for load, item in path:
                    entering[load][item] -= count
                cutting[Pattern(stock, as_cuts((item, 1) for _, item in path))] += count
                left -= count
        return cutting

    def _path_to(self, load: int, entering: dict[int, dict[int, int]]) -> list[tuple[int, int]]:
        path = []
        while load:
            item = max(entering[load], key=entering[load].__getitem__, default=None)
            if item is None or not entering[load][item]:
                return []
            path.append((load, item))
            load -= self.problem.weights[item]
        return path

    def values(self, cutting: Cutting) -> Iterator[tuple[Variable, int]]:
        """Gives the variables' values for a cutting, whose arcs must be in the graph."""
        arcs, exits = Counter[tuple[int, int]](), Counter[tuple[int, int]]()
        for (stock, cuts), count in cutting.items():
            load = 0
            for item in (item for item, quantity in cuts for _ in range(quantity)):
                arcs[load, item] += count
                load += self.problem.weights[item]
            exits[load, stock] += count
        yield from ((self._arcs[arc], flow) for arc, flow in arcs.items())
        yield from ((self._exits[end], flow) for end, flow in exits.items())
