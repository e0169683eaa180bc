"""The method `exact`: the model ICP of Araújo, Bonates and Prata (section 3.1), solved by SCIP on maximal patterns."""

from solvers.core.steps import Steps
from solvers.precast.models import timed_model
from solvers.precast.published.icp_model import IcpModel, Window, dimensions_of
from solvers.precast.published.patterns import patterns_of
from solvers.precast.published.start import offer_start
from solvers.precast.solution import Search


def steps(search: Search) -> Steps:
    """Solves the model from the starting solution.

    The model's unit of cost follows from the best solution. If it was too coarse to prove a far cheaper solution, the
    model is solved again from that one.
    """
    patterns = patterns_of(search.problem)
    yield from offer_start(search)
    while (before := search.score) and not search.done():
        dimensions, solved = dimensions_of(search, patterns), False
        yield 1000.0
        with timed_model(search) as model:
            IcpModel(model, search, dimensions, Window({}, 0, dimensions.periods)).solve(search.best)
            solved = model.scip.getStatus() == "optimal"
        if not solved or search.score == before:
            return
