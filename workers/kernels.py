"""Compiles the solvers' kernels, or loads them from Numba's cache. As a module it does so for every kind."""

import fcntl
import os
from collections.abc import Iterable
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from pathlib import Path

import solvers
from solvers.core.kind import Kind
from solvers.registry import KINDS


def warm_up(kinds: Iterable[Kind]) -> None:
    """Processes that start together share the work: each first takes the kinds that no other is compiling."""
    taken = [kind for kind in kinds if not _warm_up_alone(kind, fcntl.LOCK_EX | fcntl.LOCK_NB)]
    for kind in taken:
        _warm_up_alone(kind, fcntl.LOCK_EX)


def _warm_up_alone(kind: Kind, lock: int) -> bool:
    """False when another process has the kind's kernels in hand."""
    folder = os.open(Path(solvers.__file__).parent / (kind.engine or kind.name), os.O_RDONLY)
    try:
        with suppress(OSError):  # on a file system without locks, each compiles for itself
            try:
                fcntl.flock(folder, lock)
            except BlockingIOError:
                return False
        kind.warm_up()
        return True
    finally:
        os.close(folder)


def _warm_up_named(name: str) -> None:
    warm_up([KINDS[name]])


if __name__ == "__main__":
    with ProcessPoolExecutor(len(KINDS)) as pool:
        list(pool.map(_warm_up_named, KINDS))
