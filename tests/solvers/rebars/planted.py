"""Seeded rebar orders that are made from a plan, so that a valid plan and its cost are known without any search."""

import random
from collections import Counter


def planted_order(seed, patterns=8, waste=0.05, limited=True, costs=None):
    """Returns an order, and the cost of the planted plan. With `limited`, the stock is exactly that plan's bars."""
    rng = random.Random(f"planted {seed}")
    costs = costs or {size: round(size**2 * rng.uniform(0.09, 0.12), 2) for size in (10, 12, 14)}
    used, marks, products = Counter(), [], []
    for _ in range(patterns):
        size, bars = rng.choice(list(costs)), rng.choice([1, 2, 2, 3, 5, 6, 20])
        used[size] += bars
        for length in _lengths(rng, int(11950 * (1 - waste * rng.random()))):
            pieces = {"diameter": size, "length": length}
            if rng.random() < 0.8:
                marks.append(pieces | {"quantity": bars})
                continue
            decoy = {"diameter": rng.choice(list(costs)), "length": rng.randint(2000, 6000), "quantity": 2}
            products.append({"quantity": bars, "modes": rng.sample([{"bars": [pieces]}, {"bars": [decoy]}], 2)})
    stock = [
        {"id": f"d{size}", "diameter": size, "length": 12000, "cost": cost, "quantity": used[size] if limited else None}
        for size, cost in costs.items()
    ]
    order = {"trim": 25, "max_diameter_change": 2, "stock": stock, "marks": marks, "products": products}
    return order, sum(costs[size] * bars for size, bars in used.items())


def _lengths(rng, room):
    lengths = []
    while room > 8000 or (room > 4000 and rng.random() < 0.6):
        lengths.append(rng.randint(2000, room - 2000))
        room -= lengths[-1]
    return [*lengths, room]


def planted_laps(seed, lapped=3, most=6):
    """Returns an order whose lapped marks fill the planted bars exactly, and the number of those bars."""
    rng, marks, bars = random.Random(f"laps {seed}"), [], 0
    for _ in range(lapped):
        quantity, count, segments = rng.randint(1, most), rng.choice([2, 2, 3]), []
        while sum(segments) - (count - 1) * 600 <= (count - 1) * 11400 + 600:  # until fewer segments do not reach
            segments = [rng.randint(4000, 11000) for _ in range(count)]
        marks.append({"length": sum(segments) - (count - 1) * 600, "quantity": quantity, "lap": 600})
        marks += [{"length": 12000 - 3 - segment, "quantity": quantity} for segment in segments]
        bars += count * quantity
    stock = [{"diameter": 12, "length": 12000, "cost": 1}]
    return {
        "kerf": 3,
        "max_pieces_per_bar": 2,
        "stock": stock,
        "marks": [mark | {"diameter": 12} for mark in marks],
    }, bars
