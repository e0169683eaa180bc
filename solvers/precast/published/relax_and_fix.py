"""The method `relax_and_fix`: the strategies RF1 to RF3 of Araújo, Bonates and Prata (section 6.4).

The model ICP is solved once for each window of periods. In the window the variables are whole, after it they are
relaxed, and before it they keep the values that they had. The variables for bars are always whole.
"""

from typing import NamedTuple

from solvers.core.scip import new_model
from solvers.core.steps import Steps
from solvers.precast.published.icp_model import IcpModel, Window, periods_to_model, with_patterns_of
from solvers.precast.published.patterns import patterns_of
from solvers.precast.published.start import starting_solution
from solvers.precast.solution import Search

# A window's search ends after this many nodes without a better solution.
_STALL_NODES = 10


class _Strategy(NamedTuple):
    width: int
    fixes_zeros: bool


_STRATEGIES = {"rf1": _Strategy(1, True), "rf2": _Strategy(1, False), "rf3": _Strategy(3, True)}


def steps(search: Search, strategy: str) -> Steps:
    """As in the paper, a window without a solution ends the method."""
    patterns = patterns_of(search.problem)
    if not (start := (yield from starting_solution(search))):
        return
    search.offer(start)
    search.mark_start()
    if search.done():
        return
    periods, (width, fixes_zeros) = periods_to_model(search, patterns), _STRATEGIES[strategy]
    patterns, window = with_patterns_of(patterns, start), Window(frozenset(), 0, 0)
    for first in range(0, periods, width):
        yield 1000.0
        window = window._replace(first=first * fixes_zeros, relaxed=first + width)
        with new_model(int(search.rng.integers(2**30))) as model:
            model.setParam("limits/stallnodes", _STALL_NODES)
            icp = IcpModel(model, search, patterns, periods, window)
            icp.start_from(start)
            # Nothing is fixed in the first window, so that model is a relaxation and its bound is valid.
            outcome, chosen = icp.solve(None if first else search.raise_bound)
        if not first:
            search.raise_bound(icp.scale.bound(outcome, search.value))
        if chosen is None or search.done():
            return
        window = window._replace(fixed=frozenset(chosen))
