"""Simulated annealing that takes a few strips off one plate and fills their room with new ones, as kernels."""

import math

from solvers.core.compiling import inlined, inner, lean_kernel, plain
from solvers.core.random_numbers import random_below, random_fraction
from solvers.plates.auto.strip_search.knapsack_kernels import RETURNED, TAKEN, Workspace, best_strip, take

NOW, BEFORE, BEST = plain(0), plain(1), plain(2)


@inner
def _copy(work: Workspace, source: int, target: int) -> None:
    """Copies one state of the plate to another. A strip without stacks marks the end."""
    for at in range(work.strips.shape[1]):
        work.strips[target, at] = work.strips[source, at]
        for index in range(work.strips[source, at].stacks):
            work.stacks[target, at, index] = work.stacks[source, at, index]


@inner
def _count(work: Workspace, strip: int, times: int) -> None:
    for index in range(work.strips[NOW, strip].stacks):
        take(work, work.stacks[NOW, strip, index], times)


@inner
def _random_strip(work: Workspace, state_index: int) -> int:
    """Draws one of the strips that have pieces, or returns -1."""
    chosen, seen = -1, 0
    for at in range(work.strips.shape[1]):
        if work.strips[state_index, at].stacks:
            seen += 1
            chosen = at if random_fraction(work.state) * seen < 1 else chosen
    return chosen


@inner
def _random_thickness(work: Workspace, room: int) -> int:
    """Draws the thickness of a piece that is worth much for its area, or of a stack of such pieces, or returns 0."""
    state, shapes, chosen, merit = work.state, work.shapes, -1, -1.0
    draws = 1 + int(12 * random_fraction(state) ** 2)
    for _ in range(40):
        at = random_below(state, len(shapes))
        shape = shapes[at]
        if work.left[shape.item] > 0 and shape.thickness <= room:
            density, draws = shape.weight / shape.thickness / shape.breadth, draws - 1
            chosen, merit = (at, density) if density > merit else (chosen, merit)
            if not draws:
                break
    thickness = shapes[chosen].thickness if chosen >= 0 else 0
    while chosen >= 0 and state.stacked and random_fraction(state) < 0.5:
        other = shapes[min(len(shapes) - 1, chosen + int(4 * random_fraction(state) ** 2))]
        if thickness + other.thickness <= room and work.left[other.item] > 0:
            thickness += other.thickness
    return thickness


@inner
def _weigh(work: Workspace, noise: float) -> None:
    """Gives each shape a weight near its value. Part of its lead in value per area is taken off, as a price would."""
    state = work.state
    spread, levelling = noise * random_fraction(state), random_fraction(state) ** 2
    for at in range(len(work.shapes)):
        shape = work.shapes[at]
        lead = max(0.0, shape.value - state.density * shape.thickness * shape.breadth)
        shape.weight = (shape.value - levelling * lead) * (1 + spread * random_fraction(state))


@inlined
def _recreate(work: Workspace) -> float:
    """Adds strips until the plate is full, and returns its value."""
    state, room, value = work.state, work.state.thickness, 0.0
    for at in range(work.strips.shape[1]):
        room, value = room - work.strips[NOW, at].thickness, value + work.strips[NOW, at].value
    for at in range(work.strips.shape[1]):
        strip, most = work.strips[NOW, at], min(room, state.max_strip)
        if strip.stacks or room < state.least:
            continue
        old, thickness = _random_strip(work, BEFORE), _random_thickness(work, most)
        if old >= 0 and work.strips[BEFORE, old].thickness <= most and random_fraction(state) < 0.15:
            thickness = work.strips[BEFORE, old].thickness
        # A thin rest would take only poor strips, so the last strip gets all the room.
        last = not thickness or room - thickness < state.least + 0.5 * random_fraction(state) * thickness
        best_strip(work, most if last and (state.stacked or state.trimming) else thickness, strip, work.stacks[NOW, at])
        room, value = room - strip.thickness if strip.stacks else 0, value + strip.value
    return value


@lean_kernel
def anneal_strips(work: Workspace, budget: float, temperature: float, noise: float) -> float:
    """Makes moves for `budget` microseconds, and returns the work done."""
    state = work.state
    state.steps = 0.0
    while state.steps < 1000 * budget:
        _copy(work, NOW, BEFORE)
        for _ in range(1 + int(3.5 * random_fraction(state))):
            at = _random_strip(work, NOW)
            if at >= 0:
                _count(work, at, RETURNED)
                work.strips[NOW, at].stacks, work.strips[NOW, at].thickness, work.strips[NOW, at].value = 0, 0, 0.0
        _weigh(work, noise)
        value = _recreate(work)
        state.steps += 1000 + 5 * len(work.shapes)
        if value >= state.value + temperature * math.log(random_fraction(state) + 1e-12):
            state.value = value
        else:
            for at in range(work.strips.shape[1]):
                _count(work, at, RETURNED)
            _copy(work, BEFORE, NOW)
            for at in range(work.strips.shape[1]):
                _count(work, at, TAKEN)
        if state.value > state.best:
            state.best = state.value
            _copy(work, NOW, BEST)
    return float(state.steps / 1000)
