"""The kernel of the genetic method's fitness (Altinpulluk, section 4.2.3): first-fit decreasing, and holding."""

from typing import NamedTuple

import numpy as np

from solvers.algorithms.bars.construction.kernels import CUT, BarsLeft, PiecesLeft, cut_patterns
from solvers.core.arrays import Floats, Integers, floats, integers
from solvers.core.compiling import kernel
from solvers.core.records import Table
from solvers.rebars.problem import Problem


class Shop(NamedTuple):
    """A problem as arrays. An option's entries run from `start[option]`, and a steel's stocks from `first_stock`."""

    start: Integers
    row: Integers
    pieces: Integers
    """For the option's whole demand."""
    steel: Integers
    weight: Integers
    due: Integers
    holding: Floats
    """These four are by row."""
    periods: Integers
    first_stock: Integers
    capacity: Integers
    price: Floats
    available: Integers

    @classmethod
    def of(cls, problem: Problem) -> "Shop":
        """The arrays of a problem."""
        choices, steels = problem.choices, problem.steels
        due = integers(item.due for steel in steels for item in steel.items)
        stock = [bar for steel in steels for bar in steel.stock]
        return cls(
            choices.start, choices.row, choices.pieces * choices.most[choices.option], problem.steel_of_row,
            integers(weight for steel in steels for weight in steel.weights), due,
            floats(item.holding for steel in steels for item in steel.items), np.unique(due),
            np.cumsum([0, *(len(steel.stock) for steel in steels)]), integers(bar.capacity for bar in stock),
            floats(bar.price for bar in stock), integers(most for steel in steels for most in steel.most_bars),
        )  # fmt: skip


@kernel
def fitness(shop: Shop, options: Integers, periods: Integers) -> float:
    """The cost of one chromosome: each demand's option, and the index of the period in which it is cut.

    A piece that the stock cannot supply counts as two of the dearest bars.
    """
    keys, amounts, cost = _wanted(shop, options, periods)
    rows, left, begin = len(shop.weight), shop.available.copy(), 0
    written = np.empty(2 * len(keys) + 2, CUT)
    while begin < len(keys):
        end, steel = begin, shop.steel[keys[begin] % rows]
        while end < len(keys) and keys[end] // rows == keys[begin] // rows and shop.steel[keys[end] % rows] == steel:
            end += 1
        heap = PiecesLeft(
            keys[begin:end].copy(),
            shop.weight[keys[begin:end] % rows],
            amounts[begin:end].copy(),
            np.array([end - begin]),
        )
        uncut = amounts[begin:end].sum() - _first_fit(shop, steel, heap, left, written)
        cost += 2 * uncut * (1 + shop.price.max())
        begin = end
    return float(cost + ((shop.available - left) * shop.price).sum())


@kernel
def _wanted(shop: Shop, options: Integers, periods: Integers) -> tuple[Integers, Integers, float]:
    """The distinct keys, period * rows + row, in ascending order; the pieces of each; and the cost of holding."""
    size = (shop.start[options + 1] - shop.start[options]).sum()
    keys, pieces, holding = np.empty(size, np.int64), np.empty(size, np.int64), 0.0
    size = 0
    for demand, option in enumerate(options):
        for entry in range(shop.start[option], shop.start[option + 1]):
            row = shop.row[entry]
            keys[size], pieces[size] = periods[demand] * len(shop.weight) + row, shop.pieces[entry]
            holding += pieces[size] * shop.holding[row] * (shop.due[row] - shop.periods[periods[demand]])
            size += 1
    distinct, amounts, count = np.empty(size, np.int64), np.zeros(size, np.int64), 0
    for entry in np.argsort(keys):
        count += count == 0 or distinct[count - 1] != keys[entry]
        distinct[count - 1] = keys[entry]
        amounts[count - 1] += pieces[entry]
    return distinct[:count], amounts[:count], holding


@kernel
def _first_fit(shop: Shop, steel: int, heap: PiecesLeft, left: Integers, written: Table) -> int:
    """Takes the bars from `left`, and returns the number of pieces cut."""
    begin, end = shop.first_stock[steel], shop.first_stock[steel + 1]
    capacity, price, orders = shop.capacity[begin:end], shop.price[begin:end], np.empty((2, end - begin), np.int64)
    for position, stock in enumerate(np.argsort(capacity)):
        orders[0, position] = stock
    for position, stock in enumerate(np.argsort(price / capacity)):
        orders[1, position] = stock
    cut, none = 0, len(written) * 0
    while heap.size[0]:
        bars = BarsLeft(capacity, price, left[begin:end], orders, none + 2**60)
        rows = cut_patterns(heap, bars, none, 0.0, none + 2**60, written)[0]
        for row in range(rows):
            cut += written[row].bars * written[row].quantity
    return cut
