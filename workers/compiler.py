"""Compiles kernels in processes of their own, so that a worker can solve one kind while another is being compiled."""

import os
import signal
from collections.abc import Callable
from contextlib import suppress

import structlog
from redis import RedisError

from solvers.registry import KINDS
from workers.database import Database
from workers.events import Bell
from workers.kernels import take_lock
from workers.solver_process import solver_environment
from workers.tether import Tethered, python_module

_LOOK_EVERY_SECONDS = 0.2

log = structlog.get_logger()


class Compiler:
    """Compiles at once each kind that a queued job needs. The other kinds follow one by one while no job needs any."""

    def __init__(self, database: Database, on_compiled: Callable[[], None]) -> None:
        self._database, self._on_compiled = database, on_compiled
        self._asked = Bell()
        self._children: dict[str, Tethered] = {}
        self.pending: list[str] = []
        self.finished: set[str] = set()
        """The kinds whose compiler has ended, with success or not."""

    def ask(self, kind: str) -> None:
        self.pending.append(kind)
        self._asked.set()

    async def run(self) -> None:
        while True:
            await self._asked.rung(_LOOK_EVERY_SECONDS if self.pending else 3600)
            self._collect()
            if needed := await self._needed():
                # Numba caches each kernel as it is done, so little is lost when a compiler is ended.
                for kind in set(self._children) - set(needed):
                    self._children.pop(kind).reap(0)
                for kind in needed:
                    self._start(kind)
            else:
                for kind in self.pending:
                    if not self._children:
                        self._start(kind)

    async def _needed(self) -> list[str]:
        queued = []
        with suppress(RedisError):
            queued = await self._database.step("queued_kinds")
        return [kind for kind in self.pending if kind.encode() in queued]

    def _start(self, kind: str) -> None:
        """Does nothing if this worker or another is already compiling the kind."""
        if kind in self._children or (lock := take_lock(KINDS[kind], wait=False)) is None:
            return
        log.info("compiling kernels", kind=kind)
        try:
            command = [*python_module("workers.kernels"), kind]
            self._children[kind] = Tethered(command, signal.SIGKILL, pass_fds=[lock], env=solver_environment())
        finally:
            os.close(lock)

    def _collect(self) -> None:
        for kind, child in list(self._children.items()):
            if child.process.poll() is not None:
                self._children.pop(kind).reap(0)
                self.pending.remove(kind)
                self.finished.add(kind)
                self._on_compiled()
