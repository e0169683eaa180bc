"""The clock of one solve, and the caller's means to watch and stop it."""

import time
from collections.abc import Callable

from solvers.core.plan import Plan, Progress


class Run:
    """A deadline that any thread may bring forward.

    `elapsed` seconds count as already spent. The listeners may be called from a second thread.
    """

    def __init__(
        self,
        time_limit: float,
        on_plan: Callable[[Plan], None] | None = None,
        on_progress: Callable[[Progress], None] | None = None,
        elapsed: float = 0.0,
    ) -> None:
        self.time_limit = time_limit
        self.on_plan = on_plan
        self.on_progress = on_progress
        self.stopped = False
        self.reserve = 0.0  # seconds kept back for writing and checking the last plan
        self._start = time.monotonic() - elapsed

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
        return 0.0 if self.stopped else max(0.0, self.time_limit - self.reserve - self.seconds)

    @property
    def expired(self) -> bool:
        """Whether the search must end now."""
        return self.remaining <= 0
