"""The method `relax_and_fix`: the strategies RF1 to RF3 of Araújo, Bonates and Prata (section 6.4).

The model ICP is solved once for each window of periods. In the window the variables are whole, after it they are
relaxed, and before it they keep the values that they had. The variables for bars are always whole.
"""

from typing import NamedTuple

from solvers.core.steps import Steps
from solvers.precast.models import timed_model
from solvers.precast.published.icp_model import IcpModel, Window, dimensions_of
from solvers.precast.published.patterns import patterns_of
from solvers.precast.published.start import offer_start
from solvers.precast.solution import Search

# Once a window has a solution, its search ends after this many nodes without a better one.
_STALL_NODES = 10


class _Strategy(NamedTuple):
    width: int
    fixes_zeros: bool


_STRATEGIES = {"rf1": _Strategy(1, True), "rf2": _Strategy(1, False), "rf3": _Strategy(3, True)}


def steps(search: Search, strategy: str) -> Steps:
    """Solves window after window. As in the paper, a window without a solution ends the method."""
    patterns = patterns_of(search.problem)
    yield from offer_start(search)
    if not search.score or search.done():
        return
    start, dimensions, (width, fixes_zeros) = search.best, dimensions_of(search, patterns), _STRATEGIES[strategy]
    window = Window({}, 0, 0)
    for first in range(0, dimensions.periods, width):
        yield 1000.0
        window, chosen = Window(window.fixed, first if fixes_zeros else 0, first + width), None
        with timed_model(search) as model:
            chosen = IcpModel(model, search, dimensions, window).solve(start, _STALL_NODES)
        if chosen is None or search.done():
            return
        window = window._replace(fixed=chosen)
