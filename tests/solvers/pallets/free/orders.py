"""Orders with free stacking for the tests: written in short, or drawn from a seed."""

import random

from tests.solvers.pallets.orders import PALLETS, box, order_of

SIDES = ("length", "width", "height")


def free(length, width, max_height, *boxes, overhang=0, **rules):
    order = order_of(length, width, max_height, *boxes, stacking="free", **rules)
    return order | {"pallet": order["pallet"] | {"overhang": overhang}}


def violations(order, *loads):
    draft = PALLETS.read_draft({"pallets": [{"placements": list(load)} for load in loads]})
    return PALLETS.check(PALLETS.read_order(order | {"allow_unmet": True}), draft).violations


def mixed(seed):
    """Up to about 100 boxes, with every rule on or off, in whole numbers or in six decimals."""
    draw = random.Random(seed)
    decimals, weighed = draw.choice([0, 0, 6]), draw.random() < 0.8
    boxes = [
        box(
            f"b{number}",
            round(draw.uniform(150, 700), decimals),
            round(draw.uniform(100, 450), decimals),
            draw.choice([200, 200, 203, 208, 350, 120, draw.choice([3, 120])]),
            draw.choice([1, 1, 2, 5, 9, 25]),
            weight=draw.choice([0, 1, 1, 1]) * round(draw.uniform(0, 30), 2) * weighed,
            rotatable=draw.random() < 0.8,
            stackability=draw.choice([0, 0, 0, 1, 2.5]),
            up=draw.choice([None, None, ["length", "height"], ["width"], list(SIDES)]),
            max_load=draw.choice([None, None, None, 0, 20, 55.5]),
            max_above=draw.choice([None, None, None, None, 0, 2]),
        )
        for number in range(draw.randint(1, 12))
    ]
    rules = {
        "max_weight": draw.choice([None, 300]),
        "min_support": draw.choice([None, None, 0, 0.4, 0.9, 1]),
        "height_tolerance": draw.choice([None, 0, 10]),
        "overhang": draw.choice([0, 0, 25, 200]),
    }
    if draw.random() < 0.3:
        rules |= {"allow_unmet": True, "quantity": draw.randint(1, 3)}
    return free(1200, round(draw.uniform(800, 1000), decimals), 1100, *boxes, **rules)


def tiny(seed):
    """Four boxes on a pallet of 3 x 2, few enough to try every whole place."""
    draw = random.Random(seed)
    boxes = [
        box(
            f"b{number}",
            *draw.choice([(2, 2), (3, 1), (3, 2), (2, 1), (2, 2)]),
            draw.randint(1, 2),
            quantity,
            weight=draw.randint(1, 4),
            rotatable=draw.random() < 0.7,
            stackability=draw.randint(0, 1),
            up=draw.choice([None, None, ["height", "width"]]),
            max_load=draw.choice([None, None, 0, 3]),
            max_above=draw.choice([None, None, 1]),
        )
        for number, quantity in enumerate((2, 1, 1))
    ]
    rules = {"min_support": draw.choice([0.6, 0.6, 1]), "max_weight": draw.choice([None, 8])}
    return free(3, 2, draw.randint(2, 5), *boxes, height_tolerance=0, **rules)


def planted(seed):
    """Returns an order whose boxes come from cutting up one or two full pallets, and that number of pallets."""
    draw, pallets = random.Random(seed), 1 + seed % 2
    parts = [[1200, 800, 1000] for _ in range(pallets)]
    for _ in range(5 * pallets):
        part, axis = max(parts, key=lambda sides: sides[0] * sides[1] * sides[2]), draw.randrange(3)
        parts.append(part.copy())
        parts[-1][axis] = round(part[axis] * draw.uniform(0.3, 0.7))
        part[axis] -= parts[-1][axis]
    boxes = [box(f"b{number}", *sides, weight=draw.randint(1, 20)) for number, sides in enumerate(parts)]
    return free(1200, 800, 1000, *boxes, quantity=pallets), pallets
