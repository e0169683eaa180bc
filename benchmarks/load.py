"""The service under load. Run as `python -m benchmarks.load NAME`. The exit code is 1 when a target is missed."""

import argparse
import asyncio
import gc
import json
import random
import sys
import time
from collections import Counter, defaultdict
from collections.abc import Awaitable, Callable
from contextlib import suppress
from functools import partial
from typing import Any

import httpx
import psutil
import uvloop

from benchmarks.beam_orders import endless
from benchmarks.measuring import Order, percentiles, print_table
from benchmarks.pallet_orders import warehouse
from benchmarks.serving import Served, serving
from benchmarks.soak import soak
from solvers.registry import KINDS

CLIENTS = 50
KEYS = ",".join(f"client{number}:key{number}" for number in range(CLIENTS))
TARGET_MS = 50
# A request that takes this long counts as stalled.
STALL_MS = 250

Times = defaultdict[str, list[float]]


def connect(served: Served, number: int) -> httpx.AsyncClient:
    headers = {"Authorization": f"Bearer key{number}"}
    return httpx.AsyncClient(base_url=served.url, headers=headers, timeout=120, trust_env=False, verify=False)  # noqa: S501 - plain HTTP, so no certificates need loading


def small_order(draw: random.Random) -> tuple[str, Order]:
    """The example of any kind, with up to three times the quantity of each demand line."""
    kind = draw.choice(list(KINDS.values()))
    order = json.loads(json.dumps(kind.example))
    for line in (line for name in kind.order.demand_lists for line in order.get(name, [])):
        if "quantity" in line:
            line["quantity"] = draw.randint(1, 3 * line["quantity"])
    return kind.name, order | {"options": {"time_limit": 1}}


async def churn(served: Served, count: int, kill_every: float) -> bool:
    """Each client waits for one job after another, while the oldest worker is killed again and again."""
    draw, before, seconds, jobs, kills = random.Random(0), served.redis_bytes(), [], [], []
    orders = [small_order(draw) for _ in range(count)]

    async def work(number: int) -> None:
        async with connect(served, number) as client:
            for kind, order in orders[number::CLIENTS]:
                sent = time.perf_counter()
                job = (await client.post(f"/v1/{kind}?wait=60", json=order)).raise_for_status().json()
                if not job["finished_at"]:
                    job = (await client.get(f"/v1/jobs/{job['id']}?wait=60")).raise_for_status().json()
                seconds.append(time.perf_counter() - sent)
                jobs.append(job)

    async def kill() -> None:
        while kill_every:
            await asyncio.sleep(kill_every)
            with suppress(IndexError, psutil.NoSuchProcess):
                served.running("workers.worker")[0].kill()
                kills.append(time.perf_counter())

    killer, started = asyncio.create_task(kill()), time.perf_counter()
    await asyncio.gather(*map(work, range(CLIENTS)))
    killer.cancel()
    rate, memory = count / (time.perf_counter() - started), (served.redis_bytes() - before) / count
    planned, again = sum(job["status"] == "succeeded" for job in jobs), sum(job["attempts"] > 1 for job in jobs)
    header = ["Workers killed", "Jobs with a plan", "Started again", "Jobs a second", "Median, s", "99%, s", "Most, s"]
    times = [f"{each:.1f}" for each in percentiles(seconds)]
    row = [len(kills), f"{planned:,} of {count:,}", again, f"{rate:.1f}", *times, f"{memory / 1000:.1f}"]
    print_table([*header, "Redis, kB a job"], [row])
    return planned == count == served.jobs_ended()


