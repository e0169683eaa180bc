"""A worker's hold on one running job. Every write carries the lease's token, and a lapsed lease writes nothing."""

import secrets
from collections.abc import Iterable
from dataclasses import dataclass

from workers.database import Argument, Database, milliseconds
from workers.messages import Ending, Findings


@dataclass(frozen=True)
class Lease:
    """Each method returns the job's new status, or `lost` when the job is no longer this worker's."""

    database: Database
    job_id: str
    token: str
    seconds: float
    kind: str
    time_limit: float
    order: bytes
    earlier_plan: bytes | None

    @classmethod
    async def claim(cls, database: Database, job_id: str, seconds: float, kinds: Iterable[str]) -> "Lease | None":
        """None when the job is not waiting for this worker, as after a duplicate message."""
        token = secrets.token_hex(16)
        claimed = await database.step("claim", job_id, token, milliseconds(seconds), *kinds)
        if claimed is None:
            return None
        kind, time_limit, order, plan = claimed
        return cls(database, job_id, token, seconds, kind.decode(), float(time_limit), order, plan)

    async def beat(self, findings: Findings) -> str:
        """Renews the lease. Returns `stop` when the client asked for that."""
        return await self._write("beat", findings, milliseconds(self.seconds))

    async def finish(self, findings: Findings, ending: Ending) -> str:
        return await self._write("finish", findings, ending.interruption, ending.code, ending.message)

    async def release(self, findings: Findings, *, crashed: bool) -> str:
        """Queues the job again. Only crashes count towards giving it up."""
        return await self._write("release", findings, int(crashed))

    async def _write(self, step: str, findings: Findings, *arguments: Argument) -> str:
        answer = await self.database.step(step, self.job_id, self.token, findings.plan, findings.progress, *arguments)
        return str(answer.decode())
