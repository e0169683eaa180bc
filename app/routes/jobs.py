"""Reading, listing, stopping and erasing jobs."""

import re
from functools import partial
from typing import Annotated, Literal
from urllib.parse import quote

from fastapi import APIRouter, Path, Query, Request, Response

from app.auth import Client
from app.documents.formats import FORMATS, PaperSize, formats_of
from app.documents.labels.sheets import LabelOptions, LabelRangeError
from app.intake import in_process
from app.problems import ProblemError, bad_parameter
from app.schemas import BYTES, Job, JobPage, answer, document_answer, order_answer, problem_answers
from app.service import Shared
from solvers.registry import KINDS
from workers.record import Record, Status

JOBS_PATH = "/v1/jobs"
JSON = "application/json"
_MEDIA_TYPES = [each.media_type for each in FORMATS.values() if each.writer]

# How long a worker has to hand in its last plan. After that the job ends with the one on record.
_STOP_SECONDS = 0.7

JobId = Annotated[str, Path(alias="id")]
Wait = Annotated[float, Query(ge=0, le=60, description="Seconds to hold on for the job's end")]
KindName = Literal[*KINDS]  # type: ignore[valid-type]

router = APIRouter(prefix=JOBS_PATH, tags=["jobs"], responses=problem_answers(401, 403, 409, 422, 503))
_THE_JOB = {200: answer("The job", Job), **problem_answers(404)}


def job_response(record: Record, status: int = 200, headers: dict[str, str] | None = None) -> Response:
    """The stored plan is spliced in unparsed: it may be large, or older than today's schema."""
    summary = record.job.model_dump_json().encode().removesuffix(b"}")
    return Response(b"".join([summary, b',"plan":', record.plan or b"null", b"}"]), status, headers, JSON)


@router.get("", responses={200: answer("A page of jobs", JobPage)})
async def list_jobs(
    service: Shared,
    client: Client,
    status: Status | None = None,
    kind: KindName | None = None,
    reference: Annotated[str | None, Query(description="Matched exactly")] = None,
    limit: Annotated[int, Query(ge=1, le=200)] = 50,
    cursor: Annotated[str | None, Query(pattern=r"^[0-9]{1,15}$", description="A page's `next_cursor`")] = None,
) -> Response:
    """Your jobs, newest first, without their plans."""
    asked = {"status": status, "kind": kind, "reference": reference}
    filters = {name: value for name, value in asked.items() if value is not None}
    jobs, serial = await service.store.search(client, filters, int(cursor) if cursor else None, limit)
    page = JobPage(jobs=jobs, next_cursor=None if serial is None else str(serial))
    return Response(page.model_dump_json(), media_type=JSON)


@router.get("/{id}", responses=_THE_JOB)
async def get_job(service: Shared, client: Client, job_id: JobId, wait: Wait = 0) -> Response:
    """The job, with its progress and the best plan so far."""
    if wait:
        await service.await_end(job_id, client, wait)
    return job_response(await service.job(job_id, client, "plan"))


@router.post("/{id}/stop", responses=_THE_JOB)
async def stop_job(service: Shared, client: Client, job_id: JobId) -> Response:
    """Ends the job within a second: `succeeded` with the best plan so far, else `cancelled`."""
    await service.job(job_id, client)
    await service.store.stop(job_id, force=False)
    if not await service.await_end(job_id, client, _STOP_SECONDS):
        await service.store.stop(job_id, force=True)
    return job_response(await service.job(job_id, client, "plan"))


@router.delete("/{id}", status_code=204, responses=problem_answers(404))
async def delete_job(service: Shared, client: Client, job_id: JobId) -> None:
    """Stops the job and erases it, with its idempotency key and any webhook still owed."""
    await service.job(job_id, client)
    await service.store.erase(job_id)


@router.get(
    "/{id}/order",
    responses={200: order_answer(), **problem_answers(404)},
)
async def get_order(service: Shared, client: Client, job_id: JobId) -> Response:
    """The order as it was understood, with ids and defaults filled in."""
    return Response((await service.job(job_id, client, "order")).order, media_type=JSON)


@router.get(
    "/{id}/plan.json",
    responses={200: answer("The plan", *(kind.plan for kind in KINDS.values())), **problem_answers(404)},
)
async def get_plan_json(service: Shared, client: Client, job_id: JobId) -> Response:
    """The plan alone; while the job runs, the best so far."""
    return Response(_plan_of(await service.job(job_id, client, "plan")), media_type=JSON)


@router.get(
    "/{id}/plan.{format}",
    responses={200: document_answer("The plan", _MEDIA_TYPES), **problem_answers(404)},
)
async def get_plan(
    request: Request,
    service: Shared,
    client: Client,
    job_id: JobId,
    name: Annotated[str, Path(alias="format", json_schema_extra={"enum": [*FORMATS]})],
    paper: Annotated[PaperSize, Query(description="For `pdf` and `html`")] = "a4",
) -> Response:
    """The plan as a drawing or a list; while the job runs, the best so far."""
    record = await service.job(job_id, client, "order", "plan")
    formats = formats_of(record.job.kind)
    if (wanted := formats.get(name)) is None:
        raise ProblemError(404, "format_not_found", f"This plan can be had as: {', '.join(formats)}.")
    assert record.order is not None
    render = partial(wanted.render, record.job.kind, record.order, _plan_of(record), paper=paper)
    return _document(request, await in_process(render, service.file_work), name, _file_name(record, f".{name}"))


@router.get(
    "/{id}/labels.pdf",
    responses={200: document_answer("The labels", [FORMATS["pdf"].media_type]), **problem_answers(404)},
)
async def get_labels(
    request: Request, service: Shared, client: Client, job_id: JobId, options: Annotated[LabelOptions, Query()]
) -> Response:
    """A label with a barcode for each piece, kept remnant, bundle of rebars or pallet, in the sequence of the work."""
    record = await service.job(job_id, client, "order", "plan")
    assert record.order is not None
    try:
        document = await in_process(partial(options.render, record.order, _plan_of(record)), service.file_work)
    except LabelRangeError as error:
        raise bad_parameter("invalid_parameter", "numbers", f"numbers: {error}") from None
    return _document(request, document, "pdf", _file_name(record, "-labels.pdf"))


def _plan_of(record: Record) -> bytes:
    if record.plan is None:
        raise ProblemError(409, "no_plan", f"The job has no plan; its status is {record.job.status}.")
    return record.plan


def _document(request: Request, document: bytes, format_name: str, file_name: str) -> Response:
    wanted = FORMATS[format_name]
    disposition = f"{'inline' if wanted.inline else 'attachment'}; {file_name}"
    headers = {"Content-Disposition": disposition, "X-Content-Type-Options": "nosniff", "Vary": "Accept"}
    if wanted.media_type != "application/pdf":  # the policy would keep a browser's PDF viewer from loading
        headers["Content-Security-Policy"] = "default-src 'none'; style-src 'unsafe-inline'"
    media_type = BYTES if request.headers.get("accept") == BYTES else wanted.media_type
    return Response(document, headers=headers, media_type=media_type)


def _file_name(record: Record, ending: str) -> str:
    """As RFC 6266 has it. Of the reference only letters, digits and hyphens are kept."""
    stem = re.sub(r"\W+", "-", record.job.reference or "").strip("-")[:80] or record.job.id[:8]
    name = f"{record.job.kind}-{stem}{ending}"
    return f"filename=\"{re.sub(r'[^ -~]', '_', name)}\"; filename*=UTF-8''{quote(name)}"
