"""The method `auto`."""

from solvers.algorithms.bars.auto import optimise
from solvers.algorithms.bars.construction.sequential_heuristic import construct
from solvers.algorithms.bars.solution import Search
from solvers.core.shortage import most_first
from solvers.core.steps import Steps


def steps(search: Search) -> Steps:
    """Cuts the most, at the least objective."""
    return most_first(search, construct, optimise)
