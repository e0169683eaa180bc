"""The documents of a rebar plan."""

from collections import defaultdict, deque
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from app.documents.bars import Bar, Stretch, draw_bars, saw_figures, sawn_bar
from app.documents.drawing import Figures, Rows, Stored, counted, draw_key, joined, lines_by_id, percent, price, rounded
from app.documents.measures import dimension
from app.documents.paper import Paper
from app.documents.shapes import Piece
from app.documents.splices import draw_splices, segment_of, splices_by_mark
from solvers.core.lengths import decimal

TITLE = "Rebar cutting plan"


class _Share(NamedTuple):
    """Of all the pieces of one cut of a pattern, those that go to one mark or mode."""

    allocation: Stored | None
    quantity: int

    @property
    def name(self) -> str:
        if (to := self.allocation) is None:
            return "surplus"
        return str(to.mark) if to.mark is not None else f"{to.product}, variant {to.mode}"

    @property
    def piece(self) -> Piece | None:
        if (to := self.allocation) is None:
            return None
        return str(to.mark) if to.mark is not None else ("product", to.product)


def figures(order: Stored, plan: Stored) -> Figures:
    summary = plan.summary
    return {
        "Bars": summary.bars,
        "Pieces": summary.pieces,
        "Tonnes": rounded(summary.tonnes),
        "Cost": price(order.stock, summary.cost),
        "Yield": percent(getattr(summary, "yield")),
        "Scrap in tonnes": rounded(summary.scrap_tonnes),
        "Converted marks": summary.converted_marks or None,
        "Lapped marks": len(splices_by_mark(plan)) or None,
        **saw_figures(order),
    }


def unmet(plan: Stored) -> Rows:
    yield "mark", "product", "quantity"
    yield from ((each.mark, each.product, each.quantity) for each in plan.unmet)


def _steel(diameter: float, grade: str | None = None) -> str:
    return f"Ø{decimal(diameter)} {grade or ''}".rstrip()


def _shares(order: Stored, plan: Stored) -> Iterator[tuple[Stored, Stored, list[list[_Share]]]]:
    """Each pattern with its stock, and for each of its cuts who gets the pieces. Equal pieces are dealt in turn."""
    stock, owed = lines_by_id(order.stock), defaultdict[object, deque[_Share]](deque)
    for each in plan.allocations:
        owed[each.cut_period, each.diameter, each.grade, each.length].append(_Share(each, each.quantity))
    for pattern in plan.patterns:
        bar = stock[pattern.stock]
        queues = [owed[pattern.period, bar.diameter, bar.grade, cut.length] for cut in pattern.cuts]
        yield (
            pattern,
            bar,
            [_deal(queue, cut.quantity * pattern.count) for queue, cut in zip(queues, pattern.cuts, strict=True)],
        )


def _deal(queue: deque[_Share], pieces: int) -> list[_Share]:
    shares = []
    while pieces:
        allocation, wanted = queue.popleft() if queue else _Share(None, pieces)
        shares.append(_Share(allocation, min(wanted, pieces)))
        if wanted > pieces:
            queue.appendleft(_Share(allocation, wanted - pieces))
        pieces -= shares[-1].quantity
    return shares


def draw(paper: Paper, order: Stored, plan: Stored) -> None:
    periodic = any(each.due_period > 1 for each in plan.allocations)
    _draw_lists(paper, order, plan, periodic)
    draw_splices(paper, order, plan)
    notes = {each.mark: f"{each.mark} is converted from {_steel(each.design_diameter)}" for each in plan.conversions}
    notes |= {mark: f"{mark} is a segment, to be spliced" for mark in splices_by_mark(plan)}
    dealt = list(enumerate(_shares(order, plan), 1))
    longest = max((bar.length for _, (_, bar, _) in dealt), default=0)
    for (period, steel), group in groupby(
        dealt, lambda each: (each[1][0].period, _steel(each[1][1].diameter, each[1][1].grade))
    ):
        members = list(group)
        paper.heading(f"Period {period}: {steel}" if periodic else steel, 90)
        if members[0][0] == 1:
            draw_key(paper)
        draw_bars(paper, [_bar(number, order, notes, *rest) for number, rest in members], longest)
    early = [
        (
            _Share(each, 0).name,
            _steel(each.diameter, each.grade),
            each.length,
            each.quantity,
            each.cut_period,
            each.due_period,
        )
        for each in plan.allocations
        if each.cut_period != each.due_period
    ]
    paper.table("Cut early, to be held", ("For", "Steel", "Length", "Pieces", "Cut in period", "Due in period"), early)
    kept = [(each.id, _steel(each.diameter, each.grade), each.length, each.quantity) for each in plan.remnants]
    paper.table("Remnants to keep", ("Remnant", "Steel", "Length", "Quantity"), kept)


