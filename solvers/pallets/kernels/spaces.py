"""The maximal empty rectangles of the layer that is being built."""

from solvers.core.compiling import inner
from solvers.pallets.kernels.layers import distance
from solvers.pallets.kernels.tables import Row, Table, Yard


@inner
def find_spaces(yard: Yard, layer: Row) -> None:
    """Starts the list afresh, for the blocks that the layer has."""
    whole = yard.spaces[0]
    whole.x, whole.y, whole.x2, whole.y2 = 0, 0, yard.rules.length, yard.rules.width
    yard.state.spaces = 1
    for index in range(layer.start, layer.end):
        cut_spaces(yard.spaces, yard.state, yard.blocks[index], yard.rules.edge)


@inner
def cut_spaces(spaces: Table, state: Row, block: Row, edge: int) -> None:
    """Takes the block out of the spaces. Parts narrower than `edge` go, as do those that the table cannot hold."""
    old = end = state.spaces
    kept = 0
    for index in range(old):
        space = spaces[index]
        if distance(space, block) >= 0:
            spaces[kept] = space
            kept += 1
        elif end + 4 <= len(spaces):
            for side in range(4):
                spaces[end] = space
                end += _trim(spaces[end], block, side) >= edge
    for index in range(old, end):
        if not _is_inside(spaces, index, kept, end):
            spaces[kept] = spaces[index]
            kept += 1
    state.spaces = kept
    state.work += 0.03 + 0.004 * (end - old + 1) * kept


@inner
def _trim(space: Row, block: Row, side: int) -> int:
    """Cuts the space down to one side of the block, and returns how wide it is there."""
    if side == 0:
        space.x2 = block.x
    elif side == 1:
        space.x = block.x2
    elif side == 2:
        space.y2 = block.y
    else:
        space.y = block.y2
    return int(min(space.x2 - space.x, space.y2 - space.y))


@inner
def _is_inside(spaces: Table, index: int, kept: int, end: int) -> bool:
    """Whether a new space lies within one that is kept or one that is still to be looked at."""
    part = spaces[index]
    for other in range(kept + end - index - 1):
        space = spaces[other if other < kept else other - kept + index + 1]
        if space.x <= part.x and space.y <= part.y and part.x2 <= space.x2 and part.y2 <= space.y2:
            return True
    return False


@inner
def widest_space(spaces: Table, count: int) -> int:
    """The longest of the spaces' shorter sides."""
    widest = 0
    for space in spaces[:count]:
        widest = max(widest, min(space.x2 - space.x, space.y2 - space.y))
    return widest