async def busy(served: Served, workers: int, seconds: float) -> bool:
    """Each client submits an order and polls it, a request every half second, while no worker is free."""
    async with connect(served, 0) as client:
        large_plan = await _ended(client, "pallets", warehouse(300, 10_000, 30, 0) | {"options": {"time_limit": 3}})
        for _ in range(workers):
            await client.post("/v1/beams", json=endless())
        bystanders: dict[str, Callable[[], Awaitable[httpx.Response]] | None] = {
            "Nothing": None,
            "Orders of 20 MB": partial(client.post, "/v1/beams", content=_largest_body()),
            "PDFs of 10,000 boxes": partial(client.get, f"/v1/jobs/{large_plan['id']}/plan.pdf"),
        }
        rows = {name: await _phase(served, seconds, heavy) for name, heavy in bystanders.items()}
        statuses = Counter(job["status"] for job in (await client.get("/v1/jobs?status=running")).json()["jobs"])
    figures = [
        (name, what, percentiles(each), len(each)) for name, times in rows.items() for what, each in times.items()
    ]
    table = ([name, what, f"{count:,}", *(f"{1000 * x:,.1f}" for x in times)] for name, what, times, count in figures)
    print_table(["Meanwhile", "Request", "Count", "Median, ms", "99%, ms", "Most, ms"], table)
    light = [(name, 1000 * high, 1000 * most) for name, what, (_, high, most), _ in figures if what != "that one"]
    quick = all(most < STALL_MS and (high < TARGET_MS or name != "Nothing") for name, high, most in light)
    return quick and statuses["running"] == workers


async def _ended(client: httpx.AsyncClient, kind: str, order: Order) -> Any:
    return (await client.post(f"/v1/{kind}?wait=60", json=order)).raise_for_status().json()


def _largest_body() -> bytes:
    """Just under 20 MB with no padding: all the lines allowed, with long ids in escaped letters."""
    pieces = [{"id": f"{line}-{'ş' * 165}", "length": 1000 + line / 10} for line in range(19_999)]
    return json.dumps({"stock": [{"length": 12_000}], "pieces": pieces}).encode()


async def _phase(served: Served, seconds: float, heavy: Callable[[], Awaitable[httpx.Response]] | None) -> Times:
    times: Times = defaultdict(list, submit=[], poll=[])
    end = time.perf_counter() + seconds

    async def timed(name: str, request: Awaitable[httpx.Response]) -> httpx.Response:
        sent = time.perf_counter()
        response = (await request).raise_for_status()
        times[name].append(time.perf_counter() - sent)
        return response

    async def work(number: int) -> None:
        draw = random.Random(number)
        async with connect(served, number) as client:
            while time.perf_counter() < end:
                await asyncio.sleep(draw.random())
                kind, order = small_order(draw)
                answer = await timed("submit", client.post(f"/v1/{kind}", json=order))
                await asyncio.sleep(draw.random())
                await timed("poll", client.get(answer.headers["location"]))

    async def disturb() -> None:
        while heavy and time.perf_counter() < end:
            await timed("that one", heavy())

    await asyncio.gather(disturb(), *map(work, range(CLIENTS)))
    return times


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--workers", type=int, default=2)
    names = parser.add_subparsers(dest="name", required=True)
    churning = names.add_parser("churn", help=churn.__doc__)
    churning.add_argument("--jobs", type=int, default=2000)
    churning.add_argument("--kill-every", type=float, default=5, help="seconds; 0 kills none")
    names.add_parser("busy", help=busy.__doc__).add_argument("--seconds", type=float, default=20)
    soaking = names.add_parser("soak", help=soak.__doc__)
    soaking.add_argument("--jobs", type=int, default=20_000)
    soaking.add_argument("--kill-every", type=float, default=15, help="seconds; a worker and Redis take turns")
    arguments = parser.parse_args()
    if arguments.name == "soak":
        return 0 if soak(arguments.workers, arguments.jobs, arguments.kill_every) else 1
    gc.freeze()  # the clients' own pauses would count as the service's
    with serving(arguments.workers, api_keys=KEYS) as served:
        if arguments.name == "churn":
            return 0 if uvloop.run(churn(served, arguments.jobs, arguments.kill_every)) else 1
        return 0 if uvloop.run(busy(served, arguments.workers, arguments.seconds)) else 1


if __name__ == "__main__":
    sys.exit(main())
