"""Lower bounds on the pallets of an order with free stacking, from dual feasible functions in three dimensions."""

import numpy as np

from solvers.core.arrays import Floats
from solvers.pallets.bounds import Bounds, whole_pallets
from solvers.pallets.free.instance import FreeInstance
from solvers.pallets.shares import NOISE, size_shares

# With more stances than this, only the first few functions are tried along each axis.
_MANY_STANCES, _FEW_FUNCTIONS = 1000, 3


def free_bounds(instance: FreeInstance) -> Bounds:
    """Bounds the pallets by size and by what the boxes can carry."""
    bases = _base_shares(instance)
    by_rules = {"what they can carry": max(_by_floor(instance, bases), _by_chains(instance, bases))}
    return Bounds(instance, _volume_shares(instance, bases, int(instance.rules["height"])), by_rules)


def may_fit_under(instance: FreeInstance, height: int) -> bool:
    """Whether the boxes' sizes allow all of them to be on one pallet of this height."""
    if _least(instance, instance.stances["dz"]).max() > height:
        return False
    shares = _volume_shares(instance, _base_shares(instance), height)[-1]
    return bool(whole_pallets(shares @ instance.boxes["quantity"]) <= 1)


def _least(instance: FreeInstance, by_stance: Floats) -> Floats:
    """Returns for each line the least value among its stances."""
    return np.minimum.reduceat(by_stance, instance.boxes["first_stance"], axis=-1)


def _along(instance: FreeInstance, extent: str, capacity: int) -> Floats:
    """Returns rows of the stances' shares of one axis. A stance that is too long for it has no finite share."""
    sizes, boxes = instance.stances[extent], instance.boxes[instance.stances["box"]]
    rows = size_shares(sizes * (sizes <= capacity), capacity, boxes["quantity"] * boxes["volume"])
    return np.where(sizes <= capacity, rows[: _FEW_FUNCTIONS if len(sizes) > _MANY_STANCES else None], 1e100)


def _base_shares(instance: FreeInstance) -> Floats:
    """Returns rows of the stances' shares of the deck with its overhang. The first row is by area."""
    rules = instance.rules
    xs = _along(instance, "dx", int(rules["length"] + 2 * rules["overhang"]))
    ys = _along(instance, "dy", int(rules["width"] + 2 * rules["overhang"]))
    return np.array([one * other for one in xs for other in ys])


def _volume_shares(instance: FreeInstance, bases: Floats, height: int) -> list[Floats]:
    """Returns the boxes' plain shares of a pallet, and the shares with the greatest sum."""
    rows = np.vstack([_least(instance, bases * each) for each in _along(instance, "dz", height)])
    return [rows[0], rows[(rows @ instance.boxes["quantity"]).argmax()]]


def _by_floor(instance: FreeInstance, bases: Floats) -> float:
    """Bounds the pallets by the deck area of the boxes that stand on it, which together bear all the weight.

    This does not hold if a box is so thin that the deck also supports the box above it.
    """
    boxes, rules = instance.boxes, instance.rules
    if instance.order.weightless or rules["lowest"] <= rules["tolerance"]:
        return 0.0
    weights = np.array([box.weight for box in instance.lines])
    total = float(weights @ boxes["quantity"])
    borne = np.minimum(weights + np.where(boxes["chain"], boxes["max_load"], 0), total) * (1 + 2 * NOISE)
    least = 0.0
    for shares in _least(instance, bases):
        sequence = np.argsort(shares / np.maximum(borne, 1e-100))
        weight, area = (np.cumsum([0, *(boxes["quantity"] * each)[sequence]]) for each in (borne, shares))
        least = max(least, float(np.interp(total * (1 - NOISE), weight, area)))
    return least


def _by_chains(instance: FreeInstance, bases: Floats) -> float:
    """Bounds the pallets by max_above, if every box must be wholly supported.

    A vertical line then meets a chain of supports, so it meets at most k + 1 boxes whose max_above is k or less.
    """
    boxes = instance.boxes
    if instance.order.min_support < 1:
        return 0.0
    chains, at = np.unique(boxes["chain"], return_inverse=True)
    areas = np.cumsum(np.bincount(at, boxes["quantity"] * _least(instance, bases[0])))
    return float((areas / (chains + 1)).max()) * (1 - 10 * NOISE)
