"""Tries every plan of a tiny order in whole numbers. Support is left out, and only the checker knows the rules."""

from functools import cache
from itertools import product

from tests.solvers.pallets.orders import PALLETS


def volume(order, counts):
    boxes = order["boxes"]
    return sum(n * box["length"] * box["width"] * box["height"] for n, box in zip(counts, boxes, strict=True))


def fewest_pallets(order):
    """For each choice of how many of each box to load, the fewest pallets."""
    understood = PALLETS.read_order(order | {"allow_unmet": True})
    choices = list(product(*(range(box["quantity"] + 1) for box in order["boxes"])))

    def valid(layers):
        draft = PALLETS.read_draft({"pallets": [{"layers": [{"boxes": boxes} for boxes in layers]}]})
        return PALLETS.check(understood, draft).valid

    layouts = {counts: next((x for x in _layouts(order, counts) if valid([x])), None) for counts in choices[1:]}
    loads, pending = set(), [(choices[0], [])]
    while pending:
        loaded, stack = pending.pop()
        for counts, layer in layouts.items():
            total = tuple(map(sum, zip(loaded, counts, strict=True)))
            if layer and total in layouts and valid([*stack, layer]):
                loads.add(total)
                pending.append((total, [*stack, layer]))

    @cache
    def fewest(counts):
        rests = (tuple(n - m for n, m in zip(counts, load, strict=True)) for load in loads)
        return 1 + min(fewest(rest) for rest in rests if min(rest) >= 0) if any(counts) else 0

    return {counts: fewest(counts) for counts in choices}


def _layouts(order, counts):
    pallet = order["pallet"]

    def extend(waiting, taken):
        if not waiting:
            yield []
            return
        box = waiting[0]
        for rotated in (False, True)[: 1 + box["rotatable"]]:
            dx, dy = (box["width"], box["length"]) if rotated else (box["length"], box["width"])
            for x, y in product(range(pallet["length"] - dx + 1), range(pallet["width"] - dy + 1)):
                cells = set(product(range(x, x + dx), range(y, y + dy)))
                if not cells & taken:
                    place = {"box": box["id"], "x": x, "y": y, "rotated": rotated}
                    yield from ([place, *rest] for rest in extend(waiting[1:], taken | cells))

    return extend([box for box, count in zip(order["boxes"], counts, strict=True) for _ in range(count)], set())
