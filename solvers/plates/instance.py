"""One material's order as the searches see it.

Every piece and plate is one kerf longer and wider than it is, so that pieces may touch, and all sides are divided by
their common factor. A *shape* is an item lying one way: `2 * item` as it is, and `2 * item + 1` turned.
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

NEVER = 2**60
"""The sides of a shape that is not allowed."""
UNLIMITED = 10**9
ANY_AXIS = -1
# Past this many steps to the greatest price, floats cannot tell one multiple of the grid from the next.
_FINEST_GRID = 10**11
_MOST_OUTLINES = 20_000


class Item(NamedTuple):
    """Equal pieces."""

    length: int
    width: int
    rotatable: bool
    area: int
    """Without kerfs, in square millionths."""
    value: Fraction
    quantity: int


class Stock(NamedTuple):
    """Equal plates, after trim."""

    length: int
    width: int
    cost: Fraction
    quantity: int


class Rules(NamedTuple):
    """How a plate may be cut. A stage *divides* an axis: cuts along the length divide axis 1."""

    free: bool
    stages: int
    first_axis: int

    @property
    def first_axes(self) -> tuple[int, ...]:
        """The axes that the first stage may divide."""
        return (0, 1) if self.first_axis == ANY_AXIS else (self.first_axis,)


class Layout(NamedTuple):
    """The pieces on one plate.

    For a guillotine layout `code` is a cut tree in postfix order: an entry is a shape, or `-1 - axis`, which sets the
    two subtrees before it side by side along that axis. A free layout lists shapes only, and has their `corners`.
    """

    stock: int
    code: tuple[int, ...]
    corners: tuple[tuple[int, int], ...] = ()

    def items(self) -> Counter[int]:
        """How many of each item it holds."""
        return Counter([shape >> 1 for shape in self.code if shape >= 0])


class Outline(NamedTuple):
    """What a layout's score depends on."""

    items: Counter[int]
    leftover: int
    """The area of the largest strip that lies free along an edge."""
    cuts: int


@dataclass(frozen=True)
class Instance:
    """Minimises the plates' cost, or with `optional` pieces, `offset` less the value of those that are cut."""

    items: tuple[Item, ...]
    stocks: tuple[Stock, ...]
    rules: Rules
    optional: bool = False
    allowance: int = 0
    """The area of pieces that may stay unmet."""
    offset: Fraction = Fraction(0)
    _outlines: dict[Layout, Outline] = field(default_factory=dict, compare=False, repr=False)

    @cached_property
    def sides(self) -> list[tuple[int, int]]:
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
        return np.array([stock[:2] for stock in self.stocks], np.int64).reshape(-1, 2)

    @cached_property
    def plate_areas(self) -> Floats:
        """The area of each stock."""
        return floats(stock.length * stock.width for stock in self.stocks)

    @cached_property
    def costs(self) -> Floats:
        """The cost of one plate of each stock."""
        return floats(0.0 if self.optional else float(stock.cost) for stock in self.stocks)

    @cached_property
    def supply(self) -> Integers:
        """The quantity of each stock, but no more than there are pieces."""
        return integers(stock.quantity for stock in self.stocks).clip(max=self.demand.sum())

    @cached_property
    def total_area(self) -> int:
        """The area of all pieces, in square millionths."""
        return sum(item.area * item.quantity for item in self.items)

    @cached_property
    def grid(self) -> float:
        """Every solution's value is a multiple of this; 0 if no such number is of use."""
        prices = [item.value for item in self.items] if self.optional else [stock.cost for stock in self.stocks]
        scale = math.lcm(*(price.denominator for price in prices))
        step = Fraction(math.gcd(*(int(price * scale) for price in prices)), scale)
        return float(step) if max(prices, default=0) <= step * _FINEST_GRID else 0.0

    @cached_property
    def least_value(self) -> float:
        """The value of a solution that holds every piece and costs nothing."""
        return -_dot(self.demand, self.values) if self.optional and not self.offset else 0.0

    def allowing(self, unmet: int) -> Self:
        """The same instance with another allowance."""
        return replace(self, allowance=unmet)

    def for_the_most(self) -> Self:
        """The instance of leaving the least area unmet."""
        items = tuple(item._replace(value=Fraction(item.area, MILLION)) for item in self.items)
        return replace(self, items=items, optional=True, allowance=0, offset=Fraction(self.total_area, MILLION))

    def outline(self, layout: Layout) -> Outline:
        """Works out what a layout's score depends on, and remembers it for a while."""
        if (known := self._outlines.get(layout)) is None:
            if len(self._outlines) > _MOST_OUTLINES:
                self._outlines.clear()
            stock, (length, width, cuts) = self.stocks[layout.stock], self.extent(layout)
            leftover = max((stock.length - length) * stock.width, (stock.width - width) * stock.length)
            cuts += (length < stock.length) + (width < stock.width)
            known = self._outlines[layout] = Outline(layout.items(), leftover, cuts)
        return known

    def extent(self, layout: Layout) -> tuple[int, int, int]:
        """The length and width that the pieces take together, and about how many cuts part them."""
        sides = self.sides
        if layout.corners:
            ends = [(x + sides[s][0], y + sides[s][1]) for s, (x, y) in zip(layout.code, layout.corners, strict=True)]
            return max(x for x, _ in ends), max(y for _, y in ends), 0
        stack, cuts = [], 0
        for entry in layout.code:
            if entry >= 0:
                stack.append(sides[entry])
                continue
            (a, b), (c, d) = stack.pop(), stack.pop()
            stack.append((a + c, max(b, d)) if entry == -1 else (max(a, c), b + d))
            cuts += 1 + (b != d if entry == -1 else a != c)
        return *stack[0], cuts

    def worth(self, layout: Layout, values: Floats) -> float:
        """Sums the given values of the items over a layout's pieces."""
        return float(sum(values[item] * number for item, number in self.outline(layout).items.items()))

    def left_by(self, kept: Counter[Layout]) -> tuple[Integers, Integers]:
        """The demand and the supply that some plates leave."""
        made, used = self.tally(kept.items())
        return self.demand - made, self.supply - used

    def tally(self, solution: Iterable[tuple[Layout, int]]) -> tuple[Integers, Integers]:
        """The pieces of each item and the plates of each stock in (layout, count) pairs."""
        made, used = [0] * len(self.items), [0] * len(self.stocks)
        for layout, count in solution:
            used[layout.stock] += count
            for item, number in self.outline(layout).items.items():
                made[item] += number * count
        return integers(made), integers(used)

    def score(self, solution: Counter[Layout]) -> Score | None:
        """Scores a solution. Its preferences are the largest leftover, the fewest layouts and the fewest cuts."""
        made, used = self.tally(solution.items())
        if (made > self.demand).any() or (used > self.supply).any():
            return None
        uncut = self.demand - made
        wanted = np.flatnonzero(uncut) if self.offset or not self.optional else ()
        unmet = sum(self.items[item].area * int(uncut[item]) for item in wanted)
        if unmet > self.allowance and not self.optional:
            return None
        if not self.optional:
            value = _dot(used, self.costs)
        else:
            value = _dot(uncut, self.values) if self.offset else -_dot(made, self.values)
        leftover = max((self.outline(layout).leftover for layout in solution), default=0)
        cuts = sum(self.outline(layout).cuts * count for layout, count in solution.items())
        return Score(unmet, value, -leftover, len(solution), cuts)


def _dot(counts: Integers, prices: Floats) -> float:
    return without_noise(math.fsum((counts * prices).tolist()))
