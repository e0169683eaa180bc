"""The best loads that the searches for free stacking have found."""

import math
from collections.abc import Sequence

from solvers.pallets.auto.free.goal import counts_of
from solvers.pallets.free.instance import FreeInstance
from solvers.pallets.free.loads import Load, finish_load, new_pile
from solvers.pallets.solution import Search, Solution

# Boxes that take more than this share of the pallets' room will seldom all fit.
_CROWDED = 0.9


class Incumbent:
    """Keeps the best loads, and offers them to the search.

    Unlike the search, it also keeps loads that leave boxes out when the order does not allow that.
    """

    def __init__(self, search: Search, instance: FreeInstance) -> None:
        self.search, self.instance = search, instance
        self.pile = new_pile(instance, search.rng)
        self.mean_mass = instance.count * float(instance.rules["mean_mass"]) / search.bounds.pallets
        """The mass of a pallet if the bound were met."""
        crowded = instance.volume > _CROWDED * instance.most_pallets * instance.room
        self.by_volume = search.short or (instance.order.allow_unmet and crowded)
        """Whether boxes will most likely stay out, so that a box counts by its volume and not by how awkward it is."""
        self.loads: list[Load] = []
        self.rank = (instance.volume + 1, 0, 0)
        """The unmet volume, the number of pallets and the sum of the loads' heights."""
        self.cost = math.inf

    @property
    def complete(self) -> bool:
        """Whether every box is loaded."""
        return not self.rank[0]

    def offer(self, loads: Sequence[Load]) -> None:
        """Keeps the loads if they are better. Empty ones are left out, and the highest come first."""
        instance, loads = self.instance, sorted((load for load in loads if load.height), key=lambda load: -load.height)
        loaded = counts_of(instance, loads)
        rank = instance.volume_of(instance.boxes["quantity"] - loaded), len(loads), sum(load.height for load in loads)
        if rank > self.rank:
            return
        for load in loads:
            if math.isnan(load.cost):
                finish_load(self.pile, load, self.mean_mass)
        cost = round(1e6 * math.fsum(load.cost for load in loads))
        if (rank, cost) < (self.rank, self.cost):
            self.loads, self.rank, self.cost = loads, rank, cost
            self.search.offer(Solution(loaded, len(loads), (rank[2], cost), tuple(loads)))
