"""One loaded pallet as the searches pass it around, and the cost by which loads of equal height are compared."""

import math
from dataclasses import dataclass

import numpy as np

from solvers.core.compiling import lean_kernel
from solvers.core.records import Row, Table, row_of
from solvers.pallets.free.instance import FreeInstance
from solvers.pallets.free.records import BODY, CONTACT, MOST_BOXES, PILE_STATE, PLACEMENT, UNLIMITED, Pile
from solvers.pallets.free.statics import restack

# The height of the centre of gravity, as a share of the pallet's, costs 1. These are the weights of what else counts.
_OFF_CENTRE, _UNEVEN_WEIGHT, _UNBOUND, _UNSUPPORTED, _OVERHANGING = 0.5, 0.02, 0.01, 0.02, 0.02
_CONTACTS_A_BOX = 32


@dataclass(eq=False)
class Load:
    """The boxes of one pallet, in an order in which they can be loaded. A load may stand in a plan several times."""

    placements: Table
    height: int
    worth: float
    cost: float = math.nan
    """That of `load_cost`. It is set when the load is first offered, by `finish_load`."""


NO_LOAD = Load(np.zeros(0, PLACEMENT), 0, 0.0)


def load_of(boxes: Table, placements: Table) -> Load:
    """Makes a load of a copy of the placements."""
    return Load(
        placements.copy(), int(placements["top"].max(initial=0)), float(boxes["worth"][placements["box"]].sum())
    )


def new_pile(instance: FreeInstance, rng: np.random.Generator) -> Pile:
    """Makes an empty pile with its own copy of the boxes."""
    rules, placed, bodies = instance.rules, np.zeros(MOST_BOXES + 2, PLACEMENT), np.zeros(MOST_BOXES + 2, BODY)
    placed[0]["x2"], placed[0]["y2"] = rules["length"], rules["width"]
    bodies[0]["chain"], bodies[0]["strength"], bodies[0]["limit"] = UNLIMITED, UNLIMITED, np.inf
    state = row_of(PILE_STATE, count=1, ceiling=rules["height"], seed=rng.integers(2**62))
    return Pile(rules, state, instance.boxes.copy(), placed, bodies, np.zeros(_CONTACTS_A_BOX * MOST_BOXES, CONTACT))


def work_done(pile: Pile) -> float:
    """Returns the work of the kernels that use the pile since the last call, in about microseconds."""
    work, pile.state["work"] = float(pile.state["work"]), 0.0
    return work


def cut_down(pile: Pile, load: Load, ceiling: int) -> Load:
    """Returns the load without the boxes that reach above the ceiling, and without those that then would tip."""
    if load.height <= ceiling:
        return load
    placements = load.placements[load.placements["top"] <= ceiling]
    if len(load.placements) <= MOST_BOXES:
        _stands(pile, placements)
        placements = pile.placed[1 : pile.state["count"]]
    return load_of(pile.boxes, placements)


def finish_load(pile: Pile, load: Load, mean_mass: float) -> None:
    """Centres the load, sorts its boxes from the floor up, and sets its cost. `mean_mass` is that of a pallet.

    The boxes keep their sequence if the sorted one would pass through an unstable step.
    """
    placements = load.placements
    _, dx, dy = load_cost(pile.rules, pile.boxes, placements, mean_mass)
    moved = placements.copy()
    for name, shift in (("x", dx), ("x2", dx), ("y", dy), ("y2", dy)):
        moved[name] += shift
    upwards = moved[np.lexsort((moved["x"], moved["y"], moved["z"]))]
    if len(moved) > MOST_BOXES:
        load.placements = upwards
    elif _stands(pile, upwards) or _stands(pile, moved):
        load.placements = pile.placed[1 : len(moved) + 1].copy()
    load.cost = load_cost(pile.rules, pile.boxes, load.placements, mean_mass)[0]
    pile.state["work"] += 60 + 0.2 * len(moved)


def _stands(pile: Pile, placements: Table) -> bool:
    pile.state["ceiling"] = pile.rules["height"]
    restack(pile, placements, len(placements))
    return bool(pile.state["count"] == len(placements) + 1)


@lean_kernel
def load_cost(rules: Row, boxes: Table, placements: Table, mean_mass: float) -> tuple[float, int, int]:
    """Returns what the load costs once it is centred, and how far it must move along x and y for that.

    It costs for a high centre of gravity, and less for one that is off the middle. Far less count an uneven weight,
    boxes that rest on one box only and so bind none, bases without support, and boxes that stick out.
    """
    mass = moment_x = moment_y = moment_z = flaws = 0.0
    x, y, x2, y2 = UNLIMITED, UNLIMITED, -UNLIMITED, -UNLIMITED
    for placed in placements:
        own = boxes[placed.box].mass
        mass, moment_z = mass + own, moment_z + own * (placed.z + placed.top) / 2
        moment_x += own * (placed.x + placed.x2 - rules.length) / 2
        moment_y += own * (placed.y + placed.y2 - rules.width) / 2
        x, y, x2, y2 = min(x, placed.x), min(y, placed.y), max(x2, placed.x2), max(y2, placed.y2)
        flaws += _UNBOUND * (placed.z > 0 and placed.supports < 2) + _UNSUPPORTED * (1 - placed.support)
    if not mass:
        return 0.0, 0, 0
    dx = max(-x, min(rules.length - x2, round(-moment_x / mass))) if x2 - x <= rules.length else 0
    dy = max(-y, min(rules.width - y2, round(-moment_y / mass))) if y2 - y <= rules.width else 0
    off_x, off_y = (moment_x / mass + dx) / rules.length, (moment_y / mass + dy) / rules.width
    cost = moment_z / mass / rules.height + _OFF_CENTRE * math.sqrt(off_x * off_x + off_y * off_y)
    cost += _UNEVEN_WEIGHT * (mass / mean_mass) ** 2 + flaws / len(placements)
    return cost + _OVERHANGING * ((x2 - x > rules.length) + (y2 - y > rules.width)), dx, dy
