"""The method `greedy`: first-fit decreasing over counts."""

from solvers.bars.construct import construct
from solvers.bars.search import Search
from solvers.core.steps import Steps


def steps(search: Search) -> Steps:
    """One pass."""
    search.offer((yield from construct(search.problem)))
