"""The records of ruin and recreate for free stacking."""

from typing import NamedTuple

from solvers.core.arrays import Integers
from solvers.core.records import Row, Table, record

MOST_SURFACES = 63
"""The surfaces that a place lies over are the bits of one 64-bit integer."""

# A pallet that the search may change. It has `count` boxes and may be as high as its `ceiling`. `cost` is what the
# annealing charges for it. `new_count` and `new_cost` belong to the step that is being tried.
PALLET = record("count ceiling changed new_count", "cost new_cost")

# The top of a placed box, or the deck, on which a further box may rest. It may take the weight `spare`.
SURFACE = record("x y x2 y2 top strength chain", "spare exposed")

# A place along one axis. Its masks have a bit for each surface that the box would be `over` or `beside`, and `edges`
# counts the pallet's edges that the box would be at.
OFFSET = record("at over beside edges")

# A place for a box. The least `score` is the best.
PLACE = record("box x y dx dy dz", "score")

# The used lengths of the tables, and the settings of one run. When `polishing`, the pool is empty and must stay so.
# Otherwise the run stops once the pool holds less volume than `volume_to_beat`. A box's price rises by the share
# `price_rate` of its worth in each step that leaves it in the pool. `noise` and `depth` are drawn for each step.
STATE = record("pallets pool surfaces polishing", "temperature volume_to_beat mean_mass price_rate noise depth")

# How boxes are taken out and put back. A step takes out up to `most_ruined` boxes, and compares the places of up to
# `most_choices` lines, which are sorted with up to `sorting_noise`. A place scores, with up to `noise`, by its `depth`,
# `support`, side `contact` and `level` neighbours, by the `headroom` that it wastes, and by the box's `price`. A gap of
# the share `near` of a box's height counts as contact. The annealing charges `moment` for boxes that stand high.
SETTINGS = record(
    "most_ruined most_choices", "sorting_noise noise depth support contact level headroom price near moment"
)


class Workspace(NamedTuple):
    """The pallets that ruin and recreate works on, the pool of boxes that are on none, and scratch tables."""

    settings: Row
    state: Row
    stances: Table
    pallets: Table
    stored: Table
    """One row of placements for each pallet."""
    trial: Table
    """Two rows of placements for the pallets that a step changes, and a spare row."""
    pool: Integers
    """The lines that may have boxes in the pool."""
    surfaces: Table
    """By falling height."""
    offsets: Table
    """One row for x and one for y."""
    places: Table
    """The best places for the next box, by rising score."""
