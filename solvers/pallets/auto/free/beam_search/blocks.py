"""Ranks the blocks that fit a space by the VCS function (Araya, Guerrero and Nuñez, 2017).

A block scores by its boxes' price, by the share of its surface that touches others, and by the share of the space that
stays usable around it. Blocks of many small boxes score less, which keeps those for the gaps at the end.
"""

from solvers.core.compiling import inlined, inner, plain
from solvers.core.records import Row, Table
from solvers.pallets.auto.free.beam_search.records import FAR_X, FAR_Y, NEAR_X, NEAR_Y, Beam

# A gap of up to this share of a block's size counts as contact.
_TOUCHING = 0.04
# Only so many of the last blocks are looked at for walls, and only so many fitting units are tried in one space.
_LAST_BLOCKS, _MOST_TRIED = 200, 300
# Up to this many units along an axis, every count is tried.
_EVERY_COUNT = 8
_FIRST = plain(0)


@inlined
def rank_blocks(beam: Beam, space: Row, wanted: int) -> None:
    """Puts the `wanted` best blocks for the space into `beam.ranked`."""
    state, tried, index = beam.state, 0, _FIRST
    room_x, room_y, room_z = space.x2 - space.x, space.y2 - space.y, beam.pile_state.ceiling - space.z
    state.ranked, state.wanted, state.walls = 0, wanted, -1
    beam.ranked[wanted - 1].value = 0.0
    while index < state.units and beam.units[index].most > beam.ranked[wanted - 1].value and tried < _MOST_TRIED:
        unit = beam.units[index]
        if (unit.dx <= room_x) & (unit.dy <= room_y) & (unit.dz <= room_z) & (unit.pressure <= space.bearing):
            box = beam.boxes[unit.box]
            if box.left >= unit.count and box.strength <= space.strength:
                if state.walls < 0:
                    _find_walls(beam, space)
                _try_grids(beam, space, index)
                tried += 1
        index += 1
    beam.pile_state.work += 0.05 + 0.0025 * index + 0.03 * tried


