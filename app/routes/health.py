"""Health checks and metrics. They need no key, and show no order's content."""

from contextlib import suppress

from fastapi import APIRouter, Response
from fastapi.responses import JSONResponse, PlainTextResponse
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4
from redis import RedisError

from app.metrics import exposition
from app.problems import RETRY_SOON, ProblemError, unavailable
from app.schemas import Health, answer, problem_answers
from app.service import Shared
from workers.census import take_census
from workers.trouble import REDIS_UNAVAILABLE

router = APIRouter(tags=["operations"])


@router.get("/healthz", responses={200: answer("Alive", Health)})
async def get_health() -> Response:
    """The API process answers."""
    return JSONResponse({"status": "alive"})


@router.get("/readyz", responses={200: answer("Ready", Health), **problem_answers(503)})
async def get_readiness(service: Shared) -> Response:
    """A new job can be stored, and at least one live worker has the kernels of every kind loaded."""
    if trouble := await service.store.trouble():
        raise unavailable(trouble)
    if not (census := await take_census(service.database)).workers:
        detail = "The workers are still loading or compiling kernels." if census.loading else "No worker is live."
        raise ProblemError(503, "no_worker", detail, (), RETRY_SOON)
    return JSONResponse({"status": "ready"})


@router.get("/metrics", response_class=PlainTextResponse)
async def get_metrics(service: Shared) -> Response:
    """Prometheus metrics."""
    census = None
    with suppress(RedisError):
        census = await take_census(service.database)
    trouble = await service.store.trouble() if census else REDIS_UNAVAILABLE
    return Response(exposition(census, trouble, service.settings.stored_budget), media_type=CONTENT_TYPE_PLAIN_0_0_4)
