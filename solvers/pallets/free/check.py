"""Checks the rules of free stacking from order and plan alone. It shares no code with the searches.

The boxes are lowered one by one in the plan's order. Then their weights are handed down, from the last to the first.
"""

from bisect import insort
from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass, field
from operator import attrgetter

from solvers.core.lengths import decimal, exact, spell
from solvers.core.order import by_id
from solvers.core.plan import Violation, broken
from solvers.pallets.free.geometry import Rectangle, is_within_hull, union_area
from solvers.pallets.order import PalletBox, PalletOrder
from solvers.pallets.plan import PalletDraftFreePlacement, PalletFreePlacement

Placements = Sequence[PalletDraftFreePlacement | PalletFreePlacement]

_ROUNDING = 1e-9
# A box that weighs nothing still has to stand, so for balance it gets this weight.
_TRACE = 1e-9
_MOST_CELLS = 64
_TOP = attrgetter("top")


@dataclass(slots=True, eq=False)
class _Body:
    """A placed box, in millionths. The deck is a body without a `box`."""

    box: PalletBox | None
    x: int
    y: int
    x2: int
    y2: int
    z: int
    top: int
    contacts: list[tuple["_Body", Rectangle]] = field(default_factory=list)
    above: int = 0
    """The boxes in the longest chain of supports that rests on it."""
    carried: float = 0
    force: float = 0
    """What it carries as balance counts it. The two moments are about its corner (x, y)."""
    moment_x: float = 0
    moment_y: float = 0