@inlined
def _try_grids(beam: Beam, space: Row, index: int) -> None:
    """Tries the grids of one unit from the largest down, while they could still be among the best."""
    unit, last = beam.units[index], beam.ranked[beam.state.wanted - 1]
    box = beam.boxes[unit.box]
    left = min(box.left, len(beam.blocks) - beam.state.count)
    if box.weight:
        left = min(left, (beam.rules.weight - beam.state.weight) // box.weight)
    left = left if unit.count == 1 else left // unit.count
    most_y = min(left, (space.y2 - space.y) // unit.dy)
    most_z = min(left, (beam.pile_state.ceiling - space.z) // unit.dz, space.chain, box.chain + 1)
    most_z = int(min(most_z, space.bearing / unit.pressure, 1 + unit.bearing / unit.pressure))
    nx = min(left, (space.x2 - space.x) // unit.dx)
    while nx and _best_score(beam, unit, min(left, nx * most_y * most_z)) > last.value:
        ny = min(most_y, left // nx)
        while ny and _best_score(beam, unit, min(left, nx * ny * most_z)) > last.value:
            nz = min(most_z, left // (nx * ny))
            while nz:
                most = _best_score(beam, unit, nx * ny * nz)
                if most <= last.value:
                    break
                block = beam.ranked[len(beam.ranked) - 1]
                block.unit, block.nx, block.ny, block.nz = index, nx, ny, nz
                _try_block(beam, space, block, most)
                nz = _fewer(nz)
            ny = _fewer(ny)
        nx = _fewer(nx)


@inner
def _fewer(count: int) -> int:
    return count - 1 if count <= _EVERY_COUNT else 2 * count // 3


@inlined
def _best_score(beam: Beam, unit: Row, units: int) -> float:
    """Returns the score of so many units in a place that suits them perfectly."""
    return float(unit.appeal * units * beam.count_factors[min(units * unit.count, len(beam.count_factors) - 1)])


@inlined
def _try_block(beam: Beam, space: Row, block: Row, score: float) -> None:
    """Scores the block, and inserts it among the ranked ones if it is good enough."""
    unit, style, last = beam.units[block.unit], beam.style, beam.ranked[beam.state.wanted - 1]
    box, size = beam.boxes[unit.box], (block.nx * unit.dx, block.ny * unit.dy, block.nz * unit.dz)
    block.chain = min(space.chain - block.nz, box.chain - block.nz + 1)
    block.bearing = min(space.bearing - block.nz * unit.pressure, unit.bearing - (block.nz - 1) * unit.pressure)
    if unit.count > 1 and not style.verified:  # the top of a pattern has holes
        block.chain = 0
    usable = _usable_share(beam, space, block, size)
    for _ in range(style.loss_power):
        score *= usable
    score *= 1 - style.sinking * abs(box.heaviness - 1 + space.z / beam.pile_state.ceiling)
    beam.pile_state.work += 0.025
    if score > last.value:
        block.value = score * _contact_factor(beam, space, size)
        if block.value > last.value and _position(beam, space, block, size):
            block.z, block.top, block.low = space.z, space.z + size[2], space.low + size[2]
            block.strength = box.strength
            beam.state.ranked = insert_block(beam.ranked, beam.state.ranked, beam.state.wanted, block)


@inner
def insert_block(ranked: Table, count: int, most: int, block: Row) -> int:
    """Adds a block to a table that is sorted by falling value, whose last drops out at `most`. Returns its length."""
    at = min(count, most - 1)
    while at and ranked[at - 1].value < block.value:
        ranked[at] = ranked[at - 1]
        at -= 1
    ranked[at] = block
    return min(count + 1, most)


@inlined
def _usable_share(beam: Beam, space: Row, block: Row, size: tuple[int, int, int]) -> float:
    """Estimates the share of the space that the block and further boxes can fill, axis by axis."""
    rules, scale, (dx, dy, dz) = beam.rules, beam.state.cells_a_step, size
    room_x, room_y, room_z = space.x2 - space.x, space.y2 - space.y, beam.pile_state.ceiling - space.z
    beside, behind = beam.reach[0, int((room_x - dx) * scale)], beam.reach[0, int((room_y - dy) * scale)]
    borne = block.bearing * beam.state.height_a_pressure
    above = min(beam.reach[1, int((room_z - dz) * scale)], block.chain * rules.mean_height, borne)
    above = max(0.0, above) * beam.units[block.unit].bearable
    return float((dx + beside) * (dy + behind) * (dz + above) / (float(room_x) * room_y * room_z))


@inlined
def _contact_factor(beam: Beam, space: Row, size: tuple[int, int, int]) -> float:
    """Returns a power of the share of the block's surface that touches something, with a bonus for level neighbours."""
    dx, dy, dz = float(size[0]), float(size[1]), float(size[2])
    touched, level = dx * dy * (1 + (beam.pile_state.ceiling - space.z - dz <= _TOUCHING * dz)), 0.0
    for wall in beam.walls[: beam.state.walls]:
        across, along, room = (dy, dx, space.y2 - space.y) if wall.side & 1 else (dx, dy, space.x2 - space.x)
        length = min(wall.end, along) - wall.start
        if length > 0 and wall.distance + (room - across) * (wall.side >= FAR_X) <= _TOUCHING * across:
            touched += length * min(dz, wall.height)
            level += length * (abs(wall.height - dz) <= beam.style.tolerance)
    share, factor = min(1.0, touched / (2 * (dx * dy + dx * dz + dy * dz))), 1.0
    for _ in range(beam.style.contact_power):
        factor *= share
    beam.pile_state.work += 0.02 + 0.005 * beam.state.walls
    bonus = beam.style.level_bonus
    return float(factor * (1 + bonus * min(1.0, level / (dx + dy))) / (1 + bonus))


@inner
def _is_flipped(rules: Row, space: Row) -> tuple[bool, bool]:
    """Returns for x and for y whether the space's high side is the one nearer to the pallet's edge."""
    return rules.length - space.x2 < space.x, rules.width - space.y2 < space.y


@inlined
def _find_walls(beam: Beam, space: Row) -> None:
    """Lists the pallet's edges and the sides of blocks that stand close around the space."""
    rules, out, ceiling = beam.rules, beam.style.overhang, beam.pile_state.ceiling
    beam.state.walls = 0
    for side, distance in enumerate((space.x, space.y, rules.length - space.x2, rules.width - space.y2)):
        _add_wall(beam, space, side, distance + out, (-out, max(rules.length, rules.width) + out, ceiling))
    for block in beam.blocks[max(0, beam.state.blocks - _LAST_BLOCKS) : beam.state.blocks]:
        if block.top > space.z:
            if block.y < space.y2 and space.y < block.y2:
                side, distance = (NEAR_X, space.x - block.x2) if block.x < space.x else (FAR_X, block.x - space.x2)
                _add_wall(beam, space, side, distance, (block.y, block.y2, block.top))
            elif block.x < space.x2 and space.x < block.x2:
                side, distance = (NEAR_Y, space.y - block.y2) if block.y < space.y else (FAR_Y, block.y - space.y2)
                _add_wall(beam, space, side, distance, (block.x, block.x2, block.top))
    beam.pile_state.work += 0.1 + 0.006 * min(_LAST_BLOCKS, beam.state.blocks)


@inlined
def _add_wall(beam: Beam, space: Row, side: int, distance: int, extent: tuple[int, int, int]) -> None:
    """Takes a wall as it is seen from the origin, and mirrors it so that the next block's corner is the near one."""
    start, end, top = extent
    flip_across, flip_along = _is_flipped(beam.rules, space)
    low, high, room = space.y, space.y2, space.x2 - space.x
    if side & 1:
        flip_across, flip_along, low, high, room = flip_along, flip_across, space.x, space.x2, space.y2 - space.y
    if distance <= _TOUCHING * room and beam.state.walls < len(beam.walls):
        wall = beam.walls[beam.state.walls]
        wall.side, wall.distance, wall.height = side ^ (2 * flip_across), distance, top - space.z
        wall.start, wall.end = (max(0, high - end), high - start) if flip_along else (max(0, start - low), end - low)
        beam.state.walls += 1


@inlined
def _position(beam: Beam, space: Row, block: Row, size: tuple[int, int, int]) -> bool:
    """Puts the block in the space's corner or, if it would hang over too far there, nearer to the middle of the deck.

    Returns whether it may stand there.
    """
    rules, bridge, (dx, dy, _) = beam.rules, beam.style.bridge, size
    flip_x, flip_y = _is_flipped(rules, space)
    block.left, block.front = space.x2 - dx if flip_x else space.x, space.y2 - dy if flip_y else space.y
    if beam.style.overhang and not _may_hang_over(beam, space, block, size):
        left = min(max(block.left, 0), rules.length - dx) if dx <= rules.length else (rules.length - dx) // 2
        front = min(max(block.front, 0), rules.width - dy) if dy <= rules.width else (rules.width - dy) // 2
        block.left, block.front = min(max(left, space.x), space.x2 - dx), min(max(front, space.y), space.y2 - dy)
        if not _may_hang_over(beam, space, block, size):
            return False
    block.x, block.x2 = (space.x, space.x2) if space.x2 - space.x - dx <= bridge else (block.left, block.left + dx)
    block.y, block.y2 = (space.y, space.y2) if space.y2 - space.y - dy <= bridge else (block.front, block.front + dy)
    return True


@inner
def _may_hang_over(beam: Beam, space: Row, block: Row, size: tuple[int, int, int]) -> bool:
    """Whether every box of the block has its centre over the deck and, on the floor, enough of its base.

    Then every force in a wholly supported load acts over the deck, so nothing tips.
    """
    unit, rules = beam.units[block.unit], beam.rules
    out_x = max(0, -block.left, block.left + size[0] - rules.length)
    out_y = max(0, -block.front, block.front + size[1] - rules.width)
    on_x = min(1 - out_x / unit.edge_x, rules.length / unit.edge_x)
    on_y = min(1 - out_y / unit.edge_y, rules.width / unit.edge_y)
    return bool(
        max(out_x / unit.edge_x, out_y / unit.edge_y) < 0.499 and (space.z > 0 or on_x * on_y >= rules.min_support)
    )
