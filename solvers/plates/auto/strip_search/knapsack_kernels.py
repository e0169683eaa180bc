"""The best strip of a given thickness, by a knapsack over stacks of pieces, as kernels.

A *thickness* is a size along the axis that the first stage divides, and a *breadth* one across it. The second stage
cuts a strip into stacks, and the third cuts a stack into pieces.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.core.arrays import Integers
from solvers.core.compiling import inner, plain
from solvers.core.records import Row, Table, record

SHAPE = record("shape item thickness breadth cells", "value weight")
"""`cells` is the breadth on the knapsack's grid, and `weight` the value as one move sees it."""
STACK = record("first firsts second seconds third thickness", "weight density")
"""`firsts` pieces of the broadest shape, `seconds` of another, and one of a third unless that is negative."""
STRIP = record("thickness stacks", "value")
STATE = record("thickness cells max_strip stacked trimming window least", "value best density steps", seed=np.uint64)
"""`stacked` says whether there is a third stage. A stack is filled from the `window` next narrower shapes."""
MOST_STACKS = 48
TAKEN, RETURNED = plain(1), plain(-1)


class Workspace(NamedTuple):
    """One plate. Shapes are sorted by falling breadth. Index 0 of `strips` and `stacks` is now, 1 before the move, and
    2 the best state."""

    state: Row
    shapes: Table
    left: Integers
    """The pieces of each item that are not on the plate."""
    fitting: Integers
    candidates: Table
    core: Table
    """The stacks among which the knapsack chooses."""
    table: NDArray[np.float32]
    strips: Table
    stacks: Table


@inner
def take(work: Workspace, stack: Row, times: int) -> bool:
    """Takes a stack's pieces out of those left, or with negative `times` gives them back. Says if there were enough."""
    first, second = work.shapes[stack.first].item, work.shapes[stack.second].item
    third = work.shapes[stack.third].item if stack.third >= 0 else first
    work.left[first] -= times * stack.firsts
    work.left[second] -= times * stack.seconds
    work.left[third] -= times * (stack.third >= 0)
    return bool(min(work.left[first], work.left[second], work.left[third]) >= 0)


@inner
def _best_stack(work: Workspace, at: int, count: int, thickness: int, stack: Row) -> None:
    """Writes the heaviest stack found whose broadest piece is the shape at `at` in `fitting`."""
    state, shapes, first = work.state, work.shapes, work.shapes[work.fitting[at]]
    most = min(work.left[first.item], thickness // first.thickness) if state.stacked else 1
    stack.first = stack.second = work.fitting[at]
    stack.firsts, stack.seconds, stack.third, stack.weight = most, 0, -1, most * first.weight
    end = min(count, at + 1 + state.window) if state.stacked else at
    for firsts in range(most, max(0, most - 3), -1):
        room = thickness - firsts * first.thickness
        for index in range(at + 1, end if room >= state.least else at):
            other = shapes[work.fitting[index]]
            if other.thickness > room or other.item == first.item:
                continue
            if other.breadth != first.breadth and not state.trimming:
                continue
            seconds = 1 if 2 * other.thickness > room else min(work.left[other.item], room // other.thickness)
            weight = firsts * first.weight + seconds * other.weight
            if weight > stack.weight:
                stack.firsts, stack.second, stack.seconds, stack.weight = firsts, work.fitting[index], seconds, weight
    stack.thickness = stack.firsts * first.thickness + stack.seconds * shapes[stack.second].thickness
    gain = 0.0
    for index in range(at + 1, end if state.trimming and thickness - stack.thickness >= state.least else at):
        other = shapes[work.fitting[index]]
        fresh = other.item != first.item and other.item != shapes[stack.second].item
        if other.thickness <= thickness - stack.thickness and other.weight > gain and fresh:
            stack.third, gain = work.fitting[index], other.weight
    stack.thickness += shapes[stack.third].thickness if gain else 0
    stack.weight += gain
    stack.density = stack.weight / first.cells


@inner
def _list_candidates(work: Workspace, thickness: int) -> int:
    """Lists the densest stacks, best first, and returns how many there are."""
    state, most = work.state, len(work.candidates) - 1
    count = kept = 0
    for index in range(len(work.shapes)):
        shape = work.shapes[index]
        fits = shape.thickness == thickness or (shape.thickness < thickness and (state.stacked or state.trimming))
        work.fitting[count] = index
        count += fits & (work.left[shape.item] > 0)
    stack = work.candidates[most]
    for at in range(count):
        _best_stack(work, at, count, thickness, stack)
        if kept < most or stack.density > work.candidates[most - 1].density:
            kept = min(kept + 1, most)
            place = kept - 1
            while place and work.candidates[place - 1].density < stack.density:
                work.candidates[place] = work.candidates[place - 1]
                place -= 1
            work.candidates[place] = stack
    state.steps += 2 * len(work.shapes) + count * (60 + 9 * state.window * state.stacked)
    return kept


@inner
def _choose_core(work: Workspace, candidates: int) -> int:
    """Takes the densest stacks while the pieces last, so that any of them can be cut together. Returns how many."""
    count = 0
    for at in range(candidates):
        stack = work.candidates[at]
        for _ in range(min(work.state.cells // work.shapes[stack.first].cells, MOST_STACKS - count)):
            if not take(work, stack, TAKEN):
                take(work, stack, RETURNED)
                break
            work.core[count] = stack
            count += 1
    for at in range(count):
        take(work, work.core[at], RETURNED)
    return count


@inner
def best_strip(work: Workspace, thickness: int, strip: Row, stacks: Table) -> None:
    """Solves the 0-1 knapsack along the strip's breadth, writes the strip, and takes its pieces."""
    count, room = _choose_core(work, _list_candidates(work, thickness)), work.state.cells
    for at in range(count):
        size, weight = work.shapes[work.core[at].first].cells, np.float32(work.core[at].weight)
        before, after = work.table[at], work.table[at + 1]
        for cell in range(size):
            after[cell] = before[cell]
        without, lighter, result = before[size:], before[: room + 1 - size], after[size:]
        for cell in range(len(lighter)):
            added = lighter[cell] + weight
            # Numba turns this into vector instructions, but not `max`, which must mind NaN.
            result[cell] = added if added > without[cell] else without[cell]  # noqa: FURB136
    work.state.steps += count * (60 + room / 8)
    strip.thickness, strip.stacks, strip.value = 0, 0, 0.0
    for at in range(count - 1, -1, -1):
        if work.table[at + 1, room] > work.table[at, room]:
            stack, shapes = work.core[at], work.shapes
            stacks[strip.stacks] = stack
            take(work, stack, TAKEN)
            room, strip.stacks = room - shapes[stack.first].cells, strip.stacks + 1
            strip.thickness = max(strip.thickness, stack.thickness)
            strip.value += stack.firsts * shapes[stack.first].value + stack.seconds * shapes[stack.second].value
            strip.value += shapes[stack.third].value if stack.third >= 0 else 0.0
