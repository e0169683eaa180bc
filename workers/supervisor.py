"""Keeps child processes running."""

import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import structlog

from workers.tether import Tethered

_STEADY_SECONDS = 10
_LONGEST_PAUSE_SECONDS = 10

log = structlog.get_logger()


@dataclass
class _Place:
    """One process to keep. The pause before a restart grows while it keeps dying young by itself."""

    name: str
    start: Callable[[], Tethered]
    child: Tethered | None
    since: float = field(default_factory=time.monotonic)
    pause: float = 0.0

    def tend(self) -> None:
        waited = time.monotonic() - self.since
        if self.child is None and waited >= self.pause:
            self.since, self.pause = time.monotonic(), min(2 * self.pause + 0.25, _LONGEST_PAUSE_SECONDS)
            try:
                self.child = self.start()
            except OSError as error:
                log.error("process could not start", process=self.name, reason=str(error))
        elif self.child is not None and self.child.process.poll() is not None:
            code = self.child.reap(0)
            log.warning("process died and will be restarted", process=self.name, exit_code=code)
            self.child, self.since = None, time.monotonic()
            if waited > _STEADY_SECONDS or code == -signal.SIGKILL:
                self.pause = 0.0


@contextmanager
def supervised(name: str, start: Callable[[], Tethered], count: int, patience: float) -> Iterator[list[Tethered]]:
    """Runs `count` processes for the length of the block, and yields the first generation of them."""
    first = [start() for _ in range(count)]
    places = [_Place(name, start, child) for child in first]
    done = threading.Event()

    def tend() -> None:
        while not done.wait(0.1):
            for place in places:
                place.tend()

    thread = threading.Thread(target=tend, name=f"{name} supervisor", daemon=True)
    thread.start()
    try:
        yield first
    finally:
        done.set()
        thread.join()
        children = [place.child for place in places if place.child is not None]
        for child in children:
            child.ask_to_end()
        deadline = time.monotonic() + patience
        for child in children:
            child.reap(max(deadline - time.monotonic(), 0))
