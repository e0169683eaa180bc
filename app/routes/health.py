"""Health checks and metrics. They need no key, and show no order's content."""

from contextlib import suppress

from fastapi import APIRouter, Response
from fastapi.responses import JSONResponse, PlainTextResponse
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4
from redis import RedisError

from app.metrics import exposition
from app.problems import RETRY_SOON, ProblemError
from app.schemas import Health, answer, problem_answers
from app.service import Shared
from workers.census import take_census

router = APIRouter(tags=["operations"])


@router.get("/healthz", responses={200: answer("Alive", Health)})
async def get_health() -> Response:
    """The API process answers."""
    return JSONResponse({"status": "alive"})


@router.get("/readyz", responses={200: answer("Ready", Health), **problem_answers(503)})
async def get_readiness(service: Shared) -> Response:
    """Redis answers, and at least one worker is live."""
    if not (await take_census(service.database)).workers:
        raise ProblemError(503, "no_worker", "No worker is live; one may be compiling its kernels.", (), RETRY_SOON)
    return JSONResponse({"status": "ready"})


@router.get("/metrics", response_class=PlainTextResponse)
async def get_metrics(service: Shared) -> Response:
    """Prometheus metrics."""
    census = None
    with suppress(RedisError):
        census = await take_census(service.database)
    return Response(exposition(census), media_type=CONTENT_TYPE_PLAIN_0_0_4)
