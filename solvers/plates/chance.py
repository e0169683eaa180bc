"""Random numbers inside kernels."""

from solvers.core.arrays import Integers
from solvers.core.compiling import inner


@inner
def uniform(state: Integers) -> float:
    """From 0 up to 1, by Knuth's 64-bit linear congruential generator."""
    state[0] = state[0] * 6364136223846793005 + 1442695040888963407
    return float((state[0] >> 33) & 0x7FFFFFFF) / 2147483648.0


@inner
def below(state: Integers, limit: int) -> int:
    """A whole number from 0 up to `limit`."""
    return int(uniform(state) * limit)
