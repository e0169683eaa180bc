"""Precast orders for tests: the paper's cwp000, and seeded ones that reach every rule."""

import random

from solvers.precast import solve

CWP000 = {
    "periods": 3,
    "overlap": 300,
    "remnant_lengths": [2000, 5000, 6000, 8000],
    "molds": [{"id": "short", "length": 5950, "quantity": 4}, {"id": "long", "length": 11950}],
    "beam_types": [
        {
            "id": "T1",
            "curing_periods": 1,
            "bars": 1,
            "beams": [{"id": "a", "length": 1120, "quantity": 5}, {"id": "b", "length": 3300, "quantity": 10}],
        }
    ],
    "stock": [{"id": "new", "length": 12000, "quantity": 30}]
    + [
        {"id": f"r{metres}", "length": 1000 * metres, "quantity": quantity, "remnant": True}
        for metres, quantity in ((2, 16), (5, 28), (6, 25), (8, 29))
    ],
}
WEIGHTS = ("makespan", "new_bar_waste", "remnant_making_waste", "remnant_waste")


def solved(order, **options):
    """Solves the order with so long a time limit that the search ends by itself, even on a busy machine."""
    return solve(order | {"options": {"time_limit": 600, **options}})


def beam_type(*beams, curing=1, bars=0):
    """From (length, quantity) pairs."""
    return {"curing_periods": curing, "bars": bars, "beams": [{"length": n, "quantity": q} for n, q in beams]}


def random_order(seed, types=2, lengths=2, most=2, molds=2):
    rng = random.Random(seed)
    mold_lines = [{"length": rng.randint(4, 12), "quantity": rng.randint(1, 2)} for _ in range(rng.randint(1, molds))]
    longest, allow_unmet = max(mold["length"] for mold in mold_lines), rng.random() < 0.4

    def beams():
        number = rng.randint(1, lengths)
        return [(rng.randint(1, longest + allow_unmet), rng.randint(1, most)) for _ in range(number)]

    def stock(shortest, longest, remnant):
        quantity = rng.choice([None, 0, 1, 2, 3, 5, 2 * most * types])
        return {"length": rng.randint(shortest, longest), "quantity": quantity, "remnant": remnant}

    return {
        "unit": rng.choice(["m", "m", "ft", "cm"]),
        "molds": mold_lines,
        "beam_types": [
            beam_type(*beams(), curing=rng.randint(1, 4), bars=rng.randint(0, 2)) for _ in range(rng.randint(1, types))
        ],
        "stock": [stock(10, 26, False) for _ in range(rng.randint(0, 2))]
        + [stock(2, 12, True) for _ in range(rng.randint(0, 3))],
        "periods": rng.choice([None, rng.randint(1, 2 * most * types), rng.randint(3, 4 * most * types)]),
        "overlap": rng.choice([None, 0, 1, 2]),
        "remnant_lengths": rng.sample(range(2, 9), rng.randint(0, 2)),
        "weights": {name: rng.choice([0, 0.3, 1, 2.5]) for name in WEIGHTS if rng.random() < 0.4},
        "allow_unmet": allow_unmet,
    }


def wide_weights_order(seed, **sizes):
    """A random order whose weights range from 0.001 to the greatest allowed, so that one waste can cost over 1e7."""
    rng = random.Random(f"weights {seed}")
    weights = {name: rng.choice([0.001, 0.001, 0.013, 1, 999_999.99, 10**6]) for name in WEIGHTS}
    return random_order(seed, **sizes) | {"weights": weights}
