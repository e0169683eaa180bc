"""Times a small order from POST to plan, on a service of its own. Fails when the median is 50 ms or more."""

import argparse
import statistics
import sys
import time

import httpx

from benchmarks.measuring import percentiles
from benchmarks.serving import serving

TARGET_MS = 50
ORDER = {
    "kerf": 3,
    "trim": 10,
    "min_remnant": 400,
    "stock": [{"length": 12100, "cost": 820}, {"length": 3150, "quantity": 1, "remnant": True, "cost": 100}],
    "pieces": [
        {"length": length, "quantity": quantity}
        for length, quantity in ((2950, 7), (4200, 4), (1800, 9), (5600, 2), (950, 12))
    ],
}


def round_trip(client: httpx.Client) -> tuple[float, float]:
    """Milliseconds in all, and in the solver."""
    started = time.perf_counter()
    job = client.post("/v1/beams?wait=60", json=ORDER).raise_for_status().json()
    elapsed = time.perf_counter() - started
    client.delete(f"/v1/jobs/{job['id']}")
    if job["status"] != "succeeded" or not job["plan"]["optimal"]:
        sys.exit(f"No proved plan: {job['status']}, {job['error']}")
    return 1000 * elapsed, 1000 * job["plan"]["seconds"]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=200)
    count = parser.parse_args().count
    with serving(workers=1) as served, served.client() as client:
        times, solving = zip(*(round_trip(client) for _ in range(count)), strict=True)
    median, high, most = percentiles(times)
    figures = f"median {median:.1f} ms, 99th percentile {high:.1f} ms, most {most:.1f} ms"
    print(f"{len(times)} orders of 5 lengths and 34 pieces: {figures}")
    print(f"in the solver: median {statistics.median(solving):.1f} ms")
    return 0 if median < TARGET_MS else 1


if __name__ == "__main__":
    sys.exit(main())
