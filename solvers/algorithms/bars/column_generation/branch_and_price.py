"""Branch and price on the number of bars of each stock, which the LP takes in fractions."""

import heapq
import math
from dataclasses import dataclass, field
from itertools import count

import numpy as np

from solvers.algorithms.bars.bounds import Duals, least_setups, whole_bars
from solvers.algorithms.bars.column_generation.diving import Diver
from solvers.algorithms.bars.column_generation.master import Master, Relaxation
from solvers.algorithms.bars.column_generation.pricing import Pricer
from solvers.algorithms.bars.models.reduced_cost_fixing import ReducedCostFixing
from solvers.algorithms.bars.scope import Scope
from solvers.algorithms.bars.solution import Search
from solvers.core.arrays import Floats, Integers
from solvers.core.steps import Steps, Working, interleave, limited

_FIRST_DIVE = 15_000
_WHOLE = 1e-5
_MOST_NODES = 200_000


@dataclass(order=True)
class _Node:
    bound: float
    serial: int
    scope: Scope = field(compare=False)


@dataclass
class _Leaf:
    """Bar counts that the LP allows, but for which no cutting is known yet."""

    bound: float
    scope: Scope
    ceiling: float
    fixing: ReducedCostFixing | None = None
    attempts: int = 0


class BranchAndPrice:
    """Takes the node with the best bound first. At whole counts, dives and SCIP look for a cutting with them."""

    def __init__(self, search: Search, pricer: Pricer, root: Relaxation) -> None:
        self._search, self._pricer, self._problem = search, pricer, search.problem
        self._start = [*root.bars, *search.best]
        self._setups = least_setups(self._problem)
        self._serial = count(0, -1)
        self._nodes = [_Node(search.bound, 0, Scope.whole(self._problem))]
        self._leaves: list[_Leaf] = []
        self._tried: set[bytes] = set()
        self._branching = True
        self._counts_fix_value = self._problem.flat and not self._problem.setup_cost

    def steps(self) -> Steps:
        """Searches until no node and no leaf is left."""
        return interleave([self._branch_all(), self._search_leaves()])

    def _branch_all(self) -> Steps:
        search, master = self._search, Master(self._search, self._pricer, self._start)
        while self._nodes and self._nodes[0].bound <= search.cutoff and len(self._nodes) < _MOST_NODES:
            children = yield from self._branch(self._nodes[0], master)
            heapq.heappop(self._nodes)
            for child in children:
                heapq.heappush(self._nodes, child)
            self._report_bound()
        self._branching = False

    def _branch(self, node: _Node, master: Master) -> Working[list[_Node]]:
        """Solves the node's LP and returns its children."""
        search, setups = self._search, self._setups
        # An LP that is down to the node's bound cannot raise it, so it needs no more columns.
        relaxation = yield from master.relax(
            node.scope, search.cutoff - setups, lambda _, value: value + setups <= node.bound
        )
        bound = self._raised(node.scope, max(node.bound - setups, relaxation.duals.bound))
        if bound > search.cutoff:
            return []
        counts = np.zeros(len(node.scope.most))
        for pattern, share in relaxation.bars.items():
            counts[pattern.stock] += share
        counts = np.clip(counts, node.scope.fewest, node.scope.most)
        scope = self._tightened(node.scope, relaxation.duals)
        if (counts < scope.fewest - _WHOLE).any() or (counts > scope.most + _WHOLE).any():
            return [_Node(bound, next(self._serial), scope)]
        if np.abs(counts - np.rint(counts)).max() > _WHOLE:
            return self._children(bound, scope, *self._fractional_split(counts))
        return (yield from self._at_whole_counts(bound, scope, np.rint(counts).astype(np.int64), master))

    def _at_whole_counts(self, bound: float, scope: Scope, counts: Integers, master: Master) -> Working[list[_Node]]:
        """Dives, and splits the scope further until the counts stand alone in a leaf."""
        if self._counts_fix_value:
            if counts.tobytes() not in self._tried:
                self._tried.add(counts.tobytes())
                leaf = self._leaf(bound, scope._replace(most=counts))
                yield from Diver(self._search, master, leaf.scope, leaf.ceiling).descend()
            for stock in np.flatnonzero(scope.fewest < scope.most).tolist():
                return self._children(bound, scope, stock, int(min(counts[stock], scope.most[stock] - 1)))
        self._leaves.append(self._leaf(bound, scope))
        return []

    def _tightened(self, scope: Scope, duals: Duals) -> Scope:
        """Narrows the counts by reduced-cost fixing: each bar away from the cheaper end adds to the bound."""
        room = self._search.cutoff - self._setups - duals.bound
        if not 0 <= room < math.inf:
            return scope
        span = scope.most - scope.fewest
        reduced = np.abs(duals.least)
        steps = np.divide(room, reduced, out=np.full(len(span), np.inf), where=reduced > room / (span + 1))
        steps = np.minimum(span, steps * (1 + 1e-9) + 1e-6).astype(np.int64)
        return scope._replace(
            fewest=np.where(duals.least < 0, scope.most - steps, scope.fewest),
            most=np.where(duals.least > 0, scope.fewest + steps, scope.most),
        )

    def _fractional_split(self, counts: Floats) -> tuple[int, int]:
        """Chooses the stock and count to branch on. Long stock goes first, since its count moves the bound most."""
        apart = np.abs(counts - np.rint(counts))
        stock = int(np.argmax((apart > _WHOLE) * (0.2 + apart) * [bar.capacity for bar in self._problem.stock]))
        return stock, int(counts[stock])

    def _children(self, bound: float, scope: Scope, stock: int, up_to: int) -> list[_Node]:
        lower = scope._replace(most=_with(scope.most, stock, up_to))
        upper = scope._replace(fewest=_with(scope.fewest, stock, up_to + 1))
        nodes = [_Node(max(bound, self._raised(part, bound - self._setups)), next(self._serial), part)
                 for part in (lower, upper)]  # fmt: skip
        return [node for node in nodes if node.bound <= self._search.cutoff]

    def _raised(self, scope: Scope, bound: float) -> float:
        return self._search.rounded_up(whole_bars(self._problem, scope, bound) + self._setups)

    def _leaf(self, bound: float, scope: Scope) -> _Leaf:
        """Makes a leaf. Where counts fix the value it drops their lower limits, so that the LP can guide dives."""
        if not self._counts_fix_value:
            return _Leaf(bound, scope, math.inf)
        value = float(scope.most @ [bar.least_cost for bar in self._problem.stock])
        ceiling = value + max(1e-11 * value, 1e-3 * self._problem.grid)
        return _Leaf(max(bound, value), scope._replace(fewest=np.zeros_like(scope.fewest)), ceiling)

    def _search_leaves(self) -> Steps:
        master = Master(self._search, self._pricer, self._start)
        while self._leaves or self._branching:
            if not self._leaves:
                yield 2000.0
                continue
            leaf = min(self._leaves, key=lambda leaf: (leaf.attempts, leaf.bound))
            if leaf.bound <= self._search.cutoff:
                yield from self._search_leaf(leaf, master)
            self._leaves = [other for other in self._leaves if other.bound < min(self._search.cutoff, other.ceiling)]
            self._report_bound()

    def _search_leaf(self, leaf: _Leaf, master: Master) -> Steps:
        search = self._search
        master.suggest(self._start)
        if leaf.fixing is None:
            relaxation = yield from master.relax(leaf.scope, math.inf)
            leaf.fixing = ReducedCostFixing(search, self._pricer, leaf.scope, relaxation.duals)
        diver = Diver(search, master, leaf.scope, leaf.ceiling)
        yield from limited(_FIRST_DIVE * 3**leaf.attempts, diver.dive_repeatedly())
        leaf.attempts += 1
        if leaf.bound <= search.cutoff:
            leaf.bound = max(leaf.bound, search.rounded_up((yield from leaf.fixing.solve_next(leaf.ceiling))))

    def _report_bound(self) -> None:
        bounds = [node.bound for node in self._nodes[:1]] + [leaf.bound for leaf in self._leaves]
        self._search.raise_bound(min(bounds, default=math.inf))


def _with(counts: Integers, stock: int, value: int) -> Integers:
    changed = counts.copy()
    changed[stock] = value
    return changed
