"""The free room above a load of blocks, as the maximal rectangles of each level surface.

A block stands wholly within one of them, so it is wholly supported and cannot tip. The limits on what a box carries
become limits of the surface: the pressure that it may still take, as in Bischoff (2006), and the longest chain.
"""

from solvers.algorithms.maximal_rectangles import split_rectangles
from solvers.core.compiling import inlined, inner
from solvers.core.records import Row, Table
from solvers.pallets.auto.free.beam_search.records import Beam
from solvers.pallets.free.records import UNLIMITED

# Longer chains than this do not differ in effect.
_ENDLESS = 2**40


@inner
def clear_load(beam: Beam) -> None:
    """Takes all blocks off, which leaves the deck with its overhang as the one space."""
    state, deck, out = beam.state, beam.spaces[0], beam.style.overhang
    remove_blocks(beam, state.blocks)
    deck.x, deck.y, deck.x2, deck.y2 = -out, -out, beam.rules.length + out, beam.rules.width + out
    deck.z = deck.low = deck.dead = state.weight = state.count = 0
    deck.chain, deck.strength, deck.bearing = UNLIMITED, UNLIMITED, 1e300
    state.spaces, state.value = 1, 0.0


@inner
def remove_blocks(beam: Beam, count: int) -> None:
    """Gives back the boxes of the last `count` blocks. The caller must restore the spaces and the totals."""
    for _ in range(count):
        beam.state.blocks -= 1
        block = beam.blocks[beam.state.blocks]
        unit = beam.units[block.unit]
        beam.boxes[unit.box].left += block.nx * block.ny * block.nz * unit.count


@inner
def place_block(beam: Beam, block: Row) -> None:
    """Adds the block to the load, takes its base out of the spaces, and makes its top a space."""
    state, rules, unit = beam.state, beam.rules, beam.units[block.unit]
    box, count = beam.boxes[unit.box], block.nx * block.ny * block.nz * unit.count
    beam.blocks[state.blocks] = block
    box.left -= count
    state.blocks, state.count, state.weight = state.blocks + 1, state.count + count, state.weight + count * box.weight
    state.value += count * box.price * (1 - beam.style.tie_break * (block.z + block.top) / rules.height)
    if state.spaces + 16 > len(beam.spaces):
        _drop_dead_spaces(beam.spaces, state)
    state.spaces = split_rectangles(beam.spaces, state.spaces, block, rules.edge, rules.edge)
    if block.chain > 0 and block.top + rules.lowest <= beam.pile_state.ceiling and state.spaces < len(beam.spaces):
        top = beam.spaces[state.spaces]
        top.x, top.y, top.x2, top.y2, top.z, top.low = block.x, block.y, block.x2, block.y2, block.top, block.low
        top.chain, top.strength, top.bearing, top.dead = block.chain, block.strength, block.bearing, 0
        state.spaces = _merge_level(beam.spaces, state.spaces, beam.style.tolerance, rules.edge)
    beam.pile_state.work += 0.15 + 0.012 * state.spaces


@inner
def _drop_dead_spaces(spaces: Table, state: Row) -> None:
    kept = 0
    for index in range(state.spaces):
        spaces[kept] = spaces[index]
        kept += not spaces[kept].dead
    state.spaces = kept


@inner
def _merge_level(spaces: Table, first: int, tolerance: int, edge: int) -> int:
    """Adds the rectangles that span the new space at `first` and its level neighbours. Returns the number of spaces."""
    index, end = first, first + 1
    while index < end:
        new = spaces[index]
        for other in spaces[:index]:
            if max(new.z, other.z) - min(new.low, other.low) <= tolerance:
                for along_x in range(2):
                    if end < len(spaces) and _span(new, other, along_x, spaces[end]) >= edge:
                        end += not _is_covered(spaces[end], spaces, end, tolerance)
        index += 1
    if end == first + 1:
        return end
    kept = 0
    for index in range(end):
        if not _is_outdone(spaces[index], spaces, max(first, index + 1), end):
            spaces[kept] = spaces[index]
            kept += 1
    return kept


@inlined
def _span(one: Row, other: Row, along_x: int, both: Row) -> int:
    """Makes `both` the longest rectangle through two spaces along an axis. Returns its width, or else -1."""
    both.x, both.y = max(one.x, other.x), max(one.y, other.y)
    both.x2, both.y2 = min(one.x2, other.x2), min(one.y2, other.y2)
    if both.x > both.x2 or both.y > both.y2:
        return -1
    both.z, both.low, both.dead = max(one.z, other.z), min(one.low, other.low), 0
    both.chain, both.strength = min(one.chain, other.chain), min(one.strength, other.strength)
    both.bearing = min(one.bearing, other.bearing)
    if along_x:
        both.x, both.x2 = min(one.x, other.x), max(one.x2, other.x2)
        return int(both.y2 - both.y)
    both.y, both.y2 = min(one.y, other.y), max(one.y2, other.y2)
    return int(both.x2 - both.x)


@inner
def _contains(outer: Row, space: Row) -> bool:
    return bool((outer.x <= space.x) & (outer.y <= space.y) & (space.x2 <= outer.x2) & (space.y2 <= outer.y2))


@inlined
def _is_covered(space: Row, spaces: Table, end: int, tolerance: int) -> bool:
    index = 0
    while index < end and not (abs(spaces[index].z - space.z) <= tolerance and _contains(spaces[index], space)):
        index += 1
    return index < end


@inlined
def _is_outdone(space: Row, spaces: Table, start: int, end: int) -> bool:
    """Whether one of the given spaces contains this one and bears as much."""
    for other in spaces[start:end]:
        as_strong = other.chain >= min(space.chain, _ENDLESS) and other.strength >= space.strength
        if as_strong and other.bearing >= space.bearing and other.z == space.z and _contains(other, space):
            return True
    return False


@inlined
def next_space(beam: Beam) -> int:
    """Returns the live space that is nearest to a corner of the deck, and of those the largest, or -1."""
    rules, chosen, least, largest = beam.rules, -1, 1e300, 0.0
    for index in range(beam.state.spaces):
        space = beam.spaces[index]
        if not space.dead:
            level = min(space.x, rules.length - space.x2) + min(space.y, rules.width - space.y2)
            distance = level + beam.style.height_weight * space.z
            area = float(space.x2 - space.x) * (space.y2 - space.y)
            if distance < least or (distance == least and area > largest):
                chosen, least, largest = index, distance, area
    beam.pile_state.work += 0.02 + 0.003 * beam.state.spaces
    return chosen
