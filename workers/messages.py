"""What a worker and its solver process say to each other: pickles behind their length, on a private socket."""

import pickle
import struct
from dataclasses import dataclass

from solvers.core.errors import ErrorCode
from workers.record import Interruption

HEADER = struct.Struct("!Q")


@dataclass(frozen=True)
class Solve:
    kind: str
    order: bytes
    earlier_plan: bytes | None
    time_limit: float
    elapsed: float


@dataclass(frozen=True)
class Stop:
    """Hand in the best plan now."""


@dataclass(frozen=True)
class Load:
    """Load a kind's kernels. With `cached_only`, give up where one would have to be compiled."""

    kind: str
    cached_only: bool


@dataclass(frozen=True)
class Loaded:
    """The answer to `Load`."""

    done: bool


@dataclass(frozen=True)
class Unreadable:
    """This version refuses an order that the API accepted, so another version wrote it."""

    pointer: str
    """The first field that it refuses."""


@dataclass(frozen=True)
class Findings:
    """A better plan and the latest progress, as JSON. None means no news."""

    plan: bytes | None = None
    progress: bytes | None = None

    def followed_by(self, later: "Findings") -> "Findings":
        return Findings(later.plan or self.plan, later.progress or self.progress)


@dataclass(frozen=True)
class Ending:
    """How a search ended. The code and message are the job's error if it has no plan."""

    interruption: Interruption | None = None
    code: ErrorCode = "internal"
    message: str = "The solver ended without a plan."
    traceback: str | None = None


Message = Solve | Stop | Load | Loaded | Unreadable | Findings | Ending


def encode(message: Message) -> bytes:
    payload = pickle.dumps(message)
    return HEADER.pack(len(payload)) + payload


def decode(payload: bytes) -> Message:
    message: Message = pickle.loads(payload)  # noqa: S301 - both ends are this program
    return message
