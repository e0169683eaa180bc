"""Seeded tiny rebar orders, and their best plans by trying everything, straight from the rules in docs/rebars.md."""

import math
import random
from collections import Counter, defaultdict
from functools import cache
from itertools import combinations, combinations_with_replacement, product


def random_order(seed, marks=3, most=2):
    rng = random.Random(seed)
    order = {"unit": "cm", "stock": [], "marks": [], "products": []}
    for diameter in (10, 12, 14):
        for length in rng.sample([100, 120, 91], rng.choice([1, 1, 2])):
            line = {"id": f"{diameter}x{length}", "diameter": diameter, "length": length}
            line |= {"cost": rng.choice([diameter**2, rng.randint(80, 250)])} if seed % 4 else {}
            line |= {"quantity": rng.randint(1, most), "remnant": rng.random() < 0.3} if rng.random() < 0.4 else {}
            order["stock"].append(line)

    def pieces():
        length = rng.choice([25, 30, 50, rng.randint(18, 80), rng.randint(180, 800) / 10])
        return {"diameter": rng.choice([10, 12, 12, 14]), "length": length, "quantity": rng.randint(1, most)}

    with_product = rng.random() < 0.4
    for index in range(rng.randint(1, marks - with_product)):
        order["marks"].append(pieces() | {"id": f"m{index}", "period": rng.choice([1, 2, 4])})
        if rng.random() < 0.2:
            order["marks"][-1]["allowed_diameters"] = [rng.choice([12, 14, 16])]
    if with_product:
        modes = [{"id": name, "bars": [pieces() | {"quantity": 1} for _ in range(rng.randint(1, 2))]} for name in "AB"]
        order["products"].append(
            {"id": "p", "quantity": rng.randint(1, most), "period": rng.choice([1, 2]), "modes": modes}
        )
    options = {"max_diameter_change": [0, 2, 2, 4], "holding_rate": [0, 0.01, 0.2], "kerf": [0, 1], "trim": [0, 2]}
    order |= {name: rng.choice(values) for name, values in options.items()}
    return order | {"allow_unmet": rng.random() < 0.3, "min_remnant": rng.choice([None, 20])}


def best_rank(order):
    """(unmet length, objective) of the best plan, or None if there is no plan."""
    cut = _cutter(order)
    groups = defaultdict(list)
    for mark in order["marks"]:
        groups[mark.get("group") or (mark["id"],)].append(mark)
    ways = [list(_group_ways(order, marks)) for marks in groups.values()]
    ways += [list(_product_ways(order, made)) for made in order["products"]]
    ranks = []
    for choice in product(*ways):
        pieces = sorted(piece for _, own in choice for piece in own)
        cost = sum(cut(size, tuple(p[1:] for p in pieces if p[0] == size), None) for size in {p[0] for p in pieces})
        if cost < math.inf:
            ranks.append((round(sum(unmet for unmet, _ in choice), 6), cost))
    return min(ranks, default=None)


def _group_ways(order, marks):
    for choice in product(*(_mark_ways(order, mark) for mark in marks)):
        if len({size for size, _, _ in choice}) == 1:
            yield sum(unmet for _, unmet, _ in choice), [piece for *_, pieces in choice for piece in pieces]


def _mark_ways(order, mark):
    own, quantity = mark["diameter"], mark["quantity"]
    if mark.get("lap"):
        yield from _lapped_ways(order, mark)
        return
    near = [size for size in (10, 12, 14) if abs(size - own) <= order["max_diameter_change"]]
    for size in set(mark.get("allowed_diameters", near)) - {own}:
        yield size, 0, [(size, mark["length"], mark["period"])] * -(-quantity * own**2 // size**2)
    for short in range(quantity + 1 if order["allow_unmet"] else 1):
        yield own, short * mark["length"], [(own, mark["length"], mark["period"])] * (quantity - short)


def _lapped_ways(order, mark):
    """Tries segments in steps of a half, though the orders are in whole numbers, in case finer lengths did better."""
    own, length, lap = mark["diameter"], mark["length"], mark["lap"]
    longest = max(usable(order, line) for line in order["stock"] if line["diameter"] == own)
    fewest = next(n for n in range(1, 9) if n * longest - (n - 1) * lap >= length)
    lengths = [halves / 2 for halves in range(4 * lap, 2 * longest + 1)]
    splits = [s for s in combinations_with_replacement(lengths, fewest) if sum(s) - (fewest - 1) * lap == length]
    for bars in combinations_with_replacement(splits + [()] * order["allow_unmet"], mark["quantity"]):
        yield own, length * bars.count(()), [(own, segment, mark["period"]) for split in bars for segment in split]


def _product_ways(order, made):
    unit = sum(bar["length"] * bar["quantity"] for bar in made["modes"][0]["bars"])
    for modes in combinations_with_replacement(made["modes"] + [None] * order["allow_unmet"], made["quantity"]):
        bars = [bar for mode in modes if mode for bar in mode["bars"] for _ in range(bar["quantity"])]
        yield unit * modes.count(None), [(bar["diameter"], bar["length"], made["period"]) for bar in bars]


def usable(order, line):
    trim = 0 if line.get("remnant") else order["trim"]
    return line["length"] - trim - max(trim, order.get("grip", 0))


def _cutter(order):
    def price(line):
        return line.get("cost", math.pi / 4 * line["diameter"] ** 2 * line["length"] * 10 * 7850e-9)

    @cache
    def cut(size, pieces, left):
        """The least cost of (length, due) pieces: the first shares a bar with some of the others."""
        stock = [line for line in order["stock"] if line["diameter"] == size]
        left = left or tuple(line.get("quantity") or math.inf for line in stock)
        if not pieces or not stock:
            return math.inf if pieces else 0
        longest, best = max(stock, key=lambda line: line["length"]), math.inf
        for others in {others for n in range(len(pieces)) for others in combinations(pieces[1:], n)}:
            bar = (pieces[0], *others)
            taken = sum(length for length, _ in bar) + len(others) * order["kerf"]
            held = sum(length * (due - min(due for _, due in bar)) for length, due in bar)
            rest = tuple(sorted((Counter(pieces) - Counter(bar)).elements()))
            for index, line in enumerate(stock):
                fits = taken <= usable(order, line) + 1e-9 and len(bar) <= order.get("max_pieces_per_bar", len(bar))
                if left[index] and fits:
                    cost = price(line) + order["holding_rate"] * held * price(longest) / longest["length"]
                    best = min(best, cost + cut(size, rest, tuple(n - (k == index) for k, n in enumerate(left))))
        return best

    return cut


def unmet_length(order, plan):
    lengths = {mark["id"]: mark["length"] for mark in order["marks"]}
    lengths |= {
        p["id"]: sum(bar["length"] * bar["quantity"] for bar in p["modes"][0]["bars"]) for p in order["products"]
    }
    return round(sum(lengths[line.mark or line.product] * line.quantity for line in plan.unmet), 6)
