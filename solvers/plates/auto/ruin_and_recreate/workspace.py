"""The named records on which the ruin and recreate kernels work."""

from typing import NamedTuple

import numpy as np

from solvers.core.arrays import Floats, Integers
from solvers.core.records import Row, Table, record
from solvers.plates.defect_kernels import PAIR

CELL = record("entry added", corner=PAIR)
"""One entry of a layout's code. `corner` is where its piece lies, if it has a position, and `added` is when it came."""
SPACE = record("x y x2 y2 cell axis along across exact")
"""Room for a piece. In a free layout it is a maximal empty rectangle. In a cut tree it starts at (0, 0), and lies
along `axis` beside the subtree that ends at `cell`. `along` and `across` are that subtree's sides. With `exact`,
a piece must be exactly as broad as the subtree."""
NODE = record("start parent_axis stage rank", sides=PAIR, stages=PAIR, room=PAIR)
"""The subtree that ends at a cell and starts at the cell `start`. `stages[axis]` is how many it takes if the first
divides `axis`, `stage` is the one that cuts it out, and `room` is the size to which it could grow."""
PLATE = record(
    "cells spaces copies first_axis roll first_defect end_defect", "value filled largest_area", sides=PAIR, largest=PAIR
)
"""`cells` and `spaces` are counts. `largest` and `largest_area` are the greatest sides and area of any space.
The plate is cut `copies` times. Its defects are those from `first_defect` up to `end_defect` in the workspace."""
ITEM = record("left", "area value priority")
"""`left` counts the pieces that are on no plate. The item of the highest `priority` is placed next."""
STATE = record(
    "plates changed stages max_strip trimming free draws_axis clock arranged_axis tries effort",
    least=PAIR,
    seed=np.uint64,
)
"""`plates` and `changed` are counts, and `least` holds the least length and width of any shape. With `draws_axis`, an
empty plate gets its first axis at random. The last three whole numbers belong to the search for an arrangement."""


class Workspace(NamedTuple):
    """With P plates, row p of `plates`, `cells` and `spaces` is plate p, and row P + p is its state before the move.

    Row 2P + p of `plates` and `cells` is its part of the best state.
    """

    state: Row
    shapes: Integers
    items: Table
    priorities: Floats
    """Each row is one rule for the order in which items are placed."""
    plates: Table
    cells: Table
    spaces: Table
    nodes: Table
    changed: Integers
    """The plates that this move has changed."""
    waiting: Integers
    """The items that this move may still place."""
    defects: Table
    rows: Integers
