"""The array types that kernels take."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]
Floats = NDArray[np.float64]


def integers(values: Iterable[int]) -> Integers:
    """The values as a kernel takes them."""
    return np.fromiter(values, np.int64)


def floats(values: Iterable[float]) -> Floats:
    """The values as a kernel takes them."""
    return np.fromiter(values, np.float64)
