"""Compiles the solvers' kernels, or loads them from Numba's cache. As a module it does so for every kind."""

import fcntl
import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import solvers
from solvers.core.kind import Kind
from solvers.core.registry import KINDS


def warm_up(kinds: Iterable[Kind]) -> None:
    """Processes that start together take turns, so one compiles and the others load what it cached."""
    folder = os.open(Path(solvers.__file__).parent, os.O_RDONLY)
    try:
        with suppress(OSError):  # on a file system without locks, each compiles for itself
            fcntl.flock(folder, fcntl.LOCK_EX)
        for kind in kinds:
            kind.warm_up()
    finally:
        os.close(folder)


if __name__ == "__main__":
    warm_up(KINDS.values())
