"""Goal-driven search (Gardeyn and Wauters, 2022): it sets a goal just beyond the best plan, and works towards it.

A goal is worked on with blocks and with single boxes in turn.
"""

from solvers.core.steps import Steps
from solvers.pallets.auto.free.goal import Goal, counts_of
from solvers.pallets.auto.free.ruin_and_recreate.search import RuinAndRecreate
from solvers.pallets.auto.free.sequential import Sequential
from solvers.pallets.free.loads import NO_LOAD, Load, cut_down, work_done

# Temperatures are in the worth of an average box. Each attempt at a goal cools from the first to the second.
_HOT, _COLD = 0.3, 0.05
# The work of the first attempt at lower loads. After each failure it grows by a factor, up to a limit.
_FIRST_ATTEMPT, _GROWTH, _LONGEST_ATTEMPT = 50_000.0, 1.3, 1_000_000.0
# The work in which the search for fewer pallets cools, before it starts hot again.
_CYCLE = 250_000.0
# The temperature of the polish, in units of a load's cost.
_POLISHING = 0.0005


class GoalDriven:
    """The searches that start from the incumbent. Ruin and recreate gets `single_share` of a goal's work."""

    def __init__(self, sequential: Sequential, single_share: float) -> None:
        self.sequential, self.single_share, self.worths = sequential, single_share, sequential.worths
        self.incumbent, self.instance, self.rng = sequential.incumbent, sequential.instance, sequential.rng
        self.annealer = RuinAndRecreate(self.instance, self.rng)
        self.mean_worth = float(self.worths @ self.instance.boxes["quantity"]) / self.instance.count
        self.height = int(self.instance.rules["height"])
        self.fewer: Goal | None = None
        """The goal of loading all boxes on fewer pallets, or on those that there are."""

    def _wanted(self) -> int:
        """Returns the number of pallets that the goal `fewer` should have."""
        pallets = self.incumbent.rank[1]
        return pallets - 1 if self.incumbent.complete else min(pallets + 1, self.instance.most_pallets)

    def consider(self, loads: list[Load]) -> None:
        """Makes the fullest of the loads the goal `fewer`, if they leave less out than it does."""
        if wanted := self._wanted():
            fullest = sorted(loads, key=lambda load: -load.worth)[:wanted]
            goal = Goal(
                self.instance, fullest + [NO_LOAD] * (wanted - len(fullest)), [self.height] * wanted, self.worths
            )
            goal.price_rate = 0.0 if self.incumbent.by_volume else 1.0
            if not self.fewer or len(self.fewer.loads) != wanted or (goal.left - self.fewer.left) @ self.worths < 0:
                self.fewer = goal

    def reduce(self) -> Steps:
        """Works on the goal `fewer`, as long as the bounds leave room for it."""
        spent = 0.0
        while not self.incumbent.search.tracker.content:
            if not self.fewer or len(self.fewer.loads) != self._wanted():
                self.consider(self.incumbent.loads)
            assert self.fewer
            for work in self._step(self.fewer, spent / _CYCLE % 1, self.incumbent.rank[0]):
                spent += work
                yield work

    def lower(self) -> Steps:
        """Tries ceilings whose sum is less than the incumbent's heights, with new ones after each attempt."""
        incumbent, patience = self.incumbent, _FIRST_ATTEMPT
        while True:
            rank, spent, goal = incumbent.rank, 0.0, self._under(self._lower_ceilings())
            while incumbent.rank == rank and spent < patience and not goal.reached:
                for work in self._step(goal, spent / patience, 0):
                    spent += work
                    yield work
            if goal.reached:
                incumbent.offer(goal.loads)
            if incumbent.rank == rank:
                patience = min(_LONGEST_ATTEMPT, patience * _GROWTH)
            yield 50 + 20.0 * len(goal.loads)

    def _lower_ceilings(self) -> list[int]:
        """Lowers the lowest load or any. Another may grow, if this one is lowered by as much again."""
        ceilings, rng = [load.height for load in self.incumbent.loads], self.rng
        lowered, raised = rng.integers(len(ceilings), size=2).tolist()
        lowered = len(ceilings) - 1 if rng.random() < 0.5 else lowered
        if raised != lowered and rng.random() < 0.5:
            drawn = int(2 * rng.random() * self.instance.rules["mean_height"])
            shift = min(drawn, self.height - ceilings[raised], ceilings[lowered] - 1)
            ceilings[raised], ceilings[lowered] = ceilings[raised] + shift, ceilings[lowered] - shift
        ceilings[lowered] -= 1
        return ceilings

    def _under(self, ceilings: list[int]) -> Goal:
        """Returns the goal of loading the incumbent's boxes, and no others, under these ceilings."""
        instance, loads = self.instance, self.incumbent.loads
        cut = [cut_down(self.incumbent.pile, load, ceiling) for load, ceiling in zip(loads, ceilings, strict=True)]
        goal = Goal(instance, cut, ceilings, self.worths)
        goal.left -= instance.boxes["quantity"] - counts_of(instance, loads)
        return goal

    def _step(self, goal: Goal, cooled: float, unmet: int) -> Steps:
        """Works on the goal for a moment, and offers its loads if they leave less than `unmet` out, or nothing."""
        work, to_beat = 0.0, max(0.5, unmet * (1 - 1e-12))
        if goal.credit < 0:
            for each in self.sequential.rebuild(goal):
                goal.credit += each * self.single_share
                yield each
        else:
            temperature = self.mean_worth * _HOT * (_COLD / _HOT) ** cooled
            work = self.annealer.run(goal, temperature, to_beat)
            goal.credit -= work * (1 - self.single_share)
        if goal.left @ self.instance.boxes["volume"] < to_beat:
            self.incumbent.offer(goal.loads)
        yield work + work_done(self.incumbent.pile)

    def polish(self) -> Steps:
        """Lowers the cost of the incumbent's loads, and starts again whenever another search has better ones."""
        incumbent = self.incumbent
        while True:
            rank, goal = incumbent.rank, self._under([load.height for load in incumbent.loads])
            while rank == incumbent.rank:
                work = self.annealer.run(goal, _POLISHING, 0.0, incumbent.mean_mass)
                incumbent.offer(goal.loads)
                yield work + 3 * len(goal.loads) + work_done(incumbent.pile)
