"""What the routes share in one API process."""

import asyncio
import re
import time
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
from importlib import import_module
from typing import Annotated

import anyio
import anyio.to_process
import structlog
from fastapi import Depends, Request

from app.problems import ProblemError
from workers.broker import Broker
from workers.database import Database
from workers.events import Events
from workers.record import Record
from workers.settings import Settings
from workers.store import JobStore, LargeField
from workers.sweeper import sweep_forever

_JOB_ID = re.compile(r"[0-9a-f]{32}")
_LOOK_AGAIN_SECONDS = 10  # a notification can be lost on a connection that has died unnoticed
_READER_DELAY_SECONDS = 3  # the API and the workers start first
_FILE_PROCESSES = 4

log = structlog.get_logger()


class Service:
    def __init__(self, settings: Settings, redis_url: str, disk_has_room: Callable[[], bool] = lambda: True) -> None:
        self.settings = settings
        self.database = Database(redis_url)
        self.store = JobStore(self.database, settings, disk_has_room)
        self.broker = Broker(redis_url)
        # Imports and documents have their own processes, so that they never keep a large order waiting.
        self.file_work = anyio.CapacityLimiter(_FILE_PROCESSES)
        self._unsent: asyncio.Queue[str] = asyncio.Queue()
        self._events = Events(self.database)
        self._closing = False

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        chores = asyncio.create_task(self._do_chores())
        try:
            yield
        finally:
            chores.cancel()
            await asyncio.wait([chores])
            await self.database.close()

    async def _do_chores(self) -> None:
        while True:
            try:
                async with asyncio.TaskGroup() as tasks:
                    tasks.create_task(self._events.run())
                    tasks.create_task(self._send_jobs())
                    tasks.create_task(_start_reader())
                    tasks.create_task(sweep_forever(self.database, self.store, self.settings))
            except Exception:
                log.exception("background work failed and starts again")
                await asyncio.sleep(1)

    def send_soon(self, job_id: str) -> None:
        """No request waits for the Celery message: the job is on record, and a worker finds it even if that is lost."""
        self._unsent.put_nowait(job_id)

    async def _send_jobs(self) -> None:
        while True:
            await self.broker.send(await self._unsent.get())

    def release_waiters(self) -> None:
        """At shutdown, a request that waits is answered with its job as it stands."""
        self._closing = True
        self._events.ring_all()

    async def job(self, job_id: str, client: str, *large: LargeField) -> Record:
        """Another client's job looks just like one that does not exist."""
        record = await self.store.read(job_id, *large) if _JOB_ID.fullmatch(job_id) else None
        if record is None or record.client != client:
            raise ProblemError(404, "job_not_found", "There is no such job. It may have been deleted or have expired.")
        return record

    async def await_end(self, job_id: str, client: str, seconds: float) -> bool:
        """Whether the job ended within so many seconds."""
        deadline = time.monotonic() + seconds
        with self._events.watch(job_id) as bell:
            while not (await self.job(job_id, client)).job.ended:
                remaining = deadline - time.monotonic()
                if remaining <= 0 or self._closing:
                    return False
                await bell.rung(min(remaining, _LOOK_AGAIN_SECONDS))
        return True


async def _start_reader() -> None:
    """The process that reads large bodies takes a second or two to start, which no order should wait for."""
    await asyncio.sleep(_READER_DELAY_SECONDS)
    with suppress(anyio.BrokenWorkerProcess):
        await anyio.to_process.run_sync(_load_kinds, cancellable=True)


def _load_kinds() -> None:
    import_module("app.intake")


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


Shared = Annotated[Service, Depends(_service)]
