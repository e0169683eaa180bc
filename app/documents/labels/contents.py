"""What each label says, for every kind of plan, in the sequence in which the shop makes things."""

from collections import Counter, defaultdict, deque
from collections.abc import Callable, Iterator
from itertools import chain, repeat
from typing import NamedTuple

from app.documents.drawing import Stored, counted, lines_by_id, rounded, sides
from app.documents.measures import dimension, readable
from app.documents.tags import tags_of
from solvers.core.lengths import decimal, exact, in_units


class Label(NamedTuple):
    name: str
    sizes: str
    notes: tuple[str, ...]
    """The most needed come first, since a small label may have no room for all."""
    place: str
    """Where the plan has it."""
    code: str
    """What the barcode holds."""


def labels_of(order: Stored, plan: Stored) -> Iterator[Label]:
    remnants = _Remnants(order, plan)
    yield from _KINDS[plan.kind](order, plan, remnants)
    yield from remnants.others()


def _sizes(order: Stored, *lengths: float) -> str:
    return f"{' × '.join(map(dimension, lengths))} {order.unit}"


def _material(line: Stored) -> str:
    if hasattr(line, "diameter"):
        return f"Ø{decimal(line.diameter)} {line.grade or ''}".rstrip()
    return getattr(line, "profile", None) or getattr(line, "material", None) or ""


def _tags(*lines: Stored) -> list[str]:
    return [f"{name}: {text}" for line in lines for name, text in tags_of(line).items()]


def _label(order: Stored, name: str, sizes: str, first: list[str], tags: list[str]) -> Label:
    return Label(name, sizes, tuple(filter(None, [*first, order.reference, *tags])), "", name)


class _Remnants:
    """Hands out the plan's remnants, which have the ids, to the leftovers that its patterns keep."""

    def __init__(self, order: Stored, plan: Stored) -> None:
        self._order = order
        self._waiting: dict[object, deque[Iterator[Stored]]] = defaultdict(deque)
        for each in getattr(plan, "remnants", ()):
            lengths = (each.length, each.width) if hasattr(each, "width") else (each.length,)
            key = getattr(each, "parent", None), _material(each), *sorted(lengths)
            self._waiting[key].append(repeat(each, each.quantity))

    def kept(self, stock: Stored, place: str, *lengths: float) -> Iterator[Label]:
        for parent in (stock.id, None):  # older plans name no parent
            queue = self._waiting.get((parent, _material(stock), *sorted(lengths)))
            while queue:
                if remnant := next(queue[0], None):
                    yield self._label(remnant)._replace(place=place)
                    return
                queue.popleft()

    def others(self) -> Iterator[Label]:
        """Those that no pattern has claimed."""
        return (self._label(each) for queue in self._waiting.values() for each in chain(*queue))

    def _label(self, remnant: Stored) -> Label:
        lengths = (remnant.length, remnant.width) if hasattr(remnant, "width") else (remnant.length,)
        sizes = f"{' × '.join(map(readable, lengths))} {self._order.unit}"
        what = "REST OF ROLL" if getattr(remnant, "roll", False) else "REMNANT"
        source = f"from {remnant.parent}" if getattr(remnant, "parent", None) else ""
        defects = counted(len(remnant.defects), "defect") if getattr(remnant, "defects", ()) else ""
        return _label(self._order, remnant.id, sizes, [what, _material(remnant), defects, source], _tags(remnant))


def _places(number: int, count: int, noun: str) -> Iterator[str]:
    return (f"#{number}, {noun} {each} of {count}" for each in range(1, count + 1))


def _beams(order: Stored, plan: Stored, remnants: _Remnants) -> Iterator[Label]:
    pieces, stock = lines_by_id(order.pieces), lines_by_id(order.stock)
    for number, pattern in enumerate(plan.patterns, 1):
        bar = stock[pattern.stock]
        spares = chain(*(repeat(each.cuts, each.count) for each in pattern.spares))
        for place in _places(number, pattern.count, "bar"):
            spare = Counter[str]()
            for cut in next(spares, ()):
                spare[cut.piece] += cut.quantity
            for cut in pattern.cuts:
                for _ in range(cut.quantity):
                    spare[cut.piece] -= 1
                    yield _beam(order, pieces[cut.piece], bar, spare[cut.piece] >= 0)._replace(place=place)
            if pattern.remnant:
                yield from remnants.kept(bar, place, pattern.leftover)


def _beam(order: Stored, piece: Stored, bar: Stored, spare: bool) -> Label:
    angles = [getattr(piece, name, 0) for name in ("start_angle", "end_angle")]
    ends = "ends " + " / ".join(f"{decimal(angle)}°" for angle in angles) if any(angles) else ""
    notes = ["SPARE" * spare, _material(piece), ends]
    return _label(order, piece.id, _sizes(order, piece.length), notes, _tags(piece, bar))


