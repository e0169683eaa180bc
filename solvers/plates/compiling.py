"""How the plate kernels are compiled, and their random numbers."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

from solvers.core.arrays import Integers

FunctionT = TypeVar("FunctionT", bound=Callable[..., Any])
_OPTIONS: dict[str, Any] = {
    "cache": True,
    "nogil": True,
    "_nrt": False,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
}


def kernel(function: FunctionT) -> FunctionT:
    """A kernel that allocates nothing. It therefore counts no references, which would cost more than its work."""
    return cast("FunctionT", njit(**_OPTIONS)(function))


def inner(function: FunctionT) -> FunctionT:
    """A kernel that only kernels call. It needs no entry from Python, which takes longest to compile."""
    return cast("FunctionT", njit(**_OPTIONS, no_cpython_wrapper=True)(function))


@inner
def uniform(state: Integers) -> float:
    """From 0 up to 1, by Knuth's 64-bit linear congruential generator."""
    state[0] = state[0] * 6364136223846793005 + 1442695040888963407
    return float((state[0] >> 33) & 0x7FFFFFFF) / 2147483648.0


@inner
def below(state: Integers, limit: int) -> int:
    """A whole number from 0 up to `limit`."""
    return int(uniform(state) * limit)
