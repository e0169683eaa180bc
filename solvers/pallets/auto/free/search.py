"""The method `auto` for free stacking: beam search over blocks, and ruin and recreate of single boxes.

After a greedy first plan, four searches take turns. One builds whole solutions, one works on a pallet fewer than the
best has, one on lower loads, and one polishes the best loads.
"""

from solvers.core.steps import Steps, favoured, interleave, limited, until
from solvers.pallets.auto.free.beam_search.search import BeamSearch
from solvers.pallets.auto.free.beam_search.units import all_units
from solvers.pallets.auto.free.goal_driven import GoalDriven
from solvers.pallets.auto.free.incumbent import Incumbent
from solvers.pallets.auto.free.sequential import Sequential
from solvers.pallets.free.bounds import may_fit_under
from solvers.pallets.free.instance import FreeInstance
from solvers.pallets.solution import Search

# An order counts as mixed with up to so many boxes on each of so many pallets. Single boxes then do better than blocks.
_FEW_BOXES, _FEW_PALLETS = 60, 6
# The shares of the work that go to fewer pallets, to lower loads and to the polish.
_FEWER, _LOWER, _POLISH = 0.8, 0.3, 0.02
# Beside those, the share for whole solutions, and the part of a goal's work that goes to single boxes: for mixed
# orders, for one pallet that cannot take all, and for other orders.
_MIXED, _CONTAINER, _LARGE = (0.03, 0.85), (8.0, 0.5), (2.5, 0.5)
# The search gives up after this much work without a better plan, times the cube of the order's size.
_PATIENCE = 1000.0
# The work for the last polish: for each box, and at most.
_POLISH_A_BOX, _MOST_POLISH = 5000.0, 300_000.0


def stack_freely(search: Search) -> Steps:
    """Builds a first solution greedily, and improves it until that is proved or has long been in vain."""
    instance = search.problem
    assert isinstance(instance, FreeInstance)
    units, slots = yield from all_units(instance)
    incumbent = Incumbent(search, instance)
    beam = BeamSearch(instance, units, slots, search.rng, incumbent.by_volume)
    worths = instance.boxes["volume"] / instance.room if incumbent.by_volume else instance.boxes["worth"]
    sequential = Sequential(incumbent, beam, worths)
    loads = yield from sequential.build(worths, beam.style(1, varied=False, bold=False))
    if not loads:
        return
    pallets = min(len(loads), search.bounds.pallets)
    mixed = sum(len(load.placements) for load in loads) <= _FEW_BOXES * pallets and pallets <= _FEW_PALLETS
    whole, single = _MIXED if mixed else _CONTAINER if incumbent.by_volume and pallets == 1 else _LARGE
    goals = GoalDriven(sequential, single)
    budget = 1e6 * instance.order.options.time_limit * whole / (whole + _FEWER + _LOWER + _POLISH)
    patience = _Patience(incumbent)
    searches = [
        (whole, sequential.passes(budget, goals.consider)),
        (_FEWER, goals.reduce()),
        (_LOWER, goals.lower()),
        (_POLISH, goals.polish()),
    ]
    yield from until(patience.is_over, interleave(favoured(share, patience.watch(steps)) for share, steps in searches))
    yield from limited(min(_MOST_POLISH, _POLISH_A_BOX * instance.count), goals.polish())


class _Patience:
    """Says when the search should end. It counts the work since the last plan with fewer pallets or lower loads."""

    def __init__(self, incumbent: Incumbent) -> None:
        self.incumbent, self.instance = incumbent, incumbent.instance
        self.rank: tuple[int, ...] = ()
        self.idle, self.lowest = 0.0, False

    def watch(self, steps: Steps) -> Steps:
        """Passes the steps on, and counts their work."""
        for work in steps:
            self.idle += work
            yield work

    def is_over(self) -> bool:
        """Once only the heights are open, many equal boxes count as a few: they have far fewer arrangements."""
        instance, content = self.instance, self.incumbent.search.tracker.content
        if self.rank != self.incumbent.rank:
            unmet, pallets, height = self.rank = self.incumbent.rank
            self.idle = 0.0
            self.lowest = not unmet and pallets == 1 and (height == 1 or not may_fit_under(instance, height - 1))
        size = min(instance.count, 4 * len(instance.lines) + 4) if content else instance.count
        return self.lowest or (content and instance.order.options.gap > 0) or self.idle > _PATIENCE * size**3
