"""The method `greedy`: EPMH, the extreme points heuristic of Silveira's thesis, chapter 4."""

from solvers.core.steps import Steps
from solvers.pallets.layering import Builder
from solvers.pallets.search import Search


def steps(search: Search) -> Steps:
    """One pass."""
    builder = Builder(search)
    yield from builder.build(builder.first_recipe())
    builder.offer()
