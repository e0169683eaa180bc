"""A backtracking search that gives a cut tree positions at which no piece lies on a defect, as kernels.

The strips of each stage may come in any order and with gaps between them, so that the defects fall into the waste.
The order of the last arrangement is tried first.
"""

from typing import NamedTuple

from solvers.core.arrays import Integers
from solvers.core.compiling import inner, plain
from solvers.core.records import Row, Table
from solvers.plates.defect_kernels import clear_offset, first_defect

_ZERO, _ONE, _NONE = plain(0), plain(1), plain(-1)
_TRIES, _TRIES_PER_CELL = 60, 6


class Arrangement(NamedTuple):
    """One plate's part of the workspace. `nodes` must hold the measures of its tree."""

    state: Row
    cells: Table
    nodes: Table
    defects: Table
    rows: Integers
    """A stack of the rows of strips that are being arranged. A strip is the cell at which its subtree ends."""


@inner
def _push_row(job: Arrangement, root: int, axis: int, begin: int) -> int:
    """Lists the strips of a subtree along an axis from `begin` on, in their last order. Returns where they end."""
    end, at = begin, root
    while at >= job.nodes[root].start:
        if job.cells[at].entry != -1 - axis:
            node, place = job.nodes[at], end
            node.rank = job.cells[node.start].corner[axis] * len(job.cells) + at
            while place > begin and job.nodes[job.rows[place - 1]].rank > node.rank:
                job.rows[place] = job.rows[place - 1]
                place -= 1
            job.rows[place], end, at = at, end + 1, node.start
        at -= 1
    return end


@inner
def _place_row(
    job: Arrangement, begin: int, end: int, stage: int, low: int, slack: int, left: int, right: int, after: int
) -> tuple[int, int]:
    """Places the strips `rows[begin:end]` from `low` on, with gaps of `slack` in all, between `left` and `right`.

    Returns how far they reach along their axis and across it, or -1. Two strips that meet no defect can swap places
    to no effect, so after such a strip of rank `after`, only one of a higher rank may follow.
    """
    if begin == end:
        return low, left
    state, axis = job.state, (job.state.arranged_axis + stage - 1) % 2
    for pick in range(begin, end):
        strip = job.rows[pick]
        size, rank = job.nodes[strip].sides[axis], job.nodes[strip].rank
        clean = first_defect(job.defects, axis, low, low + size, left, right) < 0
        if state.tries <= 0 or (clean and rank < after):
            continue
        state.tries -= 1
        job.rows[pick], job.rows[begin] = job.rows[begin], strip
        start, extra, finish, reach = low, _ZERO, _NONE, _NONE
        while start >= 0:
            # Numba can cache a function that calls itself, but not two that call each other, so all of this is here.
            if job.cells[strip].entry >= 0:
                finish, reach = _place_piece(job, strip, axis, start, left, right)
            else:
                stop, spare = _push_row(job, strip, 1 - axis, end), right - left - job.nodes[strip].sides[1 - axis]
                reach, finish = _place_row(job, end, stop, stage + 1, left, spare, start, start + size + extra, _NONE)
            if finish >= 0:
                break
            start, extra = _next_try(job, strip, stage, start, extra, low + slack, left, right)
        if finish >= 0:
            spare, last = slack - (finish - low - size), rank if clean else _NONE
            finish, other = _place_row(job, begin + 1, end, stage, finish, spare, left, right, last)
            if finish >= 0:
                return finish, max(reach, other)
        job.rows[begin], job.rows[pick] = job.rows[pick], strip
    return _NONE, _NONE


@inner
def _place_piece(job: Arrangement, cell: int, axis: int, start: int, left: int, right: int) -> tuple[int, int]:
    """Gives one piece its corner, and returns how far it reaches along the axis and across it, or -1."""
    size, breadth = job.nodes[cell].sides[axis], job.nodes[cell].sides[1 - axis]
    offset = clear_offset(job.defects, axis, start, start + size, left, right, breadth)
    if offset < 0:
        return _NONE, _NONE
    job.cells[cell].corner[axis], job.cells[cell].corner[1 - axis] = start, offset
    return start + size, offset + breadth


@inner
def _next_try(
    job: Arrangement, strip: int, stage: int, start: int, extra: int, latest: int, left: int, right: int
) -> tuple[int, int]:
    """Returns the next start and extra thickness for a strip that did not fit, or a start of -1.

    The strip is first made as thick as it may be, so that its pieces can move apart, and then moved past a defect.
    """
    state, axis = job.state, (job.state.arranged_axis + stage - 1) % 2
    size = job.nodes[strip].sides[axis]
    if job.cells[strip].entry < 0 and (state.trimming or stage + 1 < state.stages):
        most = min(latest - start, state.max_strip - size) if stage == 1 else latest - start
        if extra < most:
            return start, most
        if start + extra == latest:
            return _NONE, _ZERO
    at = first_defect(job.defects, axis, start, start + size + extra, left, right)
    return job.defects[at].high[axis] if at >= 0 and job.defects[at].high[axis] <= latest else _NONE, _ZERO


@inner
def arrange(job: Arrangement, plate: Row) -> bool:
    """Writes the corners of the plate's pieces. Returns False if it finds no arrangement within its tries."""
    state, root = job.state, plate.cells - 1
    axis = plate.first_axis if plate.first_axis >= 0 else int(job.cells[root].entry == -2)
    state.arranged_axis, state.tries = axis, _TRIES + _TRIES_PER_CELL * plate.cells
    slack, breadth = plate.sides[axis] - job.nodes[root].sides[axis], plate.sides[1 - axis]
    if state.stages == 1 and not state.trimming:
        breadth = job.nodes[root].sides[1 - axis]
    finish, _ = _place_row(job, _ZERO, _push_row(job, root, axis, _ZERO), _ONE, _ZERO, slack, _ZERO, breadth, _NONE)
    state.effort += _TRIES + _TRIES_PER_CELL * plate.cells - state.tries
    return finish >= 0
