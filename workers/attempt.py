"""One attempt at a job: relays the solver's plans to Redis, renews the lease, and enforces time and memory."""

import asyncio
import time
from contextlib import suppress

import structlog
from redis import RedisError

from workers.events import Bell
from workers.lease import Lease
from workers.messages import Ending, Findings, Solve, Stop, Unreadable
from workers.solver_process import SolverProcess

# How long a solver may run past its limit. Without a plan there is more to lose by killing it.
_GRACE_SECONDS = 1.5
_GRACE_WITHOUT_PLAN_SECONDS = 5
_STOP_GRACE_SECONDS = 1.5
_WATCH_SECONDS = 0.05
_BEATS_PER_LEASE = 5

_OVERRUN = Ending("overrun", "no_plan_found", "No plan was found in time. Raise options.time_limit.")

log = structlog.get_logger()


class Attempt:
    """Three tasks that never wait for each other, so an absent Redis holds up neither the solver nor its limits."""

    def __init__(self, lease: Lease, solver: SolverProcess, bell: Bell, memory_mb: int) -> None:
        self._lease = lease
        self._solver = solver
        self._bell = bell
        self._memory_mb = memory_mb
        self._log = log.bind(job=lease.job_id, kind=lease.kind)
        self._unsaved = Findings()
        self._has_plan = lease.earlier_plan is not None
        self._stopped_at: float | None = None
        self._killed_for: Ending | None = None
        self._over = False

    async def run(self, started: float) -> None:
        """Cancelling this hands the job back to the queue with its best plan."""
        lease = self._lease
        self._log.info("job started")
        self._solver.send(
            Solve(lease.kind, lease.order, lease.earlier_plan, lease.time_limit, time.monotonic() - started)
        )
        try:
            async with asyncio.TaskGroup() as tasks:
                watchdog = tasks.create_task(self._enforce_limits(started + lease.time_limit))
                tasks.create_task(self._keep_lease())
                ending = await self._relay()
                watchdog.cancel()
                self._over = True
                self._bell.set()
            status = await self._conclude(ending)
        except asyncio.CancelledError:
            await self._hand_back()
            raise
        self._log.info("job left the worker", status=status, seconds=round(time.monotonic() - started, 3))

    @property
    def killed_solver(self) -> bool:
        return self._killed_for is not None

    async def _relay(self) -> Ending | Unreadable | None:
        """How the search ended; None when the solver process died by itself."""
        while isinstance(message := await self._solver.receive(), Findings):
            self._unsaved = self._unsaved.followed_by(message)
            self._has_plan = self._has_plan or message.plan is not None
            self._bell.set()
        if isinstance(message, Ending | Unreadable):
            return message
        await self._solver.close()
        return self._killed_for

    async def _keep_lease(self) -> None:
        while True:
            await self._bell.rung(self._lease.seconds / _BEATS_PER_LEASE)
            if self._over:
                return
            with suppress(RedisError):
                saving = self._unsaved
                status = await self._lease.beat(saving)
                if self._unsaved is saving:
                    self._unsaved = Findings()
                if status != "running" and self._stopped_at is None:
                    self._stopped_at = time.monotonic()
                    self._solver.send(Stop())

    async def _enforce_limits(self, deadline: float) -> None:
        while self._killed_for is None:
            await asyncio.sleep(_WATCH_SECONDS)
            self._killed_for = self._broken_limit(deadline)
        self._log.warning("solver killed", reason=self._killed_for.interruption)
        self._solver.kill()

    def _broken_limit(self, deadline: float) -> Ending | None:
        now = time.monotonic()
        if self._stopped_at is not None and now > self._stopped_at + _STOP_GRACE_SECONDS:
            return Ending("stop")
        if now > deadline + (_GRACE_SECONDS if self._has_plan else _GRACE_WITHOUT_PLAN_SECONDS):
            return _OVERRUN
        if self._solver.memory_mb() > self._memory_mb:
            advice = "Choose another method, or raise OFFCUT_SOLVER_MEMORY_MB."
            return Ending("memory", "too_large_for_method", f"The solver needed over {self._memory_mb} MB. {advice}")
        return None

    async def _conclude(self, ending: Ending | Unreadable | None) -> str:
        """Holds the result until Redis takes it. The fence makes a repeated write harmless."""
        if ending is None:
            self._log.error("solver died")
        elif isinstance(ending, Unreadable):
            self._log.warning("the order needs a worker of another version", field=ending.pointer)
        elif ending.interruption == "error":
            self._log.error("solver failed", reason=ending.message, exception=ending.traceback)
        while True:
            with suppress(RedisError):
                if ending is None:
                    return await self._lease.release(self._unsaved, crashed=True)
                if isinstance(ending, Unreadable):
                    return await self._lease.decline()
                return await self._lease.finish(self._unsaved, ending)
            await asyncio.sleep(0.2)

    async def _hand_back(self) -> None:
        with suppress(RedisError, TimeoutError):  # then the lease runs out instead
            async with asyncio.timeout(2):
                self._log.info("job handed back", status=await self._lease.release(self._unsaved, crashed=False))
