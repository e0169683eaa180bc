"""First-fit decreasing: the kernel that computes a chromosome's fitness (Altinpulluk, section 4.2.3)."""

from typing import NamedTuple

import numpy as np

from solvers.algorithms.bars.construction.kernels import CUT, BarsLeft, PiecesLeft, cut_patterns
from solvers.core.arrays import Floats, Integers, floats, integers
from solvers.core.compiling import kernel, plain
from solvers.core.records import Table
from solvers.rebars.instance import SMALLEST_INSTANCE, Instance

_NO_EFFORT, _UNLIMITED = plain(0), plain(2**60)


class FlatInstance(NamedTuple):
    """An instance as arrays. An option's entries begin at `start[option]`, and a steel's stocks at `first_stock`."""

    start: Integers
    line: Integers
    row: Integers
    pieces: Integers
    """The pieces that the option needs for its whole demand."""
    steel: Integers
    weight: Integers
    due: Integers
    holding: Floats
    """`steel`, `weight`, `due` and `holding` have one value for each row."""
    periods: Integers
    first_stock: Integers
    capacity: Integers
    price: Floats
    available: Integers
    places: Integers
    """The most pieces on one bar of each steel."""

    @classmethod
    def of(cls, instance: Instance) -> "FlatInstance":
        """Flattens an instance."""
        table, steels = instance.table, instance.steels
        due = integers(item.due for steel in steels for item in steel.items)
        stock = [bar for steel in steels for bar in steel.stock]
        return cls(
            table.start, table.line, table.row, table.pieces * table.most[table.option], instance.steel_of_row,
            integers(weight for steel in steels for weight in steel.weights), due,
            floats(item.holding for steel in steels for item in steel.items), np.unique(due),
            np.cumsum([0, *(len(steel.stock) for steel in steels)]), integers(bar.capacity for bar in stock),
            floats(bar.price for bar in stock), integers(most for steel in steels for most in steel.most_bars),
            integers(steel.places for steel in steels),
        )  # fmt: skip


@kernel
def fitness(flat: FlatInstance, options: Integers, periods: Integers) -> float:
    """Computes the cost of a chromosome, which is each demand's option and the index of each line's cutting period.

    A piece that the stock cannot supply counts as two of the dearest bars.
    """
    keys, amounts, cost = _wanted(flat, options, periods)
    rows, left, begin = len(flat.weight), flat.available.copy(), 0
    cuts = np.empty(2 * len(keys) + 2, CUT)
    while begin < len(keys):
        end, steel = begin, flat.steel[keys[begin] % rows]
        while end < len(keys) and keys[end] // rows == keys[begin] // rows and flat.steel[keys[end] % rows] == steel:
            end += 1
        pieces = PiecesLeft(
            keys[begin:end].copy(),
            flat.weight[keys[begin:end] % rows],
            amounts[begin:end].copy(),
            np.array([end - begin]),
        )
        uncut = amounts[begin:end].sum() - _first_fit(flat, steel, pieces, left, cuts)
        cost += 2 * uncut * (1 + flat.price.max())
        begin = end
    return float(cost + ((flat.available - left) * flat.price).sum())


@kernel
def _wanted(flat: FlatInstance, options: Integers, periods: Integers) -> tuple[Integers, Integers, float]:
    """Returns the sorted distinct keys, period * rows + row, the pieces of each key, and the cost of holding."""
    size = (flat.start[options + 1] - flat.start[options]).sum()
    keys, pieces, holding = np.empty(size, np.int64), np.empty(size, np.int64), 0.0
    size = 0
    for option in options:
        for entry in range(flat.start[option], flat.start[option + 1]):
            row, period = flat.row[entry], periods[flat.line[entry]]
            keys[size], pieces[size] = period * len(flat.weight) + row, flat.pieces[entry]
            holding += pieces[size] * flat.holding[row] * (flat.due[row] - flat.periods[period])
            size += 1
    distinct, amounts, count = np.empty(size, np.int64), np.zeros(size, np.int64), 0
    for entry in np.argsort(keys):
        if count == 0 or distinct[count - 1] != keys[entry]:
            count += 1
        distinct[count - 1] = keys[entry]
        amounts[count - 1] += pieces[entry]
    return distinct[:count], amounts[:count], holding


@kernel
def _first_fit(flat: FlatInstance, steel: int, pieces: PiecesLeft, left: Integers, cuts: Table) -> int:
    """Takes the bars from `left`, and returns the number of pieces cut."""
    begin, end = flat.first_stock[steel], flat.first_stock[steel + 1]
    capacity, price, orders = flat.capacity[begin:end], flat.price[begin:end], np.empty((2, end - begin), np.int64)
    for position, stock in enumerate(np.argsort(capacity)):
        orders[0, position] = stock
    for position, stock in enumerate(np.argsort(price / capacity)):
        orders[1, position] = stock
    bars, cut = BarsLeft(capacity, price, left[begin:end], orders, flat.places[steel]), 0
    while pieces.size[0]:
        written, _ = cut_patterns(pieces, bars, _NO_EFFORT, 0.0, _UNLIMITED, cuts)
        for index in range(written):
            cut += cuts[index].bars * cuts[index].quantity
    return cut


def warm_up() -> None:
    """Compiles the kernel, or loads it from its cache."""
    fitness(FlatInstance.of(SMALLEST_INSTANCE), np.zeros(1, np.int64), np.zeros(1, np.int64))
