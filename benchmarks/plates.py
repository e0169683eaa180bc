"""Plate benchmarks. Run as `python -m benchmarks.plates NAME`.

The knapsack instances are published in fontanf/packingsolver and ESICUP/datasets on GitHub, and the furniture orders
and the ten classes in henriquebecker91/phd. `benchmarks/plate_orders.py` gives the formats that are read.
"""

import argparse
import csv
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from statistics import fmean, median

from benchmarks.measuring import Order, Rows, measure, named_files, peak_memory_mb, print_table
from benchmarks.plate_orders import CSV_SETS, VARIANTS, cutting_stock, joinery, knapsack

READERS = {"value": knapsack, "cost": cutting_stock}


def library(orders: Iterable[tuple[str, Order]], method: str, seconds: float, known: dict[str, float]) -> Rows:
    """One row for each order, and then the totals with the median time. `known` has the best known objectives."""
    runs, behind = [], []
    for name, order in orders:
        runs.append(run := measure("plates", order, method=method, time_limit=seconds))
        own = []
        if name in known:
            own = [(run.plan.objective / known[name] - 1) * (-1 if order.get("objective") == "value" else 1)]
        behind += own
        figures = f"{run.plan.objective:.0f}", f"{run.plan.bound:.0f}", int(run.plan.optimal), f"{run.seconds:.2f}"
        yield [name, *figures, *_against_known(own)]
    objective, bound, proved = (
        sum(getattr(run.plan, key) for run in runs) for key in ("objective", "bound", "optimal")
    )
    totals = f"{objective:.0f}", f"{bound:.0f}", proved, f"{median(r.seconds for r in runs):.2f}"
    yield [f"all {len(runs)}", *totals, *_against_known(behind)]


def _against_known(behind: list[float]) -> list[object]:
    return (
        [sum(each <= 1e-9 for each in behind), f"{fmean(behind):z.2%}", f"{max(behind):z.2%}"] if behind else [""] * 3
    )


def scale() -> Rows:
    """Large orders at the default time limit. Memory is the most that the process has had so far."""
    large, unstaged = joinery(1000, 20), {"stages": None}
    orders = {
        "1,000 sizes, three stages": large,
        "1,000 sizes, free": large | unstaged | {"cutting": "free"},
        "1,000 sizes with six decimals": joinery(1000, 20, decimals=6) | unstaged,
        "1,000 sizes of 5 to 40 mm": joinery(1000, 20, span=(5, 40)),
        "30 sizes, about 300 of each": joinery(30, 300),
        "60 sizes, 4 formats": joinery(60, 4, formats=4),
        "300 sizes, 4 formats, 1,000 remnants": joinery(300, 5, formats=4, remnants=1000),
        "2,000 sizes in 200 materials": joinery(2000, 5, materials=200),
        "1,000 sizes, about 190 of each": joinery(1000, 190),
        "19,000 sizes, one of each": joinery(19_000, 1),
    }
    for name, order in orders.items():
        greedy = measure("plates", order, method="greedy").plan
        plan, seconds, first = measure("plates", order)
        sizes = [f"{plan.summary.pieces:,}", f"{plan.summary.plates:,}"]
        shares = [f"{plan.gap:.1%}", f"{greedy.gap:.1%}", f"{1 - plan.objective / greedy.objective:z.1%}"]
        yield [name, *sizes, *shares, f"{first:.1f}", f"{seconds:.1f}", f"{peak_memory_mb():.0f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--known", type=Path, help="a CSV file of instances' names and their best known objectives")
    names = parser.add_subparsers(dest="name", required=True)
    names.add_parser("scale", help=scale.__doc__)
    for name, reader in READERS.items():
        command = names.add_parser(name, help=reader.__doc__)
        command.add_argument("variant", choices=VARIANTS)
        command.add_argument("folder", type=Path)
        command.add_argument("patterns", nargs="*", default=["*"], help="of file names without ending, such as 'okp*'")
        command.add_argument("--method", default="auto")
        command.add_argument("--seconds", type=float, default=5 if name == "value" else 10)
    for name, read in CSV_SETS.items():
        command = names.add_parser(name, help=read.__doc__)
        command.add_argument("folder", type=Path)
        command.set_defaults(patterns=["*_items"], method="auto")
        command.add_argument("--seconds", type=float, default=10)
    given = parser.parse_args()
    if given.name == "scale":
        print_table(
            ["Order", "Pieces", "Plates", "Gap", "Greedy's gap", "Saved", "First plan, s", "End, s", "Memory, MB"],
            scale(),
        )
        return
    paths = named_files(given.folder, *given.patterns)
    read = CSV_SETS.get(given.name) or partial(READERS[given.name], **VARIANTS[given.variant])
    orders = ((path.stem.removesuffix("_items"), read(path)) for path in paths)
    known = (
        {name: float(value) for name, value in csv.reader(given.known.read_text().splitlines())} if given.known else {}
    )
    header = ["Instance", "Objective", "Bound", "Proved", "Seconds", "Reached", "Behind, mean", "Behind, worst"]
    print_table(header, library(orders, given.method, given.seconds, known))


if __name__ == "__main__":
    main()
