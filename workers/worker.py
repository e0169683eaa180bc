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

from workers.attempt import Attempt
from workers.broker import MESSAGE_LIST, Broker
from workers.census import announce_worker, worker_name
from workers.compiler import Compiler
from workers.database import Database
from workers.events import Bell, Events
from workers.lease import Lease
from workers.logs import configure_logs
from workers.settings import Settings, load_settings
from workers.store import JobStore
from workers.supervisor import supervised
from workers.sweeper import sweep_forever
from workers.tether import Tethered, python_module
from workers.warm_solver import WarmSolver
from workers.webhooks import MAX_OPEN_CALLS, Courier

_LOOK_EVERY_SECONDS = 0.5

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
        self._changed = Bell()
        """Rings when the kinds that the solver has loaded change."""
        self._woken = Bell()
        """Rings when there may be something to do: a message has come, or a kind's kernels are compiled."""
        self._message: threading.Event | None = None
        """Celery's thread waits on this while the worker answers its message."""
        self._compiler = Compiler(self._database, self._woken.set)
        self._solver = WarmSolver(self._compiler, self._changed.set)

    async def run(self) -> None:
        """Runs until it is cancelled or a part fails. The supervisor then starts a fresh process."""
        try:
            async with asyncio.TaskGroup() as tasks:
                tasks.create_task(self._events.run())
                tasks.create_task(
                    sweep_forever(self._database, JobStore(self._database, self._settings), self._settings)
                )
                tasks.create_task(Courier(self._database, self._events, self._settings).run())
                tasks.create_task(self._announce())
                tasks.create_task(self._compiler.run())
                await self._solver.prepare()
                tasks.create_task(self._consume())
                await self._solve_jobs()
        finally:
            with suppress(RedisError, TimeoutError):
                await asyncio.wait_for(announce_worker(self._database, 0, self._solver.loaded()), 1)

    async def _announce(self) -> None:
        while True:
            with suppress(RedisError):
                await announce_worker(self._database, self._settings.lease_seconds, self._solver.loaded())
            await self._changed.rung(self._settings.lease_seconds / 5)

    async def _consume(self) -> None:
        loop = asyncio.get_running_loop()

        def take(message: threading.Event) -> None:
            self._message = message
            self._woken.set()

        def wake() -> None:
            loop.call_soon_threadsafe(take, answered := threading.Event())
            answered.wait()

        celery = threading.Thread(target=self._broker.consume, args=(worker_name(), wake), daemon=True)
        celery.start()
        while celery.is_alive():  # noqa: ASYNC110 - a thread's end cannot be awaited
            await asyncio.sleep(1)
        raise ChildProcessError("the Celery worker ended")

    async def _solve_jobs(self) -> None:
        """Takes a job for each message, and goes straight on to any that has none. An idle worker looks by itself."""
        while True:
            message, self._message = self._message, None
            busy = await self._attempt()
            while busy and not self._message:
                busy = await self._attempt(MESSAGE_LIST)
            if message:
                message.set()
            await self._woken.rung(_LOOK_EVERY_SECONDS)

    async def _attempt(self, message_list: str | None = None) -> bool:
        """Returns whether there was a job."""
        settings, solver, started = self._settings, await self._solver.prepare(), time.monotonic()
        caps = settings.max_running_jobs.values
        try:
            lease = await Lease.claim(self._database, settings.lease_seconds, solver.kinds, caps, message_list)
        except RedisError:
            return False
        if lease is None:
            return False
        with self._events.watch(lease.job_id) as bell:
            bell.set()  # a stop may have come since the claim
            attempt = Attempt(lease, solver, bell, settings.solver_memory_mb)
            await attempt.run(started)
        # Memory that one job left behind must not count against the next.
        if attempt.killed_solver or solver.memory_mb() > settings.solver_memory_mb / 2:
            await solver.close()
        return True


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
