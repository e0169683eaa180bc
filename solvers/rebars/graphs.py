"""The networks of Altinpulluk's sections 4.1.2 and 4.1.3, in one form.

A bar is one *closing*, and for each of the closing's ends a path of arcs from node 0 to that end. Between
neighbouring nodes there are loss arcs.
"""

from collections.abc import Sequence
from typing import NamedTuple

from solvers.algorithms.bars.models.arc_flow import layers
from solvers.core.arrays import Integers


class Closing(NamedTuple):
    """Completes a bar. It may cut one more piece."""

    stock: int
    ends: tuple[int, ...]
    weight: int = 0


class Graph(NamedTuple):
    """Nodes in ascending order, arcs as (tail, weight), and closings."""

    nodes: list[int]
    arcs: list[tuple[int, int]]
    closings: list[Closing]
    capacities: dict[int, int]
    """Of the stocks that it serves."""
    reflects: bool

    def route(self, stock: int, weights: Sequence[int]) -> tuple[Closing, list[Sequence[int]]]:
        """The closing for a bar with these pieces, longest first, and the pieces on the path to each of its ends."""
        capacity, load = self.capacities[stock], 0
        if not self.reflects:
            return Closing(stock, (capacity,)), [weights]
        for position, weight in enumerate(weights):
            if 2 * load == capacity:
                return Closing(stock, (load, load)), [weights[:position], weights[position:]]
            if 2 * (load + weight) > capacity:
                closing = Closing(stock, (load, capacity - load - weight), weight)
                return closing, [weights[:position], weights[position + 1 :]]
            load += weight
        return Closing(stock, (capacity // 2, capacity // 2)), [weights, []]


def arc_flow(weights: Sequence[int], counts: Sequence[int], capacities: Sequence[int]) -> list[Graph] | None:
    """One graph for all stocks: a bar is a path to its capacity (equations 3.8 to 3.16). None if it is too large."""
    if (found := layers(weights, counts, max(capacities))) is None:
        return None
    nodes = sorted({*found[1].tolist(), *capacities})
    closings = [Closing(stock, (capacity,)) for stock, capacity in enumerate(capacities)]
    return [Graph(nodes, _arcs(weights, found[0]), closings, dict(enumerate(capacities)), reflects=False)]


def reflect(weights: Sequence[int], counts: Sequence[int], capacities: Sequence[int]) -> list[Graph] | None:
    """One graph for each stock, on half of its capacity, which must be even (equations 3.17 to 3.23).

    An arc that would cross the middle is reflected: it closes a bar with a second path, which holds the rest.
    """
    graphs = []
    for stock, capacity in enumerate(capacities):
        half = capacity // 2
        if (found := layers(weights, counts, capacity, half)) is None:
            return None
        arcs = _arcs(weights, found[0])
        closings = [
            Closing(stock, (tail, capacity - tail - weight), weight) for tail, weight in arcs if tail + weight > half
        ]
        closings.append(Closing(stock, (half, half)))
        nodes = sorted({*found[1].tolist(), *(closing.ends[1] for closing in closings)})
        standard = [arc for arc in arcs if sum(arc) <= half]
        graphs.append(Graph(nodes, standard, closings, {stock: capacity}, reflects=True))
    return graphs


def _arcs(weights: Sequence[int], found: list[tuple[int, Integers]]) -> list[tuple[int, int]]:
    return list(dict.fromkeys((tail, weights[item]) for item, tails in found for tail in tails.tolist()))
