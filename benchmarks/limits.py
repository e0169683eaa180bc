"""Every stated limit, met and passed, on a service whose processes each have a memory cap.

Run as `python -m benchmarks.limits`. The largest orders are ten times the usual size of their kind or more.
The exit code is 1 when an answer is not the one expected. A job that overruns and keeps its plan passes.
"""

import argparse
import json
import resource
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from typing import NamedTuple

import httpx
import psutil

from benchmarks.beam_orders import endless, workshop
from benchmarks.measuring import Order, Rows, print_table
from benchmarks.pallet_orders import warehouse
from benchmarks.plate_orders import joinery
from benchmarks.precast_orders import long_beds, paper_plant
from benchmarks.rebar_orders import project
from benchmarks.serving import Served, serving

CAP_MB = 2048
BODY = 20 * 2**20
BAR = {"stock": [{"length": 12_000}]}
PALLET = {"pallet": {"length": 1200, "width": 800, "max_height": 1500}}
CUBE = {"length": 100, "width": 100, "height": 100}


class Case(NamedTuple):
    name: str
    route: str
    body: Order | bytes
    expected: str = "succeeded"


def largest_orders() -> Iterator[Case]:
    yield Case("Beams: 20,000 lines", "beams", workshop(19_997, 0, decimals=1))
    yield Case("Beams: 10,000,000 pieces", "beams", _times(workshop(100, 0), "pieces", 10**7))
    yield Case("Rebars: 19,900 marks, 10 periods", "rebars", project(4, 19_900, 10, 0))
    yield Case("Rebars: 10,000,000 pieces", "rebars", _times(project(4, 100, 1, 0), "marks", 10**7))
    yield Case("Precast: 480 types of 40 lengths", "precast", long_beds(480, 0))
    yield Case("Precast: 180,000 castings", "precast", paper_plant(7, 30, 0, batch=500))
    yield Case("Pallets: 200,000 boxes of 3,000 types", "pallets", warehouse(3000, 200_000, 100, 0))
    yield Case("Pallets: 200,000 boxes of 20,000 types", "pallets", warehouse(20_000, 200_000, 100, 0))
    yield Case("Plates: 200,000 pieces of 1,000 sizes", "plates", _times(joinery(1000, 1), "pieces", 200_000))
    yield Case("Plates: 200,000 pieces of 10,000 sizes", "plates", _times(joinery(10_000, 1), "pieces", 200_000))


def _times(order: Order, lines: str, pieces: int) -> Order:
    return order | {lines: [line | {"quantity": pieces // len(order[lines])} for line in order[lines]]}


def refusals() -> Iterator[Case]:
    def filled(start: bytes, entry: bytes, end: bytes) -> bytes:
        return start + b",".join([entry] * ((BODY - 100) // (len(entry) + 1))) + end

    yield Case("20 MB and a byte", "beams", b" " * (BODY + 1), "413")
    yield Case("20 MB of lines", "beams", filled(b'{"pieces":[', b'{"length":1}', b"]}"), "422")
    yield Case("20 MB of empty lists", "beams", filled(b'{"pieces":[', b"[]", b"]}"), "422")
    yield Case("20 MB of brackets", "beams", b"[" * BODY, "400")
    yield Case("20,001 lines", "beams", BAR | {"pieces": [{"length": 900}] * 20_000}, "422")
    yield Case("10,000,001 pieces", "beams", BAR | {"pieces": [{"length": 900, "quantity": 10**7 + 1}]}, "422")
    yield Case("200,001 boxes", "pallets", PALLET | {"boxes": [CUBE | {"quantity": 200_001}]}, "422")
    panels = {"stock": [{"length": 2800, "width": 2070}], "pieces": [{"length": 9, "width": 9, "quantity": 200_001}]}
    yield Case("200,001 plate pieces", "plates", panels, "422")
    yield Case(
        "20,000 lines of 40 unknown fields",
        "beams",
        {"pieces": [dict.fromkeys(map(str, range(40)), 0)] * 20_000},
        "422",
    )
    start = json.dumps({"order": BAR | {"pieces": [{"length": 900}]}})[:-1].encode() + b',"plan":{"patterns":['
    yield Case("Checking 20 MB of empty patterns", "beams/check", filled(start, b"{}", b"]}}"), "422")
    yield Case("Checking 20 MB of numbers", "beams/check", filled(start, b"0", b"]}}"), "422")
    heap = {"pallets": [{"layers": [{"boxes": [{"box": "1", "x": 1200, "y": 0}] * 500_000}]}]}
    order = PALLET | {"boxes": [CUBE]}
    yield Case("Checking 500,000 misplaced boxes", "pallets/check", {"order": order, "plan": heap}, "200")


class Gauge:
    """The most resident memory that any one process of the service had, looked at ten times a second."""

    def __init__(self, served: Served) -> None:
        self._served, self.megabytes = served, 0.0

    @contextmanager
    def watching(self) -> Iterator[None]:
        self.megabytes, ended = 0.0, threading.Event()
        thread = threading.Thread(target=self._watch, args=[ended])
        thread.start()
        try:
            yield
        finally:
            ended.set()
            thread.join()

    def _watch(self, ended: threading.Event) -> None:
        for turn in count():
            if turn % 10 == 0:
                processes = [self._served.process, *self._served.running("")]
            for process in processes:
                with suppress(psutil.NoSuchProcess):
                    self.megabytes = max(self.megabytes, process.memory_info().rss / 2**20)
            if ended.wait(0.1):
                return


def post(client: httpx.Client, case: Case) -> str:
    body = case.body if isinstance(case.body, bytes) else json.dumps(case.body).encode()
    response = client.post(f"/v1/{case.route}?wait=60", content=body)
    if response.is_error or case.route.endswith("check"):
        return str(response.status_code)
    job = response.json()
    return ", ".join(filter(None, [job["status"], job["interrupted_by"], job["error"] and job["error"]["code"]]))


def fill_queue(client: httpx.Client) -> str:
    """One job holds the worker, and 10,000 wait."""
    client.post("/v1/beams?wait=1", json=endless())
    statuses = [client.post("/v1/beams", json=BAR | {"pieces": [{"length": 900}]}).status_code for _ in range(10_001)]
    return f"{statuses.count(202):,} accepted, then {statuses[-1]}"


def rows(only: str, missed: list[str]) -> Rows:
    queue = Case("10,001 jobs for the queue", "", b"", "10,000 accepted, then 429")
    for case in (case for case in (*largest_orders(), *refusals(), queue) if only in case.name):
        with serving(workers=1, solver_memory_mb=CAP_MB) as served, served.client() as client:
            client.post("/v1/beams", content=b" " * 100_000)  # starts the process that reads large bodies
            gauge, started = Gauge(served), time.perf_counter()
            with gauge.watching():
                answer = fill_queue(client) if case is queue else post(client, case)
                seconds = time.perf_counter() - started
        if not answer.startswith(case.expected):
            missed.append(case.name)
        yield [case.name, answer, f"{seconds:.1f}", f"{gauge.megabytes:,.0f}"]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help="the cases whose name holds this")
    resource.setrlimit(resource.RLIMIT_DATA, (CAP_MB * 2**20,) * 2)  # every process of the service inherits it
    missed: list[str] = []
    print_table(["Request", "Answer", "Seconds", "Largest process, MB"], rows(parser.parse_args().only, missed))
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
