"""Jobs as clients see them: submit, read, list, stop and erase."""

import uuid
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Literal

from workers.addresses import parse_url
from workers.database import PREFIX, Argument, Database
from workers.record import SUMMARY_FIELDS, JobSummary, Record, read_record

Admission = Literal["created", "repeated", "conflict", "full"]
LargeField = Literal["order", "plan"]

_PAGE = 200


@dataclass(frozen=True)
class Submission:
    """An order that passed validation. `fingerprint` tells whether two bodies say the same."""

    kind: str
    order: bytes
    fingerprint: str
    time_limit: float
    reference: str | None
    webhook_url: str | None


class JobStore:
    def __init__(self, database: Database) -> None:
        self._database = database

    async def submit(
        self, submission: Submission, client: str, idempotency_key: str | None, jobs_url: str, max_queued: int
    ) -> tuple[Admission, str]:
        """What became of the submission, and the id of the job that it made or repeats."""
        job_id = uuid.uuid4().hex
        fields: dict[str, Argument] = {
            "kind": submission.kind,
            "order": submission.order,
            "time_limit": submission.time_limit,
        }
        if submission.reference is not None:
            fields["reference"] = submission.reference
        if submission.webhook_url is not None:
            fields["webhook_url"] = submission.webhook_url
            fields["webhook_receiver"] = parse_url(submission.webhook_url).netloc
            fields["webhook_status"] = "pending"
            fields["link"] = f"{jobs_url}/{job_id}"
        admission, found = await self._database.step(
            "submit", job_id, client, idempotency_key, submission.fingerprint, max_queued, *chain(*fields.items())
        )
        return admission.decode(), found.decode()

    async def read(self, job_id: str, *large: LargeField) -> Record | None:
        names = (*SUMMARY_FIELDS, *large)
        return _record(job_id, names, await self._database.redis.hmget(_job_key(job_id), names))

    async def search(
        self, client: str, filters: dict[str, str], before: int | None, limit: int
    ) -> tuple[list[JobSummary], int | None]:
        """A client's jobs, newest first, and the serial number to go on from if there are more."""
        narrowest = next((f"{by}:{filters[by]}" for by in ("reference", "status", "kind") if by in filters), "all")
        listing = f"{PREFIX}client:{client}:{narrowest}"
        found: list[tuple[JobSummary, int]] = []
        while len(found) <= limit:
            rows = await self._database.redis.zrevrangebyscore(
                listing, "+inf" if before is None else f"({before}", "-inf", 0, min(limit + 1, _PAGE), withscores=True
            )
            if not rows:
                return [job for job, _ in found], None
            records = await self._read_many([job_id.decode() for job_id, _ in rows])
            for record, (_, serial) in zip(records, rows, strict=True):
                if record and all(getattr(record.job, name) == value for name, value in filters.items()):
                    found.append((record.job, int(serial)))
            before = int(rows[-1][1])
        return [job for job, _ in found[:limit]], found[limit - 1][1]

    async def stop(self, job_id: str, *, force: bool) -> None:
        await self._database.step("stop", job_id, int(force))

    async def erase(self, job_id: str) -> None:
        await self._database.step("erase", job_id)

    async def _read_many(self, job_ids: list[str]) -> list[Record | None]:
        async with self._database.redis.pipeline(transaction=False) as pipeline:
            for job_id in job_ids:
                pipeline.hmget(_job_key(job_id), SUMMARY_FIELDS)
            rows = await pipeline.execute()
        return [_record(job_id, SUMMARY_FIELDS, row) for job_id, row in zip(job_ids, rows, strict=True)]


def _job_key(job_id: str) -> str:
    return f"{PREFIX}job:{job_id}"


def _record(job_id: str, names: Sequence[str], values: list[bytes | None]) -> Record | None:
    stored = dict(zip(names, values, strict=True))
    return None if stored["format"] is None else read_record(job_id, stored)
