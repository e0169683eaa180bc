"""The documents of a beam plan."""

from collections import Counter

from app.documents.bars import Bar, Stretch, draw_bars, saw_figures, sawn_bar
from app.documents.drawing import Figures, Rows, Stored, costs, counted, draw_key, joined, lines_by_id, percent, price
from app.documents.measures import dimension, readable
from app.documents.mitres import is_mitred, lay_out
from app.documents.paper import Paper

TITLE = "Cutting plan"
_MITRE_KEY = (
    "Angles are from square, and a positive one leans to the left at the top. They are not drawn to scale. A saw list "
    "measures from the bar's left end, along its centre line, to the face of the first piece named."
)
_COLUMNS = (
    "pattern", "stock", "profile", "stock_length", "bars", "piece", "length", "per_bar", "quantity", "spare",
    "leftover", "remnant", "unit",
)  # fmt: skip
_MITRE_COLUMNS = ("flip", "start_position", "start_angle", "end_position", "end_angle", "shared_cut")


def figures(order: Stored, plan: Stored) -> Figures:
    summary = plan.summary
    return {
        "Bars": summary.bars,
        "Pieces": summary.pieces,
        **costs(order, summary),
        "Yield": percent(getattr(summary, "yield")),
        "Scrap": summary.scrap,
        "Remnants": summary.remnants,
        **saw_figures(order),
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
        pieces = lines_by_id(order.pieces)
        bars = [_bar(number, order, pieces, stock[p.stock], p) for number, p in enumerate(plan.patterns, 1)]
        if any(bar.mitred for bar in bars):
            paper.paragraph(_MITRE_KEY, 8)
        draw_bars(paper, bars, max(bar.length for bar in bars))
    kept = [(each.id, each.profile, readable(each.length), each.quantity) for each in plan.remnants]
    paper.table("Remnants to keep", ("Remnant", "Profile", "Length", "Quantity"), kept)


def _note(bar: Stored) -> str | None:
    return "remnant, not trimmed" if bar.remnant else None


def _bar(number: int, order: Stored, pieces: dict[str, Stored], stock: Stored, pattern: Stored) -> Bar:
    source = f"#{number}  ·  {counted(pattern.count, 'bar')} of {dimension(stock.length)}"
    stretches = [
        Stretch(piece, pieces[piece].length, quantity, piece=piece) for piece, quantity in _tally(pattern).items()
    ]
    title = joined(source, stock.profile, f"stock {stock.id}", _note(stock))
    bar = sawn_bar(title, order, stock, pattern, stretches, [stretch.words for stretch in stretches])
    spares = [
        f"of these, spare on {counted(each.count, 'bar')}: "
        + ", ".join(f"{cut.quantity} × {cut.piece}" for cut in each.cuts)
        for each in pattern.spares
    ]
    mitred = lay_out(order, pieces, stock, pattern) if _has_mitres(pieces, pattern) else ()
    *words, rest = bar.words
    rest = rest.replace(dimension(pattern.leftover), readable(pattern.leftover)) if mitred else rest
    return bar._replace(words=[*words, rest, *spares], mitred=mitred)


def _tally(pattern: Stored) -> Counter[str]:
    pieces = Counter[str]()
    for cut in pattern.cuts:
        pieces[cut.piece] += cut.quantity
    return pieces


def _has_mitres(pieces: dict[str, Stored], pattern: Stored) -> bool:
    return any(is_mitred(pieces[cut.piece]) for cut in pattern.cuts)


def rows(order: Stored, plan: Stored) -> Rows:
    """A bar with mitres has a row for each piece, with the positions and angles of its cuts in further columns."""
    stock, pieces = lines_by_id(order.stock), lines_by_id(order.pieces)
    further = _MITRE_COLUMNS if any(map(is_mitred, pieces.values())) else ()
    yield *_COLUMNS, *further
    for number, pattern in enumerate(plan.patterns, 1):
        bar, spare = stock[pattern.stock], Counter[str]()
        for each in pattern.spares:
            spare.update({cut.piece: cut.quantity * each.count for cut in each.cuts})
        cuts: list[tuple[str, float, int, tuple[object, ...]]]
        if _has_mitres(pieces, pattern):
            row = lay_out(order, pieces, bar, pattern)
            cuts = [(p.piece, p.length, 1, (p.flip, *p.start[:2], *p.end[:2], p.shared)) for p in row]
        else:
            cuts = [(cut.piece, cut.length, cut.quantity, (None,) * len(further)) for cut in pattern.cuts]
        for piece, length, quantity, mitre in cuts:
            spares = min(spare[piece], quantity * pattern.count)
            spare[piece] -= spares
            yield (
                number, bar.id, bar.profile, bar.length, pattern.count, piece, length, quantity,
                quantity * pattern.count, spares, pattern.leftover, pattern.remnant, plan.unit, *mitre,
            )  # fmt: skip
