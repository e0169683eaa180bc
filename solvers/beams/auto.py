"""The method `auto`."""

from solvers.bars.auto import optimise
from solvers.bars.search import Search
from solvers.bars.shortage import most_first
from solvers.core.steps import Steps


def steps(search: Search) -> Steps:
    """Cuts the most, at the least objective."""
    return most_first(search, optimise)
