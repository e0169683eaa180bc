"""How the pallet kernels are compiled. None of them allocates, so they do without reference counts."""

from collections.abc import Callable
from hashlib import sha256
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
from numba import njit

FunctionT = TypeVar("FunctionT", bound=Callable[..., Any])

_SOURCES = sha256(b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))).hexdigest()[:8]
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}


def kernel(function: FunctionT) -> FunctionT:
    """For a function that Python calls.

    Numba's cache notices a change in the kernel's own file only, and these kernels call into other files.
    The cache is named after the function, so the name is made to depend on the whole folder.
    """
    function.__qualname__ += f"_{_SOURCES}"
    return cast(FunctionT, njit(cache=True, **_OPTIONS)(function))


def inner(function: FunctionT) -> FunctionT:
    """For a function that only kernels call. It is cached as a part of them."""
    return cast(FunctionT, njit(**_OPTIONS | {"no_cpython_wrapper": True})(function))


def inlined(function: FunctionT) -> FunctionT:
    """As `inner`, for a function above a large tree of calls, which Numba would otherwise optimise once more."""
    return cast(FunctionT, njit(inline="always", **_OPTIONS)(function))


def plain(value: int) -> int:
    """A constant for kernels to pass on. For each Python integer among its arguments a function is compiled anew."""
    return cast(int, np.int64(value))
