"""The beam search with greedy completion, BSG (Araya and Riff, 2014).

A node is a partial load. Its children add one of the best blocks to its next space, and each is valued by completing it
greedily. The best `width` children of a level make the next level.
"""

from solvers.core.compiling import inner, lean_kernel, plain
from solvers.core.records import Row, Table
from solvers.pallets.auto.free.beam_search.blocks import insert_block, rank_blocks
from solvers.pallets.auto.free.beam_search.records import Beam, Tree
from solvers.pallets.auto.free.beam_search.spaces import clear_load, next_space, place_block, remove_blocks
from solvers.pallets.free.records import Pile
from solvers.pallets.free.statics import restack

_ONE = plain(1)


@lean_kernel
def advance(beam: Beam, tree: Tree, pile: Pile, work: float) -> None:
    """Expands nodes until `work` is done or `state.ended` is set. With no nodes yet, the search starts.

    A width of 1 is the greedy search alone, which can pause after any block.
    """
    state, end = beam.state, pile.state.work + work
    if not state.nodes:
        _fill_reach(beam)
        tree.nodes[0].parent, tree.nodes[0].value, state.nodes = -1, 0.0, 1
        clear_load(beam)
    while beam.style.width == 1 and pile.state.work < end and not state.ended:
        if not _add_best_block(beam):
            _value(beam, tree, pile)
            state.ended = 1
    while pile.state.work < end and not state.ended:
        _expand(beam, tree, pile)
        state.cursor += 1
        if state.cursor == state.nodes:
            state.ended |= not state.children or state.nodes + state.children > len(tree.nodes)
            for child in tree.children[: 0 if state.ended else state.children]:
                tree.nodes[state.nodes] = child
                state.nodes += 1
            state.children = 0


@inner
def _fill_reach(beam: Beam) -> None:
    """Solves the two unbounded subset sums on scaled lengths. These are rounded down, so an exact fit loses nothing."""
    reach, scale = beam.reach, beam.state.cells_a_step
    for row in range(2):
        for cell in range(reach.shape[1]):
            reach[row, cell] = cell == 0
    for unit in beam.units[: beam.state.units]:
        for axis, length in enumerate((unit.dx, unit.dy, unit.dz)):
            row, cells = axis // 2, max(1, int(length * scale))
            if cells < reach.shape[1] and not reach[row, cells]:
                for cell in range(cells, reach.shape[1]):
                    reach[row, cell] = max(reach[row, cell], reach[row, cell - cells])
                beam.pile_state.work += 0.5
    for row in range(2):
        reach[row, 0] = 0.0
        for cell in range(1, reach.shape[1]):
            reach[row, cell] = cell / scale if reach[row, cell] else reach[row, cell - 1]


@inner
def _expand(beam: Beam, tree: Tree, pile: Pile) -> None:
    """Builds the load of the node at the cursor, and values its children. The root gets more of them."""
    state, width = beam.state, beam.style.width
    _build_node(beam, tree)
    count = _rank_next(beam, min(width if state.cursor else width * width, len(tree.candidates)))
    for index in range(count):
        tree.candidates[index] = beam.ranked[index]
    _save(beam, tree.saved_spaces)
    for index in range(count):
        child = tree.candidates[index]
        child.parent, child.value = state.cursor, tree.nodes[state.cursor].value
        if index or not state.cursor:  # otherwise it is the first step of its parent's completion, and as good
            place_block(beam, child)
            while _add_best_block(beam):
                pass
            child.value = _value(beam, tree, pile) if state.value > state.best_value else state.value
            _restore(beam, tree.saved_spaces)
        if state.ended:
            return
        _add_child(beam, tree.children, child)


@inner
def _build_node(beam: Beam, tree: Tree) -> None:
    depth, node = 0, beam.state.cursor
    while node:
        tree.path[depth] = node
        depth, node = depth + 1, tree.nodes[node].parent
    clear_load(beam)
    for level in range(depth - 1, -1, -1):
        place_block(beam, tree.nodes[tree.path[level]])


@inner
def _rank_next(beam: Beam, wanted: int) -> int:
    """Ranks the blocks for the next space that any fits, and returns how many there are."""
    while True:
        index = next_space(beam)
        if index < 0:
            return 0
        rank_blocks(beam, beam.spaces[index], wanted)
        if beam.state.ranked:
            return int(beam.state.ranked)
        beam.spaces[index].dead = 1


@inner
def _add_best_block(beam: Beam) -> bool:
    """Takes one greedy step. Returns whether any block still fitted."""
    found = _rank_next(beam, _ONE) > 0
    if found:
        place_block(beam, beam.ranked[0])
    return found


@inner
def _save(beam: Beam, saved: Table) -> None:
    state = beam.state
    state.saved_blocks, state.saved_spaces = state.blocks, state.spaces
    state.saved_weight, state.saved_count, state.saved_value = state.weight, state.count, state.value
    for index in range(state.spaces):
        saved[index] = beam.spaces[index]


@inner
def _restore(beam: Beam, saved: Table) -> None:
    state = beam.state
    remove_blocks(beam, state.blocks - state.saved_blocks)
    state.spaces, state.weight = state.saved_spaces, state.saved_weight
    state.count, state.value = state.saved_count, state.saved_value
    for index in range(state.spaces):
        beam.spaces[index] = saved[index]


@inner
def _add_child(beam: Beam, children: Table, child: Row) -> None:
    """Keeps the child if it is among the level's best. One of equal value most likely leads to the same load."""
    state, width = beam.state, beam.style.width
    for other in children[: state.children]:
        if abs(other.value - child.value) <= 1e-12 * child.value:
            return
    if state.children < width or child.value > children[width - 1].value:
        state.children = insert_block(children, state.children, width, child)


@inner
def _value(beam: Beam, tree: Tree, pile: Pile) -> float:
    """Returns the value of a completed load that may be the best, without the boxes that turn out not to stand."""
    state, value, count = beam.state, beam.state.value, beam.state.count
    if beam.style.verified:
        restack(pile, tree.placements, write_boxes(beam.units, tree.slots, beam.blocks, state.blocks, tree.placements))
        for placed in tree.placements[:count]:
            value -= beam.boxes[placed.box].price
        count = pile.state.count - 1
        for placed in pile.placed[1 : count + 1]:
            value += beam.boxes[placed.box].price
    if value > state.best_value:
        state.best_value, state.best_blocks, state.best_count = value, state.blocks, state.count
        state.ended = count == state.on_offer
        for index in range(state.blocks):
            tree.best[index] = beam.blocks[index]
    return float(value)


@lean_kernel
def write_boxes(units: Table, slots: Table, blocks: Table, count: int, placements: Table) -> int:
    """Writes the boxes of the first `count` blocks, each block from the floor up. Returns their number."""
    written = 0
    for block in blocks[:count]:
        unit = units[block.unit]
        for index in range(block.nx * block.ny * block.nz):
            x, y = block.left + index % block.nx * unit.dx, block.front + index // block.nx % block.ny * unit.dy
            z = block.z + index // (block.nx * block.ny) * unit.dz
            for slot in slots[unit.first_slot : unit.last_slot]:
                placed = placements[written]
                placed.box, placed.z, placed.top, placed.supports, placed.support = unit.box, z, z + unit.dz, 1, 1.0
                placed.x, placed.y, placed.x2, placed.y2 = x + slot.x, y + slot.y, x + slot.x2, y + slot.y2
                written += 1
    return written
