"""Writes the materials' solutions as one plan."""

from collections import Counter, deque
from collections.abc import Iterator, Sequence

from solvers.core.lengths import MILLION, in_units
from solvers.core.order import by_id
from solvers.core.phrasing import some
from solvers.core.remnants import endless_remnants
from solvers.plates.layout import Layout
from solvers.plates.materials import Material
from solvers.plates.order import PlateOrder, PlatePiece
from solvers.plates.plan import PlateCut, PlateLayout, PlateLeftover, PlatePlacement, PlatePlan, PlateUnmet
from solvers.plates.solution import Solution
from solvers.plates.totals import new_remnants, summary


class _Lines:
    """Deals the pieces of each item to its order lines, in the order given."""

    def __init__(self, material: Material) -> None:
        self._queues = [deque(lines) for lines in material.pieces]
        self._left = {piece.id: piece.quantity for lines in material.pieces for piece in lines}

    def deal(self, items: Sequence[int], plates: int) -> Iterator[tuple[int, list[PlatePiece]]]:
        """Yields batches of plates that hold these items, each with the order line of every piece."""
        needs = Counter(items)
        while plates:
            batch = max(1, min(plates, *(self._left[self._queues[item][0].id] // n for item, n in needs.items())))
            yield batch, [self._take(item, batch) for item in items]
            plates -= batch

    def _take(self, item: int, count: int) -> PlatePiece:
        piece = self._queues[item][0]
        self._left[piece.id] -= count
        if not self._left[piece.id]:
            self._queues[item].popleft()
        return piece


class PlanWriter:
    """Writes a plan from one solution for each material."""

    def __init__(self, order: PlateOrder, materials: Sequence[Material]) -> None:
        self._order, self._materials = order, materials
        self._pieces = by_id(order.pieces)
        self._warnings = list(_warnings(order))

    def __call__(self, solutions: Sequence[Solution]) -> PlatePlan:
        """Returns the plan without its objective and bound, which the tracker adds."""
        layouts: list[PlateLayout] = []
        for material, solution in zip(self._materials, solutions, strict=True):
            lines = _Lines(material)
            for layout in sorted(solution, key=lambda layout: (material.instance.outline(layout).leftover, layout)):
                layouts += self._layouts(material, layout, solution[layout], lines)
        layouts = _merged(layouts, bool(self._order.remnant_value))
        made = Counter[str]()
        for written in layouts:
            for placement in written.placements:
                made[placement.piece] += written.count
        uncut = {name: piece.quantity - made[name] for name, piece in self._pieces.items()}
        return PlatePlan(
            unit=self._order.unit,
            method=self._order.options.method,
            summary=summary(self._order, layouts, made),
            layouts=layouts,
            remnants=new_remnants(self._order, layouts),
            unmet=[PlateUnmet(piece=name, quantity=count) for name, count in uncut.items() if count],
            warnings=self._warnings,
        )

    def _layouts(self, material: Material, layout: Layout, count: int, lines: _Lines) -> Iterator[PlateLayout]:
        plate, instance = material.stock[layout.stock], material.instance
        sheet = instance.stocks[layout.stock].sheet
        sawn, trim = instance.saw.work_out(layout, instance.sides, sheet), sheet.trim
        used = in_units(sawn.length + 2 * trim) if sheet.roll else None

        def at(position: int) -> float:
            return (position + trim) / MILLION

        cuts = [PlateCut(stage=n, x1=at(x1), y1=at(y1), x2=at(x2), y2=at(y2)) for n, x1, y1, x2, y2 in sawn.cuts]
        kept = [
            PlateLeftover(x=at(x), y=at(y), length=in_units(x2 - x), width=in_units(y2 - y))
            for x, y, x2, y2 in sawn.remnants
        ]
        for batch, pieces in lines.deal([shape >> 1 for shape, _, _ in sawn.shapes], count):
            placements = [
                PlatePlacement(piece=piece.id, x=at(x), y=at(y), rotated=_rotated(piece, shape))
                for piece, (shape, x, y) in zip(pieces, sawn.shapes, strict=True)
            ]
            yield PlateLayout(
                stock=plate.id, count=batch, placements=placements, cuts=cuts, remnants=kept, length_used=used
            )


def _rotated(piece: PlatePiece, shape: int) -> bool:
    """Says whether a piece is turned. A rotatable piece's item has its longer side first, whatever the line says."""
    return bool(shape & 1) != (piece.rotatable and piece.width > piece.length)


def _merged(layouts: Sequence[PlateLayout], credited: bool) -> list[PlateLayout]:
    """Merges layouts with equal places, which different cut trees can give. Credited remnants must be equal too."""
    merged: dict[object, PlateLayout] = {}
    for layout in layouts:
        places = frozenset([(each.piece, each.x, each.y, each.rotated) for each in layout.placements])
        key = layout.stock, places, repr(layout.remnants) if credited else ""
        twin = merged.pop(key, None)
        merged[key] = layout.model_copy(update={"count": layout.count + twin.count}) if twin else layout
    return list(merged.values())


def _warnings(order: PlateOrder) -> Iterator[str]:
    stock = [plate for plate in order.stock if plate.quantity != 0]
    pieces = [piece for piece in order.pieces if piece.quantity]
    yield from endless_remnants(stock)
    if order.objective == "cost" and 0 < len(bare := [plate.id for plate in stock if plate.cost is None]) < len(stock):
        yield f"stock {some(bare)} has no cost, so it costs its area, while other stock is priced"
    if order.objective == "value" and 0 < len(bare := [p.id for p in pieces if p.value is None]) < len(pieces):
        yield f"piece {some(bare)} has no value, so it is worth its area, while other pieces have one"
    for name in ("setup_cost", "remnant_value"):
        if getattr(order, name) and order.objective == "value":
            yield f"{name} applies to the objective cost only"
    if order.remnant_value and not order.min_remnant:
        yield "remnant_value credits nothing without min_remnant, because every leftover is scrap"
    if not order.trimming and not order.stages:
        yield "trimming applies only together with stages"
    if order.options.depth and order.options.method != "exact":
        yield "options.depth applies to the method exact only"
    if order.allow_unmet and (unfit := [fault.message for fault in order.unfit_pieces()]):
        yield some(unfit)
