"""Precast benchmarks. Run as `python -m benchmarks.precast NAME`."""

import argparse
from contextlib import suppress
from itertools import product
from pathlib import Path
from statistics import fmean

from benchmarks.measuring import Measurement, Rows, measure, named_files, peak_memory_mb, print_table
from benchmarks.precast_orders import long_beds, mixed_yard, paper_plant, planted_order, published
from solvers import SolveError
from solvers.precast import PrecastOrder
from solvers.precast.bounds import least_value
from solvers.precast.instance import instance_of

METHODS = {
    "exact": {"method": "exact"},
    "genetic": {"method": "genetic"},
    **{name: {"method": "relax_and_fix", "strategy": name} for name in ("rf1", "rf2", "rf3")},
}
# Table 14 of Araújo, Bonates and Prata: by the number of types, the plans found out of 10 and their mean deviation.
TABLE_14 = {
    "exact": {1: (10, 8.59), 2: (10, 14.76), 3: (10, 8.33), 4: (7, 11.09), 5: (3, 17.2), 6: (4, 22.74), 7: (3, 20.01)},
    "genetic": {types: (10, mean) for types, mean in enumerate((11.97, 20.35, 14.53, 17.27, 18.48, 18.31, 20.62), 1)},
    "rf1": {1: (10, 16.7), 2: (5, 31.21), 4: (1, 19.1)},
    "rf2": {1: (10, 9.71), 2: (10, 25.86), 4: (2, 16.81)},
    "rf3": {1: (10, 14.13), 2: (3, 15.88), 4: (1, 18.42)},
}
PAPER_COLUMNS = [
    "Types", "Proved", "Deviation", "Mean, s", "Longest, s",
    "Paper: CPLEX plans", "Paper: CPLEX deviation", "Paper: GA deviation",
]  # fmt: skip
METHOD_COLUMNS = [
    "Method", "Types", "Start returned", "Proved", "Deviation", "Longest, s", "Memory, MB",
    "Paper: plans", "Paper: deviation",
]  # fmt: skip


def paper(folder: Path) -> Rows:
    """`auto` on the published files cwp001 to cwp070, by their number of types."""
    for types in range(1, 8):
        runs, proved, deviation = _group(folder, types)
        seconds = [f"{figure(run.seconds for run in runs):.2f}" for figure in (fmean, max)]
        yield [types, proved, deviation, *seconds, *_published("exact", types), _published("genetic", types)[1]]


def methods(folder: Path, names: list[str], groups: list[int], seconds: float) -> Rows:
    """The paper's methods on the published files. Memory is the most that the process has had so far."""
    for name, types in product(names, groups):
        runs, proved, deviation = _group(folder, types, time_limit=seconds, **METHODS[name])
        starts = sum(any("starting plan" in warning for warning in run.plan.warnings) for run in runs)
        used = [f"{max(run.seconds for run in runs):.2f}", f"{peak_memory_mb():.0f}"]
        yield [f"`{name}`", types, f"{starts} of {len(runs)}", proved, deviation, *used, *_published(name, types)]


def _group(folder: Path, types: int, **options: object) -> tuple[list[Measurement], str, str]:
    """Solves the files with so many types. Returns the runs, the number proved and the mean deviation from 3.17."""
    orders = [published(path) for path in named_files(folder, "cwp*") if path.stem != "cwp000"]
    orders = [order for order in orders if len(order["beam_types"]) == types]
    runs = [measure("precast", order, **options) for order in orders]
    bounds = (least_value(instance_of(PrecastOrder.model_validate(order))) for order in orders)
    deviation = fmean(run.plan.objective / bound - 1 for run, bound in zip(runs, bounds, strict=True))
    return runs, f"{sum(run.plan.optimal for run in runs)} of {len(runs)}", f"{deviation:.2%}"


def _published(method: str, types: int) -> list[object]:
    plans, deviation = TABLE_14[method].get(types, (0, 0))
    return [plans, f"{deviation:.2f}%" if plans else ""]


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


def tight() -> Rows:
    """Three orders of each size that are made from a plan with no time to spare, each until its first plan."""
    for mold_lengths, spare in [(10, 0), (10, 100), (14, 0), (14, 100), (20, 0)]:
        seconds = []
        for seed in range(3):
            with suppress(SolveError):
                seconds.append(measure("precast", planted_order(seed, mold_lengths, spare), gap=1).first_plan_seconds)
        yield [mold_lengths, spare, f"{len(seconds)} of 3", f"{max(seconds):.1f}" if seconds else ""]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    names = parser.add_subparsers(dest="name", required=True)
    names.add_parser("paper", help=paper.__doc__).add_argument("folder", type=Path)
    compared = names.add_parser("methods", help=methods.__doc__)
    compared.add_argument("folder", type=Path)
    compared.add_argument("--methods", choices=METHODS, nargs="+", default=list(METHODS))
    compared.add_argument("--types", type=int, choices=range(1, 8), nargs="+", default=range(1, 8))
    compared.add_argument("--seconds", type=float, default=10)
    names.add_parser("scale", help=scale.__doc__)
    names.add_parser("tight", help=tight.__doc__)
    arguments = parser.parse_args()
    if arguments.name == "paper":
        print_table(PAPER_COLUMNS, paper(arguments.folder))
    elif arguments.name == "methods":
        print_table(METHOD_COLUMNS, methods(arguments.folder, arguments.methods, arguments.types, arguments.seconds))
    elif arguments.name == "tight":
        print_table(["Mold lengths", "Spare on each bar, mm", "Plans", "Longest, s"], tight())
    else:
        print_table(["Order", "Castings", "Gap", "First plan, s", "End, s", "Memory, MB"], scale())


if __name__ == "__main__":
    main()
