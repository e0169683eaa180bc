"""The frozen problem: a precast order in whole numbers, with equal lines taken together."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Generic, NamedTuple, TypeVar

from solvers.algorithms.bars.instance import Item, common_grid
from solvers.core.lengths import MILLIMETRES, MILLION, as_written, exact
from solvers.precast.order import PrecastBeamType, PrecastOrder

if TYPE_CHECKING:
    from solvers.core.search import Score
    from solvers.precast.solution import Solution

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
    """The price of one bar. It is 0 for an order's stock, and 1 for bars that a shortage message counts."""


class BeamType(NamedTuple):
    """The beams of one type that some mold is long enough for."""

    name: str
    curing: int
    bars: int
    beams: tuple[Item, ...]
    """The beam lengths and their demands, longest first."""

    def length(self, longer_than: int = 0) -> int:
        """The total length of the beams that are longer than `longer_than`."""
        return sum(beam.length * beam.demand for beam in self.beams if beam.length > longer_than)

    def pieces(self, up_to: float = math.inf) -> int:
        """The number of beams up to this length."""
        return sum(beam.demand for beam in self.beams if beam.length <= up_to)


class Rates(NamedTuple, Generic[NumberT]):
    """The cost of one period, and of a millionth of the order's unit for each of the three sorts of waste."""

    period: NumberT
    new_bar: NumberT
    remnant_making: NumberT
    remnant: NumberT


FREE = Rates(Fraction(0), Fraction(0), Fraction(0), Fraction(0))


class Rest(NamedTuple):
    """What is left of a bar after its cuts: `remnants` pieces of `length` are kept, and `waste` costs `cost`."""

    cost: float
    waste: int
    length: int = 0
    remnants: int = 0


@dataclass(frozen=True)
class Instance:
    """The task is to cast all beams, or with `allow_unmet` the greatest length, at the least cost."""

    molds: tuple[Molds, ...]
    """The molds by length, longest first. An index into them is called a mold length."""
    types: tuple[BeamType, ...]
    stock: tuple[Stock, ...]
    """The new bars and remnants by length, shortest first."""
    remnant_lengths: tuple[int, ...]
    """The lengths in which new remnants may be kept, longest first."""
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
        """The total length of all beams."""
        return sum(beam_type.length() for beam_type in self.types)

    @cached_property
    def curing_times(self) -> tuple[int, ...]:
        """The distinct curing times, longest first."""
        return tuple(sorted({beam_type.curing for beam_type in self.types}, reverse=True))

    @cached_property
    def time_step(self) -> int:
        """The greatest common divisor of the curing times. Every start and makespan is a multiple of it."""
        return math.gcd(*self.curing_times)

    @cached_property
    def horizon(self) -> int:
        """The longest possible makespan: the order's `periods`, or the time to cast the beams one by one if less."""
        longest = sum(beam_type.curing * beam_type.pieces() for beam_type in self.types)
        return min(self.periods or longest, longest)

    @cached_property
    def most_bars(self) -> int:
        """An upper bound on the number of bars that a plan makes."""
        return sum(beam_type.bars * beam_type.pieces() for beam_type in self.types)

    @cached_property
    def grid(self) -> float:
        """Every plan's objective is a multiple of this; 0 if no such number is known."""
        lengths = [*(molds.length for molds in self.molds), *(bar.length for bar in self.stock), *self.remnant_lengths]
        (period, *wastes), step = self.rates, math.gcd(*lengths) if self.most_bars else 0
        prices = (Fraction(bar.price) for bar in self.stock)
        return common_grid([period * self.time_step, *(rate * step for rate in wastes), *prices])

    @cached_property
    def dearest(self) -> float:
        """No time step, cutting pattern or splice costs more than this."""
        period, new_bar, _, remnant = self.costs
        bars = ((2 * remnant if bar.remnant else new_bar) * bar.length + bar.price for bar in self.stock)
        return max([period * self.time_step, *bars])

    @cached_property
    def beam_grid(self) -> int:
        """Every unmet length is a multiple of this."""
        return math.gcd(*(beam.length for beam_type in self.types for beam in beam_type.beams))

    @cached_property
    def longest_bar(self) -> int:
        """The length of the longest bar that can be cut or spliced from the stock."""
        remnants = [bar.length for bar in self.stock if bar.remnant for _ in range(min(2, bar.available))]
        spliced = sum(remnants[-2:]) - self.overlap if self.overlap is not None and len(remnants) > 1 else 0
        return max(spliced, self.stock[-1].length) if self.stock else 0

    def score(self, solution: "Solution") -> "Score | None":
        """Judges a solution for the search state. None means that it breaks a rule."""
        return solution.score(self)

    def molds_for(self, beam_type: BeamType) -> list[int]:
        """The mold lengths in which the type can be cast."""
        if beam_type.curing > self.horizon:
            return []
        shortest, longest = beam_type.beams[-1].length, self.longest_bar if beam_type.bars else math.inf
        return [index for index, molds in enumerate(self.molds) if shortest <= molds.length <= longest]

    def load(self, cuts: Sequence[tuple[int, int]]) -> int:
        """The total length of the bars, which are given as (mold length, quantity) pairs."""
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


def instance_of(order: PrecastOrder) -> Instance:
    """Builds the instance of a validated order. Beams that no mold holds are left out."""
    molds, held = Counter[int](), Counter[tuple[int, bool]]()
    for mold in order.molds:
        molds[exact(mold.length)] += mold.quantity
    for bar in order.stock:
        held[exact(bar.length), bar.remnant] += UNLIMITED if bar.quantity is None else bar.quantity
    longest = max(+molds, default=0)
    types = tuple(
        beam_type for beam_type in (_beam_type(line, longest) for line in order.beam_types) if beam_type.beams
    )
    pieces = sum(beam_type.pieces() for beam_type in types)
    metres, weights = as_written(MILLIMETRES[order.unit]) / 1000 / MILLION, order.weights
    wastes = (weights.new_bar_waste, weights.remnant_making_waste, weights.remnant_waste)
    return Instance(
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
