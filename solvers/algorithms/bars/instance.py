"""The cutting problem of one material, in whole numbers.

A piece's weight is its length and one kerf. A bar's capacity is its usable length and one kerf, since the last
piece needs none. A pattern fits if its load, the sum of its weights, is at most the capacity.

A mitred piece's weight is measured along its centre line, and the load of such pieces includes the wedges at the joints
of their tightest sequence. The sum of the weights is then only a lower bound on the load.
"""

import math
import operator
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, Self

from solvers.core.lengths import MILLION
from solvers.core.search import Score, without_noise

if TYPE_CHECKING:  # it loads Numba
    from solvers.algorithms.bars.mitres.joints import Joints

UNLIMITED = 2**60

Cuts = tuple[tuple[int, int], ...]
"""(item, quantity) pairs in the order of the items."""


class Pattern(NamedTuple):
    """One way to cut one bar."""

    stock: int
    cuts: Cuts


Cutting = Mapping[Pattern, int]
"""A solution: the number of bars cut by each pattern."""


class Band(NamedTuple):
    """A bar with a load from `low` to `high` costs `cost` + `rate` * (`high` - load)."""

    low: int
    high: int
    cost: float
    rate: float = 0.0


@dataclass(frozen=True)
class Stock:
    """Equal bars."""

    length: int
    capacity: int
    available: int | None
    price: float
    """The cost of a bar as the constructions estimate it, whatever is cut from it."""
    bands: tuple[Band, ...]
    """The cost of a bar for every load up to the capacity. Where bands overlap, the cheapest holds."""
    kept_up_to: int = 0
    """The leftover is kept as a remnant if the load is at most this."""
    clamped: int = 0
    """The length that the saw's clamp keeps out of the capacity. It is part of the leftover, and the bands cover it."""

    def cost(self, load: int) -> float:
        """Returns the cost of one bar with this load."""
        return min(cost + rate * (high - load) for low, high, cost, rate in self.bands if low <= load <= high)

    @cached_property
    def least_cost(self) -> float:
        """No bar costs less than this, whatever its load."""
        return min(cost + min(0.0, rate * (high - low)) for low, high, cost, rate in self.bands)

    @cached_property
    def greatest_cost(self) -> float:
        """No bar costs more than this, whatever its load."""
        return max(cost + abs(rate) * (high - low) for low, high, cost, rate in self.bands)

    def at_flat_cost(self, cost: float) -> "Stock":
        """Returns the same bars at a cost that does not depend on the load."""
        return replace(self, bands=(Band(0, self.capacity + self.clamped, cost),))


class Item(NamedTuple):
    """Equal pieces."""

    length: int
    demand: int
    """The number of pieces to cut, or for a spare item the most that may be cut."""
    spare: bool = False
    """Spare pieces may come only from a leftover that would be scrap."""
    name: int = -1
    """A number that a spare item shares with the item that it is a spare of. Only orders with spares need it."""
    due: int = 0
    """The period in which the pieces are needed. A bar is cut when the first of its pieces is due."""
    holding: float = 0.0
    """The cost of one piece for each period that it is cut early."""
    shape: int = 0
    """The index of the pieces' shape in the problem's `joints`."""
    overhang: int = 0
    """By how much a mitred piece's length exceeds its centre line."""


