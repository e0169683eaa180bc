"""The best plan of a tiny beam order by trying them all, straight from the rules in docs/beams.md."""

from fractions import Fraction
from itertools import product

from tests.solvers.beams.polygons import all_extents


def number(value):
    return Fraction(str(value))


def best_rank(order):
    """(unmet length, objective, scrap, remnants, patterns) of the best plan, or None if there is no plan."""
    pieces = order["pieces"]
    demand = tuple(max(0, piece["quantity"] - piece.get("on_hand", 0)) for piece in pieces)
    extra = tuple(piece.get("max_extra", 0) for piece in pieces)
    bars = list(_bars(order, demand, extra))
    stock = tuple(line.get("quantity", 99) for line in order["stock"])
    ranks = [
        _rank(order, chosen, left)
        for chosen, left, spare in _plans(bars, 0, demand, extra, stock)
        if (order.get("allow_unmet") or not any(left))
        and not any(short and unused < most for short, unused, most in zip(left, spare, extra, strict=True))
    ]
    return min(ranks, default=None)


def _leftovers(order, line, counts):
    """The leftover of each way to fit these pieces on the bar."""
    kerf, trim = number(order.get("kerf", 0)), 0 if line.get("remnant") else number(order.get("trim", 0))
    pieces = [piece for n, piece in zip(counts, order["pieces"], strict=True) for _ in range(n)]
    room = number(line["length"]) - trim - max(trim, order.get("grip", 0))
    shortest = sum(piece["length"] - 2 * piece.get("height", 0) for piece in pieces)
    if len(pieces) > order.get("max_pieces_per_bar", 99) or shortest > room + 1:
        return []
    behind = sum(number(piece["length"]) + kerf for piece in pieces)
    extents = [(behind - kerf, behind)]
    if any("height" in piece for piece in pieces):
        extents = [(number(round(a, 7)), number(round(b, 7))) for a, b in all_extents(pieces, float(kerf))]
    return [max(0, number(line["length"]) - 2 * trim - behind) for span, behind in extents if span <= room]


def _kept(order, leftover):
    return "min_remnant" in order and leftover > 0 and leftover >= number(order["min_remnant"])


def _bars(order, demand, extra):
    for index, line in enumerate(order["stock"]):
        for ordered, spare in product(
            product(*(range(n + 1) for n in demand)), product(*(range(n + 1) for n in extra))
        ):
            counts = tuple(map(sum, zip(ordered, spare, strict=True)))
            profiles = {piece.get("profile") for n, piece in zip(counts, order["pieces"], strict=True) if n}
            if not any(ordered) or profiles != {line.get("profile")} or not _leftovers(order, line, counts):
                continue
            if not (any(spare) and _kept(order, *_leftovers(order, line, ordered))):
                yield index, ordered, spare, counts, _merit(order, line, counts)


def _plans(bars, first, demand, extra, stock):
    yield (), demand, extra
    for position in range(first, len(bars) * any(demand)):
        index, ordered, spare, *_ = bars[position]
        left = tuple(a - b for a, b in zip(demand, ordered, strict=True))
        unused = tuple(a - b for a, b in zip(extra, spare, strict=True))
        if stock[index] and min(left + unused) >= 0:
            rack = tuple(n - (k == index) for k, n in enumerate(stock))
            for chosen, *rest in _plans(bars, position, left, unused, rack):
                yield (bars[position], *chosen), *rest


def _merit(order, line, counts):
    return min(_merit_of(order, line, counts, leftover) for leftover in _leftovers(order, line, counts))


def _merit_of(order, line, counts, leftover):
    kept = _kept(order, leftover)
    cut = sum(n * number(piece["length"]) for n, piece in zip(counts, order["pieces"], strict=True))
    return (
        float(_bar_objective(order, line, leftover, kept)),
        float(number(line["length"]) - kept * leftover - cut),
        kept,
    )


def _rank(order, chosen, left):
    objective, scrap, remnants = (sum(bar[-1][field] for bar in chosen) for field in range(3))
    patterns = len({(index, counts) for index, _, _, counts, _ in chosen})
    if order.get("objective", "cost") == "cost":
        objective += patterns * order.get("setup_cost", 0)
    unmet = sum(n * piece["length"] for n, piece in zip(left, order["pieces"], strict=True))
    return round(unmet, 6), round(objective, 8), round(scrap, 6), remnants, patterns


def _bar_objective(order, line, leftover, kept):
    if order.get("objective", "cost") == "cost":
        cost = number(line.get("cost", line["length"]))
        return cost - kept * number(order.get("remnant_value", 0)) * cost * leftover / number(line["length"])
    penalised = not kept and leftover >= number(order.get("negligible_scrap", 10))
    penalty = number(order.get("scrap_penalty", 1)) if penalised else 1
    return leftover * penalty * (number(order.get("remnant_discount", 1)) if line.get("remnant") else 1)
