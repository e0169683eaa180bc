"""The search on one cutting problem."""

from collections.abc import Callable

from solvers.bars.problem import Cutting, Problem
from solvers.core.search import Searching
from solvers.core.steps import Steps


class Search(Searching[Problem, Cutting]):
    """Until there is a cutting, `best` cuts nothing."""

    best: Cutting = {}  # noqa: RUF012


Method = Callable[[Search], Steps]
