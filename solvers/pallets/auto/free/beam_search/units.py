"""The units that blocks are made of: each box in each stance, and the layer patterns that beat plain grids."""

import numpy as np

from solvers.core.records import Row, Table
from solvers.core.steps import Working
from solvers.pallets.auto.five_block import MOST_SLOTS, best_pattern
from solvers.pallets.auto.free.beam_search.records import UNIT
from solvers.pallets.free.instance import FreeInstance
from solvers.pallets.layers.records import SLOT

_PATTERN_WORK = 100_000.0


def all_units(instance: FreeInstance) -> Working[tuple[Table, Table]]:
    """Returns the units and the slots of their boxes. Patterns are sought for the lines of most volume first."""
    stances, boxes = instance.stances, instance.boxes
    units, slots = np.zeros(len(stances), UNIT), np.zeros(len(stances), SLOT)
    for name in ("box", "dx", "dy", "dz"):
        units[name] = stances[name]
    units["edge_x"], units["edge_y"] = slots["x2"], slots["y2"] = stances["dx"], stances["dy"]
    units["count"], units["first_slot"], units["last_slot"] = 1, range(len(units)), range(1, len(units) + 1)
    units["pressure"] = boxes["mass"][stances["box"]] / stances["dx"] / stances["dy"]
    units["bearing"] = boxes["max_load"][stances["box"]] / stances["dx"] / stances["dy"]
    found_units, found_slots, spent = [units], [slots], 0.0
    for index in np.argsort(-(boxes["quantity"] * boxes["volume"])[stances["box"]], kind="stable"):
        for overhang in {0, int(instance.rules["overhang"])} if spent < _PATTERN_WORK else ():
            pattern, work = _pattern(instance, units[index], overhang)
            if len(pattern):
                unit, first = units[index : index + 1].copy(), sum(map(len, found_slots))
                unit["count"], unit["first_slot"], unit["last_slot"] = len(pattern), first, first + len(pattern)
                unit["dx"], unit["dy"], unit["edge_x"] = pattern["x2"].max(), pattern["y2"].max(), unit["edge_y"]
                found_units.append(unit)
                found_slots.append(pattern)
            spent += work
            yield work
    return np.concatenate(found_units), np.concatenate(found_slots)


def _pattern(instance: FreeInstance, unit: Row, overhang: int) -> tuple[Table, float]:
    """Returns the slots of a layer of the unit's box if it holds more than a plain grid, and the work."""
    length, width = (int(instance.rules[side]) + 2 * overhang for side in ("length", "width"))
    dx, dy, quantity = int(unit["dx"]), int(unit["dy"]), instance.boxes["quantity"][unit["box"]]
    grid, most = max((length // dx) * (width // dy), (length // dy) * (width // dx)), length * width // (dx * dy)
    turns = instance.lines[unit["box"]].rotatable and dy < dx <= min(instance.rules["length"], instance.rules["width"])
    if not turns or not grid < min(most, quantity) or most > MOST_SLOTS:
        return np.zeros(0, SLOT), 10.0
    slots, work = best_pattern(length, width, dx, dy)
    return slots[: quantity if len(slots) > grid else 0], work
