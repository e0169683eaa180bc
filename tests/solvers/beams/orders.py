"""Seeded beam orders that mix every field."""

import random

import numpy as np

from solvers.algorithms.bars.auto import optimise
from solvers.algorithms.bars.construction.sequential_heuristic import construct
from solvers.algorithms.bars.solution import Search
from solvers.beams.instance import split
from solvers.core.run import Run
from solvers.core.steps import finish, limited, until
from solvers.core.tracker import Tracker
from solvers.registry import KINDS


def random_order(seed, lines=3, most=2, stock_lines=3):
    rng = random.Random(seed)
    noise = rng.choice([0, 0, 0, 0.5, 0.333333])
    profiles = rng.choice([[None], [None], [None], ["IPE", "HEB"]])
    order = {"stock": [], "pieces": []}
    for index in range(rng.randint(len(profiles), stock_lines)):
        line = {"id": f"s{index}", "length": rng.choice([100, 120, rng.randint(70, 150)])}
        order["stock"].append(line | {"profile": profiles[index % len(profiles)]})
        _maybe(rng, order["stock"][-1], quantity=rng.randint(1, most * lines // 2), remnant=True)
        _maybe(rng, order["stock"][-1], cost=rng.choice([0, 10, 10, round(rng.uniform(5, 20), 2)]))
    for index in range(rng.randint(1, lines)):
        length = round(rng.choice([20, 25, 50, rng.randint(8, 62), rng.randint(8, 62)]) + noise * rng.randint(0, 1), 6)
        line = {"id": f"p{index}", "length": length, "quantity": rng.randint(1, most), "profile": rng.choice(profiles)}
        order["pieces"].append(line)
        _maybe(rng, line, 0.15, on_hand=1, max_extra=rng.randint(1, 2))
    _maybe(rng, order, kerf=rng.choice([1, 2.5]), trim=rng.choice([1, 3]), min_remnant=rng.choice([0, 15, 30]))
    _maybe(rng, order, 0.3, allow_unmet=True)
    if rng.random() < 0.35:
        order["objective"] = "scrap"
        _maybe(rng, order, scrap_penalty=rng.choice([0.5, 3]), remnant_discount=rng.choice([0, 0.5]))
        _maybe(rng, order, negligible_scrap=rng.choice([0, 4, 40]))
    else:
        _maybe(rng, order, remnant_value=rng.choice([0.3, 0.5, 1]), setup_cost=rng.choice([0.7, 5, 60]))
    return order


def clamped_order(seed, **sizes):
    """A random order for a saw with a clamp, a limit on pieces, or both."""
    rng, order = random.Random(-seed), random_order(seed, **sizes) | {"allow_unmet": True}
    _maybe(rng, order, 0.7, grip=rng.choice([2, 9, 35]), max_pieces_per_bar=rng.randint(1, 3))
    return order


def mitred_order(seed, lines=3, most=2):
    """One profile with mitres and flips, and the fields of the objective `cost`."""
    rng, order = random.Random(seed), clamped_order(seed, lines=lines, most=most) | {"objective": "cost"}
    if seed % 3:
        order.pop("max_pieces_per_bar", None)
    angles, height = rng.choice([[45, -45], [45, -45, 0, 30], [60, -22.5, 10, 0]]), rng.choice([4.1, 7.3])
    order["stock"] = [line | {"profile": None} for line in order["stock"]]
    for piece in order["pieces"]:
        piece |= {"profile": None, "length": max(piece["length"], 26), "max_extra": 0, "height": height}
        piece |= {"start_angle": rng.choice(angles), "end_angle": rng.choice(angles)}
        piece["flips"] = rng.sample(["roll", "reverse", "reverse_roll"], rng.randint(0, 3))
    order["pieces"][0] |= {"start_angle": angles[0], "on_hand": 0}
    return order


def _maybe(rng, into, chance=0.45, **fields):
    into.update({name: value for name, value in fields.items() if rng.random() < chance})


def order_of(stock, pieces, **fields):
    """Lines may be given as a length, as (length, quantity) or in full."""

    def line(short):
        if isinstance(short, dict):
            return short
        return dict(zip(("length", "quantity"), short if isinstance(short, tuple) else (short,), strict=False))

    return {"stock": [line(bar) for bar in stock], "pieces": [line(piece) for piece in pieces], **fields}


def problem_of(order):
    """The engine's problem for the order's first profile."""
    return split(KINDS["beams"].read_order(order))[0].problem


def started(problem):
    """A search of the engine that has the plan of first-fit decreasing, and no one to report to."""
    search = Search(problem, Tracker(Run(600), 0, None, None), np.random.default_rng(0))

    def first_fit():
        search.offer((yield from construct(problem)))

    finish(first_fit())
    return search


def in_steps(order, work, done=lambda search: False):
    """The engine's search on the order's first profile, ended by its work or by `done`, and not by the clock."""
    search = started(problem_of(order))
    finish(until(lambda: done(search), limited(work, optimise(search))))
    return search


def planted_order(seed):
    """An order whose pieces were cut from its stock with no waste, and the cost of that plan. No bar is to spare."""
    rng, kerf = random.Random(seed), 3
    stock, pieces = [], []
    for length in rng.sample([6000, 7500, 9000, 12000], rng.randint(1, 3)):
        stock.append({"length": length, "quantity": 0, "cost": round(length / rng.uniform(90, 110), 2)})
        for _ in range(rng.randint(1, 3)):
            count, marks = rng.randint(1, 3), sorted(rng.sample(range(400, length - 400, 7), rng.randint(1, 3)))
            stock[-1]["quantity"] += count
            ends = zip([0, *marks], [*marks, length + kerf], strict=True)
            pieces += [{"length": end - start - kerf, "quantity": count} for start, end in ends]
    return {"kerf": kerf, "stock": stock, "pieces": pieces}, sum(bar["cost"] * bar["quantity"] for bar in stock)
