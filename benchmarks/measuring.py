"""What the solver benchmarks share."""

import resource
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from fnmatch import fnmatch
from pathlib import Path
from typing import Any, NamedTuple

from solvers.core.plan import Plan
from solvers.core.run import Run
from solvers.registry import KINDS

Order = dict[str, Any]
Rows = Iterator[list[object]]


class Measurement(NamedTuple):
    """One solve."""

    plan: Any
    seconds: float
    first_plan_seconds: float


def measure(kind: str, order: Order, **options: object) -> Measurement:
    """Solves the order as a worker does: kernels loaded beforehand, and each better plan written and checked."""
    KINDS[kind].warm_up()
    understood = KINDS[kind].read_order(order | {"options": options})
    start, arrivals = time.perf_counter(), []

    def note(_: Plan) -> None:
        arrivals.append(time.perf_counter() - start)

    plan = KINDS[kind].solve(understood, Run(understood.options.time_limit, note))
    seconds = time.perf_counter() - start
    return Measurement(plan, seconds, min(arrivals, default=seconds))


def peak_memory_mb() -> float:
    """The most resident memory that this process has had."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def named_files(folder: Path, *patterns: str) -> list[Path]:
    """The folder's files whose name, without its ending, matches a pattern. Ends the program if there is none."""
    paths = [path for path in sorted(folder.glob("*")) if any(fnmatch(path.stem, each) for each in patterns)]
    return paths or sys.exit(f"{folder} holds no file named {' or '.join(patterns)}")


def percentiles(values: Iterable[float]) -> tuple[float, float, float]:
    """The median, the 99th percentile and the greatest."""
    ordered = sorted(values)
    return ordered[len(ordered) // 2], ordered[len(ordered) * 99 // 100], ordered[-1]


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Prints Markdown, each row as soon as it is there."""
    print("| " + " | ".join(header) + " |\n" + "|---" * len(header) + "|")
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
