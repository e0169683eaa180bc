"""Short ways to write rebar orders in tests."""

import numpy as np

from solvers import SolveError
from solvers.core.run import Run
from solvers.core.tracker import Tracker
from solvers.rebars import solve
from solvers.rebars.solution import Search

METHODS = ("auto", "exact", "arc_flow", "reflect_rounded", "column_generation", "column_generation_rounded", "genetic")


def bars(diameter, **fields):
    return {"id": f"d{diameter}", "diameter": diameter, "length": 12, "cost": diameter**2} | fields


def mark(diameter, length, quantity=1, **fields):
    return {"diameter": diameter, "length": length, "quantity": quantity} | fields


def order_of(stock, marks, **fields):
    return {"unit": "m", "stock": stock, "marks": marks} | fields


# Table 3.1 of Altinpulluk: the 2 m bars fit the offcuts of the thinner steel.
OFFCUTS = order_of([bars(12), bars(14)], [mark(12, 3, 6), mark(12, 7, 6), mark(14, 2, 3)], max_diameter_change=4)
POLES = {
    "id": "pole",
    "quantity": 5,
    "modes": [{"id": "A", "bars": [mark(14, 6, 4)]}, {"id": "B", "bars": [mark(12, 6, 4), mark(12, 2.8, 2)]}],
}


def search_on(instance, seed=0):
    """A search with no time limit to speak of, for tests that take a fixed number of its steps."""
    return Search(instance, Tracker(Run(3600), 0, None, None), np.random.default_rng(seed))


def result_of(steps):
    """Takes all the steps of a search, and returns what they end in."""
    try:
        while True:
            next(steps)
    except StopIteration as end:
        return end.value


def solved(order, method="auto", **options):
    """Solves the order with so long a time limit that the search ends by itself, even on a busy machine."""
    return solve(order | {"options": {"method": method, "time_limit": 600, **options}})


def outcome(order, method="auto"):
    """The plan, or the code of the error."""
    try:
        return solved(order, method)
    except SolveError as error:
        return error.code
