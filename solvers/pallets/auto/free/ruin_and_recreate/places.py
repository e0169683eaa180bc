"""Finds the best places for a box on a pile, among those where it lines up with the edges of the tops below.

The surfaces are sorted by falling height, and each offset along x or y has a bit mask of the surfaces that it overlaps.
The lowest bit that two masks share is then the surface on which the box lands.
"""

from collections.abc import Callable
from typing import cast

from numba.cpython.unsafe.numbers import trailing_zeros

from solvers.core.compiling import inlined, inner, plain
from solvers.core.random_numbers import random_fraction
from solvers.core.records import Row, Table
from solvers.pallets.auto.free.ruin_and_recreate.records import MOST_SURFACES, Workspace
from solvers.pallets.free.records import Pile

# A top that is less exposed than this gives no offsets. On a pile with too many tops it is not a surface at all.
_HIDDEN = 0.15
_lowest_bit = cast(Callable[[int], int], trailing_zeros)
_ZERO, _ALONG_Y, _ALONG_X = plain(0), plain(0), plain(1)


@inner
def find_surfaces(workspace: Workspace, pile: Pile) -> None:
    """Lists the highest tops that are not covered. Whether a place really holds is left to the statics."""
    surfaces, count = workspace.surfaces, 0
    hidden = _HIDDEN if pile.state.count > MOST_SURFACES else 1e-9
    for index in range(pile.state.count - 1, -1, -1):
        placed, body = pile.placed[index], pile.bodies[index]
        area = float(placed.x2 - placed.x) * (placed.y2 - placed.y)
        if body.exposed > hidden * area:
            at = count
            while at and surfaces[at - 1].top < placed.top:
                surfaces[at] = surfaces[at - 1]
                at -= 1
            surface, count = surfaces[at], min(count + 1, MOST_SURFACES)
            surface.x, surface.y, surface.x2, surface.y2 = placed.x, placed.y, placed.x2, placed.y2
            surface.top, surface.strength, surface.chain = placed.top, body.strength, body.chain
            surface.spare, surface.exposed = body.limit - body.force, body.exposed / area
    workspace.state.surfaces = count
    pile.state.work += 0.005 * pile.state.count + 0.015 * count


@inner
def rank_places(workspace: Workspace, pile: Pile, stance: Row, merit: float) -> bool:
    """Ranks the stance's places, with `merit` taken off their scores. Returns whether it has any."""
    state, rules, surfaces, box = workspace.state, pile.rules, workspace.surfaces, pile.boxes[stance.box]
    barred = _ZERO
    for index in range(state.surfaces):
        surface = surfaces[index]
        weak = surface.strength < box.strength or surface.chain < 1 or surface.spare < 0.2 * box.mass
        barred |= (weak or surface.top + stance.dz > pile.state.ceiling) << index
    if barred + 1 == 1 << state.surfaces:
        return False
    xs, ys, found = workspace.offsets[0], workspace.offsets[1], False
    columns = _find_offsets(workspace, pile, barred, stance.dx, xs, _ALONG_X)
    rows = _find_offsets(workspace, pile, barred, stance.dy, ys, _ALONG_Y)
    needed, worst = rules.min_support * stance.dx * stance.dy, workspace.places[len(workspace.places) - 1]
    for column in xs[:columns]:
        for row in ys[:rows]:
            under = column.over & row.over
            if under & -under & ~barred:
                z, area = surfaces[_lowest_bit(under)].top, 0.0
                while under and surfaces[_lowest_bit(under)].top >= z - rules.firm_tolerance:
                    surface = surfaces[_lowest_bit(under)]
                    along_x = min(column.at + stance.dx, surface.x2) - max(column.at, surface.x)
                    area += float(along_x) * (min(row.at + stance.dy, surface.y2) - max(row.at, surface.y))
                    under &= under - 1
                if area >= needed:
                    found = True
                    score = _score(workspace, pile, stance, (column, row), (z, area)) - merit
                    if score < worst.score:
                        _insert_place(workspace.places, stance, column.at, row.at, score)
    pile.state.work += 0.1 + 0.006 * columns * rows
    return found


