"""The answer of a rebar search, and the state that holds the best answer and the bound."""

from typing import NamedTuple

from solvers.algorithms.bars.instance import Cutting, Pattern
from solvers.core.arrays import Integers
from solvers.core.search import SearchState
from solvers.rebars.components import Component
from solvers.rebars.instance import Instance

Column = tuple[int, Pattern]
"""A steel and one of its patterns."""


class Solution(NamedTuple):
    """The lots taken of each option, and for each steel a cutting of exactly the pieces that they need."""

    lots: Integers
    cuttings: tuple[Cutting, ...]
    component: Component | None = None
    """Set if the solution numbers its options and rows by another list of splits than the search's instance has."""

    def with_cutting(self, steel: int, cutting: Cutting) -> "Solution":
        """The same solution with another cutting of one steel."""
        return self._replace(cuttings=(*self.cuttings[:steel], cutting, *self.cuttings[steel + 1 :]))

    def bars(self) -> dict[Column, int]:
        """The number of bars that each pattern cuts."""
        return {(steel, p): count for steel, cutting in enumerate(self.cuttings) for p, count in cutting.items()}


class Search(SearchState[Instance, Solution]):
    """The state of the search on one rebar instance."""
