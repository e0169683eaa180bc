"""The clock of one solve, and the caller's means to watch and stop it."""

import math
import time
from collections.abc import Callable

from solvers.core.plan import Plan, Progress


class Run:
    """A deadline that any thread may bring forward.

    `elapsed` seconds count as already spent. With `patience`, the run also ends so many seconds after its latest
    better plan. The listeners may be called from a second thread.
    """

    def __init__(
        self,
        time_limit: float,
        on_plan: Callable[[Plan], None] | None = None,
        on_progress: Callable[[Progress], None] | None = None,
        elapsed: float = 0.0,
        patience: float | None = None,
    ) -> None:
        self.time_limit = time_limit
        self.on_plan = on_plan
        self.on_progress = on_progress
        self.patience = patience
        self.stopped = False
        self.reserve = 0.0  # seconds kept back for writing and checking the last plan
        self._start = time.monotonic() - elapsed
        self._patient_until = math.inf

    def note_better_plan(self) -> None:
        """Starts the patience anew, unless it has run out."""
        if self.patience is not None and self.seconds < self._patient_until:
            self._patient_until = self.seconds + self.patience

    def stop(self) -> None:
        """Ends the search; `solve` then returns the best plan so far."""
        self.stopped = True

    @property
    def seconds(self) -> float:
        """The seconds since the run started."""
        return time.monotonic() - self._start

    @property
    def remaining(self) -> float:
        """Seconds left for searching."""
        seconds = self.seconds
        if self.stopped or seconds >= self._patient_until:
            return 0.0
        return max(0.0, self.time_limit - self.reserve - seconds)

    @property
    def expired(self) -> bool:
        """Whether the search must end now."""
        return self.remaining <= 0
