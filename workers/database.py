"""The connection to Redis, and the Lua script whose atomic steps change the records."""

import asyncio
from importlib.resources import files
from typing import Any

from redis.asyncio import BlockingConnectionPool, Redis
from redis.asyncio.connection import AbstractConnection
from redis.asyncio.retry import Retry
from redis.backoff import NoBackoff

PREFIX = "offcut:"
TIMEOUT_SECONDS = 5

Argument = str | bytes | int | float | None

_SCRIPT = "\n".join(
    [
        *((files("workers") / "lua" / f"{part}.lua").read_text() for part in ("common", "jobs", "webhooks", "census")),
        "return steps[ARGV[1]](unpack(ARGV, 2))",
    ]
)


def milliseconds(seconds: float) -> int:
    return round(seconds * 1000)


class _Cancellable(AbstractConnection):
    """redis-py sends through `asyncio.wait_for`, which in Python 3.11 drops a cancellation that comes as it ends."""

    async def send_packed_command(self, command: Any, check_health: bool = True) -> None:
        task = asyncio.current_task()
        assert task is not None
        cancellations = task.cancelling()
        await super().send_packed_command(command, check_health)
        if task.cancelling() > cancellations:
            await self.disconnect(nowait=True)  # or the next caller would read this one's answer
            raise asyncio.CancelledError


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
        pool.connection_class = type("Connection", (_Cancellable, pool.connection_class), {})
        self.redis: Any = Redis.from_pool(pool)
        self._script = self.redis.register_script(_SCRIPT)

    async def step(self, name: str, *arguments: Argument) -> Any:
        return await self._script(args=[name, *("" if argument is None else argument for argument in arguments)])

    async def close(self) -> None:
        await self.redis.aclose()
