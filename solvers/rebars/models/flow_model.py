"""The network flow model on arc-flow or reflect graphs, with periods (Altinpulluk, equations 3.32 to 3.39)."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from pyscipopt import Model, Variable

from solvers.algorithms.bars.instance import Cutting, Pattern, as_cuts
from solvers.algorithms.bars.queues import Queue
from solvers.core.grouping import grouped
from solvers.core.scip import Terms, Values, linear
from solvers.core.steps import Steps, Working
from solvers.rebars.instance import Instance
from solvers.rebars.models.choice_model import ChoiceModel, in_slices
from solvers.rebars.models.flow_graphs import Graph, Join
from solvers.rebars.solution import Search, Solution

GraphMaker = Callable[[Sequence[int], Sequence[int], Sequence[int], int], Iterator[Graph | None]]
Bars = tuple[int, Counter[int], int]
"""Equal bars: their stock, the number of pieces of each weight on one of them, and their count."""


class Network(NamedTuple):
    """A graph of one steel and period. Its weights are doubled, so that every capacity has a whole half."""

    steel: int
    period: int
    graph: Graph


def networks(shape: Instance, make: GraphMaker, most: int) -> Working[list[Network] | None]:
    """Builds the graphs of each steel and due period. Returns None if they have over `most` arcs in all."""
    found, size = list[Network](), 0
    for steel, own in enumerate(shape.steels):
        for period in sorted({item.due for item in own.items}):
            counts = Counter[int]()
            for item, weight in zip(own.items, own.weights, strict=True):
                counts[2 * weight] += item.demand if item.due >= period else 0
            weights = sorted(+counts, reverse=True)
            capacities = [2 * bar.capacity for bar in own.stock]
            for graph in make(weights, [counts[weight] for weight in weights], capacities, most - size):
                if graph is None or (size := size + graph.size) > most:
                    return None
                found.append(Network(steel, period, graph))
                yield 100.0 + graph.size
    return found


class _Flow(NamedTuple):
    network: Network
    arcs: dict[tuple[int, int], Variable]
    losses: dict[int, Variable]
    """By the node that the loss arc enters."""
    joins: dict[Join, Variable]


class FlowModel(ChoiceModel):
    """Has one variable for each arc. `shape` is the search's instance with the lengths that the graphs have."""

    def __init__(self, model: Model, search: Search, shape: Instance) -> None:
        super().__init__(model, search)
        self._shape = shape
        self._flows: list[_Flow] = []
        self._cuts: dict[tuple[int, int, int], Terms] = defaultdict(list)  # by steel, weight and period
        self._held: dict[tuple[int, int, int], Variable] = {}

    def build(self, all_networks: list[Network]) -> Steps:
        """Adds the variables and the rules."""
        yield from self.add_choices()
        for network in all_networks:
            yield from self._conserve_flow(network)
        for steel in range(len(self._shape.steels)):
            yield from self._balance_inventory(steel)
        self.count_bars()

    def _conserve_flow(self, network: Network) -> Steps:
        (steel, period, graph), flow = network, _Flow(network, {}, {}, {})
        balance: dict[int, Terms] = defaultdict(list)

        def new_arc(tail: int, head: int) -> Variable:
            arc = self.objective.variable(0)
            balance[tail].append((arc, -1))
            balance[head].append((arc, 1))
            return arc

        def add_piece(arc: tuple[int, int]) -> None:
            flow.arcs[arc] = new_arc(arc[0], sum(arc))
            self._cuts[steel, arc[1], period].append((flow.arcs[arc], 1))

        def add_join(join: Join) -> None:
            bars = flow.joins[join] = self.objective.variable(0)
            for end, paths in Counter(join.ends).items():
                balance[end].append((bars, -paths))
            self.uses[steel, join.stock].append((bars, 1))
            self._cuts[steel, join.weight, period].append((bars, 1))

        yield from in_slices(graph.arcs, add_piece)
        yield from in_slices(pairwise(graph.nodes), lambda ends: flow.losses.update({ends[1]: new_arc(*ends)}))
        yield from in_slices(graph.joins, add_join)
        yield from in_slices(graph.nodes[1:], lambda node: self.model.addCons(linear(balance[node]) == 0))
        self._flows.append(flow)
        yield 20.0 * len(graph.arcs)

    def _sizes(self, steel: int) -> dict[int, list[int]]:
        """The steel's items by their doubled weight."""
        own = self._shape.steels[steel]
        return grouped(range(len(own.items)), lambda item: 2 * own.weights[item])

    def _balance_inventory(self, steel: int) -> Steps:
        """In each period, the pieces cut or held so far must cover those that are due or held further."""
        items, first = self._shape.steels[steel].items, self.instance.first_row[steel]
        all_periods = sorted({item.due for item in items})
        for weight, own in self._sizes(steel).items():
            periods = [period for period in all_periods if period <= max(items[item].due for item in own)]
            before: Terms = []
            for period, following in zip(periods, [*periods[1:], None], strict=True):
                draws = [term for item in own if items[item].due == period for term in self.draws.get(first + item, [])]
                after: Terms = []
                if following is not None:
                    holding = min(items[item].holding for item in own) * (following - period)
                    self._held[steel, weight, period] = self.objective.variable(holding)
                    after = [(self._held[steel, weight, period], 1)]
                supply = linear(self._cuts[steel, weight, period] + before) - linear(after)
                self.model.addCons(supply + sum(linear([term]) for term in draws) >= 0)
                before = after
            yield 30.0 * len(periods)

    def solution(self, values: Values) -> Solution:
        """Splits the flows into bars, and gives their pieces to the rows."""
        lots = self.chosen(values)
        needs, flows = self.instance.needs(lots).tolist(), grouped(self._flows, lambda flow: flow.network.steel)
        cuttings = (self._cutting(steel, own, values, needs[self.instance.rows(steel)]) for steel, own in flows.items())
        return Solution(lots, tuple(cuttings))

    def _cutting(self, steel: int, flows: list[_Flow], values: Values, needs: list[int]) -> Cutting:
        """Gives one steel's pieces to its rows. The last period picks first, so that no piece is held needlessly."""
        items, sizes, cutting = self._shape.steels[steel].items, self._sizes(steel), Counter[Pattern]()
        for flow in sorted(flows, key=lambda flow: -flow.network.period):
            for stock, pieces, bars in _bars(flow, values):
                # Pieces that no row needs go to -1, and are left out.
                takers = {
                    weight: Queue(
                        [*((i, needs[i]) for i in sizes[weight] if items[i].due >= flow.network.period), (-1, n * bars)]
                    )
                    for weight, n in pieces.items()
                }
                left = bars
                while left:
                    count = min(left, *(takers[weight].alike(n) for weight, n in pieces.items()))
                    taken = [
                        (i, k) for weight, n in pieces.items() for i, k in takers[weight].take(n * count) if i >= 0
                    ]
                    for item, amount in taken:
                        needs[item] -= amount
                    if taken:
                        cutting[Pattern(stock, as_cuts((item, amount // count) for item, amount in taken))] += count
                    left -= count
        return cutting

    def values(self, solution: Solution) -> Iterator[tuple[Variable, float]]:
        """Gives the variables' values for `start_from`. The solution must be valid for the lengths of `shape`."""
        flows = {
            (f.network.steel, f.network.period, stock): f for f in self._flows for stock in f.network.graph.capacities
        }
        amounts: dict[str, tuple[Variable, int]] = {}
        for steel, cutting in enumerate(solution.cuttings):
            own = self._shape.steels[steel]
            for (stock, cuts), count in cutting.items():
                period = min(own.items[item].due for item, _ in cuts)
                weights = sorted((2 * own.weights[item] for item, n in cuts for _ in range(n)), reverse=True)
                used = [(variable, 1) for variable in _route(flows[steel, period, stock], stock, weights)]
                for item, n in cuts:
                    periods = {other.due for other in own.items if period <= other.due < own.items[item].due}
                    used += [(self._held[steel, 2 * own.weights[item], held], n) for held in periods]
                for variable, n in used:
                    amounts[variable.name] = variable, amounts.get(variable.name, (variable, 0))[1] + n * count
        return iter(amounts.values())


def _route(flow: _Flow, stock: int, weights: list[int]) -> Iterator[Variable]:
    """Lists the variables through which one bar with these pieces flows."""
    graph = flow.network.graph
    join, paths = graph.route(stock, weights)
    yield flow.joins[join]
    for end, path in zip(join.ends, paths, strict=True):
        load = 0
        for weight in path:
            yield flow.arcs[load, weight]
            load += weight
        for node in graph.nodes[bisect_left(graph.nodes, load) + 1 : bisect_left(graph.nodes, end) + 1]:
            yield flow.losses[node]


def _bars(flow: _Flow, values: Values) -> Iterator[Bars]:
    """Decomposes a flow into bars, by following it back from the ends of each join."""
    entering: dict[int, Counter[tuple[int, int]]] = defaultdict(Counter)  # (tail, weight or 0 for a loss) -> flow
    for (tail, weight), variable in flow.arcs.items():
        if amount := values(variable):
            entering[tail + weight][tail, weight] = amount
    for tail, head in pairwise(flow.network.graph.nodes):
        entering[head][tail, 0] = values(flow.losses[head])
    for join, variable in flow.joins.items():
        left = values(variable)
        while left > 0:
            used = Counter[tuple[int, tuple[int, int]]]()
            for end in join.ends:
                node = end
                while node:
                    arc = max(entering[node], key=lambda arc: entering[node][arc] - used[node, arc])
                    used[node, arc] += 1
                    node = arc[0]
            count = max(1, min([left, *(entering[node][arc] // times for (node, arc), times in used.items())]))
            pieces = Counter([join.weight])
            for (node, arc), times in used.items():
                entering[node][arc] -= count * times
                pieces[arc[1]] += times
            del pieces[0]
            left -= count
            if pieces:
                yield join.stock, pieces, count
