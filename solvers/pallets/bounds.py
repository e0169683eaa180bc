"""Lower bounds on the pallets, for complete plans and for those that leave boxes out."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.core.arrays import Floats
from solvers.pallets.problem import Problem
from solvers.pallets.shares import NOISE, height_shares, layer_shares, weight_shares

# Prices of a residual layer's area, in pallet heights.
_TOP_PRICES = np.geomspace(0.01, 100, 30)


class _Curve(NamedTuple):
    """The least share of pallets for each volume loaded: boxes in the order of their share per volume."""

    volumes: Floats
    shares: Floats


class Bounds:
    """`pallets` holds for complete plans, and `reason` says what forces it."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        quantity = problem.boxes["quantity"]
        areas, heights, weights = layer_shares(problem), height_shares(problem), weight_shares(problem)
        self._carrying = _most_carrying(problem, np.vstack([areas, weights]))
        self._only_on_top = self._carrying[problem.boxes["group"]] == 0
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
        """No plan that loads this much volume or more has fewer pallets."""
        shares = (np.interp(float(volume) * (1 - NOISE), curve.volumes, curve.shares) for curve in self._curves)
        return max(int(volume > 0), int(_whole(max(shares))))

    def volume_on(self, pallets: int) -> int:
        """No plan with so many pallets loads more."""
        problem = self.problem
        most = min(np.interp(pallets * (1 + NOISE), curve.shares, curve.volumes) for curve in self._curves)
        volume = problem.volume - (min(problem.volumes) if pallets < self.pallets else 0)
        step = math.gcd(*problem.volumes)
        return min(volume, int(most * (1 + NOISE)) // step * step)

    def _curve(self, shares: Floats) -> _Curve:
        boxes = self.problem.boxes
        sequence = np.argsort(shares / boxes["volume"])
        return _Curve(*(np.cumsum([0, *(boxes["quantity"] * each)[sequence]]) for each in (boxes["volume"], shares)))

    def _by_layers(self, areas: Floats, heights: Floats) -> float:
        """What a group has beyond whole layers takes a further layer, with its empty room, or a residual layer's area.

        K pallets have K heights and K residual layers. With a price λ on the latter's area, the least that all groups
        cost is at most K (1 + λ).
        """
        group, most = self.problem.boxes["group"], self._carrying
        covered, lowest = np.bincount(group, areas), np.ones(len(most))
        np.minimum.at(lowest, group, heights)
        further = np.where(np.ceil(covered) <= most, (np.ceil(covered) - covered) * lowest, np.inf)
        rest = covered - np.minimum(np.floor(covered), most)
        costs = areas @ heights + np.minimum(further, np.outer(_TOP_PRICES, rest)).sum(axis=1)
        return float(max((costs / (1 + _TOP_PRICES)).max(), np.maximum(0, covered - most).sum()))

    def _by_stackability(self, areas: Floats, heights: Floats) -> float:
        """Strong boxes that can only lie on top close their pallets to all weaker boxes, but for the space beside them.

        For each stackability, the weaker boxes that this space cannot take need other pallets.
        """
        strength = self.problem.boxes["strength"]
        on_top = np.cumsum(np.bincount(strength, areas * self._only_on_top)[::-1])[::-1][1:]
        weaker = np.cumsum(np.bincount(strength, areas * heights))[:-1]
        highest = np.zeros(len(weaker) + 1)
        np.maximum.at(highest, strength, heights)
        closed = _whole(on_top)
        beside = (closed - on_top + NOISE * (1 + closed)) * np.maximum.accumulate(highest)[:-1]
        return float((closed + _whole(np.maximum(0, weaker - beside))).max(initial=0))


def _most_carrying(problem: Problem, shares: Floats) -> Floats:
    """The carrying layers that each group can make: none if a row of `shares` keeps all its layers under min_fill."""
    boxes, needed = problem.boxes, max(1.0, problem.rules["residual_area"]) * (1 - NOISE)
    covered = np.bincount(boxes["group"], boxes["quantity"] * boxes["area"])
    for row in shares:
        covered *= np.bincount(boxes["group"], boxes["area"] >= needed * row) > 0
    most: Floats = np.floor(covered / needed)
    return most


def _whole(shares: NDArray[Any] | float) -> Floats:
    whole: Floats = np.ceil(shares * (1 - NOISE) - NOISE)
    return whole
