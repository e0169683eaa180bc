"""A worker process: one job at a time in its solver process, with webhooks and sweeping going on beside it.

Celery waits for messages in a thread. Everything else runs on the main thread's event loop.
"""

import asyncio
import os
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, suppress

import structlog
from redis import RedisError

from solvers.registry import KINDS
from workers.attempt import Attempt
from workers.broker import Broker
from workers.census import announce_worker, worker_name
from workers.database import Database
from workers.events import Events
from workers.lease import Lease
from workers.logs import configure_logs
from workers.settings import Settings, load_settings
from workers.solver_process import SolverProcess
from workers.supervisor import supervised
from workers.sweeper import sweep_forever
from workers.tether import Tethered, python_module
from workers.webhooks import MAX_OPEN_CALLS, Courier

log = structlog.get_logger()


def running_workers(count: int, redis_url: str) -> AbstractContextManager[list[Tethered]]:
    """Keeps so many worker processes running. They read their other settings from the environment."""
    environment = os.environ | {"OFFCUT_REDIS_URL": redis_url}
    return supervised("worker", lambda: Tethered(python_module("workers.worker"), env=environment), count, patience=5)


class _Worker:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._database = Database(settings.shared_redis_url())
        self._broker = Broker(settings.shared_redis_url())
        self._events = Events(self._database)
        self._inbox: asyncio.Queue[tuple[str, threading.Event]] = asyncio.Queue()

    async def run(self) -> None:
        """Runs until it is cancelled or a part fails. The supervisor then starts a fresh process."""
        try:
            async with asyncio.TaskGroup() as tasks:
                tasks.create_task(self._events.run())
                tasks.create_task(sweep_forever(self._database, self._broker, self._settings))
                tasks.create_task(Courier(self._database, self._events, self._settings).run())
                solver = await SolverProcess.start()
                tasks.create_task(self._consume())
                await self._solve_jobs(solver)
        finally:
            with suppress(RedisError, TimeoutError):
                await asyncio.wait_for(announce_worker(self._database, 0), 1)

    async def _consume(self) -> None:
        loop = asyncio.get_running_loop()

        def hand_over(job_id: str) -> None:
            free_again = threading.Event()
            loop.call_soon_threadsafe(self._inbox.put_nowait, (job_id, free_again))
            free_again.wait()

        celery = threading.Thread(target=self._broker.consume, args=(worker_name(), hand_over), daemon=True)
        celery.start()
        while celery.is_alive():
            with suppress(RedisError):
                await announce_worker(self._database, self._settings.lease_seconds)
            await asyncio.sleep(self._settings.lease_seconds / 5)
        raise ChildProcessError("the Celery worker ended")

    async def _solve_jobs(self, solver: SolverProcess) -> None:
        while True:
            job_id, free_again = await self._inbox.get()
            if not solver.alive:
                solver = await _replace(solver)
            killed = await self._attempt(job_id, solver)
            # Memory that one job left behind must not count against the next.
            if killed or not solver.alive or solver.memory_mb() > self._settings.solver_memory_mb / 2:
                solver = await _replace(solver)
            free_again.set()

    async def _attempt(self, job_id: str, solver: SolverProcess) -> bool:
        """Returns whether the solver process had to be killed."""
        with self._events.watch(job_id) as bell:
            started = time.monotonic()
            try:
                lease = await Lease.claim(self._database, job_id, self._settings.lease_seconds, KINDS)
            except RedisError:  # the sweep sends the job again
                return False
            if lease is None:
                return False
            attempt = Attempt(lease, solver, bell, self._settings.solver_memory_mb)
            await attempt.run(started)
            return attempt.killed_solver


async def _replace(solver: SolverProcess) -> SolverProcess:
    await solver.close()
    return await SolverProcess.start()


async def _run_until_signalled(settings: Settings) -> int:
    loop = asyncio.get_running_loop()
    loop.set_default_executor(ThreadPoolExecutor(MAX_OPEN_CALLS + 8))  # a slow name look-up holds a thread
    work = asyncio.create_task(_Worker(settings).run())
    for number in (signal.SIGINT, signal.SIGTERM):
        loop.add_signal_handler(number, lambda: work.cancelling() or work.cancel())
    await asyncio.wait([work])
    if work.cancelled():
        return 0
    log.error("worker failed", exc_info=work.exception())
    return 1


def main() -> None:
    settings = load_settings()
    configure_logs(settings)
    # Threads that wait in Celery or in a name look-up cannot be joined, and hold nothing that needs saving.
    os._exit(asyncio.new_event_loop().run_until_complete(_run_until_signalled(settings)))


if __name__ == "__main__":
    main()
