"""Writes the profiles' cuttings as a plan in the order's own lines."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from solvers.algorithms.bars.instance import Cutting, Pattern
from solvers.algorithms.bars.open_stacks import cutting_sequence, most_open
from solvers.algorithms.bars.queues import Queue
from solvers.algorithms.bars.repair import with_spares
from solvers.beams.instance import Profile
from solvers.beams.order import BeamOrder, BeamStock
from solvers.beams.plan import BeamCut, BeamPattern, BeamPlan, BeamRemnant, BeamSpares, BeamStockUse, BeamSummary
from solvers.core.lengths import exact, in_units
from solvers.core.phrasing import some
from solvers.core.remnants import endless_remnants, inherited, remnant_ids

NamedCuts = tuple[tuple[str, int], ...]
_MOST_WARNINGS = 20


@dataclass
class _Row:
    """Equal bars of one stock line."""

    stock: BeamStock
    cuts: NamedCuts
    leftover: int
    kept: bool
    count: int = 0
    spares: Counter[NamedCuts] = field(default_factory=Counter)


class PlanWriter:
    """Writes plans for one order."""

    def __init__(self, order: BeamOrder, profiles: Sequence[Profile]) -> None:
        self._order, self._profiles = order, profiles
        self._pieces = {piece.id: piece for piece in order.pieces if piece.quantity}
        self._stock = {bar.id: bar for bar in order.stock if bar.quantity != 0}
        self._warnings = _warnings(order)

    def __call__(self, cuttings: Sequence[Cutting]) -> BeamPlan:
        """The plan for one cutting of each profile."""
        rows = [row for pair in zip(self._profiles, cuttings, strict=True) for row in self._rows(*pair)]
        rows = [rows[index] for index in cutting_sequence([[name for name, _ in row.cuts] for row in rows])]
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

    def _rows(self, profile: Profile, cutting: Cutting) -> Iterable[_Row]:
        problem = profile.with_spares
        pieces = [
            Queue((piece.id, piece.max_extra if item.spare else piece.demand) for piece in lines)
            for item, lines in zip(problem.items, profile.pieces, strict=True)
        ]
        bars = [Queue((bar.id, bar.quantity or problem.pieces) for bar in lines) for lines in profile.stock]
        rows: dict[tuple[str, NamedCuts], _Row] = {}
        filled = cutting if profile.problem is problem else with_spares(problem, cutting)
        for pattern, left in sorted(filled.items(), key=lambda bars: (-bars[1], bars[0])):
            load = problem.load(pattern.cuts)
            leftover, kept = problem.leftover(pattern.stock, load), problem.remnant(pattern.stock, load) > 0
            while left:
                count = min(left, bars[pattern.stock].alike(1), *(pieces[i].alike(n) for i, n in pattern.cuts))
                [(stock, _)] = bars[pattern.stock].take(count)
                cuts, spares = self._name_cuts(pattern, count, pieces, problem.required)
                row = rows.setdefault((stock, cuts), _Row(self._stock[stock], cuts, leftover, kept))
                row.count, left = row.count + count, left - count  # noqa: PLW2901
                if spares:
                    row.spares[spares] += count
        return rows.values()

    def _name_cuts(
        self, pattern: Pattern, count: int, pieces: list[Queue[str]], required: int
    ) -> tuple[NamedCuts, NamedCuts]:
        """All the cuts of one of `count` bars, longest first, and the spare ones among them."""
        cuts: dict[str, int] = defaultdict(int)
        spares = []
        for item, quantity in pattern.cuts:
            for name, taken in pieces[item].take(quantity * count):
                cuts[name] += taken // count
                if item >= required:
                    spares.append((name, taken // count))
        return tuple(sorted(cuts.items(), key=lambda cut: (-self._pieces[cut[0]].length, cut[0]))), tuple(spares)

    def _cuts(self, cuts: Iterable[tuple[str, int]]) -> list[BeamCut]:
        return [BeamCut(piece=name, length=self._pieces[name].length, quantity=quantity) for name, quantity in cuts]

    def _pattern(self, row: _Row) -> BeamPattern:
        return BeamPattern(
            stock=row.stock.id,
            count=row.count,
            cuts=self._cuts(row.cuts),
            leftover=in_units(row.leftover),
            remnant=row.kept,
            spares=[BeamSpares(count=count, cuts=self._cuts(cuts)) for cuts, count in row.spares.items()],
        )

    def _remnants(self, rows: list[_Row]) -> list[BeamRemnant]:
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

    def _summary(self, rows: list[_Row], made: Counter[str]) -> BeamSummary:
        order, by_cost = self._order, self._order.objective == "cost"
        used = Counter[str]()
        for row in rows:
            used[row.stock.id] += row.count
        kept = [row for row in rows if row.kept]
        stock_length = sum(exact(self._stock[name].length) * count for name, count in used.items())
        piece_length = sum(exact(self._pieces[name].length) * count for name, count in made.items())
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


def _worth(row: _Row) -> float:
    """The leftover's pro-rata cost."""
    return row.stock.price * row.leftover / exact(row.stock.length)


def _use(bar: BeamStock, count: int) -> BeamStockUse:
    cost = round(bar.price * count, 9)
    return BeamStockUse(stock=bar.id, profile=bar.profile, length=bar.length, count=count, cost=cost)


def _warnings(order: BeamOrder) -> list[str]:
    """What in the order is probably not what its author meant."""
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
    warnings += endless_remnants(order.stock)
    if order.allow_unmet:
        warnings += [fault.message for fault, _ in zip(order.unfit_pieces(), range(_MOST_WARNINGS), strict=False)]
    return warnings
