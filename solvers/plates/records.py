"""A field type that the records of all plate kernels use."""

from typing import Any

import numpy as np

PAIR: Any = np.dtype((np.int64, 2))
"""Two whole numbers that are indexed by axis: 0 runs along the plate's length, and 1 along its width."""
