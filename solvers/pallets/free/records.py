"""The records that the kernels for free stacking share. Lengths count the instance's steps, and areas are floats."""

from typing import NamedTuple

import numpy as np

from solvers.core.records import Row, Table, record

UNLIMITED = 2**62
"""Stands for a limit that the order does not set."""
MOST_BOXES = 1024
"""The most boxes in a `Pile`. Fuller pallets are built of wholly supported blocks, which need no statics."""

# The pallet and the order's rules. A top within `tolerance` of a box's base takes a share of its load. Only a top
# within `firm_tolerance` counts towards `min_support`: that is under the `lowest` box, so no area counts twice.
# `edge` is the shortest base edge in any stance, and `mean_height` and `mean_mass` are those of an average box.
RULES = record(
    "length width height weight overhang tolerance firm_tolerance edge lowest", "min_support mean_height mean_mass"
)

# A line of the order, with its stances from `first_stance` up to `last_stance`. `weight` counts against the pallet's
# limit, and `mass` in the statics. `strength` is the rank of the stackability, and `chain` is max_above. `heaviness`
# runs from 0 for the lightest boxes by volume to 1 for the heaviest. `worth` is the share of a pallet that one takes.
# The searches use the rest: `left` boxes are still to be loaded, and loading one earns its `price`.
BOX = record(
    "length width height weight quantity strength chain first_stance last_stance left kept listed stuck",
    "volume mass max_load heaviness worth price key",
)

# A way for the boxes of a line to stand, as their extents.
STANCE = record("box dx dy dz")

# A box on a pallet. It touches so many `supports`, with the share `support` of its base.
PLACEMENT = record("box x y z x2 y2 top supports", "support")

# The statics of a placed box, whose contacts run from `first` up to `last`. `chain` more boxes may be stacked on it.
# `force` is its weight with all that it carries and may not pass `limit`. The moments are about its centre. The fields
# `new_...` hold these figures while a further box is tried, if they have `changed`. `exposed` is the area of its top on
# which no box rests.
BODY = record(
    "first last chain strength changed",
    "limit force moment_x moment_y new_force new_moment_x new_moment_y contact_area exposed",
)

# The rectangle in which a box touches the placed box `support`.
CONTACT = record("support x y x2 y2", "area")

# The used lengths of a pile's tables, its weight, the height that it may reach, the work done, and the random numbers.
PILE_STATE = record("count contacts weight ceiling", "work", seed=np.uint64)


class Pile(NamedTuple):
    """One pallet whose boxes are added one at a time, with all rules kept after each."""

    rules: Row
    state: Row
    boxes: Table
    placed: Table
    """The deck, then the boxes in loading order, and then the candidate for the next box."""
    bodies: Table
    contacts: Table
