"""Pallet orders for the tests: written in short, or drawn from a seed."""

import math
import random
from itertools import pairwise

from solvers.registry import KINDS
from tests.solvers.counting import Counted

PALLETS = KINDS["pallets"]
METHODS = ("auto", "greedy", "grasp", "matheuristic")


def box(name, length, width, height, quantity=1, **more):
    return {"id": name, "length": length, "width": width, "height": height, "quantity": quantity} | more


def order_of(length, width, max_height, *boxes, max_weight=None, quantity=None, **rules):
    pallet = {"length": length, "width": width, "max_height": max_height}
    return {"pallet": pallet | {"max_weight": max_weight, "quantity": quantity}, "boxes": list(boxes)} | rules


def plan_for(order, method="auto", looks=300, **options):
    """The tracker has passed it through the checker."""
    PALLETS.warm_up()
    return PALLETS.solve(PALLETS.read_order(order | {"options": {"method": method} | options}), Counted(looks))


def mixed(seed):
    """Up to about 100 boxes, with every rule on or off, in whole numbers or in six decimals."""
    draw = random.Random(seed)
    decimals = draw.choice([0, 0, 6])
    boxes = [
        box(
            f"b{number}",
            round(draw.uniform(150, 600), decimals),
            round(draw.uniform(draw.choice([60, 200]), 450), decimals),
            draw.choice([200, 200, 203, 208, 350]),
            draw.choice([0, 1, 2, 5, 9, 25]),
            weight=round(draw.uniform(0, 30), 2),
            rotatable=draw.random() < 0.8,
            family=draw.choice([None, None, "a", "b"]),
            stackability=draw.choice([0, 0, 1, 2.5]),
        )
        for number in range(draw.randint(1, 12))
    ]
    rules = {
        "max_weight": draw.choice([None, 300]),
        "min_fill": draw.choice([0, 0.4, 0.6, None]),
        "min_support": draw.choice([0, 0, 0.5, 0.7, 1]),
        "height_tolerance": draw.choice([0, 5]),
        "contiguity": draw.random() < 0.8,
        "visibility": draw.random() < 0.8,
    }
    if draw.random() < 0.3:
        rules |= {"allow_unmet": True, "quantity": draw.randint(1, 3)}
    if seed % 3 == 2:
        stricter = random.Random(-seed)
        rules |= {name: stricter.random() < 0.7 for name in ("strong_contiguity", "strict_stackability")}
        rules["max_gap"] = stricter.choice([None, 0, 30])
    return order_of(1200, round(draw.uniform(800, 1000), decimals), 1100, *boxes, **rules)


def tiny(seed):
    """Up to six boxes on a pallet of 3 x 2 or 3 x 3, few enough to try everything."""
    draw = random.Random(seed)
    sizes = [(1, 2), (2, 2), (3, 1), (3, 2), (2, 1), (3, 2)]
    boxes = [
        box(
            f"b{number}",
            *draw.choice(sizes),
            draw.randint(1, 3),
            draw.randint(1, 2),
            weight=draw.randint(1, 4),
            rotatable=draw.random() < 0.7,
            family=draw.choice([None, None, "a", "b"]),
            stackability=draw.randint(0, 2),
        )
        for number in range(3)
    ]
    rules = {"min_fill": draw.choice([0.3, 0.6, None, 1]), "height_tolerance": draw.randint(0, 1)}
    if seed % 4 == 3:
        rules |= {"strong_contiguity": True, "strict_stackability": True}
    return order_of(3, draw.randint(2, 3), draw.randint(3, 6), *boxes, max_weight=draw.choice([None, 8]), **rules)


def planted(seed):
    """Returns an order and a number of pallets that its boxes fill wholly, in layers of up to three plain grids."""
    draw = random.Random(seed)
    length, width, height = 1200, draw.choice([840, 960]), draw.randint(100, 300)
    pallets, layers, boxes = draw.randint(2, 3), draw.randint(1, 2), []
    for design in range(draw.randint(1, 2)):
        cuts = [0, *sorted(draw.sample(range(240, length - 200, 180), draw.randint(1, 2))), length]
        for left, right in pairwise(cuts):
            columns, rows = draw.randint(1, 1 + (right - left) // 250), draw.randint(1, 4)
            quantity = columns * rows * layers * (1 if design else pallets)
            size = math.floor((right - left) / columns * 1000) / 1000, width / rows, height
            boxes.append(box(f"b{len(boxes)}", *size, quantity, rotatable=draw.random() < 0.6))
    return order_of(length, width, layers * height, *boxes, min_fill=0.75), pallets + design
