"""The geometry of mitred pieces, for validating orders, checking plans and drawing them. The search has its own.

Lengths are whole millionths. An angle is in degrees from square, anticlockwise, so a positive one leans to the left at
the top of the bar.
"""

import math
from typing import Literal

Flip = Literal["roll", "reverse", "reverse_roll"]


def flipped(start: float, end: float, flip: str | None) -> tuple[float, float]:
    """Returns the angles at which a piece starts and ends once it is turned so."""
    turned = {None: (start, end), "roll": (-start, -end), "reverse": (-end, -start), "reverse_roll": (end, start)}[flip]
    return turned[0] + 0.0, turned[1] + 0.0  # the addition turns -0.0 into 0.0


def slant(height: int, angle: float) -> int:
    """Returns the length along the bar that an end at this angle spans."""
    return round(height * math.tan(math.radians(abs(angle))))


def centre_line(length: int, height: int, start: float, end: float) -> int:
    """Returns a piece's length at half its height, rounded down."""
    return (2 * length - slant(height, start) - slant(height, end)) // 2


def cut_width(kerf: int, angle: float) -> int:
    """Returns the length along the bar that the saw takes at this angle."""
    return round(kerf / math.cos(math.radians(abs(angle))))


def joint(height: int, kerf: int, end: float, start: float) -> int:
    """Returns the distance from one piece's last long point to the next one's first. It is negative if they overlap."""
    overlap = slant(height, min(abs(end), abs(start))) if end * start > 0 else 0
    return cut_width(kerf, max(abs(end), abs(start))) - overlap
