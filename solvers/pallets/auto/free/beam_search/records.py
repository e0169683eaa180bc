"""The records of the beam search over blocks."""

from typing import NamedTuple

from solvers.core.arrays import Floats, Integers
from solvers.core.compiling import plain
from solvers.core.records import Row, Table, record

# What blocks are made of: `count` equal boxes of one stance or layer pattern, in the slots from `first_slot` up to
# `last_slot`. No box in it is shorter than `edge_x` or narrower than `edge_y`. It weighs on what is below with
# `pressure`, and may itself take the pressure `bearing`. It can carry the share `bearable` of the other boxes, by
# their stackability. `appeal` is its part in a block's score, and no block of it scores more than `most`.
UNIT = record("box count dx dy dz edge_x edge_y first_slot last_slot", "pressure bearing appeal bearable most")

# A grid of nx by ny by nz units, whose corner is (left, front, z). It takes up the rectangle from (x, y) to (x2, y2),
# which may include a gap beside it. Its `chain`, `strength` and `bearing` limit what may stand on it. As a node of the
# beam it has a `parent`, and `value` is that of its greedy completion. As a candidate, `value` is its score.
BLOCK = record("unit nx ny nz left front x y x2 y2 z low top chain strength parent", "bearing value")

# A maximal rectangle of level tops, whose heights are from `low` to `z`. It is `dead` once no box fits it.
SPACE = record("x y x2 y2 z low chain strength dead", "bearing")

# The side of a block, or an edge of the pallet, that stands `distance` from one `side` of a space and rises `height`
# above it. It runs from `start` to `end`, measured from the corner in which the next block goes.
WALL = record("side", "distance start end height")

# What one search may do, and how it scores blocks. A gap of up to `bridge` beside a block counts as a part of its top,
# and tops within `tolerance` as level. Such a load is not sure to stand, so it is `verified` by the statics.
# The next space is chosen by its distance from a corner, in which its height has `height_weight`. A load's value falls
# by up to the share `tie_break` if its boxes stand high.
STYLE = record(
    "width overhang bridge tolerance verified contact_power loss_power",
    "level_bonus height_weight sinking tie_break",
)

# The used lengths of the tables, the totals of the load so far, and the search's place in the beam. The fields
# `saved_...` hold those of the node that is being expanded. `cells_a_step` scales lengths for `reach`, and
# `height_a_pressure` is how high the boxes on offer stand for each unit of pressure.
STATE = record(
    "units blocks spaces walls ranked children nodes cursor weight count wanted best_blocks best_count on_offer ended "
    "saved_blocks saved_spaces saved_weight saved_count",
    "value best_value saved_value cells_a_step height_a_pressure",
)

NEAR_X, NEAR_Y, FAR_X, FAR_Y = map(plain, range(4))


class Beam(NamedTuple):
    """The partial load of the beam search, with its nodes and scratch tables."""

    rules: Row
    style: Row
    state: Row
    pile_state: Row
    """That of the pile, which has the ceiling and counts the work."""
    boxes: Table
    units: Table
    """Those of the boxes on offer, by falling `most`."""
    blocks: Table
    spaces: Table
    walls: Table
    ranked: Table
    """The best blocks for the next space, by falling score."""
    reach: Floats
    """For each scaled length, the longest sum of box edges within it. Row 0 is for bases and row 1 for heights."""
    count_factors: Floats
    """For each number of boxes in a block, the factor of its score."""


class Tree(NamedTuple):
    """The nodes of the beam search, and the best load that it has seen."""

    nodes: Table
    candidates: Table
    """The blocks with which the present node is expanded."""
    children: Table
    """The best nodes for the next level, by falling value."""
    path: Integers
    saved_spaces: Table
    best: Table
    slots: Table
    placements: Table
    """The boxes of a load that is being verified."""
