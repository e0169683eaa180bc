"""Prometheus metrics and the request log."""

import time
from collections.abc import Iterator
from http import HTTPMethod
from itertools import product

import structlog
from prometheus_client import REGISTRY, Histogram, Metric, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily
from prometheus_client.registry import Collector
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from solvers.registry import KINDS
from workers.census import Census
from workers.trouble import WATCHED, Trouble

_REQUESTS = Histogram(
    "offcut_http_request_seconds",
    "Requests to this API process, waiting included",
    ["method", "route", "status"],
    buckets=(0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 5, 15, 65),
)
_PROBES = ("/healthz", "/readyz", "/metrics")

# The counters in Redis are named by their first word and their labels' values: `ended:beams:failed`.
_COUNTERS = {
    "ended": ("offcut_jobs_ended", "Jobs that ended", ["kind", "status"]),
    "requeued": ("offcut_jobs_requeued", "Times that a running job went back to the queue", []),
    "webhooks": ("offcut_webhook_attempts", "Webhook attempts", ["outcome"]),
}
# A counter that is absent until its first event would hide that event from `rate()`.
_ZEROS = {
    **{f"ended:{kind}:{status}": 0 for kind, status in product(KINDS, ("succeeded", "failed", "cancelled"))},
    **{f"webhooks:{outcome}": 0 for outcome in ("delivered", "retried", "failed")},
    "requeued": 0,
}

log = structlog.get_logger()


class _CensusCollector(Collector):
    def __init__(self, census: Census | None, trouble: Trouble | None, budget: int) -> None:
        self._census, self._trouble, self._budget = census, trouble, budget

    def collect(self) -> Iterator[Metric]:
        census = self._census
        yield GaugeMetricFamily("offcut_redis_up", "Whether Redis answers", int(census is not None))
        troubles = GaugeMetricFamily("offcut_store_trouble", "What keeps new jobs from being stored", labels=["cause"])
        for trouble in WATCHED:
            troubles.add_metric([trouble.code], int(trouble == self._trouble))
        yield troubles
        yield GaugeMetricFamily("offcut_stored_budget_bytes", "The most that jobs may take", self._budget)
        if census is None:
            return
        yield GaugeMetricFamily("offcut_jobs_queued", "Jobs waiting for a worker", census.queued)
        yield GaugeMetricFamily("offcut_jobs_running", "Jobs being solved", census.running)
        yield GaugeMetricFamily("offcut_workers", "Live workers with all their kernels loaded", len(census.workers))
        yield GaugeMetricFamily("offcut_workers_loading", "Live workers that still load kernels", census.loading)
        yield GaugeMetricFamily("offcut_stored_bytes", "What the stored jobs take", census.stored_bytes)
        families = {word: CounterMetricFamily(name, text, labels=by) for word, (name, text, by) in _COUNTERS.items()}
        for name, count in sorted((_ZEROS | census.counters).items()):
            word, *labels = name.split(":")
            if word in families:
                families[word].add_metric(labels, count)
        yield from families.values()


def exposition(census: Census | None, trouble: Trouble | None, budget: int) -> bytes:
    return generate_latest(REGISTRY) + generate_latest(_CensusCollector(census, trouble, budget))


class RequestObserver:
    """Times and logs each request. Labels come from fixed sets, so no caller can make them grow."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        started, status = time.monotonic(), 500

        async def note_status(message: Message) -> None:
            nonlocal status
            status = message.get("status", status)
            await send(message)

        try:
            await self._app(scope, receive, note_status)
        finally:
            _observe(scope, status, time.monotonic() - started)


def _observe(scope: Scope, status: int, seconds: float) -> None:
    method = scope["method"] if scope["method"] in HTTPMethod.__members__ else "other"
    route = getattr(scope.get("route"), "path", "other")
    _REQUESTS.labels(method, route, status).observe(seconds)
    report = log.debug if route in _PROBES else log.info
    client = scope.get("state", {}).get("client")
    report("request", method=method, path=scope["path"][:200], status=status, client=client, ms=round(seconds * 1e3, 1))
