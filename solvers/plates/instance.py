"""One material's order as the searches see it.

Every piece and plate is one kerf longer and wider than it is, so that pieces may touch, and all sides are divided by
their common factor.
"""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from solvers.core.arrays import Floats, Integers, floats, integers
from solvers.core.lengths import MILLION
from solvers.core.search import Score, without_noise
from solvers.plates.layout import NEVER, UNLIMITED, Layout, Pair, Rules
from solvers.plates.outline import Outline, Stock, outline_of
from solvers.plates.sawing import Saw

# Past this many steps to the greatest price, floats cannot tell one multiple of the grid from the next.
_FINEST_GRID = 10**11
_MOST_REMEMBERED = 20_000
# Leftovers count as equally large if they fall into the same one of so many parts of the largest plate.
_LEFTOVER_CLASSES = 20
USUAL_STAGES = 4
"""More stages than this are not worth a larger leftover."""


class Item(NamedTuple):
    """Equal pieces."""

    length: int
    width: int
    rotatable: bool
    area: int
    """The area without kerfs, in square millionths."""
    value: Fraction
    quantity: int


@dataclass(frozen=True)
class Instance:
    """Minimises the cost, or with `optional` pieces, `offset` less the value of those that are cut."""

    items: tuple[Item, ...]
    stocks: tuple[Stock, ...]
    saw: Saw
    optional: bool = False
    allowance: int = 0
    """The area of pieces that may stay unmet."""
    offset: Fraction = Fraction(0)
    setup_cost: Fraction = Fraction(0)
    remnant_value: float = 0.0
    _outlines: dict[Layout, Outline] = field(default_factory=dict, init=False, compare=False, repr=False)
    _pieces: dict[Layout, Counter[int]] = field(default_factory=dict, compare=False, repr=False)

    @property
    def rules(self) -> Rules:
        """How the plates may be cut."""
        return self.saw.rules

    @cached_property
    def sides(self) -> list[Pair]:
        """The length and width of each shape."""
        sides = []
        for item in self.items:
            turns = item.rotatable and item.length != item.width
            sides += [(item.length, item.width), (item.width, item.length) if turns else (NEVER, NEVER)]
        return sides

    @cached_property
    def shapes(self) -> Integers:
        """`sides` as an array."""
        return np.array(self.sides, np.int64).reshape(-1, 2)

    @cached_property
    def areas(self) -> Floats:
        """The area of each item, with its kerfs."""
        return floats(item.length * item.width for item in self.items)

    @cached_property
    def values(self) -> Floats:
        """What cutting each item gains. Where all must be cut, its area stands in."""
        return floats(float(item.value) for item in self.items) if self.optional else self.areas

    @cached_property
    def demand(self) -> Integers:
        """The quantity of each item."""
        return integers(item.quantity for item in self.items)

    @cached_property
    def plates(self) -> Integers:
        """The sides of each stock."""
        return np.array([stock.sides for stock in self.stocks], np.int64).reshape(-1, 2)

    @cached_property
    def plate_areas(self) -> Floats:
        """The area of each stock."""
        return floats(math.prod(stock.sides) for stock in self.stocks)

    @cached_property
    def costs(self) -> Floats:
        """The cost of one whole plate of each stock."""
        return floats(0.0 if self.optional else float(stock.cost) for stock in self.stocks)

    @cached_property
    def least_costs(self) -> Floats:
        """About what a plate of each stock costs if next to nothing is cut from it."""
        rolls = np.array([stock.sheet.roll for stock in self.stocks])
        return np.where(rolls, 0.0, self.costs * (1 - self.remnant_value))

    @cached_property
    def supply(self) -> Integers:
        """The quantity of each stock, but no more than there are pieces."""
        return integers(stock.quantity for stock in self.stocks).clip(max=self.demand.sum())

    @cached_property
    def total_area(self) -> int:
        """The area of all pieces, in square millionths."""
        return sum(item.area * item.quantity for item in self.items)

    @cached_property
    def has_rolls(self) -> bool:
        """Whether some stock is charged by the length used."""
        return not self.optional and any(stock.sheet.roll for stock in self.stocks)

    @cached_property
    def has_defects(self) -> bool:
        """Whether some stock has defects."""
        return any(stock.defects for stock in self.stocks)

    @property
    def flat_costs(self) -> bool:
        """Whether each plate costs the same however it is cut."""
        return not (self.has_rolls or self.remnant_value)

    @cached_property
    def grid(self) -> float:
        """Every solution's value is a multiple of this. It is 0 if no such number is of use."""
        prices = [item.value for item in self.items] if self.optional else [self.setup_cost]
        for stock in () if self.optional else self.stocks:
            prices += stock.roll_prices(self.saw) if stock.sheet.roll else [stock.cost]
        scale = math.lcm(*(price.denominator for price in prices))
        step = Fraction(math.gcd(*(int(price * scale) for price in prices)), scale)
        fine = max(*prices, self.costs.max(initial=0)) > step * _FINEST_GRID
        return 0.0 if fine or self.remnant_value else float(step)

    @cached_property
    def least_value(self) -> float:
        """The value of a solution that holds every piece and costs nothing."""
        return -_dot(self.demand, self.values) if self.optional and not self.offset else 0.0

    def allowing(self, unmet: int) -> Self:
        """Returns the same instance with another allowance."""
        return replace(self, allowance=unmet)

    def for_the_most(self) -> Self:
        """Returns the instance of leaving the least area unmet."""
        items = tuple(item._replace(value=Fraction(item.area, MILLION)) for item in self.items)
        offset = Fraction(self.total_area, MILLION)
        return replace(self.for_stock_cost(), items=items, optional=True, allowance=0, offset=offset)

    def for_stock_cost(self) -> Self:
        """Returns the same instance without set-up costs and credits."""
        return replace(self, setup_cost=Fraction(0), remnant_value=0.0)

    def within_stages(self, stages: int) -> Self:
        """Returns the same instance with at most so many stages."""
        return replace(self, saw=self.saw._replace(rules=self.rules._replace(stages=min(stages, self.rules.stages))))

    def pieces(self, layout: Layout) -> Counter[int]:
        """Counts a layout's pieces of each item, and remembers that for a while."""
        if (known := self._pieces.get(layout)) is None:
            if len(self._pieces) > _MOST_REMEMBERED:
                self._pieces.clear()
            known = self._pieces[layout] = layout.items()
        return known

    def outline(self, layout: Layout) -> Outline:
        """Works out what a layout's score depends on, and remembers it for a while."""
        if (known := self._outlines.get(layout)) is None:
            if len(self._outlines) > _MOST_REMEMBERED:
                self._outlines.clear()
            known = outline_of(layout, self.sides, self.stocks[layout.stock], self.saw, self.remnant_value)
            self._outlines[layout] = known
        return known

    def cost(self, layout: Layout) -> float:
        """Returns the cost of one plate that is cut by this layout, without the set-up."""
        return float(self.costs[layout.stock]) * (1.0 if self.flat_costs else self.outline(layout).share)

    def worth(self, layout: Layout, values: Floats) -> float:
        """Sums the given values of the items over a layout's pieces."""
        return float(sum(values[item] * number for item, number in self.pieces(layout).items()))

    def fill(self, layout: Layout) -> float:
        """Returns the share of the plate that a layout's pieces cover. A roll counts with the length used."""
        return self.outline(layout).fill

    def left_by(self, kept: Counter[Layout]) -> tuple[Integers, Integers]:
        """Returns the demand and the supply that some plates leave."""
        made, used = self.tally(kept.items())
        return self.demand - made, self.supply - used

    def cut_repeatedly(self, layout: Layout, left: Integers, supply: Integers, most: int = UNLIMITED) -> int:
        """Takes a layout out of the pieces left and the supply as often as it can, up to `most`. Returns how often."""
        made = self.pieces(layout).items()
        count = int(min(most, supply[layout.stock], *(left[item] // number for item, number in made)))
        for item, number in made:
            left[item] -= number * count
        supply[layout.stock] -= count
        return count

    def tally(self, solution: Iterable[tuple[Layout, int]]) -> tuple[Integers, Integers]:
        """Counts the pieces of each item and the plates of each stock in (layout, count) pairs."""
        made, used = [0] * len(self.items), [0] * len(self.stocks)
        for layout, count in solution:
            used[layout.stock] += count
            for item, number in self.pieces(layout).items():
                made[item] += number * count
        return integers(made), integers(used)

    def score(self, solution: Counter[Layout]) -> Score | None:
        """Scores a solution, or returns None if it breaks a rule."""
        made, used = self.tally(solution.items())
        if (made > self.demand).any() or (used > self.supply).any():
            return None
        uncut = self.demand - made
        wanted = np.flatnonzero(uncut) if self.offset or not self.optional else ()
        unmet = sum(self.items[item].area * int(uncut[item]) for item in wanted)
        outlines = [self.outline(layout) for layout in solution]
        if (unmet > self.allowance and not self.optional) or not all(outline.valid for outline in outlines):
            return None
        if self.optional:
            value = _dot(uncut, self.values) if self.offset else -_dot(made, self.values)
        else:
            costs = (self.cost(layout) * count for layout, count in solution.items())
            value = without_noise(math.fsum([*costs, float(self.setup_cost * len(solution))]))
        return Score(unmet, value, *self._preferences(outlines, solution.values()))

    def _preferences(self, outlines: list[Outline], counts: Iterable[int]) -> tuple[int, int, int, int]:
        """Prefers usual stages, a clearly larger leftover, few stages, few layouts, a larger leftover and few cuts."""
        leftover = max((outline.leftover for outline in outlines), default=0)
        stages = max((outline.stages for outline in outlines), default=0)
        cuts = sum(outline.cuts * count for outline, count in zip(outlines, counts, strict=True))
        first = 100 * max(stages, USUAL_STAGES) - leftover // self.leftover_class
        return first, stages, len(outlines), cuts - leftover * 10**7

    @cached_property
    def leftover_class(self) -> int:
        """The step in area by which one leftover counts as clearly larger than another."""
        return max(1, int(self.plate_areas.max()) // _LEFTOVER_CLASSES)


def _dot(counts: Integers, prices: Floats) -> float:
    return without_noise(math.fsum((counts * prices).tolist()))
