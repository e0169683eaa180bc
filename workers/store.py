"""Jobs as clients see them: submit, read, list, stop and erase."""

import json
import uuid
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain
from typing import Literal

from redis import RedisError

from workers.addresses import parse_url
from workers.database import PREFIX, Argument, Database
from workers.record import SUMMARY_FIELDS, JobSummary, NewerFormatError, Record, packed, read_record
from workers.settings import Settings
from workers.trouble import DISK_FULL, STORAGE_FULL, Trouble, trouble_of

Admission = Literal["created", "repeated", "conflict", "queue_full", "storage_full", "disk_full"]
LargeField = Literal["order", "plan"]

_PAGE = 200


@dataclass(frozen=True)
class Submission:
    """An order that passed validation. `fingerprint` tells whether two bodies say the same."""

    kind: str
    order: bytes
    fingerprint: str
    time_limit: float
    priority: int
    reference: str | None
    webhook_url: str | None


class JobStore:
    """`disk_has_room` speaks for the embedded Redis's disk."""

    def __init__(
        self, database: Database, settings: Settings, disk_has_room: Callable[[], bool] = lambda: True
    ) -> None:
        self._database = database
        self._settings = settings
        self._disk_has_room = disk_has_room

    async def submit(
        self, submission: Submission, client: str, idempotency_key: str | None, jobs_url: str
    ) -> tuple[Admission, str]:
        """What became of the submission, and the id of the job that it made or repeats."""
        job_id = uuid.uuid4().hex
        fields: dict[str, Argument] = {
            "kind": submission.kind,
            "priority": submission.priority,
            "time_limit": submission.time_limit,
        }
        if submission.reference is not None:
            fields["reference"] = submission.reference
        if submission.webhook_url is not None:
            fields["webhook_url"] = submission.webhook_url
            fields["webhook_receiver"] = parse_url(submission.webhook_url).netloc
            fields["webhook_status"] = "pending"
            fields["link"] = f"{jobs_url}/{job_id}"
        head = job_id, client, idempotency_key, submission.fingerprint, self._room(client)
        order = await packed(submission.order)
        admission, found = await self._database.step("submit", *head, order, *chain(*fields.items()))
        return admission.decode(), found.decode()

    def _room(self, client: str) -> str:
        settings = self._settings
        others = list(settings.clients - {client})
        room = {"queued": settings.max_queued_jobs, "budget": settings.stored_budget, "disk": self._disk_has_room()}
        return json.dumps(room | {"others": others})

    async def trouble(self) -> Trouble | None:
        """What would keep a new job from being stored now."""
        try:
            has_room = await self._database.step("probe", self._settings.stored_budget)
        except RedisError as error:
            return trouble_of(error) if self._disk_has_room() else DISK_FULL
        return DISK_FULL if not self._disk_has_room() else None if has_room else STORAGE_FULL

    async def read(self, job_id: str, *large: LargeField) -> Record | None:
        names = (*SUMMARY_FIELDS, *large)
        record = await _record(job_id, names, await self._database.redis.hmget(_job_key(job_id), names))
        return (await self._with_standing([record]))[0]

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
        records: list[Record | None] = [None] * len(rows)
        for place, (job_id, row) in enumerate(zip(job_ids, rows, strict=True)):
            with suppress(NewerFormatError):  # during an upgrade, one such job must not hide the others
                records[place] = await _record(job_id, SUMMARY_FIELDS, row)
        return await self._with_standing(records)

    async def _with_standing(self, records: list[Record | None]) -> list[Record | None]:
        """Adds to each queued job its place in its client's line, and what it waits for."""
        queued = {place: each for place, each in enumerate(records) if each and each.job.status == "queued"}
        if queued:
            caps = json.dumps(self._settings.max_running_jobs.values)
            answers = await self._database.step("standing", caps, *(each.job.id for each in queued.values()))
            for (place, record), (ahead, cause) in zip(queued.items(), answers, strict=True):
                job = record.job.model_copy(update={"jobs_ahead": ahead, "waiting_for": cause.decode()})
                records[place] = replace(record, job=job)
        return records


def _job_key(job_id: str) -> str:
    return f"{PREFIX}job:{job_id}"


async def _record(job_id: str, names: Sequence[str], values: list[bytes | None]) -> Record | None:
    stored = dict(zip(names, values, strict=True))
    return None if stored["format"] is None else await read_record(job_id, stored)
