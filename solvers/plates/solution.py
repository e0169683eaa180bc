"""The search's answer for one material, and the state of that search."""

from collections import Counter
from typing import Any

from solvers.core.search import SearchState
from solvers.plates.instance import Instance, Layout

Solution = Counter[Layout]
"""How many plates are cut by each layout."""


class Search(SearchState[Instance, Solution]):
    """The best solution and bound for one material."""

    def __init__(self, instance: Instance, *others: Any) -> None:
        super().__init__(instance, *others)
        self.bound = instance.least_value

    def raise_gain_bound(self, gain: float) -> None:
        """Takes a proof that no better solution holds pieces worth more than `gain`. Pieces must be optional."""
        self.raise_bound(float(self.problem.offset) - gain * (1 + 1e-12))

    @property
    def gain(self) -> float:
        """The value of the pieces in the best solution. Pieces must be optional."""
        return float(self.problem.offset) - self.value if self.score else 0.0
