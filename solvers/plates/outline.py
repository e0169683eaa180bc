"""A stock line as the searches see it, and the measures of one layout on it from which a solution is scored."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from solvers.plates.layout import Layout, Pair, nested, placed
from solvers.plates.rectangles import Box, area_of, overlaps
from solvers.plates.sawing import Saw, Sheet


class Stock(NamedTuple):
    """Equal plates, after trim."""

    sides: Pair
    cost: Fraction
    quantity: int
    sheet: Sheet
    defects: tuple[Box, ...] = ()
    """Each starts one kerf later than it does, since a piece's kerf may cross it. It may so end before it starts."""

    def roll_prices(self, saw: Saw) -> list[Fraction]:
        """Returns a roll's price for each unit of length that a layout takes, and for its two ends."""
        per_millionth = self.cost / (self.sheet.length + 2 * self.sheet.trim)
        return [per_millionth * saw.step, per_millionth * (2 * self.sheet.trim - saw.kerf)]


class Outline(NamedTuple):
    """What a layout's score depends on."""

    valid: bool
    """Whether it keeps to the saw's rules and off the defects. Searches that relax these rules can break them."""
    ends: Pair
    """How far its pieces reach along each axis."""
    fill: float
    leftover: int
    """The area of the largest strip along an edge that the saw can leave whole."""
    leftover_axis: int
    stages: int
    cuts: int
    """About how many cuts it takes."""
    share: float
    """The share of the plate's cost that it is charged: the length used of a roll, less the credit for remnants."""


def outline_of(layout: Layout, sides: Sequence[Pair], stock: Stock, saw: Saw, remnant_value: float) -> Outline:
    """Measures a layout."""
    places = placed(layout, sides) if saw.rules.free or stock.defects else []
    boxes = [(x, y, x + sides[shape][0], y + sides[shape][1]) for shape, x, y in places]
    if saw.rules.free:
        ends, axes, stages, cuts = (max(box[2] for box in boxes), max(box[3] for box in boxes)), [0, 1], 0, 0
    else:
        tree = nested(layout, sides, saw.rules.trimming)
        ends = tree.corner[0] + tree.sides[0], tree.corner[1] + tree.sides[1]
        starts = saw.starts(tree, stock.sheet)
        axes, cuts = [axis for axis, _ in starts], tree.cuts
        stages = min((stage - 1 + tree.stages_from(axis) for axis, stage in starts), default=0)
    flawed = stock.defects and (not layout.corners or any(overlaps(a, b) for a in boxes for b in stock.defects))
    (length, width), roll = stock.sides, stock.sheet.roll
    valid = bool(axes) and not flawed and ends[0] <= length and ends[1] <= width
    fill = sum(sides[it][0] * sides[it][1] for it in layout.code if it >= 0) / ((ends[0] if roll else length) * width)
    strips = (length - ends[0]) * width, (width - ends[1]) * length
    axis = 0 if roll else max(axes, key=strips.__getitem__, default=0)
    cuts += (ends[0] < length) + (ends[1] < width)
    share = _share(layout, sides, stock, saw, remnant_value * valid, ends)
    return Outline(valid, ends, fill, strips[axis], axis, stages, cuts, share)


def _share(layout: Layout, sides: Sequence[Pair], stock: Stock, saw: Saw, remnant_value: float, ends: Pair) -> float:
    sheet = stock.sheet
    length, width = sheet.length + 2 * sheet.trim, sheet.width + 2 * sheet.trim
    share = (ends[0] * saw.step - saw.kerf + 2 * sheet.trim) / length if sheet.roll else 1.0
    if not remnant_value:
        return share
    kept = sum(map(area_of, saw.work_out(layout, sides, sheet).remnants))
    return share - remnant_value * kept / (length * width)
