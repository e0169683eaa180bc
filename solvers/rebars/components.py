"""Builds independent instances from a rebar order, as the connected components of the steels that demands link."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

from solvers.algorithms.bars import instance as bars
from solvers.algorithms.bars.instance import Item, common_grid
from solvers.core.collector import collector_paused
from solvers.core.grouping import grouped
from solvers.core.lengths import MILLIMETRES, MILLION, as_written, exact
from solvers.rebars.instance import Demand, Instance, Option
from solvers.rebars.order import (
    MASS_FACTOR,
    RebarMark,
    RebarMode,
    RebarOrder,
    RebarProduct,
    RebarStock,
    Steel,
    steel_of,
)

_RowKey = tuple[Steel, int, int]
"""The steel, the length and the due period of a row."""


class Alternative(NamedTuple):
    """An option in the order's own terms."""

    choice: Steel | RebarMode
    """The steel that a mark takes, or the mode of a product."""
    lot: int
    pieces: dict[tuple[Steel, int], int]
    """The pieces of one lot, by steel and length."""


class Ordered(NamedTuple):
    """A demand in the order's own terms."""

    line: RebarMark | RebarProduct
    alternatives: list[Alternative]
    """One for each option of the demand, except the option that leaves it unmet."""


@dataclass(frozen=True)
class Component:
    """An instance, and the lines of the order that it was made from."""

    instance: Instance
    steels: list[Steel]
    stock: list[list[list[RebarStock]]]
    """The equal stock lines behind each stock of each steel."""
    ordered: list[Ordered]
    """One for each demand."""


@collector_paused()
def components_of(order: RebarOrder, periods_apart: bool = False) -> list[Component]:
    """Splits the order wherever no demand can use steels of both parts. Demands that no stock supplies are left out.

    Where holding is free, the search treats all periods as one, unless `periods_apart` is set.
    """
    stock = grouped((bar for bar in order.stock if bar.quantity != 0), steel_of)
    rates = {steel: min(order.price(bar) / bar.length for bar in lines) for steel, lines in stock.items()}
    ordered = [
        *(Ordered(mark, _conversions(order, mark)) for mark in order.marks if mark.quantity),
        *(Ordered(product, _modes(order, product, rates)) for product in order.products if product.quantity),
    ]
    connected = _connected([demand for demand in ordered if demand.alternatives])
    return [_component(order, demands, stock, periods_apart or bool(order.holding_rate)) for demands in connected]


def _connected(ordered: list[Ordered]) -> list[list[Ordered]]:
    """Gathers the demands that are linked through their steels, by union-find."""
    used = [{steel for alternative in demand.alternatives for steel, _ in alternative.pieces} for demand in ordered]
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


def _conversions(order: RebarOrder, mark: RebarMark) -> list[Alternative]:
    """The steels that a mark can take, nearest diameter first. It may be cut in part only in its own diameter."""
    own, length, alternatives = exact(mark.diameter), exact(mark.length), []
    for steel in sorted(order.allowed_steels(mark), key=lambda steel: abs(steel[1] - own)):
        lot = 1 if order.allow_unmet and steel[1] == own else mark.quantity
        if length <= order.longest[steel]:
            alternatives.append(Alternative(steel, lot, {(steel, length): -(-lot * own**2 // steel[1] ** 2)}))
    return alternatives


def _modes(order: RebarOrder, product: RebarProduct, rates: dict[Steel, float]) -> list[Alternative]:
    """The modes of a product that can be cut, beginning with the one whose steel is cheapest."""
    alternatives = []
    for mode in product.modes:
        if not order.why_unusable(mode):
            pieces = Counter[tuple[Steel, int]]()
            for bar in mode.bars:
                pieces[steel_of(bar), exact(bar.length)] += bar.quantity
            alternatives.append(Alternative(mode, 1, +pieces))
    return sorted(alternatives, key=lambda mode: sum(rates[steel] * x * n for (steel, x), n in mode.pieces.items()))


def unit_length(line: RebarMark | RebarProduct) -> int:
    """The length that one unmet unit counts as: a mark's length, or that of all bars in a product's first mode."""
    if isinstance(line, RebarMark):
        return exact(line.length)
    return sum(exact(bar.length) * bar.quantity for bar in line.modes[0].bars)


def _component(
    order: RebarOrder, ordered: list[Ordered], stock: dict[Steel, list[RebarStock]], timed: bool
) -> Component:
    most = _most_pieces(ordered, timed)
    by_steel = grouped(sorted(most, key=lambda key: (key[0][0] or "", key[0][1], -key[1], key[2])), lambda key: key[0])
    row = {key: number for number, key in enumerate(key for keys in by_steel.values() for key in keys)}
    useful, steels, bar_grids, all_costs = [], [], [], []
    for steel, keys in by_steel.items():
        useful.append(_useful_stock(order, stock[steel], shortest=keys[-1][1]))
        costs, holding = [_price(order, lines[0]) for lines in useful[-1]], _holding(order, stock[steel])
        held = [holding * math.gcd(*(x for _, x, _ in keys))] if len({due for *_, due in keys}) > 1 else []
        rate = float(holding)
        items = tuple(Item(x, most[steel, x, due], due=due, holding=rate * x) for _, x, due in keys)
        bar_stock = tuple(order.saw.stock(lines, float(cost)) for lines, cost in zip(useful[-1], costs, strict=True))
        steels.append(bars.Instance(items, bar_stock, order.saw.kerf, common_grid(costs + held)))
        bar_grids.append(common_grid(costs))
        all_costs += costs + held
    instance = Instance(tuple(steels), tuple(bar_grids), tuple(_demands(ordered, row, timed)), common_grid(all_costs))
    instance = replace(instance, allowance=instance.total_length if order.allow_unmet else 0)
    return Component(instance, list(by_steel), useful, ordered)


def _most_pieces(ordered: list[Ordered], timed: bool) -> Counter[_RowKey]:
    """The most pieces of each row that any choice of alternatives needs."""
    most = Counter[_RowKey]()
    for line, alternatives in ordered:
        own: dict[_RowKey, int] = {}
        for alternative in alternatives:
            for size, pieces in alternative.pieces.items():
                key = (*size, line.period if timed else 0)
                own[key] = max(own.get(key, 0), pieces * (line.quantity // alternative.lot))
        most.update(own)
    return most


def _demands(ordered: list[Ordered], row: dict[_RowKey, int], timed: bool) -> Iterator[Demand]:
    for line, alternatives in ordered:
        due = line.period if timed else 0
        options = [Option(a.lot, tuple((row[*size, due], n) for size, n in a.pieces.items())) for a in alternatives]
        lot = min(option.lot for option in options)
        yield Demand(line.quantity, line.period, (*options, Option(lot, (), lot * unit_length(line))))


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
