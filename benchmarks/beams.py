"""Beam benchmarks. Run as `python -m benchmarks.beams NAME`."""

import argparse
import math
from pathlib import Path
from statistics import fmean

from benchmarks.beam_orders import (
    PAPER_CLASSES,
    classic,
    mitred_workshop,
    paper_class,
    pattern_test,
    planted_frames,
    workshop,
)
from benchmarks.measuring import Order, Rows, measure, named_files, peak_memory_mb, print_table

METHODS = ("auto", "genetic", "greedy")


def classes(seeds: int) -> Rows:
    """Mean scrap by class. Only orders that `greedy` completes are kept."""
    means = []
    for number in PAPER_CLASSES:
        orders = (paper_class(number, seed) for seed in range(10 * seeds))
        usable = [order for order in orders if _coverable(order)][:seeds]
        runs = [[measure("beams", order, method=method) for order in usable] for method in METHODS]
        means.append([fmean(run.plan.summary.scrap for run in own) for own in runs])
        proved = f"{sum(run.plan.optimal for run in runs[0])} of {len(usable)}"
        seconds = [f"{fmean(run.seconds for run in own):.2f}" for own in runs[:2]]
        yield [number, *(f"{mean:.1f}" for mean in means[-1]), proved, *seconds]
    yield ["all", *(f"{fmean(column):.1f}" for column in zip(*means, strict=True)), "", "", ""]


def _coverable(order: Order) -> bool:
    """Whether even `greedy` cuts everything, so that all methods are compared on complete plans."""
    return not measure("beams", order | {"allow_unmet": True}, method="greedy").plan.unmet


def scale() -> Rows:
    """Large orders at the default time limit. Memory is the most that the process has had so far."""
    orders = {
        "100 lengths, 3 bars, 50 remnants": workshop(100, 0, remnants=50),
        "300 lengths, 3 bars, 150 remnants": workshop(300, 0, remnants=150),
        "2,000 lengths, 3 bars, 1,000 remnants": workshop(2000, 0, remnants=1000),
        "2,000 lengths, 1 bar": workshop(2000, 0, bars=(12000,)),
        "2,000 lengths near a third of 1 bar": workshop(2000, 0, (3000, 5200), (12000,)),
        "2,000 lengths with six decimals, 1 bar": workshop(2000, 0, (300, 5000), (6000,), decimals=6),
        "19,000 lengths, 3 bars, 900 remnants": workshop(19_000, 0, remnants=900, decimals=1),
    }
    return _sized(orders)


def mitres() -> Rows:
    """Mitred orders at the default time limit. Memory is the most that the process has had so far."""
    orders = {
        "130 lines, planted with 0.5% to spare": planted_frames(30, 0)[0],
        "100 lines, five angles, all flips": mitred_workshop(100, 0),
        "100 lines, five angles, no flips": mitred_workshop(100, 0, flips=()),
        "1,000 lines, five angles, all flips": mitred_workshop(1000, 0),
        "1,000 lines, five angles, no flips": mitred_workshop(1000, 0, flips=()),
        "1,000 lines, 121 angles, all flips": mitred_workshop(1000, 0, angles=range(-60, 61)),
        "1,000 short lines, five angles, all flips": mitred_workshop(1000, 0, span=(200, 1200)),
    }
    return _sized(orders)


def _sized(orders: dict[str, Order]) -> Rows:
    for name, order in orders.items():
        plan, seconds, first = measure("beams", order)
        pieces = f"{plan.summary.pieces:,}"
        yield [name, pieces, f"{plan.gap:.3%}", f"{first:.1f}", f"{seconds:.1f}", f"{peak_memory_mb():.0f}"]


def library(folder: Path) -> Rows:
    """The files of a folder, in BPPLIB's cutting stock format."""
    for path in named_files(folder, "*"):
        plan, seconds, _ = measure("beams", classic(path))
        yield [path.stem, f"{plan.objective:.0f}", f"{plan.bound:.0f}", f"{seconds:.2f}"]


def setups(folder: Path) -> Rows:
    """The PRX files of a folder, from Goulimis's test set for pattern reduction, at 30 s."""
    for path in named_files(folder, "*"):
        order = pattern_test(path)
        plan, width = measure("beams", order, time_limit=30).plan, order["stock"][0]["length"]
        least = math.ceil(plan.summary.piece_length / width)
        yield [path.stem, len(order["pieces"]), least, plan.summary.bars, plan.summary.patterns]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    names = parser.add_subparsers(dest="name", required=True)
    names.add_parser("classes", help=classes.__doc__).add_argument("--seeds", type=int, default=8)
    names.add_parser("scale", help=scale.__doc__)
    names.add_parser("library", help=library.__doc__).add_argument("folder", type=Path)
    names.add_parser("mitres", help=mitres.__doc__)
    names.add_parser("setups", help=setups.__doc__).add_argument("folder", type=Path)
    arguments = parser.parse_args()
    if arguments.name == "classes":
        print_table(["Class", *METHODS, "auto proved", "auto, s", "genetic, s"], classes(arguments.seeds))
    elif arguments.name in ("scale", "mitres"):
        rows = scale() if arguments.name == "scale" else mitres()
        print_table(["Order", "Pieces", "Gap", "First plan, s", "End, s", "Memory, MB"], rows)
    elif arguments.name == "setups":
        print_table(["Instance", "Lengths", "Least bars", "Bars", "Patterns"], setups(arguments.folder))
    else:
        print_table(["Instance", "Bars", "Bound", "Seconds"], library(arguments.folder))


if __name__ == "__main__":
    main()
