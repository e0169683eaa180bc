"""Turns a rebar order into independent problems: two steels are in one if some demand can use both."""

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
from solvers.rebars.problem import Demand, Option, Problem


class Way(NamedTuple):
    """An option in the order's terms: a mark's steel or a product's mode."""

    name: Steel | RebarMode
    lot: int
    pieces: dict[tuple[Steel, int], int]
    """Of one lot, by steel and length."""


@dataclass(frozen=True)
class Group:
    """A problem, and the lines of the order behind it."""

    problem: Problem
    steels: list[Steel]
    stock: list[list[list[RebarStock]]]
    """For each steel and stock of the problem."""
    lines: list[RebarMark | RebarProduct]
    ways: list[list[Way]]
    """For each demand, all its options but the last."""


@collector_paused()
def split(order: RebarOrder, apart: bool = False) -> list[Group]:
    """Demands that no stock can supply are left out.

    Where holding is free, all periods are one to the search, unless they are to be kept `apart`.
    """
    stock = grouped((bar for bar in order.stock if bar.quantity != 0), steel_of)
    rates = {steel: min(order.price(bar) / bar.length for bar in lines) for steel, lines in stock.items()}
    demands: list[tuple[RebarMark | RebarProduct, list[Way]]] = [
        *((mark, _conversions(order, mark)) for mark in order.marks if mark.quantity),
        *((product, _modes(order, product, rates)) for product in order.products if product.quantity),
    ]
    leader = {steel: steel for steel in stock}

    def lead(steel: Steel) -> Steel:
        while leader[steel] != steel:
            leader[steel] = leader[leader[steel]]
            steel = leader[steel]
        return steel

    for _, ways in demands:
        leaders = {lead(steel) for way in ways for steel, _ in way.pieces}
        leader |= dict.fromkeys(leaders, min(leaders, key=repr, default=(None, 0)))
    linked = grouped((demand for demand in demands if demand[1]), lambda d: lead(next(iter(d[1][0].pieces))[0]))
    return [_group(order, own, stock, apart or bool(order.holding_rate)) for own in linked.values()]


def _conversions(order: RebarOrder, mark: RebarMark) -> list[Way]:
    """The nearest diameter first. Only in its own may a mark be cut in part."""
    own, length, ways = exact(mark.diameter), exact(mark.length), []
    for steel in sorted(order.allowed_steels(mark), key=lambda steel: abs(steel[1] - own)):
        lot = 1 if order.allow_unmet and steel[1] == own else mark.quantity
        if length <= order.longest[steel]:
            ways.append(Way(steel, lot, {(steel, length): -(-lot * own**2 // steel[1] ** 2)}))
    return ways


def _modes(order: RebarOrder, product: RebarProduct, rates: dict[Steel, float]) -> list[Way]:
    """The mode with the cheapest steel first."""
    ways = []
    for mode in product.modes:
        if not order.why_unusable(mode):
            pieces = Counter[tuple[Steel, int]]()
            for bar in mode.bars:
                pieces[steel_of(bar), exact(bar.length)] += bar.quantity
            ways.append(Way(mode, 1, +pieces))
    return sorted(ways, key=lambda way: sum(rates[steel] * x * n for (steel, x), n in way.pieces.items()))


def unit_length(line: RebarMark | RebarProduct) -> int:
    """What one unmet unit counts: a mark's length, or the length of the bars in a product's first mode."""
    if isinstance(line, RebarMark):
        return exact(line.length)
    return sum(exact(bar.length) * bar.quantity for bar in line.modes[0].bars)


def _group(
    order: RebarOrder, demands: list[tuple[RebarMark | RebarProduct, list[Way]]], stock: dict[Steel, list[RebarStock]],
    timed: bool,
) -> Group:  # fmt: skip
    most = Counter[tuple[Steel, int, int]]()
    for line, ways in demands:
        own: dict[tuple[Steel, int, int], int] = {}
        for way in ways:
            for size, pieces in way.pieces.items():
                key = (*size, line.period * timed)
                own[key] = max(own.get(key, 0), pieces * (line.quantity // way.lot))
        most.update(own)
    by_steel = grouped(sorted(most, key=lambda key: (key[0][0] or "", key[0][1], -key[1], key[2])), lambda key: key[0])
    row = {key: number for number, key in enumerate(key for keys in by_steel.values() for key in keys)}
    racks, steels, grids, amounts = [], [], [], []
    for steel, keys in by_steel.items():
        racks.append(_racks(order, stock[steel], shortest=keys[-1][1]))
        costs, holding = [_price(order, lines[0]) for lines in racks[-1]], _holding(order, stock[steel])
        held = [holding * math.gcd(*(x for _, x, _ in keys))] if len({due for *_, due in keys}) > 1 else []
        rate = float(holding)
        items = tuple(Item(x, most[steel, x, due], due=due, holding=rate * x) for _, x, due in keys)
        bar_stock = tuple(order.saw.stock(lines, float(cost)) for lines, cost in zip(racks[-1], costs, strict=True))
        steels.append(bars.Instance(items, bar_stock, order.saw.kerf, common_grid(costs + held)))
        grids.append(common_grid(costs))
        amounts += costs + held
    problem = Problem(tuple(steels), tuple(grids), tuple(_demands(demands, row, timed)), common_grid(amounts))
    problem = replace(problem, allowance=problem.total_length if order.allow_unmet else 0)
    return Group(problem, list(by_steel), racks, [line for line, _ in demands], [ways for _, ways in demands])


def _demands(
    demands: list[tuple[RebarMark | RebarProduct, list[Way]]],
    row: dict[tuple[Steel, int, int], int], timed: bool,
) -> Iterator[Demand]:  # fmt: skip
    for line, ways in demands:
        due = line.period * timed
        options = [Option(way.lot, tuple((row[*size, due], n) for size, n in way.pieces.items())) for way in ways]
        lot = min(way.lot for way in ways)
        yield Demand(line.quantity, line.period, (*options, Option(lot, (), lot * unit_length(line))))


def _racks(order: RebarOrder, lines: list[RebarStock], shortest: int) -> list[list[RebarStock]]:
    """The lines that hold some piece, equal ones together."""
    useful = (bar for bar in lines if order.saw.usable(bar) >= shortest)
    return list(grouped(useful, lambda bar: (bar.length, bar.remnant, bar.cost)).values())


def _price(order: RebarOrder, bar: RebarStock) -> Fraction:
    """As a fraction, so that costs by mass keep their common divisor."""
    if bar.cost is not None:
        return as_written(bar.cost)
    size = as_written(bar.diameter) ** 2 * as_written(bar.length) * as_written(float(MILLIMETRES[order.unit]))
    return as_written(MASS_FACTOR) * size


def _holding(order: RebarOrder, lines: list[RebarStock]) -> Fraction:
    """Per period and millionth of length."""
    longest = max(lines, key=lambda bar: bar.length)
    return as_written(order.holding_rate) * _price(order, longest) / (as_written(longest.length) * MILLION)
