"""Runs the API, the workers, or both with an embedded Redis, until a signal ends them."""

import gc
import ipaddress
import os
import signal
import socket
import sys
from contextlib import ExitStack

import structlog
import uvicorn

from app.api import create_app
from app.gateway import gateway
from app.service import Service
from solvers.core.phrasing import suggestion
from workers.embedded import embedded_redis
from workers.errors import SetupError
from workers.logs import configure_logs
from workers.settings import Settings, unknown_variables, variables
from workers.worker import running_workers

log = structlog.get_logger()


def run_everything(settings: Settings) -> None:
    """The parts end in reverse order, so the workers can hand their jobs back while Redis still runs."""
    _prepare(settings)
    with ExitStack() as parts:
        listener = parts.enter_context(_listen(settings))
        if settings.redis_url is None:
            redis_url, disk_has_room = parts.enter_context(embedded_redis(settings.data_dir))
            log.info("embedded redis started", data_dir=str(settings.data_dir))
        else:
            redis_url, disk_has_room = settings.shared_redis_url(), lambda: True
        parts.enter_context(running_workers(settings.workers, redis_url))
        _Server(Service(settings, redis_url, disk_has_room), listener).run([listener])


def run_api(settings: Settings) -> None:
    _prepare(settings)
    service = Service(settings, settings.shared_redis_url())
    with _listen(settings) as listener:
        _Server(service, listener).run([listener])


def run_workers(settings: Settings) -> None:
    _prepare(settings)
    with running_workers(settings.workers, settings.shared_redis_url()):
        while True:
            signal.pause()


def _prepare(settings: Settings) -> None:
    configure_logs(settings)
    for name in unknown_variables():
        log.warning(f"unknown setting{suggestion(name, variables())}", variable=name)
    os.environ["PYTHONSAFEPATH"] = "1"  # no child process may import from the folder we were started in
    # uvicorn catches these while it serves, and raises them again when it has finished.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: sys.exit(0))


def _listen(settings: Settings) -> socket.socket:
    host, port = settings.bind_host, settings.port
    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, TypeError) as error:
        number = getattr(error, "errno", None) or 0  # negative for a failed look-up
        reason = os.strerror(number) if number > 0 else "No such host"
        raise SetupError(f"Cannot listen on {host}, port {port}: {reason}. Choose another --port or --host.") from None
    address, port = listener.getsockname()[:2]
    if not settings.api_keys and not _is_loopback(listener):
        log.warning("OFFCUT_API_KEYS is not set, so whoever can reach this address can use the service", host=host)
    log.info("listening", url=f"http://{f'[{address}]' if ':' in address else address}:{port}")
    return listener


def _is_loopback(listener: socket.socket) -> bool:
    return ipaddress.ip_address(listener.getsockname()[0]).is_loopback


class _Server(uvicorn.Server):
    def __init__(self, service: Service, listener: socket.socket) -> None:
        app = create_app()
        app.state.service = self._service = service
        guarded = gateway(app, service.settings, on_loopback=_is_loopback(listener))
        config = uvicorn.Config(
            guarded, log_config=None, access_log=False, server_header=False, ws="none", timeout_graceful_shutdown=5
        )
        super().__init__(config)

    async def main_loop(self) -> None:
        gc.freeze()  # a full collection of all that the start made would hold up requests for a tenth of a second
        await super().main_loop()
        self._service.release_waiters()
