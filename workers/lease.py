"""A worker's hold on one running job. Every write carries the lease's token, and a lapsed lease writes nothing."""

import json
import secrets
from collections.abc import Collection
from dataclasses import dataclass

from workers.database import Argument, Database, milliseconds
from workers.messages import Ending, Findings
from workers.record import packed, unpacked

# Tells this process from any other, also from a later version under the same host name and process id.
_WORKER = secrets.token_hex(8)


@dataclass(frozen=True)
class Lease:
    """Each method returns the job's new status, or `lost` when the job is no longer this worker's."""

    database: Database
    job_id: str
    token: str
    seconds: float
    job_format: int
    kind: str
    time_limit: float
    order: bytes
    earlier_plan: bytes | None

    @classmethod
    async def claim(
        cls, database: Database, seconds: float, kinds: Collection[str], caps: dict[str, float],
        message_list: str | None = None,
    ) -> "Lease | None":  # fmt: skip
        """Takes the next job of these kinds, if there is one. `caps` limits each client's running jobs.

        Given Celery's `message_list`, it takes a job only if fewer messages than jobs are waiting.
        """
        token, wanted = secrets.token_hex(16), json.dumps(dict.fromkeys(kinds, True))
        found = await database.step(
            "claim", _WORKER, token, milliseconds(seconds), wanted, json.dumps(caps), message_list
        )
        if found is None:
            return None
        job_id, job_format, kind, time_limit, *large = found
        order, plan = [await unpacked(data, int(job_format)) for data in large]
        assert order is not None
        return cls(
            database, job_id.decode(), token, seconds, int(job_format), kind.decode(), float(time_limit), order, plan
        )

    async def beat(self, findings: Findings) -> str:
        """Renews the lease. Returns `stop` when the client asked for that."""
        return await self._write("beat", findings, milliseconds(self.seconds))

    async def finish(self, findings: Findings, ending: Ending) -> str:
        return await self._write("finish", findings, ending.interruption, ending.code, ending.message)

    async def release(self, findings: Findings, *, crashed: bool) -> str:
        """Queues the job again. Only crashes count towards giving it up."""
        return await self._write("release", findings, int(crashed))

    async def decline(self) -> str:
        """Leaves the job to a worker whose version can read its order."""
        return await self._write("decline", Findings(), _WORKER)

    async def _write(self, step: str, findings: Findings, *arguments: Argument) -> str:
        plan = await packed(findings.plan, self.job_format)
        answer = await self.database.step(step, self.job_id, self.token, plan, findings.progress, *arguments)
        return str(answer.decode())
