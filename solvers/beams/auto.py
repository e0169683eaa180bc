"""The method `auto`: the whole search of the bar engine, whose core is column generation."""

from solvers.algorithms.bars.auto import optimise
from solvers.algorithms.bars.construction.sequential_heuristic import construct
from solvers.algorithms.bars.solution import Search
from solvers.core.shortage import most_first
from solvers.core.steps import Steps


def steps(search: Search) -> Steps:
    """Cuts as much as the stock allows, at the least objective."""
    return most_first(search, construct, optimise)
