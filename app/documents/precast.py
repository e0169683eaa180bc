"""The documents of a precast plan."""

from collections import Counter
from collections.abc import Iterator

from app.documents.bars import Bar, Stretch, draw_bars
from app.documents.drawing import Figures, Rows, Stored, counted, draw_key, joined, lines_by_id, percent
from app.documents.gantt import Booking, draw_gantt
from app.documents.measures import dimension
from app.documents.paper import BODY, LEADING, WIDTH, Paper
from app.documents.shapes import SCRAP, Box, Outline, rectangle

TITLE = "Casting plan"


def figures(order: Stored, plan: Stored) -> Figures:
    summary = plan.summary
    return {
        "Periods": plan.makespan,
        "Castings": summary.castings,
        "Beams": summary.beams,
        "Mold fill": percent(summary.mold_fill),
        "Bars": summary.bars,
        "Spliced": summary.spliced_bars,
        "Waste": summary.waste,
        "Least overlap": None if order.overlap is None else dimension(order.overlap),
    }


def unmet(plan: Stored) -> Rows:
    yield "beam_type", "beam", "length", "quantity"
    yield from ((each.beam_type, each.beam, each.length, each.quantity) for each in plan.unmet)


def _fillings(order: Stored, plan: Stored) -> dict[str, list[Stored]]:
    """The castings that are filled alike, under the name that the chart gives them."""
    molds, alike = lines_by_id(order.molds), dict[object, list[Stored]]()
    for casting in plan.castings:
        beams = tuple((each.beam, each.quantity) for each in casting.beams)
        alike.setdefault((molds[casting.mold].length, casting.beam_type, beams), []).append(casting)
    return {f"C{number}": castings for number, castings in enumerate(alike.values(), 1)}


def _mold(casting: Stored) -> str:
    return f"mold {casting.mold} no. {casting.mold_number}"


def draw(paper: Paper, order: Stored, plan: Stored) -> None:
    if plan.castings:
        fillings = _fillings(order, plan)
        _draw_molds(paper, order, fillings)
        _draw_castings(paper, order, fillings)
    used = [(use.stock, use.length, use.count) for use in plan.summary.stock_used]
    paper.table("To take from stock", ("Stock", "Length", "Bars"), used)
    stock = lines_by_id(order.stock)
    if plan.patterns:
        paper.heading("Bars to cut", 90)
        draw_key(paper, "bar for a mold")
        bars = [_cut_bar(number, stock[each.stock], each) for number, each in enumerate(plan.patterns, 1)]
        draw_bars(paper, bars, max(bar.length for bar in bars))
    if plan.splices:
        paper.heading("Bars to splice", 80)
    for number, splice in enumerate(plan.splices, 1):
        _draw_splice(paper, number, splice, [stock[name] for name in splice.stock], order.overlap)
    kept = [(each.id, each.length, each.quantity) for each in plan.remnants]
    paper.table("Remnants to keep", ("Remnant", "Length", "Quantity"), kept)


def _draw_molds(paper: Paper, order: Stored, fillings: dict[str, list[Stored]]) -> None:
    rank = {name: index for index, name in enumerate(lines_by_id(order.molds))}
    named = [(name, casting) for name, castings in fillings.items() for casting in castings]
    places = dict(sorted({(rank[each.mold], each.mold_number): _mold(each) for _, each in named}.items()))
    row = {place: index for index, place in enumerate(places)}
    bookings = [
        Booking(row[rank[each.mold], each.mold_number], each.start, each.end, name, f"type {each.beam_type}")
        for name, each in named
    ]
    paper.heading("Molds", 16 * min(len(places) + 2, 14))
    draw_gantt(paper, list(places.values()), bookings)


def _draw_castings(paper: Paper, order: Stored, fillings: dict[str, list[Stored]]) -> None:
    molds = lines_by_id(order.molds)
    bars = {kind.id: kind.bars for kind in order.beam_types if any(beam.quantity for beam in kind.beams)}
    paper.heading("What each casting holds; grey is empty", 70)
    drawn = []
    for name, castings in fillings.items():
        first, length = castings[0], molds[castings[0].mold].length
        stretches = [
            Stretch(each.beam, each.length, each.quantity, piece=(first.beam_type, each.beam)) for each in first.beams
        ]
        title = joined(
            f"{name}  ·  {counted(len(castings), 'casting')} of type {first.beam_type}",
            f"mold length {dimension(length)}",
            f"{counted(bars[first.beam_type], 'bar')} each",
            f"cures {counted(first.end - first.start + 1, 'period')}",
        )
        drawn.append(Bar(title, length, stretches, [*(stretch.words for stretch in stretches), *_when(castings)]))
    draw_bars(paper, drawn, max(bar.length for bar in drawn))


