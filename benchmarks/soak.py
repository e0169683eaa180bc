"""The `soak` of `benchmarks.load`: very many small jobs while workers and Redis are being killed."""

import asyncio
import random
import time
from collections import Counter
from contextlib import suppress
from itertools import cycle
from typing import Any

import httpx
import psutil
import uvloop
from redis import RedisError

from benchmarks.measuring import Order, print_table
from benchmarks.serving import Served, serving

CLIENTS, CONNECTIONS = 5, 20
BUDGET_MB, KEEP_SECONDS = 20, 60
_PATIENCE_SECONDS = 300


def soak(workers: int, count: int, kill_every: float) -> bool:
    """Five clients' jobs must each end once, within a budget of memory, while workers and Redis are killed in turn."""
    keys = ",".join(f"client{number}:key{number}" for number in range(CLIENTS))
    with serving(workers, api_keys=keys, max_stored_mb=BUDGET_MB, keep_days=KEEP_SECONDS / 86_400) as served:
        run, before, started = _Soak(served), served.redis_bytes(), time.perf_counter()
        uvloop.run(run.send(count, kill_every))
        seconds = time.perf_counter() - started
        served.await_workers(workers)  # Redis may be starting again
        ends, growth = served.jobs_ended(), (run.peak - before) / 2**20
    planned = sum(job["status"] == "succeeded" for job in run.jobs.values())
    figures = {
        "Workers killed": run.kills["workers.worker"],
        "Redis killed": run.kills["valkey-server"],
        "Jobs with a plan": f"{planned:,} of {count:,}",
        "Ends counted": f"{ends:,}",
        "Started again": sum(job["attempts"] > 1 for job in run.jobs.values()),
        "Requests repeated": run.repeats,
        "Redis grew by at most, MB": f"{growth:.1f}",
        "Seconds": round(seconds),
    }
    print_table(list(figures), [list(figures.values())])
    return planned == ends == count and growth <= BUDGET_MB


def _order(number: int) -> Order:
    draw = random.Random(number)
    pieces = [{"length": length, "quantity": draw.randint(1, 4)} for length in draw.sample(range(500, 3000), 2)]
    return {"stock": [{"length": 6000}], "pieces": pieces, "priority": draw.randint(0, 10)}


class _Soak:
    def __init__(self, served: Served) -> None:
        self._served = served
        self.jobs: dict[str, Any] = {}
        self.kills: Counter[str] = Counter()
        self.repeats = self.peak = 0

    async def send(self, count: int, kill_every: float) -> None:
        beside = [asyncio.create_task(self._kill(kill_every)), asyncio.create_task(self._watch_memory())]
        await asyncio.gather(*(self._work(first, count) for first in range(CONNECTIONS)))
        for task in beside:
            task.cancel()

    async def _work(self, first: int, count: int) -> None:
        headers = {"Authorization": f"Bearer key{first % CLIENTS}"}
        async with httpx.AsyncClient(base_url=self._served.url, headers=headers, timeout=60, trust_env=False) as client:
            for number in range(first, count, CONNECTIONS):
                async with asyncio.timeout(_PATIENCE_SECONDS):
                    job = await self._ended(client, number)
                self.jobs[job["id"]] = {"status": job["status"], "attempts": job["attempts"]}

    async def _ended(self, client: httpx.AsyncClient, number: int) -> Any:
        """Repeats the order under its key, as an ERP would, until the answer is the ended job."""
        while True:
            answer = await client.post(
                "/v1/beams?wait=5", json=_order(number), headers={"Idempotency-Key": str(number)}
            )
            if answer.status_code not in (202, 503):
                return answer.raise_for_status().json()
            self.repeats += 1
            await asyncio.sleep(0.2)

    async def _kill(self, seconds: float) -> None:
        for word in cycle(("workers.worker", "valkey-server")):
            await asyncio.sleep(seconds)
            with suppress(IndexError, psutil.NoSuchProcess):
                self._served.running(word)[0].kill()
                self.kills[word] += 1

    async def _watch_memory(self) -> None:
        while True:
            with suppress(RedisError):
                self.peak = max(self.peak, await asyncio.to_thread(self._served.redis_bytes))
            await asyncio.sleep(1)
