"""A linear congruential generator whose state is a record's `seed`."""

import numpy as np

from solvers.core.compiling import inner
from solvers.pallets.kernels.tables import Row


@inner
def uniform(state: Row) -> float:
    """In [0, 1)."""
    state.seed = state.seed * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return float(state.seed >> np.uint64(11)) / 9007199254740992.0


@inner
def any_below(state: Row, count: int) -> int:
    """One of 0 to `count` - 1."""
    return int(uniform(state) * count)
