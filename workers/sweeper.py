"""Puts right what a crash left behind, and erases old jobs. Every API and worker process runs one."""

import asyncio
import time

import structlog
from redis import RedisError

from workers.broker import MESSAGE_LIST, Broker
from workers.database import Database, milliseconds
from workers.settings import Settings

_INTERVAL_SECONDS = 0.5
_SENDING_SECONDS = 1  # a job younger than this may have its message on the way

log = structlog.get_logger()


async def sweep_forever(database: Database, broker: Broker, settings: Settings) -> None:
    reachable_since: float | None = time.monotonic()
    while True:
        try:
            # No worker could renew its lease while Redis was away, so each first gets the time to.
            if reachable_since is not None and time.monotonic() - reachable_since > settings.lease_seconds / 2:
                await _reap_leases(database)
            await _sweep(database, broker, settings)
        except RedisError as error:
            if reachable_since is not None:
                log.warning("redis is away", reason=str(error))
            reachable_since = None
        else:
            if reachable_since is None:
                log.info("redis is back")
                reachable_since = time.monotonic()
        await asyncio.sleep(_INTERVAL_SECONDS)


async def _reap_leases(database: Database) -> None:
    for job_id, status in await database.step("reap_leases"):
        log.warning("lease ran out", job=job_id.decode(), status=status.decode())


async def _sweep(database: Database, broker: Broker, settings: Settings) -> None:
    for job_id in await database.step("take_unsent", MESSAGE_LIST, milliseconds(_SENDING_SECONDS)):
        await broker.send(job_id.decode())
    await database.step("expire", milliseconds(settings.keep_days * 86_400))
