"""Pallet benchmarks. Run as `python -m benchmarks.pallets NAME`."""

import argparse
import math
from pathlib import Path
from statistics import fmean

from benchmarks.measuring import Order, Rows, measure, named_files, peak_memory_mb, print_table
from benchmarks.pallet_orders import company, warehouse, without_families

METHODS: dict[str, dict[str, object]] = {
    "auto": {},
    "greedy": {"method": "greedy"},
    "grasp": {"method": "grasp"},
    "mmepmh": {"method": "matheuristic", "grasp": False, "layer_model": False},
    "mmgrep": {"method": "matheuristic", "layer_model": False},
    "mepmh": {"method": "matheuristic", "grasp": False, "layer_model": False, "epsilon": 0.05},
    "epfull": {"method": "matheuristic", "grasp": False},
    "matheuristic": {"method": "matheuristic"},
}
RULES = {
    "given": lambda order: order,
    "equation-6.6": lambda order: order | {"strict_stackability": True},
    "support": lambda order: order | {"min_support": 0.7},
    "support-10mm": lambda order: order | {"min_support": 0.7, "height_tolerance": 10},
    "no-families": without_families,
    "no-families-10mm": lambda order: without_families(order) | {"height_tolerance": 10},
}
HEADER = ["Rules", "Method", "Pallets", "Bound", "By volume", "Proved", "Layers", "Sheets", "Seconds"]


def compare(orders: list[Order], rules: list[str], methods: list[str], time_limit: float) -> Rows:
    """Means over the orders, for each set of rules and each method."""
    for name in rules:
        for method in methods:
            runs = [
                measure("pallets", RULES[name](order), time_limit=time_limit, **METHODS[method]) for order in orders
            ]
            plans = [run.plan for run in runs]
            pallets = [(plan.objective, plan.bound, math.ceil(plan.summary.yield_ * plan.objective)) for plan in plans]
            others = [(run.plan.summary.layers, run.plan.summary.sheets, run.seconds) for run in runs]
            proved = f"{sum(plan.optimal for plan in plans)} of {len(plans)}"
            yield [name, method, *_means(pallets, 2), proved, *_means(others, 1)]


def _means(rows: list[tuple[float, ...]], decimals: int) -> list[str]:
    return [f"{fmean(column):.{decimals}f}" for column in zip(*rows, strict=True)]


def scale(time_limit: float) -> Rows:
    """Large orders. Memory is the most that the process has had so far."""
    orders = {
        "2,000 boxes of 100 types": warehouse(100, 2000, 15, 0),
        "20,000 boxes of 300 types": warehouse(300, 20_000, 30, 0),
        "The same with `min_support` 0.7": RULES["support"](warehouse(300, 20_000, 30, 0)),
        "The same without families": without_families(warehouse(300, 20_000, 30, 0)),
        "20,000 small boxes of 300 types": warehouse(300, 20_000, 30, 0, (30, 120)),
        "200,000 boxes of 5,000 types": warehouse(5000, 200_000, 100, 0),
    }
    for name, order in orders.items():
        plan, seconds, first = measure("pallets", order, time_limit=time_limit)
        times = f"{first:.1f}", f"{seconds:.1f}"
        yield [name, f"{plan.objective:,.0f}", f"{plan.bound:,.0f}", *times, f"{peak_memory_mb():.0f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=10)
    names = parser.add_subparsers(dest="name", required=True)
    library = names.add_parser("company", help="The .pbp files of a folder.")
    library.add_argument("folder", type=Path)
    seeded = names.add_parser("warehouse", help="Seeded orders of 600 boxes of 50 types in 10 families.")
    seeded.add_argument("--seeds", type=int, default=8)
    for each in (library, seeded):
        each.add_argument("--rules", nargs="+", choices=RULES, default=["given"])
        each.add_argument("--methods", nargs="+", choices=METHODS, default=["auto"])
    names.add_parser("scale", help=scale.__doc__)
    arguments = parser.parse_args()
    if arguments.name == "scale":
        print_table(["Order", "Pallets", "Bound", "First plan, s", "End, s", "Memory, MB"], scale(arguments.time_limit))
        return
    if arguments.name == "company":
        orders = [company(path) for path in named_files(arguments.folder, "*")]
    else:
        orders = [warehouse(50, 600, 10, seed) for seed in range(arguments.seeds)]
    print_table(HEADER, compare(orders, arguments.rules, arguments.methods, arguments.time_limit))


if __name__ == "__main__":
    main()
