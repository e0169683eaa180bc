"""The frozen problem that the searches solve: demands with their options, and the stock of each diameter and grade.

A *steel* is one grade and diameter. Each steel is an instance of the bar engine, whose items are the pieces of one
length and due period. A *row* is such an item, numbered through all the steels.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from solvers.algorithms.bars import instance as bars
from solvers.algorithms.bars.scope import Part, Scope
from solvers.core.arrays import Floats, Integers, floats, integers
from solvers.core.lengths import MILLION
from solvers.core.search import Score, total, without_noise

if TYPE_CHECKING:
    from solvers.rebars.solution import Solution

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
    line_bills: tuple[Bill, ...] = ()
    """For a group, the share of each of its marks in `bill`."""


class Demand(NamedTuple):
    """A mark, a product, or a group of marks that is made as one unit."""

    quantity: int
    periods: tuple[int, ...]
    """When each of its lines is due. Only a group has more than one line."""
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
    """The bill of option o has the entries from `start[o]` up to `start[o + 1]` of the arrays below."""
    option: Integers
    line: Integers
    """The mark or product that the entry is for, numbered through all demands."""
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
    ties: tuple[tuple[int, ...], ...] = ()
    """Options that are taken together or not at all: one conversion of each mark of a group.

    Only groups that may be cut in part need ties. Every other group is a single demand, which the LP handles better.
    """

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
        entries: list[tuple[int, int, int, int]] = []
        number = first_line = 0
        for demand in self.demands:
            for option in demand.options:
                for line, bill in enumerate(option.line_bills or [option.bill], first_line):
                    entries += [(number, line, row, pieces) for row, pieces in bill]
                number += 1
            first_line += len(demand.periods)
        owners, lines, rows, counts = np.array(entries, np.int64).T.copy()
        sizes = integers(len(demand.options) for demand in self.demands)
        return OptionTable(
            first=np.append(0, np.cumsum(sizes)),
            demand=np.repeat(np.arange(len(sizes)), sizes),
            most=integers(d.quantity // option.lot for d in self.demands for option in d.options),
            unmet=floats(option.unmet for option in self.options),
            start=np.searchsorted(owners, np.arange(number + 1)),
            option=owners, line=lines, row=rows, pieces=counts,
        )  # fmt: skip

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

    def broken_ties(self, lots: Integers) -> list[tuple[int, ...]]:
        """The ties of which these lots take some options but not all."""
        return [tie for tie in self.ties if len({lots[option] for option in tie}) > 1]

    def needs(self, lots: Integers, lines: NDArray[np.bool_] | None = None) -> Integers:
        """The pieces of each row that these lots need, for all lines or for those that `lines` selects."""
        table, needs = self.table, np.zeros(self.first_row[-1], np.int64)
        pieces = table.pieces * lots[table.option]
        np.add.at(needs, table.row, pieces if lines is None else pieces * lines[table.line])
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

    def score(self, solution: "Solution") -> Score | None:
        """Scores a solution, or returns None if it breaks a rule."""
        lots, cuttings, component = solution
        if component:
            return component.instance.score(solution._replace(component=None))
        covered = np.add.reduceat(lots * integers(option.lot for option in self.options), self.usual_options)
        left_out = lots[self.unmet_options].tolist()
        unmet = sum(demand.options[-1].unmet * count for demand, count in zip(self.demands, left_out, strict=True))
        if lots.min() < 0 or unmet > self.allowance or covered.tolist() != [d.quantity for d in self.demands]:
            return None
        if self.broken_ties(lots):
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
    (Demand(1, (1,), (Option(1, ((0, 1),)), Option(1, (), 3))),),
)
"""One piece from one bar. The kernels are called on it once, so that they are compiled before any clock starts."""