def _draw_lists(paper: Paper, order: Stored, plan: Stored, periodic: bool) -> None:
    converted = [
        (
            each.mark,
            f"{each.design_quantity} × {_steel(each.design_diameter)}",
            f"{each.quantity} × {_steel(each.diameter)}",
            percent(each.area_ratio),
        )
        for each in plan.conversions
    ]
    paper.table("Converted marks: for the engineer's approval", ("Mark", "Designed", "Cut as", "Steel area"), converted)
    bought = [
        (
            each.period if periodic else None, _steel(each.diameter, each.grade), each.stock, each.length, each.bars,
            f"{each.tonnes:.3f}", price(order.stock, each.cost),
        )
        for each in plan.summary.to_buy
    ]  # fmt: skip
    paper.table("To buy", ("Period", "Steel", "Stock", "Length", "Bars", "Tonnes", "Cost"), bought)
    paper.table(
        "Products", ("Product", "Variant", "Units"), [(each.id, each.mode, each.quantity) for each in plan.products]
    )


def _bar(
    number: int, order: Stored, notes: dict[str, str], pattern: Stored, stock: Stored, shares: list[list[_Share]]
) -> Bar:
    """`notes` has a sentence for each mark that is not cut as it was designed."""
    stretches, words = list[Stretch](), []
    for cut, takers in zip(pattern.cuts, shares, strict=True):
        stretches += _stretches(cut, takers, pattern.count)
        split = ", ".join(f"{share.quantity} for {share.name}" for share in takers)
        words.append(Stretch(f"in all: {split}" if takers[1:] else takers[0].name, cut.length, cut.quantity).words)
    marks = dict.fromkeys(share.allocation.mark for each in shares for share in each if share.allocation)
    words += [notes[mark] for mark in marks if mark in notes]
    source = f"#{number}  ·  {counted(pattern.count, 'bar')} of {dimension(stock.length)}"
    title = joined(
        source, _steel(stock.diameter, stock.grade), f"stock {stock.id}", stock.remnant and "remnant, not trimmed"
    )
    return sawn_bar(title, order, stock, pattern, stretches, words)


def _stretches(cut: Stored, shares: list[_Share], bars: int) -> list[Stretch]:
    """Each share's pieces on one bar. Those that go to other marks on other bars are named after all of them."""
    stretches = [Stretch(each.name, cut.length, each.quantity // bars, piece=each.piece) for each in shares]
    if mixed := [each for each in shares if each.quantity % bars]:
        most = max(mixed, key=lambda each: each.quantity % bars)
        rest = cut.quantity - sum(each.quantity for each in stretches)
        stretches.append(Stretch(" or ".join(each.name for each in mixed), cut.length, rest, piece=most.piece))
    return [each for each in stretches if each.quantity]


def rows(order: Stored, plan: Stored) -> Rows:
    designs = {each.mark: each.design_diameter for each in plan.conversions}
    spliced = segment_of(order, plan)
    yield (
        "pattern", "period", "stock", "diameter", "grade", "stock_length", "bars", "length", "per_bar", "quantity",
        "mark", "product", "mode", "due_period", "converted_from", "leftover", "remnant", "unit",
        *(["segment_of"] if spliced else []),
    )  # fmt: skip
    for number, (pattern, bar, dealt) in enumerate(_shares(order, plan), 1):
        for cut, shares in zip(pattern.cuts, dealt, strict=True):
            for to, quantity in shares:
                target = (to.mark, to.product, to.mode, to.due_period, designs.get(to.mark)) if to else (None,) * 5
                yield (
                    number, pattern.period, bar.id, bar.diameter, bar.grade, bar.length, pattern.count, cut.length,
                    cut.quantity, quantity, *target, pattern.leftover, pattern.remnant, plan.unit,
                    *([spliced.get((target[0], cut.length))] if spliced else []),
                )  # fmt: skip
