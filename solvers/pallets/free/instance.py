"""Converts an order with free stacking to the integers and tables that its searches work on."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from solvers.core.arrays import floats
from solvers.core.lengths import exact
from solvers.core.records import Row, Table, row_of
from solvers.pallets.free.records import BOX, RULES, STANCE, UNLIMITED
from solvers.pallets.instance import Instance, loadable_lines
from solvers.pallets.order import PalletBox, PalletOrder

# A box that weighs nothing still has to stand, so in the statics it gets this weight.
_TRACE = 1e-9
# The limits are met if they are missed by this share, which is more than floats lose and less than the checker allows.
_ROUNDING = 1e-11


@dataclass(frozen=True)
class FreeInstance(Instance):
    """An instance whose boxes may tip, so that lengths and heights have the same step."""

    stances: Table
    """The stances that fit the pallet, line by line."""

    @property
    def room(self) -> float:
        """The volume over the deck, up to the pallet's height."""
        return self.area * float(self.rules["height"])


def free_instance(order: PalletOrder) -> FreeInstance:
    """Freezes the order, with the coarsest step that keeps all lengths whole and lets a load be centred."""
    pallet, lines = order.pallet, loadable_lines(order)
    sides = [side for box in lines for side in (box.length, box.width, box.height)]
    step = math.gcd(*map(exact, (pallet.length, pallet.width, pallet.max_height, pallet.overhang, *sides)))
    step //= 2 - step % 2
    rows = [
        (index, *(exact(side) // step for side in each))
        for index, box in enumerate(lines)
        for each in order.fitting_stances(box)
    ]
    stances, boxes = np.array(rows, STANCE), _boxes(order, lines, step)
    boxes["first_stance"], boxes["last_stance"] = (
        np.searchsorted(stances["box"], range(len(lines)), side) for side in ("left", "right")
    )
    instance = FreeInstance(order, lines, boxes, _rules(order, boxes, stances, step), step, step, stances)
    boxes["worth"] = _worths(instance)
    return instance


def _boxes(order: PalletOrder, lines: Sequence[PalletBox], step: int) -> Table:
    boxes = np.zeros(len(lines), BOX)
    for name in ("length", "width", "height"):
        boxes[name] = [exact(getattr(box, name)) // step for box in lines]
    if order.pallet.max_weight is not None:
        boxes["weight"] = [exact(box.weight) for box in lines]
    boxes["quantity"] = [box.quantity for box in lines]
    boxes["strength"] = np.unique([box.stackability for box in lines], return_inverse=True)[1]
    boxes["chain"] = [UNLIMITED if box.max_above is None else box.max_above for box in lines]
    boxes["volume"] = boxes["length"].astype(float) * boxes["width"] * boxes["height"]
    if order.weightless:
        boxes["mass"], boxes["max_load"] = boxes["volume"], np.inf
    else:
        boxes["mass"] = [box.weight or _TRACE for box in lines]
        boxes["max_load"] = floats(math.inf if box.max_load is None else box.max_load for box in lines) * (
            1 + _ROUNDING
        )
        densities = boxes["mass"] / boxes["volume"]
        boxes["heaviness"] = densities / densities.max(initial=0)
    return boxes


def _rules(order: PalletOrder, boxes: Table, stances: Table, step: int) -> Row:
    pallet, count = order.pallet, max(1, boxes["quantity"].sum())
    tolerance, lowest = exact(order.height_tolerance) // step, stances["dz"].min(initial=UNLIMITED)
    return row_of(
        RULES,
        length=exact(pallet.length) // step,
        width=exact(pallet.width) // step,
        height=exact(pallet.max_height) // step,
        weight=UNLIMITED if pallet.max_weight is None else exact(pallet.max_weight),
        overhang=exact(pallet.overhang) // step,
        tolerance=tolerance,
        firm_tolerance=min(tolerance, lowest - 1),
        edge=np.minimum(stances["dx"], stances["dy"]).min(initial=UNLIMITED),
        lowest=lowest,
        min_support=order.min_support - _ROUNDING,
        mean_height=boxes["quantity"] @ stances["dz"][boxes["first_stance"]].astype(float) / count,
        mean_mass=boxes["quantity"] @ boxes["mass"] / count,
    )


def _worths(instance: FreeInstance) -> Table:
    """Blends each box's shares of a pallet's room and of its weight limit. The scarcer of the two counts far more."""
    boxes = instance.boxes
    by_room, by_weight = boxes["volume"] / instance.room, boxes["weight"] / max(1, instance.rules["weight"])
    # Boxes fill a weight limit more closely than they fill a room.
    ratio = 0.85 * float(by_weight @ boxes["quantity"]) / max(1e-300, float(by_room @ boxes["quantity"]))
    blend = 1 / (1 + min(ratio, 100.0) ** 3)
    worths: Table = blend * by_room + (1 - blend) * by_weight
    return worths
