"""Writes the profiles' cuttings as a plan in the order's own lines."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence

from solvers.algorithms.bars.instance import Cutting
from solvers.algorithms.bars.open_stacks import cutting_sequence, most_open
from solvers.beams.instance import Profile
from solvers.beams.order import BeamOrder, BeamStock
from solvers.beams.plan import (
    BeamCut,
    BeamPattern,
    BeamPlacedCut,
    BeamPlan,
    BeamRemnant,
    BeamSpares,
    BeamStockUse,
    BeamSummary,
)
from solvers.beams.solution import BarNamer, Bars
from solvers.core.lengths import exact, in_units
from solvers.core.phrasing import some
from solvers.core.remnants import endless_remnants, inherited, remnant_ids

_MOST_WARNINGS = 20


class PlanWriter:
    """Writes plans for one order."""

    def __init__(self, order: BeamOrder, profiles: Sequence[Profile]) -> None:
        self._order, self._profiles = order, profiles
        self._pieces = {piece.id: piece for piece in order.pieces if piece.quantity}
        self._stock = {bar.id: bar for bar in order.stock if bar.quantity != 0}
        self._warnings = _warnings(order)

    def __call__(self, cuttings: Sequence[Cutting]) -> BeamPlan:
        """Writes the plan for one cutting of each profile."""
        rows = [
            row for one, cutting in zip(self._profiles, cuttings, strict=True) for row in BarNamer(one).bars(cutting)
        ]
        places = {row.stock.profile: index for index, row in enumerate(rows)}
        rows = [rows[index] for index in cutting_sequence([[name for name, _ in row.cuts] for row in rows])]
        rows.sort(key=lambda row: places[row.stock.profile])  # profiles share no piece, so this opens no further stack
        made = Counter[str]()
        for row in rows:
            for name, quantity in row.cuts:
                made[name] += row.count * quantity
        unmet = [(name, piece.demand - made[name]) for name, piece in self._pieces.items() if piece.demand > made[name]]
        return BeamPlan(
            unit=self._order.unit,
            method=self._order.options.method,
            summary=self._summary(rows, made),
            patterns=[self._pattern(row) for row in rows],
            remnants=self._remnants(rows),
            unmet=self._cuts(unmet),
            warnings=self._warnings,
        )

    def _cuts(self, cuts: Iterable[tuple[str, int]]) -> list[BeamCut]:
        return [BeamCut(piece=name, length=self._pieces[name].length, quantity=quantity) for name, quantity in cuts]

    def _pattern(self, row: Bars) -> BeamPattern:
        return BeamPattern(
            stock=row.stock.id,
            count=row.count,
            cuts=[
                BeamPlacedCut(piece=name, length=self._pieces[name].length, quantity=quantity, flip=flip)
                for name, flip, quantity in row.placed
            ],
            leftover=in_units(row.leftover),
            remnant=row.kept,
            spares=[BeamSpares(count=count, cuts=self._cuts(cuts)) for cuts, count in row.spares.items()],
        )

    def _remnants(self, rows: list[Bars]) -> list[BeamRemnant]:
        kept = Counter[tuple[str | None, int, float | None, str]]()
        for row in filter(lambda row: row.kept, rows):
            share = self._order.remnant_value or 1
            by_length = row.stock.cost is None and share == 1
            cost = None if by_length else round(share * _worth(row), 6)
            kept[row.stock.profile, row.leftover, cost, row.stock.id] += row.count
        if not kept:
            return []
        ids, longest_first = remnant_ids(self._order, kept), sorted(kept, key=lambda lot: (lot[0] or "", -lot[1]))
        return [
            BeamRemnant(
                id=next(ids), profile=lot[0], length=in_units(lot[1]), quantity=kept[lot], cost=lot[2],
                **inherited(self._stock[lot[3]]),
            )
            for lot in longest_first
        ]  # fmt: skip

    def _summary(self, rows: list[Bars], made: Counter[str]) -> BeamSummary:
        order, by_cost = self._order, self._order.objective == "cost"
        used = Counter[str]()
        for row in rows:
            used[row.stock.id] += row.count
        kept = [row for row in rows if row.kept]
        stock_length = sum(exact(self._stock[name].length) * count for name, count in used.items())
        piece_length = sum(self._pieces[name].centre_line * count for name, count in made.items())
        remnant_length = sum(row.leftover * row.count for row in kept)
        return BeamSummary(
            bars=used.total(),
            cost=round(math.fsum(self._stock[name].price * count for name, count in used.items()), 9),
            remnant_credit=round(by_cost * order.remnant_value * math.fsum(_worth(r) * r.count for r in kept), 9),
            setup_cost=round(by_cost * order.setup_cost * len(rows), 9),
            pieces=made.total(),
            spare_pieces=sum(max(0, count - self._pieces[name].demand) for name, count in made.items()),
            stock_length=in_units(stock_length),
            piece_length=in_units(piece_length),
            yield_=round(piece_length / stock_length, 6) if stock_length else 1,
            scrap=in_units(stock_length - piece_length - remnant_length),
            remnants=sum(row.count for row in kept),
            remnant_length=in_units(remnant_length),
            patterns=len(rows),
            open_stacks=most_open([[name for name, _ in row.cuts] for row in rows]),
            stock_used=[_use(bar, used[name]) for name, bar in self._stock.items() if used[name]],
        )


def _worth(row: Bars) -> float:
    """The leftover's pro-rata cost."""
    return row.stock.price * row.leftover / exact(row.stock.length)


def _use(bar: BeamStock, count: int) -> BeamStockUse:
    cost = round(bar.price * count, 9)
    return BeamStockUse(stock=bar.id, profile=bar.profile, length=bar.length, count=count, cost=cost)


def _warnings(order: BeamOrder) -> list[str]:
    """Lists what in the order is probably not what its author meant."""
    other = ("remnant_value", "setup_cost") if order.objective == "scrap" else ("scrap_penalty", "remnant_discount")
    warnings = [
        f"{name} has no effect with the objective {order.objective}"
        for name in other
        if getattr(order, name) != BeamOrder.model_fields[name].default
    ]
    if order.objective == "cost" and order.remnant_value and order.min_remnant is None:
        warnings.append("remnant_value has no effect without min_remnant, since no leftover is kept")
    priced = {bar.profile for bar in order.stock if bar.cost is not None and bar.quantity != 0}
    unpriced = [bar.id for bar in order.stock if bar.cost is None and bar.quantity != 0 and bar.profile in priced]
    if order.objective == "cost" and unpriced:
        warnings.append(f"stock {some(unpriced)} has no cost while other stock has; its length is taken as its cost")
    if order.objective == "scrap" and any(piece.mitred and piece.quantity for piece in order.pieces):
        warnings.append("the objective scrap does not count the wedges between mitres, so its bound is cautious")
    warnings += endless_remnants(order.stock)
    if order.allow_unmet:
        warnings += [fault.message for fault, _ in zip(order.unfit_pieces(), range(_MOST_WARNINGS), strict=False)]
    return warnings
