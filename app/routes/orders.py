"""The routes that each kind has: submit an order, check a plan, and import a parts list."""

from contextlib import suppress
from functools import partial
from typing import Annotated

from fastapi import APIRouter, Header, Request, Response
from redis import RedisError

from app.auth import Client
from app.importing.schema import ImportedOrder
from app.importing.upload import read_upload
from app.importing.vocabulary import LAYOUTS
from app.intake import check_draft, digest_body, in_process, read_body, read_submission
from app.problems import RETRY_SOON, ProblemError, bad_parameter, unavailable
from app.routes.jobs import JOBS_PATH, JSON, Wait, job_response
from app.schemas import CHECK_REQUESTS, Job, answer, import_refusal, problem_answers, request_body, upload_body
from app.service import Service, Shared
from solvers.core.kind import Kind
from solvers.core.plan import Verdict
from workers.record import Record
from workers.store import Submission
from workers.trouble import DISK_FULL, NOT_REPLICATED, STORAGE_FULL

IdempotencyKey = Annotated[
    str | None,
    Header(alias="Idempotency-Key", max_length=255, description="The same key and body give the same job"),
]

_LOCATION = {"headers": {"Location": {"description": "The job's address", "schema": {"type": "string"}}}}


def kind_router(kind: Kind) -> APIRouter:
    problems = problem_answers(400, 401, 403, 413, 422, 503)
    router = APIRouter(prefix=f"/v1/{kind.name}", tags=[kind.name], responses=problems)
    _add_submit(router, kind)
    _add_check(router, kind)
    if kind.name in LAYOUTS:
        _add_import(router, kind)
    return router


def _add_submit(router: APIRouter, kind: Kind) -> None:
    @router.post(
        "",
        name=f"submit_{kind.name}",
        status_code=202,
        responses={
            200: answer("The job has ended", Job) | _LOCATION,
            202: answer("The job is accepted", Job) | _LOCATION,
            **problem_answers(404, 409, 429),
        },
        openapi_extra=request_body(kind.order, kind.example),
    )
    async def submit(
        request: Request, service: Shared, client: Client, wait: Wait = 0, key: IdempotencyKey = None
    ) -> Response:
        """Queues the order. Set `wait` to get the plan in the same call."""
        settings = service.settings
        longest = settings.max_time_limit.of(client)
        read = partial(read_submission, kind.name, settings.limits, settings.webhook_allowed_hosts, longest)
        submission = await digest_body(request, settings.max_body_mb, read)
        base_url = settings.public_url or str(request.base_url).rstrip("/")
        record = await _admit(service, submission, client, key, base_url)
        if wait and not record.job.ended:
            with suppress(RedisError):  # the job is accepted, and the caller must learn its id
                await service.await_end(record.job.id, client, wait)
                record = await service.job(record.job.id, client, "plan")
        location = f"{settings.public_url or ''}{JOBS_PATH}/{record.job.id}"
        return job_response(record, 200 if record.job.ended else 202, {"Location": location})


def _add_check(router: APIRouter, kind: Kind) -> None:
    @router.post(
        "/check",
        name=f"check_{kind.name}",
        responses={200: answer("The verdict, on a valid plan or not", Verdict)},
        openapi_extra=request_body(CHECK_REQUESTS[kind.name], {"order": kind.example, "plan": kind.example_draft}),
    )
    async def check(request: Request, service: Shared, _: Client) -> Response:
        """Holds a plan, such as one made by hand, against the order's rules, and scores it."""
        judge = partial(check_draft, kind.name, service.settings.limits)
        return Response(await digest_body(request, service.settings.max_body_mb, judge), media_type=JSON)


def _add_import(router: APIRouter, kind: Kind) -> None:
    @router.post(
        "/import",
        name=f"import_{kind.name}",
        responses={200: answer("The order, and how it was read", ImportedOrder), 422: import_refusal()},
        openapi_extra=upload_body(),
    )
    async def import_file(request: Request, service: Shared, _: Client) -> Response:
        """Reads a parts list into an order. Nothing is queued: look at the answer, then post its `order`."""
        body = await read_body(request, service.settings.max_body_mb)
        # However small the body, a workbook in it may be large.
        read = partial(read_upload, kind.name, service.settings.limits, request.headers.get("content-type", ""), body)
        return Response(await in_process(read, service.file_work), media_type=JSON)


async def _admit(service: Service, submission: Submission, client: str, key: str | None, base_url: str) -> Record:
    settings = service.settings
    admission, job_id = await service.store.submit(submission, client, key, base_url + JOBS_PATH)
    if admission == "queue_full":
        shared = ", counting the places that it keeps for other clients" * (len(settings.clients) > 1)
        detail = f"The queue holds its limit of {settings.max_queued_jobs:,} jobs{shared}."
        raise ProblemError(429, admission, detail, (), RETRY_SOON)
    if admission in ("storage_full", "disk_full"):
        raise unavailable(STORAGE_FULL if admission == "storage_full" else DISK_FULL)
    if admission == "conflict":
        detail = f"this Idempotency-Key was used for job {job_id}, with another body"
        raise bad_parameter("idempotency_key_reused", "Idempotency-Key", detail)
    if settings.redis_replicas and not await service.database.replicated(settings.redis_replicas):
        raise unavailable(NOT_REPLICATED)
    record = await service.job(job_id, client, "plan")
    if admission == "created":
        service.send_soon(job_id)
    return record
