"""Sequential value correction on a few plates of many pieces each, which are cheaper than those of the best solution.

One plate can be filled almost without waste while there are many pieces to choose from. So the plates are filled in
turn, the smallest first and with a preference for large pieces. That leaves all the spare room, and the small pieces,
to the largest plate. Pieces that stay out weigh more when that plate and one other are filled again.
"""

import numpy as np

from solvers.core.arrays import Floats, Integers
from solvers.core.steps import Steps, Working
from solvers.plates.auto.ruin_and_recreate import cheaper_plates
from solvers.plates.auto.ruin_and_recreate.annealer import Annealer, Slot
from solvers.plates.auto.ruin_and_recreate.refitting import area_of_slots
from solvers.plates.auto.skyline import some_plates, suits_skyline
from solvers.plates.auto.skyline.packer import SkylinePacker
from solvers.plates.layout import Layout
from solvers.plates.solution import Search, Solution

# A piece's value is its area to the first power on the earlier plates, and to the second on the last.
_POWER, _LAST_POWER = 1.06, 1.15
_WEIGHT_GROWTH, _WEIGHT_DECAY = 1.02, 0.05
# The least and greatest work for each filling of a plate, for each piece that it holds.
_WORK_PER_PIECE = 100.0, 300.0
# An attempt ends after so many steps without progress. That number grows with each failure.
_FIRST_PATIENCE, _GREATEST_PATIENCE, _GROWTH = 3.0, 12.0, 1.1
_MOST_PIECES, _MOST_STOCKS, _MOST_MIXES = 600, 8, 2000
# A large last plate is easier to fill, so this share of its area counts as spare room.
_LAST_PLATE_ROOM, _NOISE = 0.02, 0.7
# In units of a typical piece's value.
_TEMPERATURES = np.geomspace(0.1, 0.02, 3)


def fill_in_turn(search: Search) -> Steps:
    """Trades a few plates for cheaper ones, and tries to cut their pieces from those, again and again."""
    instance, patience = search.problem, _FIRST_PATIENCE
    while True:
        old, before = some_plates(search), search.value
        kept, demand = search.best - Solution(old), instance.tally(Solution(old).items())[0]
        if instance.flat_costs:
            slots = _cheaper_mix(search, sum(map(instance.cost, old)), demand, instance.left_by(kept)[1])
        else:
            slots = cheaper_plates(search, old, instance.left_by(search.best)[1])
        yield 2000.0 + 10 * len(search.best)
        if slots and demand.sum() <= _MOST_PIECES:
            slots = [Slot(Layout(slot.layout.stock, ()), slot.sides) for slot in slots]
            slots.sort(key=lambda slot: area_of_slots(instance, [slot]))
            if found := (yield from _fit_all(search, slots, demand, patience)):
                search.offer(kept + found)
            patience = min(patience * _GROWTH, _GREATEST_PATIENCE) if search.value == before else patience


def _cheaper_mix(search: Search, cost: float, demand: Integers, supply: Integers) -> list[Slot]:
    """Lists mixes of stock that cost less and have the area for the demand, and draws one of the roomiest."""
    instance, rng, need = search.problem, search.rng, float(demand @ search.problem.areas)
    stocks = rng.permutation(np.flatnonzero(supply))[:_MOST_STOCKS]
    costs, areas, mixes = instance.costs[stocks], instance.plate_areas[stocks], np.zeros((1, len(stocks)), np.int64)
    for index, stock in enumerate(stocks):
        choices = 1 + int(min(supply[stock], demand.sum(), need / areas[index] + 2))
        mixes = np.repeat(mixes, choices, 0)
        mixes[:, index] = np.arange(len(mixes)) % choices
        mixes = rng.permutation(mixes[mixes @ costs <= cost * (1 - 1e-12)])[:_MOST_MIXES]
    if not len(mixes := mixes[(mixes @ areas >= need * (1 - 1e-12)) & (mixes.sum(1) <= demand.sum())]):
        return []
    room = mixes @ areas - need + _LAST_PLATE_ROOM * ((mixes > 0) * areas).max(1)
    mix = mixes[(room * rng.uniform(1 - _NOISE, 1, len(room))).argmax()]
    return [Slot(Layout(int(stock), ())) for stock in np.repeat(stocks, mix)]


def _fit_all(search: Search, slots: list[Slot], demand: Integers, patience: float) -> Working[Solution | None]:
    """Returns plates that hold the whole demand, unless it gives up or another search finds a better solution."""
    instance, rng, areas, value = search.problem, search.rng, search.problem.areas, search.value
    work = rng.uniform(*_WORK_PER_PIECE) * float(demand.sum()) / len(slots)
    plates, left, weights = [Solution() for _ in slots], demand, np.ones(len(demand))
    chosen, last, least, idle = list(range(len(slots))), len(slots) - 1, np.inf, 0
    while left.any() and idle < patience and search.value == value:
        trial, over = list(plates), left + instance.tally(it for index in chosen for it in plates[index].items())[0]
        for index in chosen:
            values = weights * areas ** (_LAST_POWER if index == last else _POWER)
            trial[index] = yield from _fill(search, slots[index], over, values, work)
            over = over - instance.tally(trial[index].items())[0]
        if over @ (weights * areas) <= left @ (weights * areas):
            plates, left = trial, over
        least, idle = (area, 0) if (area := float(over @ areas)) < least else (least, idle + 1)
        weights = np.where(over > 0, weights * _WEIGHT_GROWTH, weights) ** (1 - _WEIGHT_DECAY)
        chosen = [int(rng.integers(last)), last] if last else [last]
    return None if left.any() else sum(plates, Solution())


def _fill(search: Search, slot: Slot, left: Integers, values: Floats, work: float) -> Working[Solution]:
    """Fills one plate for the most value, by the skyline search where that applies and else by ruin and recreate."""
    instance, stock, work = search.problem, slot.layout.stock, work / len(_TEMPERATURES)
    if not left.any():
        return Solution()
    if suits_skyline(instance):
        plate = stock, slot.sides or instance.stocks[stock].sides
        packer = SkylinePacker(instance, [plate], left, values, int(search.rng.integers(2)), search.rng)
        yield 300 + sum(packer.anneal(work, temperature) for temperature in _TEMPERATURES)
        return packer.solution()
    annealer, typical = Annealer(instance, 1, instance.rules.free, search.rng), float(values @ left / left.sum())
    annealer.set_values(values)
    annealer.load([slot], left)
    yield 300 + sum(annealer.anneal(work, temperature * typical / 2)[1] for temperature in _TEMPERATURES)
    return annealer.solution()
