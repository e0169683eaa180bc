"""Columns of figures that may be totals, and what of the lines they may add up."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from app.importing.header_words import (
    HEADERS,
    NEUTRAL,
    REMARKS,
    TOTAL,
    is_total,
)
from app.importing.headers import Header
from app.importing.numbers import UNITS
from app.importing.table import Line
from app.importing.vocabulary import key, keys
from solvers.core.lengths import MILLIMETRES

_AREAS = keys("area, fläche, surface, superficie, oppervlakte, powierzchnia, площадь")
_COUNTED = (*keys("no, nr, number, bars, parts, units, boxes"), *HEADERS["quantity"])
_FIRST_CELLS = 30
# A steel bar weighs this many kg for each millimetre of its length and square millimetre of its squared diameter.
_STEEL = math.pi / 4 * 7850e-9


class Measure(NamedTuple):
    """What a column of totals may add up."""

    name: str
    amounts: list[float]
    """Of each line's parts together."""
    scales: tuple[float, ...]
    """What the column's unit may be worth in that of the amounts."""
    tolerance: float = 0.01


@dataclass(frozen=True)
class Totals:
    """A column of figures that may be totals."""

    index: int
    values: list[tuple[float, ...]]
    """For each line what its cell may be worth; nothing if the cell is empty."""
    unit: str

    def misses(
        self, measure: Measure, scale: float, factors: list[int] | None = None, rounded: bool = False
    ) -> Iterator[int]:
        """The lines whose cell is not their amount. A `rounded` cell may be off by one of its last digit."""
        for line, values in enumerate(self.values):
            amount = measure.amounts[line] * (factors[line] if factors else 1) / scale
            room = (
                amount * measure.tolerance + min(_step(each), math.inf if rounded else 0.02 * amount) for each in values
            )
            if values and not any(abs(each - amount) <= slack for each, slack in zip(values, room, strict=True)):
                yield line

    def begins_like(self, measure: Measure) -> bool:
        """Whether a third of the first cells are their lines' amounts. This spares a look at all of every column."""
        start = replace(self, values=self.values[:_FIRST_CELLS])
        filled = sum(map(bool, start.values))
        return any(3 * len(list(start.misses(measure, scale))) <= 2 * filled for scale in measure.scales)

    def matches(self, measure: Measure, factors: list[int] | None = None, rounded: bool = False) -> bool:
        return any(next(self.misses(measure, scale, factors, rounded), None) is None for scale in measure.scales)


def measures_of(
    column: Totals, header: Header, is_named: bool, lines: list[Line], scale: float
) -> tuple[list[Measure], bool]:
    """What the column may add up, and whether its header or a hint says that it does.

    `scale` is the order's unit in millimetres.
    """
    rest = beside_total(header)
    count = Measure("quantity", [line["quantity"] for line in lines], (1,), 0)
    size = _size_measure(lines, scale, column.unit)
    if rest in _COUNTED or (rest == "" and key(column.unit) in _COUNTED):
        return [count], True
    if rest in HEADERS["weight"] or (rest == "" and column.unit in ("kg", "lb", "lbs", "t")):
        weight = _weight_measure(lines, scale)
        return [weight] if weight else [], True
    says_size = rest in {"length": HEADERS["length"], "area": _AREAS}.get(size.name, ())
    if is_named or says_size or (rest is not None and len(rest) < 2 and column.unit in UNITS and size.name == "length"):
        return [size], True
    if (
        (rest and column.unit not in UNITS)
        or not REMARKS.isdisjoint(header.words)
        or (header.is_known and rest is None)
    ):
        return [], False
    return ([size] if column.unit in UNITS else [] if column.unit else [size, count]), False


def _size_measure(lines: list[Line], scale: float, unit: str) -> Measure:
    if {"width", "height"} <= lines[0].keys():
        return _weight_measure(lines, scale) or Measure("quantity", [line["quantity"] for line in lines], (1,), 0)
    lengths = [line["length"] * scale * line["quantity"] for line in lines]
    if "width" in lines[0]:
        areas = [length * line["width"] * scale for length, line in zip(lengths, lines, strict=True)]
        return Measure("area", areas, tuple(side**2 for side in MILLIMETRES.values()))
    return Measure("length", lengths, (MILLIMETRES[UNITS[unit]],) if unit in UNITS else tuple(MILLIMETRES.values()))


def _weight_measure(lines: list[Line], scale: float) -> Measure | None:
    if all("diameter" in line for line in lines):
        weights = [_STEEL * line["diameter"] ** 2 * line["length"] * scale * line["quantity"] for line in lines]
        return Measure("weight", weights, (1, 1000, 0.45359237), 0.04)
    if all(line.get("weight") for line in lines):
        return Measure("weight", [line["weight"] * line["quantity"] for line in lines], (1, 1000))
    return None


def beside_total(header: Header) -> str | None:
    """What a header says beside its word for a total, or None if it has no such word."""
    if header.note in TOTAL:
        return header.word
    if words := [word for word in header.words if word in TOTAL]:
        rest = [word for word in header.words if word not in words]
        return "".join([word for word in rest if word not in NEUTRAL] or rest[-1:])
    rest_of_compound = is_total(header.word)
    return rest_of_compound if rest_of_compound and len(rest_of_compound) > 3 else None


def _step(value: float) -> float:
    """What the last digit of a rounded figure is worth."""
    return next((10.0**-digits for digits in range(4) if math.isclose(value, round(value, digits))), 1e-4)


def are_multiples(column: Totals, measure: Measure, scale: float, misses: list[int]) -> bool:
    """Whether each total that misses its line's amount is that amount several times over."""
    ratios = (column.values[line][0] * scale / (measure.amounts[line] or 1) for line in misses)
    return all(1.5 < ratio < 100 and abs(ratio - round(ratio)) < 0.02 for ratio in ratios)


def distance(column: Totals, measure: Measure, scale: float) -> float:
    line = next(line for line, values in enumerate(column.values) if values)
    return abs(math.log(column.values[line][0] * scale / (measure.amounts[line] or 1)))


def varies(column: Totals, lines: list[int]) -> bool:
    """A column that is the same in every row, such as the stock's length, agrees with totals only by chance."""
    return len({column.values[line] for line in lines}) > 1
