"""Writes the solutions of an order's components as one plan, in the order's own lines."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from solvers.algorithms.bars.instance import Cutting, as_cuts
from solvers.algorithms.bars.queues import Queue
from solvers.core.grouping import grouped
from solvers.core.lengths import exact, in_units
from solvers.core.phrasing import some
from solvers.core.remnants import endless_remnants, inherited, remnant_ids
from solvers.rebars import plan as out
from solvers.rebars.components import Component
from solvers.rebars.demands import OrderedOption
from solvers.rebars.order import RebarMark, RebarMode, RebarOrder, RebarProduct, Steel, steel_of
from solvers.rebars.solution import Solution
from solvers.rebars.summary import summary

_MOST_WARNINGS = 20


class _Chosen(NamedTuple):
    """The lots that a solution takes of one option."""

    lines: Sequence[RebarMark | RebarProduct]
    option: OrderedOption
    lots: int


class _Need(NamedTuple):
    """The pieces of one size that one mark or mode takes."""

    steel: Steel
    length: int
    due: int
    pieces: int
    mark: str | None
    product: str | None
    mode: str | None


class PlanWriter:
    """Writes plans for one order."""

    def __init__(self, order: RebarOrder, components: Sequence[Component]) -> None:
        self._order, self._components = order, components
        self._stock = {bar.id: bar for bar in order.stock if bar.quantity != 0}
        self._marks = [mark for mark in order.marks if mark.quantity]
        self._warnings = _warnings(order)

    def __call__(self, solutions: Sequence[Solution]) -> out.RebarPlan:
        """Returns the plan for one solution of each component."""
        needs, chosen, patterns = list[_Need](), list[_Chosen](), list[out.RebarPattern]()
        for listed, solution in zip(self._components, solutions, strict=True):
            component = solution.component or listed
            chosen += (own := list(_chosen(component, solution)))
            needs += (own_needs := list(_needs(own)))
            by_steel = grouped(own_needs, lambda need: need.steel)
            for index, (steel, cutting) in enumerate(zip(component.steels, solution.cuttings, strict=True)):
                patterns += self._patterns(component, index, cutting, by_steel.get(steel, []))
        patterns.sort(key=lambda p: (p.period, self._stock[p.stock].diameter, p.stock, -p.count))
        products, splices = _modes(chosen), _splices(chosen)
        taken = {need.mark: (in_units(need.steel[1]), need.pieces) for need in needs}
        for name, own_splices in grouped(splices, lambda splice: splice.mark).items():
            taken[name] = taken[name][0], sum(splice.quantity for splice in own_splices)
        marks = [(mark, *taken.get(mark.id, (mark.diameter, 0))) for mark in self._marks]
        conversions = [_conversion(*choice) for choice in marks if choice[1] != choice[0].diameter]
        allocations = list(self._allocations(needs, patterns))
        return out.RebarPlan(
            unit=self._order.unit,
            method=self._order.options.method,
            summary=summary(self._order, patterns, allocations, len(conversions)),
            marks=[out.RebarMarkChoice(id=mark.id, diameter=size, quantity=count) for mark, size, count in marks],
            conversions=conversions,
            splices=splices,
            products=products,
            patterns=patterns,
            allocations=allocations,
            remnants=self._remnants(patterns),
            unmet=list(self._unmet(marks, products)),
            warnings=[*self._warnings, *_approvals(conversions, splices)],
        )

    def _patterns(
        self, component: Component, steel: int, cutting: Cutting, needs: list[_Need]
    ) -> Iterator[out.RebarPattern]:
        """Gives each bar its stock line and its period, which is when the first of its pieces is due."""
        instance, due = component.instance.steels[steel], defaultdict[int, Counter[int]](Counter)
        for need in needs:
            due[need.length][need.due] += need.pieces
        periods = [
            Queue([(item.due, item.demand)] if item.due else sorted(due[item.length].items()))
            for item in instance.items
        ]
        bars = [Queue((bar.id, bar.quantity or instance.pieces) for bar in lines) for lines in component.stock[steel]]
        rows = Counter[tuple[str, int, tuple[tuple[int, int], ...], int, bool]]()
        for (stock, cuts), total in sorted(cutting.items(), key=lambda bars: (-bars[1], bars[0])):
            lengths, load, left = as_cuts((-instance.items[i].length, n) for i, n in cuts), instance.load(cuts), total
            while left:
                count = min(left, bars[stock].alike(1), *(periods[item].alike(n) for item, n in cuts))
                [(name, _)] = bars[stock].take(count)
                period = min(period for item, n in cuts for period, _ in periods[item].take(n * count))
                rows[name, period, lengths, instance.leftover(stock, load), instance.remnant(stock, load) > 0] += count
                left -= count
        for (name, period, lengths, leftover, kept), count in rows.items():
            listed = [out.RebarCut(length=in_units(-length), quantity=quantity) for length, quantity in lengths]
            yield out.RebarPattern(
                stock=name, period=period, count=count, cuts=listed, leftover=in_units(leftover), remnant=kept
            )

    def _allocations(self, needs: list[_Need], patterns: list[out.RebarPattern]) -> Iterator[out.RebarAllocation]:
        """Gives the pieces that are cut first to the needs that are due first."""
        cut = defaultdict[tuple[Steel, int], Counter[int]](Counter)
        for pattern in patterns:
            steel = steel_of(self._stock[pattern.stock])
            for pieces in pattern.cuts:
                cut[steel, exact(pieces.length)][pattern.period] += pattern.count * pieces.quantity
        supply = {size: Queue(periods.items()) for size, periods in cut.items()}
        for need in sorted(needs, key=lambda need: (need.steel[1], -need.length, need.due)):
            for period, quantity in supply[need.steel, need.length].take(need.pieces):
                yield out.RebarAllocation(
                    diameter=in_units(need.steel[1]), grade=need.steel[0], length=in_units(need.length),
                    quantity=quantity, cut_period=period, due_period=need.due,
                    mark=need.mark, product=need.product, mode=need.mode,
                )  # fmt: skip

    def _remnants(self, patterns: list[out.RebarPattern]) -> list[out.RebarRemnant]:
        kept = Counter[tuple[float, str | None, float, float | None, str]]()
        for pattern in filter(lambda pattern: pattern.remnant, patterns):
            bar = self._stock[pattern.stock]
            cost = None if bar.cost is None else round(bar.cost * pattern.leftover / bar.length, 6)
            kept[bar.diameter, bar.grade, pattern.leftover, cost, bar.id] += pattern.count
        if not kept:
            return []
        ids = remnant_ids(self._order, kept)
        return [
            out.RebarRemnant(
                id=next(ids), diameter=lot[0], grade=lot[1], length=lot[2], quantity=kept[lot], cost=lot[3],
                **inherited(self._stock[lot[4]]),
            )
            for lot in sorted(kept, key=lambda lot: (lot[0], -lot[2]))
        ]  # fmt: skip

    def _unmet(
        self, marks: list[tuple[RebarMark, float, int]], products: list[out.RebarModeChoice]
    ) -> Iterator[out.RebarUnmet]:
        for mark, diameter, count in marks:
            if diameter == mark.diameter and count < mark.quantity:
                yield out.RebarUnmet(mark=mark.id, product=None, quantity=mark.quantity - count)
        made = Counter[str]()
        for choice in products:
            made[choice.id] += choice.quantity
        for product in self._order.products:
            if product.quantity > made[product.id]:
                yield out.RebarUnmet(mark=None, product=product.id, quantity=product.quantity - made[product.id])


def _chosen(component: Component, solution: Solution) -> Iterator[_Chosen]:
    lots, firsts = solution.lots.tolist(), component.instance.usual_options.tolist()
    for (lines, _, options), first in zip(component.ordered, firsts, strict=True):
        yield from (_Chosen(lines, each, lots[index]) for index, each in enumerate(options, first) if lots[index])


def _needs(chosen: list[_Chosen]) -> Iterator[_Need]:
    for lines, option, lots in chosen:
        mode = option.choice
        for line, sizes in zip(lines, option.pieces, strict=True):
            owner = (None, line.id, mode.id) if isinstance(mode, RebarMode) else (line.id, None, None)
            yield from (_Need(*size, line.period, lots * pieces, *owner) for size, pieces in sizes.items())


def _modes(chosen: list[_Chosen]) -> list[out.RebarModeChoice]:
    return [
        out.RebarModeChoice(id=lines[0].id, mode=option.choice.id, quantity=lots)
        for lines, option, lots in chosen
        if isinstance(option.choice, RebarMode)
    ]


def _splices(chosen: list[_Chosen]) -> list[out.RebarSplice]:
    return [
        out.RebarSplice(mark=lines[0].id, quantity=lots, segments=list(map(in_units, option.split)))
        for lines, option, lots in chosen
        if option.split
    ]


def _conversion(mark: RebarMark, diameter: float, quantity: int) -> out.RebarConversion:
    ratio = quantity * exact(diameter) ** 2 / (mark.quantity * exact(mark.diameter) ** 2)
    return out.RebarConversion(
        mark=mark.id, design_diameter=mark.diameter, design_quantity=mark.quantity,
        diameter=diameter, quantity=quantity, area_ratio=math.floor(ratio * 10**6) / 10**6,
    )  # fmt: skip


def _approvals(conversions: list[out.RebarConversion], splices: list[out.RebarSplice]) -> Iterator[str]:
    approval = "for the engineer's approval"
    if conversions:
        verb = "changes" if len(conversions) == 1 else "change"
        yield f"{len(conversions)} of the marks {verb} diameter; the plan lists the conversions {approval}"
    if marks := len({splice.mark for splice in splices}):
        yield f"{marks} of the marks {'is' if marks == 1 else 'are'} lapped; the plan lists the splices {approval}"


def _warnings(order: RebarOrder) -> list[str]:
    """Names what in the order is probably not what its author meant."""
    warnings, stock = list(endless_remnants(order.stock)), [bar for bar in order.stock if bar.quantity != 0]
    if 0 < len(unpriced := [bar.id for bar in stock if bar.cost is None]) < len(stock):
        warnings.append(f"stock {some(unpriced)} has no cost while other stock has; its mass is taken as its cost")
    unusable = (
        f"product {product.id} cannot be made in every mode: {reason}"
        for product in order.products
        if product.quantity and (reason := next(filter(None, map(order.why_unusable, product.modes)), None))
    )
    unfit = (fault.message for fault in order.unfit_demands() if fault.pointer.startswith("/marks"))
    return [*warnings, *islice(unusable, _MOST_WARNINGS), *islice(unfit, _MOST_WARNINGS if order.allow_unmet else 0)]
