"""How long Offcut takes to start. Run as `python -m benchmarks.starting`. It exits with 1 if a target is missed."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import httpx

from benchmarks.measuring import print_table
from benchmarks.serving import serving

README_ORDER = {
    "kerf": 3,
    "stock": [{"id": "bar", "length": 6000, "cost": 42}],
    "pieces": [{"id": "A", "length": 2400, "quantity": 4}, {"id": "B", "length": 1150, "quantity": 2}],
}
TARGETS = {"First answer, empty cache": 25, "offcut solve": 2, "offcut --help": 0.5}


def first_start(cache: str) -> float:
    """The seconds from the start of `offcut serve` to the order's plan."""
    started = time.perf_counter()
    with serving(2, wait=False, cache=cache) as served, served.client() as client:
        answer = None
        while answer is None or answer.status_code != 200:
            time.sleep(0.1)
            with suppress(httpx.ConnectError):
                answer = client.post("/v1/beams?wait=30", json=README_ORDER, headers={"Idempotency-Key": "first"})
                answer.raise_for_status()
        return time.perf_counter() - started


def command_seconds(cache: str, *arguments: str) -> float:
    """The median of five runs."""
    command, times = [str(Path(sys.executable).with_name("offcut")), *arguments], []
    environment = os.environ | {"NUMBA_CACHE_DIR": cache}
    for _ in range(5):
        started = time.perf_counter()
        subprocess.run(
            command, input=json.dumps(README_ORDER).encode(), capture_output=True, check=True, env=environment
        )
        times.append(time.perf_counter() - started)
    return statistics.median(times)


def main() -> int:
    with tempfile.TemporaryDirectory(prefix="offcut-") as cache:
        seconds = {
            "First answer, empty cache": first_start(cache),
            "offcut solve": command_seconds(cache, "solve", "beams", "-"),
            "offcut --help": command_seconds(cache, "--help"),
        }
    print_table(["What", "Seconds"], ([name, f"{each:.2f}"] for name, each in seconds.items()))
    return int(any(seconds[name] > target for name, target in TARGETS.items()))


if __name__ == "__main__":
    sys.exit(main())
