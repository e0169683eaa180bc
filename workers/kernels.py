"""Compiles the solvers' kernels, or loads them from Numba's cache.

Run as a module, it compiles every kind. Given a kind's name, it compiles that kind, whose lock its parent holds.
"""

import fcntl
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from pathlib import Path

import solvers
from solvers.core.kind import Kind
from solvers.registry import KINDS
from workers.priority import give_way


def take_lock(kind: Kind, *, wait: bool) -> int | None:
    """Takes the right to compile a kind, so that no two processes do the same work.

    Returns a descriptor to close afterwards, or None if another process has the lock and `wait` is false.
    """
    folder = os.open(Path(solvers.__file__).parent / (kind.engine or kind.name), os.O_RDONLY)
    with suppress(OSError):  # on a file system without locks, each compiles for itself
        try:
            fcntl.flock(folder, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
        except BlockingIOError:
            os.close(folder)
            return None
    return folder


def compile_kind(name: str) -> None:
    """Compiles the kernels that are not in the cache, and loads the rest."""
    lock = take_lock(KINDS[name], wait=True)
    assert lock is not None
    try:
        KINDS[name].warm_up()
    finally:
        os.close(lock)


def load_cached(kind: Kind) -> bool:
    """Loads a kind's kernels from the cache. Returns False as soon as one is not there."""
    from solvers.core.compiling import NotCachedError, cached_only

    try:
        with cached_only():
            kind.warm_up()
    except NotCachedError:
        return False
    return True


if __name__ == "__main__":
    if len(sys.argv) > 1:
        give_way()
        KINDS[sys.argv[1]].warm_up()
    else:
        with ProcessPoolExecutor(len(KINDS)) as pool:
            list(pool.map(compile_kind, KINDS))