@inner
def _find_offsets(workspace: Workspace, pile: Pile, barred: int, size: int, offsets: Table, along_x: int) -> int:
    """Lists the offsets at which the box is flush with a surface's edge, or with the pallet's. Returns their number."""
    surfaces, rules = workspace.surfaces[: workspace.state.surfaces], pile.rules
    side, count = rules.length if along_x else rules.width, _ZERO
    first, last = -rules.overhang, side + rules.overhang - size
    for at in (first, last, _ZERO, side - size):
        count = _add_offset(offsets, count, at, first <= at <= last)
    for index, surface in enumerate(surfaces):
        if surface.exposed > _HIDDEN:
            low, high = (surface.x, surface.x2) if along_x else (surface.y, surface.y2)
            for way, at in enumerate((high, low - size, low, high - size)):
                count = _add_offset(offsets, count, at, first <= at <= last and (way < 2 or not barred >> index & 1))
    near = int(workspace.settings.near * rules.mean_height)
    for offset in offsets[:count]:
        start, end, over, close = offset.at, offset.at + size, 0, 0
        for index, surface in enumerate(surfaces):
            low, high = (surface.x, surface.x2) if along_x else (surface.y, surface.y2)
            gap = max(low - end, start - high)
            over, close = over | (gap < 0) << index, close | (gap <= near) << index
        offset.over, offset.beside = over, close ^ over
        offset.edges = (start <= near) + (end >= side - near)
    pile.state.work += 0.004 * count * len(surfaces)
    return count


@inlined
def _add_offset(offsets: Table, count: int, at: int, wanted: bool) -> int:
    if not wanted:
        return count
    offsets[count].at, index = at, 0
    while offsets[index].at != at:
        index += 1
    return count + (index == count)


@inlined
def _score(workspace: Workspace, pile: Pile, stance: Row, offsets: tuple[Row, Row], rest: tuple[int, float]) -> float:
    """Scores a place at the height and with the supported area `rest`.

    A good place is low and well supported. The box touches others along its sides, and its top is level with theirs.
    """
    state, rules, (column, row), (z, area) = workspace.state, pile.rules, offsets, rest
    settings = workspace.settings
    top, around = z + stance.dz, 2.0 * (stance.dx + stance.dy)
    touched, level = float(column.edges * stance.dy + row.edges * stance.dx) * stance.dz, 0.0
    beside = (column.beside & row.over) | (row.beside & column.over)
    while beside and workspace.surfaces[_lowest_bit(beside)].top > z:
        surface = workspace.surfaces[_lowest_bit(beside)]
        along_x = min(column.at + stance.dx, surface.x2) - max(column.at, surface.x)
        length = max(along_x, min(row.at + stance.dy, surface.y2) - max(row.at, surface.y))
        touched += float(length) * (min(top, surface.top) - z)
        level += length * (abs(surface.top - top) <= rules.firm_tolerance)
        beside &= beside - 1
    score = state.depth * z / rules.mean_height - settings.support * area / (float(stance.dx) * stance.dy)
    score -= (settings.contact * touched / stance.dz + settings.level * level) / around
    headroom = pile.state.ceiling - top
    if headroom < rules.lowest:
        score += settings.headroom * headroom / rules.mean_height
    pile.state.work += 0.03
    return float(score + state.noise * random_fraction(pile.state))


@inlined
def _insert_place(places: Table, stance: Row, x: int, y: int, score: float) -> None:
    at = len(places) - 1
    while at and places[at - 1].score > score:
        places[at] = places[at - 1]
        at -= 1
    place = places[at]
    place.box, place.x, place.y, place.score = stance.box, x, y, score
    place.dx, place.dy, place.dz = stance.dx, stance.dy, stance.dz
