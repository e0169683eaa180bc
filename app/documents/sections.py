"""How much of a plate or a roll one drawing shows. A long stretch of a roll takes several, or it would be a sliver."""

import math
from bisect import bisect_right
from itertools import pairwise
from typing import NamedTuple

from app.documents.drawing import Stored, sides
from app.documents.paper import WIDTH
from solvers.core.lengths import exact, in_units

_TALLEST = 440
_WIDTHS_IN_A_SECTION, _MOST_SECTIONS = 4, 40
# A section ends early where that spares a piece from being divided, but it keeps this share of its length.
_SHORTEST = 0.5


class Section(NamedTuple):
    """A stretch along x, and the points that a unit of length takes on the paper."""

    start: float
    end: float
    scale: float

    def holds(self, x: float, length: float) -> bool:
        """Whether something that reaches this far from x shows here. A cut across shows at the end of its section."""
        if length:
            return exact(x) < exact(self.end) and exact(x) + exact(length) > exact(self.start)
        return (not self.start or exact(self.start) < exact(x)) and exact(x) <= exact(self.end)


def length_used(plate: Stored, layout: Stored) -> float:
    """Returns the plate's length, or the length that the layout takes of a roll."""
    length: float = getattr(layout, "length_used", None) or plate.length
    return length


def sections_of(plate: Stored, layout: Stored, pieces: dict[str, Stored]) -> list[Section]:
    length = length_used(plate, layout)
    if not getattr(layout, "length_used", None) or length <= (_WIDTHS_IN_A_SECTION + 1) * plate.width:
        return [Section(0, length, min(WIDTH / length, _TALLEST / plate.width))]
    room = max(_WIDTHS_IN_A_SECTION * exact(plate.width), math.ceil(exact(length) / _MOST_SECTIONS))
    clear, ends = _clear_places(layout, pieces), [0]
    while (reach := ends[-1] + room) < exact(length):
        nearest = clear[bisect_right(clear, reach) - 1]
        ends.append(nearest if nearest >= ends[-1] + _SHORTEST * room else reach)
    places = [*map(in_units, ends), length]
    return [Section(start, end, WIDTH / in_units(room)) for start, end in pairwise(places)]


def _clear_places(layout: Stored, pieces: dict[str, Stored]) -> list[int]:
    """The values of x, rising from 0, at which a piece ends and none runs on."""
    spans = sorted((exact(each.x), exact(sides(pieces[each.piece], each.rotated)[0])) for each in layout.placements)
    places, reach = [0], 0
    for x, length in spans:
        if x >= reach:
            places.append(reach)
        reach = max(reach, x + length)
    return places
