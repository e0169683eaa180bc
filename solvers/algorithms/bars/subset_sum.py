"""Subset sum by dynamic programming: the loads that a few pieces can make."""

from collections.abc import Sequence

from solvers.algorithms.bars.instance import Cuts, Instance

MOST_LOADS = 400


def reachable_loads(problem: Instance, choices: Sequence[tuple[int, Sequence[int]]]) -> dict[int, Cuts]:
    """Returns one way to reach each load, taking each item in one of its given quantities.

    Past `MOST_LOADS` only some are kept, the lightest always among them.
    """
    loads: dict[int, Cuts] = {0: ()}
    for item, quantities in choices:
        weight, some = problem.weights[item], quantities[:: 1 + len(quantities) // MOST_LOADS]
        if len(loads) * len(some) > 2 * MOST_LOADS:
            loads = {load: loads[load] for load in sorted(loads)[:: len(loads) * len(some) // MOST_LOADS]}
        loads = {load + n * weight: (*cuts, (item, n)) if n else cuts for n in some for load, cuts in loads.items()}
    return loads
