"""Writes the materials' solutions as one plan."""

import math
from collections import Counter, deque
from collections.abc import Iterator, Sequence

from solvers.core.lengths import MILLION, exact, in_units
from solvers.core.order import by_id
from solvers.core.phrasing import some
from solvers.core.remnants import endless_remnants, inherited, remnant_ids
from solvers.core.search import without_noise
from solvers.plates.instance import Layout
from solvers.plates.materials import FIRST_AXIS, Material
from solvers.plates.order import PlateOrder, PlatePiece
from solvers.plates.plan import (
    PlateCut,
    PlateLayout,
    PlateLeftover,
    PlatePlacement,
    PlatePlan,
    PlateRemnant,
    PlateStockUse,
    PlateSummary,
    PlateUnmet,
)
from solvers.plates.sawing import Saw
from solvers.plates.solution import Solution


class _Lines:
    """Deals the pieces of each item to its order lines, in the order given."""

    def __init__(self, material: Material) -> None:
        self._queues = [deque(lines) for lines in material.pieces]
        self._left = {piece.id: piece.quantity for lines in material.pieces for piece in lines}

    def deal(self, items: Sequence[int], plates: int) -> Iterator[tuple[int, list[PlatePiece]]]:
        """Batches of plates that hold these items, each with the line of every piece."""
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
    """Called with one solution for each material."""

    def __init__(self, order: PlateOrder, materials: Sequence[Material]) -> None:
        self._order, self._materials = order, materials
        self._stock, self._pieces = by_id(order.stock), by_id(order.pieces)
        least = order.min_remnant
        self._least = sorted((max(1, exact(least.length)), max(1, exact(least.width)))) if least else None
        self._saw = Saw(exact(order.kerf), FIRST_AXIS[order.first_cut], self._keeps)
        self._warnings = list(_warnings(order))

    def __call__(self, solutions: Sequence[Solution]) -> PlatePlan:
        """The plan without its objective and bound, which the tracker adds."""
        layouts: list[PlateLayout] = []
        for material, solution in zip(self._materials, solutions, strict=True):
            lines = _Lines(material)
            for layout in sorted(solution, key=lambda layout: (material.instance.outline(layout).leftover, layout)):
                layouts += self._layouts(material, layout, solution[layout], lines)
        layouts = _merged(layouts)
        made = Counter[str]()
        for written in layouts:
            for placement in written.placements:
                made[placement.piece] += written.count
        uncut = {name: piece.quantity - made[name] for name, piece in self._pieces.items()}
        remnants = self._remnants(layouts)
        return PlatePlan(
            unit=self._order.unit,
            method=self._order.options.method,
            summary=self._summary(layouts, made, remnants),
            layouts=layouts,
            remnants=remnants,
            unmet=[PlateUnmet(piece=name, quantity=count) for name, count in uncut.items() if count],
            warnings=self._warnings,
        )

    def _keeps(self, length: int, width: int) -> bool:
        return self._least is not None and min(length, width) >= self._least[0] and max(length, width) >= self._least[1]

    def _layouts(self, material: Material, layout: Layout, count: int, lines: _Lines) -> Iterator[PlateLayout]:
        plate = material.stock[layout.stock]
        sawn = self._saw.work_out(material, layout, *self._order.usable(plate))
        trim = 0 if plate.remnant else exact(self._order.trim)

        def at(position: int) -> float:
            return (position + trim) / MILLION

        cuts = [PlateCut(stage=n, x1=at(x1), y1=at(y1), x2=at(x2), y2=at(y2)) for n, x1, y1, x2, y2 in sawn.cuts]
        kept = [PlateLeftover(x=at(x), y=at(y), length=in_units(a), width=in_units(b)) for x, y, a, b in sawn.leftovers]
        for batch, pieces in lines.deal([shape >> 1 for shape, _, _ in sawn.shapes], count):
            placements = [
                PlatePlacement(piece=piece.id, x=at(x), y=at(y), rotated=_rotated(piece, shape))
                for piece, (shape, x, y) in zip(pieces, sawn.shapes, strict=True)
            ]
            yield PlateLayout(stock=plate.id, count=batch, placements=placements, cuts=cuts, remnants=kept)

    def _remnants(self, layouts: Sequence[PlateLayout]) -> list[PlateRemnant]:
        counts = Counter[tuple[str, float, float]]()
        for layout in layouts:
            for leftover in layout.remnants:
                counts[layout.stock, leftover.length, leftover.width] += layout.count
        if not counts:
            return []
        remnants = []
        for name, ((stock, length, width), n) in zip(remnant_ids(self._order, counts), counts.items(), strict=False):
            plate = self._stock[stock]
            cost = None if plate.cost is None else round(plate.cost * length * width / plate.area, 6)
            remnants.append(
                PlateRemnant(
                    id=name,
                    material=plate.material,
                    length=length,
                    width=width,
                    quantity=n,
                    cost=cost,
                    **inherited(plate),
                )
            )
        return remnants

    def _summary(self, layouts: list[PlateLayout], made: Counter[str], remnants: list[PlateRemnant]) -> PlateSummary:
        used = self._stock_used(layouts)
        stock_area = sum(_area(row.length, row.width) * row.count for row in used)
        piece_area = sum(_area(self._pieces[name].length, self._pieces[name].width) * n for name, n in made.items())
        remnant_area = sum(_area(row.length, row.width) * row.quantity for row in remnants)
        sawn = (layout.count * (cut.x2 - cut.x1 + cut.y2 - cut.y1) for layout in layouts for cut in layout.cuts)
        return PlateSummary(
            plates=sum(row.count for row in used),
            cost=without_noise(math.fsum(row.cost for row in used)),
            pieces=made.total(),
            value=without_noise(math.fsum(self._pieces[name].worth * count for name, count in made.items())),
            stock_area=stock_area / MILLION**2,
            piece_area=piece_area / MILLION**2,
            yield_=round(piece_area / stock_area, 6) if stock_area else 0,
            scrap=(stock_area - piece_area - remnant_area) / MILLION**2,
            remnants=sum(row.quantity for row in remnants),
            remnant_area=remnant_area / MILLION**2,
            layouts=len(layouts),
            cuts=sum(layout.count * len(layout.cuts) for layout in layouts),
            cut_length=round(math.fsum(sawn), 6),
            stock_used=used,
        )

    def _stock_used(self, layouts: Sequence[PlateLayout]) -> list[PlateStockUse]:
        counts = Counter[str]()
        for layout in layouts:
            counts[layout.stock] += layout.count
        return [
            PlateStockUse(
                stock=name, material=plate.material, length=plate.length, width=plate.width,
                count=counts[name], cost=without_noise(counts[name] * plate.price),
            )
            for name, plate in self._stock.items() if counts[name]
        ]  # fmt: skip


def _rotated(piece: PlatePiece, shape: int) -> bool:
    """The item of a rotatable piece has its longer side first."""
    return bool(shape & 1) != (piece.rotatable and piece.width > piece.length)


def _area(length: float, width: float) -> int:
    return exact(length) * exact(width)


def _merged(layouts: Sequence[PlateLayout]) -> list[PlateLayout]:
    """Different cut trees can give the same layout."""
    merged: dict[object, PlateLayout] = {}
    for layout in layouts:
        key = layout.stock, frozenset((each.piece, each.x, each.y, each.rotated) for each in layout.placements)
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
    if order.options.depth and order.options.method != "exact":
        yield "options.depth applies to the method exact only"
    if order.allow_unmet and (unfit := [fault.message for fault in order.unfit_pieces()]):
        yield some(unfit)
