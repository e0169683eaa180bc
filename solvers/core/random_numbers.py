"""Random numbers inside kernels, from Knuth's 64-bit linear congruential generator.

The generator's state is the field `seed`, of type `numpy.uint64`, in any record that a kernel passes in.
"""

import numpy as np

from solvers.core.compiling import inner
from solvers.core.records import Row


@inner
def random_fraction(state: Row) -> float:
    """Draws a number that is at least 0 and less than 1."""
    state.seed = state.seed * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return float(state.seed >> np.uint64(11)) / 9007199254740992.0


@inner
def random_below(state: Row, count: int) -> int:
    """Draws a whole number from 0 to `count` - 1."""
    return int(random_fraction(state) * count)