def _when(castings: list[Stored]) -> Iterator[str]:
    """Castings that follow one another in a mold are named by the first start and the last."""
    spells: dict[str, list[list[Stored]]] = {}
    for casting in sorted(castings, key=lambda each: (each.mold, each.mold_number, each.start)):
        own = spells.setdefault(_mold(casting), [])
        if not own or own[-1][-1].end + 1 != casting.start:
            own.append([])
        own[-1].append(casting)
    for mold, own in spells.items():
        starts = [[str(casting.start) for casting in spell] for spell in own]
        short = (each if len(each) < 5 else [*each[:2], "…", each[-1]] for each in starts)
        yield f"fill {mold} in period {', '.join(start for each in short for start in each)}"


def _cut_bar(number: int, stock: Stored, pattern: Stored) -> Bar:
    stretches = [Stretch("", cut.length, cut.quantity) for cut in pattern.cuts]
    stretches += [
        Stretch("remnant", length, count, remnant=True) for length, count in Counter(pattern.remnants).items()
    ]
    title = joined(f"#{number}  ·  {counted(pattern.count, 'bar')} of {dimension(stock.length)}", f"stock {stock.id}")
    return Bar(
        title, stock.length, stretches, [*(stretch.words for stretch in stretches), f"scrap {dimension(pattern.waste)}"]
    )


def _draw_splice(paper: Paper, number: int, splice: Stored, parts: list[Stored], overlap: float) -> None:
    """The remnants lie flush with the bar's ends, so all that they have beyond it is their lap."""
    names = [f"{part.id} ({dimension(part.length)})" for part in parts]
    paper.skip(7)
    paper.keep(36 + 3 * BODY * LEADING)
    paper.paragraph(f"S{number}  ·  {counted(splice.count, 'bar')} of {dimension(splice.length)}", bold=True)
    top, scale = paper.take(36) + 2, WIDTH / max(splice.length, *(part.length for part in parts))
    lefts = [0, max(0, splice.length - parts[1].length) * scale]
    for index, (left, part) in enumerate(zip(lefts, parts, strict=True)):
        box = Box(left, top + 13 * index, part.length * scale, 13)
        paper.add(rectangle(box))
        paper.label(box, [names[index]], [dimension(part.length)])
    lap = min(parts[0].length, splice.length) * scale
    paper.add(Outline(((0, top + 30), (splice.length * scale, top + 30)), pen=0.3, shade=SCRAP))
    paper.add(Outline(((lefts[1], top + 30), (lap, top + 30)), pen=2))
    spare = f"{dimension(splice.waste)} to spare, overlap included"
    paper.paragraph(f"{' + '.join(names)}  |  overlap at least {dimension(overlap)}  |  {spare}")


def rows(order: Stored, plan: Stored) -> Rows:
    yield (
        "step", "name", "mold", "mold_number", "start", "end", "beam_type", "beam", "stock", "second_stock", "count",
        "length", "each", "quantity", "unit",
    )  # fmt: skip
    names = {id(casting): name for name, castings in _fillings(order, plan).items() for casting in castings}
    for casting in plan.castings:
        where = ("cast", names[id(casting)], casting.mold, casting.mold_number, casting.start, casting.end)
        for each in casting.beams:
            amount = (1, each.length, each.quantity, each.quantity)
            yield *where, casting.beam_type, each.beam, None, None, *amount, plan.unit
    blank = (None,) * 6
    for number, pattern in enumerate(plan.patterns, 1):
        cuts = [("cut", cut.length, cut.quantity) for cut in pattern.cuts]
        for step, length, each in (*cuts, *(("keep", *pair) for pair in Counter(pattern.remnants).items())):
            amount = (pattern.count, length, each, each * pattern.count)
            yield step, f"#{number}", *blank, pattern.stock, None, *amount, plan.unit
    for number, splice in enumerate(plan.splices, 1):
        yield "splice", f"S{number}", *blank, *splice.stock, splice.count, splice.length, 1, splice.count, plan.unit
