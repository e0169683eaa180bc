"""Beam orders for the benchmarks: seeded ones, and the public instances."""

import math
import random
import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np

from benchmarks.measuring import Order
from solvers.beams.geometry import flipped

ALL_FLIPS = ("roll", "reverse", "reverse_roll")

# Table 1 of Gracia et al.: stock lengths, piece lengths, and a piece's least and greatest share of the mean stock.
PAPER_CLASSES = {
    1: (3, 5, 0.01, 0.2), 2: (5, 10, 0.01, 0.2), 3: (7, 10, 0.01, 0.2), 4: (3, 5, 0.1, 0.8), 5: (5, 10, 0.1, 0.8),
    6: (7, 10, 0.1, 0.8), 7: (3, 5, 0.01, 0.8), 8: (5, 10, 0.01, 0.8), 9: (7, 10, 0.01, 0.8), 10: (7, 20, 0.01, 0.8),
}  # fmt: skip


def paper_class(number: int, seed: int) -> Order:
    """An order by the recipe of the paper's section 4.2."""
    bars, sizes, least, greatest = PAPER_CLASSES[number]
    rng = random.Random(1000 * number + seed)
    stock = [{"length": rng.randint(100, 1000), "quantity": rng.randint(1, 50 * sizes)} for _ in range(bars)]
    mean = sum(bar["length"] for bar in stock) / bars
    shortest, longest = math.ceil(least * mean), math.floor(greatest * mean)
    pieces = [{"length": rng.randint(shortest, longest), "quantity": rng.randint(1, 10)} for _ in range(sizes)]
    return {"stock": stock, "pieces": pieces}


def workshop(
    sizes: int, seed: int, span: tuple[int, int] = (900, 9000), bars: tuple[int, ...] = (6100, 12100, 15100),
    remnants: int = 0, decimals: int = 0,
) -> Order:  # fmt: skip
    """Distinct lengths in millimetres, mostly in small quantities, with a kerf and a trim."""
    rng = random.Random(seed)
    scale = 10**decimals
    lengths = rng.sample(range(span[0] * scale, span[1] * scale + 1), sizes)
    rack = [{"length": rng.randint(500, 6000), "quantity": 1, "remnant": True} for _ in range(remnants)]
    return {
        "kerf": 3,
        "trim": 10,
        "stock": [{"length": length} for length in bars] + rack,
        "pieces": [{"length": length / scale, "quantity": 1 + int(rng.expovariate(1 / 6))} for length in lengths],
    }


def mitred_workshop(
    sizes: int, seed: int, span: tuple[int, int] = (400, 3500), angles: Sequence[float] = (-45, -30, 0, 30, 45),
    flips: Sequence[str] = ALL_FLIPS,
) -> Order:  # fmt: skip
    """A workshop order of tubes that are 80 mm deep, with an angle drawn for each end."""
    rng, order = random.Random(seed), workshop(sizes, seed, span, bars=(6000,))
    for piece in order["pieces"]:
        piece |= {"start_angle": rng.choice(angles), "end_angle": rng.choice(angles), "height": 80, "flips": flips}
    return order


def planted_frames(patterns: int, seed: int) -> tuple[Order, int]:
    """Returns an order made by sawing bars at shared mitres, with half a percent left over, and the number of bars."""
    rng, pieces, bars = random.Random(seed), [], 0
    for _ in range(patterns):
        count, cuts = rng.randint(1, 3), sorted(rng.sample(range(400, 5700, 350), rng.randint(2, 5)))
        faces = [(0, 0.0), *((at + rng.uniform(0, 60), rng.choice([-45, -30, 0, 22.5, 45])) for at in cuts), (5970, 0)]
        for (begin, start), (stop, end) in pairwise(faces):
            points = sum(50 * math.tan(math.radians(abs(angle))) for angle in (start, end))
            length = math.floor(stop - begin + points - 3 / math.cos(math.radians(end)))
            ends = flipped(start, end, rng.choice([None, *ALL_FLIPS]))
            pieces.append({"length": length, "quantity": count, "start_angle": ends[0], "end_angle": ends[1]})
        bars += count
    pieces = [piece | {"height": 100, "flips": ALL_FLIPS} for piece in pieces]
    return {"kerf": 3, "stock": [{"length": 6000, "cost": 1}], "pieces": pieces}, bars


def planted_patterns(patterns: int, seed: int) -> tuple[Order, int]:
    """Returns an order that so many patterns cut with almost no waste, and its bars. A bar costs 100 set-ups."""
    rng, demand, bars = random.Random(seed), Counter[int](), 0
    widths = rng.sample(range(900, 2600, 10), patterns + patterns // 2)
    for _ in range(patterns):
        while not 5980 <= sum(pattern := rng.choices(widths, k=rng.randint(3, 5))) <= 6000:
            pass
        count = rng.randint(2, 15)
        demand.update(pattern * count)
        bars += count
    pieces = [{"length": length, "quantity": quantity} for length, quantity in demand.items()]
    return {"setup_cost": 1, "stock": [{"length": 6000, "cost": 100}], "pieces": pieces}, bars


def endless() -> Order:
    """Keeps a worker busy: its set-up costs leave a gap open, and it has an hour."""
    return workshop(80, 0) | {"setup_cost": 2000, "options": {"time_limit": 3600}}


def classic(path: Path) -> Order:
    """BPPLIB's cutting stock format: the number of lengths, the bar, then a length and a quantity a line."""
    numbers = [int(word) for word in path.read_text().split()]
    pieces = [{"length": numbers[at], "quantity": numbers[at + 1]} for at in range(2, len(numbers), 2)]
    return {"stock": [{"length": numbers[1], "cost": 1}], "pieces": pieces}


def pattern_test(path: Path) -> Order:
    """The pieces of the plan in a PRX file of Goulimis's test set. A set-up costs a hundredth of a reel.

    The file's section 1 has the widths, 3 has the run lengths, and 4 has a row for each pattern.
    """
    header, *rest = re.split(r"^\s*PRX([1-9])\b", path.read_text(), flags=re.MULTILINE)
    sections = dict(zip(rest[::2], rest[1::2], strict=True))
    widths, runs, rows = (np.array(re.findall(r"\d+", sections[number]), int) for number in "134")
    demands = runs @ rows[: len(runs) * len(widths)].reshape(len(runs), -1)
    [reel] = (int(line.split()[1]) for line in header.splitlines() if "Max Width" in line)
    pieces = [{"length": int(width), "quantity": int(n)} for width, n in zip(widths, demands, strict=True) if n]
    return {"setup_cost": 1, "stock": [{"length": reel, "cost": 100}], "pieces": pieces}