@dataclass(frozen=True)
class Instance:
    """The task is to cut the items' demands exactly, at the least cost of bars, set-ups, holding and unmet length."""

    items: tuple[Item, ...]
    """The ordered items, heaviest first, followed by the spare items, again heaviest first."""
    stock: tuple[Stock, ...]
    kerf: int = 0
    grid: float = 0.0
    """Every cutting's value is a multiple of this; 0 if no such number is known."""
    setup_cost: float = 0.0
    allowance: int = 0
    """The total length of pieces that may stay uncut."""
    unmet_cost: float = 0.0
    """The cost of each unit of length that stays uncut."""
    max_pieces: int | None = None
    """The most pieces that one bar may hold, spare pieces included."""
    joints: "Joints | None" = None
    """The shapes of the ends, if any is mitred."""

    @cached_property
    def _greatest_capacity(self) -> int:
        return max((bar.capacity for bar in self.stock), default=0)

    @cached_property
    def places(self) -> int:
        """The most pieces on one bar as a number. It is `UNLIMITED` if `max_pieces` rules out no pattern."""
        if self.max_pieces is None:
            return UNLIMITED
        room, count = self._greatest_capacity, 0
        for weight, item in sorted(zip(self.weights, self.items, strict=True)):
            taken = min(item.demand, room // weight)
            room, count = room - taken * weight, count + taken
        return self.max_pieces if count > self.max_pieces else UNLIMITED

    @cached_property
    def weights(self) -> tuple[int, ...]:
        """The weight of each item."""
        return tuple(item.length - item.overhang + self.kerf for item in self.items)

    @cached_property
    def loosest_weights(self) -> tuple[int, ...]:
        """For each item, a weight that covers its share of the joints in any sequence."""
        joints = self.joints
        return tuple(
            item.length + self.kerf + (2 * joints.widest_cut(item.shape) if joints else 0) for item in self.items
        )

    @cached_property
    def required(self) -> int:
        """The number of items that are not spare."""
        return sum(not item.spare for item in self.items)

    @cached_property
    def pieces(self) -> int:
        """The number of pieces to cut."""
        return sum(item.demand for item in self.items[: self.required])

    @cached_property
    def total_length(self) -> int:
        """The total length of the pieces to cut."""
        return sum(item.length * item.demand for item in self.items[: self.required])

    @cached_property
    def most_bars(self) -> tuple[int, ...]:
        """For each stock, a number of bars that no cutting exceeds."""
        return tuple(self.pieces if bar.available is None else min(bar.available, self.pieces) for bar in self.stock)

    @cached_property
    def monotone(self) -> bool:
        """Whether leaving a piece out never makes a bar dearer, so that cutting too many does no harm."""
        bands = (band for bar in self.stock for band in bar.bands)
        return self.required == len(self.items) and all(band.low == 0 and band.rate <= 0 for band in bands)

    @cached_property
    def cheaper_when_fuller(self) -> bool:
        """Whether some bar's cost falls as its load rises. A loose sequence of mitres can then beat the tightest."""
        return any(band.rate > 0 for bar in self.stock for band in bar.bands)

    @cached_property
    def flat(self) -> bool:
        """Whether a bar costs the same whatever is cut from it."""
        plain = all(len(bar.bands) == 1 and bar.bands[0].rate == 0 for bar in self.stock)
        return plain and self.monotone and not self.timed

    @cached_property
    def timed(self) -> bool:
        """Whether pieces of different periods cost something when they share a bar."""
        return any(item.holding for item in self.items) and len({item.due for item in self.items}) > 1

    def allowing(self, unmet: int) -> Self:
        """Returns the same problem with another allowance."""
        return replace(self, allowance=unmet)

    def without_setups(self) -> Self:
        """Returns the same problem with free set-ups, and without the spare items, which could only save set-ups."""
        plain = replace(self, items=self.items[: self.required], setup_cost=0.0)
        if not plain.flat or not self.grid:
            return plain
        steps = math.gcd(*(round(bar.least_cost / self.grid) for bar in self.stock))
        return replace(plain, grid=self.grid * max(1, steps))

    def for_the_most(self) -> Self:
        """Returns the problem of cutting the most: its bars are free, and its value is the unmet length."""
        items = tuple(item._replace(holding=0.0) for item in self.items[: self.required])
        return replace(
            self,
            items=items,
            stock=tuple(replace(bar.at_flat_cost(0.0), price=float(bar.length)) for bar in self.stock),
            grid=math.gcd(*(item.length for item in items)) / MILLION,
            setup_cost=0.0,
            allowance=self.total_length,
            unmet_cost=1 / MILLION,
        )

    def weight(self, cuts: Cuts) -> int:
        """Returns the sum of the pieces' weights."""
        weights = self.weights
        return sum(weights[item] * quantity for item, quantity in cuts)

    def load(self, cuts: Cuts) -> int:
        """Returns the capacity that the pieces need. If mitred ones fit no bar, it may be just their weight."""
        weight = self.weight(cuts)
        if self.joints is None or not cuts or weight > self._greatest_capacity or not self.has_places(cuts):
            return weight
        return self.overall(cuts) + self.joints.tightest(self.shapes(cuts))

    def taken(self, pattern: Pattern) -> int:
        """Returns the load from which a bar's leftover and cost follow. A mitred last cut adds to it."""
        if self.joints is None:
            return self.weight(pattern.cuts)
        bar, overall = self.stock[pattern.stock], self.overall(pattern.cuts)
        joints = self.joints.with_last_cut(self.shapes(pattern.cuts), bar.capacity - overall)
        return min(overall + joints, bar.capacity + bar.clamped)

    def overall(self, cuts: Cuts) -> int:
        """Returns the sum of the pieces' overall lengths, each with one kerf."""
        return sum((self.items[item].length + self.kerf) * quantity for item, quantity in cuts)

    def shapes(self, cuts: Cuts) -> Cuts:
        """Counts the pieces by their shape."""
        return as_cuts((self.items[item].shape, quantity) for item, quantity in cuts)

    def holds(self, pattern: Pattern) -> bool:
        """Tells whether the bar has the length and the places for the pattern's pieces."""
        return self.load(pattern.cuts) <= self.stock[pattern.stock].capacity and self.has_places(pattern.cuts)

    def has_places(self, cuts: Cuts) -> bool:
        """Tells whether one bar may hold this number of pieces."""
        return self.max_pieces is None or sum(quantity for _, quantity in cuts) <= self.max_pieces

    def cost(self, pattern: Pattern) -> float:
        """Returns the cost of one bar, without the set-up."""
        bar = self.stock[pattern.stock]
        return bar.bands[0].cost if self.flat else bar.cost(self.taken(pattern)) + self.held(pattern.cuts)

    def held(self, cuts: Cuts) -> float:
        """Returns the cost of holding a bar's pieces until they are due."""
        if not self.timed:
            return 0.0
        items = self.items
        first = min(items[item].due for item, _ in cuts)
        return sum(items[item].holding * (items[item].due - first) * quantity for item, quantity in cuts)

    def leftover(self, stock: int, load: int) -> int:
        """Returns the length that is left of a bar, after the kerf that parts it from the last piece."""
        return max(0, self.stock[stock].capacity + self.stock[stock].clamped - self.kerf - load)

    def remnant(self, stock: int, load: int) -> int:
        """Returns the length of the leftover if it is kept, and 0 if it is scrap."""
        return self.leftover(stock, load) if load <= self.stock[stock].kept_up_to else 0

    def setup(self, pattern: Pattern) -> Pattern:
        """Returns the pattern's set-up. Patterns that differ only in which pieces are spare share one."""
        if self.required == len(self.items):
            return pattern
        return Pattern(pattern.stock, as_cuts((self.items[item].name, quantity) for item, quantity in pattern.cuts))

    def uncut(self, cutting: Cutting, demand: Sequence[int] | None = None) -> list[int]:
        """Returns each item's demand, or the one given, less what the cutting makes."""
        left = [item.demand for item in self.items] if demand is None else list(demand)
        for (_, cuts), count in cutting.items():
            for item, quantity in cuts:
                left[item] -= quantity * count
        return left

    def bars_used(self, cutting: Cutting) -> list[int]:
        """Returns the number of bars that the cutting takes from each stock."""
        used = [0] * len(self.stock)
        for pattern, count in cutting.items():
            used[pattern.stock] += count
        return used

    def score(self, cutting: Cutting, demand: Sequence[int] | None = None) -> Score | None:
        """Scores a cutting, or returns None if it breaks a rule. A lower `demand` may replace the items' own."""
        if any(cuts[-1][0] >= len(self.items) for _, cuts in cutting):
            return None
        left = self.uncut(cutting, demand)
        unmet = sum(item.length * short for item, short in zip(self.items[: self.required], left, strict=False))
        overdrawn = any(used > most for used, most in zip(self.bars_used(cutting), self.most_bars, strict=True))
        if overdrawn or unmet > self.allowance or min(left, default=0) < 0 or not self._spares_hold(cutting, left):
            return None
        made = self.total_length if demand is None else sum(map(operator.mul, demand, (i.length for i in self.items)))
        costs, scrap, remnants, squares = [self.unmet_cost * unmet], unmet - made, 0, 0
        for (stock, cuts), count in cutting.items():
            bar, load = self.stock[stock], self.load(cuts)
            if not 0 < load <= bar.capacity or not self.has_places(cuts):
                return None
            load = self.taken(Pattern(stock, cuts)) if self.joints else load
            kept = self.remnant(stock, load)
            costs.append(count * (bar.cost(load) + self.held(cuts)))
            scrap += count * (bar.length - kept)
            remnants += count * (kept > 0)
            squares += count * kept**2
        patterns = len(set(map(self.setup, cutting)))
        value = without_noise(math.fsum(costs) + self.setup_cost * patterns)
        return Score(unmet, value, scrap, remnants, -squares, patterns)

    def allows(self, pattern: Pattern) -> bool:
        """Whether the pattern's spare pieces, if it has any, come from what would be scrap."""
        if pattern.cuts[-1][0] < self.required:
            return True
        ordered = tuple(cut for cut in pattern.cuts if cut[0] < self.required)
        return self.weight(ordered) > self.stock[pattern.stock].kept_up_to

    def _spares_hold(self, cutting: Cutting, left: Sequence[int]) -> bool:
        """Tells whether all spare pieces come from scrap, and no item is both cut as a spare and left unmet."""
        if self.required == len(self.items):
            return True
        rests = list(zip(self.items, left, strict=True))
        short = {item.name for item, rest in rests if rest and not item.spare}
        spared = {item.name for item, rest in rests if rest < item.demand and item.spare}
        return not short & spared and all(map(self.allows, cutting))


def as_cuts(quantities: Iterable[tuple[int, int]]) -> Cuts:
    """Sums and sorts (item, quantity) pairs, and drops the zeros, as a pattern needs them."""
    total: dict[int, int] = {}
    for item, quantity in quantities:
        total[item] = total.get(item, 0) + quantity
    return tuple(sorted(cut for cut in total.items() if cut[1]))


def as_cutting(bars: Iterable[tuple[Pattern, int]]) -> Counter[Pattern]:
    """Sums (pattern, count) pairs into a cutting, and drops zeros and empty patterns."""
    cutting = Counter[Pattern]()
    for pattern, count in bars:
        if count and pattern.cuts:
            cutting[pattern] += count
    return cutting


def common_grid(values: Iterable[Fraction]) -> float:
    """Returns the greatest number of which all the values are multiples, or 0 if it is too fine to be of use."""
    numerator, denominator, largest = 0, 1, 0.0
    for value in values:
        numerator, denominator = math.gcd(numerator, value.numerator), math.lcm(denominator, value.denominator)
        largest = max(largest, abs(float(value)))
        if numerator / denominator < 1e-13 * largest:
            return 0.0
    return numerator / denominator
