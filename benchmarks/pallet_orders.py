"""Pallet orders for the benchmarks: seeded ones, and readers for the public ones."""

import csv
import random
import re
from pathlib import Path

from benchmarks.measuring import Order


def warehouse(types: int, boxes: int, families: int, seed: int, sides: tuple[int, int] = (150, 420)) -> Order:
    """Cartons on Euro pallets. A family's cartons have one stackability and heights within 10 mm; a few sell most."""
    draw = random.Random(f"warehouse {types} {boxes} {families} {seed}")
    ranges = [(draw.randint(120, 380), draw.randint(1, 10)) for _ in range(families)]
    sold = draw.choices(range(types), [draw.lognormvariate(0, 1) for _ in range(types)], k=boxes - types)
    quantities = [1] * types
    for line in sold:
        quantities[line] += 1
    lines = []
    for quantity in quantities:
        family = draw.randrange(families)
        width, length = sorted(draw.randint(*sides) for _ in range(2))
        height = ranges[family][0] + draw.choice([0, 0, 0, 2, 5, 10])
        weight = round(length * width * height * draw.uniform(0.15, 0.7) / 10**6, 3)
        size = {"length": length, "width": width, "height": height, "weight": weight}
        lines.append(size | {"quantity": quantity, "family": f"f{family}", "stackability": ranges[family][1]})
    pallet = {"length": 1200, "width": 800, "max_height": 1600, "max_weight": 900}
    return {"pallet": pallet, "height_tolerance": 10, "boxes": lines}


def without_families(order: Order) -> Order:
    """The same boxes, of which those may share a carrying layer whose heights are within the tolerance."""
    return order | {"boxes": [box | {"family": None} for box in order["boxes"]]}


def company(path: Path) -> Order:
    """A .pbp file, with the thesis's fill factor of 0.55 and no weight limit.

    It holds the number of boxes; the pallet's height, width and length; two numbers that the thesis does not use; the
    number of families and their stackabilities; and each box's quantity, family, height, width, length and weight.
    """
    numbers = [int(float(word)) for word in re.findall(r"[\d.]+", path.read_text())]
    _, max_height, pallet_width, pallet_length, _, _, families = numbers[:7]
    stackabilities, rest = numbers[7 : 7 + families], numbers[7 + families :]
    fields = ("quantity", "family", "height", "width", "length", "weight")
    boxes = [dict(zip(fields, rest[at : at + len(fields)], strict=True)) for at in range(0, len(rest), len(fields))]
    return {
        "pallet": {"length": pallet_length, "width": pallet_width, "max_height": max_height},
        "min_fill": 0.55,
        "boxes": [box | {"stackability": stackabilities[box["family"]]} for box in boxes],
    }


def freely(order: Order) -> Order:
    """The same order with free stacking."""
    return order | {"stacking": "free"}


def container(items: Path) -> Order:
    """A container of Bischoff and Ratcliff in PackingSolver's files NAME_items.csv and NAME_bins.csv.

    The most volume is to be loaded, with every box wholly supported.
    """
    with items.open() as boxes, items.with_name(items.name.replace("_items", "_bins")).open() as bins:
        rows, hold = list(csv.DictReader(boxes)), next(csv.DictReader(bins))
    # A rotation's last letter is the side that stands upright.
    sides = {"X": "length", "Y": "width", "Z": "height"}
    lines = [
        {name: row[axis] for axis, name in sides.items()}
        | {
            "quantity": row["COPIES"],
            "up": sorted({sides[key[-1]] for key in row if "ROTATION" in key and row[key] == "1"}),
        }
        for row in rows
    ]
    pallet = {"length": hold["X"], "width": hold["Y"], "max_height": hold["Z"], "quantity": 1}
    rules = {"unit": "cm", "min_support": 1, "height_tolerance": 0, "allow_unmet": True}
    return freely(rules | {"pallet": pallet, "boxes": lines})
