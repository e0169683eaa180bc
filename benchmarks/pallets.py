"""Pallet benchmarks. Run as `python -m benchmarks.pallets NAME`."""

import argparse
import json
from pathlib import Path
from statistics import fmean

from benchmarks.measuring import Measurement, Order, Rows, measure, named_files, peak_memory_mb, print_table
from benchmarks.pallet_orders import company, container, freely, warehouse, without_families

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
    "free": freely,
    "no-families": without_families,
    "no-families-10mm": lambda order: without_families(order) | {"height_tolerance": 10},
}
# The mean pallets and seconds of each method on the company orders, from Table 7.1 of Silveira's thesis.
THESIS = {
    "greedy": ("11.29", "0.03"),
    "grasp": ("10.80", "300"),
    "mmepmh": ("10.33", "3.69"),
    "mmgrep": ("10.33", "300"),
    "epfull": ("10.13", "185"),
    "matheuristic": ("9.97", "900"),
}
SHEETS = "Layers that need a sheet"


def by_method(orders: list[Order], methods: list[str], time_limit: float) -> Rows:
    """Yields each method's means over the company orders, beside the thesis's."""
    for method in methods:
        runs = [measure("pallets", order, time_limit=time_limit, **METHODS[method]) for order in orders]
        pallets, sheets = _pallets_and_sheets(runs)
        proved, seconds = f"{sum(run.plan.optimal for run in runs)} of {len(runs)}", fmean(run.seconds for run in runs)
        yield [f"`{method}`", pallets, proved, sheets, f"{seconds:.1f}", *THESIS.get(method, ("", ""))]


def by_rules(orders: list[Order], rules: list[str], time_limit: float) -> Rows:
    """Yields the means of `auto` over the orders for each set of rules."""
    for name in rules:
        runs = [measure("pallets", RULES[name](order), time_limit=time_limit) for order in orders]
        yield [f"`{name}`", *_pallets_and_sheets(runs)]


def _pallets_and_sheets(runs: list[Measurement]) -> tuple[str, str]:
    return f"{fmean(run.plan.objective for run in runs):.2f}", f"{fmean(run.plan.summary.sheets for run in runs):.1f}"


def by_folder(folders: list[Path], stacking: str, time_limit: float) -> Rows:
    """Yields the totals of each folder's orders, which are in Offcut's JSON."""
    for folder in folders:
        orders = [json.loads(path.read_text()) | {"stacking": stacking} for path in named_files(folder, "*")]
        plans = [measure("pallets", order, time_limit=time_limit).plan for order in orders]
        heights = [sum(pallet.height for pallet in plan.pallets) for plan in plans]
        fills = [
            plan.summary.yield_ * plan.objective * order["pallet"]["max_height"] / height
            for order, plan, height in zip(orders, plans, heights, strict=True)
        ]
        totals = sum(plan.objective for plan in plans), sum(plan.bound for plan in plans), sum(heights)
        yield [folder.name, stacking, *(f"{total:,.0f}" for total in totals), f"{fmean(fills):.1%}"]


def by_container(folder: Path, time_limit: float) -> Rows:
    """Yields the fill of each container, and the mean."""
    fills = []
    for path in named_files(folder, "*_items"):
        order = container(path)
        fills.append(measure("pallets", order, time_limit=time_limit).plan.summary.yield_)
        yield [path.stem.removesuffix("_items"), len(order["boxes"]), f"{fills[-1]:.1%}"]
    yield ["Mean", "", f"{fmean(fills):.1%}"]


def scale(stacking: str, time_limit: float) -> Rows:
    """Yields the figures of large seeded orders. Memory is the most that the process has had so far."""
    large = warehouse(300, 20_000, 30, 0)
    orders = {"500 boxes of 100 types": warehouse(100, 500, 15, 0)} if stacking == "free" else {}
    orders |= {"2,000 boxes of 100 types": warehouse(100, 2000, 15, 0), "20,000 boxes of 300 types": large}
    if stacking == "free":
        orders["20,000 boxes of 19,000 types"] = warehouse(19_000, 20_000, 30, 0)
    else:
        orders["The same with `min_support` 0.7"] = RULES["support"](large)
        orders["The same without families"] = without_families(large)
    orders["20,000 small boxes of 300 types"] = warehouse(300, 20_000, 30, 0, (30, 120))
    orders["200,000 boxes of 5,000 types"] = warehouse(5000, 200_000, 100, 0)
    for name, order in orders.items():
        plan, seconds, first = measure("pallets", order | {"stacking": stacking}, time_limit=time_limit)
        times = f"{first:.1f}", f"{seconds:.1f}"
        yield [name, f"{plan.objective:,.0f}", f"{plan.bound:,.0f}", *times, f"{peak_memory_mb():.0f}"]


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=10)
    names = parser.add_subparsers(dest="name", required=True)
    methods = names.add_parser("company", help="The methods on the .pbp files of a folder.")
    methods.add_argument("--methods", nargs="+", choices=METHODS, default=["auto"])
    rules = names.add_parser("rules", help="auto under other rules, on the .pbp files of a folder or on seeded orders.")
    rules.add_argument("folder", type=Path, nargs="?")
    rules.add_argument("--rules", nargs="+", choices=RULES, default=list(RULES))
    containers = names.add_parser("containers", help="The files NAME_items.csv and NAME_bins.csv of a folder.")
    for each in (methods, containers):
        each.add_argument("folder", type=Path)
    orders = names.add_parser("orders", help="Folders of orders in JSON.")
    orders.add_argument("folders", type=Path, nargs="+")
    for each in (orders, names.add_parser("scale", help="Large seeded orders.")):
        each.add_argument("--stacking", choices=["free", "layers"], default="free")
    return parser.parse_args()


def main() -> None:
    given = _arguments()
    limit = given.time_limit
    if given.name == "scale":
        print_table(
            ["Order", "Pallets", "Bound", "First plan, s", "End, s", "Memory, MB"], scale(given.stacking, limit)
        )
    elif given.name == "orders":
        header = ["Orders", "Stacking", "Pallets", "Bound", "Sum of heights", "Fill up to the top"]
        print_table(header, by_folder(given.folders, given.stacking, limit))
    elif given.name == "containers":
        print_table(["Container", "Box types", "Fill"], by_container(given.folder, limit))
    elif given.name == "company":
        header = ["Method", "Pallets", "Proved", SHEETS, "Seconds", "Thesis: pallets", "Thesis: seconds"]
        print_table(header, by_method(list(map(company, named_files(given.folder, "*"))), given.methods, limit))
    else:
        seeded = (warehouse(50, 600, 10, seed) for seed in range(8))
        orders = list(map(company, named_files(given.folder, "*")) if given.folder else seeded)
        print_table(["Rules", "Pallets", SHEETS], by_rules(orders, given.rules, limit))


if __name__ == "__main__":
    main()
