"""What the precast integer models share: core's scaled objective, and building a model under the clock."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from pyscipopt import Model, Variable

from solvers.core.collector import collector_paused
from solvers.core.objective import Objective
from solvers.core.scip import Outcome, Values, new_model
from solvers.precast.solution import Search

# Neither SCIP's set-up nor freeing a model can be interrupted, and both grow with the time that building it took.
# In multiples of that time: what must be left to go on building, and what a solve leaves for ending.
_TIME_TO_GO_ON, _TIME_TO_END = 2.0, 0.9


class _OutOfTimeError(Exception):
    """The run would end before SCIP could start on the model."""


class TimedModel(Objective):
    """A SCIP model that minimises the cost, or with `for_unmet` only the unmet length. No cost may be negative."""

    def __init__(self, model: Model, search: Search, for_unmet: bool) -> None:
        instance = search.problem
        if for_unmet:
            super().__init__(model, search, instance.total_length, instance.beam_grid, math.inf)
        else:
            super().__init__(model, search, instance.dearest)
        self.scip, self.for_unmet, self._run = model, for_unmet, search.tracker.run
        self._began = self._run.seconds

    def variable(self, cost: float = 0.0, most: int | None = None, whole: bool = True) -> Variable:
        """Adds a variable from 0 to `most`."""
        self._check_clock()
        return super().variable(0.0 if self.for_unmet else cost, most, whole)

    def solve(
        self, on_solution: Callable[[Values], object], cutoff: float = math.inf,
        on_bound: Callable[[float], None] | None = None,
    ) -> Outcome:  # fmt: skip
        """Minimises, and stops in time for the model to be freed within the run."""
        seconds = self._run.remaining - _TIME_TO_END * self._check_clock()
        return self.minimise(on_solution, cutoff, on_bound, max(0.0, seconds))

    def _check_clock(self) -> float:
        """Returns the seconds spent on building the model, or gives it up if the time left is too short."""
        spent = self._run.seconds - self._began
        if self._run.remaining <= _TIME_TO_GO_ON * spent:
            raise _OutOfTimeError
        return spent


@contextmanager
def timed_model(search: Search, for_unmet: bool = False) -> Iterator[TimedModel]:
    """Yields an empty model. If time runs out for it, the rest of the `with` block is skipped."""
    with new_model(int(search.rng.integers(2**30))) as model, collector_paused(), suppress(_OutOfTimeError):
        yield TimedModel(model, search, for_unmet)
