"""Lower bounds on the pallets, for complete plans and for those that leave boxes out."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.core.arrays import Floats
from solvers.pallets.instance import Instance, grid_counts
from solvers.pallets.shares import NOISE, layer_shares, size_shares

# Prices of a residual layer's area, in pallet heights.
_TOP_PRICES = np.geomspace(0.01, 100, 30)


class _Curve(NamedTuple):
    """For each volume loaded, the least share of pallets: the boxes are taken by rising share per volume."""

    volumes: Floats
    shares: Floats


class Bounds:
    """No complete plan has fewer than `pallets`, and `reason` says in words what forces that number."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        boxes, rules, quantity = instance.boxes, instance.rules, instance.boxes["quantity"]
        areas = layer_shares(boxes, rules)
        heights = size_shares(boxes["height"], int(rules["height"]), quantity * boxes["volume"])
        weights = size_shares(boxes["weight"], int(rules["weight"]), quantity * boxes["weight"].astype(float))
        self._carrying = _most_carrying(instance, np.vstack([areas, weights]))
        self._only_on_top = self._carrying[instance.boxes["group"]] == 0
        totals = (areas * quantity) @ heights.T
        area, height = np.unravel_index(totals.argmax(), totals.shape)
        by_size, by_weight = areas[area] * heights[height], weights[(weights @ quantity).argmax()]
        self._curves = [self._curve(shares) for shares in (areas[0] * heights[0], by_size, weights[0], by_weight)]
        rows = sorted({0, int(area), int((areas @ (quantity * self._only_on_top)).argmax())})
        pairs = [(quantity * areas[row], shares) for row in rows for shares in heights]
        reasons = {
            "their weight": by_weight @ quantity,
            "their size": by_size @ quantity,
            "the one residual layer that a pallet may have": max(self._by_layers(*pair) for pair in pairs),
            "their stackability": max(self._by_stackability(*pair) for pair in pairs),
        }
        self.reason = max(reasons, key=lambda reason: _whole(reasons[reason]))
        self.pallets = max(1, int(_whole(reasons[self.reason])))

    def pallets_for(self, volume: int) -> int:
        """Returns a number of pallets that every plan needs which loads this volume or more."""
        shares = (np.interp(float(volume) * (1 - NOISE), curve.volumes, curve.shares) for curve in self._curves)
        return max(int(volume > 0), int(_whole(max(shares))))

    def volume_on(self, pallets: int) -> int:
        """Returns a volume that no plan with so many pallets exceeds."""
        instance = self.instance
        most = min(np.interp(pallets * (1 + NOISE), curve.shares, curve.volumes) for curve in self._curves)
        volume = instance.volume - (min(instance.volumes) if pallets < self.pallets else 0)
        step = math.gcd(*instance.volumes)
        return min(volume, int(most * (1 + NOISE)) // step * step)

    def _curve(self, shares: Floats) -> _Curve:
        boxes = self.instance.boxes
        sequence = np.argsort(shares / boxes["volume"])
        return _Curve(*(np.cumsum([0, *(boxes["quantity"] * each)[sequence]]) for each in (boxes["volume"], shares)))

    def _by_layers(self, areas: Floats, heights: Floats) -> float:
        """Bounds the pallets by the boxes of each group that are left over after whole layers.

        These need either a further layer, with its empty room, or area in a residual layer. K pallets have K heights
        and K residual layers. So with a price λ on residual area, the least cost of all groups is at most K (1 + λ).
        """
        group, most = self.instance.boxes["group"], self._carrying
        covered, lowest = np.bincount(group, areas), np.ones(len(most))
        np.minimum.at(lowest, group, heights)
        further = np.where(np.ceil(covered) <= most, (np.ceil(covered) - covered) * lowest, np.inf)
        rest = covered - np.minimum(np.floor(covered), most)
        costs = areas @ heights + np.minimum(further, np.outer(_TOP_PRICES, rest)).sum(axis=1)
        return float(max((costs / (1 + _TOP_PRICES)).max(), np.maximum(0, covered - most).sum()))

    def _by_stackability(self, areas: Floats, heights: Floats) -> float:
        """Bounds the pallets by the strong boxes that can only lie on top.

        Such boxes close their pallets to all weaker boxes, but for the space beside them. For each stackability, the
        weaker boxes that this space cannot take need other pallets.
        """
        strength = self.instance.boxes["strength"]
        on_top = np.cumsum(np.bincount(strength, areas * self._only_on_top)[::-1])[::-1][1:]
        weaker = np.cumsum(np.bincount(strength, areas * heights))[:-1]
        highest = np.zeros(len(weaker) + 1)
        np.maximum.at(highest, strength, heights)
        closed = _whole(on_top)
        beside = (closed - on_top + NOISE * (1 + closed)) * np.maximum.accumulate(highest)[:-1]
        return float((closed + _whole(np.maximum(0, weaker - beside))).max(initial=0))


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


def _whole(shares: NDArray[Any] | float) -> Floats:
    whole: Floats = np.ceil(shares * (1 - NOISE) - NOISE)
    return whole
