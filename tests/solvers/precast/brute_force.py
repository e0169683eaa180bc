"""The best plan of a tiny precast order with whole lengths, by trying everything."""

import math
from functools import cache
from itertools import combinations_with_replacement, product

METRES = {"m": 1, "cm": 0.01, "ft": 0.3048}


def best_rank(order):
    """(unmet length, objective), or None if there is no plan."""
    lengths = sorted({mold["length"] for mold in order["molds"]})
    molds = [sum(mold["quantity"] for mold in order["molds"] if mold["length"] == length) for length in lengths]
    types, least_waste, ranks = order["beam_types"], _waste_of_bars(order, lengths), []
    for choice in product(*(_castings(kind, lengths, order["allow_unmet"]).items() for kind in types)):
        counts = [list(zip(types, own, strict=True)) for own in zip(*(own for own, _ in choice), strict=True)]
        curing = [tuple(kind["curing_periods"] for kind, n in own for _ in range(n)) for own in counts]
        makespan = max(least_makespan(times, (0,) * number) for times, number in zip(curing, molds, strict=True))
        waste = least_waste(tuple(sum(kind["bars"] * n for kind, n in own) for own in counts))
        if waste < math.inf and makespan <= (order["periods"] or makespan):
            ranks.append((sum(unmet for _, unmet in choice), order["weights"].get("makespan", 1) * makespan + waste))
    return min(ranks, default=None)


def _castings(kind, lengths, allow_unmet):
    """For each number of castings in each mold length, the least unmet length."""
    states = {((), 0)}
    for beam in (line["length"] for line in kind["beams"] for _ in range(line["quantity"])):
        following = set()
        for castings, unmet in states:
            ways = [(*castings, (length, length - beam)) for length in lengths]
            ways += [(*castings[:i], (n, room - beam), *castings[i + 1 :]) for i, (n, room) in enumerate(castings)]
            following |= {(tuple(sorted(way)), unmet) for way in ways if all(room >= 0 for _, room in way)}
            following |= {(castings, unmet + beam)} if allow_unmet else set()
        states = following
    most_unmet_first = sorted(states, key=lambda state: -state[1])
    return {tuple(sum(n == length for n, _ in own) for length in lengths): unmet for own, unmet in most_unmet_first}


@cache
def least_makespan(times, busy):
    """For these curing times, on molds that are held for so long already."""
    if not times:
        return max(busy)
    ways = (sorted([*busy[:i], busy[i] + times[0], *busy[i + 1 :]]) for i in range(len(busy)))
    return min(least_makespan(times[1:], tuple(way)) for way in ways)


def _waste_of_bars(order, lengths):
    ways = list(_ways(order, lengths))

    @cache
    def least(needed, held):
        if not any(needed):
            return 0
        first, costs = next(i for i, n in enumerate(needed) if n), [math.inf]
        for made, taken, cost in ways:
            rest = tuple(n - m for n, m in zip(needed, made, strict=True))
            left = tuple(n - taken.count(i) for i, n in enumerate(held))
            if made[first] and min(*rest, *left) >= 0:
                costs.append(cost + least(rest, left))
        return min(costs)

    held = tuple(math.inf if bar["quantity"] is None else bar["quantity"] for bar in order["stock"])
    return lambda needed: least(needed, held)


def _ways(order, lengths):
    """(bars made of each length, stock lines taken, cost)"""

    def cost(term, waste):
        return order["weights"].get(term, 1) * waste * METRES[order["unit"]]

    for index, bar in enumerate(order["stock"]):
        for made in product(*(range(bar["length"] // length + 1) for length in lengths)):
            rest = bar["length"] - sum(n * length for n, length in zip(made, lengths, strict=True))
            if rest >= 0:
                yield made, (index,), cost("remnant_waste" if bar["remnant"] else "new_bar_waste", rest)
                for kept in [] if bar["remnant"] else order["remnant_lengths"]:
                    yield from (
                        (made, (index,), cost("remnant_making_waste", n)) for n in range(rest - kept, -1, -kept)
                    )
    remnants = [index for index, bar in enumerate(order["stock"]) if bar["remnant"] and order["overlap"] is not None]
    for pair, length in product(combinations_with_replacement(remnants, 2), lengths):
        if (excess := sum(order["stock"][index]["length"] for index in pair) - length) >= order["overlap"]:
            yield tuple(int(n == length) for n in lengths), pair, cost("remnant_waste", excess)
