"""Seeded rebar orders for the benchmarks, after the recipes of the two papers."""

import random

from benchmarks.measuring import Order

DIAMETERS = tuple(range(8, 34, 2))
# Table 5.1 of Altinpulluk, by project: design diameters, the shortest length in cm, and distinct lengths.
PROJECTS = {1: (6, 20, 268), 2: (12, 40, 254), 3: (7, 62, 126), 4: (8, 60, 457), 5: (5, 43, 218)}
# Section 6.3 of Lemos et al.: the range of the pieces' lengths in cm.
PIECE_SIZES = {"small": (120, 360), "varied": (120, 840), "large": (360, 840)}
_BAR = 1200


def project(number: int, marks: int, periods: int, seed: int) -> Order:
    """A bar schedule. The thesis's projects are not published, so the spread of lengths and quantities is ours."""
    diameters, shortest, distinct = PROJECTS[number]
    rng = random.Random(f"project {number} {marks} {periods} {seed}")
    candidates = range(shortest, _BAR + 1)
    # Designers favour middle lengths, and multiples of 5 cm.
    liking = [(1 + min(x - shortest, (_BAR - x) / 2)) * (6 if x % 5 == 0 else 1) for x in candidates]
    ranked = sorted(zip(candidates, liking, strict=True), key=lambda pair: rng.expovariate(pair[1]))
    lengths = [length for length, _ in ranked[:distinct]]
    lines = [
        {
            "diameter": DIAMETERS[rng.randrange(diameters)],
            "length": rng.choice(lengths),
            "quantity": round(4 * 250 ** rng.random()),
            "period": 1 + rng.randrange(periods),
        }
        for _ in range(marks)
    ]
    stock = [{"diameter": diameter, "length": _BAR} for diameter in DIAMETERS]
    return {"unit": "cm", "max_diameter_change": 4, "holding_rate": 0.01, "stock": stock, "marks": lines}


def factory(lengths: int, diameters: int, modes: int, size: str, seed: int) -> Order:
    """Thirty products. Each pair of length and diameter is in a mode with a chance of one in fifty."""
    rng = random.Random(f"factory {lengths} {diameters} {modes} {size} {seed}")
    shortest, longest = PIECE_SIZES[size]
    sizes = [(x, d) for x in rng.sample(range(shortest, longest + 1), lengths) for d in DIAMETERS[:diameters]]

    def mode() -> Order:
        used = [pair for pair in sizes if rng.randrange(50) == 0] or [rng.choice(sizes)]
        return {"bars": [{"length": x, "diameter": d, "quantity": rng.randint(2, 8)} for x, d in used]}

    stock = [{"diameter": diameter, "length": _BAR, "cost": rng.randint(1, 100)} for diameter in DIAMETERS[:diameters]]
    products = [{"quantity": rng.randint(1, 10), "modes": [mode() for _ in range(modes)]} for _ in range(30)]
    return {"unit": "cm", "stock": stock, "products": products}


def remnant_yard(marks: int, lapped: int, remnants: int, seed: int) -> Order:
    """A lapped schedule in one diameter, with single remnants of 2 m to 11 m at 30% of the price of new steel."""
    order, rng = lapped_project(marks, lapped, 1, seed), random.Random(f"yard {remnants} {seed}")
    lengths = rng.sample(range(200, 1100), remnants)
    rack = [{"length": length, "quantity": 1, "remnant": True, "cost": round(0.003 * length, 2)} for length in lengths]
    stock = [line | {"diameter": 12} for line in [{"length": _BAR, "cost": 12}, *rack]]
    lines = [line | {"diameter": 12, "quantity": 1 + line["quantity"] % 20} for line in order["marks"]]
    return order | {"stock": stock, "marks": lines}


def lapped_project(marks: int, lapped: int, periods: int, seed: int) -> Order:
    """A schedule of project 1 with further marks of 12.5 m to 40 m, whose laps are 50 diameters long."""
    order, rng = project(1, marks, periods, seed), random.Random(f"lapped {marks} {lapped} {periods} {seed}")
    for _ in range(lapped):
        diameter, length = rng.choice(DIAMETERS[:6]), round(1250 * 3.2 ** rng.random())
        quantity, period = round(4 * 50 ** rng.random()), 1 + rng.randrange(periods)
        order["marks"].append(
            {"diameter": diameter, "length": length, "quantity": quantity, "period": period, "lap": 5 * diameter}
        )
    return order
