"""The search on one cutting problem."""

from collections.abc import Callable

from solvers.algorithms.bars.instance import Cutting, Instance
from solvers.core.search import SearchState
from solvers.core.steps import Steps


class Search(SearchState[Instance, Cutting]):
    """Until there is a cutting, `best` cuts nothing."""

    best: Cutting = {}  # noqa: RUF012


Method = Callable[[Search], Steps]
