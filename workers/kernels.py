"""Compiles the solvers' kernels, or loads them from Numba's cache.

Run as a module, it compiles every kind. Given a kind's name, it compiles that kind, whose lock its parent holds.
With `own` after the name, it compiles only the kernels that the kind does not share.
"""

import fcntl
import gc
import os
import signal
import sys
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from pathlib import Path

import solvers
from solvers.core.collector import collector_paused
from solvers.core.kind import Kind
from solvers.registry import KINDS
from workers.priority import give_way
from workers.tether import Tethered, python_module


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
        with collector_paused():
            KINDS[name].warm_up()
    finally:
        os.close(lock)


def _compile_on_two_cores(kind: Kind) -> None:
    """Leaves the kind's own kernels to a second process, and so finds them in the cache when it comes to them."""
    command = [*python_module("workers.kernels"), kind.name, "own"]
    second = Tethered(command, signal.SIGKILL) if kind.warm_up_own else None
    kind.warm_up()
    if second:
        second.reap(0)


def load_cached(kind: Kind) -> bool:
    """Loads a kind's kernels from the cache. Returns False as soon as one is not there."""
    from solvers.core.compiling import NotCachedError, cached_only

    try:
        with cached_only(), collector_paused():
            kind.warm_up()
    except NotCachedError:
        return False
    return True


def main(name: str | None = None, part: str | None = None) -> None:
    if name is None:
        with ProcessPoolExecutor(len(KINDS)) as pool:
            list(pool.map(compile_kind, KINDS))
        return
    give_way()
    gc.disable()  # a fifth of the time would go to collecting, in a process that ends soon anyway
    kind = KINDS[name]
    if part == "own" and kind.warm_up_own:
        kind.warm_up_own()
    else:
        _compile_on_two_cores(kind)
    os._exit(0)  # a job may be waiting, and taking Numba's objects apart takes most of a second


if __name__ == "__main__":
    main(*sys.argv[1:])
