"""Where the mitred pieces of a beam pattern lie: their drawing, and the list of the saw's cuts."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import NamedTuple

from app.documents.drawing import Stored
from app.documents.measures import dimension, readable
from app.documents.paper import SMALLEST, Paper
from app.documents.shapes import WHITE, Box, Outline, hatched
from solvers.beams.geometry import cut_width, flipped, joint, slant
from solvers.core.lengths import decimal, exact, in_units

_TURNED = {"roll": "rolled", "reverse": "reversed", "reverse_roll": "reversed and rolled"}


class Face(NamedTuple):
    """One end of a piece. Its `position` is where it crosses the centre line, measured from the bar's start."""

    position: float
    angle: float
    lean: float
    """How far its top corner lies to the left of `position`, and its bottom corner to the right."""


class Placed(NamedTuple):
    piece: str
    length: float
    flip: str | None
    start: Face
    end: Face
    shared: bool
    """Whether the cut that ends the piece before also starts this one."""

    @property
    def name(self) -> str:
        return f"{self.piece}, {_TURNED[self.flip]}" if self.flip else self.piece


def is_mitred(piece: Stored) -> bool:
    """Orders that were stored before there were mitres lack the fields."""
    return bool(getattr(piece, "start_angle", 0) or getattr(piece, "end_angle", 0))


def lay_out(order: Stored, pieces: dict[str, Stored], stock: Stored, pattern: Stored) -> list[Placed]:
    """Returns each piece of the pattern, in the order along the bar."""
    height = max((exact(pieces[cut.piece].height) for cut in pattern.cuts if is_mitred(pieces[cut.piece])), default=0)
    at, row = 0 if stock.remnant else exact(order.trim), list[Placed]()
    for cut in pattern.cuts:
        start, end = flipped(pieces[cut.piece].start_angle, pieces[cut.piece].end_angle, cut.flip)
        for _ in range(cut.quantity):
            at += joint(height, exact(order.kerf), row[-1].end.angle, start) if row else 0
            faces = _face(at, 1, height, start), _face(at + exact(cut.length), -1, height, end)
            row.append(Placed(cut.piece, cut.length, cut.flip, *faces, bool(row) and row[-1].end.angle == start))
            at += exact(cut.length)
    return row


def _face(long_point: int, inward: int, height: int, angle: float) -> Face:
    half = slant(height, angle) // 2
    return Face(in_units(long_point + inward * half), angle, in_units(half if angle > 0 else -half))


def _remnant_start(row: Sequence[Placed], kerf: float) -> float:
    end = row[-1].end
    return end.position + abs(end.lean) + in_units(cut_width(exact(kerf), end.angle))


def saw_list(row: Sequence[Placed], kerf: float, remnant: float) -> Iterator[str]:
    """Yields each cut in words. A square start at the bar's very end needs no cut."""
    cuts = []
    for placed, following in zip_longest(row, row[1:]):
        if not placed.shared and (placed.start.position or placed.start.angle):
            cuts.append((placed.start, f"starts {placed.name}"))
        also = f", starts {following.name}" if following and following.shared else ""
        cuts.append((placed.end, f"ends {placed.piece}{also}"))
    if remnant and row[-1].end.angle:
        cuts.append((Face(_remnant_start(row, kerf), 0, 0), "starts the remnant"))
    for number, (face, purpose) in enumerate(cuts, 1):
        yield f"{number})  {readable(face.position)} at {_degrees(face.angle)}: {purpose}"


def _degrees(angle: float) -> str:
    return f"{'+' if angle > 0 else ''}{decimal(angle)}°"


def draw_row(paper: Paper, bar: Box, scale: float, row: Sequence[Placed], kerf: float, remnant: float) -> None:
    """Draws the pieces on a bar. Lengths along it are to scale and its depth is not, so the angles are written too."""
    top, bottom = bar.y, bar.y + bar.height
    for placed in row:
        upper = [(face.position - face.lean) * scale for face in (placed.start, placed.end)]
        lower = [(face.position + face.lean) * scale for face in (placed.start, placed.end)]
        corners = (upper[0], top), (upper[1], top), (lower[1], bottom), (lower[0], bottom)
        paper.add(Outline(corners, WHITE, piece=placed.piece))
        left, right, length = max(upper[0], lower[0]), min(upper[1], lower[1]), dimension(placed.length)
        paper.label(Box(left, top, right - left, bar.height), [placed.name, length], [placed.piece, length], [length])
    _write_angles(paper, bar, scale, row)
    if remnant:
        box = Box(_remnant_start(row, kerf) * scale, top, remnant * scale, bar.height)
        paper.add(*hatched(box))
        paper.label(box, ["remnant", readable(remnant)], [readable(remnant)], backed=True)


def _write_angles(paper: Paper, bar: Box, scale: float, row: Sequence[Placed]) -> None:
    """Writes an angle under its own piece, or centred under a shared cut. Where there is no room it is left out."""
    written_to = -1.0
    for placed, following in zip_longest(row, row[1:]):
        end = placed.end, 0.5 if following and following.shared else 1.1
        for face, align in [end] if placed.shared else [(placed.start, -0.1), end]:
            width = paper.measure(_degrees(face.angle), SMALLEST)
            x = min(max(face.position * scale - align * width, 0), bar.width - width)
            if face.angle and x > written_to:
                paper.write(x, bar.y + bar.height + SMALLEST + 1, _degrees(face.angle), SMALLEST)
                written_to = x + width + 1
