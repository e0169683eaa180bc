"""The solver process: loads kernels and solves orders for its worker, one request after another.

Its standard input is a socket to that worker, used in both directions.
"""

import gc
import os
import queue
import socket
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

from pydantic import ValidationError

from solvers.core.collector import collector_paused
from solvers.core.errors import OrderError, SolveError
from solvers.core.order import Limits, Order
from solvers.core.plan import Plan, Progress
from solvers.core.reading import read_json
from solvers.core.run import Run
from solvers.registry import KINDS
from workers.kernels import load_cached
from workers.messages import HEADER, Ending, Findings, Load, Loaded, Message, Solve, Stop, Unreadable, decode, encode
from workers.priority import give_way

# The API applied the operator's limits when it accepted the order.
NO_LIMITS = Limits(lines=sys.maxsize, pieces=sys.maxsize, placed_pieces=sys.maxsize)


class Search:
    """One attempt at a job. A plan from an earlier attempt stands until this one equals or beats it."""

    def __init__(self, request: Solve, send: Callable[[Message], None]) -> None:
        self._request = request
        self._send = send
        self._kind = KINDS[request.kind]
        self._order: Order
        self._earlier: Plan | None = None
        self.run = Run(request.time_limit, self._report_plan, self._report_progress, request.elapsed)

    def solve(self) -> Ending | Unreadable:
        try:
            try:
                self._order = self._kind.read_order(read_json(self._request.order), NO_LIMITS)
            except OrderError as error:
                return Unreadable(error.faults[0].pointer)
            self.run.patience = self._order.options.patience
            if self._request.earlier_plan is not None:
                with suppress(ValidationError):  # another version wrote it, so it cannot be ranked
                    self._earlier = self._kind.plan.model_validate_json(self._request.earlier_plan)
            self._report_plan(self._kind.solve(self._order, self.run))
        except SolveError as error:
            return Ending("error" if error.code == "internal" else None, error.code, str(error))
        except MemoryError:
            return Ending("memory", "too_large_for_method", "The solver ran out of memory before it found a plan.")
        except Exception:  # noqa: BLE001 - the job must end, and the worker logs the cause
            return Ending("error", "internal", "The solver failed; the worker's log has why.", traceback.format_exc())
        return Ending()

    def _report_plan(self, plan: Plan) -> None:
        earlier = self._earlier
        if earlier is None or self._kind.rank(self._order, plan) <= self._kind.rank(self._order, earlier):
            self._earlier = None
            self._send(Findings(plan.model_dump_json().encode(), _progress_of(plan, plan.seconds)))

    def _report_progress(self, progress: Progress) -> None:
        self._send(Findings(progress=_progress_of(self._earlier or progress, progress.seconds)))


def _progress_of(source: Plan | Progress, seconds: float) -> bytes:
    figures: dict[str, Any] = {"objective": source.objective, "bound": source.bound, "gap": source.gap}
    return Progress(**figures, seconds=seconds).model_dump_json().encode()


def _load(request: Load) -> Loaded:
    with collector_paused():
        kind, done = KINDS[request.kind], True
        if request.cached_only:
            done = load_cached(kind)
        else:
            kind.warm_up()
        gc.freeze()  # or every full collection during a search would go through all that Numba has loaded
    return Loaded(done)


class _Channel:
    def __init__(self) -> None:
        self._socket = socket.socket(fileno=sys.stdin.fileno())
        self._sending = threading.Lock()
        self.requests: queue.SimpleQueue[Callable[[], Message]] = queue.SimpleQueue()

    def send(self, message: Message) -> None:
        """Ends the process if the worker has hung up, which this may notice before `listen` does."""
        with self._sending:
            try:
                self._socket.sendall(encode(message))
            except ConnectionError:
                os._exit(0)

    def listen(self) -> None:
        """Runs beside the search, so that a stop reaches it. The process ends when the worker hangs up."""
        search = None
        try:
            with self._socket.makefile("rb") as stream:
                while header := stream.read(HEADER.size):
                    message = decode(stream.read(HEADER.unpack(header)[0]))
                    if isinstance(message, Solve):
                        search = Search(message, self.send)
                        self.requests.put(search.solve)
                    elif isinstance(message, Load):
                        self.requests.put(partial(_load, message))
                    elif isinstance(message, Stop) and search is not None:
                        search.run.stop()
        finally:
            os._exit(0)


def main() -> None:
    give_way()
    channel = _Channel()
    threading.Thread(target=channel.listen, daemon=True).start()
    while True:
        channel.send(channel.requests.get()())


if __name__ == "__main__":
    main()
