"""Computes the totals of a rebar plan."""

import math
from collections import Counter

from solvers.rebars.order import RebarOrder, RebarStock
from solvers.rebars.plan import RebarAllocation, RebarPattern, RebarPlan, RebarPurchase, RebarSummary


def summary(
    order: RebarOrder, patterns: list[RebarPattern], allocations: list[RebarAllocation], converted: int
) -> RebarSummary:
    """Adds up a plan. The comparison with `sequential` is left for `with_saving`."""
    stock = {bar.id: bar for bar in order.stock if bar.quantity != 0}
    used = Counter[tuple[int, str]]()
    for pattern in patterns:
        used[pattern.period, pattern.stock] += pattern.count
    kept = [pattern for pattern in patterns if pattern.remnant]
    bar_mass = math.fsum(
        count * order.mass(stock[name].diameter, stock[name].length) for (_, name), count in used.items()
    )
    piece_mass = math.fsum(share.quantity * order.mass(share.diameter, share.length) for share in allocations)
    kept_mass = math.fsum(p.count * order.mass(stock[p.stock].diameter, p.leftover) for p in kept)
    return RebarSummary(
        bars=used.total(),
        cost=round(math.fsum(count * order.price(stock[name]) for (_, name), count in used.items()), 9),
        holding_cost=round(_holding_cost(order, allocations), 9),
        tonnes=_tonnes(bar_mass),
        scrap_tonnes=_tonnes(max(0.0, bar_mass - piece_mass - kept_mass)),
        yield_=round(piece_mass / bar_mass, 6) if bar_mass else 1,
        pieces=sum(share.quantity for share in allocations),
        remnants=sum(pattern.count for pattern in kept),
        patterns=len(patterns),
        converted_marks=converted,
        sequential_objective=None,
        saving=None,
        to_buy=[
            _purchase(order, period, stock[name], n) for (period, name), n in used.items() if not stock[name].remnant
        ],
    )


def with_saving(plan: RebarPlan, sequential: float | None) -> RebarPlan:
    """Adds the saving over `sequential` to a plan, unless the plan leaves something unmet."""
    if sequential is None or plan.unmet:
        return plan
    figures = {"sequential_objective": round(sequential, 9), "saving": round(sequential - plan.objective, 6)}
    return plan.model_copy(update={"summary": plan.summary.model_copy(update=figures)})


def _holding_cost(order: RebarOrder, allocations: list[RebarAllocation]) -> float:
    live = sorted((bar for bar in order.stock if bar.quantity != 0), key=lambda bar: -bar.length)
    rates = {(bar.grade, bar.diameter): order.price(bar) / bar.length for bar in reversed(live)}
    held = (a.quantity * a.length * (a.due_period - a.cut_period) * rates[a.grade, a.diameter] for a in allocations)
    return order.holding_rate * math.fsum(held)


def _purchase(order: RebarOrder, period: int, bar: RebarStock, count: int) -> RebarPurchase:
    return RebarPurchase(
        period=period, diameter=bar.diameter, grade=bar.grade, stock=bar.id, length=bar.length, bars=count,
        tonnes=_tonnes(count * order.mass(bar.diameter, bar.length)), cost=round(count * order.price(bar), 9),
    )  # fmt: skip


def _tonnes(kilograms: float) -> float:
    return round(kilograms / 1000, 6)
