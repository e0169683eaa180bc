"""The method `greedy`: first-fit decreasing over counts."""

from solvers.algorithms.bars.construction.sequential_heuristic import construct
from solvers.algorithms.bars.solution import Search
from solvers.core.steps import Steps


def steps(search: Search) -> Steps:
    """Cuts the pieces in one pass."""
    search.offer((yield from construct(search.problem)))
