"""Every plan and bound of a run goes through one tracker."""

import math
import threading
from collections.abc import Callable
from typing import Generic, TypeVar

from solvers.core.collector import collector_paused
from solvers.core.errors import SolveError
from solvers.core.plan import Plan, Progress, Verdict, relative_gap
from solvers.core.run import Run
from solvers.core.steps import Steps

SolutionT = TypeVar("SolutionT")
PlanT = TypeVar("PlanT", bound=Plan)

# The share of an objective that sums of floats, and LPs solved in floats, may be off by.
TOLERANCE = 1e-9
_PROGRESS_EVERY = 0.1
# Writing plans for a listener may take one part in this many of the run.
_WRITING_SHARE = 12
# Work, in about microseconds, that a search with no plan gets however short the time is.
_FIRST_WORK = 50_000


def resolution(objective: float) -> float:
    """The difference below which two objectives count as equal.

    It is a billionth of the objective, but at most 0.0001, so that a cent still counts beside a price of ten million.
    It is never finer than the 13 digits that objectives are rounded to.
    """
    size = abs(objective)
    return max(min(TOLERANCE * size, 1e-4), 2e-12 * size)


def meets(objective: float, bound: float) -> bool:
    """Whether the bound proves that no plan has a lower objective."""
    return bound >= objective - resolution(objective)


class Tracker(Generic[SolutionT, PlanT]):
    """Keeps the best solution and bound, reports them, and says when to stop.

    A solution is whatever the search finds cheap to hand over, and must not change afterwards.
    It is written as a plan and checked only when someone is to see it.

    It always minimises. For an objective that is to be great, `most` is a first upper bound, and the values and bounds
    that the tracker is given are negated.
    """

    def __init__(
        self, run: Run, gap: float, write: Callable[[SolutionT], PlanT], check: Callable[[PlanT], Verdict],
        most: float | None = None,
    ) -> None:  # fmt: skip
        self.run = run
        self.bound = 0.0 if most is None else -most
        self._shown: Callable[[float], float] = float if most is None else abs
        self.unmet_bound = 0
        self.amend: Callable[[PlanT], PlanT] = lambda plan: plan
        """Adds to each outgoing plan what does not come from its solution."""
        self.start: str | None = None
        """What the method starts from, such as "the plan of greedy". None for a method that has no starting plan."""
        self.beat_start = False
        """Whether the method's own search has found a better solution than its start."""
        self._gap = gap
        self._write = write
        self._check = check
        self._best: tuple[tuple[float, ...], SolutionT] | None = None
        self._written: tuple[tuple[float, ...], PlanT] | None = None
        self._next_plan = self._next_progress = 0.0
        self._reporting = threading.Lock()

    def offer(self, solution: SolutionT, score: tuple[float, ...]) -> None:
        """Keeps the solution if its score, (unmet demand, objective, *preferences), is the least so far."""
        if self._best is None or score < self._best[0]:
            self._best = score, solution
            self.run.note_better_plan()

    def raise_bound(self, bound: float, unmet: int = 0) -> None:
        """Takes two proved bounds.

        No plan leaves less than `unmet` unmet. No plan that makes as much as the best one costs less than `bound`.
        """
        self.bound = max(self.bound, bound)
        self.unmet_bound = max(self.unmet_bound, unmet)

    @property
    def content(self) -> bool:
        """Whether the search may stop, because the best solution is as near to the bound as the order asks."""
        if self._best is None:
            return False
        unmet, objective, *_ = self._best[0]
        near = meets(objective, self.bound) or relative_gap(objective, self.bound) <= self._gap
        return near and unmet <= self.unmet_bound

    def report(self) -> None:
        """Tells the run's listeners what is new, unless they were told a moment ago. Call it often."""
        with self._reporting:
            run, best = self.run, self._best
            unseen = best is not None and (self._written is None or self._written[0] != best[0])
            # The first plan is written even with no listener: that shows how much time the last will need.
            if best and unseen and run.seconds >= self._next_plan and (run.on_plan or self._written is None):
                plan = self._plan(*best)
                if run.on_plan:
                    run.on_plan(plan)
            if run.on_progress and run.seconds >= self._next_progress:
                self._next_progress = run.seconds + _PROGRESS_EVERY
                run.on_progress(self._progress(best[0][1] if best else None))

    def follow(self, steps: Steps) -> None:
        """Takes the steps until they or the run end.

        A search that has no plan yet gets a little work past the deadline, in case the machine had stalled.
        """
        worked = 0.0
        for work in steps:
            self.report()
            worked += work
            if self.run.expired and (self._best or self.run.stopped or worked > _FIRST_WORK):
                break

    def result(self) -> PlanT:
        """The best plan, checked."""
        if self._best is None:
            raise SolveError("no_plan_found", f"No plan was found, but one may exist: {self._why_not()}.")
        return self._plan(*self._best)

    def _why_not(self) -> str:
        if self.run.expired:
            return "the search was stopped" if self.run.stopped else "the time limit was reached"
        return "this method gave up, and auto searches further"

    def _progress(self, objective: float | None) -> Progress:
        seconds, bound = round(self.run.seconds, 3), round(self.bound, 9)
        if objective is None:
            return Progress(objective=None, bound=self._shown(bound), gap=None, seconds=seconds)
        met, objective = meets(objective, self.bound), round(objective, 9)
        bound = objective if met else min(bound, objective)
        objective, bound = self._shown(objective), self._shown(bound)
        return Progress(objective=objective, bound=bound, gap=relative_gap(objective, bound), seconds=seconds)

    def _plan(self, score: tuple[float, ...], solution: SolutionT) -> PlanT:
        unmet, objective, *_ = score
        if self._written is None or self._written[0] != score:
            start = self.run.seconds
            with collector_paused():
                self._written = score, self._checked(self._write(solution), objective)
            spent = self.run.seconds - start
            self._next_plan = self.run.seconds + _WRITING_SHARE * spent
            self.run.reserve = min(0.05 + 1.5 * spent, self.run.time_limit / 2)
        plan = self._written[1]
        progress = self._progress(objective)
        warnings = list(plan.warnings)
        if unmet > self.unmet_bound:
            warnings.append("It is not proved that this plan makes the most; a longer search may leave less unmet.")
        if self.start and not self.beat_start:
            warnings.append(f"The method {plan.method} found nothing better than its starting plan, {self.start}.")
        optimal = progress.gap == 0 and unmet <= self.unmet_bound
        return self.amend(plan.model_copy(update={**dict(progress), "optimal": optimal, "warnings": warnings}))

    def _checked(self, plan: PlanT, objective: float) -> PlanT:
        verdict = self._check(plan)
        if not verdict.valid or verdict.objective is None:
            raise SolveError("internal", f"the plan failed its check: {verdict.violations[0].message}")
        if not math.isclose(verdict.objective, self._shown(objective), rel_tol=10 * TOLERANCE, abs_tol=1e-6):
            raise SolveError("internal", f"the plan's objective is {verdict.objective}, not {self._shown(objective)}")
        if self.bound > objective + 1e-6 * max(1.0, abs(objective)):
            raise SolveError("internal", f"the bound {self.bound} is beyond a plan of {objective}")
        return plan
