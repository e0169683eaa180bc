"""Puts right what a crash left behind, and erases old jobs. Every API and worker process runs one."""

import asyncio
import time

import structlog
from redis import RedisError

from workers.database import Database, milliseconds
from workers.settings import Settings
from workers.store import JobStore
from workers.trouble import Trouble

_INTERVAL_SECONDS = 0.5

log = structlog.get_logger()


async def sweep_forever(database: Database, store: JobStore, settings: Settings) -> None:
    """Also logs when jobs can no longer be stored, and when they can again."""
    writable_since, known = time.monotonic(), None
    while True:
        try:
            await database.step("tidy", milliseconds(settings.keep_days * 86_400))
            # No worker could renew its lease while Redis took no writes, so each first gets the time to.
            if time.monotonic() - writable_since > settings.lease_seconds / 2:
                await _reap_leases(database)
        except RedisError:
            writable_since = time.monotonic() + _INTERVAL_SECONDS
        if (trouble := await store.trouble()) != known:
            _report(known := trouble)
        await asyncio.sleep(_INTERVAL_SECONDS)


async def _reap_leases(database: Database) -> None:
    for job_id, status in await database.step("reap_leases"):
        log.warning("lease ran out", job=job_id.decode(), status=status.decode())


def _report(trouble: Trouble | None) -> None:
    if trouble is None:
        log.info("jobs can be stored again")
    else:
        log.warning("jobs cannot be stored", cause=trouble.code, reason=trouble.message)
