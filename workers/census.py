"""The live workers and the job counts, for health checks and metrics.

Run as a module, it is a container's health check: it exits with 0 when a worker of this host is live.
"""

import asyncio
import json
import os
import socket
import sys
from dataclasses import dataclass

from redis import RedisError

from workers.database import Database, milliseconds
from workers.settings import load_settings


@dataclass(frozen=True)
class Census:
    queued: int
    running: int
    workers: list[str]
    """Those with all their kernels loaded."""
    loading: int
    stored_bytes: int
    counters: dict[str, int]


def worker_name() -> str:
    return f"{os.getpid()}@{socket.gethostname()}"


async def announce_worker(database: Database, seconds: float, loaded: dict[str, bool]) -> None:
    """Counts this process as a live worker for so many seconds. `loaded` says for each kind whether it can solve it."""
    await database.step("announce_worker", worker_name(), milliseconds(seconds), json.dumps(loaded))


async def take_census(database: Database) -> Census:
    queued, running, workers, loading, stored, counters = await database.step("census")
    counts = {name.decode(): int(count) for name, count in zip(counters[::2], counters[1::2], strict=True)}
    return Census(queued, running, [name.decode() for name in workers], loading, stored, counts)


async def _host_has_worker() -> bool:
    database = Database(load_settings().shared_redis_url())
    try:
        return any(name.endswith(f"@{socket.gethostname()}") for name in (await take_census(database)).workers)
    except RedisError:
        return False
    finally:
        await database.close()


if __name__ == "__main__":
    sys.exit(0 if asyncio.run(_host_has_worker()) else 1)
