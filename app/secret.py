"""Finds the webhook secret for the operator."""

import asyncio
from contextlib import nullcontext

from redis import RedisError

from workers.database import Database
from workers.embedded import socket_url
from workers.settings import Settings, SetupError
from workers.webhooks import signing_secret


def find_webhook_secret(settings: Settings) -> str:
    embedded = settings.redis_url is None
    with socket_url(settings.data_dir) if embedded else nullcontext(settings.shared_redis_url()) as url:
        try:
            return asyncio.run(_ask(url, settings))
        except RedisError as error:
            if embedded:
                raise SetupError(f"No `offcut serve` is running on {settings.data_dir}. Start it first.") from None
            raise SetupError(f"The Redis at OFFCUT_REDIS_URL does not answer: {error}") from None


async def _ask(url: str, settings: Settings) -> str:
    database = Database(url)
    try:
        return await signing_secret(database, settings)
    finally:
        await database.close()
