"""The Celery app. A job's message wakes a free worker, which then takes whichever job the fair queue has next.

Workers also look at the queue by themselves, so a message may be lost or repeated.
"""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any
from urllib.parse import quote

import structlog
from celery import Celery
from celery.worker.consumer import Consumer
from kombu.entity import Queue
from kombu.exceptions import KombuError
from redis import RedisError
from redis.connection import parse_url

from workers.database import PREFIX, TIMEOUT_SECONDS

_KEY_PREFIX = f"{PREFIX}celery:"
_QUEUE = "jobs"
_TASK = "offcut.solve"
MESSAGE_LIST = _KEY_PREFIX + _QUEUE

log = structlog.get_logger()


def connection_options(redis_url: str) -> dict[str, Any]:
    """Celery's settings for the server that redis-py reaches by this URL; the two spell URLs differently."""
    parts = parse_url(redis_url)
    login = ""
    if "password" in parts:
        login = f"{quote(parts.get('username', ''), safe='')}:{quote(parts['password'], safe='')}@"
    if "path" in parts:
        url = f"redis+socket://{login}{quote(parts['path'])}?virtual_host={parts.get('db', 0)}"
    else:
        host = f"[{parts['host']}]" if ":" in parts["host"] else parts["host"]
        url = f"redis://{login}{host}:{parts.get('port', 6379)}/{parts.get('db', 0)}"
    tls = {"ssl_cert_reqs": "required"} | {name: value for name, value in parts.items() if name.startswith("ssl_")}
    return {
        # Unlike broker_url, these two outrank a CELERY_BROKER_URL that is meant for another program.
        "broker_read_url": url,
        "broker_write_url": url,
        "broker_use_ssl": tls if redis_url.lower().startswith("rediss:") else None,
    }


class _PromptConsumer(Consumer):  # type: ignore[misc]
    """Celery's own pauses between tries grow to 30 s, which jobs would wait out after Redis is back."""

    def ensure_connected(self, conn: Any) -> Any:
        return conn.ensure_connection(interval_start=0.2, interval_step=0.2, interval_max=1)


class Broker:
    def __init__(self, redis_url: str) -> None:
        self._sender = ThreadPoolExecutor(1, "celery sender")
        self._connection: Any = None
        self._app = Celery("offcut")
        self._app.conf.update(
            connection_options(redis_url),
            broker_transport_options={
                "global_keyprefix": _KEY_PREFIX,
                "socket_timeout": TIMEOUT_SECONDS,
                "socket_connect_timeout": TIMEOUT_SECONDS,
                "max_retries": 0,
            },
            broker_connection_retry_on_startup=True,
            broker_channel_error_retry=True,
            # The lease recovers a job. Celery must hold no message: a worker that does exits when Redis restarts.
            task_queues=[Queue(_QUEUE, no_ack=True)],
            task_default_queue=_QUEUE,
            task_ignore_result=True,
            task_publish_retry=False,
            worker_consumer=_PromptConsumer,
            worker_disable_prefetch=True,
            worker_enable_remote_control=False,
            worker_cancel_long_running_tasks_on_connection_loss=False,
        )

    async def send(self, job_id: str) -> None:
        """A failure is only logged, since the job is on record and a worker will find it."""
        await asyncio.get_running_loop().run_in_executor(self._sender, self._send, job_id)

    def _send(self, job_id: str) -> None:
        self._connection = self._connection or self._app.connection_for_write()
        try:
            self._app.send_task(_TASK, args=[job_id], ignore_result=True, connection=self._connection)
        except (KombuError, RedisError, OSError) as error:
            log.warning("job message not sent", job=job_id, reason=type(error).__name__)
            # The connection may lead to a server that a failover has demoted.
            self._connection.collect()
            self._connection = None

    def consume(self, name: str, wake: Callable[[], None]) -> None:
        """Runs a Celery worker in this thread. It takes no further message until `wake` returns."""

        def solve(_job_id: str) -> None:
            wake()

        self._app.task(solve, name=_TASK)
        self._app.WorkController(
            hostname=name, pool="solo", concurrency=1, without_gossip=True, without_mingle=True, without_heartbeat=True
        ).start()
