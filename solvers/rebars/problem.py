"""One model for marks and products: a demand has options, and all demands share the bars being cut.

Each steel is a cutting problem of the bar engine, whose items are the pieces of one length and due period.
A *row* is such an item, numbered through all the steels.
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
from solvers.core.search import Score, SearchState, total, without_noise


class Option(NamedTuple):
    """A diameter of a mark, a mode of a product, or leaving either unmet. It is taken in whole lots."""

    lot: int
    """The units of the demand that one lot covers."""
    bill: tuple[tuple[int, int], ...]
    """(row, pieces) for one lot."""
    unmet: int = 0
    """The length that one lot leaves unmet."""


class Demand(NamedTuple):
    """A mark or a product."""

    quantity: int
    period: int
    options: tuple[Option, ...]
    """First what a shop would take, and last the option that leaves it unmet."""


class Choices(NamedTuple):
    """All options in one list, as arrays. Demand d has the options from `first[d]` to `first[d + 1]`."""

    first: Integers
    demand: Integers
    most: Integers
    """The lots that cover the whole demand."""
    unmet: Floats
    start: Integers
    """Option o has the entries of `option`, `row` and `pieces` from `start[o]` to `start[o + 1]`."""
    option: Integers
    row: Integers
    pieces: Integers


class Schedule(NamedTuple):
    """A solution: the lots taken of each option, and for each steel a cutting of exactly the pieces needed."""

    lots: Integers
    cuttings: tuple[Cutting, ...]


@dataclass(frozen=True)
class Problem:
    """Cover every demand at the least cost of bars, holding and unmet length."""

    steels: tuple[bars.Instance, ...]
    """An item's demand is the most that any choice of options needs."""
    bar_grids: tuple[float, ...]
    """For each steel, its grid where nothing is held."""
    demands: tuple[Demand, ...]
    grid: float = 0.0
    allowance: int = 0
    unmet_cost: float = 0.0

    @cached_property
    def first_row(self) -> list[int]:
        """Of each steel, and then the number of rows."""
        return [0, *np.cumsum([len(steel.items) for steel in self.steels]).tolist()]

    @cached_property
    def options(self) -> list[Option]:
        """Of all demands."""
        return [option for demand in self.demands for option in demand.options]

    @cached_property
    def choices(self) -> Choices:
        """The options as arrays."""
        counts, sizes = integers(len(d.options) for d in self.demands), integers(len(o.bill) for o in self.options)
        demand = np.repeat(np.arange(len(counts)), counts)
        return Choices(
            first=np.append(0, np.cumsum(counts)),
            demand=demand,
            most=integers(d.quantity // option.lot for d in self.demands for option in d.options),
            unmet=floats(option.unmet for option in self.options),
            start=np.append(0, np.cumsum(sizes)),
            option=np.repeat(np.arange(len(sizes)), sizes),
            row=integers(row for option in self.options for row, _ in option.bill),
            pieces=integers(pieces for option in self.options for _, pieces in option.bill),
        )

    @cached_property
    def steel_of_row(self) -> Integers:
        """For each row."""
        return np.repeat(np.arange(len(self.steels)), np.diff(self.first_row))

    @cached_property
    def total_length(self) -> int:
        """What is unmet when nothing is cut."""
        return sum(d.options[-1].unmet * (d.quantity // d.options[-1].lot) for d in self.demands)

    def rows(self, steel: int) -> slice:
        """The steel's rows."""
        return slice(self.first_row[steel], self.first_row[steel + 1])

    def needs(self, lots: Integers) -> Integers:
        """The pieces of each row that these lots need."""
        choices, needs = self.choices, np.zeros(self.first_row[-1], np.int64)
        np.add.at(needs, choices.row, choices.pieces * lots[choices.option])
        return needs

    def bill_values(self, prices: Floats) -> Floats:
        """For each option, what one lot needs at these prices of the rows."""
        choices = self.choices
        return np.bincount(choices.option, choices.pieces * prices[choices.row], len(choices.most)).astype(np.float64)

    def part(self, steel: int, needs: Integers, stock: Integers | None = None) -> Part:
        """The cutting problem of one steel for these needs of its own rows, from all its stock or from that given."""
        whole = self.steels[steel]
        most = integers(whole.most_bars) if stock is None else stock
        part = Part(whole, Scope(needs, np.zeros_like(most), most))
        if not part.problem.timed:
            part.problem = replace(part.problem, grid=self.bar_grids[steel])
        return part

    def allowing(self, unmet: int) -> Self:
        """The same problem with another allowance."""
        return replace(self, allowance=unmet)

    def for_the_most(self) -> Self:
        """Bars are free, and the value is the unmet length."""
        steels = tuple(replace(steel.for_the_most(), grid=0.0, allowance=0, unmet_cost=0.0) for steel in self.steels)
        return replace(
            self,
            steels=steels,
            bar_grids=(0.0,) * len(steels),
            grid=math.gcd(*(demand.options[-1].unmet for demand in self.demands)) / MILLION,
            allowance=self.total_length,
            unmet_cost=1 / MILLION,
        )

    def score(self, solution: Schedule) -> Score | None:
        """None if the schedule breaks a rule."""
        lots, choices = solution.lots, self.choices
        covered = np.add.reduceat(lots * integers(option.lot for option in self.options), choices.first[:-1])
        left_out = lots[choices.first[1:] - 1].tolist()
        unmet = sum(demand.options[-1].unmet * count for demand, count in zip(self.demands, left_out, strict=True))
        if lots.min() < 0 or unmet > self.allowance or covered.tolist() != [d.quantity for d in self.demands]:
            return None
        needs, scores = self.needs(lots), []
        for index, (steel, cutting) in enumerate(zip(self.steels, solution.cuttings, strict=True)):
            if (score := steel.score(cutting, needs[self.rows(index)].tolist())) is None:
                return None
            scores.append(score)
        value = without_noise(math.fsum(score.value for score in scores) + self.unmet_cost * unmet)
        return total(scores)._replace(unmet=unmet, value=value)


class Search(SearchState[Problem, Schedule]):
    """The search on one rebar problem."""
