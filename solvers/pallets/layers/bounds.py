"""Lower bounds on the pallets of an order with layers."""

import numpy as np
from numpy.typing import NDArray

from solvers.core.arrays import Floats
from solvers.core.records import Table
from solvers.pallets.bounds import Bounds, weight_shares, whole_pallets
from solvers.pallets.instance import Instance
from solvers.pallets.layers.instance import grid_counts
from solvers.pallets.shares import NOISE, layer_shares, size_shares

# Prices of a residual layer's area, in pallet heights.
_TOP_PRICES = np.geomspace(0.01, 100, 30)


def layer_bounds(instance: Instance) -> Bounds:
    """Bounds the pallets by size, by residual layers and by stackability."""
    boxes, rules, quantity = instance.boxes, instance.rules, instance.boxes["quantity"]
    areas = layer_shares(boxes, rules)
    heights = size_shares(boxes["height"], int(rules["height"]), quantity * boxes["volume"])
    carrying = _most_carrying(instance, np.vstack([areas, weight_shares(instance)]))
    only_on_top = carrying[boxes["group"]] == 0
    totals = (areas * quantity) @ heights.T
    area, height = np.unravel_index(totals.argmax(), totals.shape)
    rows = sorted({0, int(area), int((areas @ (quantity * only_on_top)).argmax())})
    pairs = [(quantity * areas[row], shares) for row in rows for shares in heights]
    by_rules = {
        "the one residual layer that a pallet may have": max(_by_layers(boxes, carrying, *pair) for pair in pairs),
        "their stackability": max(_by_stackability(boxes, only_on_top, *pair) for pair in pairs),
    }
    return Bounds(instance, [areas[0] * heights[0], areas[area] * heights[height]], by_rules)


def _by_layers(boxes: Table, most: Floats, areas: Floats, heights: Floats) -> float:
    """Bounds the pallets by the boxes of each group that are left over after whole layers.

    These need either a further layer, with its empty room, or area in a residual layer. K pallets have K heights
    and K residual layers. So with a price λ on residual area, the least cost of all groups is at most K (1 + λ).
    """
    group = boxes["group"]
    covered, lowest = np.bincount(group, areas), np.ones(len(most))
    np.minimum.at(lowest, group, heights)
    further = np.where(np.ceil(covered) <= most, (np.ceil(covered) - covered) * lowest, np.inf)
    rest = covered - np.minimum(np.floor(covered), most)
    costs = areas @ heights + np.minimum(further, np.outer(_TOP_PRICES, rest)).sum(axis=1)
    return float(max((costs / (1 + _TOP_PRICES)).max(), np.maximum(0, covered - most).sum()))


def _by_stackability(boxes: Table, only_on_top: NDArray[np.bool_], areas: Floats, heights: Floats) -> float:
    """Bounds the pallets by the strong boxes that can only lie on top.

    Such boxes close their pallets to all weaker boxes, but for the space beside them. For each stackability, the
    weaker boxes that this space cannot take need other pallets.
    """
    strength = boxes["strength"]
    on_top = np.cumsum(np.bincount(strength, areas * only_on_top)[::-1])[::-1][1:]
    weaker = np.cumsum(np.bincount(strength, areas * heights))[:-1]
    highest = np.zeros(len(weaker) + 1)
    np.maximum.at(highest, strength, heights)
    closed = whole_pallets(on_top)
    beside = (closed - on_top + NOISE * (1 + closed)) * np.maximum.accumulate(highest)[:-1]
    return float((closed + whole_pallets(np.maximum(0, weaker - beside))).max(initial=0))


def _most_carrying(instance: Instance, shares: Floats) -> Floats:
    """Returns how many carrying layers each group can make, by min_fill or as full grids.

    None reaches min_fill if a row of `shares` keeps all the group's layers under it.
    """
    boxes, needed = instance.boxes, max(1.0, instance.rules["residual_area"]) * (1 - NOISE)
    covered = np.bincount(boxes["group"], boxes["quantity"] * boxes["area"])
    for row in shares:
        covered *= np.bincount(boxes["group"], boxes["area"] >= needed * row) > 0
    grids = np.floor(boxes["quantity"] / grid_counts(boxes, instance.rules)) * (boxes["grid_area"] < needed)
    most: Floats = np.floor(covered / needed) + np.bincount(boxes["group"], grids)
    return most
