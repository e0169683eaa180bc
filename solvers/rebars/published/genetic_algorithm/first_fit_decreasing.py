"""First-fit decreasing: the kernel that computes a chromosome's fitness (Altinpulluk, section 4.2.3)."""

from typing import NamedTuple

import numpy as np

from solvers.algorithms.bars.construction.kernels import CUT, BarsLeft, PiecesLeft, cut_patterns
from solvers.core.arrays import Floats, Integers, floats, integers
from solvers.core.compiling import inner, kernel, plain
from solvers.core.records import Table, record
from solvers.rebars.instance import SMALLEST_INSTANCE, Instance

_NO_EFFORT, _UNLIMITED = plain(0), plain(2**60)
_ENTRY = record("demand option line row pieces steel weight due", "holding")
_STEEL = record("first_stock end_stock places")


class FlatInstance(NamedTuple):
    """An instance as arrays. The stocks are numbered through all steels."""

    entries: Table
    """The pieces of one row that an option needs for its whole demand, in the order of the rows."""
    periods: Integers
    steels: Table
    capacity: Integers
    price: Floats
    available: Integers
    orders: Integers
    """For each steel in turn, the two rows of `BarsLeft.orders`."""
    penalty: float
    """The cost of a piece that the stock cannot supply, which is that of two of the dearest bars."""

    @classmethod
    def of(cls, instance: Instance) -> "FlatInstance":
        """Flattens an instance."""
        table, stock = instance.table, [bar for steel in instance.steels for bar in steel.stock]
        rows = [
            (index, weight, item.due, item.holding)
            for index, steel in enumerate(instance.steels)
            for item, weight in zip(steel.items, steel.weights, strict=True)
        ]
        bills = table.demand[table.option], table.option, table.line, table.row, table.pieces * table.most[table.option]
        entries = np.array([(*bill, *rows[row]) for *bill, row in zip(*bills, table.row, strict=True)], _ENTRY)
        capacity, price = integers(bar.capacity for bar in stock), floats(bar.price for bar in stock)
        ends = np.cumsum([len(steel.stock) for steel in instance.steels]).tolist()
        steels = [(end - len(steel.stock), end, steel.places) for steel, end in zip(instance.steels, ends, strict=True)]
        orders = [np.argsort(key[begin:end]) for begin, end, _ in steels for key in (capacity, price / capacity)]
        return cls(
            entries[np.argsort(table.row)], np.unique(entries["due"]), np.array(steels, _STEEL), capacity, price,
            integers(most for steel in instance.steels for most in steel.most_bars), np.concatenate(orders),
            2 * (1 + float(price.max())),
        )  # fmt: skip


@kernel
def evaluate(flat: FlatInstance, population: Integers, demands: int, costs: Floats) -> None:
    """Writes the cost of each chromosome, which is each demand's option and then each line's cutting period."""
    entries, first, left = flat.entries, np.empty(len(flat.periods), np.int64), np.empty(len(flat.price), np.int64)
    memory, cuts = np.empty((5, len(entries)), np.int64), np.empty(2 * len(entries) + 2, CUT)
    pieces, following = PiecesLeft(memory[0], memory[1], memory[2], memory[3]), memory[4]
    for individual in range(len(population)):
        costs[individual] = _link_by_period(flat, population[individual], demands, first, following)
        for stock in range(len(left)):
            left[stock] = flat.available[stock]
        for period in range(len(first)):
            size, index = 0, first[period]
            while index >= 0:
                entry, index = entries[index], following[index]
                if size == 0 or pieces.item[size - 1] != entry.row:
                    pieces.item[size], pieces.weight[size], pieces.left[size] = entry.row, entry.weight, 0
                    size += 1
                pieces.left[size - 1] += entry.pieces
                if index < 0 or entries[index].steel != entry.steel:
                    pieces.size[0], size = size, 0
                    costs[individual] += _first_fit(flat, entry.steel, pieces, left, cuts)


@inner
def _link_by_period(flat: FlatInstance, genes: Integers, demands: int, first: Integers, following: Integers) -> float:
    """Makes a linked list of the entries that each period cuts, which ends in -1. Returns the cost of holding."""
    holding = 0.0
    for period in range(len(first)):
        first[period] = -1
    for index in range(len(flat.entries) - 1, -1, -1):
        entry = flat.entries[index]
        if genes[entry.demand] == entry.option:
            period = genes[demands + entry.line]
            following[index], first[period] = first[period], index
            holding += entry.pieces * entry.holding * (entry.due - flat.periods[period])
    return holding


@inner
def _first_fit(flat: FlatInstance, steel: int, pieces: PiecesLeft, left: Integers, cuts: Table) -> float:
    """Takes the bars from `left`, and returns their cost and the penalty for the pieces that stay uncut."""
    begin, end = flat.steels[steel].first_stock, flat.steels[steel].end_stock
    orders = flat.orders[2 * begin : 2 * end].reshape((2, end - begin))
    bars = BarsLeft(flat.capacity[begin:end], flat.price[begin:end], left[begin:end], orders, flat.steels[steel].places)
    cost, uncut = 0.0, 0
    for position in range(pieces.size[0]):
        uncut += pieces.left[position]
    while pieces.size[0]:
        written, _ = cut_patterns(pieces, bars, _NO_EFFORT, 0.0, _UNLIMITED, cuts)
        for index in range(written):
            uncut -= cuts[index].bars * cuts[index].quantity
            if index == 0 or cuts[index].pattern != cuts[index - 1].pattern:
                cost += cuts[index].bars * bars.price[cuts[index].stock]
    return cost + uncut * flat.penalty


def warm_up() -> None:
    """Compiles the kernel, or loads it from its cache."""
    evaluate(FlatInstance.of(SMALLEST_INSTANCE), np.zeros((1, 2), np.int64), 1, np.zeros(1))
