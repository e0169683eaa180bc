"""The checker: it tests a rebar plan against its order and recomputes the objective, with no code of the search."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

from solvers.algorithms.bars.check import SawRules
from solvers.core.lengths import decimal, exact, spell
from solvers.core.order import by_id
from solvers.core.plan import Verdict, Violation, broken
from solvers.rebars.order import RebarMark, RebarOrder, RebarStock
from solvers.rebars.plan import RebarDraft, RebarDraftPattern, RebarPattern, RebarPlan


class Size(NamedTuple):
    """Pieces that can stand in for each other."""

    grade: str | None
    diameter: float
    length: float


Owner = tuple[str | None, str | None, str | None]
"""Whom pieces are for, as the ids of a mark, a product and a mode."""


def check(order: RebarOrder, plan: RebarDraft | RebarPlan) -> Verdict:
    """Returns every rule that the plan breaks, and its objective."""
    checker = _Checker(order, plan)
    if unknown := list(checker.unknown_lines()):
        return Verdict(valid=False, violations=unknown, objective=None)
    # The first four also note what is needed and cut, which the others compare.
    violations = [*checker.splices(), *checker.marks(), *checker.products(), *checker.bars()]
    violations += [*checker.supply(), *checker.allocations(), *checker.unmet()]
    return Verdict(valid=not violations, violations=violations, objective=checker.objective())


class _Checker:
    def __init__(self, order: RebarOrder, plan: RebarDraft | RebarPlan) -> None:
        self.order = order
        self.plan: Any = plan
        self.patterns: Sequence[RebarDraftPattern | RebarPattern] = plan.patterns
        self.stock, self.mark, self.product = by_id(order.stock), by_id(order.marks), by_id(order.products)
        self.saw = SawRules(order, self.stock)
        self.needed = Counter[tuple[Size, Owner]]()
        self.cut = Counter[tuple[Size, int]]()
        self.short = Counter[Owner]()
        self.spliced = Counter[str]()
        self.room: dict[tuple[str | None, float], int] = {}
        for bar in (bar for bar in order.stock if bar.quantity != 0):
            trim = 0 if bar.remnant else exact(order.trim)
            room = exact(bar.length) - trim - max(trim, exact(order.grip))
            self.room[bar.grade, bar.diameter] = max(room, self.room.get((bar.grade, bar.diameter), 0))

    def unknown_lines(self) -> Iterator[Violation]:
        for index, pattern in enumerate(self.patterns):
            if pattern.stock not in self.stock:
                yield broken("unknown_stock", f"/patterns/{index}/stock", f"the order has no stock {pattern.stock}")
        for index, mark in enumerate(self.plan.marks):
            if mark.id not in self.mark:
                yield broken("unknown_mark", f"/marks/{index}/id", f"the order has no mark {mark.id}")
        for index, splice in enumerate(self.plan.splices):
            if splice.mark not in self.mark:
                yield broken("unknown_mark", f"/splices/{index}/mark", f"the order has no mark {splice.mark}")
        for index, made in enumerate(self.plan.products):
            if made.id not in self.product or all(mode.id != made.mode for mode in self.product[made.id].modes):
                yield broken("unknown_mode", f"/products/{index}", f"there is no product {made.id} in mode {made.mode}")

    def is_lapped(self, mark: RebarMark) -> bool:
        return bool(mark.lap) and exact(mark.length) > self.room.get((mark.grade, mark.diameter), math.inf)

    def splices(self) -> Iterator[Violation]:
        for index, splice in enumerate(self.plan.splices):
            mark = self.mark[splice.mark]
            self.spliced[mark.id] += splice.quantity
            for length in splice.segments:
                self.needed[Size(mark.grade, mark.diameter, length), (mark.id, None, None)] += splice.quantity
            if fault := self.splice_fault(mark, [exact(length) for length in splice.segments]):
                yield broken("splice", f"/splices/{index}", f"mark {mark.id} {fault}")

    def splice_fault(self, mark: RebarMark, segments: list[int]) -> str | None:
        if not mark.lap or not self.is_lapped(mark):
            return "may be spliced only if it has a lap and is longer than every bar of its diameter"
        lap, length, joints, unit = exact(mark.lap), exact(mark.length), len(segments) - 1, self.order.unit
        if (reach := sum(segments) - joints * lap) != length:
            return (
                f"is {spell(length, unit)} long, but these segments make {spell(max(0, reach), unit)} with their laps"
            )
        if min(segments, default=0) < 2 * lap:
            return f"has a segment that is shorter than two laps, which are {spell(2 * lap, unit)}"
        if joints * self.room[mark.grade, mark.diameter] - (joints - 1) * lap >= length:
            return f"can be made of fewer than {len(segments)} segments"
        return None

    def marks(self) -> Iterator[Violation]:
        chosen: dict[str, tuple[str, float | None, int | None]] = {}
        for index, listed in enumerate(self.plan.marks):
            if listed.id in chosen:
                yield broken("one_diameter", f"/marks/{index}", f"mark {listed.id} is listed twice")
            chosen[listed.id] = f"/marks/{index}", listed.diameter, listed.quantity
        groups: dict[str, tuple[str, float]] = {}
        for name, mark in self.mark.items():
            at, diameter, quantity = chosen.get(name, ("/marks", None, None))
            diameter = diameter or mark.diameter
            yield from self.conversion(at, mark, diameter, quantity)
            if mark.group and mark.quantity:
                other, taken = groups.setdefault(mark.group, (name, diameter))
                if taken != diameter:
                    sizes = f"mark {name} takes Ø{decimal(diameter)} and mark {other} takes Ø{decimal(taken)}"
                    yield broken("group", at, f"{sizes}, but both are in group {mark.group}")

    def conversion(self, at: str, mark: RebarMark, diameter: float, quantity: int | None) -> Iterator[Violation]:
        change = abs(exact(diameter) - exact(mark.diameter))
        needed = (
            math.ceil(mark.quantity * Fraction(exact(mark.diameter), exact(diameter)) ** 2) if change else mark.quantity
        )
        quantity = needed if quantity is None else quantity
        whole = quantity - self.spliced[mark.id]
        if whole < 0 or (whole and self.is_lapped(mark)):
            yield broken(
                "splice", "/splices", f"mark {mark.id} has {quantity} bars, but {quantity - whole} are spliced"
            )
        elif whole:
            self.needed[Size(mark.grade, diameter, mark.length), (mark.id, None, None)] += whole
        listed = () if self.is_lapped(mark) else mark.allowed_diameters
        if change and not (change <= exact(self.order.max_diameter_change) if listed is None else diameter in listed):
            yield broken("diameter", at, f"mark {mark.id} may not take Ø{decimal(diameter)}")
        if quantity < needed and self.order.allow_unmet and not change:
            self.short[mark.id, None, None] = needed - quantity
        elif quantity != needed:
            rule = "steel_area" if quantity < needed else "surplus"
            yield broken(rule, at, f"mark {mark.id} needs {needed} bars of Ø{decimal(diameter)}, not {quantity}")

    def products(self) -> Iterator[Violation]:
        units = Counter[str]()
        for made in self.plan.products:
            units[made.id] += made.quantity
            mode = next(mode for mode in self.product[made.id].modes if mode.id == made.mode)
            for bar in mode.bars:
                size = Size(bar.grade, bar.diameter, bar.length)
                self.needed[size, (None, made.id, made.mode)] += made.quantity * bar.quantity
        for name, product in self.product.items():
            if units[name] < product.quantity and self.order.allow_unmet:
                self.short[None, name, None] = product.quantity - units[name]
            elif units[name] != product.quantity:
                message = f"product {name}: {units[name]} are made, {product.quantity} are ordered"
                yield broken("product_quantity", "/products", message)

    def bars(self) -> Iterator[Violation]:
        for index, pattern in enumerate(self.patterns):
            bar, taken = self.stock[pattern.stock], 0
            cuts: Sequence[Any] = pattern.cuts
            for cut in cuts:
                taken += (exact(cut.length) + self.saw.kerf) * cut.quantity
                self.cut[Size(bar.grade, bar.diameter, cut.length), pattern.period] += pattern.count * cut.quantity
            yield from self.saw.bar(f"/patterns/{index}", pattern, taken)
        yield from self.saw.stock_limits(self.patterns)

    def due(self, owner: Owner) -> int:
        mark, product, _ = owner
        return self.product[product or ""].period if mark is None else self.mark[mark].period

    def changes(self) -> dict[Size, Counter[int]]:
        """By how much the pieces of each size that are held change in each period."""
        changes: dict[Size, Counter[int]] = defaultdict(Counter)
        for (size, period), pieces in self.cut.items():
            changes[size][period] += pieces
        for (size, owner), pieces in self.needed.items():
            changes[size][self.due(owner)] -= pieces
        return changes

    def spell(self, size: Size) -> str:
        return f"{decimal(size.length)} {self.order.unit} of Ø{decimal(size.diameter)} {size.grade or ''}".rstrip()

    def supply(self) -> Iterator[Violation]:
        for size, changes in self.changes().items():
            held = 0
            for period in sorted(changes):
                held += changes[period]
                if held < 0:
                    yield broken("demand", "/patterns", f"{-held} pieces of {self.spell(size)} lack in period {period}")
                    break
            if held > 0:
                yield broken("surplus", "/patterns", f"{held} more pieces of {self.spell(size)} are cut than needed")

    def allocations(self) -> Iterator[Violation]:
        if self.plan.allocations is None:
            return
        given, taken = Counter[tuple[Size, Owner]](), Counter[tuple[Size, int]]()
        for index, share in enumerate(self.plan.allocations):
            size, owner = Size(share.grade, share.diameter, share.length), (share.mark, share.product, share.mode)
            given[size, owner] += share.quantity
            taken[size, share.cut_period] += share.quantity
            if (size, owner) in self.needed and share.cut_period > self.due(owner):
                yield broken("allocation", f"/allocations/{index}", "the pieces are cut after they are due")
        wrong = [*(given - self.needed), *(self.needed - given), *(taken - self.cut), *(self.cut - taken)]
        for size in dict.fromkeys(size for size, _ in wrong):
            yield broken("allocation", "/allocations", f"the pieces of {self.spell(size)} are not allocated as cut")

    def unmet(self) -> Iterator[Violation]:
        if self.plan.unmet is None:
            return
        listed = Counter[Owner]()
        for unmet in self.plan.unmet:
            listed[unmet.mark, unmet.product, None] += unmet.quantity
        for owner in (listed - self.short) + (self.short - listed):
            name = f"mark {owner[0]}" if owner[0] else f"product {owner[1]}"
            yield broken("unmet", "/unmet", f"{name}: {self.short[owner]} are unmet, {listed[owner]} are listed")

    def objective(self) -> float:
        order = self.order
        costs = [pattern.count * order.price(self.stock[pattern.stock]) for pattern in self.patterns]
        longest: dict[tuple[str | None, float], RebarStock] = {}
        for bar in sorted(order.stock, key=lambda bar: (bar.quantity == 0, -bar.length)):
            longest.setdefault((bar.grade, bar.diameter), bar)
        for size, changes in self.changes().items() if order.holding_rate else ():
            periods, held = sorted(changes), 0
            for period, following in pairwise(periods):
                held += changes[period]
                if held > 0:
                    bar = longest[size.grade, size.diameter]
                    each = order.holding_rate * size.length * order.price(bar) / (bar.length or 1)
                    costs.append(each * held * (following - period))
        return round(math.fsum(costs), 9)
