"""Rebar benchmarks. Run as `python -m benchmarks.rebars NAME`."""

import argparse
from statistics import median

from benchmarks.measuring import Rows, measure, peak_memory_mb, print_table
from benchmarks.rebar_orders import factory, lapped_project, project, remnant_yard
from solvers.rebars import RebarPlan

METHODS = (
    "auto", "exact", "arc_flow", "reflect_rounded", "column_generation", "column_generation_rounded", "genetic",
    "sequential",
)  # fmt: skip


def scale() -> Rows:
    """`auto` on ever larger schedules. Memory is the most that the process has had so far."""
    sizes = [(1, 100, 1, 10), (4, 2000, 1, 10), (3, 250, 10, 10), (2, 1000, 10, 30), (4, 10_000, 10, 120)]
    for number, marks, periods, seconds in sizes:
        plan, _, first = measure("rebars", project(number, marks, periods, 0), time_limit=seconds)
        saving = _saving(plan)
        yield [f"{marks:,}", periods, seconds, f"{plan.gap:.2%}", saving, f"{first:.1f}", f"{peak_memory_mb():.0f}"]


def laps() -> Rows:
    """`auto` on schedules with lapped marks. The gap is to a bound that holds for all segment lengths."""
    for marks, lapped, periods, seconds in [(10, 5, 1, 10), (100, 20, 1, 10), (100, 20, 5, 10), (1000, 200, 1, 30)]:
        plan = measure("rebars", lapped_project(marks, lapped, periods, 0), time_limit=seconds).plan
        yield [f"{marks:,}", lapped, periods, 0, seconds, f"{plan.gap:.2%}", _saving(plan)]
    for marks in (0, 30):
        plan = measure("rebars", remnant_yard(marks, 30, 300, 0)).plan
        yield [marks, 30, 1, 300, 10, f"{plan.gap:.2%}", _saving(plan)]


def _saving(plan: RebarPlan) -> str:
    saving, baseline = plan.summary.saving, plan.summary.sequential_objective
    return "unknown" if saving is None or not baseline else f"{saving / baseline:.1%}"


def methods() -> Rows:
    """Every method for ten seconds with three seeds: how far its median plan is above the best bound of any run."""
    orders = [project(1, 40, 1, 0), project(1, 40, 5, 0), factory(20, 5, 5, "varied", 0)]
    columns = []
    for order in orders:
        plans = [[measure("rebars", order, method=method, seed=seed).plan for seed in range(3)] for method in METHODS]
        bound = max(plan.bound for own in plans for plan in own)
        columns.append([f"{median(plan.objective for plan in own) / bound - 1:.2%}" for own in plans])
    return ([f"`{method}`", *cells] for method, *cells in zip(METHODS, *columns, strict=True))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("name", choices=["scale", "laps", "methods"])
    if (name := parser.parse_args().name) == "scale":
        print_table(["Marks", "Periods", "Limit, s", "Gap", "Saving", "First plan, s", "Memory, MB"], scale())
    elif name == "laps":
        print_table(["Other marks", "Lapped marks", "Periods", "Remnants", "Limit, s", "Gap", "Saving"], laps())
    else:
        print_table(["Method", "40 marks", "40 marks, 5 periods", "30 products"], methods())


if __name__ == "__main__":
    main()
