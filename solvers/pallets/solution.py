"""A solution, and the state of the search for the best one."""

from typing import Any, NamedTuple

from solvers.core.arrays import Integers
from solvers.core.errors import SolveError
from solvers.core.search import SearchState
from solvers.pallets.bounds import Bounds
from solvers.pallets.instance import Instance


class Solution(NamedTuple):
    """Loaded pallets, with the figures by which solutions are compared."""

    loaded: Integers
    """How many boxes of each of the instance's lines are on the pallets."""
    pallets: int
    preferences: tuple[int, ...]
    """These decide between solutions with equally many pallets, and less is better."""
    loading: Any
    """Where each box stands, in the form that the plan's writer takes."""


class Search(SearchState[Instance, Solution]):
    """Keeps the best solution and the bound, and passes both on to the tracker."""

    bounds: Bounds

    def adopt_bounds(self, bounds: Bounds) -> None:
        """Starts from the quick bounds. Raises `SolveError` if they prove that the pallets are too few."""
        self.bounds, instance = bounds, self.problem
        if instance.order.allow_unmet:
            self.raise_unmet_bound(instance.volume - bounds.volume_on(instance.most_pallets))
        elif self.short:
            raise SolveError(
                "infeasible",
                f"The boxes need at least {bounds.pallets:,} pallets because of {bounds.reason}; pallet.quantity is "
                f"{instance.most_pallets:,}. Add pallets, or set allow_unmet to load what can be loaded.",
            )
        else:
            self.adopt_bound(bounds.pallets)

    @property
    def short(self) -> bool:
        """Whether it is proved that some boxes must stay out."""
        return self.bounds.pallets > self.problem.most_pallets

    @property
    def complete(self) -> bool:
        """Whether there is a solution that loads every box."""
        return self.score is not None and not self.score.unmet

    def _tell(self) -> None:
        """Gives the tracker the best solution, and the bound for plans that load at least as much as it does."""
        if score := self.score:
            bounds, volume = self.bounds, self.problem.volume - score.unmet
            self.bound = max(self.bound, bounds.pallets_for(volume) if score.unmet else bounds.pallets)
            self.tracker.offer(self.best, score)
        self.tracker.raise_bound(self.bound, self.unmet_bound)
