"""Offcut beside PackingSolver, one after the other on the same core and with the same time limit.

Run as `python -m benchmarks.peer PYTHON SET FOLDER`. PYTHON is an interpreter, 3.12 or later, with the PyPI package
`packingsolver`. Offcut's plans pass its checker; PackingSolver's figures are taken as it reports them.
"""

import argparse
import json
import os
import subprocess
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median
from typing import NamedTuple

from benchmarks.beam_orders import classic
from benchmarks.measuring import Order, Rows, measure, named_files, print_table
from benchmarks.plate_orders import CSV_SETS, VARIANTS, cutting_stock, knapsack

SETS: dict[str, tuple[str, Callable[[Path], Order], float]] = {
    "beams": ("beams", classic, 10),
    **{f"value-{name}": ("plates", partial(knapsack, **rules), 5) for name, rules in VARIANTS.items()},
    **{f"cost-{name}": ("plates", partial(cutting_stock, **rules), 10) for name, rules in VARIANTS.items()},
    **{name: ("plates", read, 10) for name, read in CSV_SETS.items() if name != "priced-formats"},
}


class Outcome(NamedTuple):
    objective: float | None
    proved: bool
    seconds: float


def ours(kind: str, order: Order, seconds: float) -> Outcome:
    run = measure(kind, order, time_limit=seconds)
    return Outcome(run.plan.objective, run.plan.optimal, run.seconds)


def theirs(python: str, kind: str, order: Order, seconds: float) -> Outcome:
    command = [python, "-I", str(Path(__file__).with_name("packingsolver_peer.py"))]
    answer = subprocess.check_output(command, input=json.dumps([kind, order, seconds]), text=True)
    return Outcome(*json.loads(answer.splitlines()[-1]))


def side_by_side(python: str, name: str, paths: list[Path]) -> Rows:
    """A row for each file, and then how often each was better, how many each proved, and the median seconds."""
    kind, read, seconds = SETS[name]
    pairs, wins = [], [0, 0]
    for path in paths:
        order = read(path)
        pairs.append(pair := (ours(kind, order, seconds), theirs(python, kind, order, seconds)))
        own, other = (each.objective for each in pair)
        if own != other:
            theirs_better = (
                other is not None and own is not None and (other > own) == (order.get("objective") == "value")
            )
            wins[theirs_better] += 1
        yield [
            path.stem.removesuffix("_items"),
            *(cell for x in pair for cell in (x.objective, int(x.proved), f"{x.seconds:.2f}")),
        ]
    totals = [
        (f"better on {won}", sum(each.proved for each in side), f"{median(each.seconds for each in side):.2f}")
        for won, side in zip(wins, zip(*pairs, strict=True), strict=True)
    ]
    yield [f"all {len(pairs)}", *totals[0], *totals[1]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python")
    parser.add_argument("set", choices=SETS)
    parser.add_argument("folder", type=Path)
    parser.add_argument("patterns", nargs="*", default=["*"], help="of file names without ending, such as 'okp*'")
    given = parser.parse_args()
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})  # PackingSolver would use every core
    header = ["Instance", "Offcut", "Proved", "Seconds", "PackingSolver", "Proved", "Seconds"]
    print_table(header, side_by_side(given.python, given.set, named_files(given.folder, *given.patterns)))


if __name__ == "__main__":
    main()
