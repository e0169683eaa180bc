"""The arc-flow graph (Valério de Carvalho) and the reflect graph (Delorme and Iori), as Altinpulluk uses them.

A node is a load, and an arc cuts one piece. Loss arcs link neighbouring nodes. A bar consists of one *join* and a path
from node 0 to each of the join's ends: one path in the arc-flow graph, and two half paths in the reflect graph.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from solvers.algorithms.bars.models.arc_flow import layers
from solvers.core.arrays import Integers
from solvers.core.grouping import grouped


class Join(NamedTuple):
    """Makes a bar of the paths that reach its ends. A reflected arc is a join that cuts one more piece."""

    stock: int
    ends: tuple[int, ...]
    weight: int = 0


class Graph(NamedTuple):
    """The nodes in ascending order, the arcs as (tail, weight), and the joins."""

    nodes: list[int]
    arcs: list[tuple[int, int]]
    joins: list[Join]
    capacities: dict[int, int]
    """The capacity of each stock that the graph serves."""
    reflects: bool

    @property
    def size(self) -> int:
        """The number of variables that the graph needs."""
        return len(self.nodes) + len(self.arcs) + len(self.joins)

    def route(self, stock: int, weights: Sequence[int]) -> tuple[Join, list[Sequence[int]]]:
        """Finds the join for a bar with these pieces, longest first, and the pieces on the path to each end."""
        capacity, load = self.capacities[stock], 0
        if not self.reflects:
            return Join(stock, (capacity,)), [weights]
        for position, weight in enumerate(weights):
            if 2 * load == capacity:
                return Join(stock, (load, load)), [weights[:position], weights[position:]]
            if 2 * (load + weight) > capacity:
                join = Join(stock, (load, capacity - load - weight), weight)
                return join, [weights[:position], weights[position + 1 :]]
            load += weight
        return Join(stock, (capacity // 2, capacity // 2)), [weights, []]


def arc_flow(
    weights: Sequence[int], counts: Sequence[int], capacities: Sequence[int], most: int
) -> Iterator[Graph | None]:
    """Builds one graph for all stocks (equations 3.8 to 3.16). It is None if it has over `most` arcs."""
    found = layers(weights, counts, max(capacities))
    if found is None or (arcs := _arcs(weights, found[0], most)) is None:
        yield None
        return
    joins = [Join(stock, (capacity,)) for stock, capacity in enumerate(capacities)]
    yield Graph(sorted({*found[1].tolist(), *capacities}), arcs, joins, dict(enumerate(capacities)), reflects=False)


def reflect(
    weights: Sequence[int], counts: Sequence[int], capacities: Sequence[int], most: int
) -> Iterator[Graph | None]:
    """Builds a graph for each stock, on half of its capacity, which must be even (equations 3.17 to 3.23).

    An arc that would cross the middle is reflected: it joins its path to a second path, which holds the rest.
    A graph is None if it has over `most` arcs.
    """
    for stock, capacity in enumerate(capacities):
        half = capacity // 2
        found = layers(weights, counts, capacity, half)
        if found is None or (arcs := _arcs(weights, found[0], most)) is None:
            yield None
            return
        joins = [Join(stock, (tail, capacity - tail - weight), weight) for tail, weight in arcs if tail + weight > half]
        joins.append(Join(stock, (half, half)))
        nodes = sorted({*found[1].tolist(), *(join.ends[1] for join in joins)})
        yield Graph(nodes, [arc for arc in arcs if sum(arc) <= half], joins, {stock: capacity}, reflects=True)


def _arcs(weights: Sequence[int], found: list[tuple[int, Integers]], most: int) -> list[tuple[int, int]] | None:
    """Merges the layers of each item. They are counted as arrays first, since millions of tuples would take seconds."""
    by_weight = grouped(found, lambda layer: weights[layer[0]])
    tails = {weight: np.unique(np.concatenate([each for _, each in own])) for weight, own in by_weight.items()}
    if sum(map(len, tails.values())) > most:
        return None
    return [(tail, weight) for weight, own in tails.items() for tail in own.tolist()]
