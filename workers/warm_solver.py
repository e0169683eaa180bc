"""Keeps a worker's solver process alive, and loads each kind's kernels into it as soon as they are compiled."""

import time
from collections.abc import Callable

import structlog

from solvers.registry import KINDS
from workers.compiler import Compiler
from workers.solver_process import SolverProcess

log = structlog.get_logger()


class WarmSolver:
    """`on_change` is called when the process has died, and when it has loaded a kind."""

    def __init__(self, compiler: Compiler, on_change: Callable[[], None]) -> None:
        self._compiler, self._on_change = compiler, on_change
        self._process: SolverProcess | None = None
        self._started = 0.0
        self._loading = False

    def loaded(self) -> dict[str, bool]:
        """For each kind, whether its kernels keep no job waiting.

        A kind that was compiled during the present job counts, since it is loaded as soon as that job ends.
        """
        if self._process is None or not self._process.alive:
            return dict.fromkeys(KINDS, False)
        compiled = set() if self._loading else self._compiler.finished
        return {name: name in self._process.kinds or name in compiled for name in KINDS}

    async def prepare(self) -> SolverProcess:
        """A live process with every kind that is compiled so far. Call it only between jobs."""
        self._loading = True
        if self._process is None or not self._process.alive:
            self._on_change()
            if self._process:
                await self._process.close()
            self._started, self._process = time.monotonic(), await SolverProcess.start()
        for kind in KINDS:
            if kind not in self._process.kinds and kind not in self._compiler.pending:
                await self._load(self._process, kind)
        self._loading = False
        return self._process

    async def _load(self, process: SolverProcess, kind: str) -> None:
        # If a compiler has run and the cache is still empty, the solver process must compile for itself.
        if not await process.load(kind, cached_only=kind not in self._compiler.finished):
            self._compiler.ask(kind)
            return
        self._on_change()
        if len(process.kinds) == len(KINDS):
            log.info("solver ready", solver_pid=process.pid, seconds=round(time.monotonic() - self._started, 1))