def _rebars(order: Stored, plan: Stored, remnants: _Remnants) -> Iterator[Label]:
    """A bundle is the equal pieces that one period cuts for one mark or product. It comes with its first pattern."""
    stock, bundles = lines_by_id(order.stock), defaultdict(list)
    marks, products = lines_by_id(order.marks), lines_by_id(order.products)
    remarks = {each.mark: f"converted from Ø{decimal(each.design_diameter)}" for each in plan.conversions}
    remarks |= {each.mark: "segment to splice" for each in getattr(plan, "splices", ())}
    periodic = any(each.due_period > 1 for each in plan.allocations)
    for each in plan.allocations:
        line = products[each.product] if each.mark is None else marks[each.mark]
        remark = f"variant {each.mode}" if each.mark is None else remarks.get(each.mark, "")
        sizes = f"{each.quantity} × Ø{decimal(each.diameter)} × {_sizes(order, each.length)}"
        notes = [each.grade, remark, f"due in period {each.due_period}" * periodic]
        label = _label(order, line.id, sizes, notes, _tags(line))
        bundles[each.cut_period, _material(each), each.length].append(label)
    for number, pattern in enumerate(plan.patterns, 1):
        bar = stock[pattern.stock]
        for cut in pattern.cuts:
            begun = bundles.pop((pattern.period, _material(bar), cut.length), ())
            yield from (label._replace(place=f"first cut in #{number}") for label in begun)
        for place in _places(number, pattern.count * pattern.remnant, "bar"):
            yield from remnants.kept(bar, place, pattern.leftover)


def _precast(order: Stored, plan: Stored, remnants: _Remnants) -> Iterator[Label]:
    stock = lines_by_id(order.stock)
    beams = {
        (kind.id, name): (beam, kind) for kind in order.beam_types for name, beam in lines_by_id(kind.beams).items()
    }
    for casting in plan.castings:
        place = f"period {casting.start}, mold {casting.mold} no. {casting.mold_number}"
        for each in casting.beams:
            tags = _tags(*beams[casting.beam_type, each.beam])
            label = _label(order, each.beam, _sizes(order, each.length), [f"type {casting.beam_type}"], tags)
            yield from repeat(label._replace(place=place, code=f"{casting.beam_type}/{each.beam}"), each.quantity)
    for number, pattern in enumerate(plan.patterns, 1):
        for place in _places(number, pattern.count * bool(pattern.remnants), "bar"):
            for length in pattern.remnants:
                yield from remnants.kept(stock[pattern.stock], place, length)


def _pallets(order: Stored, plan: Stored, _: _Remnants) -> Iterator[Label]:
    boxes = lines_by_id(order.boxes)
    for number, load in enumerate(plan.pallets, 1):
        placed = chain(getattr(load, "placements", ()), *(layer.boxes for layer in load.layers))
        counts = Counter(each.box for each in placed)
        totals = [counted(counts.total(), "box"), f"weight {rounded(load.weight)}" * bool(load.weight)]
        contents = [", ".join([f"{count} × {box}", *_tags(boxes[box])]) for box, count in counts.items()]
        sizes = _sizes(order, order.pallet.length, order.pallet.width, load.height)
        label = _label(order, f"Pallet {number} of {len(plan.pallets)}", sizes, [], totals + contents)
        yield label._replace(place="height without the pallet", code=f"{order.reference or 'pallet'}/{number}")


def _plates(order: Stored, plan: Stored, remnants: _Remnants) -> Iterator[Label]:
    pieces, stock = lines_by_id(order.pieces), lines_by_id(order.stock)
    for number, layout in enumerate(plan.layouts, 1):
        plate, labels = stock[layout.stock], []
        for piece in _as_sawn(layout, pieces, exact(order.kerf)):
            notes = [_material(piece), "" if piece.rotatable else "grain lengthwise"]
            sizes = _sizes(order, piece.length, piece.width)
            labels.append(_label(order, piece.id, sizes, notes, _tags(piece, plate)))
        used = getattr(layout, "length_used", None)
        for place in _places(number, layout.count, "roll" if used else "plate"):
            if used:
                yield from remnants.kept(plate, place, _rest_of_roll(order, plate, used), plate.width)
            yield from (label._replace(place=place) for label in labels)
            for each in layout.remnants:
                yield from remnants.kept(plate, place, each.length, each.width)


def _rest_of_roll(order: Stored, roll: Stored, used: float) -> float:
    """The first cut parts it from the layout, and takes a kerf unless the trim covers that."""
    trim = 0 if roll.remnant else exact(order.trim)
    return in_units(exact(roll.length) - exact(used) - max(0, exact(order.kerf) - trim))


def _as_sawn(layout: Stored, pieces: dict[str, Stored], kerf: int) -> list[Stored]:
    """The layout's pieces, each in the turn of the last cut along one of its sides, which is what frees it."""
    cuts = defaultdict(list)
    for turn, cut in enumerate(layout.cuts):
        axis, at, ends = (0, cut.x1, (cut.y1, cut.y2)) if cut.x1 == cut.x2 else (1, cut.y1, (cut.x1, cut.x2))
        cuts[axis, exact(at)].append((turn, exact(min(ends)), exact(max(ends))))

    def freed(placement: Stored) -> int:
        corner, extent = (exact(placement.x), exact(placement.y)), sides(pieces[placement.piece], placement.rotated)
        lines = [(axis, corner[axis] + shift) for axis in (0, 1) for shift in (-kerf, exact(extent[axis]))]
        turns = (turn for axis, at in lines for turn, low, high in cuts[axis, at] if low <= corner[1 - axis] < high)
        return max(turns, default=0)

    return [pieces[each.piece] for each in sorted(layout.placements, key=freed)]


_KINDS: dict[str, Callable[[Stored, Stored, _Remnants], Iterator[Label]]] = {
    "beams": _beams, "rebars": _rebars, "precast": _precast, "pallets": _pallets, "plates": _plates,
}  # fmt: skip
