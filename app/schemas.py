"""The bodies that the OpenAPI schema describes.

The routes read and write raw bytes, so FastAPI cannot derive these; they are generated here in one pass.
"""

import operator
from collections.abc import Iterable
from functools import cache, reduce
from typing import Any

from pydantic import BaseModel, ConfigDict, Field, create_model
from pydantic.json_schema import JsonSchemaMode, models_json_schema

from app import problems
from app.importing.schema import Hints, ImportedOrder, Preview
from solvers.core.kind import Kind
from solvers.core.plan import Verdict
from solvers.registry import KINDS
from workers.record import JobSummary, Status

_ANY_PLAN: Any = reduce(operator.or_, (kind.plan for kind in KINDS.values()))

Job = create_model(
    "Job",
    __base__=JobSummary,
    __doc__="An accepted order and what has become of it.",
    plan=(_ANY_PLAN | None, Field(description="The best plan so far while the job runs")),
)


class JobPage(BaseModel):
    jobs: list[JobSummary]
    next_cursor: str | None = Field(description="Pass it as `cursor` for the next page; null on the last")


class Health(BaseModel):
    status: str


class WebhookData(BaseModel):
    id: str
    kind: str
    reference: str | None
    status: Status
    link: str = Field(description="Where to get the job")


class WebhookEvent(BaseModel):
    """Signed as Standard Webhooks 1.0 lays down."""

    type: str = Field(description="`job.succeeded`, `job.failed` or `job.cancelled`")
    timestamp: str = Field(description="When the job ended")
    data: WebhookData


class ImportProblem(problems.Problem):
    """A refused import, with what was seen of its files."""

    preview: Preview
    stock_preview: Preview | None


def _check_request(kind: Kind) -> type[BaseModel]:
    name = f"{kind.name.title()}CheckRequest"
    return create_model(name, __config__=ConfigDict(extra="forbid"), order=(kind.order, ...), plan=(kind.draft, ...))


CHECK_REQUESTS = {name: _check_request(kind) for name, kind in KINDS.items()}

BYTES = "application/octet-stream"
_TELLING_FIELDS = {
    "beams": "scrap_penalty", "rebars": "marks", "precast": "molds", "pallets": "boxes", "plates": "cutting",
}  # fmt: skip
_BINARY = {"type": "string", "format": "binary"}
_PROBLEMS = {
    400: "The body is not JSON, or for an import not multipart",
    401: "The API key is missing or unknown",
    403: "A service without keys refuses this origin or host name",
    404: "There is no such job or format",
    409: "The job has no plan, or a newer version stored it",
    413: "The body is too large",
    422: "The request has faults; `errors` lists them all",
    429: "The queue is full; see `Retry-After`",
    503: "The service cannot work at the moment; see `Retry-After`",
}


@cache
def _generated() -> tuple[dict[type, Any], dict[str, Any]]:
    read = [*(kind.order for kind in KINDS.values()), *CHECK_REQUESTS.values()]
    written = [*(kind.plan for kind in KINDS.values()), Job, JobPage, Verdict, Health, WebhookEvent, problems.Problem]
    models: list[tuple[Any, JsonSchemaMode]] = [(model, "validation") for model in read]
    models += [(model, "serialization") for model in (*written, ImportedOrder, ImportProblem)]
    references, definitions = models_json_schema(models, ref_template="#/components/schemas/{model}")
    return {model: reference for (model, _), reference in references.items()}, definitions["$defs"]


def components() -> dict[str, Any]:
    return _generated()[1] | _stored_orders()


def content(*models: type[BaseModel], media_type: str = "application/json", **more: Any) -> dict[str, Any]:
    """An OpenAPI `content` entry for a body that is one of these models."""
    choices = [_generated()[0][model] for model in models]
    return {"content": {media_type: {"schema": choices[0] if len(choices) == 1 else {"anyOf": choices}, **more}}}


def request_body(model: type[BaseModel], example: dict[str, Any]) -> dict[str, Any]:
    return {"requestBody": {"required": True, **content(model, example=example)}}


def upload_body() -> dict[str, Any]:
    """Each part has an empty example, since Swagger UI would otherwise send the word `string` for it."""
    notes = {"order": "The rest of the order as a JSON text: stock, kerf and so on."}
    notes |= {name: field.description or "" for name, field in Hints.model_fields.items()}
    several = "For several NC1 files, repeat this part or send a ZIP file."
    parts = {
        "file": {
            **_BINARY,
            "description": "The parts list: CSV, TSV, text, XLSX, XLS, ODS, BVBS, KISS or DSTV NC1. " + several,
        },
        "stock": {**_BINARY, "description": "The stock list: CSV, TSV, text, XLSX, XLS or ODS."},
        **{name: {"type": "string", "description": note, "examples": [""]} for name, note in notes.items()},
    }
    schema = {"type": "object", "required": ["file"], "properties": parts, "additionalProperties": False}
    return {"requestBody": {"required": True, "content": {"multipart/form-data": {"schema": schema}}}}


def import_refusal() -> dict[str, Any]:
    return {"description": _PROBLEMS[422], **content(ImportProblem, media_type=problems.MEDIA_TYPE)}


def document_answer(description: str, media_types: Iterable[str]) -> dict[str, Any]:
    """Client generators take the first type that they know, and plain bytes suit every document."""
    return {"description": description, "content": {each: {"schema": _BINARY} for each in (BYTES, *media_types)}}


def order_answer() -> dict[str, Any]:
    choices = [{"$ref": f"#/components/schemas/{name}"} for name in _stored_orders()]
    return {"description": "The order", "content": {"application/json": {"schema": {"anyOf": choices}}}}


def _stored_orders() -> dict[str, Any]:
    """An order does not name its kind, so each of these requires a field that only that kind's stored orders have."""
    return {
        f"Stored{kind.order.__name__}": {
            "allOf": [_generated()[0][kind.order], {"type": "object", "required": [_TELLING_FIELDS[name]]}]
        }
        for name, kind in KINDS.items()
    }


def answer(description: str, *models: type[BaseModel]) -> dict[str, Any]:
    return {"description": description, **content(*models)}


def problem_answers(*statuses: int) -> dict[int | str, dict[str, Any]]:
    document = content(problems.Problem, media_type=problems.MEDIA_TYPE)
    return {status: {"description": _PROBLEMS[status], **document} for status in statuses}
