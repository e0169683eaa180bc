"""Precast benchmarks. Run as `python -m benchmarks.precast NAME`."""

import argparse
from pathlib import Path
from statistics import fmean

from benchmarks.measuring import Order, Rows, measure, named_files, peak_memory_mb, print_table
from benchmarks.precast_orders import long_beds, mixed_yard, paper_plant, published
from solvers import SolveError
from solvers.precast import PrecastOrder
from solvers.precast.bounds import least_value
from solvers.precast.instance import instance_of

METHODS = {
    "auto": {"method": "auto"},
    "exact": {"method": "exact"},
    "genetic": {"method": "genetic"},
    **{name: {"method": "relax_and_fix", "strategy": name} for name in ("rf1", "rf2", "rf3")},
}


def paper(folder: Path, method: str, types: list[int], seconds: float) -> Rows:
    """The published files cwp001 to cwp070, by their number of types. Deviations are from equation 3.17."""
    orders = [published(path) for path in named_files(folder, "cwp*") if path.stem != "cwp000"]
    for number in types:
        group = [order for order in orders if len(order["beam_types"]) == number]
        yield [number, *_figures(group, time_limit=seconds, **METHODS[method])]


def _figures(orders: list[Order], **options: object) -> list[object]:
    runs, deviations = [], []
    for order in orders:
        try:
            runs.append(measure("precast", order, **options))
        except SolveError:
            continue
        deviations.append(runs[-1].plan.objective / least_value(instance_of(PrecastOrder.model_validate(order))) - 1)
    if not runs:
        return [f"0 of {len(orders)}", "", "", "", "", ""]
    starts = sum(any("starting plan" in warning for warning in run.plan.warnings) for run in runs)
    seconds = [run.seconds for run in runs]
    counts = [f"{len(runs)} of {len(orders)}", starts, sum(run.plan.optimal for run in runs)]
    return [*counts, f"{fmean(deviations):.2%}", f"{fmean(seconds):.2f}", f"{max(seconds):.2f}"]


def scale() -> Rows:
    """Large orders at the default time limit. Memory is the most that the process has had so far."""
    beds = (140_000, 120_500, 100_000, 87_300, 64_000)
    orders = {
        "140 m beds, 5 types of 40 lengths": long_beds(5, 0),
        "140 m beds, 20 types of 40 lengths with six decimals": long_beds(20, 0, decimals=6),
        "5 lengths of bed, 7 types of 40 lengths, 3 km coils": long_beds(7, 0, beds, strand=3_000_000),
        "The paper's molds, 30 types": paper_plant(30, 30, 0),
        "The paper's molds, 7 types, too few periods": paper_plant(7, 30, 0) | {"periods": 15, "allow_unmet": True},
        "4 mold lengths, 5 types of 10 lengths, 20 remnants": mixed_yard(5, 10, 4, 20, 2),
        "6 mold lengths, 10 types of 20 lengths, 200 remnants": mixed_yard(10, 20, 6, 200, 2),
        "12 mold lengths, 50 types of 20 lengths, 1,000 remnants": mixed_yard(50, 20, 12, 1000, 2),
        "30 mold lengths, 200 types of 40 lengths, 3,000 remnants": mixed_yard(200, 40, 30, 3000, 2),
        "The paper's molds, 7 types, 100 times its demands": paper_plant(7, 30, 0, batch=100),
    }
    for name, order in orders.items():
        plan, seconds, first = measure("precast", order)
        figures = [f"{plan.gap:.2%}", f"{first:.2f}", f"{seconds:.1f}", f"{peak_memory_mb():.0f}"]
        yield [name, f"{plan.summary.castings:,}", *figures]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    names = parser.add_subparsers(dest="name", required=True)
    files = names.add_parser("paper", help=paper.__doc__)
    files.add_argument("folder", type=Path)
    files.add_argument("--method", choices=METHODS, default="auto")
    files.add_argument("--types", type=int, nargs="+", default=range(1, 8))
    files.add_argument("--seconds", type=float, default=10)
    names.add_parser("scale", help=scale.__doc__)
    arguments = parser.parse_args()
    if arguments.name == "paper":
        header = ["Types", "Plans", "Starting plans", "Proved", "Mean deviation", "Mean, s", "Longest, s"]
        print_table(header, paper(arguments.folder, arguments.method, arguments.types, arguments.seconds))
    else:
        print_table(["Order", "Castings", "Gap", "First plan, s", "End, s", "Memory, MB"], scale())


if __name__ == "__main__":
    main()
