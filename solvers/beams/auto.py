"""The method `auto`."""

from solvers.bars.auto import optimise
from solvers.bars.construct import construct
from solvers.bars.search import Search
from solvers.core.shortage import most_first
from solvers.core.steps import Steps


def steps(search: Search) -> Steps:
    """Cuts the most, at the least objective."""
    return most_first(search, construct, optimise)
