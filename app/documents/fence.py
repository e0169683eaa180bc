"""Where to set the saw's fence for each cut: a plan gives coordinates, but an operator measures from an edge."""

from collections import defaultdict
from collections.abc import Iterator

from app.documents.drawing import Stored
from app.documents.sections import length_used
from solvers.core.lengths import exact, in_units

_Span = tuple[int, int]
_Part = tuple[_Span, _Span]
"""Along x and along y."""


def fence_settings(order: Stored, plate: Stored, layout: Stored) -> Iterator[float | None]:
    """Yields each cut's distance from the left or lower edge of the part that it divides, or None if it divides none.

    The distance is negative for a cut that only shaves less than a kerf off that edge.
    """
    trim, kerf = 0 if plate.remnant else exact(order.trim), exact(order.kerf)
    # Each part is filed under its extent along x, and again under that along y.
    parts: dict[tuple[int, _Span], dict[_Part, None]] = defaultdict(dict)

    def add(part: _Part) -> None:
        parts[0, part[0]][part] = parts[1, part[1]][part] = None

    add(((trim, exact(length_used(plate, layout)) - trim), (trim, exact(plate.width) - trim)))
    for cut in layout.cuts:
        ends = [(exact(min(pair)), exact(max(pair))) for pair in ((cut.x1, cut.x2), (cut.y1, cut.y2))]
        axis = 0 if cut.x1 == cut.x2 else 1
        at, span = ends[axis][0], ends[1 - axis]
        part = next(
            (each for each in reversed(parts[1 - axis, span]) if each[axis][0] - kerf < at <= each[axis][1]), None
        )
        if part is None:
            yield None
            continue
        del parts[0, part[0]][part], parts[1, part[1]][part]
        low, high = part[axis]
        for half in ((low, at), (at + kerf, high)):
            if half[0] < half[1]:
                add((half, span) if axis == 0 else (span, half))
        yield in_units(at - low)
