"""Precast orders: seeded ones, and those of the published files."""

import random
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

from benchmarks.measuring import Order

_PAPER_BEAMS = (1120, 1450, 2350, 2500, 2650, 2950, 3300)
_PAPER_REMNANTS = (2000, 5000, 6000, 8000)


def _beam_type(
    rng: random.Random, lengths: Sequence[float], quantities: tuple[int, int], curing: Sequence[int]
) -> Order:
    beams = [{"length": length, "quantity": rng.randint(*quantities)} for length in lengths]
    return {"curing_periods": rng.choice(curing), "bars": rng.randint(1, 3), "beams": beams}


def paper_plant(types: int, molds: int, seed: int, batch: int = 1) -> Order:
    """After section 6.1 of Araújo, Bonates and Prata, with no horizon and with `batch` times their demands."""
    rng = random.Random(f"paper {types} {molds} {seed}")
    long, held = rng.randint(molds // 4, 3 * molds // 4), 40 * types * batch
    remnants = [{"length": n, "quantity": rng.randint(held // 5, held), "remnant": True} for n in _PAPER_REMNANTS]
    return {
        "molds": [{"length": 5950, "quantity": molds - long}, {"length": 11950, "quantity": long}],
        "beam_types": [
            _beam_type(rng, rng.sample(_PAPER_BEAMS, 6), (17 * batch, 50 * batch), (1, 2, 3)) for _ in range(types)
        ],
        "stock": [{"length": 12000}, *remnants],
        "remnant_lengths": _PAPER_REMNANTS,
        "overlap": 300,
    }


def long_beds(
    types: int, seed: int, beds: Sequence[int] = (140_000,), strand: int = 145_000, decimals: int = 0
) -> Order:
    """Six beds of each length, and 40 lengths of 2 to 12 m in each type."""
    rng = random.Random(f"beds {types} {seed}")

    def lengths() -> list[float]:
        return [round(rng.uniform(2000, 12000), decimals) for _ in range(40)]

    return {
        "molds": [{"length": length, "quantity": 6} for length in beds],
        "beam_types": [_beam_type(rng, lengths(), (1, 40), (1, 2, 3)) for _ in range(types)],
        "stock": [{"length": strand}],
        "remnant_lengths": [6000, 12000],
    }


def mixed_yard(types: int, lengths: int, mold_lengths: int, remnants: int, seed: int) -> Order:
    """Molds of 6 to 18 m, curing times of up to a week, and a rack of single remnants."""
    rng = random.Random(f"yard {types} {lengths} {mold_lengths} {remnants} {seed}")
    molds = [17_950, *rng.sample(range(5950, 17_950, 250), mold_lengths - 1)]
    rack = [{"length": 10 * rng.randint(150, 1100), "quantity": 1, "remnant": True} for _ in range(remnants)]
    return {
        "molds": [{"length": length, "quantity": rng.randint(1, 5)} for length in molds],
        "beam_types": [
            _beam_type(rng, rng.sample(range(1200, 9000, 10), lengths), (1, 20), (1, 2, 3, 5, 7)) for _ in range(types)
        ],
        "stock": [{"length": 12000}, {"length": 18000}, *rack],
        "remnant_lengths": _PAPER_REMNANTS,
        "overlap": 300,
    }


def planted_order(seed: int, mold_lengths: int, spare: int = 0, periods: int = 3) -> Order:
    """Just enough molds, periods and stock for a plan that wastes only `spare` of each bar of stock."""
    rng = random.Random(f"planted {seed}")
    molds = [{"length": n, "quantity": rng.randint(1, 2)} for n in rng.sample(range(3000, 9000, 10), mold_lengths)]
    types: list[Order] = [{"curing_periods": curing, "bars": rng.randint(1, 2), "beams": []} for curing in (1, 2, 1)]
    bars = []
    for length in (mold["length"] for mold in molds for _ in range(mold["quantity"])):
        left = periods
        while left:
            chosen = rng.choice([each for each in types if each["curing_periods"] <= left])
            ends = [0, *sorted(rng.sample(range(500, length - 400, 100), rng.randint(0, 2))), length]
            chosen["beams"] += [{"length": end - start} for start, end in pairwise(ends)]
            bars += [length] * chosen["bars"]
            left -= chosen["curing_periods"]
    rng.shuffle(bars)
    stock = []
    while bars:
        cuts = rng.randint(1, 4)
        stock.append({"length": sum(bars[:cuts]) + spare, "quantity": 1, "remnant": rng.random() < 0.3})
        del bars[:cuts]
    return {"molds": molds, "beam_types": [each for each in types if each["beams"]], "stock": stock, "periods": periods}


def published(path: Path) -> Order:
    """A cwp file of Araújo, Bonates and Prata, in metres."""
    numbers = iter(map(float, path.read_text().split()))

    def take(count: float) -> list[float]:
        return [next(numbers) for _ in range(int(count))]

    types, molds, periods, new, remnants = take(5)
    mold_lines = [{"length": length, "quantity": count} for length, count in Counter(take(molds)).items()]
    beam_types = []
    for _ in range(int(types)):
        curing, lengths, bars = take(3)
        beams = [{"length": n, "quantity": q} for n, q in zip(take(lengths), take(lengths), strict=True)]
        beam_types.append({"curing_periods": curing, "bars": bars, "beams": beams})
    sizes, held = take(new + remnants), take(new + remnants)
    stock = [{"length": sizes[i], "quantity": held[i], "remnant": i >= new} for i in range(len(sizes))]
    rules = {"periods": periods, "remnant_lengths": sizes[int(new) :], "overlap": next(numbers)}
    return {"unit": "m", "molds": mold_lines, "beam_types": beam_types, "stock": stock, **rules}