class _Cells:
    """A grid over the deck. Each cell lists the bodies that reach into it by rising top, so few are looked at."""

    def __init__(self, deck: _Body, boxes: list[_Body]) -> None:
        self.dx = max(4 * sum(each.x2 - each.x for each in boxes) // len(boxes), deck.x2 // _MOST_CELLS, 1)
        self.dy = max(4 * sum(each.y2 - each.y for each in boxes) // len(boxes), deck.y2 // _MOST_CELLS, 1)
        self.columns, self.rows = deck.x2 // self.dx + 1, deck.y2 // self.dy + 1
        self.cells = [[deck] for _ in range(self.columns * self.rows)]

    def add(self, body: _Body, lowest: int) -> list[_Body]:
        """Adds the body, and returns the earlier ones that overlap it from above and whose top is at least `lowest`."""
        x, y, x2, y2, found = body.x, body.y, body.x2, body.y2, []
        for column in _spanned(x // self.dx, x2 // self.dx, self.columns):
            for row in _spanned(y // self.dy, y2 // self.dy, self.rows):
                cell = self.cells[column * self.rows + row]
                for each in reversed(cell):
                    if each.top < lowest:
                        break
                    if each.x < x2 and x < each.x2 and each.y < y2 and y < each.y2 and each not in found:
                        found.append(each)
                insort(cell, body, key=_TOP)
        return found


def _spanned(first: int, last: int, count: int) -> range:
    """Returns the cells from the first to the last. The outermost cells also hold what lies beyond them."""
    return range(
        0 if first < 0 else first if first < count else count - 1, count if last >= count else max(last, 0) + 1
    )


class FreeChecker:
    """Checks the pallets of one order, one at a time."""

    def __init__(self, order: PalletOrder) -> None:
        self.order, self.boxes = order, by_id(order.boxes)
        self.stances = {name: {tuple(map(exact, each)) for each in box.stances()} for name, box in self.boxes.items()}
        self.tolerance, self.overhang = exact(order.height_tolerance), exact(order.pallet.overhang)
        self.length, self.width = exact(order.pallet.length), exact(order.pallet.width)
        self.weightless = order.weightless
        # Large plans repeat their pallets, so the height of each valid one is kept.
        self.valid: dict[object, int] = {}

    def __call__(self, at: str, placements: Placements) -> Generator[Violation, None, int]:
        """Yields the rules that one pallet's boxes break, and returns the load's height."""
        key = tuple([(each.box, each.x, each.y, each.z, each.length, each.width, each.height) for each in placements])
        if key in self.valid:
            return self.valid[key]
        bodies = []
        for name, *numbers in key:
            x, y, z, dx, dy, dz = map(exact, numbers)
            bodies.append(_Body(self.boxes[name], x, y, x + dx, y + dy, z, z + dz))
        faults, height = list(self.faults(bodies)), max(map(_TOP, bodies))
        for index, rule, complaint in faults:
            yield broken(rule, f"{at}/placements/{index}", f"box {key[index][0]} {complaint}")
        if not faults:
            self.valid[key] = height
        return int(height)

    def faults(self, bodies: list[_Body]) -> Iterator[tuple[int, str, str]]:
        """Yields each fault's box, rule and complaint. Nothing can be said of the boxes after one that is misplaced."""
        cells = _Cells(_Body(None, 0, 0, self.length, self.width, -self.tolerance - 1, 0), bodies)
        for index, body in enumerate(bodies):
            if (reach := self.reach(body)) > self.overhang:
                out, most = (spell(each, self.order.unit) for each in (reach, self.overhang))
                yield index, "overhang", f"sticks out by {out}; pallet.overhang is {most}"
            under = cells.add(body, body.z - self.tolerance)
            if misplaced := self.misplacement(body, under):
                yield index, *misplaced
                return
            yield from ((index, *fault) for fault in self.rest(body, under))
        for index in reversed(range(len(bodies))):
            yield from ((index, *fault) for fault in self.hand_down(bodies[index]))

    def reach(self, body: _Body) -> int:
        return max(-body.x, -body.y, body.x2 - self.length, body.y2 - self.width)

    def misplacement(self, body: _Body, under: list[_Body]) -> tuple[str, str] | None:
        """Says why the box cannot stand as it does or be lowered to its z, if it cannot."""
        assert body.box
        if (extents := (body.x2 - body.x, body.y2 - body.y, body.top - body.z)) not in self.stances[body.box.id]:
            sizes = " x ".join(spell(each, "").strip() for each in extents)
            return "stance", f"cannot stand {sizes} {self.order.unit}, given its sides, up and rotatable"
        highest = max(under, key=_TOP, default=None)
        if highest is None or highest.top < body.z:
            return "floating", f"has nothing under it at z = {spell(body.z, self.order.unit)}"
        if highest.top == body.z:
            return None
        if clash := next((each for each in under if body.z < each.top and (each.z < body.top or not each.box)), None):
            return "overlap", f"overlaps a box {clash.box.id}" if clash.box else "lies below the deck"
        return "loading_order", "cannot be lowered into place, since an earlier box lies above it"

    def rest(self, body: _Body, supports: list[_Body]) -> Iterator[tuple[str, str]]:
        """Notes the box's contacts, and yields the rules that it breaks by resting on them."""
        assert body.box
        area, thin, weaker = 0, False, None
        for each in supports:
            x, y, x2, y2 = max(body.x, each.x), max(body.y, each.y), min(body.x2, each.x2), min(body.y2, each.y2)
            body.contacts.append((each, (x, y, x2, y2)))
            area += (x2 - x) * (y2 - y)
            thin = thin or each.z >= body.z - self.tolerance
            weaker = each.box if each.box and each.box.stackability < body.box.stackability else weaker
        if thin:  # one support may lie on another, and the base that is over both counts once
            area = union_area([patch for _, patch in body.contacts])
        share = area / ((body.x2 - body.x) * (body.y2 - body.y))
        if share < self.order.min_support - _ROUNDING:
            yield "support", f"has {decimal(100 * share)}% support; {decimal(100 * self.order.min_support)}% is needed"
        if weaker:
            yield "stackability", f"rests on box {weaker.id}, of lower stackability"

    def hand_down(self, body: _Body) -> Iterator[tuple[str, str]]:
        """Yields the rules that the box's load breaks, and hands that load and its own weight to its supports."""
        box = body.box
        assert box
        if box.max_above is not None and body.above > box.max_above:
            yield "max_above", f"has a chain of {body.above} above it; its max_above is {box.max_above}"
        if box.max_load is not None and body.carried > box.max_load * (1 + _ROUNDING) + 1e-14 * box.weight:
            yield "max_load", f"carries {decimal(body.carried)}; its max_load is {decimal(box.max_load)}"
        own = box.length * box.width * box.height if self.weightless else box.weight or _TRACE
        force = body.force + own
        x = body.x + (body.moment_x + own * (body.x2 - body.x) / 2) / force
        y = body.y + (body.moment_y + own * (body.y2 - body.y) / 2) / force
        if not is_within_hull(x, y, [patch for _, patch in body.contacts]):
            yield "balance", "tips over, since its weight and its load act beyond its supports"
        areas = [(x2 - x1) * (y2 - y1) for _, (x1, y1, x2, y2) in body.contacts]
        touched = sum(areas)
        for (support, (x1, y1, x2, y2)), area in zip(body.contacts, areas, strict=True):
            share = area / touched
            support.above = max(support.above, body.above + 1)
            support.carried += share * (body.carried + box.weight)
            support.force += share * force
            support.moment_x += share * force * (min(max(x, x1), x2) - support.x)
            support.moment_y += share * force * (min(max(y, y1), y2) - support.y)
