"""Seeks room for a fixed set of pieces on some plates. The goal-driven searches are built on this step."""

import numpy as np

from solvers.core.arrays import Floats, Integers
from solvers.core.steps import Working
from solvers.plates.auto.ruin_and_recreate.annealer import MOST_CELLS, Annealer, Slot
from solvers.plates.instance import Instance
from solvers.plates.layout import UNLIMITED, Layout
from solvers.plates.solution import Search, Solution

SLICE = 3000.0
FILL_REWARD = 0.5
# The least and greatest share of the chosen plates that are the emptiest ones.
_EMPTIEST = 0.3, 0.9
# In units of a typical piece's area.
_TEMPERATURE = 0.01
# An item that is left over after a slice of work gets a greater weight in the next, and the weights slowly decay.
_WEIGHT_GROWTH, _WEIGHT_DECAY = 1.01, 0.01


def can_anneal(layout: Layout) -> bool:
    """Says whether a layout is small enough for the annealer."""
    return len(layout.code) < MOST_CELLS // 2


def emptiest_first(instance: Instance, solution: Solution, rng: np.random.Generator, most: int) -> list[Layout]:
    """Chooses up to `most` plates: the emptiest ones first, and then others at random."""
    layouts = sorted(filter(can_anneal, solution), key=instance.fill)
    layouts = [layout for layout in layouts for _ in range(min(solution[layout], most))]
    if len(layouts) <= most:
        return layouts
    few = round(most * rng.uniform(*_EMPTIEST))
    others = rng.choice(len(layouts) - few, most - few, replace=False) + few
    return layouts[:few] + [layouts[index] for index in sorted(others)]


def paid_slot(instance: Instance, layout: Layout) -> Slot:
    """Returns the layout on the part of its plate that is paid for, without the rest of a roll or a credited strip."""
    if instance.flat_costs or (outline := instance.outline(layout)).share == 1:
        return Slot(layout)
    length, width = instance.stocks[layout.stock].sides
    return Slot(layout, (length, outline.ends[1]) if outline.leftover_axis else (outline.ends[0], width))


def area_of_slots(instance: Instance, slots: list[Slot]) -> float:
    """Adds up the area that the slots offer."""
    areas = ((instance.plate_areas[it.stock] if not size else size[0] * size[1]) * n for it, size, n, _ in slots)
    return float(sum(areas))


def fit_most(
    search: Search, slots: list[Slot], demand: Integers, effort: float, stages: int = UNLIMITED,
    values: Floats | None = None,
) -> Working[Solution]:  # fmt: skip
    """Tries to place all pieces, until `effort` brings no progress. Returns the plates that left least area over.

    `values` say how much each item is missed, on any scale. By default, large pieces count for more than their area.
    """
    instance, value = search.problem, search.value
    annealer = Annealer(instance, len(slots), instance.rules.free, search.rng, stages)
    annealer.load(slots, demand)
    areas = instance.areas
    plain = areas**1.2 if values is None else values
    weights, least, best, idle = np.ones(len(areas)), np.inf, Solution(), 0.0
    typical, scale = float(demand @ areas / demand.sum()), float(demand @ areas)
    while idle < effort and least > 0 and search.value == value:
        annealer.set_values(plain * weights * (scale / (demand @ (plain * weights))))
        _, work = annealer.anneal(min(SLICE, effort), _TEMPERATURE * typical, FILL_REWARD)
        over = float((demand - annealer.held()) @ areas)
        idle += work
        if over < least:
            least, best, idle = over, annealer.solution(), 0.0
        weights = np.where(annealer.left > 0, weights * _WEIGHT_GROWTH, weights) ** (1 - _WEIGHT_DECAY)
        yield work + 100
    return best


def refit(search: Search, old: Solution, slots: list[Slot], effort: float, stages: int = UNLIMITED) -> Working[bool]:
    """Moves the pieces of some plates of the best solution into the slots. Returns whether that made it better."""
    instance, kept, before = search.problem, search.best - old, search.score
    demand = instance.tally(old.items())[0]
    yield 200.0 + 5 * len(kept) + len(demand) / 5
    if slots and area_of_slots(instance, slots) * (1 + 1e-12) >= demand @ instance.areas:
        new = yield from fit_most(search, slots, demand, effort, stages)
        if (instance.tally(new.items())[0] == demand).all():
            search.offer(kept + new)
    return search.score != before
