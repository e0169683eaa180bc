"""The connection to Redis, and the Lua script whose atomic steps change the records."""

import asyncio
from contextlib import suppress
from importlib.resources import files
from typing import Any

from redis import ResponseError
from redis.asyncio import BlockingConnectionPool, Redis
from redis.asyncio.connection import AbstractConnection
from redis.asyncio.retry import Retry
from redis.backoff import NoBackoff

from workers.trouble import REDIS_READ_ONLY, trouble_of

PREFIX = "offcut:"
TIMEOUT_SECONDS = 5

Argument = str | bytes | int | float | None

_PARTS = ("common", "queue", "jobs", "webhooks", "census", "dispatch")
_SCRIPT = "\n".join((files("workers") / "lua" / f"{part}.lua").read_text() for part in _PARTS)
_REPLICA_PATIENCE_SECONDS = 2


def milliseconds(seconds: float) -> int:
    return round(seconds * 1000)


class _Connection(AbstractConnection):
    """Mends three things in redis-py's connections, whichever their transport."""

    database: "Database"
    _generation = 0

    async def send_packed_command(self, command: Any, check_health: bool = True) -> None:
        if self._generation != self.database.generation:  # it may lead to a server that has been demoted
            self._generation = self.database.generation
            await self.disconnect(nowait=True)
        # redis-py sends through `asyncio.wait_for`, which in Python 3.11 drops a cancellation that comes as it ends.
        task = asyncio.current_task()
        assert task is not None
        cancellations = task.cancelling()
        await super().send_packed_command(command, check_health)
        if task.cancelling() > cancellations:
            await self.disconnect(nowait=True)  # or the next caller would read this one's answer
            raise asyncio.CancelledError

    async def check_health(self) -> None:
        with suppress(ResponseError):  # a server whose disk is full refuses PING, but still serves reads
            await super().check_health()  # type: ignore[no-untyped-call]


class Database:
    """Raises RedisError while Redis is away, and works again once it is back."""

    def __init__(self, url: str) -> None:
        pool = BlockingConnectionPool.from_url(
            url,
            max_connections=32,
            timeout=TIMEOUT_SECONDS,
            socket_timeout=TIMEOUT_SECONDS,
            socket_connect_timeout=TIMEOUT_SECONDS,
            health_check_interval=15,
            retry=Retry(NoBackoff(), 0),  # a step whose answer was lost may have run: only its caller can judge
            protocol=2,
        )
        pool.connection_class = type("Connection", (_Connection, pool.connection_class), {"database": self})
        self.generation = 0
        """Rises when the server turns out to be a replica. Each connection then connects anew before its next use."""
        self.redis: Any = Redis.from_pool(pool)
        self._script = self.redis.register_script(_SCRIPT)

    async def step(self, name: str, *arguments: Argument) -> Any:
        """Runs one step of the Lua script."""
        words = [name, *("" if argument is None else argument for argument in arguments)]
        try:
            return await self._script(args=words)
        except ResponseError as error:
            if trouble_of(error) is not REDIS_READ_ONLY:
                raise
        # After a failover the address leads to the new primary. The replica refused the first write, so nothing ran.
        self.generation += 1
        return await self._script(args=words)

    async def replicated(self, replicas: int) -> bool:
        """Whether so many replicas confirm, within a moment, that they have all that was written so far."""
        async with self.redis.pipeline(transaction=False) as pipeline:
            pipeline.incr(f"{PREFIX}barrier")  # WAIT covers only the writes up to its own connection's latest
            pipeline.wait(replicas, milliseconds(_REPLICA_PATIENCE_SECONDS))
            _, confirmed = await pipeline.execute()
        return bool(confirmed >= replicas)

    async def close(self) -> None:
        await self.redis.aclose()
