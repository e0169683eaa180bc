"""A plan's summary and its new remnants, worked out from its layouts."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from solvers.core.grouping import grouped
from solvers.core.lengths import MILLION, exact, in_units
from solvers.core.order import by_id
from solvers.core.remnants import inherited, remnant_ids
from solvers.core.search import without_noise
from solvers.plates.order import PlateOrder, PlateStock
from solvers.plates.plan import PlateLayout, PlateLeftover, PlateRemnant, PlateStockUse, PlateSummary


def new_remnants(order: PlateOrder, layouts: Sequence[PlateLayout]) -> list[PlateRemnant]:
    """Lists the kept leftovers and the rests of rolls as stock lines."""
    stock, counts, rests = by_id(order.stock), Counter[tuple[str, float, float]](), Counter[tuple[str, float]]()
    for layout in layouts:
        for leftover in layout.remnants:
            counts[layout.stock, leftover.length, leftover.width] += layout.count
        if layout.length_used is not None:
            rests[layout.stock, layout.length_used] += layout.count
    lines = [_leftover(order, stock[name], length, width, n) for (name, length, width), n in counts.items()]
    lines += [line for (name, used), n in rests.items() for line in _rest_of_roll(order, stock[name], used, n)]
    ids = remnant_ids(order, (counts, rests) if rests else counts) if lines else ()
    return [PlateRemnant(id=name, **line) for name, line in zip(ids, lines, strict=False)]


def _leftover(order: PlateOrder, plate: PlateStock, length: float, width: float, count: int) -> dict[str, Any]:
    share = _credited_share(order) or 1
    cost = None if plate.cost is None and share == 1 else round(share * plate.price * length * width / plate.area, 6)
    line = {"material": plate.material, "length": length, "width": width, "quantity": count, "cost": cost}
    return line | inherited(plate)


def _rest_of_roll(order: PlateOrder, roll: PlateStock, used: float, count: int) -> Iterator[dict[str, Any]]:
    """Yields what is left of a roll, if anything. The cut that parts it takes a kerf, unless the trim covers that."""
    trim = order.trim_of(roll)
    start = exact(used) + max(0, exact(order.kerf) - trim)
    if (length := exact(roll.length) - start) <= 0:
        return
    defects = []
    for defect in roll.defects:
        low, high = max(0, exact(defect.x) - start), exact(defect.x) + exact(defect.length) - start
        if high > 0:
            defects.append(PlateLeftover(x=in_units(low), y=defect.y, length=in_units(high - low), width=defect.width))
    cost = None if roll.cost is None else round(roll.cost * length / exact(roll.length), 6)
    line = {"material": roll.material, "length": in_units(length), "width": roll.width, "quantity": count, "cost": cost}
    yield line | inherited(roll) | {"roll": True, "remnant": not trim, "defects": defects}


def _credited_share(order: PlateOrder) -> float:
    return order.remnant_value if order.objective == "cost" else 0.0


def summary(order: PlateOrder, layouts: Sequence[PlateLayout], made: Counter[str]) -> PlateSummary:
    """Adds up the plan. `made` counts the pieces that are cut, by line."""
    stock, pieces, used = by_id(order.stock), by_id(order.pieces), _stock_used(order, layouts)
    plates = [(stock[layout.stock], layout) for layout in layouts]
    stock_area = sum(_area(_length(plate, layout), plate.width) * layout.count for plate, layout in plates)
    piece_area = sum(_area(pieces[name].length, pieces[name].width) * count for name, count in made.items())
    kept = [sum(_area(each.length, each.width) for each in layout.remnants) * layout.count for layout in layouts]
    worth = (
        plate.price * area / _area(plate.length, plate.width) for (plate, _), area in zip(plates, kept, strict=True)
    )
    sawn = (layout.count * (cut.x2 - cut.x1 + cut.y2 - cut.y1) for layout in layouts for cut in layout.cuts)
    return PlateSummary(
        plates=sum(row.count for row in used),
        cost=without_noise(math.fsum(row.cost for row in used)),
        pieces=made.total(),
        value=without_noise(math.fsum(pieces[name].worth * count for name, count in made.items())),
        stock_area=stock_area / MILLION**2,
        piece_area=piece_area / MILLION**2,
        yield_=round(piece_area / stock_area, 6) if stock_area else 0,
        scrap=(stock_area - piece_area - sum(kept)) / MILLION**2,
        remnants=sum(len(layout.remnants) * layout.count for layout in layouts),
        remnant_area=sum(kept) / MILLION**2,
        layouts=len(layouts),
        cuts=sum(layout.count * len(layout.cuts) for layout in layouts),
        cut_length=round(math.fsum(sawn), 6),
        stock_used=used,
        trim_cut_length=in_units(sum(_trim_cuts(order, plate, layout) * layout.count for plate, layout in plates)),
        setup_cost=without_noise(order.setup_cost * len(layouts)) if order.objective == "cost" else 0,
        remnant_credit=without_noise(_credited_share(order) * math.fsum(worth)),
    )


def _trim_cuts(order: PlateOrder, plate: PlateStock, layout: PlateLayout) -> int:
    """Measures two trims along the whole length and two across what they leave. A roll is first cut off in any case."""
    trim, length, width = order.trim_of(plate), exact(_length(plate, layout)), exact(plate.width)
    parted = plate.roll and length < exact(plate.length)
    if order.cutting == "free":
        return 0
    return 2 * length + (2 - parted) * (width - 2 * trim) + parted * width if trim else parted * width


def _stock_used(order: PlateOrder, layouts: Sequence[PlateLayout]) -> list[PlateStockUse]:
    by_stock, rows = grouped(layouts, lambda layout: layout.stock), []
    for name, plate in by_id(order.stock).items():
        if own := by_stock.get(name):
            share = sum(exact(_length(plate, layout)) * layout.count for layout in own) / exact(plate.length)
            rows.append(PlateStockUse(
                stock=name, material=plate.material, length=plate.length, width=plate.width,
                count=sum(layout.count for layout in own), cost=without_noise(share * plate.price),
            ))  # fmt: skip
    return rows


def _length(plate: PlateStock, layout: PlateLayout) -> float:
    return plate.length if layout.length_used is None else layout.length_used


def _area(length: float, width: float) -> int:
    return exact(length) * exact(width)
