"""Beam orders for the benchmarks: seeded ones, and the public instances."""

import math
import random
from pathlib import Path

from benchmarks.measuring import Order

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


def endless() -> Order:
    """Keeps a worker busy: its set-up costs leave a gap open, and it has an hour."""
    return workshop(80, 0) | {"setup_cost": 2000, "options": {"time_limit": 3600}}


def classic(path: Path) -> Order:
    """BPPLIB's cutting stock format: the number of lengths, the bar, then a length and a quantity a line."""
    numbers = [int(word) for word in path.read_text().split()]
    pieces = [{"length": numbers[at], "quantity": numbers[at + 1]} for at in range(2, len(numbers), 2)]
    return {"stock": [{"length": numbers[1], "cost": 1}], "pieces": pieces}
