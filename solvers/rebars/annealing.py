"""The kernel that anneals the choice of options, with each steel's cost estimated from lists of prices."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.core.arrays import Floats, Integers
from solvers.core.compiling import compiled, kernel
from solvers.rebars.problem import Choices

# The share of a steel's unrounded cost in its energy: it gives the steps of whole bars a slope.
_SLOPE = 0.3


class Estimates(NamedTuple):
    """List k says that a steel costs at least `levels[steel, k]`, which rises by `prices[row, k]` with each piece."""

    prices: Floats
    levels: Floats
    steel: Integers
    """Of each row."""
    grid: Floats
    """Each steel's cost is rounded up to a multiple of this, unless it is 0."""


class Cooling(NamedTuple):
    """One run. Unmet length costs `unmet_cost`, and may grow by `room`."""

    hot: float
    cold: float
    moves: int
    unmet_cost: float
    room: float


@kernel
def anneal(choices: Choices, estimates: Estimates, lots: Integers, cooling: Cooling, rng: np.random.Generator) -> None:
    """Moves lots between the options of a demand. Leaves the best lots in `lots`."""
    now, steels = lots.copy(), len(estimates.grid)
    costs, trial, touched = np.empty((steels, 2)), np.empty((steels, 2)), np.zeros(steels, np.bool_)
    for steel in range(steels):
        costs[steel, 0], costs[steel, 1] = _cost(estimates, steel)
    temperature, factor = cooling.hot, (cooling.cold / cooling.hot) ** (1 / cooling.moves)
    room, saved, most_saved = cooling.room, 0.0, 0.0
    for _ in range(cooling.moves):
        temperature *= factor
        source, target, leaving, coming = _draw(choices, now, rng)
        unmet = coming * choices.unmet[target] - leaving * choices.unmet[source]
        if not leaving or unmet > room:
            continue
        _shift(choices, estimates, source, -leaving, touched)
        _shift(choices, estimates, target, coming, touched)
        rise = energy = unmet * cooling.unmet_cost
        for steel in range(steels):
            if touched[steel]:
                trial[steel, 0], trial[steel, 1] = _cost(estimates, steel)
                rise, energy = rise + trial[steel, 0] - costs[steel, 0], energy + trial[steel, 1] - costs[steel, 1]
        accepted = energy < -temperature * math.log(1e-300 + rng.random())
        if accepted:
            now[source], now[target], room, saved = (
                now[source] - leaving,
                now[target] + coming,
                room - unmet,
                saved - rise,
            )
        else:
            _shift(choices, estimates, source, leaving, touched)
            _shift(choices, estimates, target, -coming, touched)
        for steel in range(steels):
            if touched[steel] and accepted:
                costs[steel, 0], costs[steel, 1] = trial[steel, 0], trial[steel, 1]
            touched[steel] = False
        if saved > most_saved + 1e-6 * cooling.cold:
            most_saved = saved
            _copy(now, lots)


@compiled(inline="always")
def _copy(source: Integers, target: Integers) -> None:
    for option in range(len(source)):
        target[option] = source[option]


@compiled(inline="always")
def _draw(choices: Choices, lots: Integers, rng: np.random.Generator) -> tuple[int, int, int, int]:
    """An option in use, another of its demand, and the lots that leave the one and come to the other; 0 if none can."""
    target = int(rng.random() * len(lots))
    begin, end = choices.first[choices.demand[target]], choices.first[choices.demand[target] + 1]
    source = begin + int(rng.random() * (end - begin))
    while not lots[source]:
        source = source + 1 if source + 1 < end else begin
    if source == target:
        return source, target, 0, 0
    if choices.most[source] == choices.most[target]:
        moved = 1 if rng.random() < 0.7 else 1 + int(rng.random() ** 3 * lots[source])
        return source, target, moved, moved
    return source, target, choices.most[source] * (lots[source] == choices.most[source]), choices.most[target]


@compiled(inline="always")
def _shift(choices: Choices, estimates: Estimates, option: int, lots: int, touched: NDArray[np.bool_]) -> None:
    for entry in range(choices.start[option], choices.start[option + 1]):
        row, pieces = choices.row[entry], float(lots * choices.pieces[entry])
        steel = estimates.steel[row]
        touched[steel] = True
        for index in range(estimates.prices.shape[1]):
            estimates.levels[steel, index] += pieces * estimates.prices[row, index]


@compiled(fastmath=True)
def _cost(estimates: Estimates, steel: int) -> tuple[float, float]:
    """The steel's cost and its energy."""
    level, grid = 0.0, estimates.grid[steel]
    for index in range(estimates.levels.shape[1]):
        level = max(level, estimates.levels[steel, index])
    cost = grid * math.ceil(level / grid - 1e-6) if grid else level
    return cost, (1 - _SLOPE) * cost + _SLOPE * level
