"""The frozen problem that the rebar searches solve: demands that each have options, and steels that supply them.

A *steel* is one grade and diameter. Each steel is an instance of the bar engine, whose items are the pieces of one
length and due period. A *row* is such an item, numbered through all the steels.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from solvers.algorithms.bars import instance as bars
from solvers.algorithms.bars.instance import Cutting
from solvers.algorithms.bars.scope import Part, Scope
from solvers.core.arrays import Floats, Integers, floats, integers
from solvers.core.lengths import MILLION
from solvers.core.search import Score, total, without_noise

Bill = tuple[tuple[int, int], ...]
"""A bill of materials, as (row, pieces) pairs in which no row repeats."""


class Option(NamedTuple):
    """One way to settle a demand: a diameter of a mark, a mode of a product, or leaving it unmet.

    An option is taken in whole lots. A mark that must take one diameter whole has a single lot.
    """

    lot: int
    """The units of the demand that one lot covers."""
    bill: Bill
    """The pieces that one lot needs."""
    unmet: int = 0
    """The length that one lot leaves unmet."""


class Demand(NamedTuple):
    """A mark or a product."""

    quantity: int
    period: int
    options: tuple[Option, ...]
    """The first is the usual one, which a shop would take. The last leaves the demand unmet."""


class OptionTable(NamedTuple):
    """The options of all demands in one list, as arrays for NumPy and the kernels."""

    first: Integers
    """Demand d has the options from `first[d]` up to `first[d + 1]`."""
    demand: Integers
    most: Integers
    """The number of lots with which an option covers its whole demand."""
    unmet: Floats
    start: Integers
    """The bill of option o has the entries of `option`, `row` and `pieces` from `start[o]` up to `start[o + 1]`."""
    option: Integers
    row: Integers
    pieces: Integers


@dataclass(frozen=True)
class Instance:
    """Cover every demand at the least cost of bars, holding and unmet length."""

    steels: tuple[bars.Instance, ...]
    """An item's demand is the most that any choice of options needs."""
    bar_grids: tuple[float, ...]
    """For each steel, a number of which every bar's cost is a multiple, or 0."""
    demands: tuple[Demand, ...]
    grid: float = 0.0
    """Every solution's value is a multiple of this. It is 0 if no such number is known."""
    allowance: int = 0
    """The total length that may stay unmet."""
    unmet_cost: float = 0.0
    """The cost of each unit of length that stays unmet."""

    @cached_property
    def first_row(self) -> list[int]:
        """The first row of each steel, followed by the number of rows."""
        return [0, *np.cumsum([len(steel.items) for steel in self.steels]).tolist()]

    @cached_property
    def options(self) -> list[Option]:
        """The options of all demands, in one list."""
        return [option for demand in self.demands for option in demand.options]

    @cached_property
    def table(self) -> OptionTable:
        """The options as arrays."""
        counts, sizes = integers(len(d.options) for d in self.demands), integers(len(o.bill) for o in self.options)
        return OptionTable(
            first=np.append(0, np.cumsum(counts)),
            demand=np.repeat(np.arange(len(counts)), counts),
            most=integers(d.quantity // option.lot for d in self.demands for option in d.options),
            unmet=floats(option.unmet for option in self.options),
            start=np.append(0, np.cumsum(sizes)),
            option=np.repeat(np.arange(len(sizes)), sizes),
            row=integers(row for option in self.options for row, _ in option.bill),
            pieces=integers(pieces for option in self.options for _, pieces in option.bill),
        )

    @property
    def usual_options(self) -> Integers:
        """The first option of each demand."""
        return self.table.first[:-1]

    @property
    def unmet_options(self) -> Integers:
        """The option of each demand that leaves it unmet."""
        return self.table.first[1:] - 1

    @cached_property
    def steel_of_row(self) -> Integers:
        """The steel that each row belongs to."""
        return np.repeat(np.arange(len(self.steels)), np.diff(self.first_row))

    @cached_property
    def total_length(self) -> int:
        """The length that is unmet when nothing is cut."""
        return sum(d.options[-1].unmet * (d.quantity // d.options[-1].lot) for d in self.demands)

    def bar_costs(self, affordable: float) -> list[float]:
        """The costs of the bars that are neither free nor dearer than `affordable`. They set the searches' scales."""
        costs = [bar.least_cost for steel in self.steels for bar in steel.stock if 0 < bar.least_cost <= affordable]
        return costs or [self.unmet_cost * self.steels[0].stock[0].capacity or 1.0]

    def rows(self, steel: int) -> slice:
        """The rows of one steel."""
        return slice(self.first_row[steel], self.first_row[steel + 1])

    def whole_lots(self, options: Integers) -> Integers:
        """The lots with which each of these options covers its whole demand."""
        lots = np.zeros_like(self.table.most)
        lots[options] = self.table.most[options]
        return lots

    def needs(self, lots: Integers) -> Integers:
        """The pieces of each row that these lots need."""
        table, needs = self.table, np.zeros(self.first_row[-1], np.int64)
        np.add.at(needs, table.row, table.pieces * lots[table.option])
        return needs

    def bill_values(self, prices: Floats) -> Floats:
        """What one lot of each option costs at these prices of the rows."""
        table = self.table
        return np.bincount(table.option, table.pieces * prices[table.row], len(table.most)).astype(np.float64)

    def cost(self, column: tuple[int, bars.Pattern]) -> float:
        """The cost of one bar of a steel that is cut by the pattern, with the holding of its pieces."""
        return self.steels[column[0]].cost(column[1])

    def part(self, steel: int, needs: Integers, stock: Integers | None = None) -> Part:
        """The bar engine's problem of cutting `needs` of one steel's rows, from all its bars or from `stock`."""
        whole = self.steels[steel]
        most = integers(whole.most_bars) if stock is None else stock
        part = Part(whole, Scope(needs, np.zeros_like(most), most))
        if not part.problem.timed:
            part.problem = replace(part.problem, grid=self.bar_grids[steel])
        return part

    def allowing(self, unmet: int) -> Self:
        """The same instance with another allowance."""
        return replace(self, allowance=unmet)

    def for_the_most(self) -> Self:
        """The same instance with free bars, in which a solution's value is its unmet length."""
        steels = tuple(replace(steel.for_the_most(), grid=0.0, allowance=0, unmet_cost=0.0) for steel in self.steels)
        return replace(
            self,
            steels=steels,
            bar_grids=(0.0,) * len(steels),
            grid=math.gcd(*(demand.options[-1].unmet for demand in self.demands)) / MILLION,
            allowance=self.total_length,
            unmet_cost=1 / MILLION,
        )

    def score(self, solution: tuple[Integers, tuple[Cutting, ...]]) -> Score | None:
        """Scores a `Solution`. Returns None if it breaks a rule."""
        lots, cuttings = solution
        covered = np.add.reduceat(lots * integers(option.lot for option in self.options), self.usual_options)
        left_out = lots[self.unmet_options].tolist()
        unmet = sum(demand.options[-1].unmet * count for demand, count in zip(self.demands, left_out, strict=True))
        if lots.min() < 0 or unmet > self.allowance or covered.tolist() != [d.quantity for d in self.demands]:
            return None
        needs, scores = self.needs(lots), []
        for index, (steel, cutting) in enumerate(zip(self.steels, cuttings, strict=True)):
            if (score := steel.score(cutting, needs[self.rows(index)].tolist())) is None:
                return None
            scores.append(score)
        value = without_noise(math.fsum(score.value for score in scores) + self.unmet_cost * unmet)
        return total(scores)._replace(unmet=unmet, value=value)


SMALLEST_INSTANCE = Instance(
    (bars.Instance((bars.Item(3, 1),), (bars.Stock(7, 7, None, 1.0, (bars.Band(0, 7, 1.0),)),)),),
    (1.0,),
    (Demand(1, 1, (Option(1, ((0, 1),)), Option(1, (), 3))),),
)
"""One piece from one bar. The kernels are called on it once, so that they are compiled before any clock starts."""
