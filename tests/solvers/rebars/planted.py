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
