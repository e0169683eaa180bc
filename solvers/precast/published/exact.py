"""The method `exact`: the model ICP of Araújo, Bonates and Prata (section 3.1), solved by SCIP on maximal patterns."""

from solvers.core.scip import new_model
from solvers.core.steps import Steps
from solvers.precast.published.icp_model import IcpModel, Window, periods_to_model, with_patterns_of
from solvers.precast.published.patterns import patterns_of
from solvers.precast.published.start import starting_solution
from solvers.precast.solution import Search


def steps(search: Search) -> Steps:
    """Solves the model once, from the starting solution."""
    patterns = patterns_of(search.problem)
    if not (start := (yield from starting_solution(search))):
        return
    search.offer(start)
    search.mark_start()
    if search.done():
        return
    periods = periods_to_model(search, patterns)
    yield 1000.0
    with new_model(int(search.rng.integers(2**30))) as model:
        icp = IcpModel(model, search, with_patterns_of(patterns, start), periods, Window(frozenset(), 0, periods))
        icp.start_from(start)
        outcome, _ = icp.solve(search.raise_bound)
    search.raise_bound(icp.scale.bound(outcome, search.value))
