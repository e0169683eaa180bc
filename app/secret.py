"""Finds the webhook secret for the operator."""

import asyncio
from contextlib import nullcontext

from redis import RedisError

from workers.database import Database
from workers.embedded import socket_url
from workers.errors import SetupError
from workers.settings import DEFAULT_CLIENT, Settings
from workers.webhooks import signing_secrets


def find_webhook_secret(settings: Settings, client: str = DEFAULT_CLIENT) -> str:
    """The first of the secrets that sign the client's webhooks."""
    if settings.api_keys and client not in {DEFAULT_CLIENT, *settings.clients}:
        raise SetupError(f"There is no such client. The clients are: {', '.join(sorted(settings.clients))}.")
    embedded = settings.redis_url is None
    with socket_url(settings.data_dir) if embedded else nullcontext(settings.shared_redis_url()) as url:
        try:
            return asyncio.run(_ask(url, settings, client))
        except RedisError as error:
            if embedded:
                raise SetupError(f"No `offcut serve` is running on {settings.data_dir}. Start it first.") from None
            raise SetupError(f"The Redis at OFFCUT_REDIS_URL does not answer: {error}") from None


async def _ask(url: str, settings: Settings, client: str) -> str:
    database = Database(url)
    try:
        return (await signing_secrets(database, settings, client))[0]
    finally:
        await database.close()
