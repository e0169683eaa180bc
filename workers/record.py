"""A job as it is stored: one Redis hash.

Later versions must open every record written today, so fields may be added but never renamed or
given a new meaning. The order and the plan are kept and served as bytes, never validated again.
Format 1 keeps those two as JSON, and format 2 as JSON compressed with zlib. A job keeps the format it was stored in.
"""

import asyncio
import json
import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import partial
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from solvers.core.errors import ErrorCode
from solvers.core.order import DEFAULT_PRIORITY

FORMAT = 2

Status = Literal["queued", "running", "succeeded", "failed", "cancelled"]
Interruption = Literal["stop", "overrun", "memory", "crash", "error"]
WebhookStatus = Literal["pending", "delivered", "failed"]
Awaited = Literal["worker", "kernels", "client_cap", "newer_worker"]

# Up to this size zlib takes about a millisecond. It lets go of the GIL, so larger data go to a thread.
_INLINE_BYTES = 32 * 1024


class NewerFormatError(Exception):
    def __init__(self, job_id: str, found: int) -> None:
        super().__init__(
            f"Job {job_id} was stored in format {found} by a newer Offcut; this one reads format {FORMAT}. Upgrade it."
        )


class _Shown(BaseModel):
    model_config = ConfigDict(frozen=True, json_schema_serialization_defaults_required=True)


class JobProgress(_Shown):
    """The state of the search when it last reported."""

    objective: float | None = Field(description="Of the best plan so far")
    bound: float | None = Field(description="No plan can be better than this")
    gap: float | None
    seconds: float


class JobError(_Shown):
    code: ErrorCode
    message: str


class WebhookState(_Shown):
    status: WebhookStatus
    attempts: int
    last_error: str | None = Field(description="Why the latest attempt failed")
    next_attempt_at: datetime | None
    delivered_at: datetime | None


class JobSummary(_Shown):
    """A job without its plan."""

    id: str
    kind: str
    reference: str | None
    status: Status
    priority: int
    jobs_ahead: int | None = Field(description="While it is queued, how many of your queued jobs will start before it")
    waiting_for: Awaited | None = Field(description="While it is queued, what it needs in order to start")
    created_at: datetime
    started_at: datetime | None = Field(description="Of the latest attempt")
    finished_at: datetime | None
    attempts: int = Field(description="How often a worker has started on the job")
    interrupted_by: Interruption | None = Field(description="What cut the search short, if anything did")
    progress: JobProgress | None
    error: JobError | None
    webhook: WebhookState | None = Field(description="Null when the order has no `webhook_url`")

    @property
    def ended(self) -> bool:
        return self.status not in ("queued", "running")


SUMMARY_FIELDS = (
    *("format", "client", "kind", "reference", "status", "created_at", "started_at", "finished_at", "attempts"),
    *("priority", "interrupted_by", "progress", "error_code", "error_message"),
    *("webhook_status", "webhook_attempts", "webhook_error", "webhook_due_at", "webhook_delivered_at"),
)


@dataclass(frozen=True)
class Record:
    """A job, its owner, and the large fields that the reader asked for."""

    job: JobSummary
    client: str
    order: bytes | None
    plan: bytes | None


async def packed(data: bytes | None, job_format: int = FORMAT) -> bytes | None:
    """An order or plan as a job of this format stores it."""
    return data if data is None or job_format == 1 else await _apply(partial(zlib.compress, level=3), data)


async def unpacked(data: bytes | None, job_format: int) -> bytes | None:
    """The JSON of a stored order or plan."""
    return data if data is None or job_format == 1 else await _apply(zlib.decompress, data)


async def _apply(change: Callable[[bytes], bytes], data: bytes) -> bytes:
    return change(data) if len(data) <= _INLINE_BYTES else await asyncio.to_thread(change, data)


async def read_record(job_id: str, stored: Mapping[str, bytes | None]) -> Record:
    if (found := int(stored["format"] or 0)) > FORMAT:
        raise NewerFormatError(job_id, found)
    text = {name: value.decode() for name in SUMMARY_FIELDS if (value := stored[name]) is not None}
    summary = {
        "id": job_id,
        **{name: text.get(name) for name in ("kind", "reference", "status", "attempts", "interrupted_by")},
        **{name: _moment(text.get(name)) for name in ("created_at", "started_at", "finished_at")},
        "priority": text.get("priority", DEFAULT_PRIORITY),
        "jobs_ahead": None,
        "waiting_for": None,
        "progress": json.loads(text.get("progress", "null")),
        "error": {"code": text["error_code"], "message": text["error_message"]} if "error_code" in text else None,
        "webhook": _webhook(text) if "webhook_status" in text else None,
    }
    order, plan = [await unpacked(stored.get(name), found) for name in ("order", "plan")]
    return Record(JobSummary.model_validate(summary), text["client"], order, plan)


def _webhook(text: Mapping[str, str]) -> dict[str, object]:
    return {
        "status": text["webhook_status"],
        "attempts": text.get("webhook_attempts", 0),
        "last_error": text.get("webhook_error"),
        "next_attempt_at": _moment(text.get("webhook_due_at")),
        "delivered_at": _moment(text.get("webhook_delivered_at")),
    }


def _moment(milliseconds: str | None) -> datetime | None:
    if milliseconds is None:
        return None
    return datetime(1970, 1, 1, tzinfo=UTC) + timedelta(milliseconds=int(milliseconds))
