"""The worker's handle on its warm solver process."""

import asyncio
import os
import signal
import socket
import time

import psutil
import structlog

from workers.messages import HEADER, Message, Ready, decode, encode
from workers.settings import PREFIX
from workers.tether import Tethered, python_module

log = structlog.get_logger()


def _environment() -> dict[str, str]:
    """A job uses one core, and has no need of the service's keys."""
    inherited = {name: value for name, value in os.environ.items() if not name.upper().startswith(PREFIX)}
    return inherited | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


class SolverProcess:
    def __init__(self, child: Tethered, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self._child = child
        self._reader = reader
        self._writer = writer

    @classmethod
    async def start(cls) -> "SolverProcess":
        """Returns once the kernels are loaded."""
        log.info("loading the kernels; the first start compiles them, which can take minutes")
        started = time.monotonic()
        ours, theirs = socket.socketpair()
        with theirs:
            child = Tethered(python_module("workers.solver_main"), signal.SIGKILL, stdin=theirs, env=_environment())
        solver = cls(child, *await asyncio.open_connection(sock=ours, limit=2**22))
        if not isinstance(await solver.receive(), Ready):
            raise ChildProcessError(f"the solver process ended with code {child.reap(1)} while loading the kernels")
        log.info("solver ready", solver_pid=child.process.pid, seconds=round(time.monotonic() - started, 1))
        return solver

    @property
    def alive(self) -> bool:
        """A killed process cannot be reaped until its last thread is gone, so `poll` alone would notice too late."""
        process = self._child.process
        if self._writer.is_closing() or process.poll() is not None:
            return False
        try:
            return psutil.Process(process.pid).status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    def memory_mb(self) -> float:
        try:
            return psutil.Process(self._child.process.pid).memory_info().rss / 2**20
        except psutil.NoSuchProcess:
            return 0.0

    def send(self, message: Message) -> None:
        if self.alive:
            self._writer.write(encode(message))

    async def receive(self) -> Message | None:
        """None once the process is gone and all that it sent has been read."""
        try:
            (length,) = HEADER.unpack(await self._reader.readexactly(HEADER.size))
            return decode(await self._reader.readexactly(length))
        except (asyncio.IncompleteReadError, ConnectionError):
            return None

    def kill(self) -> None:
        """What the process had already sent can still be received."""
        self._child.ask_to_end()

    async def close(self) -> None:
        self._writer.close()
        self.kill()
        await asyncio.to_thread(self._child.reap, 5)
