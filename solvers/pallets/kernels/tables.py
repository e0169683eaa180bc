"""The records that the kernels share. Lengths are in steps of the problem's grid, and areas are floats."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from solvers.core.arrays import Integers
from solvers.core.compiling import plain

Table: TypeAlias = NDArray[Any]
Row: TypeAlias = Any
"""One record of a table. Kernels read its fields as attributes, and Python by name."""

SINGLE_ITEM, SINGLE_FAMILY, RESIDUAL = range(3)
FLOOR = plain(0)
"""The layer that stands for the empty pallet, and for no layer at all."""
NO_FAMILY = -1
HUGE = 2**62
MOST_BLOCKS = 1024
"""In one layer."""


def record(whole: str, real: str = "", **others: type) -> np.dtype[Any]:
    """A record type from the names of its integer fields and of its float fields."""
    fields = [*((name, np.int64) for name in whole.split()), *((name, np.float64) for name in real.split())]
    return np.dtype([*fields, *others.items()])


def row_of(kind: np.dtype[Any], **values: object) -> Row:
    """A single record, which kernels can change in place."""
    row = np.zeros(1, kind)[0]
    for name, value in values.items():
        row[name] = value
    return row


# A layer that covers `carrying_area` surely reaches min_fill, and one under `residual_area` surely does not.
# The two differ only where a float cannot hold the pallet's area exactly.
RULES = record(
    "length width height weight tolerance contiguity visibility edge",
    "carrying_area residual_area min_support",
)

# `edge` is the shorter side of the base and `strength` the rank of the stackability. Boxes that may share a carrying
# layer have the same `group`. `weight` counts against the limit, and `mass` towards the centre of gravity.
# The fields from `left` on belong to the search: see `pool.py`.
BOX = record(
    "length width height weight edge turns family group strength quantity first_slot last_slot left kept listed used",
    "area volume mass worth price key",
)

# A solid grid of `count` equal boxes from (x, y) to (x2, y2), each dx by dy.
BLOCK = record("box count x y x2 y2 dx dy")
SPACE = record("x y x2 y2")
SLOT = record("x y x2 y2 taken near")

# A layer never changes once it is on a pallet, and points to the one `below`: a pallet is its top layer, and a change
# is undone by going back to the old top. `total_height` and `total_weight` include the layers below.
# `edge` is ξ, and `slack` the widest gap that contiguity or visibility relies on. `hole` is the longest `edge` of a
# box that may still fit, and `flat` the area that supports. `kin` says that all boxes are of one family.
LAYER = record(
    "start end below height lowest weight weakest strongest edge slack hole ids kin kind carries "
    "total_height total_weight",
    "area flat mass support cost",
)

# The used lengths of the yard's tables and lists, the steps and work done, the support that new boxes must have, how
# fast prices rise, and the generator's state.
STATE = record("blocks layers pallets pool sites lifted picks spaces steps", "work support urgency", seed=np.uint64)

# A place in a stack, between the layers `above` and `below` and instead of `old`, and the limits of the layer that is
# being built for it: at `most` so many of one box, on the blocks of `base` or around the box `seed`, in rows `along` x.
GAP = record("pallet depth above below old base seed height weight carrying most along", "area support")


class Yard(NamedTuple):
    """Loaded pallets, the boxes that are on none, and room to work."""

    rules: Row
    state: Row
    gap: Row
    boxes: Table
    slots: Table
    blocks: Table
    layers: Table
    spaces: Table
    tops: Integers
    """Each pallet's top layer."""
    pool: Integers
    """The boxes of which some are on no pallet."""
    lists: Integers
    """Short lists, one a row: see the names below."""
    path: Integers
    """The layers of one stack, from the top down."""


# The pallets that a step may change, their tops before it, the layers that are off their pallets, the boxes for the
# layer that is being built, and the boxes that wait for a carrying layer.
SITES, OLD_TOPS, LIFTED, PICKS, TURNS = range(5)
LIST_LENGTH = 256


class Loading(NamedTuple):
    """Loaded pallets and nothing else. The layers stand pallet by pallet, each from the floor up."""

    blocks: Table
    layers: Table
    tops: Integers
