"""Plate orders for the tests."""

import random

from solvers import SolveError
from solvers.registry import KINDS
from tests.solvers.counting import Counted

METHODS = ("auto", "exact", "greedy")
PLATES = KINDS["plates"]


def outcome(order, pauses=2000, **options):
    """The plan, or the code of the failure."""
    PLATES.warm_up()
    try:
        return PLATES.solve(PLATES.read_order(order | {"options": options}), Counted(pauses))
    except SolveError as error:
        return error.code


def order_of(stock, pieces, **fields):
    """Lines may be given as (length, width), as (length, width, quantity) or in full."""

    def line(short):
        return short if isinstance(short, dict) else dict(zip(("length", "width", "quantity"), short, strict=False))

    return {"stock": [line(plate) for plate in stock], "pieces": [line(piece) for piece in pieces], **fields}


def grain(length, width, quantity=1, **fields):
    return {"length": length, "width": width, "quantity": quantity, "rotatable": False, **fields}


def random_order(seed, lines=4, most=3, pieces=7, largest=8):
    """Mixes every field. Each piece fits its material's first stock line."""
    rng = random.Random(seed)
    scale, noise = rng.choice([(1, 0), (1, 0), (1, 0.5), (137, 1), (250, 0.333333)])

    def sides(least, greatest):
        return {
            s: round(rng.randint(least, greatest) * scale + noise * rng.randint(0, 1), 6) for s in ("length", "width")
        }

    materials = rng.choice([[None], [None], [None], [None], ["oak", "ash"]])
    order = {"objective": rng.choice(["cost", "value"]), "stock": [], "pieces": []}
    for index in range(len(materials) + rng.choice([0, 0, 1, 2])):
        plate = sides(10, 14) if index < len(materials) else sides(5, 14)
        order["stock"].append(plate | {"material": materials[index % len(materials)]})
        _maybe(rng, order["stock"][-1], 1 if order["objective"] == "value" else 0.4, quantity=rng.choice([1, 1, 2]))
        _maybe(rng, order["stock"][-1], remnant=True, cost=rng.choice([0, 10, 10, round(rng.uniform(5, 20), 2)]))
    while len(order["pieces"]) < lines and pieces:
        line = sides(2, largest) | {"quantity": min(pieces, rng.randint(1, most)), "material": rng.choice(materials)}
        _maybe(rng, line, rotatable=False, value=rng.choice([0, 1, 7, round(rng.uniform(1, 50), 2)]))
        _maybe(rng, line, 0.04, width=0.001)
        order["pieces"].append(line)
        pieces -= line["quantity"]
    _maybe(rng, order, kerf=rng.choice([1, 0.25]) * scale, trim=0.5 * scale, allow_unmet=True)
    _maybe(rng, order, min_remnant=sides(1, 4))
    staged = {"stages": rng.choice([1, 2, 2, 3, 3, 5]), "first_cut": rng.choice(["any", "along_length", "along_width"])}
    return order | rng.choice([{}, {"cutting": "free"}, staged, staged])


def _maybe(rng, into, chance=0.4, **fields):
    into.update({name: value for name, value in fields.items() if rng.random() < chance})


def rank(order, plan):
    """As brute force gives it."""
    if order.get("objective") == "value":
        return 0, -plan.objective
    pieces = [order["pieces"][int(row.piece) - 1] | {"quantity": row.quantity} for row in plan.unmet]
    return sum(piece["length"] * piece["width"] * piece["quantity"] for piece in pieces), plan.objective
