"""The best plan for a tiny plate order, by trying everything. Shares no code with the solver."""

from fractions import Fraction
from functools import cache
from itertools import product


def exact(number):
    return Fraction(str(number))


def best_rank(order):
    """(unmet area, objective) of the best plan, a value being negated; None if the order cannot be met."""
    materials = {piece.get("material") for piece in order["pieces"]}
    ranks = [_best_of_material(order, material) for material in materials]
    unmet, objective = (sum(column) for column in zip(*ranks, strict=True))
    return None if unmet and not order.get("allow_unmet") else (float(unmet), float(objective))


def _best_of_material(order, material):
    pieces = [piece for piece in order["pieces"] if piece.get("material") == material]
    demand = tuple(piece.get("quantity", 1) for piece in pieces)
    least = {(0,) * len(pieces): 0}
    for plate in (plate for plate in order["stock"] if plate.get("material") == material):
        fits = _fitting(order, plate, pieces)
        loads = [load for load in _parts_of(demand) if any(load) and fits(load)]
        for _ in range(min(plate.get("quantity", sum(demand)), sum(demand))):
            for (made, cost), load in product(list(least.items()), loads):
                more, dearer = tuple(map(sum, zip(made, load, strict=True))), cost + _price(plate, "cost")
                if all(a <= b for a, b in zip(more, demand, strict=True)):
                    least[more] = min(least.get(more, dearer), dearer)
    if order.get("objective") == "value":
        return 0, -max(sum(n * _price(piece, "value") for n, piece in zip(made, pieces, strict=True)) for made in least)
    return min(
        (sum((wanted - n) * _price(piece, None) for wanted, n, piece in zip(demand, made, pieces, strict=True)), cost)
        for made, cost in least.items()
    )


def _price(line, field):
    return exact(line[field]) if field in line else exact(line["length"]) * exact(line["width"])


def _parts_of(load):
    return product(*(range(n + 1) for n in load))


def _fitting(order, plate, pieces):
    """A test of whether a load fits the plate. All sides are one kerf longer here, and in millionths."""
    kerf, trim = exact(order.get("kerf", 0)), 0 if plate.get("remnant") else exact(order.get("trim", 0))
    room = [int((exact(plate[side]) - 2 * trim + kerf) * 10**6) for side in ("length", "width")]
    sides = [tuple(int((exact(piece[side]) + kerf) * 10**6) for side in ("length", "width")) for piece in pieces]
    ways = [
        {own, own[::-1]} if piece.get("rotatable", True) else {own} for own, piece in zip(sides, pieces, strict=True)
    ]
    if order.get("cutting") == "free":
        return lambda load: _fits_freely(room, [way for way, n in zip(ways, load, strict=True) for _ in range(n)])

    @cache
    def boxes(load, axis, stages):
        """The sizes that the load can take in so many stages, of which the first divides this axis."""
        if sum(load) == 1:
            found = ways[load.index(1)]
        elif not stages:
            return set()
        else:
            found = set(boxes(load, 1 - axis, stages - 1))
            for part in list(_parts_of(load))[1:-1]:
                rest = tuple(a - b for a, b in zip(load, part, strict=True))
                for (a, b), (c, d) in product(boxes(part, axis, stages), boxes(rest, axis, stages)):
                    found.add((max(a, c), b + d) if axis else (a + c, max(b, d)))
        return {(a, b) for a, b in found if a <= room[0] and b <= room[1]}

    axes = {"any": (0, 1), "along_width": (0,), "along_length": (1,)}[order.get("first_cut", "any")]
    return lambda load: any(boxes(load, axis, order.get("stages") or sum(load)) for axis in axes)


def _fits_freely(room, pieces):
    """Pushed towards the origin, each piece starts at a sum of other pieces' sides. Tries all those places."""
    if sum(a * b for a, b in map(min, pieces)) > room[0] * room[1]:
        return False
    pieces = sorted(pieces, key=lambda ways: -min(ways)[0] * min(ways)[1])
    places = []
    for index, ways in enumerate(pieces):
        xs, ys = {0}, {0}
        for other in pieces[:index] + pieces[index + 1 :]:
            xs |= {x + a for x in xs for a, _ in other if x + a < room[0]}
            ys |= {y + b for y in ys for _, b in other if y + b < room[1]}
        boxes = [(x, y, x + a, y + b) for a, b in ways for x in xs for y in ys]
        places.append([box for box in boxes if box[2] <= room[0] and box[3] <= room[1]])
    return can_lie_apart(places)


def can_lie_apart(places):
    """Says whether one box can be chosen from each list so that none overlap."""
    if not places:
        return True
    first, *others = sorted(places, key=len)
    return any(
        can_lie_apart([[p for p in own if p[0] >= right or p[2] <= x or p[1] >= top or p[3] <= y] for own in others])
        for x, y, right, top in first
    )
