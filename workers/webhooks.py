"""Delivers signed webhooks (Standard Webhooks 1.0) from the outboxes in Redis."""

import asyncio
import base64
import json
import random
import re
import secrets
import socket
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from importlib.metadata import version

import httpx
import structlog
from redis import RedisError
from standardwebhooks import Webhook

from workers.addresses import Address, AddressError, parse_url
from workers.database import Database, milliseconds
from workers.events import ANY_JOB, Bell, Events
from workers.record import JobSummary
from workers.settings import Settings
from workers.store import JobStore

MAX_OPEN_CALLS = 128
_PER_RECEIVER = 4
_LONGEST_DELAY_SECONDS = 3600

log = structlog.get_logger()


def new_secret() -> str:
    return "whsec_" + base64.b64encode(secrets.token_bytes(32)).decode()


async def signing_secrets(database: Database, settings: Settings, client: str) -> list[str]:
    """The client's own secrets, else those set for all clients, else the one that is generated and kept in Redis."""
    for owner in (client, ""):
        if found := [secret.get_secret_value() for name, secret in settings.webhook_secret if name == owner]:
            return found
    return [(await database.step("webhook_secret", new_secret())).decode()]


def asked_delay(retry_after: str) -> float:
    """The seconds that a Retry-After header asks for, as a number or a date. 0 if it is neither."""
    if re.fullmatch(r"[0-9]{1,9}", retry_after.strip()):
        return float(retry_after)
    try:
        moment = parsedate_to_datetime(retry_after)
    except (ValueError, OverflowError):
        return 0.0
    return max(0.0, (moment.replace(tzinfo=moment.tzinfo or UTC) - datetime.now(UTC)).total_seconds())


def retry_delay(attempt: int) -> float:
    """Seconds to wait after a failed attempt: about 1, 2, 4 and so on up to an hour."""
    return min(2.0 ** min(attempt - 1, 20), _LONGEST_DELAY_SECONDS) * random.uniform(0.9, 1.1)


@dataclass(frozen=True)
class _Delivery:
    job_id: str
    attempt: int
    receiver: str
    url: str
    link: str


@dataclass(frozen=True)
class _Failure:
    """The reason goes to the client and the log, so it quotes neither the URL nor the answer's body."""

    reason: str
    final: bool = False
    asked_delay: float = 0.0


def _signed_message(job: JobSummary, link: str, keys: list[str]) -> tuple[str, dict[str, str]]:
    shown = job.model_dump(mode="json")
    data = {name: shown[name] for name in ("id", "kind", "reference", "status")} | {"link": link}
    body = json.dumps({"type": f"job.{job.status}", "timestamp": shown["finished_at"], "data": data})
    message_id, now = f"msg_{job.id}", datetime.now(UTC)
    return body, {
        "content-type": "application/json",
        "webhook-id": message_id,
        "webhook-timestamp": str(int(now.timestamp())),
        "webhook-signature": " ".join(Webhook(key).sign(message_id, now, body) for key in keys),
    }


class Courier:
    def __init__(self, database: Database, events: Events, settings: Settings) -> None:
        self._database = database
        self._events = events
        self._settings = settings
        self._open_calls: Counter[str] = Counter()
        self._tls = httpx.create_ssl_context()
        if settings.webhook_ca_file:
            self._tls.load_verify_locations(settings.webhook_ca_file)
        self._agent = f"Offcut/{version('offcut')}"

    async def run(self) -> None:
        with self._events.watch(ANY_JOB) as bell:
            async with asyncio.TaskGroup() as calls:
                while True:
                    with suppress(RedisError):
                        for delivery in await self._take():
                            self._open_calls[delivery.receiver] += 1
                            calls.create_task(self._deliver(delivery, bell))
                    await bell.rung(0.5)

    async def _take(self) -> list[_Delivery]:
        room = MAX_OPEN_CALLS - self._open_calls.total()
        hidden = milliseconds(self._settings.webhook_timeout_seconds + self._settings.lease_seconds)
        busy = [word for receiver, calls in self._open_calls.items() for word in (receiver, str(calls))]
        rows = await self._database.step("take_webhooks", room, _PER_RECEIVER, hidden, *busy)
        return [
            _Delivery(job_id.decode(), attempt, receiver.decode(), url.decode(), link.decode())
            for job_id, attempt, receiver, url, link in rows
        ]

    async def _deliver(self, delivery: _Delivery, bell: Bell) -> None:
        try:
            with suppress(RedisError):  # unsettled, the delivery falls due again
                if record := await JobStore(self._database, self._settings).read(delivery.job_id):
                    keys = await signing_secrets(self._database, self._settings, record.client)
                    failure = await self._call(delivery.url, *_signed_message(record.job, delivery.link, keys))
                    await self._settle(delivery, failure)
        finally:
            self._open_calls -= Counter([delivery.receiver])
            bell.set()

    async def _settle(self, delivery: _Delivery, failure: _Failure | None) -> None:
        reason = failure.reason if failure else None
        delay = None
        if failure and not failure.final:
            delay = milliseconds(max(retry_delay(delivery.attempt), failure.asked_delay))
        window = milliseconds(self._settings.webhook_retry_hours * 3600)
        status = await self._database.step("settle_webhook", delivery.job_id, delivery.attempt, reason, delay, window)
        report = log.warning if failure else log.info
        report("webhook attempt", job=delivery.job_id, attempt=delivery.attempt, status=status.decode(), reason=reason)

    async def _call(self, url: str, body: str, headers: dict[str, str]) -> _Failure | None:
        seconds = self._settings.webhook_timeout_seconds
        try:
            async with asyncio.timeout(seconds):
                answer = await self._post(parse_url(url), body, headers)
        except AddressError as error:
            return _Failure(str(error), final=True)
        except (TimeoutError, httpx.TimeoutException):
            return _Failure(f"no answer within {seconds:g} s")
        except (socket.gaierror, httpx.ConnectError) as error:
            return _Failure(f"could not connect: {error}")
        except Exception as error:  # noqa: BLE001 - no URL and no receiver may bring a worker down
            return _Failure(f"the call broke off: {type(error).__name__}")
        if answer.is_success:
            return None
        status, delay = answer.status_code, asked_delay(answer.headers.get("retry-after", ""))
        return _Failure(f"the receiver answered {status}", final=status == 410, asked_delay=delay)

    async def _post(self, url: httpx.URL, body: str, headers: dict[str, str]) -> httpx.Response:
        addresses = await self._settings.webhook_allowed_hosts.resolve(url)
        # An address that swallows packets must leave time for the host's others.
        timeout = httpx.Timeout(None, connect=self._settings.webhook_timeout_seconds / min(len(addresses), 3))
        headers = {**headers, "host": url.netloc.decode(), "user-agent": self._agent}
        async with httpx.AsyncClient(verify=self._tls, trust_env=False, timeout=timeout, headers=headers) as client:
            for address in addresses[:-1]:
                with suppress(httpx.ConnectError, httpx.ConnectTimeout):
                    return await _post_to(client, url, address, body)
            return await _post_to(client, url, addresses[-1], body)


async def _post_to(client: httpx.AsyncClient, url: httpx.URL, address: Address, body: str) -> httpx.Response:
    """Connects to the checked address, verifies the certificate for the name, and reads only the answer's head."""
    pinned, name = url.copy_with(host=str(address)), url.raw_host.decode()
    async with client.stream("POST", pinned, content=body, extensions={"sni_hostname": name}) as response:
        return response
