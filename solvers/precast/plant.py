"""A precast order in whole numbers, with equal lines taken together."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Generic, NamedTuple, TypeVar

from solvers.algorithms.bars.instance import Item, common_grid
from solvers.core.lengths import MILLIMETRES, MILLION, as_written, exact
from solvers.precast.order import PrecastBeamType, PrecastOrder

UNLIMITED = 10**15
NumberT = TypeVar("NumberT", Fraction, float)


class Molds(NamedTuple):
    """All molds of one length."""

    length: int
    quantity: int


class Stock(NamedTuple):
    """All new bars, or all remnants, of one length."""

    length: int
    available: int
    remnant: bool
    price: int = 0
    """Of each bar used. An order has none; it serves to count the bars that are lacking."""


class BeamType(NamedTuple):
    """The beams of one type that some mold is long enough for."""

    name: str
    curing: int
    bars: int
    beams: tuple[Item, ...]
    """Longest first."""

    def length(self, longer_than: int = 0) -> int:
        """Of all beams that are longer than this."""
        return sum(beam.length * beam.demand for beam in self.beams if beam.length > longer_than)

    def pieces(self, up_to: float = math.inf) -> int:
        """The number of beams up to this length."""
        return sum(beam.demand for beam in self.beams if beam.length <= up_to)


class Rates(NamedTuple, Generic[NumberT]):
    """What a period costs, and a millionth of the order's unit of each kind of waste."""

    period: NumberT
    new_bar: NumberT
    remnant_making: NumberT
    remnant: NumberT


FREE = Rates(Fraction(0), Fraction(0), Fraction(0), Fraction(0))


class Rest(NamedTuple):
    """What becomes of a bar beyond its cuts: `remnants` of `length` are kept, and the waste has a cost."""

    cost: float
    waste: int
    length: int = 0
    remnants: int = 0


@dataclass(frozen=True)
class Plant:
    """Cast all beams, or with `allow_unmet` the greatest length, at the least cost of periods and waste."""

    molds: tuple[Molds, ...]
    """Longest first."""
    types: tuple[BeamType, ...]
    stock: tuple[Stock, ...]
    """Shortest first."""
    remnant_lengths: tuple[int, ...]
    """Longest first."""
    overlap: int | None
    periods: int | None
    rates: Rates[Fraction]
    allow_unmet: bool
    _rests: dict[int, Rest] = field(default_factory=dict, init=False, repr=False, compare=False)

    @cached_property
    def costs(self) -> Rates[float]:
        """The rates as floats."""
        return Rates(*map(float, self.rates))

    @cached_property
    def total_length(self) -> int:
        """Of all beams."""
        return sum(kind.length() for kind in self.types)

    @cached_property
    def curing_times(self) -> tuple[int, ...]:
        """The distinct ones, longest first."""
        return tuple(sorted({kind.curing for kind in self.types}, reverse=True))

    @cached_property
    def beat(self) -> int:
        """Every makespan is a multiple of this many periods."""
        return math.gcd(*self.curing_times)

    @cached_property
    def horizon(self) -> int:
        """No makespan is longer: that of one mold that casts each beam alone, unless the order allows less."""
        longest = sum(kind.curing * kind.pieces() for kind in self.types)
        return min(self.periods or longest, longest)

    @cached_property
    def most_bars(self) -> int:
        """No plan makes more."""
        return sum(kind.bars * kind.pieces() for kind in self.types)

    @cached_property
    def grid(self) -> float:
        """Every plan's objective is a multiple of this; 0 if no such number is known."""
        lengths = [*(molds.length for molds in self.molds), *(bar.length for bar in self.stock), *self.remnant_lengths]
        (period, *wastes), step = self.rates, math.gcd(*lengths) if self.most_bars else 0
        prices = (Fraction(bar.price) for bar in self.stock)
        return common_grid([period * self.beat, *(rate * step for rate in wastes), *prices])

    @cached_property
    def beam_grid(self) -> int:
        """Every unmet length is a multiple of this."""
        return math.gcd(*(beam.length for kind in self.types for beam in kind.beams))

    @cached_property
    def longest_bar(self) -> int:
        """That can be cut or spliced."""
        remnants = [bar.length for bar in self.stock if bar.remnant for _ in range(min(2, bar.available))]
        spliced = sum(remnants[-2:]) - self.overlap if self.overlap is not None and len(remnants) > 1 else 0
        return max(spliced, self.stock[-1].length) if self.stock else 0

    def molds_for(self, kind: BeamType) -> list[int]:
        """The mold lengths in which the type can be cast."""
        if kind.curing > self.horizon:
            return []
        shortest, longest = kind.beams[-1].length, self.longest_bar if kind.bars else math.inf
        return [index for index, molds in enumerate(self.molds) if shortest <= molds.length <= longest]

    def load(self, cuts: Sequence[tuple[int, int]]) -> int:
        """The length of these (mold length, quantity) bars."""
        return sum(self.molds[mold].length * quantity for mold, quantity in cuts)

    def rest(self, stock: int, load: int) -> Rest:
        """The cheapest use of what `load` leaves of a bar; among equals the least waste, then the longest remnants."""
        bar = self.stock[stock]
        left = bar.length - load
        _, new_bar, remnant_making, remnant = self.costs
        if bar.remnant:
            return Rest(remnant * left, left)
        if left not in self._rests:
            kept = (
                Rest(remnant_making * (left % n), left % n, n, left // n) for n in self.remnant_lengths if n <= left
            )
            self._rests[left] = min([Rest(new_bar * left, left), *kept], key=lambda rest: rest[:2])
        rest = self._rests[left]
        return rest._replace(cost=rest.cost + bar.price) if bar.price else rest


def plant_of(order: PrecastOrder) -> Plant:
    """Beams that no mold holds are left out."""
    molds, held = Counter[int](), Counter[tuple[int, bool]]()
    for mold in order.molds:
        molds[exact(mold.length)] += mold.quantity
    for bar in order.stock:
        held[exact(bar.length), bar.remnant] += UNLIMITED if bar.quantity is None else bar.quantity
    longest = max(+molds, default=0)
    types = tuple(kind for kind in (_beam_type(line, longest) for line in order.beam_types) if kind.beams)
    pieces = sum(kind.pieces() for kind in types)
    metres, weights = as_written(MILLIMETRES[order.unit]) / 1000 / MILLION, order.weights
    wastes = (weights.new_bar_waste, weights.remnant_making_waste, weights.remnant_waste)
    return Plant(
        molds=tuple(Molds(length, min(molds[length], pieces)) for length in sorted(+molds, reverse=True)),
        types=types,
        stock=tuple(Stock(length, min(n, UNLIMITED), remnant) for (length, remnant), n in sorted((+held).items())),
        remnant_lengths=tuple(sorted(set(map(exact, order.remnant_lengths)), reverse=True)),
        overlap=None if order.overlap is None else exact(order.overlap),
        periods=order.periods,
        rates=Rates(as_written(weights.makespan), *(as_written(weight) * metres for weight in wastes)),
        allow_unmet=order.allow_unmet,
    )


def _beam_type(line: PrecastBeamType, longest_mold: int) -> BeamType:
    demand = Counter[int]()
    for beam in line.beams:
        demand[exact(beam.length)] += beam.quantity
    beams = tuple(Item(length, demand[length]) for length in sorted(+demand, reverse=True) if length <= longest_mold)
    return BeamType(line.id, line.curing_periods, line.bars, beams)
