"""Runs the API, the workers, or both with an embedded Redis, until a signal ends them."""

import ipaddress
import os
import signal
import socket
import sys
from collections.abc import Callable
from contextlib import ExitStack

import structlog

from solvers.core.collector import collector_paused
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
        _serve(settings, listener, redis_url, disk_has_room)


def run_api(settings: Settings) -> None:
    _prepare(settings)
    redis_url = settings.shared_redis_url()
    with _listen(settings) as listener:
        _serve(settings, listener, redis_url, lambda: True)


def run_workers(settings: Settings) -> None:
    _prepare(settings)
    with running_workers(settings.workers, settings.shared_redis_url()):
        while True:
            signal.pause()


def _serve(settings: Settings, listener: socket.socket, redis_url: str, disk_has_room: Callable[[], bool]) -> None:
    """Loads the API only now, so that the workers start meanwhile. Early requests wait at the listening socket."""
    with collector_paused():
        from app.http_server import HttpServer
        from app.service import Service

        server = HttpServer(Service(settings, redis_url, disk_has_room), on_loopback=_is_loopback(listener))
    server.run([listener])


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
