"""Rebar benchmarks. Run as `python -m benchmarks.rebars NAME`."""

import argparse

from benchmarks.measuring import Rows, measure, peak_memory_mb, print_table
from benchmarks.rebar_orders import factory, project
from solvers import SolveError
from solvers.core.plan import Plan

METHODS = (
    "auto", "exact", "arc_flow", "reflect_rounded", "column_generation", "column_generation_rounded", "genetic",
    "sequential",
)  # fmt: skip


def scale() -> Rows:
    """`auto` on ever larger schedules. Memory is the most that the process has had so far."""
    sizes = [(1, 100, 1, 10), (4, 2000, 1, 10), (3, 250, 10, 10), (2, 1000, 10, 30), (4, 10_000, 10, 120)]
    for number, marks, periods, seconds in sizes:
        plan, _, first = measure("rebars", project(number, marks, periods, 0), time_limit=seconds)
        saving = f"{plan.summary.saving / plan.summary.sequential_objective:.1%}" if plan.summary.saving else "unknown"
        yield [f"{marks:,}", periods, seconds, f"{plan.gap:.2%}", saving, f"{first:.1f}", f"{peak_memory_mb():.0f}"]


def methods() -> Rows:
    """Every method for ten seconds: how far its plan is above the best bound that any of them proved."""
    orders = [project(1, 40, 1, 0), project(1, 40, 5, 0), factory(20, 5, 5, "varied", 0)]
    plans = {method: [_plan(order, method) for order in orders] for method in METHODS}
    bounds = [max(plan.bound for plan in column if plan) for column in zip(*plans.values(), strict=True)]
    for method, own in plans.items():
        above = (
            f"{plan.objective / bound - 1:.2%}" if plan else "no plan" for plan, bound in zip(own, bounds, strict=True)
        )
        yield [f"`{method}`", *above]


def _plan(order: dict[str, object], method: str) -> Plan | None:
    try:
        return measure("rebars", order, method=method).plan
    except SolveError:
        return None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("name", choices=["scale", "methods"])
    if parser.parse_args().name == "scale":
        print_table(["Marks", "Periods", "Limit, s", "Gap", "Saving", "First plan, s", "Memory, MB"], scale())
    else:
        print_table(["Method", "40 marks", "40 marks, 5 periods", "30 products"], methods())


if __name__ == "__main__":
    main()
