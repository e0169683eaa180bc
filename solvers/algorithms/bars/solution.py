"""The state of the search on one cutting problem."""

from collections.abc import Callable

from solvers.algorithms.bars.instance import Cutting, Instance
from solvers.core.search import SearchState
from solvers.core.steps import Steps


class Search(SearchState[Instance, Cutting]):
    """Holds the best cutting and the bound. Until a cutting is found, `best` is the empty one."""

    best: Cutting = {}  # noqa: RUF012


Method = Callable[[Search], Steps]
