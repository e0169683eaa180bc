"""The method `exact`: the paper's model ICP in SCIP, on maximal patterns."""

from solvers.core.scip import new_model
from solvers.core.steps import Steps
from solvers.precast.catalogue import catalogue_of
from solvers.precast.icp import IcpModel, Window, periods_to_model, with_patterns_of
from solvers.precast.search import Search
from solvers.precast.starting import starting_solution


def steps(search: Search) -> Steps:
    """One solve, from the starting solution."""
    catalogue = catalogue_of(search.plant)
    if not (start := (yield from starting_solution(search))):
        return
    search.offer(start._replace(stand_in=False))
    if search.done():
        return
    periods = periods_to_model(search, catalogue)
    yield 1000.0
    with new_model(int(search.rng.integers(2**30))) as model:
        icp = IcpModel(model, search, with_patterns_of(catalogue, start), periods, Window(frozenset(), 0, periods))
        icp.start_from(start)
        outcome, _ = icp.solve(search.raise_bound)
    search.raise_bound(icp.scale.bound(outcome, search.value))
