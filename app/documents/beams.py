"""The documents of a beam plan."""

from collections import Counter

from app.documents.bars import Bar, Run, draw_bars, sawn_bar
from app.documents.drawing import Figures, Rows, Stored, counted, draw_key, joined, lines_by_id, percent, price
from app.documents.measures import dimension
from app.documents.paper import Paper

TITLE = "Cutting plan"


def figures(order: Stored, plan: Stored) -> Figures:
    summary = plan.summary
    return {
        "Bars": summary.bars,
        "Pieces": summary.pieces,
        "Cost": price(order.stock, summary.cost),
        "Yield": percent(getattr(summary, "yield")),
        "Scrap": summary.scrap,
        "Remnants": summary.remnants,
        "Kerf": dimension(order.kerf),
        "Trim at each end": dimension(order.trim),
    }


def unmet(plan: Stored) -> Rows:
    yield "piece", "length", "quantity"
    yield from ((cut.piece, cut.length, cut.quantity) for cut in plan.unmet)


def draw(paper: Paper, order: Stored, plan: Stored) -> None:
    stock = lines_by_id(order.stock)
    uses = [(use, stock[use.stock]) for use in plan.summary.stock_used]
    paper.table(
        "To buy or take from stock",
        ("Stock", "Profile", "Length", "Bars", "Cost", "Note"),
        [(use.stock, use.profile, use.length, use.count, price([bar], use.cost), _note(bar)) for use, bar in uses],
    )
    if plan.patterns:
        paper.heading("Patterns, in cutting sequence", 90)
        draw_key(paper)
        bars = [_bar(number, order, stock[each.stock], each) for number, each in enumerate(plan.patterns, 1)]
        draw_bars(paper, bars, max(bar.length for bar in bars))
    kept = [(each.id, each.profile, each.length, each.quantity) for each in plan.remnants]
    paper.table("Remnants to keep", ("Remnant", "Profile", "Length", "Quantity"), kept)


def _note(bar: Stored) -> str | None:
    return "remnant, not trimmed" if bar.remnant else None


def _bar(number: int, order: Stored, stock: Stored, pattern: Stored) -> Bar:
    source = f"#{number}  ·  {counted(pattern.count, 'bar')} of {dimension(stock.length)}"
    runs = [Run(cut.piece, cut.length, cut.quantity, piece=cut.piece) for cut in pattern.cuts]
    title = joined(source, stock.profile, f"stock {stock.id}", _note(stock))
    bar = sawn_bar(title, order, stock, pattern, runs, [run.words for run in runs])
    spares = [
        f"of these, spare on {counted(each.count, 'bar')}: "
        + ", ".join(f"{cut.quantity} × {cut.piece}" for cut in each.cuts)
        for each in pattern.spares
    ]
    return bar._replace(words=[*bar.words, *spares])


def rows(order: Stored, plan: Stored) -> Rows:
    stock = lines_by_id(order.stock)
    yield (
        "pattern", "stock", "profile", "stock_length", "bars", "piece", "length", "per_bar", "quantity", "spare",
        "leftover", "remnant", "unit",
    )  # fmt: skip
    for number, pattern in enumerate(plan.patterns, 1):
        bar, spare = stock[pattern.stock], Counter[str]()
        for each in pattern.spares:
            spare.update({cut.piece: cut.quantity * each.count for cut in each.cuts})
        for cut in pattern.cuts:
            yield (
                number, bar.id, bar.profile, bar.length, pattern.count, cut.piece, cut.length, cut.quantity,
                cut.quantity * pattern.count, spare.pop(cut.piece, 0), pattern.leftover, pattern.remnant, plan.unit,
            )  # fmt: skip
