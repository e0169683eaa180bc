"""What stands between the network and the routes: the guard against foreign web pages, CORS, HEAD and redirects."""

import ipaddress
from contextlib import suppress
from urllib.parse import urlsplit

import structlog
from starlette.datastructures import Headers, MutableHeaders
from starlette.middleware.cors import CORSMiddleware
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.problems import ProblemError
from solvers.core.phrasing import printable
from workers.settings import Settings, origin_of

log = structlog.get_logger()


def gateway(app: ASGIApp, settings: Settings, *, on_loopback: bool) -> ASGIApp:
    """Wraps the whole application, so that its error answers are covered too."""
    app = _Gateway(app, settings, on_loopback)
    if not settings.cors_origins:
        return app
    return CORSMiddleware(
        app,
        allow_origins=sorted(settings.cors_origins),
        allow_methods=["GET", "HEAD", "POST", "DELETE"],
        allow_headers=["Authorization", "Content-Type", "Idempotency-Key"],
        expose_headers=["Content-Disposition", "Location", "Retry-After"],
    )


class _Gateway:
    def __init__(self, app: ASGIApp, settings: Settings, on_loopback: bool) -> None:
        self._app, self._public_url, self._keyless = app, settings.public_url, not settings.api_keys
        self._checks_host = on_loopback or bool(settings.allowed_hosts)
        self._hosts, self._origins = {"localhost", *settings.allowed_hosts}, set(settings.cors_origins)
        if settings.public_url:
            self._hosts.add(_host_name(urlsplit(settings.public_url).netloc))
            self._origins.add(origin_of(settings.public_url))

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        if self._keyless and (refusal := self._refusal(Headers(scope=scope))):
            log.warning("request refused", cause=refusal.args[1], reason=refusal.args[2])
            await refusal.response()(scope, receive, send)
            return

        async def send_public(message: Message) -> None:
            """The router's redirects lead to the request's own host and path, which a proxy may have changed."""
            if self._public_url and message.get("status") == 307:
                headers = MutableHeaders(scope=message)
                target = urlsplit(headers["location"])
                headers["location"] = self._public_url + target._replace(scheme="", netloc="").geturl()
            await send(message)

        # The server keeps its own scope, in which it sees HEAD and leaves the body out.
        await self._app({**scope, "method": "GET"} if scope["method"] == "HEAD" else scope, receive, send_public)

    def _refusal(self, headers: Headers) -> ProblemError | None:
        """Without keys, any page that the user's browser opens could otherwise use the service."""
        host, origin = headers.get("host", ""), headers.get("origin")
        if self._checks_host and not self._is_own(_host_name(host)):
            detail = f"This service has no API keys, so it does not answer to the name {printable(host)}."
            return ProblemError(403, "foreign_host", f"{detail} To allow it, list it in OFFCUT_ALLOWED_HOSTS.")
        # A page cannot forge Sec-Fetch-Site, which also holds behind a proxy that changes Host.
        if origin is None or origin in self._origins or headers.get("sec-fetch-site") == "same-origin":
            return None
        if origin.partition("://")[2].lower() == host.lower() != "":
            return None
        detail = f"This service has no API keys, so it refuses pages from {printable(origin)}."
        return ProblemError(403, "foreign_origin", f"{detail} To allow them, list that in OFFCUT_CORS_ORIGINS.")

    def _is_own(self, name: str) -> bool:
        """A foreign page can point only a name of its own at this machine, so an address is always safe."""
        with suppress(ValueError):
            return bool(ipaddress.ip_address(name))
        return not name or name in self._hosts or name.endswith(".localhost")


def _host_name(host: str) -> str:
    """A Host header without its port."""
    name = host[1:].partition("]")[0] if host.startswith("[") else host.partition(":")[0]
    return name.lower().rstrip(".")
