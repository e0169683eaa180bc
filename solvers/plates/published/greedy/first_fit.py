"""First-fit decreasing into nested strips on one plate, as kernels."""

from typing import NamedTuple

from solvers.core.arrays import Floats, Integers
from solvers.core.compiling import inner, lean_kernel
from solvers.core.records import Row, Table, record
from solvers.plates.defect_kernels import PAIR, clear_offset, first_defect

BLOCK = 64
TASK = record("stage start joins exact", sides=PAIR, corner=PAIR)
"""A space to fill with shapes from `start` on in the queue, or with `joins` a join to write into the code. With
`exact`, a piece must be exactly as broad as the space."""
PLATE = record("stages max_strip trimming roll", sides=PAIR)


class Queue(NamedTuple):
    """Shapes in the order in which they are tried, when the first stage divides `axis`."""

    shape: Integers
    sides: Integers
    least: Integers
    """The least sides in each block of shapes, so that a block in which nothing fits can be skipped."""
    axis: int


class Filling(NamedTuple):
    """A plate, and the arrays in which it is filled."""

    plate: Row
    tasks: Table
    code: Integers
    corners: Integers
    """Where each shape of the code lies."""


@lean_kernel
def find_holders(order: Integers, plates: Integers, supply: Integers, shapes: Integers, holders: Integers) -> int:
    """Lists the first stocks that hold either of two shapes, and returns how many."""
    count = 0
    for stock in order:
        length, width = plates[stock, 0], plates[stock, 1]
        fits = (shapes[0, 0] <= length and shapes[0, 1] <= width) or (shapes[1, 0] <= length and shapes[1, 1] <= width)
        if fits and supply[stock]:
            holders[count] = stock
            count += 1
            if count == len(holders):
                break
    return count


@inner
def _find_spot(defects: Table, task: Row, axis: int, sides: Integers, corner: Integers) -> bool:
    """Writes the first corner in the space at which a shape is clear of defects. Returns False if there is none."""
    low, left = task.corner[axis], task.corner[1 - axis]
    right = left + (sides[1 - axis] if task.exact else task.sides[1 - axis])
    while low + sides[axis] <= task.corner[axis] + task.sides[axis]:
        offset = clear_offset(defects, axis, low, low + sides[axis], left, right, sides[1 - axis])
        if offset >= 0:
            corner[axis], corner[1 - axis] = low, offset
            return True
        low = defects[first_defect(defects, axis, low, low + sides[axis], left, right)].high[axis]
    return False


@inner
def _first_fit(queue: Queue, left: Integers, plate: Row, defects: Table, task: Row, corner: Integers) -> int:
    """Returns the place in the queue of the first shape that fits a task's space, or -1, and writes its corner."""
    at, axis, length, width = task.start, (queue.axis + task.stage - 1) % 2, task.sides[0], task.sides[1]
    if task.stage == 1:
        length, width = (length, min(width, plate.max_strip)) if axis else (min(length, plate.max_strip), width)
    # The first strip along a roll sets the length at which the roll is cut off.
    exact = task.exact and not (plate.roll and task.stage == axis == 1 and task.corner[1] == 0)
    while at < len(queue.shape):
        if queue.least[at // BLOCK, 0] > length or queue.least[at // BLOCK, 1] > width:
            at = (at // BLOCK + 1) * BLOCK
            continue
        fits = queue.sides[at, 0] <= length and queue.sides[at, 1] <= width and left[queue.shape[at] >> 1] > 0
        fits = fits and not (exact and queue.sides[at, 1 - axis] != task.sides[1 - axis])
        if fits and _find_spot(defects, task, axis, queue.sides[at], corner):
            return int(at)
        at += 1
    return -1


@inner
def _open_strip(job: Filling, top: int, axis: int, sides: Integers, size: int) -> int:
    """Takes a strip for the piece at `size` in the code out of the top task's space. Returns the new count of tasks."""
    task, corner = job.tasks[top - 1], job.corners[size]
    task.sides[axis] -= corner[axis] + sides[axis] - task.corner[axis]
    task.corner[axis] = corner[axis] + sides[axis]
    if task.exact:
        task.sides[1 - axis] = sides[1 - axis]
    if size:
        job.tasks[top].joins, job.tasks[top].stage = True, task.stage
        top += 1
    if task.stage < job.plate.stages:
        job.tasks[top] = task
        rest, top = job.tasks[top], top + 1
        rest.stage, rest.exact = task.stage + 1, task.stage + 1 == job.plate.stages and not job.plate.trimming
        rest.corner[axis], rest.corner[1 - axis] = corner[axis], corner[1 - axis] + sides[1 - axis]
        rest.sides[axis] = sides[axis]
        rest.sides[1 - axis] -= rest.corner[1 - axis] - task.corner[1 - axis]
    return top


@lean_kernel
def fill(job: Filling, queue: Queue, defects: Table, left: Integers, values: Floats) -> tuple[int, float]:
    """Fills the plate, and returns the size of the code and its value.

    The first shape that fits a space opens a strip as thick as itself, and the next stage fills the rest of the strip.
    """
    size, value, top, task = 0, 0.0, 1, job.tasks[0]
    task.sides[0], task.sides[1], task.corner[0], task.corner[1] = job.plate.sides[0], job.plate.sides[1], 0, 0
    task.stage, task.start, task.joins, task.exact = 1, 0, False, job.plate.stages == 1 and not job.plate.trimming
    while top:
        task = job.tasks[top - 1]
        axis = (queue.axis + task.stage - 1) % 2
        at = -1 if task.joins else _first_fit(queue, left, job.plate, defects, task, job.corners[size])
        if at >= 0:
            task.start, job.code[size] = at, queue.shape[at]
            top = _open_strip(job, top, axis, queue.sides[at], size)
            left[queue.shape[at] >> 1] -= 1
            value += values[queue.shape[at] >> 1]
        else:
            top, job.code[size] = top - 1, -1 - axis
        size += at >= 0 or task.joins != 0
    for entry in job.code[:size]:
        if entry >= 0:
            left[entry >> 1] += 1
    return size, value
