"""The best plan for a tiny order in whole numbers under every rule, by trying each cut at each position.

It shares no code with the solver. Parts and pieces are one kerf longer and wider here than they are.
"""

import random
from functools import cache
from itertools import product
from math import inf, prod

from tests.solvers.plates.brute_force import can_lie_apart

RULES = ("roll", "defects", "max_strip", "trimming", "setup_cost", "remnant_value")


def grid_order(seed, *rules):
    """Makes a tiny order that uses the given rules."""
    rng = random.Random(f"{seed} {rules}")
    order = {"kerf": rng.choice([0, 0, 1]), "trim": rng.choice([0, 0, 1]), "stock": [], "pieces": []}
    for _ in range(rng.choice([1, 1, 2])):
        length, width = (rng.randint(*span) + 2 * order["trim"] for span in ((5, 7), (4, 5)))
        plate = {"length": length, "width": width, "cost": rng.randint(8, 14), "quantity": rng.choice([1, 2, 9])}
        spots = [(rng.randrange(length), rng.randrange(width)) for _ in range(rng.randint(1, 2) * ("defects" in rules))]
        plate["defects"] = [
            {"x": x, "y": y, "length": min(rng.randint(1, 2), length - x), "width": 1} for x, y in spots
        ]
        order["stock"].append(plate | {"roll": "roll" in rules and (not order["stock"] or rng.random() < 0.5)})
    for most in (4, 4) if "setup_cost" in rules else (2, 2, 1):
        sides = {"length": rng.randint(1, 4), "width": rng.randint(2, 4)}
        order["pieces"].append(sides | {"quantity": rng.randint(1, most), "rotatable": rng.random() < 0.5})
    if {"max_strip", "trimming", "remnant_value"} & {*rules} or rng.random() < 0.7:
        order |= {
            "stages": rng.choice([1, 2, 2, 3, 3]),
            "first_cut": rng.choice(["any", "along_length", "along_width"]),
        }
    else:
        order["cutting"] = "free"
    fields = {"max_strip": rng.randint(3, 4), "trimming": False, "setup_cost": rng.choice([2, 9, 30])}
    fields["remnant_value"] = rng.choice([0.5, 1])
    order |= {name: value for name, value in fields.items() if name in rules} | {
        "min_remnant": {"length": 2, "width": 2}
    }
    for_value = rng.random() < 0.3 and not {"roll", "setup_cost", "remnant_value"} & {*rules}
    return order | {"objective": "value" if for_value else "cost", "allow_unmet": True}


def best_on_grid(order):
    """Returns the unmet area and the objective of the best plan. A value is negated."""
    pieces = order["pieces"]
    demand = tuple(piece["quantity"] for piece in pieces)
    least = {(0,) * len(demand): 0}
    for plate in order["stock"]:
        states = {(made, 0): cost for made, cost in least.items()}
        for load, cost in _loads(order, plate, demand):
            for ((made, used), spent), count in product(list(states.items()), range(1, max(demand) + 1)):
                state = tuple(a + count * b for a, b in zip(made, load, strict=True)), used + count
                if state[1] <= plate["quantity"] and all(a <= b for a, b in zip(state[0], demand, strict=True)):
                    states[state] = min(states.get(state, inf), spent + count * cost + order.get("setup_cost", 0))
        for (made, _), cost in states.items():
            least[made] = min(least.get(made, inf), cost)

    def area(load):
        return sum(n * piece["length"] * piece["width"] for n, piece in zip(load, pieces, strict=True))

    if order.get("objective") == "value":
        return 0, -max(map(area, least))
    return min((area(demand) - area(made), cost) for made, cost in least.items())


def _loads(order, plate, demand):
    """Yields each set of pieces that fits the plate, with its least cost."""
    trim, kerf, kept = order["trim"], order["kerf"], _Plate(order, plate).most_kept
    lengths = range(2 * trim + 1, plate["length"] + 1) if plate["roll"] else [plate["length"]]
    for load in list(product(*(range(n + 1) for n in demand)))[1:]:
        for length in lengths:
            if (area := kept((trim, trim, length - trim + kerf, plate["width"] - trim + kerf), load)) >= 0:
                yield (
                    load,
                    plate["cost"] * (length - order.get("remnant_value", 0) * area / plate["width"]) / plate["length"],
                )
                break


class _Plate:
    """Works out the most area in remnants beside a load on a part. That is minus infinity if the load does not fit."""

    def __init__(self, order, plate):
        self.order, self.defects, self.kerf = order, plate["defects"], order["kerf"]
        self.credited, self.widest = "remnant_value" in order, order.get("max_strip", inf) + self.kerf
        sides = [(piece["length"] + self.kerf, piece["width"] + self.kerf) for piece in order["pieces"]]
        self.ways = [{own, own[::-1] if p["rotatable"] else own} for own, p in zip(sides, order["pieces"], strict=True)]
        self.finished, self.sawn = cache(self._finished), cache(self._sawn)

    def most_kept(self, part, load):
        if self.order.get("cutting") == "free":
            places = [list(self.spots(part, way)) for way, n in zip(self.ways, load, strict=True) for _ in range(n)]
            return 0 if can_lie_apart(places) else -inf
        axes = {"any": (0, 1), "along_width": (0,), "along_length": (1,)}[self.order["first_cut"]]
        return max(self.sawn(part, load, axis, 1) for axis in axes)

    def spots(self, part, sizes):
        for a, b in sizes:
            for x, y in product(range(part[0], part[2] - a + 1), range(part[1], part[3] - b + 1)):
                flawed = any(
                    d["x"] - a + self.kerf < x < d["x"] + d["length"]
                    and d["y"] - b + self.kerf < y < d["y"] + d["width"]
                    for d in self.defects
                )
                if not flawed and (self.order.get("trimming", True) or (x, y, x + a, y + b) == part):
                    yield x, y, x + a, y + b

    def _finished(self, part, load):
        if sum(load):
            return 0 if sum(load) == 1 and any(self.spots(part, self.ways[load.index(1)])) else -inf
        sizes = product(*(range(2 + self.kerf, part[axis + 2] - part[axis] + 1) for axis in (0, 1)))
        return max(((u - x - self.kerf) * (v - y - self.kerf) for x, y, u, v in self.spots(part, sizes)), default=0)

    def _sawn(self, part, load, axis, stage):
        if not any(load) and (part[axis] == part[axis + 2] or not self.credited):
            return 0
        if stage > self.order["stages"]:
            return self.finished(part, load)
        best = -inf
        if sum(n * prod(min(way)) for n, way in zip(load, self.ways, strict=True)) > (part[2] - part[0]) * (
            part[3] - part[1]
        ):
            return best
        for at, own in product(range(part[axis] + 1, part[axis + 2] + 1), product(*(range(n + 1) for n in load))):
            strip, rest = (*part[: axis + 2], at, *part[axis + 3 :]), (*part[:axis], at, *part[axis + 1 :])
            allowed = stage > 1 or at - part[axis] <= self.widest or not any(own)
            if allowed and (first := self.sawn(strip, own, 1 - axis, stage + 1)) >= 0:
                others = tuple(a - b for a, b in zip(load, own, strict=True))
                best = max(best, first + self.sawn(rest, others, axis, stage))
                if best >= 0 and not self.credited:
                    break
        return best
