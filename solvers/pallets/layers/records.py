"""The records that the kernels for layers share. Lengths count the instance's steps, and areas are floats."""

from typing import NamedTuple

import numpy as np

from solvers.core.arrays import Integers
from solvers.core.compiling import plain
from solvers.core.records import Row, Table, record

SINGLE_ITEM, SINGLE_FAMILY, RESIDUAL = range(3)
FLOOR = plain(0)
"""The index of the layer that stands for the empty pallet. It also means "no layer"."""
NO_FAMILY = ANY_TURN = -1
HUGE = 2**62
MOST_BLOCKS = 1024
"""The most blocks that one layer holds."""

# The pallet and the order's rules. `edge` is the shortest base edge of any box, and `xi` the most that ξ may be.
# A layer that covers `carrying_area` surely reaches min_fill, and one under `residual_area` surely does not. The two
# differ only where a float cannot hold the pallet's area exactly.
RULES = record(
    "length width height weight tolerance contiguity strong_contiguity visibility strict_stackability edge xi",
    "carrying_area residual_area min_support",
)

# A line of the order. `edge` is the shorter side of the base and `strength` the rank of the stackability. Boxes that
# may share a carrying layer have the same `group`. `weight` counts against the limit, and `mass` towards the centre of
# gravity. A layer of this box alone that covers `grid_area` is a full plain grid, and may carry for that reason.
# The fields from `left` on, and from `worth` on, belong to the search and are explained in `pool.py`.
BOX = record(
    "length width height weight edge turns family group strength quantity first_slot last_slot left kept listed used",
    "area volume grid_area mass worth price key",
)

# A solid grid of `count` equal boxes from (x, y) to (x2, y2), each dx by dy.
BLOCK = record("box count x y x2 y2 dx dy")
# The place of one box in a layer pattern. It is `near` if a box there would be contiguous or visible.
SLOT = record("x y x2 y2 taken near")

# A layer holds the blocks from `start` up to `end`. It never changes once it is on a pallet, and it points to the
# layer `below`. So a pallet is known by its top layer, and a change is undone by going back to the old top.
# `total_height` and `total_weight` include the layers below. `edge` is ξ, and `slack` is the widest gap that contiguity
# or visibility relies on. A box with an edge longer than `widest_space` no longer fits. `level_area` is the area of the
# boxes that are high enough to support the next layer.
LAYER = record(
    "start end below height lowest weight weakest strongest edge slack widest_space ids one_family kind carries "
    "total_height total_weight",
    "area level_area mass support cost",
)

# The used lengths of the workspace's tables and lists, the steps and work done, the support that new boxes must have,
# how fast prices rise, the chance that a layer is built in plain rows, and the state of the random numbers.
STATE = record(
    "blocks layers pallets pool active lifted picks spaces steps", "work support price_rate plain_rate", seed=np.uint64
)

# A place in a stack, between the layers `above` and `below` and instead of `old`, with the limits of the layer that is
# being built for it. That layer starts from the blocks of `base` or from the box `seed`, holds at `most` so many of one
# box, and has its rows `along` x or y. `turn` is 0 or 1 if rotatable boxes must lie unturned or turned, or `ANY_TURN`.
# `on_single` says that only single-item layers lie below.
OPENING = record(
    "pallet depth above below old base seed height weight carrying most along turn on_single", "area support"
)


class Workspace(NamedTuple):
    """The loaded pallets that a search changes, the boxes that are on none, and scratch tables."""

    rules: Row
    state: Row
    opening: Row
    boxes: Table
    slots: Table
    blocks: Table
    layers: Table
    spaces: Table
    """The maximal empty rectangles of the layer that is being built."""
    tops: Integers
    """Each pallet's top layer."""
    pool: Integers
    """The lines of which some boxes are on no pallet."""
    lists: Integers
    """The short lists that are named below. They share one array, because each array slows every call."""
    path: Integers
    """The layers of one stack, from the top down."""


# The pallets that a step may change, their tops before the step, the layers that are off their pallets, the boxes for
# the layer that is being built, and the boxes that wait for a carrying layer.
ACTIVE, OLD_TOPS, LIFTED, PICKS, WAITING = range(5)
LIST_LENGTH = 256


class Loading(NamedTuple):
    """A copy of loaded pallets that no search changes. The layers stand pallet by pallet, each from the floor up."""

    blocks: Table
    layers: Table
    tops: Integers
