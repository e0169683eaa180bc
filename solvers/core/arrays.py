"""The array types that kernels take."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]
Floats = NDArray[np.float64]


def integers(values: Iterable[int]) -> Integers:
    """Makes an array of 64-bit integers."""
    return np.fromiter(values, np.int64)


def floats(values: Iterable[float]) -> Floats:
    """Makes an array of 64-bit floats."""
    return np.fromiter(values, np.float64)
