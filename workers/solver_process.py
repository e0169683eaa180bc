"""The worker's handle on its warm solver process."""

import asyncio
import os
import signal
import socket

import psutil

from workers.messages import HEADER, Load, Loaded, Message, decode, encode
from workers.settings import PREFIX
from workers.tether import Tethered, python_module


def solver_environment() -> dict[str, str]:
    """A job uses one core, and has no need of the service's keys."""
    inherited = {name: value for name, value in os.environ.items() if not name.upper().startswith(PREFIX)}
    return inherited | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


class SolverProcess:
    def __init__(self, child: Tethered, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self._child = child
        self._reader = reader
        self._writer = writer
        self.kinds: set[str] = set()
        """The kinds whose kernels it has loaded."""

    @classmethod
    async def start(cls) -> "SolverProcess":
        """The new process has no kernels loaded."""
        ours, theirs = socket.socketpair()
        with theirs:
            command = python_module("workers.solver_main")
            child = Tethered(command, signal.SIGKILL, stdin=theirs, env=solver_environment())
        return cls(child, *await asyncio.open_connection(sock=ours, limit=2**22))

    async def load(self, kind: str, *, cached_only: bool) -> bool:
        """Loads a kind's kernels. Returns False if `cached_only` is set and they are not compiled yet."""
        self.send(Load(kind, cached_only))
        if not isinstance(answer := await self.receive(), Loaded):
            raise ChildProcessError(f"the solver process ended with code {self._child.reap(1)} while loading kernels")
        if answer.done:
            self.kinds.add(kind)
        return answer.done

    @property
    def pid(self) -> int:
        return self._child.process.pid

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
