"""Skyline search: annealing over the best-fit skyline heuristic, for non-guillotine plates and rolls of many pieces."""

import numpy as np

from solvers.core.steps import Steps, Working
from solvers.plates.auto.skyline.packer import SkylinePacker
from solvers.plates.instance import Instance
from solvers.plates.layout import Layout, Pair
from solvers.plates.solution import Search, Solution

_SLICE, _FIRST_EFFORT, _GREATEST_EFFORT, _GROWTH = 4000.0, 20_000.0, 400_000.0, 1.25
_MOST_PIECES, _MOST_STEPS = 150, 3e7
# In units of a typical piece's value.
_HOT, _COLD = 0.1, 0.02
# How often the skyline rises along the shorter side of the plate.
_ACROSS = 0.3


def suits_skyline(instance: Instance) -> bool:
    """Says whether plates are cut freely and have no defects."""
    return instance.rules.free and not instance.has_defects


def skyline_search(search: Search) -> Steps:
    """Packs a few plates for more value, or a roll for less length, again and again and each time for longer."""
    instance, effort = search.problem, _FIRST_EFFORT
    while True:
        rolls = [it for it in search.best if instance.stocks[it.stock].sheet.roll]
        yield 500.0 + 10 * len(search.best)
        if instance.optional:
            yield from _raise_value(search, some_plates(search), effort)
        elif rolls:
            yield from _shorten_roll(search, rolls[search.rng.integers(len(rolls))], effort)
        effort = min(effort * _GROWTH, _GREATEST_EFFORT)


def some_plates(search: Search) -> list[Layout]:
    """Chooses the emptiest plate and others at random, until they hold enough pieces."""
    layouts = [layout for layout, count in search.best.items() for _ in range(min(count, 8))]
    order = [layouts[index] for index in search.rng.permutation(len(layouts))]
    order.sort(key=min(layouts, key=search.problem.fill, default=None).__ne__)
    pieces = np.cumsum([search.problem.pieces(layout).total() for layout in order])
    return order[: max(2 - search.problem.optional, int(np.searchsorted(pieces, _MOST_PIECES, "right")))]


def _packer(search: Search, plates: list[tuple[int, Pair]], old: Solution) -> SkylinePacker | None:
    """Returns a packer for the pieces on the old plates and the optional ones, unless they are too many."""
    instance = search.problem
    demand = instance.left_by(search.best - old)[0] if instance.optional else instance.tally(old.items())[0]
    if not plates or not demand @ instance.values or np.count_nonzero(demand) * demand.sum() > _MOST_STEPS:
        return None
    longer = int(plates[0][1][1] > plates[0][1][0])
    return SkylinePacker(
        instance, plates, demand, instance.values, longer ^ (search.rng.random() < _ACROSS), search.rng
    )


def _cool(packer: SkylinePacker, effort: float) -> Working[bool]:
    """Anneals from hot to cold. Returns whether every piece was placed."""
    for temperature in np.geomspace(_HOT, _COLD, int(effort / _SLICE) + 1):
        yield packer.anneal(_SLICE, temperature)
        if packer.complete:
            break
    return packer.complete


def _raise_value(search: Search, old: list[Layout], effort: float) -> Steps:
    instance, kept = search.problem, search.best - Solution(old)
    if packer := _packer(search, [(it.stock, instance.stocks[it.stock].sides) for it in old], Solution(old)):
        yield from _cool(packer, effort)
        search.offer(kept + packer.solution())


def _shorten_roll(search: Search, layout: Layout, effort: float) -> Steps:
    """Aims at a shorter length each time that all pieces fit."""
    instance, kept = search.problem, search.best - Solution([layout])
    width, length = instance.stocks[layout.stock].sides[1], instance.outline(layout).ends[0]
    least = int(np.ceil(instance.worth(layout, instance.areas) / width * (1 - 1e-12)))

    def aim() -> int:
        return length - 1 - int((length - least) * 0.3 * search.rng.random() ** 2)

    packer = _packer(search, [(layout.stock, (aim(), width))], Solution([layout])) if length > least else None
    while packer and length > least and (yield from _cool(packer, effort)):
        [shorter] = solution = packer.solution()
        search.offer(kept + solution)
        length = instance.outline(shorter).ends[0]
        packer.shorten(aim())
        yield 300.0 + 5 * len(shorter.code)
