"""Wakes whoever waits on a job when it ends, is erased or must stop. One subscription serves a whole process."""

import asyncio
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from redis import RedisError

from workers.database import PREFIX, Database

ANY_JOB = "*"


class Bell(asyncio.Event):
    async def rung(self, seconds: float) -> None:
        """Returns once it has rung since the last call, or after so many seconds."""
        with suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                await self.wait()
        self.clear()


class Events:
    """A ring means "look again" and no more, so a spurious one is harmless."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._bells: defaultdict[str, set[Bell]] = defaultdict(set)

    @contextmanager
    def watch(self, job_id: str) -> Iterator[Bell]:
        """Enter this before reading the job, so that no change falls between the two."""
        bell = Bell()
        self._bells[job_id].add(bell)
        try:
            yield bell
        finally:
            self._bells[job_id].remove(bell)
            if not self._bells[job_id]:
                del self._bells[job_id]

    def ring_all(self) -> None:
        self._ring(*self._bells)

    async def run(self) -> None:
        while True:
            with suppress(RedisError, OSError):
                await self._listen()
            await asyncio.sleep(0.2)

    async def _listen(self) -> None:
        async with self._database.redis.pubsub() as subscription:
            await subscription.subscribe(f"{PREFIX}events")
            generation = self._database.generation
            while generation == self._database.generation:
                message = await subscription.get_message(timeout=1)
                if message and message["type"] == "subscribe":
                    self.ring_all()  # what happened while there was no subscription went unheard
                elif message and message["type"] == "message":
                    self._ring(message["data"].decode(errors="replace"), ANY_JOB)

    def _ring(self, *job_ids: str) -> None:
        for job_id in job_ids:
            for bell in self._bells.get(job_id, ()):
                bell.set()
