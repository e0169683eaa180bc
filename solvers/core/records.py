"""NumPy records, so that kernels read their data by name and not by column number."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Table: TypeAlias = NDArray[Any]
"""An array of records."""
Row: TypeAlias = Any
"""One record. Kernels read its fields as attributes, and Python reads them by name."""


def record(whole: str, real: str = "", **others: type) -> np.dtype[Any]:
    """Makes a record type from the names of its integer fields and the names of its float fields."""
    fields = [*((name, np.int64) for name in whole.split()), *((name, np.float64) for name in real.split())]
    return np.dtype([*fields, *others.items()])


def row_of(kind: np.dtype[Any], **values: object) -> Row:
    """Makes a single record that kernels can change in place. Fields that are not given are 0."""
    row = np.zeros(1, kind)[0]
    for name, value in values.items():
        row[name] = value
    return row
