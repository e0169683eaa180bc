"""Builds independent instances from an order: the connected components of the diameters that demands link."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import chain
from typing import NamedTuple

from solvers.algorithms.bars import instance as bars
from solvers.algorithms.bars.instance import Item, as_cuts, common_grid
from solvers.core.arrays import Floats, Integers
from solvers.core.collector import collector_paused
from solvers.core.grouping import grouped
from solvers.core.lengths import MILLIMETRES, MILLION, as_written
from solvers.rebars.demands import (
    OrderedDemand,
    OrderedOption,
    ordered_demands,
    spliced,
    sufficient_splits,
    unit_length,
)
from solvers.rebars.instance import Demand, Instance, Option
from solvers.rebars.order import MASS_FACTOR, RebarMark, RebarOrder, RebarStock, Steel, steel_of
from solvers.rebars.splits import Lapping, Split, discretisation

# Up to this many splits of one mark, and of all marks of a component, every split is listed from the start.
_FEW_SPLITS, _FEW_SPLITS_IN_ALL = 40, 400

_RowKey = tuple[Steel, int, int]
"""The steel, the length and the due period of a row."""


class LappedMark(NamedTuple):
    """A demand whose bars are spliced, and whose segments may need any lengths."""

    demand: int
    mark: RebarMark
    steel: int
    lapping: Lapping
    step: int
    """A length of which everything that is cut from the steel is a multiple: pieces, kerfs, bars and laps.

    Segments need no finer lengths. Once each segment has its bar, choosing the lengths is a minimum-cost flow problem,
    and that has an optimum in whole steps.
    """


@dataclass(frozen=True)
class Component:
    """An instance, and the lines of the order that it was made from."""

    instance: Instance
    steels: list[Steel]
    stock: list[list[list[RebarStock]]]
    """The equal stock lines behind each stock of each steel."""
    ordered: list[OrderedDemand]
    """One for each demand."""
    lapped: list[LappedMark]
    rebuild: Callable[[list[OrderedDemand]], "Component"]
    lists_every_split: bool = True
    """If it does not, a bound that a method proves for the instance does not hold for the order."""

    @property
    def work(self) -> float:
        """An estimate of the work of building the component."""
        return 500.0 + 25 * len(self.instance.options)

    def splits_in_use(self, amounts: Floats | Integers) -> dict[int, list[Split]]:
        """For each lapped demand, the splits whose options have more than a negligible amount."""
        firsts, used = self.instance.usual_options, {}
        for demand, *_ in self.lapped:
            options = enumerate(self.ordered[demand].options, firsts[demand])
            used[demand] = [option.split for index, option in options if amounts[index] > 1e-3]
        return used

    @collector_paused()
    def with_splits(self, splits: Mapping[int, list[Split]]) -> "Component":
        """Builds the same component with other splits for each lapped demand."""
        ordered = list(self.ordered)
        for lapped in self.lapped:
            ordered[lapped.demand] = spliced(lapped.mark, splits[lapped.demand])
        return self.rebuild(ordered)


@collector_paused()
def components_of(order: RebarOrder, periods_apart: bool = False) -> list[Component]:
    """Splits the order wherever no demand can use steels of both parts. Demands that no stock supplies are left out.

    Where holding is free, the search treats all periods as one, unless `periods_apart` is set.
    """
    stock = grouped((bar for bar in order.stock if bar.quantity != 0), steel_of)
    connected = _connected([demand for demand in ordered_demands(order, stock) if demand.options])
    timed = periods_apart or bool(order.holding_rate)
    return [_with_first_splits(_component(order, stock, timed, demands)) for demands in connected]


def _with_first_splits(component: Component) -> Component:
    """Lists every split of each lapped mark if there are few, and otherwise only the usual and the even one."""
    if not component.lapped:
        return component
    splits, most = dict[int, list[Split]](), max(2, min(_FEW_SPLITS, _FEW_SPLITS_IN_ALL // len(component.lapped)))
    complete = True
    for demand, _, _, lapping, step in component.lapped:
        splits[demand] = discretisation(lapping, step, most)
        if any(sum(entry) < lapping.total for entry in splits[demand]):
            splits[demand], complete = [lapping.usual, lapping.even(step)], False
    return replace(component.with_splits(splits), lists_every_split=complete)


def _connected(ordered: list[OrderedDemand]) -> list[list[OrderedDemand]]:
    """Gathers the demands that are linked through their steels, by union-find."""
    used = [{steel for option in demand.options for steel, _ in option.pieces[0]} for demand in ordered]
    parent = {steel: steel for steels in used for steel in steels}

    def root(steel: Steel) -> Steel:
        while parent[steel] != steel:
            parent[steel] = parent[parent[steel]]
            steel = parent[steel]
        return steel

    for steels in used:
        roots = set(map(root, steels))
        parent |= dict.fromkeys(roots, roots.pop())
    members = grouped(range(len(ordered)), lambda index: root(next(iter(used[index]))))
    return [[ordered[index] for index in indices] for indices in members.values()]


def _component(
    order: RebarOrder, stock: dict[Steel, list[RebarStock]], timed: bool, ordered: list[OrderedDemand]
) -> Component:
    most = _most_pieces(ordered, timed)
    by_steel = grouped(sorted(most, key=lambda key: (key[0][0] or "", key[0][1], -key[1], key[2])), lambda key: key[0])
    row = {key: number for number, key in enumerate(key for keys in by_steel.values() for key in keys)}
    useful, steels, bar_grids, all_costs = [], list[bars.Instance](), [], []
    to_splice, lapped = _marks_to_splice(order, ordered), []
    for steel, keys in by_steel.items():
        shortest = min([keys[-1][1], *(lapping.shortest for *_, lapping in to_splice.get(steel, []))])
        useful.append(_useful_stock(order, stock[steel], shortest))
        costs, holding = [_price(order, lines[0]) for lines in useful[-1]], _holding(order, stock[steel])
        step = math.gcd(*(x for _, x, _ in keys))
        if steel in to_splice:
            step = math.gcd(step, *(x for *_, each in to_splice[steel] for x in (each.total, each.shortest)))
            step = math.gcd(step, order.saw.kerf, *(order.saw.usable(lines[0]) for lines in useful[-1]))
            lapped += [LappedMark(d, mark, len(steels), lapping, step) for d, mark, lapping in to_splice[steel]]
        held = [holding * step] if len({due for *_, due in keys}) > 1 else []
        rate = float(holding)
        items = tuple(Item(x, most[steel, x, due], due=due, holding=rate * x) for _, x, due in keys)
        bar_stock = tuple(order.saw.stock(lines, float(cost)) for lines, cost in zip(useful[-1], costs, strict=True))
        grid = common_grid(costs + held)
        steels.append(bars.Instance(items, bar_stock, order.saw.kerf, grid, max_pieces=order.max_pieces_per_bar))
        bar_grids.append(common_grid(costs))
        all_costs += costs + held
    demands = tuple(_demand(demand, row, timed) for demand in ordered)
    instance = Instance(tuple(steels), tuple(bar_grids), demands, common_grid(all_costs), ties=_ties(ordered))
    instance = replace(instance, allowance=instance.total_length if order.allow_unmet else 0)
    return Component(instance, list(by_steel), useful, ordered, lapped, partial(_component, order, stock, timed))


def _marks_to_splice(
    order: RebarOrder, ordered: list[OrderedDemand]
) -> dict[Steel, list[tuple[int, RebarMark, Lapping]]]:
    found = defaultdict[Steel, list[tuple[int, RebarMark, Lapping]]](list)
    for demand, ((line, *_), _, _) in enumerate(ordered):
        if (
            isinstance(line, RebarMark)
            and (lapping := order.lapping(line))
            and not sufficient_splits(order, line, lapping)
        ):
            found[steel_of(line)].append((demand, line, lapping))
    return found


def _row_keys(demand: OrderedDemand, option: OrderedOption, timed: bool) -> list[dict[_RowKey, int]]:
    """The pieces of one lot by row, for each line of the demand."""
    pairs = zip(demand.lines, option.pieces, strict=True)
    return [{(*size, line.period if timed else 0): n for size, n in pieces.items()} for line, pieces in pairs]


def _most_pieces(ordered: list[OrderedDemand], timed: bool) -> Counter[_RowKey]:
    """The most pieces of each row that any choice of options needs."""
    most = Counter[_RowKey]()
    for demand in ordered:
        own: dict[tuple[int, _RowKey], int] = {}
        for option in demand.options:
            for line, keys in enumerate(_row_keys(demand, option, timed)):
                for key, pieces in keys.items():
                    own[line, key] = max(own.get((line, key), 0), pieces * (demand.quantity // option.lot))
        for (_, key), pieces in own.items():
            most[key] += pieces
    return most


def _demand(demand: OrderedDemand, row: dict[_RowKey, int], timed: bool) -> Demand:
    built = []
    for option in demand.options:
        bills = tuple(tuple((row[key], n) for key, n in keys.items()) for keys in _row_keys(demand, option, timed))
        if len(bills) == 1:
            built.append(Option(option.lot, bills[0]))
        else:
            built.append(Option(option.lot, as_cuts(chain.from_iterable(bills)), line_bills=bills))
    lot = min(option.lot for option in built)
    unmet = lot * sum(line.quantity * unit_length(line) for line in demand.lines) // demand.quantity
    return Demand(demand.quantity, tuple(line.period for line in demand.lines), (*built, Option(lot, (), unmet)))


def _ties(ordered: list[OrderedDemand]) -> tuple[tuple[int, ...], ...]:
    """Finds the options that convert the marks of one group to one diameter."""
    ties, first = defaultdict[object, list[int]](list), 0
    for (line, *_), _, options in ordered:
        if isinstance(line, RebarMark) and line.group:
            for index, option in enumerate(options, first):
                if option.choice != steel_of(line):
                    ties[line.group, option.choice].append(index)
        first += len(options) + 1
    return tuple(tuple(tie) for tie in ties.values() if len(tie) > 1)


def _useful_stock(order: RebarOrder, lines: list[RebarStock], shortest: int) -> list[list[RebarStock]]:
    """The stock lines that can hold some piece, with equal lines together."""
    useful = (bar for bar in lines if order.saw.usable(bar) >= shortest)
    return list(grouped(useful, lambda bar: (bar.length, bar.remnant, bar.cost)).values())


def _price(order: RebarOrder, bar: RebarStock) -> Fraction:
    """A bar's cost as a fraction, so that costs by mass keep their common divisor."""
    if bar.cost is not None:
        return as_written(bar.cost)
    size = as_written(bar.diameter) ** 2 * as_written(bar.length) * as_written(float(MILLIMETRES[order.unit]))
    return as_written(MASS_FACTOR) * size


def _holding(order: RebarOrder, lines: list[RebarStock]) -> Fraction:
    """The cost of holding one millionth of length of this steel for one period."""
    longest = max(lines, key=lambda bar: bar.length)
    return as_written(order.holding_rate) * _price(order, longest) / (as_written(longest.length) * MILLION)
