"""Converts an order with layers to the integers and tables that its searches work on."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from solvers.core.arrays import Floats, floats
from solvers.core.lengths import as_written, exact
from solvers.core.records import Row, Table, row_of
from solvers.pallets.instance import Instance, loadable_lines
from solvers.pallets.layers.records import BOX, HUGE, NO_FAMILY, RULES
from solvers.pallets.order import PalletBox, PalletOrder

# Below this pallet area, a float share of a base tells 'at least min_support' from 'just under' for six decimals.
_EXACT_SHARES = 2**30
_EXACT_AREAS = 2**53
_MARGIN = Fraction(1, 10**11)


def layer_instance(order: PalletOrder) -> Instance:
    """Freezes the order. Lengths and heights each get the coarsest step that keeps them whole."""
    pallet, lines = order.pallet, loadable_lines(order)
    length_step = math.gcd(
        *map(exact, (pallet.length, pallet.width, *(side for box in lines for side in (box.length, box.width))))
    )
    length_step //= 2 - length_step % 2  # half steps let a layer be centred
    height_step = math.gcd(exact(pallet.max_height), *(exact(box.height) for box in lines))
    boxes = _boxes(order, lines, length_step, height_step)
    rules = _rules(order, length_step, height_step, min(boxes["edge"], default=1))
    boxes["grid_area"] = np.inf
    if order.min_fill is None:  # half a box less, so that no rounding of the areas can matter
        boxes["grid_area"] = (grid_counts(boxes, rules) - 0.5) * boxes["area"]
    room = float(rules["length"]) * float(rules["width"]) * float(rules["height"])
    boxes["worth"] = boxes["price"] = np.maximum(boxes["volume"] / room, boxes["weight"] / max(1, rules["weight"]))
    return Instance(order, lines, boxes, rules, length_step, height_step)


def grid_counts(boxes: Table, rules: Row) -> Floats:
    """Returns how many of each box the better of its two plain grids holds."""
    plain = (rules["length"] // boxes["length"]).astype(float) * (rules["width"] // boxes["width"])
    turned = (rules["length"] // boxes["width"]).astype(float) * (rules["width"] // boxes["length"])
    counts: Floats = np.maximum(plain, turned * boxes["turns"])
    return counts


def _boxes(order: PalletOrder, lines: Sequence[PalletBox], length_step: int, height_step: int) -> Table:
    boxes = np.zeros(len(lines), BOX)
    for name, step in (("length", length_step), ("width", length_step), ("height", height_step)):
        boxes[name] = [exact(getattr(box, name)) // step for box in lines]
    if order.pallet.max_weight is not None:
        boxes["weight"] = [exact(box.weight) for box in lines]
    boxes["quantity"] = [box.quantity for box in lines]
    boxes["turns"] = [box.rotatable and box.length != box.width for box in lines]
    boxes["edge"] = np.minimum(boxes["length"], boxes["width"])
    boxes["area"] = boxes["length"].astype(float) * boxes["width"]
    boxes["volume"] = boxes["area"] * boxes["height"]
    # A trace of the volume lets a load that weighs nothing be centred too.
    weights, volumes = floats(box.weight for box in lines), boxes["volume"]
    boxes["mass"] = weights / weights.max(initial=1e-6) + 1e-4 * volumes / volumes.max(initial=1)
    boxes["strength"] = np.unique([box.stackability for box in lines], return_inverse=True)[1]
    families = {name: number for number, name in enumerate(dict.fromkeys(box.family for box in lines if box.family))}
    boxes["family"] = boxes["group"] = [families[box.family] if box.family else NO_FAMILY for box in lines]
    # Without a family, boxes are in one group if a chain of heights within the tolerance joins them.
    loose = boxes["family"] == NO_FAMILY
    heights, at = np.unique(boxes["height"][loose], return_inverse=True)
    breaks = np.diff(heights, prepend=heights[:1]) > exact(order.height_tolerance) // height_step
    boxes["group"][loose] = len(families) + np.cumsum(breaks)[at]
    return boxes


def _rules(order: PalletOrder, length_step: int, height_step: int, edge: int) -> Row:
    pallet = order.pallet
    length, width = exact(pallet.length) // length_step, exact(pallet.width) // length_step
    fill = math.ceil(as_written(order.carrying_fill) * length * width)
    margin = 0 if length * width < _EXACT_AREAS else _MARGIN
    support = as_written(order.min_support)
    plain = length * width < _EXACT_SHARES and support.denominator <= 10**6
    return row_of(
        RULES,
        length=length,
        width=width,
        height=exact(pallet.max_height) // height_step,
        weight=HUGE if pallet.max_weight is None else exact(pallet.max_weight),
        tolerance=exact(order.height_tolerance) // height_step,
        contiguity=order.contiguity,
        visibility=order.visibility,
        strong_contiguity=order.strong_contiguity,
        strict_stackability=order.strict_stackability,
        edge=edge,
        xi=HUGE if order.max_gap is None else exact(order.max_gap) // length_step + 1,
        carrying_area=float(fill * (1 + margin)),
        residual_area=float(fill * (1 - margin)),
        min_support=float(support if plain else min(Fraction(1), support * (1 + _MARGIN))),
    )
