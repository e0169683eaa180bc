"""Lower bounds on the pallets, for complete plans and for those that leave boxes out."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.core.arrays import Floats
from solvers.pallets.instance import Instance
from solvers.pallets.shares import NOISE, size_shares


class _Curve(NamedTuple):
    """For each volume loaded, the least share of pallets: the boxes are taken by rising share per volume."""

    volumes: Floats
    shares: Floats


class Bounds:
    """No complete plan has fewer than `pallets`, and `reason` says in words what forces that number.

    Each of `by_size` gives every box a share, and the shares on one pallet sum to at most 1. `by_rules` has further
    bounds for complete plans, each under its reason.
    """

    def __init__(self, instance: Instance, by_size: Sequence[Floats], by_rules: dict[str, float]) -> None:
        self.instance = instance
        quantity, weights = instance.boxes["quantity"], weight_shares(instance)
        by_weight = weights[(weights @ quantity).argmax()]
        self._curves = [self._curve(shares) for shares in (*by_size, weights[0], by_weight)]
        reasons = {"their weight": by_weight @ quantity, "their size": max(each @ quantity for each in by_size)}
        reasons |= by_rules
        self.reason = max(reasons, key=lambda reason: whole_pallets(reasons[reason]))
        self.pallets = max(1, int(whole_pallets(reasons[self.reason])))

    def pallets_for(self, volume: int) -> int:
        """Returns a number of pallets that every plan needs which loads this volume or more."""
        shares = (np.interp(float(volume) * (1 - NOISE), curve.volumes, curve.shares) for curve in self._curves)
        return max(int(volume > 0), int(whole_pallets(max(shares))))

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


def weight_shares(instance: Instance) -> Floats:
    """Returns a row for each way to share out a pallet's weight limit."""
    boxes = instance.boxes
    return size_shares(
        boxes["weight"], int(instance.rules["weight"]), boxes["quantity"] * boxes["weight"].astype(float)
    )


def whole_pallets(shares: NDArray[Any] | float) -> Floats:
    """Rounds a sum of shares up, unless only rounding errors have lifted it over a whole number."""
    whole: Floats = np.ceil(shares * (1 - NOISE) - NOISE)
    return whole
