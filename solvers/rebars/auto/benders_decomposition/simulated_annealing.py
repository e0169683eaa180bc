"""Simulated annealing (Kirkpatrick et al.): the kernel with which the Benders master chooses diameters and modes."""

import math
from typing import NamedTuple

import numpy as np

from solvers.core.arrays import Floats, Integers
from solvers.core.compiling import compiled, kernel
from solvers.core.records import Table, record
from solvers.rebars.instance import SMALLEST_INSTANCE, OptionTable

# A steel's energy is its cost in whole bars, mixed with this share of its unrounded cost to give the steps a slope.
_SLOPE = 0.3
_STEEL = record("touched", "cost energy trial_cost trial_energy")


class BendersCuts(NamedTuple):
    """Cut k says that a steel costs at least `levels[steel, k]`, which rises by `prices[row, k]` with each piece."""

    prices: Floats
    levels: Floats
    steel: Integers
    """The steel of each row."""
    grid: Floats
    """Each steel's cost is rounded up to a multiple of this, unless it is 0."""


class Cooling(NamedTuple):
    """The settings of one run. Unmet length costs `unmet_cost`, and may grow by `room`."""

    first_temperature: float
    last_temperature: float
    moves: int
    unmet_cost: float
    room: float


@kernel
def anneal(table: OptionTable, cuts: BendersCuts, lots: Integers, cooling: Cooling, rng: np.random.Generator) -> None:
    """Moves lots at random between the options of a demand, and leaves the cheapest lots that it saw in `lots`."""
    now, steels = lots.copy(), np.empty(len(cuts.grid), _STEEL)
    for index, steel in enumerate(steels):
        steel.touched = 0
        steel.cost, steel.energy = _cost_and_energy(cuts, index)
    temperature, room, saved, most_saved = cooling.first_temperature, cooling.room, 0.0, 0.0
    factor = (cooling.last_temperature / temperature) ** (1 / cooling.moves)
    for _ in range(cooling.moves):
        temperature *= factor
        source, target, leaving, coming = _draw_move(table, now, rng)
        unmet = coming * table.unmet[target] - leaving * table.unmet[source]
        if not leaving or unmet > room:
            continue
        _add_lots(table, cuts, source, -leaving, steels)
        _add_lots(table, cuts, target, coming, steels)
        cost, energy = _rise(cuts, steels, unmet * cooling.unmet_cost)
        accepted = energy < -temperature * math.log(1e-300 + rng.random())
        if accepted:
            now[source], now[target] = now[source] - leaving, now[target] + coming
            room, saved = room - unmet, saved - cost
        else:
            _add_lots(table, cuts, source, leaving, steels)
            _add_lots(table, cuts, target, -coming, steels)
        _end_trial(steels, accepted)
        if saved > most_saved + 1e-6 * cooling.last_temperature:
            most_saved = saved
            for option in range(len(now)):  # Numba takes much longer to compile `lots[:] = now`
                lots[option] = now[option]


@compiled(inline="always")
def _rise(cuts: BendersCuts, steels: Table, of_unmet: float) -> tuple[float, float]:
    """Computes by how much a move raises the cost and the energy, from the steels that it has touched."""
    cost = energy = of_unmet
    for index in range(len(steels)):
        steel = steels[index]
        if steel.touched:
            steel.trial_cost, steel.trial_energy = _cost_and_energy(cuts, index)
            cost, energy = cost + steel.trial_cost - steel.cost, energy + steel.trial_energy - steel.energy
    return cost, energy


@compiled(inline="always")
def _end_trial(steels: Table, accepted: bool) -> None:
    for index in range(len(steels)):
        steel = steels[index]
        if steel.touched and accepted:
            steel.cost, steel.energy = steel.trial_cost, steel.trial_energy
        steel.touched = 0


@compiled(inline="always")
def _draw_move(table: OptionTable, lots: Integers, rng: np.random.Generator) -> tuple[int, int, int, int]:
    """Draws two options of a demand, and the lots that leave the first and come to the second. No move has 0 lots."""
    target = int(rng.random() * len(lots))
    begin, end = table.first[table.demand[target]], table.first[table.demand[target] + 1]
    source = begin + int(rng.random() * (end - begin))
    while not lots[source]:
        source = source + 1 if source + 1 < end else begin
    if source == target:
        return source, target, 0, 0
    if table.most[source] == table.most[target]:
        moved = 1 if rng.random() < 0.7 else 1 + int(rng.random() ** 3 * lots[source])
        return source, target, moved, moved
    # Between options with lots of different sizes, only a whole demand can move.
    return source, target, lots[source] if lots[source] == table.most[source] else 0, table.most[target]


@compiled(inline="always")
def _add_lots(table: OptionTable, cuts: BendersCuts, option: int, lots: int, steels: Table) -> None:
    for entry in range(table.start[option], table.start[option + 1]):
        row, pieces = table.row[entry], float(lots * table.pieces[entry])
        steel = cuts.steel[row]
        steels[steel].touched = 1
        for index in range(cuts.prices.shape[1]):
            cuts.levels[steel, index] += pieces * cuts.prices[row, index]


@compiled(fastmath=True)
def _cost_and_energy(cuts: BendersCuts, steel: int) -> tuple[float, float]:
    """A steel's cost is its highest cut, rounded up to whole bars."""
    level, grid = 0.0, cuts.grid[steel]
    for index in range(cuts.levels.shape[1]):
        level = max(level, cuts.levels[steel, index])
    cost = grid * math.ceil(level / grid - 1e-6) if grid else level
    return cost, (1 - _SLOPE) * cost + _SLOPE * level


def warm_up() -> None:
    """Compiles the kernel, or loads it from its cache."""
    instance = SMALLEST_INSTANCE
    cuts = BendersCuts(np.zeros((1, 1)), np.zeros((1, 1)), instance.steel_of_row, np.zeros(1))
    lots = instance.whole_lots(instance.usual_options)
    anneal(instance.table, cuts, lots, Cooling(1.0, 1.0, 1, 0.0, 0.0), np.random.default_rng(0))
